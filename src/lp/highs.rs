//! HiGHS, with the bases and interrupts that the `highs` crate lacks.
//!
//! Safety, for every `unsafe` block here: the pointer comes from the live `highs::Model` that
//! `Highs` owns, and each array has the length of the program that was passed to it.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use highs::{ColProblem, Sense};
use highs_sys::{self as sys, HighsInt};

use super::model::{LpError, LpStatus, Simplex, StopCheck};
use super::program::{BasisStatus, Program, RawSolution};

/// HiGHS's tolerance on reduced costs. It is absolute, so costs above `MAX_COST` are scaled down.
const DUAL_TOLERANCE: f64 = 1e-7;
const MAX_COST: f64 = (1 << 24) as f64;

/// Values of HiGHS's option `simplex_strategy`.
const DUAL_STRATEGY: i32 = 1;
const PRIMAL_STRATEGY: i32 = 4;

/// The work of a linear solve that made `pivots` pivots, in units of about a microsecond.
pub(super) fn counted_work(program: &Program, pivots: u64) -> u64 {
    /// Handing a program over takes a fixed part, and a unit for each so many entries.
    const SETUP_WORK: u64 = 300;
    const ENTRIES_LOADED_PER_WORK: u64 = 20;
    /// The first factorisation counts as this many pivots.
    const SETUP_PIVOTS: u64 = 10;
    /// A pivot takes a fixed part, and a unit for each so many entries of the factors and of the matrix.
    const PIVOT_WORK: u64 = 5;
    const FACTOR_ENTRIES_PER_WORK: u64 = 1500;
    const MATRIX_ENTRIES_PER_WORK: u64 = 1000;
    /// The factors count as dense up to this many entries in a row.
    const MAX_FACTOR_ROW: u64 = 500;
    let rows = program.rows as u64;
    let entries = program.indices.len() as u64;
    let factor_entries = rows * rows.min(MAX_FACTOR_ROW);
    let per_pivot = factor_entries / FACTOR_ENTRIES_PER_WORK + entries / MATRIX_ENTRIES_PER_WORK + PIVOT_WORK;
    SETUP_WORK + entries / ENTRIES_LOADED_PER_WORK + (pivots + SETUP_PIVOTS) * per_pivot
}

pub(super) struct Highs<'a> {
    model: highs::Model,
    /// The program's cost for each unit of HiGHS's: a power of two.
    cost_unit: f64,
    program: &'a mut Program,
}

fn to_highs(status: BasisStatus) -> HighsInt {
    match status {
        BasisStatus::Lower => sys::kHighsBasisStatusLower,
        BasisStatus::Upper => sys::kHighsBasisStatusUpper,
        BasisStatus::Basic => sys::kHighsBasisStatusBasic,
    }
}

fn from_highs(code: HighsInt) -> BasisStatus {
    [BasisStatus::Upper, BasisStatus::Basic]
        .into_iter()
        .find(|&status| to_highs(status) == code)
        .unwrap_or(BasisStatus::Lower)
}

unsafe extern "C" fn poll(
    _kind: c_int,
    _message: *const c_char,
    _out: *const sys::HighsCallbackDataOut,
    input: *mut sys::HighsCallbackDataIn,
    stop: *mut c_void,
) {
    // HiGHS does not reset the flag between runs, so it is written either way.
    unsafe { (*input).user_interrupt = c_int::from((*stop.cast::<StopCheck>())()) }
}

impl<'a> Highs<'a> {
    pub fn new(program: &'a mut Program, is_integer: bool) -> Self {
        let mut problem = ColProblem::new();
        let (rows, columns) = program.variables.split_at(program.rows);
        let dearest = columns.iter().map(|column| column.cost.abs()).fold(MAX_COST, f64::max);
        let cost_unit = (dearest / MAX_COST).log2().ceil().exp2();
        let rows: Vec<_> = rows.iter().map(|row| problem.add_row(row.lower..=row.upper)).collect();
        for (variable, column) in (program.rows..).zip(columns) {
            let entries = program.entries(variable).map(|(row, value)| (rows[row], value));
            problem.add_column_with_integrality(
                column.cost / cost_unit,
                column.lower..=column.upper,
                entries,
                is_integer,
            );
        }
        let mut model = problem.optimise(Sense::Minimise);
        model.set_option("threads", 1);
        Self { model, cost_unit, program }
    }

    /// How far below zero the reduced costs of an optimal basis may be.
    pub fn tolerance(&self) -> f64 {
        DUAL_TOLERANCE * self.cost_unit
    }

    /// Solves the linear program from its basis, and leaves the last basis in it.
    pub fn solve(
        &mut self,
        simplex: Simplex,
        pivot_limit: Option<u32>,
        stop: StopCheck,
    ) -> Result<LpStatus, LpError> {
        self.model.set_option("presolve", "off");
        self.model.set_option("simplex_iteration_limit", pivot_limit.map_or(i32::MAX, |limit| limit as i32));
        self.model.set_option(
            "simplex_strategy",
            if simplex == Simplex::Primal { PRIMAL_STRATEGY } else { DUAL_STRATEGY },
        );
        let mut statuses: Vec<HighsInt> =
            self.program.variables.iter().map(|variable| to_highs(variable.status)).collect();
        let (rows, columns) = statuses.split_at_mut(self.program.rows);
        // A refused basis only costs the warm start.
        unsafe { sys::Highs_setBasis(self.model.as_mut_ptr(), columns.as_ptr(), rows.as_ptr()) };
        let status = self.run(sys::kHighsCallbackSimplexInterrupt, stop).or_else(|_| {
            unsafe { sys::Highs_clearSolver(self.model.as_mut_ptr()) };
            self.model.set_option("simplex_strategy", DUAL_STRATEGY);
            self.run(sys::kHighsCallbackSimplexInterrupt, stop)
        })?;
        unsafe { sys::Highs_getBasis(self.model.as_ptr(), columns.as_mut_ptr(), rows.as_mut_ptr()) };
        for (variable, status) in self.program.variables.iter_mut().zip(statuses) {
            variable.status = from_highs(status);
            if variable.status != BasisStatus::Basic {
                variable.make_nonbasic();
            }
        }
        Ok(status)
    }

    pub fn solve_integer(
        &mut self,
        ceiling: f64,
        node_limit: u32,
        stop: StopCheck,
    ) -> Result<LpStatus, LpError> {
        self.model.set_option("mip_rel_gap", 0.0);
        self.model.set_option("mip_max_nodes", node_limit as i32);
        self.model.set_option("objective_bound", ceiling / self.cost_unit);
        self.run(sys::kHighsCallbackMipInterrupt, stop)
    }

    fn run(&mut self, callback: HighsInt, mut stop: StopCheck) -> Result<LpStatus, LpError> {
        let highs = self.model.as_mut_ptr();
        // The callback is removed before `stop` goes out of scope.
        let status = unsafe {
            sys::Highs_setCallback(highs, Some(poll), (&raw mut stop).cast());
            sys::Highs_startCallback(highs, callback);
            sys::Highs_run(highs);
            sys::Highs_setCallback(highs, None, null_mut());
            sys::Highs_getModelStatus(highs)
        };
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

    pub fn solution(&self) -> RawSolution {
        let (count, rows) = (self.program.variables.len(), self.program.rows);
        let (mut values, mut costs) = (vec![0.0; count], vec![0.0; count]);
        let highs = self.model.as_ptr();
        let row_values = values.as_mut_ptr();
        let duals = costs.as_mut_ptr();
        let pivots = unsafe {
            sys::Highs_getSolution(highs, row_values.add(rows), duals.add(rows), row_values, duals);
            sys::Highs_getSimplexIterationCount(highs)
        };
        costs.iter_mut().for_each(|cost| *cost *= self.cost_unit);
        RawSolution { values, reduced_costs: costs, pivots: pivots.max(0) as u64 }
    }
}
