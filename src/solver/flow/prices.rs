//! A proven bound from any duals, and the reduced costs that go with it.
//!
//! The duals are rounded to fixed point with the right signs, and the rest is exact. The rows'
//! value plus each negative reduced cost times its edge's limit bounds every solution of the node,
//! whether or not the edge is in the core and however wrong the LP solver was.

use super::commodity::net_inflows;
use super::core_graph::{ends, limit};
use super::program::Program;
use crate::model::{Cost, DEPOT, least_cost};
use crate::solver::node::ACCURACY;

/// The most fixed-point units in one cost unit.
const FINEST_SCALE: f64 = (1u64 << 32) as f64;
/// Duals are scaled down to this many units, far above any cost, so that no sum below overflows. Those that
/// prove a node infeasible keep their proportions, and so still prove it.
const LARGEST_DUAL: f64 = (1u128 << 96) as f64;
/// The checker of a proof adds up the dearest arc and the dual of each vertex, and allows the sum this many units.
const LARGEST_CHECKED_SUM: f64 = (1u64 << 59) as f64;
/// What a vertex adds to that sum is at most this many times the greatest dual of a degree, plus the duals of all the rows.
const DUALS_PER_VERTEX: f64 = 32.0;
/// With a proof, no solution may cost more. The checker's limit would leave the duals too few digits.
pub(super) const PROVABLE_COST: Cost = 1 << 32;
/// An edge enters the core if its reduced cost is below minus this, in units of the LP's objective.
const ENTRY_THRESHOLD: f64 = 1e-6;

pub(super) struct Prices {
    /// The fixed-point units in one cost unit. All the rest are in those.
    pub scale: i64,
    pub bound: i128,
    /// The duals of the degree equations, and those of the constraints as their own rows state them.
    pub potentials: Vec<i128>,
    pub lines: Vec<i128>,
    /// One for each edge of the graph.
    pub reduced_costs: Vec<i128>,
}

impl Prices {
    pub fn new(program: &Program, is_for_proof: bool) -> Self {
        let (instance, graph) = (program.instance, &program.graph);
        let (scale, factor) = if is_for_proof { checkable_units(program) } else { finest_units(program) };
        let dual = |row: usize, divisor: f64| (program.lp.duals[row] * factor / divisor).round() as i128;
        let mut potentials: Vec<i128> =
            (0..instance.vertex_count()).map(|vertex| dual(vertex, 1.0)).collect();
        let counts = instance.envelope().route_counts();
        let routes = if potentials[DEPOT] > 0 { *counts.start() } else { *counts.end() };
        let mut bound = 2 * (potentials[DEPOT] * routes as i128 + potentials[1..].iter().sum::<i128>());

        let (mut reduced_costs, mut lines) = (vec![0; graph.edges.len()], Vec::new());
        for (row, line) in (program.first_line()..).zip(&program.lines) {
            let price = dual(row, line.statement.divisor);
            lines.push(2 * price.max(0));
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
            *reduced += i128::from(instance.envelope().distance(i, j)) * i128::from(scale)
                - potentials[i]
                - potentials[j];
            bound = bound.saturating_add(i128::from(limit(edge)) * (*reduced).min(0));
        }
        Self { scale, bound, potentials, lines, reduced_costs }
    }

    /// The bound, as the least whole cost that it allows.
    pub fn rounded_up(&self) -> Cost {
        least_cost(self.bound, self.scale.into())
    }

    /// The indices of up to `count` edges outside the core that could lower the LP's value.
    pub fn entering(&self, program: &Program, count: usize) -> Vec<usize> {
        let threshold =
            -((ENTRY_THRESHOLD * program.cost_unit).min(2.0 * ACCURACY) * self.scale as f64) as i128;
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
            <= i128::from(ceiling - 1) * i128::from(self.scale)
    }
}

/// The fixed-point units in one cost unit, and in one unit of the LP's duals.
fn finest_units(program: &Program) -> (i64, f64) {
    let largest = program.lp.duals.iter().fold(0.0, |largest, dual| dual.abs().max(largest));
    (FINEST_SCALE as i64, (program.cost_unit * FINEST_SCALE).min(power_within(LARGEST_DUAL / largest)))
}

/// The same, but so coarse that the checker can take the duals.
fn checkable_units(program: &Program) -> (i64, f64) {
    let (degrees, lines) = program.lp.duals.split_at(program.first_line());
    let duals = degrees.iter().fold(0.0, |largest, dual| dual.abs().max(largest))
        + lines.iter().map(|dual| dual.abs()).sum::<f64>();
    let sum = DUALS_PER_VERTEX * degrees.len() as f64 * duals + PROVABLE_COST as f64 / program.cost_unit;
    let factor = (program.cost_unit * FINEST_SCALE).min(power_within(LARGEST_CHECKED_SUM / sum));
    ((factor / program.cost_unit).max(1.0) as i64, factor)
}

/// The greatest power of two that is not above `limit`.
fn power_within(limit: f64) -> f64 {
    limit.log2().floor().exp2()
}
