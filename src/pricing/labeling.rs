//! Labeling in one direction over a bucket graph (Sadykov, Uchoa and Pessoa 2021).
//!
//! The resource is cut into *layers*, and a bucket is one layer of one vertex. Each bucket in turn
//! pulls the extensions that end in it, and keeps, cheapest first, those that nothing dominates.
//! Arcs that stay inside a layer need further *passes* over it. A label is never removed, so after
//! p passes every path with p arcs in the layer is dominated; as many passes as there are vertices
//! therefore cover every elementary path, and end the cycles that consume nothing. The labels of a
//! last pass may still dominate paths of later layers, so their extensions are put off to the start
//! of the next layer, which is no later than those paths.
//!
//! Within a pass a bucket reads only earlier labels, so buckets are filled on any number of
//! threads with the same result.

use std::ops::Range;

use super::Abort;
use super::index::Index;
use super::label::{DEAREST, Label, Place};
use super::network::{Direction, Link, Network};
use crate::model::DEPOT;

/// Work in a pass above which the next one is worth sharing between threads.
const SHARED_PASS_WORK: u64 = 2_000;

/// Which labels a bucket keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keep {
    /// In each pass, only a label cheaper than all before it.
    Cheapest,
    /// In each pass, this many undominated labels.
    Best(usize),
    All,
}

/// Drops the labels that cannot be completed for a total of `most`.
#[derive(Clone, Copy)]
pub(super) struct Completion<'a, const M: usize, const B: usize> {
    /// `None` where the labels are their own opposites.
    pub opposite: Option<&'a Labeling<'a, M, B>>,
    pub most: i64,
}

#[derive(Clone, Copy)]
struct Bucket {
    end: usize,
    cheapest: i64,
    cheapest_so_far: i64,
}

/// The labels of one vertex, as other vertices read them.
#[derive(Default)]
pub(super) struct Shelf<const M: usize, const B: usize> {
    pub labels: Vec<Label<M, B>>,
    /// One for each finished layer.
    buckets: Vec<Bucket>,
    /// The labels of the last pass.
    latest: Range<usize>,
}

impl<const M: usize, const B: usize> Shelf<M, B> {
    /// The ids and the least cost of the labels of finished layers: the first ones, or at most two.
    #[inline(always)]
    pub fn buckets(&self, layers: Range<usize>) -> (Range<usize>, i64) {
        let Some([.., last]) = self.buckets.get(layers.clone()) else { return (0..0, DEAREST) };
        match layers.start.checked_sub(1) {
            None => (0..last.end, last.cheapest_so_far),
            Some(before) => {
                (self.buckets[before].end..last.end, self.buckets[layers.start].cheapest.min(last.cheapest))
            }
        }
    }

    fn close_bucket(&mut self) {
        let (start, before) =
            self.buckets.last().map_or((0, DEAREST), |last| (last.end, last.cheapest_so_far));
        let cheapest = self.labels[start..].iter().map(|label| label.cost).min().unwrap_or(DEAREST);
        self.buckets.push(Bucket { end: self.labels.len(), cheapest, cheapest_so_far: before.min(cheapest) });
    }
}

/// What only its own vertex touches in a pass.
struct Desk<const M: usize, const B: usize> {
    index: Index<M, B>,
    /// A candidate of this layer that costs this much is surely dominated.
    bar: i64,
    /// The same for the next layer.
    next_bar: i64,
    kept: Vec<Label<M, B>>,
    work: u64,
}

/// Room for the candidates of one bucket, used again for the next.
#[derive(Default)]
struct Scratch<const M: usize, const B: usize> {
    candidates: Vec<Label<M, B>>,
    order: Vec<(i64, u32)>,
}

pub(super) struct Labeling<'a, const M: usize, const B: usize> {
    pub network: &'a Network<'a, M, B>,
    pub direction: Direction,
    keep: Keep,
    /// A layer is `1 << shift` wide.
    pub shift: u32,
    pub shelves: Vec<Shelf<M, B>>,
    desks: Vec<Desk<M, B>>,
    /// The number of finished layers.
    pub layers: usize,
    pub label_count: usize,
    /// Labels read and blocks scanned.
    pub work: u64,
    scratch: Scratch<M, B>,
    last_layer_work: u64,
}

impl<'a, const M: usize, const B: usize> Labeling<'a, M, B> {
    pub fn new(network: &'a Network<'a, M, B>, direction: Direction, keep: Keep, shift: u32) -> Self {
        let desk =
            |_| Desk { index: Index::default(), bar: DEAREST, next_bar: DEAREST, kept: Vec::new(), work: 0 };
        let mut shelves: Vec<Shelf<M, B>> = network.sites.iter().map(|_| Shelf::default()).collect();
        let mut desks: Vec<Desk<M, B>> = network.sites.iter().map(desk).collect();
        desks[DEPOT].index.open(0, &[]);
        desks[DEPOT].index.push(&Label::START);
        shelves[DEPOT].labels.push(Label::START);
        let scratch = Scratch::default();
        Self {
            network,
            direction,
            keep,
            shift,
            shelves,
            desks,
            layers: 0,
            label_count: 0,
            work: 0,
            scratch,
            last_layer_work: 0,
        }
    }

    /// Every label with less resource than this has been made.
    pub fn reach(&self) -> i64 {
        (self.layers as i64) << self.shift
    }

    pub fn index(&self, vertex: usize) -> (usize, &Index<M, B>) {
        (vertex, &self.desks[vertex].index)
    }

    /// No label of a finished layer at `vertex` that completes a path with `resource` costs less.
    #[inline(always)]
    pub fn cheapest_completion(&self, vertex: usize, resource: i64) -> i64 {
        cheapest_within(&self.shelves[vertex], self.network.horizon - resource, self.shift)
    }

    /// The customers of a path, from its end back to the depot.
    pub fn trace(&self, place: Place) -> impl Iterator<Item = usize> {
        let parent =
            |place: &Place| Some(self.shelves[place.vertex as usize].labels[place.id as usize].parent);
        std::iter::successors(Some(place), parent)
            .map(|place| place.vertex as usize)
            .take_while(|&vertex| vertex != DEPOT)
    }

    /// Makes the labels of the next layer.
    pub fn advance(&mut self, completion: Option<Completion<M, B>>, most_work: u64) -> Result<(), Abort> {
        let (pricer, began) = (self.network.pricer, self.work);
        let mut expected = self.last_layer_work;
        for number in 0..pricer.resource.most_passes {
            let Self { network, direction, keep, shift, .. } = *self;
            let pass = Pass {
                network,
                direction,
                keep,
                shift,
                shelves: &self.shelves,
                layer: self.layers,
                number,
                is_after_cap: number == 0 && self.shelves.iter().any(|shelf| !shelf.latest.is_empty()),
                completion,
            };
            let fill =
                |scratch: &mut Scratch<M, B>, vertex, desk: &mut Desk<M, B>| pass.fill(vertex, desk, scratch);
            pricer.workers.for_each(expected > SHARED_PASS_WORK, &mut self.desks, &mut self.scratch, fill)?;
            let (labels, work) = (self.label_count, self.work);
            for (shelf, desk) in self.shelves.iter_mut().zip(&mut self.desks) {
                shelf.latest = shelf.labels.len()..shelf.labels.len() + desk.kept.len();
                self.label_count += desk.kept.len();
                self.work += std::mem::take(&mut desk.work);
                shelf.labels.append(&mut desk.kept);
            }
            expected = (self.work - work) / 2;
            if self.work > most_work {
                return Err(Abort::TooHard);
            } else if self.label_count == labels {
                break;
            }
        }
        self.shelves.iter_mut().for_each(Shelf::close_bucket);
        self.desks.iter_mut().for_each(|desk| desk.bar = desk.next_bar);
        self.layers += 1;
        self.last_layer_work = self.work - began;
        if pricer.workers.must_stop() { Err(Abort::Stopped) } else { Ok(()) }
    }
}

#[inline(always)]
fn cheapest_within<const M: usize, const B: usize>(shelf: &Shelf<M, B>, resource: i64, shift: u32) -> i64 {
    match shelf.buckets.len().checked_sub(1) {
        Some(last) if resource >= 0 => shelf.buckets[last.min((resource >> shift) as usize)].cheapest_so_far,
        _ => DEAREST,
    }
}

/// One pass over one layer.
struct Pass<'a, const M: usize, const B: usize> {
    network: &'a Network<'a, M, B>,
    direction: Direction,
    keep: Keep,
    shift: u32,
    shelves: &'a [Shelf<M, B>],
    layer: usize,
    number: usize,
    /// Whether this is the first pass after a layer that ran out of passes.
    is_after_cap: bool,
    completion: Option<Completion<'a, M, B>>,
}

impl<const M: usize, const B: usize> Pass<'_, M, B> {
    /// Polls for a stop after this many candidates, in a bucket that has so many.
    const POLL_PERIOD: usize = 256;

    fn span(&self) -> Range<i64> {
        (self.layer as i64) << self.shift..(self.layer as i64 + 1) << self.shift
    }

    fn fill(&self, vertex: usize, desk: &mut Desk<M, B>, scratch: &mut Scratch<M, B>) -> Result<(), Abort> {
        if vertex == DEPOT {
            return Ok(());
        }
        let span = self.span();
        scratch.candidates.clear();
        for link in self.network.links_into(self.direction, vertex) {
            if link.step >= if self.number == 0 { span.end } else { span.end - span.start } {
                break;
            }
            let (source, least) =
                (&self.shelves[link.from], if link.floor >= span.start { 0 } else { span.start - link.step });
            if self.is_after_cap && link.floor < span.start {
                self.pull((link, 0), source.latest.clone(), vertex, desk, &mut scratch.candidates);
            }
            if link.floor >= span.end || link.resource_after(link.limit) < span.start {
                continue;
            }
            desk.work += 1;
            if self.number > 0 {
                self.pull((link, least), source.latest.clone(), vertex, desk, &mut scratch.candidates);
            } else if link.from == DEPOT {
                self.pull((link, least), 0..1, vertex, desk, &mut scratch.candidates);
            } else {
                let first = least.max(0) >> self.shift;
                let last = link.limit.min(span.end - 1 - link.step) >> self.shift;
                let layers = first as usize..self.layer.min(last as usize + 1);
                let (ids, cheapest) = source.buckets(layers);
                if cheapest + link.cost < desk.bar {
                    self.pull((link, least), ids, vertex, desk, &mut scratch.candidates);
                }
            }
        }
        if scratch.candidates.is_empty() { Ok(()) } else { self.select(vertex, desk, scratch) }
    }

    /// Extends those of the labels `ids` with at least `least` resource that `link` takes no further
    /// than this layer.
    #[inline(always)]
    fn pull(
        &self,
        (link, least): (&Link<M, B>, i64),
        ids: Range<usize>,
        vertex: usize,
        desk: &mut Desk<M, B>,
        candidates: &mut Vec<Label<M, B>>,
    ) {
        let (span, labels) = (self.span(), &self.shelves[link.from].labels);
        let most = link.limit.min(span.end - 1 - link.step);
        desk.work += ids.len() as u64;
        for first in ids.clone().step_by(64) {
            // About half of the labels arrive, at random: a mask spares a branch on each.
            let (batch, bar) = (&labels[first..ids.end.min(first + 64)], desk.bar - link.cost);
            let mut arriving = batch.iter().rev().fold(0u64, |mask, label| {
                mask << 1
                    | u64::from((label.resource >= least) & (label.resource <= most) & (label.cost < bar))
            });
            while arriving != 0 {
                let offset = arriving.trailing_zeros() as usize;
                arriving &= arriving - 1;
                let mut label = link.cross(&batch[offset]);
                label.resource = label.resource.max(span.start);
                if self.network.admits(&label, vertex) && self.can_complete(&label, vertex, desk) {
                    self.network.visit(&mut label, vertex);
                    label.parent = Place { vertex: link.from as u32, id: (first + offset) as u32 };
                    self.enlist(label, desk, candidates);
                }
            }
        }
    }

    #[inline(always)]
    fn enlist(&self, label: Label<M, B>, desk: &mut Desk<M, B>, candidates: &mut Vec<Label<M, B>>) {
        if label.cost >= desk.bar {
            return;
        }
        match self.keep {
            Keep::Cheapest => {
                desk.bar = label.cost;
                candidates.clear();
            }
            Keep::Best(count) if candidates.len() == 4 * count => {
                desk.bar = candidates.select_nth_unstable_by_key(2 * count, |label| label.cost).1.cost;
                candidates.truncate(2 * count);
            }
            _ => {}
        }
        candidates.push(label);
    }

    #[inline(always)]
    fn can_complete(&self, label: &Label<M, B>, vertex: usize, desk: &mut Desk<M, B>) -> bool {
        let Some(Completion { opposite, most }) = self.completion else { return true };
        let (shelf, index) = match opposite {
            Some(opposite) => (&opposite.shelves[vertex], opposite.index(vertex)),
            None => (&self.shelves[vertex], (vertex, &desk.index)),
        };
        label.cost + cheapest_within(shelf, self.network.horizon - label.resource, self.shift) <= most
            && self.network.completion(label, index, (most, false), &mut desk.work).is_some()
    }

    /// Keeps the candidates that nothing dominates, cheapest first.
    fn select(&self, vertex: usize, desk: &mut Desk<M, B>, scratch: &mut Scratch<M, B>) -> Result<(), Abort> {
        let (network, floor) = (self.network, self.span().start);
        desk.index.open(floor, &self.shelves[vertex].labels);
        if self.keep == Keep::Cheapest {
            desk.index.push(&scratch.candidates[0]);
            desk.kept.push(scratch.candidates[0]);
            desk.next_bar = desk.bar;
            return Ok(());
        }
        let (site, unreachable) =
            (&network.sites[vertex], network.unreachable(self.direction, vertex, floor));
        let can_bar = !network.follows_load && network.short_cycles.is_none();
        scratch.order.clear();
        scratch
            .order
            .extend(scratch.candidates.iter().zip(0..).map(|(label, position)| (label.cost, position)));
        scratch.order.sort_unstable_by_key(|&(cost, _)| cost);
        desk.work += 4 * scratch.order.len() as u64;
        for (count, &(_, position)) in scratch.order.iter().enumerate() {
            let label = &scratch.candidates[position as usize];
            if (count + 1) % Self::POLL_PERIOD == 0 && network.pricer.workers.must_stop() {
                return Err(Abort::Stopped);
            } else if network.is_dominated(label, &unreachable, (vertex, &desk.index), &mut desk.work) {
                continue;
            }
            // A label that remembers nothing dominates all that come later and cost enough more.
            if can_bar && (0..M).all(|w| label.memory[w] & !(site.bit[w] | unreachable[w]) == 0) {
                desk.next_bar = desk.next_bar.min(label.cost + site.tariff.liability(&label.states));
            }
            desk.index.push(label);
            desk.kept.push(*label);
            if self.keep == Keep::Best(desk.kept.len()) {
                desk.bar = label.cost;
                break;
            }
        }
        Ok(())
    }
}
