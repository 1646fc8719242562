//! The routes of an exact-cover search as a matrix of bits: a row for each customer, and a column for each
//! route, by ascending loss. The routes within some loss are then the first columns.

use std::array::from_fn;
use std::hint::black_box;
use std::ops::ControlFlow::{self, Break, Continue};

use super::customers::Customers;
use crate::hard_paths::{HardPath, Threshold};
use crate::pricing::Price;
use crate::simd::vectorised;

const WORD: usize = u64::BITS as usize;
/// The words and the routes of a block, which the widest vectors hold.
const LANES: usize = 8;
const BLOCK: usize = LANES * WORD;
/// The first blocks decide which customer is scarcest, since later routes leave little room to search.
const TELLING_BLOCKS: usize = 6;
/// A route weighs one, and this much more times a power of the room that it leaves: the search below it
/// grows about as fast.
const FULL_WEIGHT: f32 = 4000.0;
const WEIGHT_POWER: i32 = 5;
/// A set gets a matrix of its own if it spans at least so many columns, and that makes it so many times shorter.
const LEAST_COMPACTED: Threshold<usize> = Threshold { usual: 16 * BLOCK, shrunk: 1 };
const COMPACTION: Threshold<usize> = Threshold { usual: 8, shrunk: 2 };
/// The steps of taking a route over into a smaller matrix.
const COMPACTING_STEPS: u64 = 25;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Block([u64; LANES]);

/// Some of the first `count` routes.
#[derive(Default)]
pub(super) struct RouteSet {
    blocks: Vec<Block>,
    count: usize,
}

#[derive(Default)]
pub(super) struct Incidence {
    vertices: usize,
    /// For each block of routes, a row for each vertex.
    rows: Vec<Block>,
    pub losses: Vec<Price>,
    pub customers: Vec<Customers>,
    /// What the search calls each route.
    pub numbers: Vec<u32>,
}

impl Incidence {
    pub fn new(vertices: usize) -> Self {
        Self { vertices, ..Self::default() }
    }

    /// Adds a route whose loss is no less than any before.
    pub fn push(&mut self, number: u32, loss: Price, customers: Customers) {
        invariant!(self.losses.last().is_none_or(|&last| last <= loss), "the routes are out of order");
        let route = self.losses.len();
        let first_row = route / BLOCK * self.vertices;
        self.rows.resize(first_row + self.vertices, Block::default());
        for customer in customers.iter() {
            self.rows[first_row + customer].0[route % BLOCK / WORD] |= 1 << (route % WORD);
        }
        self.losses.push(loss);
        self.customers.push(customers);
        self.numbers.push(number);
    }

    /// A matrix of the routes of `set` alone, if they are so few of so many that it is worth making.
    pub fn compacted(&self, set: &RouteSet, steps: &mut u64) -> Option<Self> {
        if set.count < LEAST_COMPACTED.get() {
            return None;
        }
        let words = || set.blocks.iter().flat_map(|block| block.0);
        let members: u32 = vectorised(
            #[inline(always)]
            || words().map(u64::count_ones).sum(),
        );
        *steps += set.blocks.len() as u64;
        if members as usize * COMPACTION.get() > set.count {
            return None;
        }
        HardPath::CompactedCover.note();
        let mut compact = Self::new(self.vertices);
        for (first, mut word) in (0..).step_by(WORD).zip(words()) {
            while word != 0 {
                let route = first + word.trailing_zeros() as usize;
                compact.push(self.numbers[route], self.losses[route], self.customers[route]);
                word &= word - 1;
            }
        }
        *steps += COMPACTING_STEPS * u64::from(members);
        Some(compact)
    }

    pub fn all_routes(&self) -> RouteSet {
        let count = self.losses.len();
        RouteSet { blocks: vec![Block([u64::MAX; LANES]); count.div_ceil(BLOCK)], count }
    }

    /// The first route of `set`, from the position `from` on, that visits `customer`.
    #[inline(always)]
    pub fn next_route(&self, set: &RouteSet, customer: usize, from: usize) -> Option<usize> {
        let mut mask = u64::MAX << (from % WORD);
        for word in from / WORD..set.count.div_ceil(WORD) {
            let (block, lane) = (word / LANES, word % LANES);
            let bits = set.blocks[block].0[lane] & self.rows[block * self.vertices + customer].0[lane] & mask;
            if bits != 0 {
                return Some(word * WORD + bits.trailing_zeros() as usize);
            }
            mask = u64::MAX;
        }
        None
    }

    /// Puts into `left` the routes of `set` that have a loss within `room` and avoid the `taken` customers.
    pub fn narrow(
        &self,
        set: &RouteSet,
        taken: Customers,
        room: Price,
        left: &mut RouteSet,
        steps: &mut u64,
    ) {
        left.count = self.losses[..set.count].partition_point(|&loss| loss <= room);
        vectorised(
            #[inline(always)]
            || self.filter(set, taken, left),
        );
        *steps += (left.blocks.len() * taken.len()) as u64;
    }

    #[inline(always)]
    fn filter(&self, set: &RouteSet, taken: Customers, left: &mut RouteSet) {
        left.blocks.clear();
        left.blocks.extend_from_slice(&set.blocks[..left.count.div_ceil(BLOCK)]);
        for customer in taken.iter() {
            for (block, rows) in left.blocks.iter_mut().zip(self.rows.chunks_exact(self.vertices)) {
                let row = &rows[customer];
                *block = Block(from_fn(|lane| block.0[lane] & !row.0[lane]));
                // An opaque step keeps the compiler from vectorising across blocks, with gathers.
                black_box(());
            }
        }
        let in_last = left.count.wrapping_sub(1) % BLOCK + 1;
        if let Some(last) = left.blocks.last_mut() {
            let mask = |lane: usize| match in_last.saturating_sub(lane * WORD) {
                bits @ 0..WORD => (1 << bits) - 1,
                _ => u64::MAX,
            };
            *last = Block(from_fn(|lane| last.0[lane] & mask(lane)));
        }
    }

    /// The one of `uncovered` that the routes of `set` serve least, if they serve any. Each that they do not serve goes to
    /// `can_spare`, and the answer is a break if that refuses.
    pub fn scarcest(
        &self,
        set: &RouteSet,
        uncovered: Customers,
        room: Price,
        steps: &mut u64,
        can_spare: impl FnMut(usize) -> bool,
    ) -> ControlFlow<(), Option<usize>> {
        vectorised(
            #[inline(always)]
            || self.weigh(set, uncovered, room, steps, can_spare),
        )
    }

    #[inline(always)]
    fn weigh(
        &self,
        set: &RouteSet,
        uncovered: Customers,
        room: Price,
        steps: &mut u64,
        mut can_spare: impl FnMut(usize) -> bool,
    ) -> ControlFlow<(), Option<usize>> {
        let blocks = &set.blocks[..set.blocks.len().min(TELLING_BLOCKS)];
        let mut weights = [[0u32; LANES]; TELLING_BLOCKS];
        let per_unit = 1.0 / (room.units() + 1) as f32;
        for (weight, loss) in
            weights.as_flattened_mut().iter_mut().zip(self.losses[..set.count].iter().step_by(WORD))
        {
            *weight = 1 + (FULL_WEIGHT * power(1.0 - loss.units() as f32 * per_unit)) as u32;
        }
        let (mut scarcest, mut least) = (None, u64::MAX);
        for customer in uncovered.iter() {
            let mut sums = [0u64; LANES];
            for ((block, weights), rows) in
                blocks.iter().zip(&weights).zip(self.rows.chunks_exact(self.vertices))
            {
                let row = &rows[customer];
                sums = from_fn(|lane| {
                    let count = (block.0[lane] & row.0[lane]).count_ones();
                    sums[lane] + u64::from(count) * u64::from(weights[lane])
                });
                black_box(());
            }
            *steps += 2 + blocks.len() as u64;
            let weight = sums.iter().sum();
            if weight == 0 && self.next_route(set, customer, blocks.len() * BLOCK).is_none() {
                if !can_spare(customer) {
                    return Break(());
                }
            } else if weight == 0 {
                return Continue(Some(customer));
            } else if weight < least {
                (scarcest, least) = (Some(customer), weight);
            }
        }
        Continue(scarcest)
    }
}

/// By plain products, which every processor rounds alike.
#[inline(always)]
fn power(share: f32) -> f32 {
    (1..WEIGHT_POWER).fold(share, |product, _| product * share)
}
