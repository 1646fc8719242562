//! A proven bound from any duals, and the reduced costs that go with it.
//!
//! The duals are rounded to fixed point with the right signs, and the rest is exact. The rows'
//! value plus each negative reduced cost times its edge's limit bounds every solution of the node,
//! whether or not the edge is in the core and however wrong the LP solver was.

use super::commodity::net_inflows;
use super::core_graph::{ends, limit};
use super::program::Program;
use crate::model::{Cost, DEPOT};
use crate::solver::node::ACCURACY;

/// Fixed-point units in one cost unit.
pub(super) const SCALE: i64 = 1 << 32;
/// Duals are scaled down to this many units, far above any cost, so that no sum below overflows. Those that
/// prove a node infeasible keep their proportions, and so still prove it.
const LARGEST_DUAL: f64 = (1u128 << 96) as f64;
/// An edge enters the core if its reduced cost is below minus this, in units of the LP's objective.
const ENTRY_THRESHOLD: f64 = 1e-6;

pub(super) struct Prices {
    /// In fixed point, like the reduced costs.
    pub bound: i128,
    /// One for each edge of the graph.
    pub reduced_costs: Vec<i128>,
}

impl Prices {
    pub fn new(program: &Program) -> Self {
        let (instance, graph) = (program.instance, &program.graph);
        let largest = program.lp.duals.iter().fold(0.0, |largest, dual| dual.abs().max(largest));
        let factor = (program.cost_unit * SCALE as f64).min((LARGEST_DUAL / largest).log2().floor().exp2());
        let dual = |row: usize, divisor: f64| (program.lp.duals[row] * factor / divisor).round() as i128;
        let mut potentials: Vec<i128> =
            (0..instance.vertex_count()).map(|vertex| dual(vertex, 1.0)).collect();
        let counts = instance.envelope().route_counts();
        let routes = if potentials[DEPOT] > 0 { *counts.start() } else { *counts.end() };
        let mut bound = 2 * (potentials[DEPOT] * routes as i128 + potentials[1..].iter().sum::<i128>());

        let mut reduced_costs = vec![0; graph.edges.len()];
        for (row, line) in (program.first_line()..).zip(&program.lines) {
            let price = dual(row, line.statement.divisor);
            if price > 0 {
                bound += price * i128::from(line.statement.at_least);
                potentials
                    .iter_mut()
                    .zip(&line.statement.shift)
                    .for_each(|(sum, &shift)| *sum += price * i128::from(shift));
                line.constraint
                    .for_each(graph, |index, weight| reduced_costs[index] -= price * i128::from(2 * weight));
            }
        }
        if let Some(loads) = &program.loads {
            let mut prices = vec![0; instance.vertex_count()];
            for customer in instance.customers() {
                prices[customer] = dual(program.flow_row(customer), loads.capacity as f64);
                bound += prices[customer] * i128::from(2 * loads.demand[customer]);
            }
            for (reduced, &edge) in reduced_costs.iter_mut().zip(&graph.edges) {
                let earned = |side| {
                    net_inflows(loads, edge, side)
                        .iter()
                        .map(|&(end, net)| prices[end] * i128::from(net))
                        .sum::<i128>()
                };
                *reduced -= earned(0).max(earned(1));
            }
        }
        for (reduced, &edge) in reduced_costs.iter_mut().zip(&graph.edges) {
            let (i, j) = ends(edge);
            *reduced += i128::from(instance.envelope().distance(i, j)) * i128::from(SCALE)
                - potentials[i]
                - potentials[j];
            bound = bound.saturating_add(i128::from(limit(edge)) * (*reduced).min(0));
        }
        Self { bound, reduced_costs }
    }

    /// The indices of up to `count` edges outside the core that could lower the LP's value.
    pub fn entering(&self, program: &Program, count: usize) -> Vec<usize> {
        let threshold = -((ENTRY_THRESHOLD * program.cost_unit).min(2.0 * ACCURACY) * SCALE as f64) as i128;
        let mut indices = self.cheapest(count, |index| {
            self.reduced_costs[index] < threshold && program.graph.position[index].is_none()
        });
        indices.sort_unstable();
        indices
    }

    /// The indices of the `count` edges of least reduced cost among those that are `eligible`.
    pub fn cheapest(&self, count: usize, eligible: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut indices: Vec<usize> =
            (0..self.reduced_costs.len()).filter(|&index| eligible(index)).collect();
        if indices.len() > count {
            indices.select_nth_unstable_by_key(count, |&index| (self.reduced_costs[index], index));
            indices.truncate(count);
        }
        indices
    }

    /// Whether a solution that costs less than `ceiling` may use the edge with this index.
    pub fn admits(&self, index: usize, ceiling: Cost) -> bool {
        self.bound.saturating_add(self.reduced_costs[index].max(0))
            <= i128::from(ceiling - 1) * i128::from(SCALE)
    }
}
