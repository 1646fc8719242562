//! The test behind a 2-path cut: a set that is entered only once is served by one unbroken path.

use std::collections::BTreeMap;

use crate::model::{DEPOT, Instance, Time, VertexSet};

/// The most partial paths of one length before the test gives up.
const MOST_STATES: usize = 1_000_000;

/// Whether the windows are shown to rule out every path through exactly the customers of `set`.
pub(super) fn is_ruled_out(instance: &Instance, set: &VertexSet) -> bool {
    let members: Vec<usize> = set.iter().collect();
    if !instance.is_timed() || members.is_empty() || members.len() > 64 {
        return false;
    }
    let start = |vertex, arrival: Time| {
        let window = instance.window(vertex);
        Some(arrival.max(window.opens)).filter(|&start| start <= window.closes)
    };
    // Other customers may come before and after the path, and may be a shortcut.
    let depot = instance.window(DEPOT);
    let earliest = least_times(instance, depot.opens, |time, tail, head| {
        start(head, time + instance.duration(tail, head))
    });
    let negated_latest = least_times(instance, -depot.closes, |time, head, tail| {
        Some((time + instance.duration(tail, head)).max(-instance.window(tail).closes))
    });
    // The earliest start at the last customer, for each set of members visited and each last one.
    let mut paths: BTreeMap<(u64, usize), Time> = BTreeMap::new();
    paths.extend(
        members.iter().enumerate().filter_map(|(bit, &first)| Some(((1 << bit, first), earliest[first]?))),
    );
    for _ in 1..members.len() {
        for ((visited, last), time) in std::mem::take(&mut paths) {
            for (bit, &next) in members.iter().enumerate().filter(|&(bit, _)| visited >> bit & 1 == 0) {
                if let Some(time) = start(next, time + instance.duration(last, next)) {
                    let best = paths.entry((visited | 1 << bit, next)).or_insert(time);
                    *best = time.min(*best);
                }
            }
            if paths.len() > MOST_STATES {
                return false;
            }
        }
    }
    paths.iter().all(|(&(_, last), &time)| negated_latest[last].is_none_or(|latest| time > -latest))
}

/// Dijkstra's algorithm from the depot, where `step` gives the time after going on to a customer.
fn least_times(
    instance: &Instance,
    at_depot: Time,
    step: impl Fn(Time, usize, usize) -> Option<Time>,
) -> Vec<Option<Time>> {
    let mut times = vec![None; instance.vertex_count()];
    let mut open: Vec<usize> = instance.customers().collect();
    let mut nearest = Some((at_depot, DEPOT));
    while let Some((time, vertex)) = nearest {
        open.retain(|&other| other != vertex);
        for &next in &open {
            times[next] = times[next].into_iter().chain(step(time, vertex, next)).min();
        }
        nearest = open.iter().filter_map(|&other| Some((times[other]?, other))).min();
    }
    times
}
