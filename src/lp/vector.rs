//! Dense vectors for the simplex method, stored in two halves so that each can have a thread.
//!
//! The halves take turns at eight positions. Sums run in the eight lanes of each half, without fused
//! operations, so every processor and any number of threads compute the same numbers.

use std::array::from_fn;
use std::hint::black_box;

use crate::simd::vectorised;
use crate::workers::Workers;

const LANES: usize = 8;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Chunk(pub [f64; LANES]);

/// The half, the chunk and the lane of a position.
#[inline(always)]
pub(super) fn locate(position: usize) -> (usize, usize, usize) {
    (position / LANES % 2, position / (2 * LANES), position % LANES)
}

/// The chunks that each half needs.
pub(super) fn chunks_for(positions: usize) -> usize {
    positions.div_ceil(2 * LANES)
}

/// A number for each position of a basis.
#[derive(Clone)]
pub(super) struct Vector(pub [Vec<Chunk>; 2]);

impl std::ops::Index<usize> for Vector {
    type Output = f64;

    #[inline]
    fn index(&self, position: usize) -> &f64 {
        let (half, chunk, lane) = locate(position);
        &self.0[half][chunk].0[lane]
    }
}

impl std::ops::IndexMut<usize> for Vector {
    #[inline]
    fn index_mut(&mut self, position: usize) -> &mut f64 {
        let (half, chunk, lane) = locate(position);
        &mut self.0[half][chunk].0[lane]
    }
}

impl Vector {
    pub fn zero(positions: usize) -> Self {
        Self(from_fn(|_| vec![Chunk::default(); chunks_for(positions)]))
    }

    pub fn squared_length(&self) -> f64 {
        total(&dot(&self.0[0], &self.0[0]), &dot(&self.0[1], &self.0[1]))
    }

    pub fn add_multiple(&mut self, factor: f64, source: &Self) {
        self.0.iter_mut().zip(&source.0).for_each(|(target, source)| add_multiple(target, factor, source));
    }
}

/// Calls `work` with both halves, on two threads if `is_shared`. It gets the processor's widest vectors
/// only where it is inlined, so it must be marked `#[inline(always)]`.
#[inline(always)]
pub(super) fn on_halves<T: Send>(
    workers: &Workers,
    is_shared: bool,
    halves: [T; 2],
    work: impl Fn(T) + Sync,
) {
    workers.both(is_shared, halves, |half| {
        vectorised(
            #[inline(always)]
            || work(half),
        );
    });
}

#[inline(always)]
pub(super) fn add_multiple(target: &mut [Chunk], factor: f64, source: &[Chunk]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = Chunk(from_fn(|lane| target.0[lane] + factor * source.0[lane]));
        // An opaque step keeps the compiler from vectorising across chunks, with gathers.
        black_box(());
    }
}

#[inline(always)]
pub(super) fn add_squares(target: &mut [Chunk], source: &[Chunk]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = Chunk(from_fn(|lane| target.0[lane] + source.0[lane] * source.0[lane]));
        black_box(());
    }
}

/// One half's share of a dot product, by lane.
#[inline(always)]
pub(super) fn dot(a: &[Chunk], b: &[Chunk]) -> Chunk {
    let mut sum = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        sum = from_fn(|lane| sum[lane] + a.0[lane] * b.0[lane]);
    }
    Chunk(sum)
}

/// `dot` and then `add_multiple`, in one pass.
#[inline(always)]
pub(super) fn dot_and_add_multiple(target: &mut [Chunk], factor: f64, source: &[Chunk]) -> Chunk {
    let mut sum = [0.0; LANES];
    for (target, source) in target.iter_mut().zip(source) {
        let (old, source) = (target.0, source.0);
        sum = from_fn(|lane| sum[lane] + old[lane] * source[lane]);
        *target = Chunk(from_fn(|lane| old[lane] + factor * source[lane]));
        black_box(());
    }
    Chunk(sum)
}

/// The dot product that the halves' shares come to.
#[inline(always)]
pub(super) fn total(first: &Chunk, second: &Chunk) -> f64 {
    let sums: [f64; LANES] = from_fn(|lane| first.0[lane] + second.0[lane]);
    ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]))
}
