//! One HiGHS model, with the batch edits, bases and interrupts that the `highs` crate lacks.
//!
//! Safety, for every `unsafe` block here: the pointer comes from the live `highs::Model` that `Lp`
//! owns, and each array has the length that HiGHS expects, as `columns` and `rows` track its size.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use highs::{ColProblem, Sense};
use highs_sys::{self as sys, HighsInt};
use serde::{Deserialize, Serialize};

use super::Batch;

/// Primal suits a model that has gained columns; dual one that has gained rows or changed bounds.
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
    /// The caller's `stop` said so.
    Stopped,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("HiGHS ended with model status {0}, also from a cold start")]
pub(crate) struct LpError(HighsInt);

/// Which columns and rows are basic, and at which bound the others are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Basis {
    columns: Vec<HighsInt>,
    rows: Vec<HighsInt>,
}

impl Basis {
    pub fn has_column(&self, column: usize) -> bool {
        self.columns[column] == sys::kHighsBasisStatusBasic
    }

    /// Whether the row's slack is basic, so that deleting the row keeps the basis.
    pub fn has_row(&self, row: usize) -> bool {
        self.rows[row] == sys::kHighsBasisStatusBasic
    }
}

/// A minimisation problem with its last solution.
pub(crate) struct Lp {
    model: highs::Model,
    columns: usize,
    rows: usize,
    has_basis: bool,
    /// The last solution. Edits leave these as they were until the next solve.
    pub objective: f64,
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    pub activities: Vec<f64>,
    /// Not negative for a row at its lower bound.
    pub duals: Vec<f64>,
    /// Pivots of the last solve.
    pub pivots: u64,
}

type Stop<'a> = &'a dyn Fn() -> bool;

unsafe extern "C" fn poll(
    _kind: c_int,
    _message: *const c_char,
    _out: *const sys::HighsCallbackDataOut,
    input: *mut sys::HighsCallbackDataIn,
    stop: *mut c_void,
) {
    // HiGHS does not reset the flag between runs, so it is written either way.
    unsafe { (*input).user_interrupt = c_int::from((*stop.cast::<Stop>())()) }
}

impl Lp {
    pub fn new() -> Self {
        let mut model = ColProblem::new().optimise(Sense::Minimise);
        model.set_option("threads", 1);
        model.set_option("presolve", "off");
        model.set_option("simplex_scale_strategy", crate::tune::tune("LP_SCALE", 0.) as i32);
        model.set_option("simplex_primal_edge_weight_strategy", crate::tune::tune("LP_PW", -1.) as i32);
        model.set_option("simplex_dual_edge_weight_strategy", crate::tune::tune("LP_DW", -1.) as i32);
        model.set_option("simplex_price_strategy", crate::tune::tune("LP_PRICE", 3.) as i32);
        model.set_option("primal_simplex_bound_perturbation_multiplier", crate::tune::tune("LP_PERT", 1.));
        model.set_option("factor_pivot_threshold", crate::tune::tune("LP_PIV", 0.1));
        Self {
            model,
            columns: 0,
            rows: 0,
            has_basis: false,
            objective: 0.0,
            values: Vec::new(),
            reduced_costs: Vec::new(),
            activities: Vec::new(),
            duals: Vec::new(),
            pivots: 0,
        }
    }

    pub fn column_count(&self) -> usize {
        self.columns
    }

    pub fn row_count(&self) -> usize {
        self.rows
    }

    pub fn entry_count(&self) -> usize {
        unsafe { sys::Highs_getNumNz(self.model.as_ptr()) as usize }
    }

    /// All columns, from which another program with the same rows can be made.
    pub fn columns(&self) -> Batch {
        let (count, entries) = (self.columns, self.entry_count());
        let (costs, lower, upper) = (vec![0.0; count], vec![0.0; count], vec![0.0; count]);
        let mut batch = Batch {
            costs,
            lower,
            upper,
            starts: vec![0; count],
            indices: vec![0; entries],
            values: vec![0.0; entries],
        };
        let (costs, lower, upper) =
            (batch.costs.as_mut_ptr(), batch.lower.as_mut_ptr(), batch.upper.as_mut_ptr());
        let (starts, indices, values) =
            (batch.starts.as_mut_ptr(), batch.indices.as_mut_ptr(), batch.values.as_mut_ptr());
        let (highs, last, mut got, mut got_entries) = (self.model.as_ptr(), count as HighsInt - 1, 0, 0);
        unsafe {
            sys::Highs_getColsByRange(
                highs,
                0,
                last,
                &raw mut got,
                costs,
                lower,
                upper,
                &raw mut got_entries,
                starts,
                indices,
                values,
            )
        };
        batch
    }

    /// Makes one edit. HiGHS refuses only malformed ones, which are faults of the caller.
    fn edit(&mut self, call: impl FnOnce(*mut c_void) -> HighsInt) {
        assert_ne!(call(self.model.as_mut_ptr()), sys::STATUS_ERROR, "HiGHS refused an edit");
    }

    pub fn add_columns(&mut self, batch: &Batch) {
        let Batch { costs, lower, upper, starts, indices, values } = batch;
        let (count, entries) = (batch.len() as HighsInt, indices.len() as HighsInt);
        let (costs, lower, upper) = (costs.as_ptr(), lower.as_ptr(), upper.as_ptr());
        let (starts, indices, values) = (starts.as_ptr(), indices.as_ptr(), values.as_ptr());
        self.edit(|highs| unsafe {
            sys::Highs_addCols(highs, count, costs, lower, upper, entries, starts, indices, values)
        });
        self.columns += batch.len();
    }

    pub fn add_rows(&mut self, batch: &Batch) {
        let (count, entries) = (batch.len() as HighsInt, batch.indices.len() as HighsInt);
        let (lower, upper, starts) = (batch.lower.as_ptr(), batch.upper.as_ptr(), batch.starts.as_ptr());
        let (indices, values) = (batch.indices.as_ptr(), batch.values.as_ptr());
        self.edit(|highs| unsafe {
            sys::Highs_addRows(highs, count, lower, upper, entries, starts, indices, values)
        });
        self.rows += batch.len();
    }

    /// Deletes the columns that `keep` refuses; the others keep their order.
    pub fn retain_columns(&mut self, keep: impl Fn(usize) -> bool) {
        self.columns = self.retain(self.columns, keep, sys::Highs_deleteColsByMask);
    }

    /// Deletes the rows that `keep` refuses; the others keep their order.
    pub fn retain_rows(&mut self, keep: impl Fn(usize) -> bool) {
        self.rows = self.retain(self.rows, keep, sys::Highs_deleteRowsByMask);
    }

    fn retain(
        &mut self,
        count: usize,
        keep: impl Fn(usize) -> bool,
        delete: unsafe extern "C" fn(*mut c_void, *mut HighsInt) -> HighsInt,
    ) -> usize {
        let mut mask: Vec<HighsInt> = (0..count).map(|index| HighsInt::from(!keep(index))).collect();
        let kept = mask.iter().filter(|&&deleted| deleted == 0).count();
        if kept < count {
            self.edit(|highs| unsafe { delete(highs, mask.as_mut_ptr()) });
        }
        kept
    }

    pub fn set_column_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        self.edit(|highs| unsafe { sys::Highs_changeColBounds(highs, column as HighsInt, lower, upper) });
    }

    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) {
        self.edit(|highs| unsafe { sys::Highs_changeRowBounds(highs, row as HighsInt, lower, upper) });
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) {
        self.edit(|highs| unsafe { sys::Highs_changeColCost(highs, column as HighsInt, cost) });
    }

    /// Changes the costs of the columns from `first` on.
    pub fn set_costs(&mut self, first: usize, costs: &[f64]) {
        let (from, to) = (first as HighsInt, (first + costs.len()) as HighsInt - 1);
        self.edit(|highs| unsafe { sys::Highs_changeColsCostByRange(highs, from, to, costs.as_ptr()) });
    }

    /// Whether a basis has been set or found.
    pub fn has_basis(&self) -> bool {
        self.has_basis
    }

    /// The current basis; without meaning unless there is one.
    pub fn basis(&self) -> Basis {
        let mut basis = Basis { columns: vec![0; self.columns], rows: vec![0; self.rows] };
        unsafe {
            sys::Highs_getBasis(self.model.as_ptr(), basis.columns.as_mut_ptr(), basis.rows.as_mut_ptr())
        };
        basis
    }

    /// Starts the next solve from `basis`. Columns added since are nonbasic, and rows slack.
    pub fn set_basis(&mut self, basis: &Basis) {
        let Basis { mut columns, mut rows } = basis.clone();
        columns.resize(self.columns, sys::kHighsBasisStatusLower);
        rows.resize(self.rows, sys::kHighsBasisStatusBasic);
        self.has_basis = true;
        // A refused basis only costs the warm start.
        unsafe { sys::Highs_setBasis(self.model.as_mut_ptr(), columns.as_ptr(), rows.as_ptr()) };
    }

    /// Solves the linear program from the last basis, with at most `pivot_limit` pivots.
    pub fn solve(
        &mut self,
        simplex: Simplex,
        pivot_limit: Option<u32>,
        stop: Stop,
    ) -> Result<LpStatus, LpError> {
        self.model.set_option("simplex_iteration_limit", pivot_limit.map_or(i32::MAX, |limit| limit as i32));
        self.model.set_option("simplex_strategy", if simplex == Simplex::Primal { 4 } else { 1 });
        self.run(sys::kHighsCallbackSimplexInterrupt, stop).or_else(|_| {
            unsafe { sys::Highs_clearSolver(self.model.as_mut_ptr()) };
            self.model.set_option("simplex_strategy", 1);
            self.run(sys::kHighsCallbackSimplexInterrupt, stop)
        })
    }

    /// Makes every column integer and looks for the best solution that costs at most `ceiling`.
    ///
    /// `Optimal` and `Infeasible` both mean that the search was complete. `values` then holds the
    /// best solution, if there is one; it may cost more than `ceiling`.
    pub fn solve_integer(&mut self, ceiling: f64, node_limit: u32, stop: Stop) -> Result<LpStatus, LpError> {
        let (kinds, last) = (vec![sys::VAR_TYPE_INTEGER; self.columns], self.columns as HighsInt - 1);
        self.edit(|highs| unsafe { sys::Highs_changeColsIntegralityByRange(highs, 0, last, kinds.as_ptr()) });
        self.model.set_option("presolve", "on");
        self.model.set_option("mip_rel_gap", 0.0);
        self.model.set_option("mip_max_nodes", node_limit as i32);
        self.model.set_option("objective_bound", ceiling);
        self.run(sys::kHighsCallbackMipInterrupt, stop)
    }

    fn run(&mut self, callback: HighsInt, mut stop: Stop) -> Result<LpStatus, LpError> {
        let highs = self.model.as_mut_ptr();
        // The callback is removed before `stop` goes out of scope.
        let status = unsafe {
            sys::Highs_setCallback(highs, Some(poll), (&raw mut stop).cast());
            sys::Highs_startCallback(highs, callback);
            sys::Highs_run(highs);
            sys::Highs_setCallback(highs, None, null_mut());
            sys::Highs_getModelStatus(highs)
        };
        self.has_basis = true;
        self.read_solution();
        match status {
            sys::MODEL_STATUS_OPTIMAL => Ok(LpStatus::Optimal),
            sys::MODEL_STATUS_INFEASIBLE => Ok(LpStatus::Infeasible),
            sys::MODEL_STATUS_REACHED_ITERATION_LIMIT | sys::MODEL_STATUS_REACHED_SOLUTION_LIMIT => {
                Ok(LpStatus::Unfinished)
            }
            sys::MODEL_STATUS_REACHED_INTERRUPT => Ok(LpStatus::Stopped),
            other => Err(LpError(other)),
        }
    }

    fn read_solution(&mut self) {
        let lists = [
            (&mut self.values, self.columns),
            (&mut self.reduced_costs, self.columns),
            (&mut self.activities, self.rows),
            (&mut self.duals, self.rows),
        ];
        let [values, reduced_costs, activities, duals] = lists.map(|(list, length)| {
            list.clear();
            list.resize(length, 0.0);
            list.as_mut_ptr()
        });
        let highs = self.model.as_ptr();
        unsafe {
            sys::Highs_getSolution(highs, values, reduced_costs, activities, duals);
            self.objective = sys::Highs_getObjectiveValue(highs);
            self.pivots = sys::Highs_getSimplexIterationCount(highs).max(0) as u64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Three rows, each to be covered once, by three pairs at 2 and three singles at 3.
    fn triangle() -> Lp {
        let (mut lp, mut rows, mut columns) = (Lp::new(), Batch::default(), Batch::default());
        for row in 0..3 {
            rows.row(1.0, 1.0, []);
            columns.column(2.0, 0.0, 1.0, [(row, 1.0), ((row + 1) % 3, 1.0)]);
            columns.column(3.0, 0.0, 1.0, [(row, 1.0)]);
        }
        lp.add_rows(&rows);
        lp.add_columns(&columns);
        lp
    }

    #[test]
    fn edits_and_solves_again() {
        let mut lp = triangle();
        assert_eq!(lp.solve(Simplex::Primal, None, &|| false), Ok(LpStatus::Optimal));
        assert!((lp.objective - 3.0).abs() < 1e-9 && lp.duals.iter().all(|dual| (dual - 1.0).abs() < 1e-9));
        lp.retain_columns(|column| column % 2 == 1);
        assert_eq!(lp.solve(Simplex::Dual, None, &|| false), Ok(LpStatus::Optimal));
        assert!((lp.objective - 9.0).abs() < 1e-9);
        lp.set_column_bounds(0, 0.0, 0.0);
        assert_eq!(lp.solve(Simplex::Dual, None, &|| false), Ok(LpStatus::Infeasible));
    }

    #[test]
    fn the_integer_optimum_takes_a_pair_and_a_single() {
        let mut lp = triangle();
        assert_eq!(lp.solve_integer(10.0, 100, &|| false), Ok(LpStatus::Optimal));
        assert!((lp.objective - 5.0).abs() < 1e-9);
    }
}
