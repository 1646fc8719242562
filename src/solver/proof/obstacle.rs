//! Farkas's proof for an instance that a glance shows to have no solution: duals under which the costs weigh
//! nothing, no route has a negative price, and the bound is positive.

use super::steps::NodeSteps;
use crate::cuts::{ArcSet, EdgeCut, Row};
use crate::frozen::{Log, Purpose, Weighing};
use crate::model::{Cost, DEPOT, Fleet, Instance, Load, Obstacle, VertexSet};

pub(crate) fn log_of_obstacle(instance: &Instance, obstacle: &Obstacle) -> Log {
    let mut customers = vec![0; instance.customer_count()];
    let rows = match obstacle.customer {
        // Only a type with no vehicles may have a route there, which pays for it at the depot.
        Some(customer) => {
            customers[customer - 1] = 2;
            let absent = (0..instance.type_count()).filter(|&kind| instance.count_of(kind) == Some(0));
            absent.map(|kind| (EdgeCut::at_most_routes([kind].into_iter().collect(), 0), 1)).collect()
        }
        None if instance.rich().is_some() => against_fleet(instance),
        // No number of routes is possible, which the checker sees by itself.
        None => Vec::new(),
    };
    let rows: Vec<(Row, i64)> = rows.into_iter().map(|(row, dual)| (Row::Edge(row), dual)).collect();
    let rows = rows.iter().map(|(row, dual)| (row, *dual)).collect();
    let (mut steps, mut log) = (NodeSteps::default(), Log::new(Vec::new()));
    steps.add(Purpose::Bound, Weighing { scale: 0, least: 0, customers, rows, bound: Cost::MAX }, None);
    log.add_steps(None, &steps.frozen());
    log
}

/// The rows and duals by which too many vehicles have to be used, or the largest cannot carry the demand.
fn against_fleet(instance: &Instance) -> Vec<(EdgeCut, i64)> {
    let (kinds, customers) = (0..instance.type_count(), instance.customer_count());
    let all = || kinds.clone().collect::<VertexSet>();
    let count = |kind| instance.count_of(kind).unwrap_or(customers).min(customers);
    let capacity = |kind| instance.vehicle_graph(kind).capacity();
    let mut most = kinds.clone().map(count).sum::<usize>().min(customers);
    match instance.fleet() {
        Fleet::Exactly(fewest) if fewest > most => {
            return vec![
                (EdgeCut::at_least_routes(all(), most + 1), 1),
                (EdgeCut::at_most_routes(all(), most), 1),
            ];
        }
        Fleet::Exactly(limit) | Fleet::AtMost(limit) => most = most.min(limit),
        Fleet::Unlimited => {}
    }
    let mut capacities: Vec<Load> =
        kinds.clone().flat_map(|kind| vec![capacity(kind); count(kind)]).collect();
    capacities.sort_unstable();
    // The capacity of the first vehicle that the limit leaves unused.
    let spare = capacities.iter().rev().nth(most).copied().unwrap_or(0);

    let alone = |kind| [kind].into_iter().collect::<VertexSet>();
    let terms = kinds.clone().map(|kind| (capacity(kind), ArcSet::at_vertex(alone(kind), DEPOT))).collect();
    let carried = EdgeCut { terms, at_least: 2 * instance.load_of(instance.required_customers()) };
    let mut rows = vec![(carried, 1), (EdgeCut::at_most_routes(all(), most), spare)];
    let larger = kinds.clone().filter(|&kind| capacity(kind) > spare);
    rows.extend(
        larger.map(|kind| (EdgeCut::at_most_routes(alone(kind), count(kind)), capacity(kind) - spare)),
    );
    rows
}
