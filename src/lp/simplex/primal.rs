//! The primal simplex method: it keeps the values within their bounds, and lets variables of negative
//! reduced cost enter.

use super::{
    Blocking, Bounds, Candidate, DenseSimplex, MIN_PIVOT, PhaseEnd, RATIO_SLACK, jitter, largest_pivot,
};
use crate::lp::inverse::ByProduct;
use crate::lp::program::BasisStatus;

/// A perturbation keeps a value off its bounds by at most this fraction of the distance between them,
/// so that a narrow variable still has room to move.
const MAX_MARGIN: f64 = 0.25;

impl DenseSimplex<'_> {
    pub(super) fn primal_phase(&mut self, perturbation: f64, last_pivot: u64) -> PhaseEnd {
        for (position, &Bounds { lower, upper }) in self.bounds.iter().enumerate() {
            let margin =
                (perturbation * jitter(self.inverse.basic[position])).min((upper - lower) * MAX_MARGIN);
            self.values[position] = self.values[position].max(lower + margin).min(upper - margin);
        }
        while self.pivots < last_pivot {
            let Some(choice) = self.steepest_candidate() else { break };
            let entering = self.candidates[choice];
            self.inverse.solve(self.program.entries(entering.variable), &mut self.column, self.workers);
            let variable = self.program.variables[entering.variable];
            let limit = self
                .primal_ratio(entering.direction)
                .filter(|blocking| blocking.step < variable.upper - variable.lower);
            let step = limit.map_or(variable.upper - variable.lower, |blocking| blocking.step);
            if step.is_infinite() {
                return PhaseEnd::Ray;
            }
            self.advance(entering.direction * step);
            self.pivots += 1;
            match limit {
                Some(blocking) => self.primal_pivot(choice, blocking.index, step),
                None => {
                    let other_bound =
                        if entering.direction > 0.0 { BasisStatus::Upper } else { BasisStatus::Lower };
                    self.program.variables[entering.variable].status = other_bound;
                    self.candidates[choice] =
                        Candidate { direction: -entering.direction, slope: -entering.slope, ..entering };
                }
            }
            if self.must_stop() {
                return PhaseEnd::Stopped;
            }
        }
        PhaseEnd::Done
    }

    /// The candidate whose edge descends most steeply. A weight is computed when it is first needed.
    fn steepest_candidate(&mut self) -> Option<usize> {
        let (mut best, mut steepest) = (None, 0.0);
        for (choice, candidate) in self.candidates.iter().enumerate() {
            if candidate.slope < -self.dual_tolerance / 2.0 && candidate.slope * candidate.slope > steepest {
                if self.program.variables[candidate.variable].weight == 0.0 {
                    self.inverse.solve(
                        self.program.entries(candidate.variable),
                        &mut self.column,
                        self.workers,
                    );
                    self.program.variables[candidate.variable].weight = 1.0 + self.column.squared_length();
                }
                let merit =
                    candidate.slope * candidate.slope / self.program.variables[candidate.variable].weight;
                if merit > steepest {
                    (best, steepest) = (Some(choice), merit);
                }
            }
        }
        best
    }

    /// The position that limits a move along `column`, and the step.
    fn primal_ratio(&self, direction: f64) -> Option<Blocking> {
        let (mut blocking, mut longest) = (Vec::new(), f64::INFINITY);
        for (position, &Bounds { lower, upper }) in self.bounds.iter().enumerate() {
            let rate = direction * self.column[position];
            let value = self.values[position];
            let room = if rate > 0.0 { value - lower } else { upper - value }.max(0.0);
            let speed = rate.abs();
            if (speed > MIN_PIVOT) & (room <= longest * speed) & room.is_finite() {
                longest = longest.min((room + RATIO_SLACK) / speed);
                blocking.push(Blocking { index: position, step: room / speed, pivot: speed });
            }
        }
        largest_pivot(blocking, longest)
    }

    fn primal_pivot(&mut self, choice: usize, position: usize, step: f64) {
        let entering = self.candidates.remove(choice);
        let leaving = self.inverse.basic[position];
        let pivot = self.column[position];
        let weight = 1.0 + self.column.squared_length();
        self.inverse.row(position, &mut self.row, self.workers);
        self.inverse.pivot(
            position,
            entering.variable,
            &mut self.column,
            &mut self.row,
            ByProduct::Backward,
            self.workers,
        );
        let cost = entering.direction * entering.slope;
        for ([rate, product], candidate) in
            self.products(self.candidate_variables(), &self.row).into_iter().zip(&mut self.candidates)
        {
            let ratio = rate / pivot;
            let own = &mut self.program.variables[candidate.variable].weight;
            candidate.slope -= candidate.direction * cost * ratio;
            let updated = (*own + ratio * (ratio * weight - 2.0 * product)).max(1.0 + ratio * ratio);
            *own = if *own > 0.0 { updated } else { 0.0 };
        }
        self.program.variables[leaving].weight = (weight / (pivot * pivot)).max(1.0);
        let direction = (entering.direction * pivot).signum();
        let leaving = Candidate { variable: leaving, direction, slope: -direction * cost / pivot, rate: 0.0 };
        self.exchange(position, entering, step, leaving);
    }
}
