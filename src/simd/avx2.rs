//! [`Bytes`] in AVX2, as two vectors.
//!
//! Safety: the type's methods may run only where these instructions exist. It is private to this module,
//! and only `run` hands it to a kernel. Each load reads within the array that it is given.

use std::arch::x86_64::*;

use super::{Bytes, Kernel, LANES};

#[inline(always)]
pub(super) fn is_detected() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub(super) fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx2>()
}

#[derive(Clone, Copy)]
struct Avx2([__m256i; 2]);

/// The 32 bytes of `values` that come after `skipped` such vectors.
#[inline(always)]
unsafe fn load<T>(values: &[T; LANES], skipped: usize) -> __m256i {
    unsafe { _mm256_loadu_si256(values.as_ptr().cast::<__m256i>().add(skipped)) }
}

#[inline(always)]
unsafe fn look_up(table: &[u8; 16], indices: __m256i) -> __m256i {
    unsafe {
        let table = _mm256_broadcastsi128_si256(_mm_loadu_si128(table.as_ptr().cast()));
        _mm256_shuffle_epi8(table, _mm256_and_si256(indices, _mm256_set1_epi8(15)))
    }
}

/// [`Bytes::room_below`] for one `half` of the lanes.
#[inline(always)]
unsafe fn room_below(limit: __m256i, values: &[i32; LANES], half: usize) -> __m256i {
    unsafe {
        let first = _mm256_packs_epi32(
            _mm256_sub_epi32(limit, load(values, 4 * half)),
            _mm256_sub_epi32(limit, load(values, 4 * half + 1)),
        );
        let second = _mm256_packs_epi32(
            _mm256_sub_epi32(limit, load(values, 4 * half + 2)),
            _mm256_sub_epi32(limit, load(values, 4 * half + 3)),
        );
        // Packing works within each half of a vector, which shuffles the lanes.
        let order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
        _mm256_permutevar8x32_epi32(_mm256_packus_epi16(first, second), order)
    }
}

/// The same for [`Bytes::exceeding`].
#[inline(always)]
unsafe fn exceeding(limit: __m256i, values: &[i16; LANES], half: usize) -> __m256i {
    unsafe {
        _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(
            _mm256_cmpgt_epi16(load(values, 2 * half), limit),
            _mm256_cmpgt_epi16(load(values, 2 * half + 1), limit),
        ))
    }
}

#[inline(always)]
unsafe fn look_up_both([low, high]: &[[u8; 16]; 2], bytes: __m256i) -> __m256i {
    unsafe { _mm256_adds_epu8(look_up(low, bytes), look_up(high, _mm256_srli_epi16::<4>(bytes))) }
}

#[inline(always)]
unsafe fn zeros(bytes: __m256i) -> u64 {
    unsafe { u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_setzero_si256())) as u32) }
}

impl Bytes for Avx2 {
    #[inline(always)]
    fn splat(value: u8) -> Self {
        unsafe { Self([_mm256_set1_epi8(value as i8); 2]) }
    }

    #[inline(always)]
    fn load(values: &[u8; LANES]) -> Self {
        unsafe { Self([load(values, 0), load(values, 1)]) }
    }

    #[inline(always)]
    fn room_below(limit: i32, values: &[i32; LANES]) -> Self {
        unsafe {
            let limit = _mm256_set1_epi32(limit);
            Self([room_below(limit, values, 0), room_below(limit, values, 1)])
        }
    }

    #[inline(always)]
    fn exceeding(limit: i16, values: &[i16; LANES]) -> Self {
        unsafe {
            let limit = _mm256_set1_epi16(limit);
            Self([exceeding(limit, values, 0), exceeding(limit, values, 1)])
        }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        unsafe { Self([_mm256_and_si256(self.0[0], other.0[0]), _mm256_and_si256(self.0[1], other.0[1])]) }
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        unsafe { Self([_mm256_or_si256(self.0[0], other.0[0]), _mm256_or_si256(self.0[1], other.0[1])]) }
    }

    #[inline(always)]
    fn saturating_add(self, other: Self) -> Self {
        unsafe { Self([_mm256_adds_epu8(self.0[0], other.0[0]), _mm256_adds_epu8(self.0[1], other.0[1])]) }
    }

    #[inline(always)]
    fn saturating_sub(self, other: Self) -> Self {
        unsafe { Self([_mm256_subs_epu8(self.0[0], other.0[0]), _mm256_subs_epu8(self.0[1], other.0[1])]) }
    }

    #[inline(always)]
    fn look_up(self, tables: &[[u8; 16]; 2]) -> Self {
        unsafe { Self([look_up_both(tables, self.0[0]), look_up_both(tables, self.0[1])]) }
    }

    #[inline(always)]
    fn zeros(self) -> u64 {
        unsafe { zeros(self.0[0]) | zeros(self.0[1]) << 32 }
    }
}
