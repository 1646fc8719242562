//! One pass of labeling over one bucket: extend the labels that arrive in it, and keep the undominated.
//!
//! The bucket pulls its candidates over the arcs into its vertex. The first pass over a layer takes them
//! from the finished layers, and each later pass from the labels of the pass before, so every extension
//! is made once. Candidates are tested by ascending rank, so none is dominated by a later one.

use std::ops::Range;

use super::buckets::{BucketWidth, Buckets};
use super::index::LabelIndex;
use super::label::{Label, LabelId};
use super::network::{Network, OrientedArc};
use super::one_direction::{CompletionTest, Keep, LevelLimits};
use super::staircase::Staircase;
use crate::model::DEPOT;
use crate::pricing::problem::{Direction, Price};
use crate::pricing::work::Abort;

/// The labels that are tested for arrival at once: one for each bit of a word.
const MASK_LABELS: usize = u64::BITS as usize;
/// Under [`Keep::Best`], once the candidates are this many times the labels wanted, the dearer half goes.
/// The rest leave a margin for those that turn out to be dominated.
const CANDIDATES_PER_KEPT: usize = 4;
/// The steps that sorting takes for each candidate.
const SORTING_STEPS: u64 = 4;
/// A bucket asks whether to stop after every so many candidates; most have fewer, and never read the clock.
const POLL_PERIOD: usize = 256;

/// The bucket that a vertex is filling. No other vertex touches it during a pass.
pub(super) struct OpenBucket<const NG: usize, const CUTS: usize, const LEVELS: usize> {
    /// All labels of the vertex, those of this pass included.
    pub index: LabelIndex<NG, CUTS, LEVELS>,
    /// The labels of this pass, its steps, and the number of its candidates that were dominated.
    pub kept: Vec<Label<NG, CUTS, LEVELS>>,
    pub steps: u64,
    pub dominated: u64,
    cutoffs: Cutoffs,
    staircase: Staircase,
}

#[derive(Clone, Copy)]
struct Cutoffs {
    /// A candidate that costs this much is dropped unseen: it is dominated, or a heuristic has enough.
    cost: Price,
    /// The one with which the vertex's next bucket begins.
    next_cost: Price,
    /// A heuristic drops the candidates of this rank or more. No label's rank is below its cost.
    rank: Price,
    /// The one with which the next bucket begins.
    next_rank: Price,
}

impl<const NG: usize, const CUTS: usize, const LEVELS: usize> OpenBucket<NG, CUTS, LEVELS> {
    /// `level_limit` is that of the first level.
    pub fn new(level_limit: i64) -> Self {
        let cutoffs =
            Cutoffs { cost: Price::LIMIT, next_cost: Price::LIMIT, rank: Price::MAX, next_rank: Price::MAX };
        Self {
            index: LabelIndex::default(),
            kept: Vec::new(),
            steps: 0,
            dominated: 0,
            cutoffs,
            staircase: Staircase::new(level_limit),
        }
    }

    pub fn move_to_next_layer(&mut self) {
        self.staircase.finish_layer();
        self.cutoffs.cost = self.cutoffs.next_cost;
        self.cut_off_from(self.cutoffs.next_rank);
    }

    #[inline(always)]
    fn cut_off_from(&mut self, rank: Price) {
        self.cutoffs.rank = rank;
        self.cutoffs.cost = self.cutoffs.cost.min(rank);
    }
}

/// Room for the candidates of one bucket, used again for the next.
#[derive(Default)]
pub(super) struct Scratch<const NG: usize, const CUTS: usize, const LEVELS: usize> {
    candidates: Vec<Label<NG, CUTS, LEVELS>>,
    order: Vec<i64>,
}

/// One pass over one layer.
pub(super) struct Pass<'a, const NG: usize, const CUTS: usize, const LEVELS: usize> {
    pub network: &'a Network<'a, NG, CUTS, LEVELS>,
    pub direction: Direction,
    pub keep: Keep,
    pub width: BucketWidth,
    pub buckets: &'a [Buckets<NG, CUTS, LEVELS>],
    pub layer: usize,
    pub is_first: bool,
    /// Whether the layer before ran out of passes, and put the extensions of its last one off to this pass.
    pub has_put_off: bool,
    pub test: Option<CompletionTest<'a, NG, CUTS, LEVELS>>,
    pub level_limits: LevelLimits,
}

/// The labels at the start of an arc that are to be extended along it.
struct Sources {
    positions: Range<usize>,
    /// Those with less resource are left out: they arrive in an earlier layer.
    depart_from: i64,
}

impl<const NG: usize, const CUTS: usize, const LEVELS: usize> Pass<'_, NG, CUTS, LEVELS> {
    /// Leaves the new labels of `vertex` in `open`.
    pub fn fill(
        &self,
        vertex: usize,
        open: &mut OpenBucket<NG, CUTS, LEVELS>,
        scratch: &mut Scratch<NG, CUTS, LEVELS>,
    ) -> Result<(), Abort> {
        if vertex == DEPOT {
            return Ok(());
        }
        scratch.candidates.clear();
        self.gather_candidates(vertex, open, &mut scratch.candidates);
        if scratch.candidates.is_empty() {
            return Ok(());
        }
        if self.keep == Keep::Cheapest {
            self.keep_label(&scratch.candidates[0], vertex, open);
            if self.network.is_led_by_level {
                open.cutoffs.next_rank = open.cutoffs.rank;
            } else {
                open.cutoffs.next_cost = open.cutoffs.next_cost.min(scratch.candidates[0].cost);
            }
            return Ok(());
        }
        self.keep_undominated(vertex, open, scratch)
    }

    #[inline(always)]
    fn keep_label(
        &self,
        label: &Label<NG, CUTS, LEVELS>,
        vertex: usize,
        open: &mut OpenBucket<NG, CUTS, LEVELS>,
    ) {
        open.index.push(label, &self.network.vertices[vertex]);
        open.kept.push(*label);
    }

    #[inline(always)]
    fn interval(&self) -> Range<i64> {
        self.width.interval(self.layer)
    }

    #[inline(always)]
    fn gather_candidates(
        &self,
        vertex: usize,
        open: &mut OpenBucket<NG, CUTS, LEVELS>,
        candidates: &mut Vec<Label<NG, CUTS, LEVELS>>,
    ) {
        let interval = self.interval();
        let earliest_source = if self.is_first { 0 } else { interval.start };
        for arc in self.network.arcs_into(self.direction, vertex) {
            if arc.consumption >= interval.end - earliest_source {
                break;
            }
            let from = &self.buckets[arc.from];
            if self.has_put_off && arc.arrive_from < interval.start {
                let sources = Sources { positions: from.latest.clone(), depart_from: 0 };
                self.extend(arc, sources, vertex, open, candidates);
            }
            if arc.arrive_from >= interval.end || arc.resource_after(arc.depart_by) < interval.start {
                continue;
            }
            open.steps += 1;
            let depart_from =
                if arc.arrive_from >= interval.start { 0 } else { interval.start - arc.consumption };
            let positions = if !self.is_first {
                from.latest.clone()
            } else if arc.from == DEPOT {
                0..1
            } else {
                let first = self.width.layer_of(depart_from.max(0));
                let last = self.width.layer_of(self.latest_departure(arc));
                let finished = from.in_layers(first..self.layer.min(last + 1));
                if finished.cheapest + arc.cost >= open.cutoffs.cost {
                    continue;
                }
                finished.positions
            };
            if !positions.is_empty() {
                self.extend(arc, Sources { positions, depart_from }, vertex, open, candidates);
            }
        }
    }

    /// The greatest resource with which a label may cross `arc` and arrive no later than this layer.
    #[inline(always)]
    fn latest_departure(&self, arc: &OrientedArc<NG, CUTS>) -> i64 {
        arc.depart_by.min(self.interval().end - 1 - arc.consumption)
    }

    /// Extends along `arc`, which leads to `vertex`, those of `sources` that arrive in this layer.
    #[inline(always)]
    fn extend(
        &self,
        arc: &OrientedArc<NG, CUTS>,
        sources: Sources,
        vertex: usize,
        open: &mut OpenBucket<NG, CUTS, LEVELS>,
        candidates: &mut Vec<Label<NG, CUTS, LEVELS>>,
    ) {
        let Sources { positions, depart_from } = sources;
        let (labels, depart_by) = (&self.buckets[arc.from].labels, self.latest_departure(arc));
        let layer_start = self.interval().start;
        let demand = self.network.levels.first_demand(vertex);
        let most_level = self.level_limits.before.min(self.level_limits.after - demand);
        open.steps += positions.len() as u64;
        // Under the ng rule, a label that would still remember the vertex cannot visit it.
        let barred: [u64; NG] =
            std::array::from_fn(|word| arc.memory_kept[word] & self.network.vertices[vertex].bit[word]);
        for first in positions.clone().step_by(MASK_LABELS) {
            // About half of the labels arrive, at random: a mask spares a branch on each.
            let batch = &labels[first..positions.end.min(first + MASK_LABELS)];
            let mut arriving = batch.iter().rev().fold(0u64, |mask, label| {
                let arrives = (label.resource >= depart_from)
                    & (label.resource <= depart_by)
                    & (label.levels[0] <= most_level)
                    & ((0..NG).fold(0, |bits, word| bits | label.memory[word] & barred[word]) == 0);
                let cutoff = open.staircase.cutoff(label.levels[0] + demand).min(open.cutoffs.cost);
                mask << 1 | u64::from(arrives & (label.cost + arc.cost < cutoff))
            });
            while arriving != 0 {
                let offset = arriving.trailing_zeros() as usize;
                arriving &= arriving - 1;
                let mut label = arc.cross(&batch[offset], self.direction, &self.network.levels);
                // An extension that was put off waits for this layer.
                label.resource = label.resource.max(layer_start);
                label.parent = LabelId { vertex: arc.from as u32, position: (first + offset) as u32 };
                if self.network.may_visit(&label, vertex)
                    && let Some(levels) = self.network.levels.visit(&label.levels, self.direction, vertex)
                    && self.passes_completion_test(&label, vertex, open)
                {
                    self.network.visit(&mut label, vertex, levels);
                    self.add_candidate(label, vertex, open, candidates);
                }
            }
        }
    }

    /// Tries the completion bound first, and then looks for an opposite label that does complete `label`.
    #[inline(always)]
    fn passes_completion_test(
        &self,
        label: &Label<NG, CUTS, LEVELS>,
        vertex: usize,
        open: &mut OpenBucket<NG, CUTS, LEVELS>,
    ) -> bool {
        let Some(CompletionTest { opposite, threshold, from_level }) = self.test else { return true };
        if label.levels[0] + self.network.levels.first_demand(vertex) < from_level {
            return true;
        }
        let (buckets, index) = match opposite {
            Some(opposite) => (&opposite.buckets[vertex], opposite.index(vertex)),
            None => (&self.buckets[vertex], &open.index),
        };
        let completion_bound = buckets.cheapest_within(self.network.horizon - label.resource, self.width);
        label.cost + completion_bound <= threshold
            && self.network.can_complete(label, vertex, index, threshold, &mut open.steps)
    }

    /// The cost of a label of this layer, with a heuristic's charge for its resource. A label that
    /// dominates another has no greater rank.
    #[inline(always)]
    fn rank(&self, label: &Label<NG, CUTS, LEVELS>, vertex: usize) -> Price {
        let used = if self.network.is_led_by_level {
            label.levels[0]
        } else {
            label.resource - self.interval().start
        };
        label.cost + self.network.vertices[vertex].rate.of(used)
    }

    /// Heuristic pricing drops the dearer candidates here, before they are sorted.
    #[inline(always)]
    fn add_candidate(
        &self,
        label: Label<NG, CUTS, LEVELS>,
        vertex: usize,
        open: &mut OpenBucket<NG, CUTS, LEVELS>,
        candidates: &mut Vec<Label<NG, CUTS, LEVELS>>,
    ) {
        if label.cost >= open.cutoffs.cost.min(open.staircase.cutoff(label.levels[0])) {
            return;
        }
        if self.keep != Keep::All {
            let rank = self.rank(&label, vertex);
            if rank >= open.cutoffs.rank {
                return;
            } else if self.keep == Keep::Cheapest {
                open.cut_off_from(rank);
                candidates.clear();
            } else if matches!(self.keep, Keep::Best(count) if candidates.len() == CANDIDATES_PER_KEPT * count)
            {
                let half = candidates.len() / 2;
                let (_, median, _) =
                    candidates.select_nth_unstable_by_key(half, |label| self.rank(label, vertex));
                open.cut_off_from(self.rank(median, vertex));
                candidates.truncate(half);
            }
        }
        candidates.push(label);
    }

    fn keep_undominated(
        &self,
        vertex: usize,
        open: &mut OpenBucket<NG, CUTS, LEVELS>,
        scratch: &mut Scratch<NG, CUTS, LEVELS>,
    ) -> Result<(), Abort> {
        let (network, Scratch { candidates, order }) = (self.network, scratch);
        let unreachable = network.unreachable(self.direction, vertex, self.interval().start);
        order.clear();
        // The position takes the place of a rank's last bits, which matter little to the order.
        let position_bits = candidates.len().next_power_of_two() as i64 - 1;
        let key = |(label, position)| self.rank(label, vertex).units() & !position_bits | position;
        order.extend(candidates.iter().zip(0..).map(key));
        order.sort_unstable();
        open.steps += SORTING_STEPS * order.len() as u64;
        for (count, key) in order.iter().enumerate() {
            if (count + 1) % POLL_PERIOD == 0 && network.workers.must_stop() {
                return Err(Abort::Stopped);
            }
            let label = &candidates[(key & position_bits) as usize];
            if network.is_dominated(label, vertex, &unreachable, &open.index, &mut open.steps) {
                open.dominated += 1;
                continue;
            }
            match network.dominates_all_from(label, vertex, &unreachable) {
                Some(cost) if network.levels.count == 0 => {
                    open.cutoffs.next_cost = open.cutoffs.next_cost.min(cost)
                }
                Some(cost) => open.staircase.add(label.levels[0], cost),
                None => {}
            }
            self.keep_label(label, vertex, open);
            if self.keep == Keep::Best(open.kept.len()) {
                open.cut_off_from(self.rank(label, vertex));
                break;
            }
        }
        Ok(())
    }
}
