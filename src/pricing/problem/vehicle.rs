//! What stays the same in all the pricing problems of one vehicle type.

use super::main_resource::MainResource;
use super::pricing_problem::{CapacityRule, CycleRule, PricingProblem};
use super::reduced_graph::ReducedGraph;
use super::secondary::{Carried, Secondary};
use crate::model::{DEPOT, Instance, VehicleGraph};
use crate::pricing::parameters::{Options, Parameters};
use crate::simd::Simd;

pub(crate) struct Vehicle<'a> {
    pub graph: &'a VehicleGraph,
    pub vehicle_type: usize,
    pub resource: MainResource,
    pub secondary: Secondary,
    /// Whether its routes visit their customers in ascending order only.
    pub is_ordered: bool,
    pub options: Options,
    pub parameters: Parameters,
    pub simd: Simd,
}

impl<'a> Vehicle<'a> {
    pub fn new(
        instance: &'a Instance,
        vehicle_type: usize,
        options: Options,
        parameters: Parameters,
    ) -> Self {
        let graph = instance.vehicle_graph(vehicle_type);
        let resource = MainResource::new(graph, options.long_walks);
        let secondary = Secondary::new(graph, &resource);
        let is_ordered = options.one_order && is_indifferent_to_order(graph);
        Self {
            graph,
            vehicle_type,
            resource,
            secondary,
            is_ordered,
            options,
            parameters,
            simd: Simd::widest(),
        }
    }

    /// The problem on the whole graph.
    pub fn whole_problem(&self, cycles: CycleRule, capacity: CapacityRule) -> PricingProblem {
        let first = Some(self.graph.first_load()).filter(|_| capacity != CapacityRule::Ignored);
        let further = self.graph.limits().iter().flat_map(|limit| limit.resource.capacities());
        PricingProblem {
            graph: ReducedGraph::whole(
                self.graph,
                &self.resource,
                &first.iter().chain(further).collect::<Vec<_>>(),
            ),
            cycles,
            with_capacity: capacity == CapacityRule::Enforced || !self.secondary.can_defer(),
            elementary: None,
            earlier_duals: Vec::new(),
        }
    }

    /// Whether `route` is one of the routes of `problem`.
    pub fn allows(&self, problem: &PricingProblem, route: &[usize]) -> bool {
        // Without labels there is no clock, so a resource that reads it has a test of its own.
        let is_within = |own: &Carried| own.reads_clock || own.resource.excess(route).is_none();
        !route.is_empty()
            && problem.graph.allows(&self.resource, route)
            && self.secondary.followed(problem.with_capacity).all(is_within)
            && self.graph.keeps_shift(route)
            && problem.allows_cycles_of(route)
    }
}

/// Whether every order of a route's customers is feasible if one is, and costs the same, as for a truck at a flat rate.
/// All those orders would tie in labeling and in branching.
fn is_indifferent_to_order(graph: &VehicleGraph) -> bool {
    let served = graph.served_customers();
    let [first, second, ..] = served[..] else { return false };
    let is_like = |arc: (usize, usize), model: (usize, usize)| {
        graph.allows_arc(arc.0, arc.1) && graph.distances()[arc] == graph.distances()[model]
    };
    let has_like_arcs = |&tail: &usize| {
        is_like((DEPOT, tail), (DEPOT, first))
            && is_like((tail, DEPOT), (first, DEPOT))
            && served.iter().all(|&head| head == tail || is_like((tail, head), (first, second)))
    };
    graph.is_feasible_in_any_order() && served.iter().all(has_like_arcs)
}
