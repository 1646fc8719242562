//! Reachability cuts (Lysgaard 2006).
//!
//! Let no two customers of T fit one route, and let A be the arcs that can lie on a route before a
//! customer of T. Each of |T| routes then enters any S ⊇ T by an arc of A: x(δ⁻(S) ∩ A) ≥ |T|. The
//! same holds for the arcs after T. For a given T the best S is a minimum cut. Each customer starts
//! a set T, which takes its nearest conflicting customers one by one.

use crate::cuts::row::EdgeCut;
use crate::cuts::support::{ArcFlow, Closure, Timetable};
use crate::model::{DEPOT, Envelope, VertexSet};

/// The most customers in T: each more costs a maximum flow, and widens A.
const MAX_TARGETS: usize = 4;
/// These rows are dense, so a smaller violation is not worth one.
const MIN_DENSE_VIOLATION: f64 = 0.02;
/// The sets that become cuts, for each cut wanted: some are repeats, and each takes a pass over the arcs.
const PROPOSALS_PER_CUT: usize = 2;

/// A set S around the customers T.
struct TargetSet<'a> {
    timetable: &'a Timetable<'a>,
    targets: Vec<usize>,
    set: VertexSet,
    violation: f64,
}

pub(super) fn separate(envelope: &Envelope, flow: &ArcFlow, max_cuts: usize) -> Vec<EdgeCut> {
    // Without windows a formulation may take a route and its reverse as one.
    if !envelope.has_windows() {
        return Vec::new();
    }
    let forward = Timetable::new(envelope);
    let timetables = [forward.mirrored(), forward];
    let mut found = Vec::new();
    for first in envelope.customers() {
        let targets = conflicting_with(&timetables[1], first);
        for timetable in &timetables {
            let tried = (1..=targets.len()).map(|count| least_entered(timetable, flow, &targets[..count]));
            let best = tried.max_by(|a, b| a.violation.total_cmp(&b.violation));
            found.extend(best.filter(|best| best.violation > MIN_DENSE_VIOLATION));
        }
    }
    found.sort_by(|a, b| b.violation.total_cmp(&a.violation));
    let cut = |TargetSet { timetable, targets, set, .. }: &TargetSet| {
        let tails = (0..envelope.vertex_count()).filter(|&tail| !set.contains(tail));
        let entering = tails.flat_map(|tail| set.iter().map(move |head| (tail, head)));
        let arcs =
            timetable.arc_set(entering.filter(|&(tail, head)| leads_to(timetable, tail, head, targets)));
        EdgeCut { terms: vec![(1, arcs)], at_least: targets.len() as i64 }
    };
    found.iter().take(PROPOSALS_PER_CUT * max_cuts).map(cut).collect()
}

fn conflicting_with(timetable: &Timetable, first: usize) -> Vec<usize> {
    let envelope = timetable.envelope;
    let precedes = |i, j| timetable.later(i, timetable.opens(i), j).is_some();
    let conflict = |i, j| i != j && !(envelope.fits(&[i, j]) && (precedes(i, j) || precedes(j, i)));
    let mut targets = vec![first];
    while targets.len() < MAX_TARGETS {
        let others =
            envelope.customers().filter(|&other| targets.iter().all(|&target| conflict(target, other)));
        let Some(nearest) = others.min_by_key(|&other| envelope.distance(first, other)) else { break };
        targets.push(nearest);
    }
    targets
}

/// Whether a route can use this arc on its way from the depot to one of `targets`.
fn leads_to(timetable: &Timetable, tail: usize, head: usize, targets: &[usize]) -> bool {
    let Some(start) = timetable.next(tail, timetable.opens(tail), head) else { return false };
    let room = timetable.envelope.capacity() - timetable.envelope.load_of([tail, head]);
    let is_ahead =
        |target| timetable.envelope.demand(target) <= room && timetable.later(head, start, target).is_some();
    head != DEPOT
        && room >= 0
        && targets.iter().any(|&target| target == head || (target != tail && is_ahead(target)))
}

/// The set around `targets` that the fewest useful arcs enter.
fn least_entered<'a>(timetable: &'a Timetable<'a>, flow: &ArcFlow, targets: &[usize]) -> TargetSet<'a> {
    let arcs = flow.arcs().iter().map(|&(tail, head, value)| (timetable.oriented((tail, head)), value));
    let useful: Vec<_> = arcs.filter(|&((tail, head), _)| leads_to(timetable, tail, head, targets)).collect();
    let backwards = useful.iter().map(|&((tail, head), value)| (head, tail, value));
    let set: VertexSet =
        Closure::towards(DEPOT, flow.vertex_count(), backwards).best_with(targets).into_iter().collect();
    let entering = useful.iter().filter(|&&((tail, head), _)| !set.contains(tail) && set.contains(head));
    let violation = targets.len() as f64 - entering.map(|arc| arc.1).sum::<f64>();
    TargetSet { timetable, targets: targets.to_vec(), set, violation }
}
