//! The branching rules of a mixed fleet: on the vehicles of a type, and on which type serves a customer.
//!
//! Once the flows on the arcs are whole and each customer has one type, the master's solution is integer.

use super::candidates::{Candidate, Measure};
use crate::cuts::ArcSet;
use crate::model::{DEPOT, Instance, VertexSet};
use crate::solver::partitioning::master::WeightedRoute;

/// The routes of each vehicle type, and of all those from some capacity up.
pub(super) fn mix_rule(instance: &Instance, solution: &[WeightedRoute]) -> Vec<Candidate> {
    if instance.rich().is_none() {
        return Vec::new();
    }
    let (kinds, capacity) = (0..instance.type_count(), |kind: usize| instance.vehicle_graph(kind).capacity());
    let no_smaller = |least| kinds.clone().filter(|&kind| capacity(kind) >= capacity(least)).collect();
    let mut sets: Vec<VertexSet> =
        kinds.clone().flat_map(|kind| [[kind].into_iter().collect(), no_smaller(kind)]).collect();
    sets.sort_unstable();
    sets.dedup();
    let candidate = |types: VertexSet| {
        let own = solution.iter().filter(|column| types.contains(column.route.vehicle_type));
        Candidate {
            value: own.map(|column| column.value).sum(),
            measure: Measure::Routes(types),
            weight: 1.0,
        }
    };
    sets.into_iter().map(candidate).collect()
}

/// For each vertex, how much each type serves it.
fn shares(instance: &Instance, solution: &[WeightedRoute]) -> Vec<Vec<f64>> {
    let mut shares = vec![vec![0.0; instance.vehicle_graphs().len()]; instance.vertex_count()];
    for WeightedRoute { value, route } in solution {
        route.customers.iter().for_each(|&customer| shares[customer][route.vehicle_type] += value);
    }
    shares
}

fn greatest(shares: &[f64]) -> usize {
    (0..shares.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(0)
}

fn all_but(instance: &Instance, vehicle_type: usize) -> VertexSet {
    (0..instance.vehicle_graphs().len()).filter(|&kind| kind != vehicle_type).collect()
}

/// Each customer of several types with the one that serves most of it. Far customers move the bound most.
pub(super) fn assignment_rule(instance: &Instance, solution: &[WeightedRoute]) -> Vec<Candidate> {
    let candidate = |(customer, shares): (usize, Vec<f64>)| {
        let most = greatest(&shares);
        (shares.iter().filter(|&&share| share > 0.0).count() > 1).then(|| Candidate {
            measure: Measure::Visits {
                customer,
                types: [most].into_iter().collect(),
                others: all_but(instance, most),
            },
            value: shares[most],
            weight: 1.0 + instance.envelope().distance(DEPOT, customer) as f64,
        })
    };
    shares(instance, solution).into_iter().enumerate().filter_map(candidate).collect()
}

/// For each vertex, the type that serves most of it.
pub(super) fn types_of_customers(instance: &Instance, solution: &[WeightedRoute]) -> Vec<usize> {
    shares(instance, solution).iter().map(|shares| greatest(shares)).collect()
}

/// The arcs by which another type than that in `types` would visit each customer.
pub(super) fn other_types(instance: &Instance, types: &[usize]) -> impl Iterator<Item = ArcSet> {
    let customers = instance.customers().filter(|_| instance.vehicle_graphs().len() > 1);
    customers.map(|customer| ArcSet::at_vertex(all_but(instance, types[customer]), customer))
}
