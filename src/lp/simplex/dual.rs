//! The dual simplex method: it keeps the reduced costs from going negative, and lets variables that
//! are out of bounds leave.

use super::{Blocking, Candidate, DenseSimplex, MIN_PIVOT, PhaseEnd, RATIO_SLACK, jitter, largest_pivot};
use crate::lp::inverse::ByProduct;
use crate::lp::vector::Vector;

/// A variable's perturbation grows by the phase's own for each so much of its cost, so that it still
/// breaks ties among large costs.
const COST_PER_PERTURBATION: f64 = 10.0;
/// It grows no further beyond this cost, as it would then hide real differences.
const MAX_PERTURBED_COST: f64 = 1e3;
/// Keeps a steepest-edge weight positive where rounding errors in its update would not.
const MIN_WEIGHT: f64 = 1e-6;
/// The ratio test has more slack in reduced costs than in values, as their tolerance is wider too.
const DUAL_RATIO_SLACK: f64 = 10.0 * RATIO_SLACK;

impl DenseSimplex<'_> {
    pub(super) fn dual_phase(&mut self, perturbation: f64, last_pivot: u64) -> PhaseEnd {
        for candidate in &mut self.candidates {
            let size = 1.0
                + self.program.variables[candidate.variable].cost.abs().min(MAX_PERTURBED_COST)
                    / COST_PER_PERTURBATION;
            candidate.slope = candidate.slope.max(0.0) + perturbation * size * jitter(candidate.variable);
        }
        self.program.variables.iter_mut().for_each(|variable| variable.weight = 0.0);
        let mut weights = self.inverse.squared_lengths(self.workers);
        let mut product = self.inverse.vector();
        while self.pivots < last_pivot {
            let Some(position) = self.steepest_position(&weights) else { break };
            let infeasibility = self.infeasibility(position);
            self.inverse.row(position, &mut self.row, self.workers);
            let Some(choice) = self.dual_ratio(infeasibility.signum()) else { return PhaseEnd::Ray };
            let entering = self.candidates.remove(choice);
            let leaving = self.inverse.basic[position];
            self.inverse.solve(self.program.entries(entering.variable), &mut self.column, self.workers);
            let pivot = self.column[position];
            let dual_step = entering.slope / entering.rate;
            self.candidates
                .iter_mut()
                .for_each(|other| other.slope = (other.slope - dual_step * other.rate).max(0.0));
            self.advance(infeasibility / pivot);
            let weight: f64 = self.row.iter().map(|[entry, _]| entry * entry).sum();
            self.inverse.pivot(
                position,
                entering.variable,
                &mut self.column,
                &mut self.row,
                ByProduct::Forward(&mut product),
                self.workers,
            );
            for other in 0..self.program.rows {
                let ratio = self.column[other] / pivot;
                weights[other] =
                    (weights[other] + ratio * (ratio * weight - 2.0 * product[other])).max(MIN_WEIGHT);
            }
            weights[position] = weight / (pivot * pivot);
            let leaving = Candidate {
                variable: leaving,
                direction: -infeasibility.signum(),
                slope: dual_step,
                rate: 0.0,
            };
            self.exchange(position, entering, (infeasibility / pivot).abs(), leaving);
            self.pivots += 1;
            if self.must_stop() {
                return PhaseEnd::Stopped;
            }
        }
        PhaseEnd::Done
    }

    /// The position that is furthest out of bounds for its weight, if any is out.
    fn steepest_position(&self, weights: &Vector) -> Option<usize> {
        let (mut best, mut steepest) = (None, 0.0);
        for position in 0..self.program.rows {
            let square = self.infeasibility(position).powi(2);
            if square > steepest * weights[position] {
                (best, steepest) = (Some(position), square / weights[position]);
            }
        }
        best
    }

    /// The candidate that limits the move of the duals along `row`, whose value is out on `side`.
    fn dual_ratio(&mut self, side: f64) -> Option<usize> {
        let row: Vec<[f64; 1]> = self.row.iter().map(|[entry, _]| [side * entry]).collect();
        let (mut blocking, mut longest) = (Vec::new(), f64::INFINITY);
        for (choice, ([rate], candidate)) in
            self.products(self.candidate_variables(), &row).into_iter().zip(&mut self.candidates).enumerate()
        {
            candidate.rate = candidate.direction * rate;
            if (candidate.rate > MIN_PIVOT) & (candidate.slope <= longest * candidate.rate) {
                longest = longest.min((candidate.slope + DUAL_RATIO_SLACK) / candidate.rate);
                blocking.push(Blocking {
                    index: choice,
                    step: candidate.slope / candidate.rate,
                    pivot: candidate.rate,
                });
            }
        }
        largest_pivot(blocking, longest).map(|blocking| blocking.index)
    }
}
