//! What the numbers and the sizes of the vehicles say of the routes of each type.

use super::{EdgeRow, Set, has};
use crate::model::{DEPOT, Fleet, Instance};
use crate::verify::checked::{Int, Wide};

/// Whether it is a limit on the routes of some types, and the numbers of vehicles imply it.
pub(crate) fn implies(instance: &Instance, row: &EdgeRow) -> bool {
    let [(weight, arcs)] = &row.terms[..] else { return false };
    let Some((types, DEPOT)) = arcs.at_vertex() else { return false };
    let routes = if *weight < 0 { most_routes(instance, types) } else { fewest_routes(instance, types) };
    // Each route has two arcs at the depot.
    (routes * 2).0.saturating_mul((*weight).into()) >= row.at_least.into()
}

/// Whether it weighs the routes of each type, and the demand that must be served implies it. The weights of the
/// routes add up to that demand over the unit, rounded up.
pub(crate) fn demand_implies(instance: &Instance, row: &EdgeRow) -> bool {
    let demand = instance.load_of(instance.required_customers());
    weights_of(instance, row).is_some_and(|(_, unit)| Wide::from(demand).divide_up(unit) * 2 >= row.at_least)
}

/// If `row` weighs the routes of each type in turn: the weights, and the least unit such that no vehicle holds more
/// than the unit times its weight.
pub(crate) fn weights_of(instance: &Instance, row: &EdgeRow) -> Option<(Vec<i64>, Int)> {
    let (mut weights, mut unit) = (Vec::new(), Wide(1));
    for kind in 0..instance.type_count() {
        let (weight @ 1.., arcs) = row.terms.get(kind)? else { return None };
        arcs.at_vertex().filter(|&(types, vertex)| *types == [kind] && vertex == DEPOT)?;
        weights.push(*weight);
        unit = Wide::from(instance.vehicle_graph(kind).capacity()).divide_up(*weight).max(unit);
    }
    (row.terms.len() == weights.len()).then_some((weights, unit.narrow()))
}

fn most_routes(instance: &Instance, types: &Set) -> Wide {
    let mut most = vehicles(instance, |kind| has(types, kind));
    if let Fleet::AtMost(limit) | Fleet::Exactly(limit) = instance.fleet() {
        most = most.min(limit.into());
    }
    if instance.left_out_type().is_some_and(|kind| has(types, kind)) {
        most += instance.customers().filter_map(|customer| instance.penalty(customer)).count();
    }
    most.min(instance.customer_count().into())
}

fn fewest_routes(instance: &Instance, types: &Set) -> Wide {
    let Fleet::Exactly(count) = instance.fleet() else { return Wide(0) };
    (Wide::from(count) - vehicles(instance, |kind| !has(types, kind))).max(Wide(0))
}

/// Those of the chosen types. No solution has use for more of one type than there are customers.
fn vehicles(instance: &Instance, is_chosen: impl Fn(usize) -> bool) -> Wide {
    let count = |kind| instance.count_of(kind).unwrap_or(instance.customer_count());
    (0..instance.type_count()).filter(|&kind| is_chosen(kind)).map(count).sum::<Wide>()
}
