//! Labeling in one direction over a bucket graph (Sadykov, Uchoa and Pessoa 2021).
//!
//! ```text
//! for each layer, by ascending resource:
//!     repeat, until no label is new or the passes have run out:
//!         for each vertex j:
//!             candidates = the extensions into j's bucket that no earlier pass has made
//!             keep, cheapest first, the candidates that no label of j dominates
//! ```
//!
//! Arcs that stay inside a layer are what needs several *passes* over it. A label is never removed, so
//! after p passes every path with p arcs in the layer is dominated; as many passes as there are vertices
//! therefore cover every elementary path, and end the cycles that consume nothing. The labels of a last
//! pass may still dominate paths of later layers, so their extensions are put off to the start of the next
//! layer, which is no later than those paths.
//!
//! Within a pass a bucket reads only earlier labels, so buckets are filled on any number of threads with
//! the same result.

use std::sync::Arc;

use super::buckets::{BucketWidth, Buckets};
use super::index::LabelIndex;
use super::label::{Label, LabelId};
use super::network::Network;
use super::pass::{OpenBucket, Pass, Scratch};
use crate::model::DEPOT;
use crate::pricing::problem::{Direction, Price};
use crate::pricing::work::{Abort, Tally};

/// The expected steps above which a pass is worth sharing between threads.
const SHARED_PASS_STEPS: u64 = 2_000;

/// Which labels a bucket keeps in each pass. All but `All` make pricing heuristic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    /// Only a label that is cheaper than all before it.
    Cheapest,
    /// This many undominated labels.
    Best(usize),
    /// Every undominated label.
    All,
}

/// Drops the labels that no opposite label completes within `threshold`.
#[derive(Clone, Copy)]
pub(crate) struct CompletionTest<'a, const NG: usize, const CUTS: usize, const LEVELS: usize> {
    /// `None` where the labels are their own opposites.
    pub opposite: Option<&'a Labeling<'a, NG, CUTS, LEVELS>>,
    pub threshold: Price,
    /// It spares the labels with a lower first level, whose completions the opposite ones lack.
    pub from_level: i64,
}

/// The greatest first level that a label may have before its last visit, and after it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct LevelLimits {
    pub before: i64,
    pub after: i64,
}

impl LevelLimits {
    /// None but the network's own.
    pub const NONE: Self = Self { before: i64::MAX, after: i64::MAX };
}

pub(crate) struct Labeling<'a, const NG: usize, const CUTS: usize, const LEVELS: usize> {
    pub network: Arc<Network<'a, NG, CUTS, LEVELS>>,
    pub direction: Direction,
    pub keep: Keep,
    pub width: BucketWidth,
    pub level_limits: LevelLimits,
    /// For each vertex, what all vertices read in a pass, and what it alone writes.
    pub buckets: Vec<Buckets<NG, CUTS, LEVELS>>,
    open: Vec<OpenBucket<NG, CUTS, LEVELS>>,
    pub finished_layers: usize,
    pub label_count: usize,
    pub steps: u64,
    pub tally: Tally,
    last_layer_steps: u64,
    scratch: Scratch<NG, CUTS, LEVELS>,
}

impl<'a, const NG: usize, const CUTS: usize, const LEVELS: usize> Labeling<'a, NG, CUTS, LEVELS> {
    /// Begins with the empty path at the depot.
    pub fn new(
        network: Arc<Network<'a, NG, CUTS, LEVELS>>,
        direction: Direction,
        keep: Keep,
        width: BucketWidth,
    ) -> Self {
        let mut buckets: Vec<Buckets<NG, CUTS, LEVELS>> =
            network.vertices.iter().map(|_| Buckets::default()).collect();
        let mut open: Vec<OpenBucket<NG, CUTS, LEVELS>> =
            network.vertices.iter().map(|_| OpenBucket::new(network.levels.limits[0])).collect();
        buckets[DEPOT].labels.push(Label::START);
        open[DEPOT].index.push(&Label::START, &network.vertices[DEPOT]);
        Self {
            network,
            direction,
            keep,
            width,
            level_limits: LevelLimits::NONE,
            buckets,
            open,
            finished_layers: 0,
            label_count: 0,
            steps: 0,
            tally: Tally::default(),
            last_layer_steps: 0,
            scratch: Scratch::default(),
        }
    }

    /// Drops all labels and all limits, and keeps the counts.
    pub fn restart(&mut self) {
        *self = Self {
            steps: self.steps,
            tally: self.tally,
            ..Self::new(Arc::clone(&self.network), self.direction, self.keep, self.width)
        };
    }

    /// Makes every label with at most `resource`.
    pub fn label_past(
        &mut self,
        resource: i64,
        test: Option<CompletionTest<NG, CUTS, LEVELS>>,
        step_limit: u64,
    ) -> Result<(), Abort> {
        while self.reach() <= resource {
            self.label_next_layer(test, step_limit)?;
        }
        Ok(())
    }

    pub fn label_next_layer(
        &mut self,
        test: Option<CompletionTest<NG, CUTS, LEVELS>>,
        step_limit: u64,
    ) -> Result<(), Abort> {
        let (Network { vehicle, workers, .. }, steps_before_layer) = (&*self.network, self.steps);
        let (pass_limit, workers) = (vehicle.resource.pass_limit, *workers);
        let mut expected_steps = self.last_layer_steps;
        for number in 0..pass_limit {
            let steps_before_pass = self.steps;
            self.fill_buckets(number == 0, test, expected_steps > SHARED_PASS_STEPS)?;
            let new_labels = self.publish_labels();
            if self.steps > step_limit {
                return Err(Abort::OverLimit);
            }
            if new_labels == 0 {
                break;
            }
            // Each pass extends only the labels of the last, so passes shrink.
            expected_steps = (self.steps - steps_before_pass) / 2;
        }
        self.finish_layer();
        self.last_layer_steps = self.steps - steps_before_layer;
        if workers.must_stop() { Err(Abort::Stopped) } else { Ok(()) }
    }

    /// Makes one pass over the layer, on all threads if `share`.
    fn fill_buckets(
        &mut self,
        is_first: bool,
        test: Option<CompletionTest<NG, CUTS, LEVELS>>,
        share: bool,
    ) -> Result<(), Abort> {
        let pass = Pass {
            network: &self.network,
            direction: self.direction,
            keep: self.keep,
            width: self.width,
            buckets: &self.buckets,
            layer: self.finished_layers,
            is_first,
            has_put_off: is_first && self.buckets.iter().any(|buckets| !buckets.latest.is_empty()),
            test,
            level_limits: self.level_limits,
        };
        self.network.workers.for_each(share, &mut self.open, &mut self.scratch, |scratch, vertex, open| {
            pass.fill(vertex, open, scratch)
        })
    }

    /// Lets all vertices read the labels that a pass has kept, and gives their number.
    fn publish_labels(&mut self) -> usize {
        let mut new_labels = 0;
        for (buckets, open) in self.buckets.iter_mut().zip(&mut self.open) {
            new_labels += open.kept.len();
            self.steps += std::mem::take(&mut open.steps);
            self.tally.dominated_labels += std::mem::take(&mut open.dominated);
            buckets.append(&mut open.kept);
        }
        self.label_count += new_labels;
        self.tally.kept_labels += new_labels as u64;
        new_labels
    }

    fn finish_layer(&mut self) {
        self.buckets.iter_mut().for_each(|buckets| buckets.finish_bucket(self.width));
        self.open.iter_mut().for_each(OpenBucket::move_to_next_layer);
        self.finished_layers += 1;
    }

    /// Every label with less resource than this has been made.
    pub fn reach(&self) -> i64 {
        self.width.start_of(self.finished_layers)
    }

    /// How many finished layers may hold a label with at most `resource`.
    #[inline(always)]
    pub fn layers_up_to(&self, resource: i64) -> usize {
        self.finished_layers.min(self.width.layer_of(resource) + 1)
    }

    #[inline(always)]
    pub fn index(&self, vertex: usize) -> &LabelIndex<NG, CUTS, LEVELS> {
        &self.open[vertex].index
    }

    /// No label of a finished layer at `vertex` that completes an opposite path with `resource` costs less.
    #[inline(always)]
    pub fn completion_bound(&self, vertex: usize, resource: i64) -> Price {
        self.buckets[vertex].cheapest_within(self.network.horizon - resource, self.width)
    }

    /// The customers of a label's path, from its end back to the depot.
    pub fn trace(&self, id: LabelId) -> impl Iterator<Item = usize> {
        let parent =
            |id: &LabelId| Some(self.buckets[id.vertex as usize].labels[id.position as usize].parent);
        std::iter::successors(Some(id), parent)
            .map(|id| id.vertex as usize)
            .take_while(|&vertex| vertex != DEPOT)
    }
}
