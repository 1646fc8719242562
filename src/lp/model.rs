//! A program with its last solution: what the formulations edit and solve.

use serde::{Deserialize, Serialize};

use super::highs::{self, Highs};
use super::inverse::Inverse;
use super::program::{BasisStatus, Program, RawSolution};
use super::simplex::DenseSimplex;
use super::{Basis, Batch};
use crate::workers::Workers;

/// With more rows than this, a sparse factorisation beats a dense inverse.
const MAX_DENSE_ROWS: usize = 1200;
/// It does not where the matrix has an entry for every so many of the inverse, as with many rank-1 cuts. The inverse of that many rows
/// takes 72 MB.
const CROWDING: usize = 16;
const MAX_CROWDED_ROWS: usize = 3000;
/// Chunks of the inverse, and entries of the matrix, that a pivot handles in a microsecond.
const CHUNKS_PER_WORK: u64 = 700;
pub(super) const ENTRIES_PER_WORK: u64 = 1000;
/// A column with no larger pivot than this stays out of a crash basis, which it would make unsteady.
const CRASH_PIVOT: f64 = 0.05;
/// The work of a dense solve that makes no pivot.
const DENSE_SETUP_WORK: u64 = 10;

/// What solves the linear programs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LpSolver {
    /// A dense simplex method for small programs; HiGHS for large ones and wherever that falters.
    #[default]
    Auto,
    /// HiGHS for all.
    Highs,
}

/// Primal suits a program that has gained columns; dual one that has gained rows or changed bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Simplex {
    Primal,
    Dual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LpStatus {
    Optimal,
    Infeasible,
    /// The limit on pivots or nodes was reached.
    Unfinished,
    /// The solve must stop.
    Stopped,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("HiGHS ended with model status {0}, also from a cold start")]
pub(crate) struct LpError(pub(super) highs_sys::HighsInt);

pub(super) type StopCheck<'a> = &'a dyn Fn() -> bool;

/// A minimisation problem with its last solution. Every column has a finite bound.
#[derive(Clone)]
pub(crate) struct Lp {
    solver: LpSolver,
    pub(super) program: Program,
    /// How far below zero a reduced cost may be: as the caller wants it, and as the last solve left it.
    pub(super) accuracy: f64,
    pub(super) tolerance: f64,
    /// Of the program's basis, once it has been needed.
    inverse: Option<Inverse>,
    /// The last solution. Edits leave these as they were until the next solve.
    pub objective: f64,
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    pub activities: Vec<f64>,
    /// Not negative for a row at its lower bound.
    pub duals: Vec<f64>,
    /// The pivots of the last solve, and its work in units of about a microsecond.
    pub pivots: u64,
    pub work: u64,
}

impl Lp {
    /// A solution is refined until no reduced cost is more than `accuracy` below zero.
    pub fn new(solver: LpSolver, accuracy: f64) -> Self {
        Self {
            solver,
            program: Program::with_capacity(0),
            accuracy,
            tolerance: 0.0,
            inverse: None,
            objective: 0.0,
            values: Vec::new(),
            reduced_costs: Vec::new(),
            activities: Vec::new(),
            duals: Vec::new(),
            pivots: 0,
            work: 0,
        }
    }

    pub fn column_count(&self) -> usize {
        self.program.variables.len() - self.program.rows
    }

    pub fn row_count(&self) -> usize {
        self.program.rows
    }

    pub fn add_columns(&mut self, batch: &Batch) {
        self.program.add_columns(batch);
    }

    pub fn add_rows(&mut self, batch: &Batch) {
        if batch.len() > 0 {
            self.program.add_rows(batch);
            self.inverse.iter_mut().for_each(|inverse| inverse.extend(&self.program));
        }
    }

    /// Deletes the columns that `keep` refuses; the others keep their order.
    pub fn retain_columns(&mut self, mut keep: impl FnMut(usize) -> bool) {
        let rows = self.program.rows;
        self.retain(|variable| variable < rows || keep(variable - rows));
    }

    /// Deletes the rows that `keep` refuses; the others keep their order.
    pub fn retain_rows(&mut self, keep: impl Fn(usize) -> bool) {
        let rows = self.program.rows;
        self.retain(|variable| variable >= rows || keep(variable));
    }

    fn retain(&mut self, keep: impl FnMut(usize) -> bool) {
        let Program { rows, variables, .. } = &self.program;
        let stays: Vec<bool> = (0..variables.len()).map(keep).collect();
        let breaks_basis = |number: usize| {
            !stays[number] && (variables[number].status == BasisStatus::Basic) != (number < *rows)
        };
        self.inverse.take_if(|_| (0..stays.len()).any(breaks_basis));
        if stays.contains(&false) {
            let numbers = self.program.retain(|variable| stays[variable]);
            self.inverse.iter_mut().for_each(|inverse| inverse.retain(&numbers));
        }
    }

    pub fn set_column_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        self.set_row_bounds(self.program.rows + column, lower, upper);
    }

    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) {
        let variable = &mut self.program.variables[row];
        (variable.lower, variable.upper) = (lower, upper);
        if variable.status != BasisStatus::Basic {
            variable.make_nonbasic();
        }
    }

    /// Sets the value from which the proximal method starts.
    pub fn start_from(&mut self, column: usize, value: f64) {
        self.program.variables[self.program.rows + column].value = value;
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) {
        self.program.variables[self.program.rows + column].cost = cost;
    }

    pub fn basis(&self) -> Basis {
        let mut rows: Vec<BasisStatus> =
            self.program.variables.iter().map(|variable| variable.status).collect();
        Basis { columns: rows.split_off(self.program.rows), rows }
    }

    /// Starts the next solve from `basis`. Columns and rows added since stay where they are.
    pub fn set_basis(&mut self, basis: &Basis) {
        let (rows, columns) = self.program.variables.split_at_mut(self.program.rows);
        for (variable, &status) in
            rows.iter_mut().zip(&basis.rows).chain(columns.iter_mut().zip(&basis.columns))
        {
            variable.status = status;
        }
        self.inverse = None;
    }

    /// Solves the linear program from the last basis, with at most `pivot_limit` pivots.
    pub fn solve(
        &mut self,
        simplex: Simplex,
        pivot_limit: Option<u32>,
        workers: &Workers,
    ) -> Result<LpStatus, LpError> {
        self.work = 0;
        match self.solve_once(simplex, pivot_limit, workers)? {
            LpStatus::Optimal => self.refine(workers),
            status => Ok(status),
        }
    }

    pub(super) fn solve_once(
        &mut self,
        simplex: Simplex,
        pivot_limit: Option<u32>,
        workers: &Workers,
    ) -> Result<LpStatus, LpError> {
        if self.solver == LpSolver::Auto && self.suits_inverse() {
            match self.solve_dense(pivot_limit, workers) {
                Some(status) => return Ok(status),
                None => tracing::debug!(
                    "the dense simplex method gives way to HiGHS after {} pivots",
                    self.pivots
                ),
            }
        }
        self.inverse = None;
        let mut highs = Highs::new(&mut self.program, false);
        let status = highs.solve(simplex, pivot_limit, &|| workers.must_stop())?;
        let solution = highs.solution();
        self.tolerance = highs.tolerance();
        self.take_solution(solution);
        self.work += highs::counted_work(&self.program, self.pivots);
        Ok(status)
    }

    fn suits_inverse(&self) -> bool {
        let (rows, entries) = (self.program.rows, self.program.indices.len());
        rows <= MAX_DENSE_ROWS || rows <= MAX_CROWDED_ROWS && rows * rows <= CROWDING * entries
    }

    /// The simplex method will have to invert the basis again.
    pub fn drop_inverse(&mut self) {
        self.inverse = None;
    }

    fn solve_dense(&mut self, pivot_limit: Option<u32>, workers: &Workers) -> Option<LpStatus> {
        let inverse = self.inverse.get_or_insert_with(|| Inverse::new(&mut self.program, workers));
        let mut solver = DenseSimplex::new(&mut self.program, inverse, workers);
        let status = solver.run(pivot_limit.map_or(u64::MAX, u64::from));
        let DenseSimplex {
            values: basic_values, reduced_costs, pivots, entries_read, dual_tolerance, ..
        } = solver;
        self.tolerance = dual_tolerance;
        self.work += DENSE_SETUP_WORK
            + std::mem::take(&mut inverse.work) / CHUNKS_PER_WORK
            + entries_read / ENTRIES_PER_WORK;
        let mut values: Vec<f64> = self.program.variables.iter().map(|variable| variable.bound()).collect();
        (0..).zip(&inverse.basic).for_each(|(position, &variable)| values[variable] = basic_values[position]);
        self.pivots = pivots;
        status.inspect(|_| self.take_solution(RawSolution { values, reduced_costs, pivots }))
    }

    /// Makes every column integer and looks for the best solution that costs at most `ceiling`.
    ///
    /// `Optimal` and `Infeasible` both mean that the search was complete. `values` then holds the
    /// best solution, if there is one; it may cost more than `ceiling`.
    pub fn solve_integer(
        &mut self,
        ceiling: f64,
        node_limit: u32,
        stop: StopCheck,
    ) -> Result<LpStatus, LpError> {
        let mut highs = Highs::new(&mut self.program, true);
        let status = highs.solve_integer(ceiling, node_limit, stop);
        let solution = highs.solution();
        self.take_solution(solution);
        status
    }

    /// Makes a basis of the greatest values of an approximate solution, for the simplex method to start from.
    pub fn crash(&mut self, workers: &Workers) {
        let suits_inverse = self.suits_inverse();
        let Program { rows, variables, .. } = &mut self.program;
        let is_basic = |number: &usize| variables[*number].status == BasisStatus::Basic;
        let mut columns: Vec<usize> = (*rows..variables.len()).filter(is_basic).collect();
        columns.sort_by(|&a, &b| variables[b].value.total_cmp(&variables[a].value));
        if suits_inverse {
            self.inverse = Some(Inverse::of_columns(&mut self.program, columns, CRASH_PIVOT, workers));
        } else {
            variables[..*rows].iter_mut().for_each(|row| row.status = BasisStatus::Basic);
            columns.into_iter().for_each(|column| variables[column].make_nonbasic());
        }
    }

    pub(super) fn take_approximation(&mut self, solution: RawSolution, objective: f64) {
        self.inverse = None;
        self.take_solution(solution);
        self.objective = objective;
    }

    fn take_solution(&mut self, solution: RawSolution) {
        let RawSolution { mut values, mut reduced_costs, pivots } = solution;
        self.program.variables.iter_mut().zip(&values).for_each(|(variable, &value)| variable.value = value);
        let rows = self.program.rows;
        self.objective = values
            .iter()
            .zip(&self.program.variables)
            .skip(rows)
            .map(|(value, column)| value * column.cost)
            .sum();
        self.values = values.split_off(rows);
        self.activities = values;
        self.reduced_costs = reduced_costs.split_off(rows);
        self.duals = reduced_costs;
        self.pivots = pivots;
    }

    #[cfg(test)]
    pub(super) fn was_solved_densely(&self) -> bool {
        self.inverse.is_some()
    }
}
