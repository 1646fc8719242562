//! Separation of the cuts that count visits: strengthened capacity and lifted k-path.
//!
//! A set grows from each customer by the one that brings in the least value of new routes.

use std::collections::BTreeSet;

use super::timetable::Timetable;
use super::{Support, VisitCut};
use crate::model::{Instance, VertexSet};

/// Each cut costs a bit in every label, so smaller violations do not pay.
const LEAST_VIOLATION: f64 = 0.02;
/// Exact tests of time in one call: each may take a millisecond where windows are wide.
const MOST_TESTS: usize = 300;

/// Up to `most` violated cuts whose right-hand side is the vehicles that the set's demand needs.
pub(crate) fn separate_strengthened_capacity(
    instance: &Instance,
    support: &Support,
    most: usize,
) -> Vec<VisitCut> {
    separate(instance, support, most, |set, _| instance.vehicles_for(instance.load_of(set.iter().copied())))
}

/// The same where time alone makes the set need two vehicles, or three.
pub(crate) fn separate_lifted_paths(instance: &Instance, support: &Support, most: usize) -> Vec<VisitCut> {
    let (timetable, mut tests) = (Timetable::new(instance), 0..MOST_TESTS);
    separate(instance, support, most, |set, visits| {
        let is_hopeful = set.len() <= Timetable::LARGEST_SET
            && visits < 3.0 - LEAST_VIOLATION
            && !timetable.is_plainly_served(set);
        if is_hopeful && visits < 2.0 - LEAST_VIOLATION && tests.next().is_some() {
            1 + i64::from(timetable.finishes(set).is_some_and(|finishes| finishes.is_empty()))
        } else if is_hopeful && set.len() <= Timetable::LARGEST_FOR_THREE && tests.next().is_some() {
            1 + 2 * i64::from(timetable.needs_three(set))
        } else {
            1
        }
    })
}

/// `vehicles` gives no more than a set needs; it is also told the value of the routes that visit it.
fn separate(
    instance: &Instance,
    support: &Support,
    most: usize,
    mut vehicles: impl FnMut(&[usize], f64) -> i64,
) -> Vec<VisitCut> {
    let routes: Vec<VertexSet> = support.iter().map(|(_, route)| route.iter().copied().collect()).collect();
    let mut all_gains = vec![0.0; instance.vertex_count()];
    for ((value, _), route) in support.iter().zip(&routes) {
        route.iter().for_each(|customer| all_gains[customer] += value);
    }
    let (mut found, mut seen) = (Vec::new(), BTreeSet::new());
    for seed in instance.customers() {
        let (mut gains, mut waiting) = (all_gains.clone(), (0..routes.len()).collect::<Vec<_>>());
        let (mut set, mut outside, mut visits) = (Vec::new(), instance.customers().collect::<Vec<_>>(), 0.0);
        let (mut next, mut needed) = (Some(seed - 1), 1);
        while let Some(customer) = next.map(|position| outside.swap_remove(position)) {
            set.push(customer);
            for route in waiting.extract_if(.., |route| routes[*route].contains(customer)) {
                visits += support[route].0;
                routes[route].iter().for_each(|other| gains[other] -= support[route].0);
            }
            let members: VertexSet = set.iter().copied().collect();
            if !seen.insert(members.clone()) {
                break;
            }
            let at_least = vehicles(&set, visits);
            if at_least > needed && at_least as f64 - visits > LEAST_VIOLATION {
                needed = at_least;
                found.push((
                    (at_least as f64 - visits) / (set.len() as f64).sqrt(),
                    VisitCut { set: members, at_least },
                ));
            }
            let price = |position: usize| {
                gains[outside[position]]
                    - 0.1 * instance.demand(outside[position]) as f64 / instance.capacity() as f64
            };
            next = (0..outside.len()).min_by(|&a, &b| price(a).total_cmp(&price(b)));
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.into_iter().take(most).map(|(_, cut)| cut).collect()
}
