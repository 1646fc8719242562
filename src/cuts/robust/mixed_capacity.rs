//! Rounded capacity cuts on the mix of a fleet whose vehicles differ in size (Yaman 2006).
//!
//! The routes carry all the demand: Σₖ Qₖ · routesₖ ≥ q, over the types k. Counted in any *unit* u and rounded up,
//! that is Σₖ ⌈Qₖ / u⌉ · routesₖ ≥ ⌈q / u⌉. An optional customer's demand does not count.
//!
//! Where fixed costs grow with the capacity, a fractional solution pays for no empty room, and a real fleet must.
//! The same cuts on subsets of the customers hold too, but did not shorten the solves of Golden's instances.

use crate::cuts::row::{ArcSet, Cut, CutFamily, EdgeCut, Row};
use crate::model::{DEPOT, Instance, Load, divide_up};

/// The units are the capacities divided by up to this.
const MAX_DIVISOR: Load = 2;
/// A unit is dropped if the largest vehicle has more of them: it would round too little to matter.
const MAX_WEIGHT: Load = 24;

/// One cut for each unit that is worth trying; none if all vehicles have one size.
pub(crate) fn mixed_capacity_cuts(instance: &Instance) -> Vec<Cut> {
    let capacities: Vec<Load> =
        instance.vehicle_graphs()[..instance.type_count()].iter().map(|vehicle| vehicle.capacity()).collect();
    let largest = capacities.iter().copied().fold(1, Load::max);
    if capacities.iter().all(|&capacity| capacity == largest) {
        return Vec::new();
    }
    let mut units: Vec<Load> = capacities
        .iter()
        .flat_map(|&capacity| (1..=MAX_DIVISOR).map(move |by| divide_up(capacity, by)))
        .collect();
    units.retain(|&unit| (2..=MAX_WEIGHT).contains(&divide_up(largest, unit)));
    units.sort_unstable();
    units.dedup();
    let demand = instance.load_of(instance.required_customers());
    let cut = |unit: Load| {
        let term = |(kind, &capacity)| {
            (divide_up(capacity, unit), ArcSet::at_vertex([kind].into_iter().collect(), DEPOT))
        };
        // A route has two arcs at the depot.
        let row = EdgeCut {
            terms: capacities.iter().enumerate().map(term).collect(),
            at_least: 2 * divide_up(demand, unit),
        };
        Cut { family: CutFamily::RoundedCapacity, row: Row::Edge(row) }
    };
    units.into_iter().map(cut).collect()
}

impl EdgeCut {
    /// The weight of each type, if it has the form of these cuts.
    pub fn as_mixed_capacity(&self) -> Option<Vec<i64>> {
        let weight = |(kind, (weight, arcs)): (usize, &(i64, ArcSet))| {
            (*weight > 0 && *arcs == ArcSet::at_vertex([kind].into_iter().collect(), DEPOT))
                .then_some(*weight)
        };
        self.terms.iter().enumerate().map(weight).collect()
    }
}
