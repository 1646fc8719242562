//! How many vehicles a set of customers needs: the tests behind the capacity and path cuts.
//!
//! The exact one lists the parts of the set that one vehicle can serve, and tries to make the whole of them.
//! Whatever is outside the set is relaxed, so the test errs only towards "they could".

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{DEPOT, Instance, Time, VertexSet};

/// The most partial paths before the test gives up: wider windows against its memory.
const MOST_STATES: usize = 2_000_000;
/// The most pairs of parts that it tries to put together.
const MOST_UNIONS: usize = 200_000_000;

/// What a cut counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Counted {
    /// The unbroken stretches of routes within the set.
    Entries,
    /// The routes that visit the set, each of which may leave it and come back.
    Routes,
}

/// The vehicles that these customers need for their total demand, or because no two that fill over
/// half a vehicle can share one.
pub(super) fn for_load(instance: &Instance, customers: impl Iterator<Item = usize> + Clone) -> i64 {
    let bulky = customers.clone().filter(|&customer| 2 * instance.demand(customer) > instance.capacity());
    let by_demand =
        customers.clone().next().map_or(0, |_| instance.vehicles_for(instance.load_of(customers)));
    by_demand.max(bulky.count() as i64)
}

/// Whether `count` of what is `counted` might serve all of `set`; `None` if that is too much work.
pub(super) fn might_serve(
    instance: &Instance,
    set: &VertexSet,
    counted: Counted,
    count: i128,
) -> Option<bool> {
    let members: Vec<usize> = set.iter().collect();
    let whole = 1u64.checked_shl(members.len() as u32)? - 1;
    let count = count.min(members.len() as i128);
    let parts = servable_parts(instance, &members, counted, count == 1)?;
    let (mut served, mut unions) = (BTreeSet::from([0]), 0);
    for _ in 1..count {
        unions += served.len() * parts.len();
        if unions > MOST_UNIONS || served.len() > MOST_STATES {
            return None;
        }
        // Some vehicle serves the first customer that is left, so let it be the next.
        let with_one_more = |&done: &u64| {
            let first_left = !done & (done + 1);
            parts
                .iter()
                .filter(move |&part| part & done == 0 && part & first_left != 0)
                .map(move |part| part | done)
        };
        served.extend(served.iter().flat_map(with_one_more).collect::<Vec<_>>());
    }
    Some(served.iter().any(|&done| done == whole || count > 0 && parts.contains(&(whole ^ done))))
}

/// The subsets of `members`, as bit masks, that one vehicle might serve. With `alone`, a path is
/// dropped once it has passed the last moment for a member that it has yet to visit.
fn servable_parts(
    instance: &Instance,
    members: &[usize],
    counted: Counted,
    alone: bool,
) -> Option<BTreeSet<u64>> {
    let windows = reachable_windows(instance);
    let arrival = |time, tail, head| Some(time + instance.duration(tail, head));
    // Other customers may be a shortcut.
    let quickest: Vec<_> = members.iter().map(|&from| least_times(instance, from, 0, arrival)).collect();
    let start = |next: usize, arrival: Time| {
        let (earliest, latest) = windows[members[next]]?;
        Some(arrival.max(earliest)).filter(|&start| start <= latest)
    };
    let some_time_after = |last: usize, time, next: usize| start(next, time + quickest[last][members[next]]?);
    let outside = |visited: u64| (0..members.len()).filter(move |next| visited >> next & 1 == 0);

    // The earliest start at the last customer, for each part visited and each last customer.
    let mut paths: BTreeMap<(u64, usize), Time> =
        outside(0).filter_map(|first| Some(((1 << first, first), start(first, Time::MIN)?))).collect();
    let (mut parts, mut states) = (BTreeSet::new(), 0);
    while !paths.is_empty() {
        for ((visited, last), time) in std::mem::take(&mut paths) {
            let is_overloaded =
                instance.load_of(outside(!visited).map(|bit| members[bit])) > instance.capacity();
            if is_overloaded
                || alone && outside(visited).any(|next| some_time_after(last, time, next).is_none())
            {
                continue;
            }
            parts.insert(visited);
            for next in outside(visited) {
                let time = match counted {
                    Counted::Entries => start(next, time + instance.duration(members[last], members[next])),
                    Counted::Routes => some_time_after(last, time, next),
                };
                if let Some(time) = time {
                    let best = paths.entry((visited | 1 << next, next)).or_insert(time);
                    *best = time.min(*best);
                }
            }
            if states + paths.len() > MOST_STATES {
                return None;
            }
        }
        states += paths.len();
    }
    Some(parts)
}

/// The earliest and the latest start at each customer over all routes; `None` if no route serves it.
fn reachable_windows(instance: &Instance) -> Vec<Option<(Time, Time)>> {
    let depot = instance.window(DEPOT);
    let earliest = least_times(instance, DEPOT, depot.opens, |time, tail, head| {
        let window = instance.window(head);
        Some(window.opens.max(time + instance.duration(tail, head))).filter(|&start| start <= window.closes)
    });
    let negated_latest = least_times(instance, DEPOT, -depot.closes, |time, head, tail| {
        let start = instance.window(tail).closes.min(-time - instance.duration(tail, head));
        (start >= earliest[tail]?).then_some(-start)
    });
    earliest.iter().zip(negated_latest).map(|(&earliest, latest)| Some((earliest?, -latest?))).collect()
}

/// Dijkstra's algorithm over the customers, where `step` gives the time after going on to one.
fn least_times(
    instance: &Instance,
    source: usize,
    at_source: Time,
    step: impl Fn(Time, usize, usize) -> Option<Time>,
) -> Vec<Option<Time>> {
    let mut times = vec![None; instance.vertex_count()];
    let mut open: Vec<usize> = instance.customers().collect();
    let mut nearest = Some((at_source, source));
    while let Some((time, vertex)) = nearest {
        open.retain(|&other| other != vertex);
        for &next in &open {
            times[next] = times[next].into_iter().chain(step(time, vertex, next)).min();
        }
        nearest = open.iter().filter_map(|&other| Some((times[other]?, other))).min();
    }
    times
}
