//! The processor's vector instructions, chosen in one place. All forms compute the same bits.
//!
//! Plain loops go through [`vectorised`], and the compiler makes of them what it can. Code on 64 bytes at a
//! time is written once, as a [`Kernel`] over [`Bytes`], and [`Simd::run`] picks its compiled form.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod scalar;
#[cfg(test)]
mod tests;

pub(crate) const LANES: usize = 64;

/// Runs `work`, compiled for the widest vectors that the processor has. It gets them only where it is
/// inlined, so it must be marked `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f,bmi1,popcnt")]
        fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        #[target_feature(enable = "avx2,bmi1,popcnt")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        if avx2::is_detected() {
            // Safety: each is called only where its instructions were detected.
            return unsafe {
                if is_x86_feature_detected!("avx512f") { with_avx512(work) } else { with_avx2(work) }
            };
        }
    }
    work()
}

/// An instruction set for kernels, which this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Simd(InstructionSet);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum InstructionSet {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Simd {
    pub const SCALAR: Self = Self(InstructionSet::Scalar);

    /// The widest comes last.
    pub fn available() -> impl Iterator<Item = Self> {
        let sets = [
            (InstructionSet::Scalar, true),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx2, avx2::is_detected()),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx512, avx512::is_detected()),
        ];
        sets.into_iter().filter_map(|(set, is_detected)| is_detected.then_some(Self(set)))
    }

    pub fn widest() -> Self {
        Self::available().last().unwrap_or(Self::SCALAR)
    }

    #[inline(always)]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        // Safety: `available` found these instructions.
        match self.0 {
            InstructionSet::Scalar => scalar::run(kernel),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { avx2::run(kernel) },
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { avx512::run(kernel) },
        }
    }
}

/// A computation that is compiled once for each instruction set.
pub(crate) trait Kernel {
    type Output;

    /// Mark it `#[inline(always)]`, or it is compiled without the set's instructions.
    fn run<V: Bytes>(self) -> Self::Output;
}

/// An unsigned byte in each lane.
pub(crate) trait Bytes: Copy {
    fn splat(value: u8) -> Self;
    fn load(values: &[u8; LANES]) -> Self;
    /// `limit` less each of `values`, held between 0 and 255. No difference may overflow.
    fn room_below(limit: i32, values: &[i32; LANES]) -> Self;
    /// 255 for each of `values` that is greater than `limit`, and 0 for the others.
    fn exceeding(limit: i16, values: &[i16; LANES]) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn saturating_add(self, other: Self) -> Self;
    fn saturating_sub(self, other: Self) -> Self;
    /// The entry of the first table at the low four bits plus that of the second at the high four, up to 255.
    fn look_up(self, tables: &[[u8; 16]; 2]) -> Self;
    /// A bit for each lane that is zero.
    fn zeros(self) -> u64;
}
