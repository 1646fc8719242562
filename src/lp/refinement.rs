//! Iterative refinement of the duals (Gleixner, Steffy and Wolter 2016).
//!
//! A simplex method in doubles knows the reduced costs to about thirteen digits of the duals, and an
//! instance's costs may need fifteen. Taking the duals off the costs leaves the optimum where it is,
//! and makes every cost that still matters small. Those are magnified and solved for again, and the
//! new duals correct the old ones.

use super::model::{Lp, LpError, LpStatus, Simplex};
use super::program::{Program, Variable};
use crate::workers::Workers;

/// Each round gains about seven digits.
const MAX_ROUNDS: usize = 3;
/// A reduced cost of more than this many tolerances is cut down to it, so that it spoils no digits.
/// Its variable still stays at its bound.
const MAX_REDUCED_COST: f64 = 1e4;

impl Lp {
    /// Refines an optimal solution until it is as accurate as was asked.
    pub(super) fn refine(&mut self, workers: &Workers) -> Result<LpStatus, LpError> {
        for _ in 0..MAX_ROUNDS {
            if self.tolerance <= self.accuracy {
                break;
            }
            let status = self.correct_duals(workers)?;
            if status != LpStatus::Optimal {
                return Ok(status);
            }
        }
        Ok(LpStatus::Optimal)
    }

    fn correct_duals(&mut self, workers: &Workers) -> Result<LpStatus, LpError> {
        let rows = self.program.rows;
        let step = self.tolerance;
        let pivots = self.pivots;
        let limit = MAX_REDUCED_COST * step;
        // An inequality keeps a part of its dual in the costs, so that the new solve can let it go slack.
        let kept_part = |(row, dual): (&Variable, &f64)| match row.lower < row.upper {
            true => dual.clamp(-limit, limit),
            false => 0.0,
        };
        let kept: Vec<f64> = self.program.variables.iter().zip(&self.duals).map(kept_part).collect();
        let columns = rows..self.program.variables.len();
        let mut costs = Vec::new();
        for column in columns.clone() {
            let reduced = reduced_cost(&self.program, column, &self.duals).clamp(-limit, limit);
            let worth: f64 = self.program.entries(column).map(|(row, entry)| kept[row] * entry).sum();
            costs.push(std::mem::replace(&mut self.program.variables[column].cost, (reduced + worth) / step));
        }
        let coarse = self.duals.clone();
        let status = self.solve_once(Simplex::Primal, None, workers);
        for (column, cost) in self.program.variables[rows..].iter_mut().zip(costs) {
            column.cost = cost;
        }
        let status = status?;
        for (row, dual) in self.duals.iter_mut().enumerate() {
            *dual = coarse[row] + (*dual * step - kept[row]);
        }
        self.reduced_costs = columns.map(|column| reduced_cost(&self.program, column, &self.duals)).collect();
        self.objective = self.dual_objective();
        self.tolerance *= step;
        self.pivots += pivots;
        Ok(status)
    }

    /// The objective by way of the duals: large ones then meet exact bounds, and not inexact values.
    fn dual_objective(&self) -> f64 {
        let costs = self.duals.iter().chain(&self.reduced_costs);
        let values = self.activities.iter().chain(&self.values);
        let mut sum = CompensatedSum::default();
        for ((variable, &cost), &value) in self.program.variables.iter().zip(costs).zip(values) {
            sum.add_product(cost, value.clamp(variable.lower, variable.upper));
        }
        sum.total()
    }
}

fn reduced_cost(program: &Program, column: usize, duals: &[f64]) -> f64 {
    let mut sum = CompensatedSum { rounded: program.variables[column].cost, error: 0.0 };
    program.entries(column).for_each(|(row, entry)| sum.add_product(-entry, duals[row]));
    sum.total()
}

/// A sum of products with the rounding errors carried beside it (Ogita, Rump and Oishi 2005).
#[derive(Default)]
struct CompensatedSum {
    rounded: f64,
    error: f64,
}

impl CompensatedSum {
    fn add_product(&mut self, a: f64, b: f64) {
        let product = a * b;
        let sum = self.rounded + product;
        let taken = sum - self.rounded;
        self.error += a.mul_add(b, -product) + (self.rounded - (sum - taken)) + (product - taken);
        self.rounded = sum;
    }

    fn total(&self) -> f64 {
        self.rounded + self.error
    }
}
