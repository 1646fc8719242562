//! [`Bytes`] in AVX-512.
//!
//! Safety: the type's methods may run only where these instructions exist. It is private to this module,
//! and only `run` hands it to a kernel. Each load reads within the array that it is given.

use std::arch::x86_64::*;

use super::{Bytes, Kernel, LANES, avx2};

#[inline(always)]
pub(super) fn is_detected() -> bool {
    avx2::is_detected() && is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw")
}

#[target_feature(enable = "avx512f,avx512bw,bmi1,popcnt")]
pub(super) fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx512>()
}

#[derive(Clone, Copy)]
struct Avx512(__m512i);

/// The 64 bytes of `values` that come after `skipped` such vectors.
#[inline(always)]
unsafe fn load<T>(values: &[T; LANES], skipped: usize) -> __m512i {
    unsafe { _mm512_loadu_si512(values.as_ptr().cast::<__m512i>().add(skipped)) }
}

#[inline(always)]
unsafe fn look_up(table: &[u8; 16], indices: __m512i) -> __m512i {
    unsafe {
        let table = _mm512_broadcast_i32x4(_mm_loadu_si128(table.as_ptr().cast()));
        _mm512_shuffle_epi8(table, _mm512_and_si512(indices, _mm512_set1_epi8(15)))
    }
}

impl Bytes for Avx512 {
    #[inline(always)]
    fn splat(value: u8) -> Self {
        unsafe { Self(_mm512_set1_epi8(value as i8)) }
    }

    #[inline(always)]
    fn load(values: &[u8; LANES]) -> Self {
        unsafe { Self(load(values, 0)) }
    }

    #[inline(always)]
    fn room_below(limit: i32, values: &[i32; LANES]) -> Self {
        unsafe {
            let limit = _mm512_set1_epi32(limit);
            let first = _mm512_packs_epi32(
                _mm512_sub_epi32(limit, load(values, 0)),
                _mm512_sub_epi32(limit, load(values, 1)),
            );
            let second = _mm512_packs_epi32(
                _mm512_sub_epi32(limit, load(values, 2)),
                _mm512_sub_epi32(limit, load(values, 3)),
            );
            // Packing works within each quarter of a vector, which shuffles the lanes.
            let order = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
            Self(_mm512_permutexvar_epi32(order, _mm512_packus_epi16(first, second)))
        }
    }

    #[inline(always)]
    fn exceeding(limit: i16, values: &[i16; LANES]) -> Self {
        unsafe {
            let limit = _mm512_set1_epi16(limit);
            let first = _mm512_cmpgt_epi16_mask(load(values, 0), limit);
            let second = _mm512_cmpgt_epi16_mask(load(values, 1), limit);
            Self(_mm512_movm_epi8(_mm512_kunpackd(second.into(), first.into())))
        }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        unsafe { Self(_mm512_and_si512(self.0, other.0)) }
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        unsafe { Self(_mm512_or_si512(self.0, other.0)) }
    }

    #[inline(always)]
    fn saturating_add(self, other: Self) -> Self {
        unsafe { Self(_mm512_adds_epu8(self.0, other.0)) }
    }

    #[inline(always)]
    fn saturating_sub(self, other: Self) -> Self {
        unsafe { Self(_mm512_subs_epu8(self.0, other.0)) }
    }

    #[inline(always)]
    fn look_up(self, [low, high]: &[[u8; 16]; 2]) -> Self {
        unsafe { Self(_mm512_adds_epu8(look_up(low, self.0), look_up(high, _mm512_srli_epi16::<4>(self.0)))) }
    }

    #[inline(always)]
    fn zeros(self) -> u64 {
        unsafe { _mm512_testn_epi8_mask(self.0, self.0) }
    }
}
