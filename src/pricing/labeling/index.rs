//! The labels of one vertex, laid out to answer one question fast: which of them have no more resources
//! and memory than a query allows, and are within its cost once they have paid for each cut in which they
//! hold more?
//!
//! Dominance asks it of the labels of the same direction, and concatenation asks it of the opposite ones
//! with what a path leaves free. Labels lie in *blocks* in their order of arrival, which is roughly that of
//! the resource. A search skips the blocks that are too late or too dear, tests the others in their rounded
//! form, and reads only the labels that pass.

use std::ops::ControlFlow;

use super::cut_states::CutStates;
use super::label::Label;
use super::levels::are_within;
use super::network::Vertex;
use super::rounding::Block;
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

/// What lets a search skip a block.
#[derive(Clone, Copy)]
struct Summary {
    cheapest: Price,
    /// The least cost in this block and all before it.
    cheapest_so_far: Price,
    /// No label of this block or a later one has less resource.
    least_resource: i64,
}

#[derive(Default)]
pub(crate) struct LabelIndex<const NG: usize, const CUTS: usize, const LEVELS: usize> {
    labels: Vec<Label<NG, CUTS, LEVELS>>,
    blocks: Vec<Block<NG, CUTS, LEVELS>>,
    summaries: Vec<Summary>,
}

impl<const NG: usize, const CUTS: usize, const LEVELS: usize> LabelIndex<NG, CUTS, LEVELS> {
    pub fn with_capacity(labels: usize) -> Self {
        let blocks = labels.div_ceil(LANES);
        Self {
            labels: Vec::with_capacity(labels),
            blocks: Vec::with_capacity(blocks),
            summaries: Vec::with_capacity(blocks),
        }
    }

    /// Adds a label of `vertex`. Neither it nor any later one has less than `least_resource`.
    #[inline]
    pub fn push(
        &mut self,
        label: &Label<NG, CUTS, LEVELS>,
        least_resource: i64,
        vertex: &Vertex<NG, CUTS, LEVELS>,
    ) {
        let (block, lane) = (self.labels.len() / LANES, self.labels.len() % LANES);
        if lane == 0 {
            let cheapest_so_far = self.summaries.last().map_or(Price::MAX, |last| last.cheapest_so_far);
            self.summaries.push(Summary { cheapest: Price::MAX, cheapest_so_far, least_resource });
            self.blocks.push(Block::EMPTY);
        }
        let summary = &mut self.summaries[block];
        invariant!(
            (summary.least_resource..=label.resource).contains(&least_resource),
            "a label is too early"
        );
        summary.cheapest = summary.cheapest.min(label.cost);
        summary.cheapest_so_far = summary.cheapest_so_far.min(label.cost);
        self.blocks[block].write(lane, label, &vertex.rounding);
        self.labels.push(*label);
    }

    /// Shows `on_match` the matches, the latest blocks first, until it ends the search. Each block that it
    /// tests is a step, and so is each label that it reads.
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
        let early_enough = match index.summaries.last() {
            Some(last) if last.least_resource <= query.resource => index.summaries.len(),
            _ => index.summaries.partition_point(|summary| summary.least_resource <= query.resource),
        };
        for (number, summary) in index.summaries[..early_enough].iter().enumerate().rev() {
            if summary.cheapest > cost_limit {
                if summary.cheapest_so_far > cost_limit {
                    break;
                }
                continue;
            }
            *steps += 1;
            let mut lanes = index.blocks[number].test::<V>(&rounded_query, cost_above, rounding);
            while lanes != 0 {
                let position = number * LANES + lanes.trailing_zeros() as usize;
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
        ControlFlow::Continue(())
    }
}
