//! Reachability cuts (Lysgaard 2006).
//!
//! Let no two customers of T fit one route, and let A be the arcs that can lie on a route before a
//! customer of T. Each of |T| routes then enters any S ⊇ T by an arc of A: x(δ⁻(S) ∩ A) ≥ |T|. The
//! same holds for the arcs after T. For a given T the best S is a minimum cut. Each customer starts
//! a set T, which takes its nearest conflicting customers one by one.

use super::closure::Closure;
use super::timetable::Timetable;
use super::{ArcFlow, EdgeCut};
use crate::model::{DEPOT, Instance, VertexSet};

/// The most customers in T: each more costs a maximum flow, and widens A.
const MOST_TARGETS: usize = 4;
/// These rows are dense, so a smaller violation is not worth one.
const WORTHWHILE: f64 = 0.02;

pub(super) fn separate(instance: &Instance, flow: &ArcFlow, most: usize) -> Vec<EdgeCut> {
    // Without windows a formulation may take a route and its reverse as one.
    if instance.data().windows.is_none() {
        return Vec::new();
    }
    let forward = Timetable::new(instance);
    let timetables = [forward.mirrored(), forward];
    let mut found = Vec::new();
    for first in instance.customers() {
        let targets = conflicting_with(&timetables[1], first);
        for timetable in &timetables {
            let tried =
                (1..=targets.len()).map(|count| (least_entered(timetable, flow, &targets[..count]), count));
            let best = tried.max_by(|a, b| a.0.0.total_cmp(&b.0.0)).filter(|best| best.0.0 > WORTHWHILE);
            found.extend(
                best.map(|((violation, set), count)| (violation, timetable, set, targets[..count].to_vec())),
            );
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let cut = |(_, timetable, set, targets): &(f64, &Timetable, VertexSet, Vec<usize>)| {
        let tails = (0..instance.vertex_count()).filter(|&tail| !set.contains(tail));
        let entering = tails.flat_map(|tail| set.iter().map(move |head| (tail, head)));
        let arcs = timetable.arc_set(entering.filter(|&arc| leads_to(timetable, arc, targets)));
        EdgeCut { terms: vec![(1, arcs)], at_least: targets.len() as i64 }
    };
    found.iter().take(2 * most).map(cut).collect()
}

fn conflicting_with(timetable: &Timetable, first: usize) -> Vec<usize> {
    let instance = timetable.instance;
    let precedes = |i, j| timetable.later(i, timetable.opens(i), j).is_some();
    let conflict = |i, j| i != j && !(instance.fits(&[i, j]) && (precedes(i, j) || precedes(j, i)));
    let mut targets = vec![first];
    while targets.len() < MOST_TARGETS {
        let others =
            instance.customers().filter(|&other| targets.iter().all(|&target| conflict(target, other)));
        let Some(nearest) = others.min_by_key(|&other| instance.distance(first, other)) else { break };
        targets.push(nearest);
    }
    targets
}

/// Whether a route can use this arc on its way from the depot to one of `targets`.
fn leads_to(timetable: &Timetable, (tail, head): (usize, usize), targets: &[usize]) -> bool {
    let Some(start) = timetable.next(tail, timetable.opens(tail), head) else { return false };
    let room = timetable.instance.capacity() - timetable.instance.load_of([tail, head]);
    let is_ahead =
        |target| timetable.instance.demand(target) <= room && timetable.later(head, start, target).is_some();
    head != DEPOT
        && room >= 0
        && targets.iter().any(|&target| target == head || (target != tail && is_ahead(target)))
}

/// The set around `targets` that the fewest useful arcs enter, after the violation of its cut.
fn least_entered(timetable: &Timetable, flow: &ArcFlow, targets: &[usize]) -> (f64, VertexSet) {
    let arcs = flow.arcs().iter().map(|&(tail, head, value)| (timetable.oriented((tail, head)), value));
    let useful: Vec<_> = arcs.filter(|&(arc, _)| leads_to(timetable, arc, targets)).collect();
    let backwards = useful.iter().map(|&((tail, head), value)| (head, tail, value));
    let set: VertexSet =
        Closure::towards(DEPOT, flow.vertex_count(), backwards).best_with(targets).into_iter().collect();
    let entering = useful.iter().filter(|&&((tail, head), _)| !set.contains(tail) && set.contains(head));
    (targets.len() as f64 - entering.map(|arc| arc.1).sum::<f64>(), set)
}
