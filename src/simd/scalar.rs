//! [`Bytes`] on any processor.

use std::array::from_fn;

use super::{Bytes, Kernel, LANES};

#[inline(never)]
pub(super) fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Scalar>()
}

#[derive(Clone, Copy)]
struct Scalar([u8; LANES]);

impl Scalar {
    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(u8, u8) -> u8) -> Self {
        Self(from_fn(|lane| combine(self.0[lane], other.0[lane])))
    }
}

impl Bytes for Scalar {
    #[inline(always)]
    fn splat(value: u8) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn load(values: &[u8; LANES]) -> Self {
        Self(*values)
    }

    #[inline(always)]
    fn room_below(limit: i32, values: &[i32; LANES]) -> Self {
        Self(from_fn(|lane| (limit - values[lane]).clamp(0, u8::MAX.into()) as u8))
    }

    #[inline(always)]
    fn exceeding(limit: i16, values: &[i16; LANES]) -> Self {
        Self(from_fn(|lane| if values[lane] > limit { u8::MAX } else { 0 }))
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self.zip(other, |a, b| a & b)
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self.zip(other, |a, b| a | b)
    }

    #[inline(always)]
    fn saturating_add(self, other: Self) -> Self {
        self.zip(other, u8::saturating_add)
    }

    #[inline(always)]
    fn saturating_sub(self, other: Self) -> Self {
        self.zip(other, u8::saturating_sub)
    }

    #[inline(always)]
    fn look_up(self, [low, high]: &[[u8; 16]; 2]) -> Self {
        Self(self.0.map(|byte| low[usize::from(byte & 15)].saturating_add(high[usize::from(byte >> 4)])))
    }

    #[inline(always)]
    fn zeros(self) -> u64 {
        (0..LANES).map(|lane| u64::from(self.0[lane] == 0) << lane).sum()
    }
}
