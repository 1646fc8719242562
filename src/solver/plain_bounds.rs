//! Bounds on the cost of a solution that need no linear program.

use crate::model::{Cost, DEPOT, Instance};

/// The fewest routes that the fleet and the total demand allow.
pub(super) fn fewest_routes(instance: &Instance) -> usize {
    let needed = instance.vehicles_for(instance.load_of(instance.customers())) as usize;
    needed.max(*instance.route_counts().start())
}

/// No solution costs more: each customer is entered once and left for the depot at most once.
pub(super) fn upper(instance: &Instance) -> Cost {
    let dearest_entry = |head| (0..instance.vertex_count()).map(|tail| instance.distance(tail, head)).max();
    instance.customers().map(|head| dearest_entry(head).unwrap_or(0) + instance.distance(head, DEPOT)).sum()
}

/// No solution costs less: each customer is entered once, and the depot once by each route.
pub(super) fn lower(instance: &Instance) -> Cost {
    let cheapest_entry = |head| {
        let tails = (0..instance.vertex_count()).filter(|&tail| tail != head);
        tails.map(|tail| instance.distance(tail, head)).min().unwrap_or(0)
    };
    let mut returns: Vec<Cost> = instance.customers().map(|tail| instance.distance(tail, DEPOT)).collect();
    returns.sort_unstable();
    instance.customers().map(cheapest_entry).sum::<Cost>()
        + returns.iter().take(fewest_routes(instance)).sum::<Cost>()
}

/// No solution costs less: a route is as long as the shortest round trip to any of its customers,
/// and so at least their mean weighted by demand (Haimovich and Rinnooy Kan 1985). Gives the
/// numerator; the capacity is the denominator.
pub(super) fn radial(instance: &Instance) -> i128 {
    let outward = instance.least_labels(0, |tail, length, head| Some(length + instance.distance(tail, head)));
    let homeward =
        instance.least_labels(0, |head, length, tail| Some(length + instance.distance(tail, head)));
    let share = |customer: usize| {
        i128::from(instance.demand(customer)) * i128::from(outward[customer] + homeward[customer])
    };
    instance.customers().map(share).sum()
}
