//! HiGHS, with the bases and interrupts that the `highs` crate lacks.
//!
//! Safety, for every `unsafe` block here: the pointer comes from the live `highs::Model` that
//! `Highs` owns, and each array has the length of the program that was passed to it.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use highs::{ColProblem, Sense};
use highs_sys::{self as sys, HighsInt};

use super::model::{LpError, LpStatus, Simplex, Stop};
use super::program::{Place, Program};

/// HiGHS's tolerance on reduced costs. It is absolute, so costs above `LARGEST_COST` are scaled down.
const DUAL_TOLERANCE: f64 = 1e-7;
const LARGEST_COST: f64 = (1 << 24) as f64;

pub(super) struct Highs<'a> {
    model: highs::Model,
    /// The program's cost for each unit of HiGHS's: a power of two.
    cost_unit: f64,
    program: &'a mut Program,
}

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

impl<'a> Highs<'a> {
    pub fn new(program: &'a mut Program, is_integer: bool) -> Self {
        let mut problem = ColProblem::new();
        let (rows, columns) = program.variables.split_at(program.rows);
        let dearest = columns.iter().map(|column| column.cost.abs()).fold(LARGEST_COST, f64::max);
        let cost_unit = (dearest / LARGEST_COST).log2().ceil().exp2();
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
        stop: Stop,
    ) -> Result<LpStatus, LpError> {
        const PLACES: [(Place, HighsInt); 3] = [
            (Place::Lower, sys::kHighsBasisStatusLower),
            (Place::Upper, sys::kHighsBasisStatusUpper),
            (Place::Basic, sys::kHighsBasisStatusBasic),
        ];
        self.model.set_option("presolve", "off");
        self.model.set_option("simplex_iteration_limit", pivot_limit.map_or(i32::MAX, |limit| limit as i32));
        self.model.set_option("simplex_strategy", if simplex == Simplex::Primal { 4 } else { 1 });
        let mut statuses: Vec<HighsInt> =
            self.program.variables.iter().map(|variable| PLACES[variable.place as usize].1).collect();
        let (rows, columns) = statuses.split_at_mut(self.program.rows);
        // A refused basis only costs the warm start.
        unsafe { sys::Highs_setBasis(self.model.as_mut_ptr(), columns.as_ptr(), rows.as_ptr()) };
        let status = self.run(sys::kHighsCallbackSimplexInterrupt, stop).or_else(|_| {
            unsafe { sys::Highs_clearSolver(self.model.as_mut_ptr()) };
            self.model.set_option("simplex_strategy", 1);
            self.run(sys::kHighsCallbackSimplexInterrupt, stop)
        })?;
        unsafe { sys::Highs_getBasis(self.model.as_ptr(), columns.as_mut_ptr(), rows.as_mut_ptr()) };
        for (variable, status) in self.program.variables.iter_mut().zip(statuses) {
            variable.place =
                PLACES.iter().find(|place| place.1 == status).map_or(Place::Lower, |place| place.0);
            if variable.place != Place::Basic {
                variable.rest();
            }
        }
        Ok(status)
    }

    pub fn solve_integer(&mut self, ceiling: f64, node_limit: u32, stop: Stop) -> Result<LpStatus, LpError> {
        self.model.set_option("mip_rel_gap", 0.0);
        self.model.set_option("mip_max_nodes", node_limit as i32);
        self.model.set_option("objective_bound", ceiling / self.cost_unit);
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

    /// The values and the reduced costs of the variables, and the pivots made.
    pub fn solution(&self) -> (Vec<f64>, Vec<f64>, u64) {
        let (count, rows) = (self.program.variables.len(), self.program.rows);
        let (mut values, mut costs) = (vec![0.0; count], vec![0.0; count]);
        let (highs, row_values, duals) = (self.model.as_ptr(), values.as_mut_ptr(), costs.as_mut_ptr());
        let pivots = unsafe {
            sys::Highs_getSolution(highs, row_values.add(rows), duals.add(rows), row_values, duals);
            sys::Highs_getSimplexIterationCount(highs)
        };
        costs.iter_mut().for_each(|cost| *cost *= self.cost_unit);
        (values, costs, pivots.max(0) as u64)
    }
}
