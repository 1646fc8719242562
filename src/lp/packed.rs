//! Columns in single precision and in blocks of rows, so that a product takes one vector instruction for each block.
//!
//! Sums run in fixed lanes, without fused operations, so every processor computes the same numbers.

use std::array::from_fn;
use std::hint::black_box;

pub(super) const LANES: usize = 16;

/// A number for each row of a block.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub [f32; LANES]);

/// Each column has only the blocks in which it has an entry.
pub(super) struct PackedColumns {
    entries: Vec<Lanes>,
    /// The block of each of those.
    blocks: Vec<u32>,
    /// Where each column begins in both, and where the last one ends.
    starts: Vec<usize>,
}

impl PackedColumns {
    pub fn with_capacity(blocks: usize) -> Self {
        Self { entries: Vec::with_capacity(blocks), blocks: Vec::with_capacity(blocks), starts: vec![0] }
    }

    /// Adds a column of `(row, value)`. It is packed best if the rows ascend.
    #[inline(always)]
    pub fn push(&mut self, entries: impl Iterator<Item = (usize, f32)>) {
        let mut open = usize::MAX;
        for (row, value) in entries {
            if row / LANES != open {
                open = row / LANES;
                self.blocks.push(open as u32);
                self.entries.push(Lanes::default());
            }
            let last = self.entries.len() - 1;
            self.entries[last].0[row % LANES] = value;
        }
        self.starts.push(self.entries.len());
    }

    /// The blocks of a column.
    #[inline(always)]
    pub fn size(&self, column: usize) -> usize {
        self.starts[column + 1] - self.starts[column]
    }

    #[inline(always)]
    fn blocks_of(&self, column: usize) -> impl Iterator<Item = (&u32, &Lanes)> {
        let range = self.starts[column]..self.starts[column + 1];
        self.blocks[range.clone()].iter().zip(&self.entries[range])
    }

    #[inline(always)]
    pub fn dot(&self, column: usize, vector: &[Lanes]) -> f32 {
        let mut sum = [0.0; LANES];
        for (&block, entries) in self.blocks_of(column) {
            let factors = &vector[block as usize];
            sum = from_fn(|lane| sum[lane] + entries.0[lane] * factors.0[lane]);
        }
        // An opaque step keeps the compiler from narrowing the loop to suit what follows.
        let sum = black_box(Lanes(sum)).0;
        let eight: [f32; 8] = from_fn(|lane| sum[lane] + sum[lane + 8]);
        let four: [f32; 4] = from_fn(|lane| eight[lane] + eight[lane + 4]);
        (four[0] + four[2]) + (four[1] + four[3])
    }

    #[inline(always)]
    pub fn add_multiple(&self, column: usize, factor: f32, vector: &mut [Lanes]) {
        for (&block, entries) in self.blocks_of(column) {
            let target = &mut vector[block as usize];
            *target = Lanes(from_fn(|lane| target.0[lane] + factor * entries.0[lane]));
        }
    }
}
