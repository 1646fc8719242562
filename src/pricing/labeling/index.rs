//! The labels of one vertex, laid out to answer one question fast: which of them have no more resources
//! and memory than a query allows, and are within its cost once they have paid for each cut in which they
//! hold more?
//!
//! Dominance asks it of the labels of the same direction, and concatenation asks it of the opposite ones
//! with what a path leaves free. Labels lie in *blocks*, and blocks on *shelves*. A shelf has one more block, its *summary*, with
//! a lane for what the labels of each of its blocks have in common. A search tests the summaries, then the blocks that they let
//! pass, both in their rounded form, and reads only the labels that pass.

use std::ops::ControlFlow;

use super::cut_states::CutStates;
use super::label::Label;
use super::levels::are_within;
use super::network::Vertex;
use super::rounding::{Block, Rounding};
use super::shelving;
use crate::pricing::problem::Price;
use crate::simd::{Bytes, Kernel, LANES, Simd};

/// What a matching label may have at most.
pub(crate) struct Query<const NG: usize, const CUTS: usize, const LEVELS: usize> {
    pub cost: Price,
    pub resource: i64,
    pub levels: [i64; LEVELS],
    /// The bits that its memory must not have.
    pub barred: [u64; NG],
    /// It pays the penalty of each cut in which it holds more than these.
    pub states: CutStates<CUTS>,
}

/// A label that matches a query.
pub(crate) struct Match {
    /// How many labels were pushed before it.
    pub position: u32,
    /// Its cost with those penalties.
    pub cost: Price,
    /// The first word of its memory.
    pub memory: u64,
}

/// Ends a search, or lets it go on with the cost that further matches may have.
pub(super) type Next = ControlFlow<(), Price>;
/// Searches that pass their closure as this share one compiled scan.
pub(super) type OnMatch<'a> = &'a mut dyn FnMut(Match) -> Next;

/// The labels of a shelf: a block for each lane of its summary.
const SHELF: usize = LANES * LANES;
/// Each run of so many labels is put into the order of [`shelving`]. Longer runs give closer summaries, and wait longer for them.
const RUN: usize = 16 * LANES;
/// The steps of testing a block. Reading a label is one.
const BLOCK_STEPS: u64 = 2;

#[derive(Default)]
pub(crate) struct LabelIndex<const NG: usize, const CUTS: usize, const LEVELS: usize> {
    /// In their order of arrival.
    labels: Vec<Label<NG, CUTS, LEVELS>>,
    blocks: Vec<Block<NG, CUTS, LEVELS>>,
    /// The position of the label in each lane of those.
    positions: Vec<u32>,
    /// For each shelf, what the labels of each of its full blocks have in common.
    summaries: Vec<Block<NG, CUTS, LEVELS>>,
}

impl<const NG: usize, const CUTS: usize, const LEVELS: usize> LabelIndex<NG, CUTS, LEVELS> {
    pub fn with_capacity(labels: usize) -> Self {
        Self {
            labels: Vec::with_capacity(labels),
            blocks: Vec::with_capacity(labels.div_ceil(LANES)),
            positions: Vec::with_capacity(labels),
            summaries: Vec::new(),
        }
    }

    /// Adds a label of `vertex`.
    #[inline]
    pub fn push(&mut self, label: &Label<NG, CUTS, LEVELS>, vertex: &Vertex<NG, CUTS, LEVELS>) {
        let (block, lane) = (self.labels.len() / LANES, self.labels.len() % LANES);
        if lane == 0 {
            self.blocks.push(Block::EMPTY);
        }
        self.blocks[block].write(lane, label, &vertex.rounding);
        self.positions.push(self.labels.len() as u32);
        self.labels.push(*label);
        if lane + 1 == LANES {
            self.close_block(&vertex.rounding);
        }
    }

    /// Gives the last block, which is full, its summary. If it ends a run, that is first put into order.
    #[inline(never)]
    fn close_block(&mut self, rounding: &Rounding<CUTS, LEVELS>) {
        let end = self.labels.len();
        let mut start = end - LANES;
        if end.is_multiple_of(RUN) {
            start = end - RUN;
            for (lane, place) in (start..).zip(shelving::order(&self.labels[start..])) {
                self.positions[lane] = (start + place) as u32;
                self.blocks[lane / LANES].write(lane % LANES, &self.labels[start + place], rounding);
            }
        }
        self.summaries.resize_with(end.div_ceil(SHELF), || Block::EMPTY);
        for (block, positions) in (start / LANES..).zip(self.positions[start..].chunks(LANES)) {
            let label = |&position: &u32| &self.labels[position as usize];
            let common =
                positions.iter().map(label).fold(*label(&positions[0]), |common, own| common.least_with(own));
            self.summaries[block / LANES].write(block % LANES, &common, rounding);
        }
    }

    /// Shows `on_match` the matches, the latest blocks first, until it ends the search.
    #[inline]
    pub fn search(
        &self,
        simd: Simd,
        query: &Query<NG, CUTS, LEVELS>,
        vertex: &Vertex<NG, CUTS, LEVELS>,
        steps: &mut u64,
        on_match: impl FnMut(Match) -> Next,
    ) -> ControlFlow<()> {
        self.search_among(simd, query, vertex, steps, any, on_match)
    }

    /// The same among the labels whose positions `is_eligible` accepts.
    #[inline]
    pub fn search_among(
        &self,
        simd: Simd,
        query: &Query<NG, CUTS, LEVELS>,
        vertex: &Vertex<NG, CUTS, LEVELS>,
        steps: &mut u64,
        is_eligible: impl Fn(usize) -> bool,
        on_match: impl FnMut(Match) -> Next,
    ) -> ControlFlow<()> {
        simd.run(Scan { index: self, query, vertex, steps, is_eligible, on_match })
    }
}

fn any(_position: usize) -> bool {
    true
}

/// The arguments of one search.
struct Scan<'a, const NG: usize, const CUTS: usize, const LEVELS: usize, E, F> {
    index: &'a LabelIndex<NG, CUTS, LEVELS>,
    query: &'a Query<NG, CUTS, LEVELS>,
    vertex: &'a Vertex<NG, CUTS, LEVELS>,
    steps: &'a mut u64,
    is_eligible: E,
    on_match: F,
}

impl<const NG: usize, const CUTS: usize, const LEVELS: usize, E: Fn(usize) -> bool, F: FnMut(Match) -> Next>
    Kernel for Scan<'_, NG, CUTS, LEVELS, E, F>
{
    type Output = ControlFlow<()>;

    #[inline(always)]
    fn run<V: Bytes>(self) -> ControlFlow<()> {
        let Self {
            index,
            query,
            vertex: Vertex { penalties, rounding, .. },
            steps,
            is_eligible,
            mut on_match,
        } = self;
        let (rounded_query, mut cost_limit) = (rounding.query(query), query.cost);
        let mut cost_above = rounding.cost_above(cost_limit);
        // The last block has no summary until it is full.
        let (mut shelf, mut blocks) = (index.labels.len() / SHELF, 0);
        if index.labels.len() % LANES > 0 {
            blocks = 1 << (index.labels.len() / LANES % LANES);
        }
        let mut unread = index.summaries.len();
        loop {
            while blocks == 0 {
                if unread == 0 {
                    return ControlFlow::Continue(());
                }
                unread -= 1;
                *steps += BLOCK_STEPS;
                (shelf, blocks) =
                    (unread, index.summaries[unread].test::<V>(&rounded_query, cost_above, rounding));
            }
            let number = shelf * LANES + u64::ilog2(blocks) as usize;
            blocks ^= 1 << (number % LANES);
            *steps += BLOCK_STEPS;
            let mut lanes = index.blocks[number].test::<V>(&rounded_query, cost_above, rounding);
            while lanes != 0 {
                let position = index.positions[number * LANES + lanes.trailing_zeros() as usize] as usize;
                lanes &= lanes - 1;
                *steps += 1;
                if !is_eligible(position) {
                    continue;
                }
                let label = &index.labels[position];
                let cost = label.cost + penalties.of_excess(&label.states, &query.states);
                if cost <= cost_limit
                    && label.resource <= query.resource
                    && are_within(&label.levels, &query.levels)
                {
                    invariant!(
                        (0..NG).all(|word| label.memory[word] & query.barred[word] == 0),
                        "a bit is barred"
                    );
                    cost_limit =
                        on_match(Match { position: position as u32, cost, memory: label.memory[0] })?;
                    cost_above = rounding.cost_above(cost_limit);
                }
            }
        }
    }
}
