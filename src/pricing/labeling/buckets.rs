//! The labels of one vertex, in buckets by their resource.
//!
//! Each finished bucket knows the least cost in it and in all before it. That is the completion bound for
//! the opposite direction: a path that leaves q of the resource can be completed only by a label of the
//! buckets up to that of q, and penalties only add to its cost.

use std::ops::Range;

use super::label::Label;
use crate::pricing::problem::Price;

/// The interval of the resource that a bucket spans: a power of two, so that a shift finds the layer.
#[derive(Clone, Copy)]
pub(crate) struct BucketWidth {
    log2: u32,
}

impl BucketWidth {
    /// The least width with which `buckets` buckets hold every resource up to `horizon`.
    pub fn dividing(horizon: i64, buckets: usize) -> Self {
        Self { log2: (horizon as u64 / buckets as u64 + 1).next_power_of_two().ilog2() }
    }

    /// `resource` is not negative.
    #[inline(always)]
    pub fn layer_of(self, resource: i64) -> usize {
        (resource >> self.log2) as usize
    }

    #[inline(always)]
    pub fn start_of(self, layer: usize) -> i64 {
        (layer as i64) << self.log2
    }

    #[inline(always)]
    pub fn interval(self, layer: usize) -> Range<i64> {
        self.start_of(layer)..self.start_of(layer + 1)
    }
}

#[derive(Clone, Copy)]
struct Bucket {
    /// The position after its last label.
    end: usize,
    cheapest: Price,
    /// The least cost in this bucket and all before it.
    cheapest_so_far: Price,
}

/// The labels of some neighbouring buckets.
pub(crate) struct LabelRange {
    pub positions: Range<usize>,
    /// Their least cost; [`Price::LIMIT`] if there are none.
    pub cheapest: Price,
}

/// The labels of one vertex, as other vertices read them.
#[derive(Default)]
pub(crate) struct Buckets<const NG: usize, const CUTS: usize, const LEVELS: usize> {
    /// One bucket after another. A label is never moved.
    pub labels: Vec<Label<NG, CUTS, LEVELS>>,
    /// One for each finished layer.
    finished: Vec<Bucket>,
    /// The positions of the labels of the last pass.
    pub latest: Range<usize>,
}

impl<const NG: usize, const CUTS: usize, const LEVELS: usize> Buckets<NG, CUTS, LEVELS> {
    /// The labels of some finished layers: the first ones, or any two neighbours at most.
    #[inline(always)]
    pub fn in_layers(&self, layers: Range<usize>) -> LabelRange {
        invariant!(layers.start == 0 || layers.len() <= 2, "the least cost would miss a bucket");
        let Some([.., last]) = self.finished.get(layers.clone()) else {
            return LabelRange { positions: 0..0, cheapest: Price::LIMIT };
        };
        match layers.start.checked_sub(1) {
            None => LabelRange { positions: 0..last.end, cheapest: last.cheapest_so_far },
            Some(before) => LabelRange {
                positions: self.finished[before].end..last.end,
                cheapest: self.finished[layers.start].cheapest.min(last.cheapest),
            },
        }
    }

    /// No label of a finished bucket that has at most `resource` costs less.
    #[inline(always)]
    pub fn cheapest_within(&self, resource: i64, width: BucketWidth) -> Price {
        match self.finished.len().checked_sub(1) {
            Some(last) if resource >= 0 => self.finished[last.min(width.layer_of(resource))].cheapest_so_far,
            _ => Price::LIMIT,
        }
    }

    /// Moves the labels of a pass into the unfinished bucket.
    #[inline(always)]
    pub fn append(&mut self, labels: &mut Vec<Label<NG, CUTS, LEVELS>>) {
        self.latest = self.labels.len()..self.labels.len() + labels.len();
        self.labels.append(labels);
    }

    /// Finishes the bucket of the labels that have come since the last one.
    pub fn finish_bucket(&mut self, width: BucketWidth) {
        let last = self.finished.last();
        let labels = &self.labels[last.map_or(0, |last| last.end)..];
        invariant!(
            labels.iter().all(|label| width.layer_of(label.resource) == self.finished.len()),
            "a label lies outside its bucket"
        );
        let cheapest = labels.iter().map(|label| label.cost).min().unwrap_or(Price::LIMIT);
        let cheapest_so_far = last.map_or(Price::LIMIT, |last| last.cheapest_so_far).min(cheapest);
        self.finished.push(Bucket { end: self.labels.len(), cheapest, cheapest_so_far });
    }
}
