//! The labels of one vertex, laid out to answer one question fast: which of them have no more resources
//! and memory than a query allows, and are within its cost once they have paid for each cut in which they
//! hold more?
//!
//! Dominance asks it of the labels of the same direction, and concatenation asks it of the opposite ones
//! with what a path leaves free. Labels lie in *chunks* of neighbouring resource, each sorted by cost, so a
//! search skips only labels with too much of one or the other. A chunk is made of *blocks*, which store
//! eight labels field by field, so that they are tested at once.

use std::ops::ControlFlow;

use super::Price;
use super::cut_states::{CutPenalties, CutStates, ROUGH_BITS};
use super::label::{Label, Ranked};
use super::simd::{Kernel, LANES, Lanes, Simd};

/// Chunks merge up to this many labels: larger ones fill their vectors and stop scans sooner, but
/// cost more to merge and mix more resources.
const CHUNK_LABELS: usize = 128;
/// A chunk takes in the next only if it is less than this many times as long, give or take a block, so
/// that a label is moved only a few times.
const MERGED_RATIO: usize = 2;

/// What a matching label may have at most.
pub(super) struct Query<const NG: usize, const CUTS: usize> {
    pub cost: Price,
    pub resource: i64,
    pub secondary: i64,
    /// The bits that its memory must not have.
    pub barred: [u64; NG],
    /// It pays the penalty of each cut in which it holds more than these.
    pub states: CutStates<CUTS>,
}

/// A label that matches a query.
pub(super) struct Match {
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

// It begins on a cache line, which each full-width field then fills.
#[derive(Clone)]
#[repr(align(64))]
struct Block<const NG: usize, const CUTS: usize> {
    cost: [u64; LANES],
    resource: [u64; LANES],
    memory: [[u64; LANES]; NG],
    low: [[u64; LANES]; CUTS],
    high: [[u64; LANES]; CUTS],
    secondary: [u64; LANES],
    position: [u32; LANES],
}

impl<const NG: usize, const CUTS: usize> Block<NG, CUTS> {
    /// Its lanes cost too much to match any query.
    const EMPTY: Self = Self {
        cost: [Price::MAX.units() as u64; LANES],
        resource: [0; LANES],
        memory: [[0; LANES]; NG],
        low: [[0; LANES]; CUTS],
        high: [[0; LANES]; CUTS],
        secondary: [0; LANES],
        position: [0; LANES],
    };

    #[inline(always)]
    fn cost(&self, lane: usize) -> Price {
        Price::from_units(self.cost[lane] as i64)
    }

    #[inline(always)]
    fn write(&mut self, lane: usize, label: &Label<NG, CUTS>, position: u32) {
        self.cost[lane] = label.cost.units() as u64;
        self.resource[lane] = label.resource as u64;
        self.secondary[lane] = label.secondary as u64;
        self.position[lane] = position;
        for word in 0..NG {
            self.memory[word][lane] = label.memory[word];
        }
        for word in 0..CUTS {
            self.low[word][lane] = label.states.low[word];
            self.high[word][lane] = label.states.high[word];
        }
    }

    /// The lanes that may match `query` within `cost_limit`: exact but for the secondary resource, and for
    /// penalties that are rounded down.
    #[inline(always)]
    fn filter<V: Lanes>(
        &self,
        query: &Query<NG, CUTS>,
        penalties: &CutPenalties<CUTS>,
        cost_limit: Price,
    ) -> u8 {
        let (cost, cost_limit) = (V::load(&self.cost), V::splat(cost_limit.units() as u64));
        let mut lanes =
            cost.at_most(cost_limit) & V::load(&self.resource).at_most(V::splat(query.resource as u64));
        for word in 0..NG {
            lanes &= V::load(&self.memory[word]).and(V::splat(query.barred[word])).zeros();
        }
        if CUTS == 0 {
            return lanes;
        }
        // For each bit of the rough penalties, the cuts that have it and in which the label holds more.
        let mut counts = [V::splat(0); ROUGH_BITS];
        for word in 0..CUTS {
            let (low, high) = (V::load(&self.low[word]), V::load(&self.high[word]));
            let (no_low, no_high) = (V::splat(!query.states.low[word]), V::splat(!query.states.high[word]));
            let greater = high.and(no_high).or(high.or(no_high).and(low.and(no_low)));
            for (bit, count) in counts.iter_mut().enumerate() {
                *count = count.add(greater.and(V::splat(penalties.rough[word][bit])).count_ones());
            }
        }
        let mut rough = counts[ROUGH_BITS - 1];
        for bit in (0..ROUGH_BITS - 1).rev() {
            rough = rough.add(rough).add(counts[bit]);
        }
        lanes & cost.add(rough.shift_left(penalties.rough_shift)).at_most(cost_limit)
    }

    #[inline(always)]
    fn cost_with_penalties(
        &self,
        lane: usize,
        query: &Query<NG, CUTS>,
        penalties: &CutPenalties<CUTS>,
    ) -> Price {
        let mut cost = self.cost(lane);
        for word in 0..CUTS {
            let greater = query.states.exceeded_by(word, self.low[word][lane], self.high[word][lane]);
            cost += penalties.of_slots(word, greater);
        }
        cost
    }
}

#[derive(Clone, Copy)]
struct Chunk {
    first_block: usize,
    len: usize,
    /// No label of this chunk or a later one has less resource.
    least_resource: i64,
    /// The least cost in this chunk and all before it.
    cheapest_so_far: Price,
}

#[derive(Default)]
pub(super) struct LabelIndex<const NG: usize, const CUTS: usize> {
    blocks: Vec<Block<NG, CUTS>>,
    chunks: Vec<Chunk>,
    len: usize,
    /// Scratch space for merging.
    order: Vec<Ranked>,
}

impl<const NG: usize, const CUTS: usize> LabelIndex<NG, CUTS> {
    /// Begins a chunk for labels with at least `least_resource`. `labels` are those pushed so far.
    pub fn begin_chunk(&mut self, least_resource: i64, labels: &[Label<NG, CUTS>]) {
        self.chunks.pop_if(|chunk| chunk.len == 0);
        while self.merge_last_chunks(labels) {}
        let last = self.chunks.last();
        invariant!(last.is_none_or(|last| last.least_resource <= least_resource), "chunks are out of order");
        let cheapest_so_far = last.map_or(Price::LIMIT, |last| last.cheapest_so_far);
        self.chunks.push(Chunk { first_block: self.blocks.len(), len: 0, least_resource, cheapest_so_far });
    }

    /// Adds the vertex's next label, which is the dearest of the last chunk.
    pub fn push(&mut self, label: &Label<NG, CUTS>) {
        self.append(label, self.len as u32);
        self.len += 1;
    }

    #[inline]
    fn append(&mut self, label: &Label<NG, CUTS>, position: u32) {
        let chunk = self.chunks.last_mut().expect("a chunk has been begun");
        invariant!(label.resource >= chunk.least_resource, "a label is too early for its chunk");
        invariant!(
            chunk.len == 0 || self.blocks[self.blocks.len() - 1].cost((chunk.len - 1) % LANES) <= label.cost,
            "a chunk is not sorted by cost"
        );
        let lane = chunk.len % LANES;
        if lane == 0 {
            self.blocks.push(Block::EMPTY);
        }
        self.blocks[chunk.first_block + chunk.len / LANES].write(lane, label, position);
        chunk.len += 1;
        chunk.cheapest_so_far = chunk.cheapest_so_far.min(label.cost);
    }

    /// Merges the last two chunks if they are small and alike in size, and tells whether it did.
    fn merge_last_chunks(&mut self, labels: &[Label<NG, CUTS>]) -> bool {
        let [.., earlier, later] = self.chunks[..] else { return false };
        if earlier.len + later.len > CHUNK_LABELS || earlier.len >= MERGED_RATIO * later.len + LANES {
            return false;
        }
        let mut order = std::mem::take(&mut self.order);
        order.clear();
        for chunk in [earlier, later] {
            order.extend((0..chunk.len).map(|at| {
                let block = &self.blocks[chunk.first_block + at / LANES];
                Ranked { cost: block.cost(at % LANES), position: block.position[at % LANES] }
            }));
        }
        // Whole blocks that are cheaper than the later chunk stay where they are.
        let cheapest_later = order[earlier.len].cost;
        let settled = order[..earlier.len].partition_point(|ranked| ranked.cost <= cheapest_later) / LANES;
        self.blocks.truncate(earlier.first_block + settled);
        self.chunks.truncate(self.chunks.len() - 2);
        self.chunks.push(Chunk { len: settled * LANES, ..earlier });
        let moved = &mut order[settled * LANES..];
        moved.sort_unstable_by_key(|ranked| ranked.cost);
        moved.iter().for_each(|ranked| self.append(&labels[ranked.position as usize], ranked.position));
        self.order = order;
        true
    }

    /// Shows `on_match` the matches, the chunks with most resource first, until it ends the search. Each
    /// block is a step. Every instruction set shows the same matches and counts the same steps.
    #[inline]
    pub fn search(
        &self,
        simd: Simd,
        query: &Query<NG, CUTS>,
        penalties: &CutPenalties<CUTS>,
        steps: &mut u64,
        on_match: impl FnMut(Match) -> Next,
    ) -> ControlFlow<()> {
        simd.run(Scan { index: self, query, penalties, steps, on_match })
    }
}

/// The arguments of one search.
struct Scan<'a, const NG: usize, const CUTS: usize, F> {
    index: &'a LabelIndex<NG, CUTS>,
    query: &'a Query<NG, CUTS>,
    penalties: &'a CutPenalties<CUTS>,
    steps: &'a mut u64,
    on_match: F,
}

impl<const NG: usize, const CUTS: usize, F: FnMut(Match) -> Next> Kernel for Scan<'_, NG, CUTS, F> {
    type Output = ControlFlow<()>;

    #[inline(always)]
    fn run<V: Lanes>(self) -> ControlFlow<()> {
        let Self { index, query, penalties, steps, mut on_match } = self;
        let mut cost_limit = query.cost;
        let early_enough = match index.chunks.last() {
            Some(last) if last.least_resource <= query.resource => index.chunks.len(),
            _ => index.chunks.partition_point(|chunk| chunk.least_resource <= query.resource),
        };
        for chunk in index.chunks[..early_enough].iter().rev() {
            if chunk.cheapest_so_far > cost_limit {
                break;
            }
            for block in &index.blocks[chunk.first_block..chunk.first_block + chunk.len.div_ceil(LANES)] {
                if block.cost(0) > cost_limit {
                    break;
                }
                *steps += 1;
                let mut lanes = block.filter::<V>(query, penalties, cost_limit);
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize % LANES;
                    lanes &= lanes - 1;
                    let cost = block.cost_with_penalties(lane, query, penalties);
                    if cost <= cost_limit && block.secondary[lane] as i64 <= query.secondary {
                        let (position, memory) = (block.position[lane], block.memory[0][lane]);
                        cost_limit = on_match(Match { position, cost, memory })?;
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }
}
