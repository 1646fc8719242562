//! The values, duals and reduced costs of a basis, computed afresh at the start of each phase.

use super::{Bounds, DUAL_TOLERANCE, DenseSimplex};
use crate::lp::inverse::Inverse;
use crate::lp::program::{BasisStatus, Variable};

/// A basis is inverted afresh when its equations are off by more than this, relatively.
const DRIFT: f64 = 1e-8;
/// A fresh inverse will do up to this error, which one refinement squares.
const FRESH_ERROR: f64 = 1e-5;
/// Smaller residuals of the values, and of the duals, are not worth a solve that corrects them.
const VALUE_RESIDUAL: f64 = 1e-12;
const DUAL_RESIDUAL: f64 = 1e-10;
/// Doubles give a reduced cost to within this fraction of the duals' total size, so no tolerance is finer.
const DUAL_PRECISION: f64 = 1e-13;
/// A second thread pays from this many entries of the inverse for each nanosecond of a handover.
const SHARED_INVERSE_ENTRIES: f64 = 120.0;

impl DenseSimplex<'_> {
    /// Computes the values, duals and reduced costs, from a new inverse if the old one has drifted.
    pub(super) fn refresh(&mut self) -> Option<()> {
        let limit = |inverse: &Inverse| if inverse.age == 0 { FRESH_ERROR } else { DRIFT };
        while self.compute_values().max(self.compute_duals()) > limit(self.inverse) {
            if self.inverse.age == 0 {
                return None;
            }
            let work = self.inverse.work;
            *self.inverse = Inverse::new(self.program, self.workers);
            self.inverse.work += work;
        }
        self.handover = self.workers.handover();
        self.inverse.is_shared = self.program.rows.pow(2) as f64 > SHARED_INVERSE_ENTRIES * self.handover;
        let program = &*self.program;
        let reduced = |variable: &Variable, worth: f64| match variable.status {
            BasisStatus::Basic => 0.0,
            _ => variable.cost - worth,
        };
        let products = self.products(0..program.variables.len(), &self.duals);
        self.reduced_costs = program
            .variables
            .iter()
            .zip(products)
            .map(|(variable, [worth])| reduced(variable, worth))
            .collect();
        self.entries_read += program.indices.len() as u64;
        self.bounds = self
            .inverse
            .basic
            .iter()
            .map(|&basic| Bounds {
                lower: program.variables[basic].lower,
                upper: program.variables[basic].upper,
            })
            .collect();
        self.dual_tolerance =
            DUAL_TOLERANCE.max(DUAL_PRECISION * self.duals.iter().map(|[dual]| dual.abs()).sum::<f64>());
        (self.values.squared_length() + self.reduced_costs.iter().sum::<f64>()).is_finite().then_some(())
    }

    /// Solves for the values and refines them once. Gives the relative error before refining.
    fn compute_values(&mut self) -> f64 {
        let program = &*self.program;
        let mut residual = vec![0.0; program.rows];
        let take = |residual: &mut [f64], variable: usize, value: f64| {
            if value != 0.0 {
                program.entries(variable).for_each(|(row, entry)| residual[row] -= entry * value);
            }
        };
        let nonbasic = program
            .variables
            .iter()
            .enumerate()
            .filter(|(_, variable)| variable.status != BasisStatus::Basic);
        nonbasic.for_each(|(number, variable)| take(&mut residual, number, variable.bound()));
        let size = largest(residual.iter().copied()) + 1.0;
        self.inverse.solve(
            residual.iter().copied().enumerate().filter(|entry| entry.1 != 0.0),
            &mut self.values,
            self.workers,
        );
        (0..)
            .zip(&self.inverse.basic)
            .for_each(|(position, &variable)| take(&mut residual, variable, self.values[position]));
        let error = largest(residual.iter().copied());
        if error > VALUE_RESIDUAL {
            self.inverse.solve(residual.iter().copied().enumerate(), &mut self.column, self.workers);
            self.values.add_multiple(1.0, &self.column);
        }
        error / size
    }

    /// The same for the duals.
    fn compute_duals(&mut self) -> f64 {
        let program = &*self.program;
        let mut errors = [0.0; 2];
        self.duals = vec![[0.0]; program.rows];
        for (round, error) in errors.iter_mut().enumerate() {
            for (position, &variable) in self.inverse.basic.iter().enumerate() {
                let priced = if round == 0 { 0.0 } else { program.dot(variable, &self.duals)[0] };
                self.column[position] = program.variables[variable].cost - priced;
            }
            *error = largest((0..program.rows).map(|position| self.column[position]));
            if *error > DUAL_RESIDUAL {
                self.inverse.add_transposed(&self.column, &mut self.duals, self.workers);
            }
        }
        let basic_rows =
            self.duals.iter_mut().zip(&program.variables).filter(|(_, row)| row.status == BasisStatus::Basic);
        basic_rows.for_each(|(dual, _)| *dual = [0.0]);
        errors[1] / (errors[0] + 1.0)
    }
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).fold(0.0, f64::max)
}
