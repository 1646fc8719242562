//! The primal and the dual simplex method with steepest-edge pricing (Forrest and Goldfarb 1992) and
//! the ratio test of Harris (1973).
//!
//! Work goes in *phases*. Each starts from values computed afresh, perturbs them against degeneracy,
//! and pivots among the variables of least reduced cost only. The dual method runs while a value is
//! out of bounds, and the primal one while a reduced cost is negative; so each phase removes what
//! the shortcuts of the last one left, and only a fresh computation says that a basis is optimal.

mod basic_solution;
mod dual;
mod primal;
mod products;

pub(super) use products::ENTRIES_PER_COLUMN;

use super::inverse::Inverse;
use super::model::LpStatus;
use super::program::{BasisStatus, Program};
use super::vector::Vector;
use crate::workers::Workers;

/// How far a final value may be out of bounds, and a final reduced cost below zero.
const PRIMAL_TOLERANCE: f64 = 1e-8;
const DUAL_TOLERANCE: f64 = 1e-7;
/// The slack that the ratio test uses to choose a large pivot, and the least pivot that it takes.
const RATIO_SLACK: f64 = 1e-9;
const MIN_PIVOT: f64 = 1e-7;
/// The relative size of the first phase's perturbations; each later phase's are smaller.
const PERTURBATION: f64 = 1e-6;
/// The factor from one phase's perturbations to the next one's: less leaves fewer errors to remove,
/// and guards less against stalling.
const PERTURBATION_DECAY: f64 = 0.7;
/// The pivots of a phase, and those that each row adds: more save fresh computations, and let
/// rounding errors grow.
const PHASE_PIVOTS: u64 = 200;
const PHASE_PIVOTS_PER_ROW: u64 = 4;
/// After so many phases the method is taken to be cycling.
const MAX_PHASES: u32 = 40;
/// The nonbasic variables that a phase works with beyond the improving ones, and those that each row
/// adds in either method: more make a pivot slower, and need fewer phases.
const EXTRA_CANDIDATES: usize = 100;
const PRIMAL_CANDIDATES_PER_ROW: f64 = 0.8;
const DUAL_CANDIDATES_PER_ROW: f64 = 1.5;
/// A pivot's passes over the basis take as long as this many entries of the matrix, for each row.
const PIVOT_ENTRIES_PER_ROW: usize = 10;
/// The pivots between two checks whether the solve must stop: fewer stop sooner and ask more often.
const PIVOTS_PER_POLL: u64 = 32;

/// A nonbasic variable that may enter in this phase.
#[derive(Clone, Copy)]
struct Candidate {
    variable: usize,
    direction: f64,
    /// What a unit of movement costs.
    slope: f64,
    /// What it takes from the leaving variable.
    rate: f64,
}

#[derive(Clone, Copy)]
struct Bounds {
    lower: f64,
    upper: f64,
}

/// What limits a step: a position of the basis in the primal method, a candidate in the dual one.
#[derive(Clone, Copy)]
struct Blocking {
    index: usize,
    step: f64,
    /// The size of the pivot that it gives.
    pivot: f64,
}

/// The second pass of Harris's ratio test: the largest pivot among the steps of at most `longest`.
fn largest_pivot(blocking: Vec<Blocking>, longest: f64) -> Option<Blocking> {
    blocking
        .into_iter()
        .filter(|blocking| blocking.step <= longest)
        .max_by(|a, b| a.pivot.total_cmp(&b.pivot))
}

/// How a phase ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PhaseEnd {
    /// It did what it could, or as much as is safe without a fresh computation.
    Done,
    /// Nothing limited a step.
    Ray,
    Stopped,
}

pub(super) struct DenseSimplex<'a> {
    program: &'a mut Program,
    pub inverse: &'a mut Inverse,
    workers: &'a Workers<'a>,
    /// What `workers` last said of a handover.
    handover: f64,
    /// The value at each position of the basis.
    pub values: Vector,
    pub duals: Vec<[f64; 1]>,
    /// One for each variable.
    pub reduced_costs: Vec<f64>,
    pub pivots: u64,
    /// Entries of the matrix read.
    pub entries_read: u64,
    /// The bounds at each position of the basis.
    bounds: Vec<Bounds>,
    candidates: Vec<Candidate>,
    /// The inverse times the entering column.
    column: Vector,
    /// The pivot row of the inverse, interleaved with what `ByProduct::Backward` gives.
    row: Vec<[f64; 2]>,
    /// How far below zero the reduced costs of an optimal basis may be.
    pub dual_tolerance: f64,
}

/// A fixed pseudo-random number from one to two.
fn jitter(number: usize) -> f64 {
    1.0 + ((number as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 44) as f64 / (1 << 20) as f64
}

impl<'a> DenseSimplex<'a> {
    pub fn new(program: &'a mut Program, inverse: &'a mut Inverse, workers: &'a Workers<'a>) -> Self {
        Self {
            values: inverse.vector(),
            column: inverse.vector(),
            row: vec![[0.0; 2]; program.rows],
            program,
            inverse,
            workers,
            handover: f64::INFINITY,
            duals: Vec::new(),
            reduced_costs: Vec::new(),
            pivots: 0,
            entries_read: 0,
            bounds: Vec::new(),
            candidates: Vec::new(),
            dual_tolerance: DUAL_TOLERANCE,
        }
    }

    /// `None` if the method falters, or the program seems infeasible or unbounded.
    pub fn run(&mut self, pivot_limit: u64) -> Option<LpStatus> {
        let mut perturbation = PERTURBATION;
        let mut takes_all = false;
        for _ in 0..MAX_PHASES {
            self.refresh()?;
            let is_feasible = (0..self.program.rows).all(|position| self.infeasibility(position) == 0.0);
            self.candidates = self.movable().collect();
            let improving =
                self.candidates.iter().filter(|candidate| candidate.slope < -self.dual_tolerance).count();
            if is_feasible && improving == 0 {
                return Some(LpStatus::Optimal);
            } else if self.pivots >= pivot_limit {
                return Some(LpStatus::Unfinished);
            }
            if !takes_all {
                let per_row = if is_feasible { PRIMAL_CANDIDATES_PER_ROW } else { DUAL_CANDIDATES_PER_ROW };
                self.keep_cheapest_candidates(
                    improving + EXTRA_CANDIDATES + (per_row * self.program.rows as f64) as usize,
                );
            }
            let last_pivot =
                pivot_limit.min(self.pivots + PHASE_PIVOTS + PHASE_PIVOTS_PER_ROW * self.program.rows as u64);
            let end = if is_feasible {
                self.primal_phase(perturbation, last_pivot)
            } else {
                self.dual_phase(perturbation, last_pivot)
            };
            match end {
                PhaseEnd::Done => perturbation *= PERTURBATION_DECAY,
                PhaseEnd::Ray if takes_all => return None,
                PhaseEnd::Ray => takes_all = true,
                PhaseEnd::Stopped => return Some(LpStatus::Stopped),
            }
        }
        None
    }

    /// Partial pricing: leaves the `count` candidates of least slope.
    fn keep_cheapest_candidates(&mut self, count: usize) {
        if self.candidates.len() > count {
            self.candidates.select_nth_unstable_by(count, |a, b| a.slope.total_cmp(&b.slope));
            // The weights of the others will not be kept up.
            for idle in self.candidates.drain(count..) {
                self.program.variables[idle.variable].weight = 0.0;
            }
            self.candidates.sort_unstable_by_key(|candidate| candidate.variable);
        }
    }

    fn movable(&self) -> impl Iterator<Item = Candidate> {
        let variables = self.program.variables.iter().zip(&self.reduced_costs).enumerate();
        variables.filter(|(_, (variable, _))| variable.can_move()).map(|(number, (variable, cost))| {
            let direction = variable.direction();
            Candidate { variable: number, direction, slope: direction * cost, rate: 0.0 }
        })
    }

    /// How far the value at `position` is above its upper bound, or below its lower one if negative.
    #[inline]
    fn infeasibility(&self, position: usize) -> f64 {
        let value = self.values[position];
        let Bounds { lower, upper } = self.bounds[position];
        let infeasibility = (value - upper).max(0.0) + (value - lower).min(0.0);
        if infeasibility.abs() > PRIMAL_TOLERANCE { infeasibility } else { 0.0 }
    }

    fn candidate_variables(&self) -> impl ExactSizeIterator<Item = usize> {
        self.candidates.iter().map(|candidate| candidate.variable)
    }

    fn must_stop(&self) -> bool {
        (self.pivots + 1).is_multiple_of(PIVOTS_PER_POLL) && self.workers.must_stop()
    }

    fn advance(&mut self, step: f64) {
        self.values.add_multiple(-step, &self.column);
    }

    /// Notes that `entering` has moved by `step` into the basis, and `leaving` to its bound.
    fn exchange(&mut self, position: usize, entering: Candidate, step: f64, leaving: Candidate) {
        let variable = &mut self.program.variables[entering.variable];
        self.values[position] = variable.bound() + entering.direction * step;
        self.bounds[position] = Bounds { lower: variable.lower, upper: variable.upper };
        variable.status = BasisStatus::Basic;
        let variable = &mut self.program.variables[leaving.variable];
        variable.status = if leaving.direction > 0.0 { BasisStatus::Lower } else { BasisStatus::Upper };
        self.candidates.extend(variable.can_move().then_some(leaving));
        self.entries_read +=
            (self.effort_for(self.candidates.len()) + PIVOT_ENTRIES_PER_ROW * self.program.rows) as u64;
    }
}
