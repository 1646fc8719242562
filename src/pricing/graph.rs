//! The arcs that a route may still use, each with a window on the resource.

use serde::{Deserialize, Serialize};

use super::resource::Resource;
use crate::model::{DEPOT, Instance, Matrix, arcs_of};

/// An arc, for routes that leave its tail by `depart_by` and are at its head from `arrive_from`.
///
/// Reduced-cost fixing narrows these windows. This is the bucket-arc elimination of Sadykov, Uchoa
/// and Pessoa (2021) for the first and the last buckets of an arc: an early label waits, which is
/// their jump arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Arc {
    pub tail: usize,
    pub head: usize,
    pub depart_by: i64,
    pub arrive_from: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Graph {
    /// In ascending order of `(tail, head)`.
    pub(super) arcs: Vec<Arc>,
}

impl Graph {
    /// Every arc that some route can use.
    pub(super) fn whole(instance: &Instance, resource: &Resource, with_capacity: bool) -> Self {
        let size = instance.vertex_count();
        let pairs = (0..size).flat_map(|tail| (0..size).map(move |head| (tail, head)));
        let arcs = pairs.filter(|(tail, head)| tail != head).filter_map(|(tail, head)| {
            let (from, to, step) =
                (resource.windows[tail], resource.windows[head], resource.step[(tail, head)]);
            let arc =
                Arc { tail, head, depart_by: from.1.min(to.1 - step), arrive_from: to.0.max(from.0 + step) };
            let fits = !with_capacity || instance.demand(tail) + instance.demand(head) <= instance.capacity();
            (fits && from.0 <= arc.depart_by && arc.arrive_from <= to.1).then_some(arc)
        });
        Self { arcs: arcs.collect() }
    }

    pub fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    pub(super) fn position(&self, tail: usize, head: usize) -> Option<usize> {
        self.arcs.binary_search_by_key(&(tail, head), |arc| (arc.tail, arc.head)).ok()
    }

    pub fn remove_arcs(&mut self, is_banned: impl Fn(usize, usize) -> bool) {
        self.arcs.retain(|arc| !is_banned(arc.tail, arc.head));
    }

    /// Narrows this graph to what `other` allows too.
    pub(super) fn confine(&mut self, other: &Self) {
        self.arcs.retain_mut(|arc| {
            let Some(limits) = other.position(arc.tail, arc.head).map(|position| other.arcs[position]) else {
                return false;
            };
            (arc.depart_by, arc.arrive_from) =
                (arc.depart_by.min(limits.depart_by), arc.arrive_from.max(limits.arrive_from));
            true
        });
    }

    /// Whether `route` keeps to the arcs and their windows.
    pub(super) fn allows(&self, resource: &Resource, route: &[usize]) -> bool {
        let follow = |used: i64, (tail, head)| {
            let arc = self.arcs[self.position(tail, head)?];
            (used <= arc.depart_by).then(|| arc.arrive_from.max(used + resource.step[(tail, head)]))
        };
        arcs_of(route).try_fold(0, follow).is_some()
    }

    /// The depot's arcs, and the `degree` cheapest into and out of each customer.
    pub(super) fn thinned(&self, costs: &Matrix<i64>, degree: usize) -> Self {
        let mut cheapest = vec![[Vec::new(), Vec::new()]; costs.size()];
        for arc in self.arcs.iter().filter(|arc| arc.tail != DEPOT && arc.head != DEPOT) {
            cheapest[arc.tail][0].push(costs[(arc.tail, arc.head)]);
            cheapest[arc.head][1].push(costs[(arc.tail, arc.head)]);
        }
        let bar = |mut costs: Vec<i64>| match costs.len() > degree {
            true => *costs.select_nth_unstable(degree - 1).1,
            false => i64::MAX,
        };
        let bars: Vec<[i64; 2]> = cheapest.into_iter().map(|lists| lists.map(bar)).collect();
        let is_kept = |arc: &&Arc| costs[(arc.tail, arc.head)] <= bars[arc.tail][0].max(bars[arc.head][1]);
        Self { arcs: self.arcs.iter().filter(is_kept).copied().collect() }
    }
}
