//! Eight 64-bit integers at a time, in the widest instructions that the processor has.
//!
//! Code is written once, as a [`Kernel`] over [`Lanes`], and [`Simd::run`] picks its compiled form. All
//! forms compute the same bits.
//!
//! Safety: a vector type's methods may run only where its instructions exist. The types are private to
//! this module, and only `Simd::run` hands one to a kernel, after the processor has been asked.

pub(super) const LANES: usize = 8;

/// An instruction set. The vector ones can be had only from [`Simd::available`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Simd {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Simd {
    /// Those that this processor runs, the fastest last.
    pub fn available() -> Vec<Self> {
        let sets = [
            (true, Self::Scalar),
            #[cfg(target_arch = "x86_64")]
            (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1"), Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            (is_x86_feature_detected!("avx512vpopcntdq") && is_x86_feature_detected!("bmi1"), Self::Avx512),
        ];
        sets.into_iter().filter_map(|(detected, set)| detected.then_some(set)).collect()
    }

    pub fn widest() -> Self {
        Self::available().pop().unwrap_or(Self::Scalar)
    }

    #[inline(always)]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            Self::Scalar => kernel.run::<Scalar>(),
            // Safety: `available` found these instructions.
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => unsafe { x86::run_avx2(kernel) },
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => unsafe { x86::run_avx512(kernel) },
        }
    }
}

/// A computation that is compiled once for each instruction set.
pub(super) trait Kernel {
    type Output;

    /// Mark it `#[inline(always)]`, or it is compiled without the set's instructions.
    fn run<V: Lanes>(self) -> Self::Output;
}

pub(super) trait Lanes: Copy {
    fn splat(value: u64) -> Self;
    fn load(values: &[u64; LANES]) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn add(self, other: Self) -> Self;
    fn shift_left(self, bits: u32) -> Self;
    fn count_ones(self) -> Self;
    /// A bit for each lane that, as a signed number, is at most the other's.
    fn at_most(self, other: Self) -> u8;
    /// A bit for each lane that is zero.
    fn zeros(self) -> u8;
}

#[derive(Clone, Copy)]
struct Scalar([u64; LANES]);

impl Scalar {
    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|lane| combine(self.0[lane], other.0[lane])))
    }

    #[inline(always)]
    fn test(self, other: Self, holds: impl Fn(i64, i64) -> bool) -> u8 {
        (0..LANES).map(|lane| u8::from(holds(self.0[lane] as i64, other.0[lane] as i64)) << lane).sum()
    }
}

/// Defines the methods of [`Lanes`], one a line.
macro_rules! lanes {
    ($name:ident, $($method:ident($($argument:tt)*) -> $result:ty $body:block)*) => {
        impl Lanes for $name {
            $(#[inline(always)] fn $method($($argument)*) -> $result $body)*
        }
    };
}

lanes! { Scalar,
    splat(value: u64) -> Self { Self([value; LANES]) }
    load(values: &[u64; LANES]) -> Self { Self(*values) }
    and(self, other: Self) -> Self { self.zip(other, |a, b| a & b) }
    or(self, other: Self) -> Self { self.zip(other, |a, b| a | b) }
    add(self, other: Self) -> Self { self.zip(other, u64::wrapping_add) }
    shift_left(self, bits: u32) -> Self { Self(self.0.map(|lane| lane << bits)) }
    count_ones(self) -> Self { Self(self.0.map(|lane| lane.count_ones().into())) }
    at_most(self, other: Self) -> u8 { self.test(other, |a, b| a <= b) }
    zeros(self) -> u8 { self.test(self, |a, _| a == 0) }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{Kernel, LANES, Lanes};

    #[target_feature(enable = "avx2,bmi1")]
    pub fn run_avx2<K: Kernel>(kernel: K) -> K::Output {
        kernel.run::<Avx2>()
    }

    #[target_feature(enable = "avx512f,avx512vpopcntdq,bmi1")]
    pub fn run_avx512<K: Kernel>(kernel: K) -> K::Output {
        kernel.run::<Avx512>()
    }

    #[derive(Clone, Copy)]
    struct Avx512(__m512i);

    lanes! { Avx512,
        splat(value: u64) -> Self { unsafe { Self(_mm512_set1_epi64(value as i64)) } }
        load(values: &[u64; LANES]) -> Self { unsafe { Self(_mm512_loadu_si512(values.as_ptr().cast())) } }
        and(self, other: Self) -> Self { unsafe { Self(_mm512_and_si512(self.0, other.0)) } }
        or(self, other: Self) -> Self { unsafe { Self(_mm512_or_si512(self.0, other.0)) } }
        add(self, other: Self) -> Self { unsafe { Self(_mm512_add_epi64(self.0, other.0)) } }
        shift_left(self, bits: u32) -> Self { unsafe { Self(_mm512_sllv_epi64(self.0, Self::splat(bits.into()).0)) } }
        count_ones(self) -> Self { unsafe { Self(_mm512_popcnt_epi64(self.0)) } }
        at_most(self, other: Self) -> u8 { unsafe { _mm512_cmple_epi64_mask(self.0, other.0) } }
        zeros(self) -> u8 { unsafe { _mm512_testn_epi64_mask(self.0, self.0) } }
    }

    #[derive(Clone, Copy)]
    struct Avx2(__m256i, __m256i);

    /// Applies an instruction to both halves.
    macro_rules! both {
        ($instruction:ident, $($vector:expr),*) => {
            unsafe { Avx2($instruction($($vector.0),*), $instruction($($vector.1),*)) }
        };
    }

    impl Avx2 {
        #[inline(always)]
        fn signs(self) -> u8 {
            let (low, high) = unsafe { (_mm256_castsi256_pd(self.0), _mm256_castsi256_pd(self.1)) };
            unsafe { (_mm256_movemask_pd(low) | _mm256_movemask_pd(high) << 4) as u8 }
        }
    }

    /// Looks up the ones of each half byte, and adds them over each lane.
    #[inline(always)]
    unsafe fn count_ones(vector: __m256i) -> __m256i {
        unsafe {
            let table =
                _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
            let nibble = _mm256_set1_epi8(0x0f);
            let low = _mm256_shuffle_epi8(table, _mm256_and_si256(vector, nibble));
            let high = _mm256_shuffle_epi8(table, _mm256_and_si256(_mm256_srli_epi64::<4>(vector), nibble));
            _mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256())
        }
    }

    lanes! { Avx2,
        splat(value: u64) -> Self { unsafe { Self(_mm256_set1_epi64x(value as i64), _mm256_set1_epi64x(value as i64)) } }
        load(values: &[u64; LANES]) -> Self {
            unsafe { Self(_mm256_loadu_si256(values.as_ptr().cast()), _mm256_loadu_si256(values[4..].as_ptr().cast())) }
        }
        and(self, other: Self) -> Self { both!(_mm256_and_si256, self, other) }
        or(self, other: Self) -> Self { both!(_mm256_or_si256, self, other) }
        add(self, other: Self) -> Self { both!(_mm256_add_epi64, self, other) }
        shift_left(self, bits: u32) -> Self { both!(_mm256_sllv_epi64, self, Self::splat(bits.into())) }
        count_ones(self) -> Self { both!(count_ones, self) }
        at_most(self, other: Self) -> u8 { !both!(_mm256_cmpgt_epi64, self, other).signs() }
        zeros(self) -> u8 { both!(_mm256_cmpeq_epi64, self, Self::splat(0)).signs() }
    }
}
