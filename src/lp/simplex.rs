//! The primal and the dual simplex method with steepest-edge pricing (Forrest and Goldfarb 1992) and
//! the ratio test of Harris (1973).
//!
//! Work goes in *phases*. Each starts from values computed afresh, perturbs them against degeneracy,
//! and pivots among the variables of least reduced cost only. The dual method runs while a value is
//! out of bounds, and the primal one while a reduced cost is negative; so each phase removes what
//! the shortcuts of the last one left, and only a fresh computation says that a basis is optimal.

use super::inverse::{ByProduct, Inverse};
use super::model::LpStatus;
use super::program::{Place, Program, Variable};
use super::vector::Vector;
use crate::workers::Workers;

/// How far a final value may be out of bounds, and a final reduced cost below zero.
const PRIMAL_TOLERANCE: f64 = 1e-8;
const DUAL_TOLERANCE: f64 = 1e-7;
/// The slack that the ratio test uses to choose a large pivot, and the least pivot that it takes.
const RATIO_SLACK: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-7;
/// The relative size of the first phase's perturbations; each later phase's are smaller.
const PERTURBATION: f64 = 1e-6;
/// A basis is inverted afresh when its equations are off by more than this, relatively.
const DRIFT: f64 = 1e-8;
/// Pivots between fresh computations, for each row.
const PHASE_PIVOTS_PER_ROW: u64 = 4;
/// After so many phases the method is taken to be circling.
const MOST_PHASES: u32 = 40;
/// The nonbasic variables that a phase works with beyond the improving ones, for each row: in the
/// primal method, and in the dual one.
const CANDIDATES_PER_ROW: (f64, f64) = (0.8, 1.5);
/// Beginning a column's product takes as long as this many of its entries.
const ENTRIES_PER_COLUMN: usize = 12;
/// A second thread pays from this many entries for each nanosecond of a handover: of the inverse, and
/// of the matrix.
const SHARED_ENTRIES: (f64, f64) = (120.0, 12.0);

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

/// How a phase ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    /// It did what it could, or as much as is safe without a fresh computation.
    Done,
    /// Nothing limited a step.
    Ray,
    Stopped,
}

pub(super) struct Solver<'a> {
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
    bounds: Vec<(f64, f64)>,
    candidates: Vec<Candidate>,
    column: Vector,
    row: Vec<[f64; 2]>,
    /// How far below zero the reduced costs of an optimal basis may be.
    pub dual_tolerance: f64,
}

/// A fixed pseudo-random number from one to two.
fn jitter(number: usize) -> f64 {
    1.0 + ((number as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 44) as f64 / (1 << 20) as f64
}

impl<'a> Solver<'a> {
    pub fn new(program: &'a mut Program, inverse: &'a mut Inverse, workers: &'a Workers<'a>) -> Self {
        let (values, column, row) = (inverse.vector(), inverse.vector(), vec![[0.0; 2]; program.rows]);
        let (duals, reduced_costs, bounds, candidates) = Default::default();
        Self {
            program,
            inverse,
            workers,
            handover: f64::INFINITY,
            values,
            duals,
            reduced_costs,
            pivots: 0,
            entries_read: 0,
            bounds,
            candidates,
            column,
            row,
            dual_tolerance: DUAL_TOLERANCE,
        }
    }

    /// `None` if the method falters, or the program seems infeasible or unbounded.
    pub fn run(&mut self, pivot_limit: u64) -> Option<LpStatus> {
        let (mut perturbation, mut takes_all) = (PERTURBATION, false);
        for _ in 0..MOST_PHASES {
            self.refresh()?;
            let is_feasible = (0..self.program.rows).all(|position| self.excess(position) == 0.0);
            self.candidates = self.movable().collect();
            let improving =
                self.candidates.iter().filter(|candidate| candidate.slope < -self.dual_tolerance).count();
            if is_feasible && improving == 0 {
                return Some(LpStatus::Optimal);
            } else if self.pivots >= pivot_limit {
                return Some(LpStatus::Unfinished);
            }
            let share = if is_feasible { CANDIDATES_PER_ROW.0 } else { CANDIDATES_PER_ROW.1 };
            let room = improving + 100 + (share * self.program.rows as f64) as usize;
            if !takes_all && self.candidates.len() > room {
                self.candidates.select_nth_unstable_by(room, |a, b| a.slope.total_cmp(&b.slope));
                // The weights of the others will not be kept up.
                self.candidates
                    .drain(room..)
                    .for_each(|idle| self.program.variables[idle.variable].weight = 0.0);
                self.candidates.sort_unstable_by_key(|candidate| candidate.variable);
            }
            let last = pivot_limit.min(self.pivots + 200 + PHASE_PIVOTS_PER_ROW * self.program.rows as u64);
            match if is_feasible { self.primal(perturbation, last) } else { self.dual(perturbation, last) } {
                End::Done => perturbation *= 0.7,
                End::Ray if takes_all => return None,
                End::Ray => takes_all = true,
                End::Stopped => return Some(LpStatus::Stopped),
            }
        }
        None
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
    fn excess(&self, position: usize) -> f64 {
        let (value, (lower, upper)) = (self.values[position], self.bounds[position]);
        let excess = (value - upper).max(0.0) + (value - lower).min(0.0);
        if excess.abs() > PRIMAL_TOLERANCE { excess } else { 0.0 }
    }

    /// Computes the values, duals and reduced costs, from a new inverse if the old one has drifted.
    fn refresh(&mut self) -> Option<()> {
        while self.compute_values().max(self.compute_duals()) > DRIFT {
            if self.inverse.age == 0 {
                return None;
            }
            let work = self.inverse.work;
            *self.inverse = Inverse::new(self.program, self.workers);
            self.inverse.work += work;
        }
        self.handover = self.workers.handover();
        self.inverse.is_shared = self.program.rows.pow(2) as f64 > SHARED_ENTRIES.0 * self.handover;
        let program = &*self.program;
        let reduced = |(variable, [worth]): (&Variable, [f64; 1])| match variable.place {
            Place::Basic => 0.0,
            _ => variable.cost - worth,
        };
        let products = self.products(0..program.variables.len(), &self.duals);
        self.reduced_costs = program.variables.iter().zip(products).map(reduced).collect();
        self.entries_read += program.indices.len() as u64;
        self.bounds = self
            .inverse
            .basic
            .iter()
            .map(|&basic| (program.variables[basic].lower, program.variables[basic].upper))
            .collect();
        self.dual_tolerance =
            DUAL_TOLERANCE.max(1e-13 * self.duals.iter().map(|[dual]| dual.abs()).sum::<f64>());
        (self.values.squared_length() + self.reduced_costs.iter().sum::<f64>()).is_finite().then_some(())
    }

    /// The products of the variables' columns with `N` interleaved vectors.
    fn products<const N: usize>(
        &self,
        variables: impl ExactSizeIterator<Item = usize>,
        vectors: &[[f64; N]],
    ) -> Vec<[f64; N]> {
        let program = &*self.program;
        if (self.effort_for(variables.len()) as f64) < SHARED_ENTRIES.1 * self.handover {
            return variables.map(|variable| program.dot(variable, vectors)).collect();
        }
        let variables: Vec<u32> = variables.map(|variable| variable as u32).collect();
        let effort = |&variable: &u32| program.entries(variable as usize).len() + ENTRIES_PER_COLUMN;
        let mut left = variables.iter().map(effort).sum::<usize>() / 2;
        let middle = variables
            .iter()
            .take_while(|variable| {
                left = left.saturating_sub(effort(variable));
                left > 0
            })
            .count();
        let ((head, tail), mut first, mut second) = (variables.split_at(middle), Vec::new(), Vec::new());
        self.workers.both(true, [(head, &mut first), (tail, &mut second)], |(variables, products)| {
            *products = variables.iter().map(|&variable| program.dot(variable as usize, vectors)).collect();
        });
        [first, second].concat()
    }

    /// What the products of so many variables take on average, in entries.
    fn effort_for(&self, count: usize) -> usize {
        count * (self.program.indices.len() / self.program.variables.len().max(1) + ENTRIES_PER_COLUMN)
    }

    fn candidate_variables(&self) -> impl ExactSizeIterator<Item = usize> {
        self.candidates.iter().map(|candidate| candidate.variable)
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
        let nonbasic =
            program.variables.iter().enumerate().filter(|(_, variable)| variable.place != Place::Basic);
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
        if error > 1e-12 {
            self.inverse.solve(residual.iter().copied().enumerate(), &mut self.column, self.workers);
            self.values.add_multiple(1.0, &self.column);
        }
        error / size
    }

    /// The same for the duals.
    fn compute_duals(&mut self) -> f64 {
        let (program, mut errors) = (&*self.program, [0.0; 2]);
        self.duals = vec![[0.0]; program.rows];
        for (round, error) in errors.iter_mut().enumerate() {
            for (position, &variable) in self.inverse.basic.iter().enumerate() {
                let priced = if round == 0 { 0.0 } else { program.dot(variable, &self.duals)[0] };
                self.column[position] = program.variables[variable].cost - priced;
            }
            *error = largest((0..program.rows).map(|position| self.column[position]));
            if *error > 1e-10 {
                self.inverse.add_transposed(&self.column, &mut self.duals, self.workers);
            }
        }
        let basic_rows =
            self.duals.iter_mut().zip(&program.variables).filter(|(_, row)| row.place == Place::Basic);
        basic_rows.for_each(|(dual, _)| *dual = [0.0]);
        errors[1] / (errors[0] + 1.0)
    }

    fn must_stop(&self) -> bool {
        self.pivots % 32 == 31 && self.workers.must_stop()
    }

    fn primal(&mut self, perturbation: f64, last_pivot: u64) -> End {
        for (position, &(lower, upper)) in self.bounds.iter().enumerate() {
            let margin = (perturbation * jitter(self.inverse.basic[position])).min((upper - lower) / 4.0);
            self.values[position] = self.values[position].max(lower + margin).min(upper - margin);
        }
        while self.pivots < last_pivot {
            let Some(choice) = self.steepest_candidate() else { break };
            let entering = self.candidates[choice];
            self.inverse.solve(self.program.entries(entering.variable), &mut self.column, self.workers);
            let variable = self.program.variables[entering.variable];
            let limit = self
                .primal_ratio(entering.direction)
                .filter(|&(_, step)| step < variable.upper - variable.lower);
            let step = limit.map_or(variable.upper - variable.lower, |(_, step)| step);
            if step.is_infinite() {
                return End::Ray;
            }
            self.advance(entering.direction * step);
            self.pivots += 1;
            match limit {
                Some((position, _)) => self.primal_pivot(choice, position, step),
                None => {
                    let other_bound = if entering.direction > 0.0 { Place::Upper } else { Place::Lower };
                    self.program.variables[entering.variable].place = other_bound;
                    self.candidates[choice] =
                        Candidate { direction: -entering.direction, slope: -entering.slope, ..entering };
                }
            }
            if self.must_stop() {
                return End::Stopped;
            }
        }
        End::Done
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
    fn primal_ratio(&self, direction: f64) -> Option<(usize, f64)> {
        let (mut blocking, mut longest) = (Vec::new(), f64::INFINITY);
        for (position, &(lower, upper)) in self.bounds.iter().enumerate() {
            let (rate, value) = (direction * self.column[position], self.values[position]);
            let (room, speed) = (if rate > 0.0 { value - lower } else { upper - value }.max(0.0), rate.abs());
            if (speed > LEAST_PIVOT) & (room <= longest * speed) & room.is_finite() {
                longest = longest.min((room + RATIO_SLACK) / speed);
                blocking.push((position, room / speed, speed));
            }
        }
        let within = blocking.into_iter().filter(|&(_, step, _)| step <= longest);
        within.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(position, step, _)| (position, step))
    }

    fn advance(&mut self, step: f64) {
        self.values.add_multiple(-step, &self.column);
    }

    fn primal_pivot(&mut self, choice: usize, position: usize, step: f64) {
        let (entering, leaving) = (self.candidates.remove(choice), self.inverse.basic[position]);
        let (pivot, weight) = (self.column[position], 1.0 + self.column.squared_length());
        self.inverse.row(position, &mut self.row, self.workers);
        self.inverse.pivot(
            (position, entering.variable),
            &mut self.column,
            &mut self.row,
            ByProduct::Backward,
            self.workers,
        );
        let cost = entering.direction * entering.slope;
        for ([rate, product], candidate) in
            self.products(self.candidate_variables(), &self.row).into_iter().zip(&mut self.candidates)
        {
            let (ratio, own) = (rate / pivot, &mut self.program.variables[candidate.variable].weight);
            candidate.slope -= candidate.direction * cost * ratio;
            let updated = (*own + ratio * (ratio * weight - 2.0 * product)).max(1.0 + ratio * ratio);
            *own = if *own > 0.0 { updated } else { 0.0 };
        }
        self.program.variables[leaving].weight = (weight / (pivot * pivot)).max(1.0);
        let direction = (entering.direction * pivot).signum();
        let leaving = Candidate { variable: leaving, direction, slope: -direction * cost / pivot, rate: 0.0 };
        self.exchange(position, (entering, step), leaving);
    }

    /// Notes that `entering` has moved by a step into the basis, and `leaving` to its bound.
    fn exchange(&mut self, position: usize, (entering, step): (Candidate, f64), leaving: Candidate) {
        let variable = &mut self.program.variables[entering.variable];
        self.values[position] = variable.bound() + entering.direction * step;
        (self.bounds[position], variable.place) = ((variable.lower, variable.upper), Place::Basic);
        let variable = &mut self.program.variables[leaving.variable];
        variable.place = if leaving.direction > 0.0 { Place::Lower } else { Place::Upper };
        self.candidates.extend(variable.can_move().then_some(leaving));
        self.entries_read += (self.effort_for(self.candidates.len()) + 10 * self.program.rows) as u64;
    }

    fn dual(&mut self, perturbation: f64, last_pivot: u64) -> End {
        /// Perturbations follow a variable's cost up to this.
        const DEAR: f64 = 1e3;
        for candidate in &mut self.candidates {
            let size = 1.0 + self.program.variables[candidate.variable].cost.abs().min(DEAR) / 10.0;
            candidate.slope = candidate.slope.max(0.0) + perturbation * size * jitter(candidate.variable);
        }
        self.program.variables.iter_mut().for_each(|variable| variable.weight = 0.0);
        let (mut weights, mut product) = (self.inverse.squared_lengths(self.workers), self.inverse.vector());
        while self.pivots < last_pivot {
            let (mut best, mut steepest) = (None, 0.0);
            for position in 0..self.program.rows {
                let square = self.excess(position).powi(2);
                if square > steepest * weights[position] {
                    (best, steepest) = (Some(position), square / weights[position]);
                }
            }
            let Some(position) = best else { break };
            let excess = self.excess(position);
            self.inverse.row(position, &mut self.row, self.workers);
            let Some(choice) = self.dual_ratio(excess.signum()) else { return End::Ray };
            let (entering, leaving) = (self.candidates.remove(choice), self.inverse.basic[position]);
            self.inverse.solve(self.program.entries(entering.variable), &mut self.column, self.workers);
            let (pivot, dual_step) = (self.column[position], entering.slope / entering.rate);
            self.candidates
                .iter_mut()
                .for_each(|other| other.slope = (other.slope - dual_step * other.rate).max(0.0));
            self.advance(excess / pivot);
            let weight: f64 = self.row.iter().map(|[entry, _]| entry * entry).sum();
            self.inverse.pivot(
                (position, entering.variable),
                &mut self.column,
                &mut self.row,
                ByProduct::Forward(&mut product),
                self.workers,
            );
            for other in 0..self.program.rows {
                let ratio = self.column[other] / pivot;
                weights[other] = (weights[other] + ratio * (ratio * weight - 2.0 * product[other])).max(1e-6);
            }
            weights[position] = weight / (pivot * pivot);
            let leaving =
                Candidate { variable: leaving, direction: -excess.signum(), slope: dual_step, rate: 0.0 };
            self.exchange(position, (entering, (excess / pivot).abs()), leaving);
            self.pivots += 1;
            if self.must_stop() {
                return End::Stopped;
            }
        }
        End::Done
    }

    /// The candidate that limits the move of the duals along `row`, whose value is out on `side`.
    fn dual_ratio(&mut self, side: f64) -> Option<usize> {
        let row: Vec<[f64; 1]> = self.row.iter().map(|[entry, _]| [side * entry]).collect();
        let (mut blocking, mut longest) = (Vec::new(), f64::INFINITY);
        for (choice, ([rate], candidate)) in
            self.products(self.candidate_variables(), &row).into_iter().zip(&mut self.candidates).enumerate()
        {
            candidate.rate = candidate.direction * rate;
            if (candidate.rate > LEAST_PIVOT) & (candidate.slope <= longest * candidate.rate) {
                longest = longest.min((candidate.slope + 10.0 * RATIO_SLACK) / candidate.rate);
                blocking.push((choice, candidate.slope / candidate.rate, candidate.rate));
            }
        }
        let within = blocking.into_iter().filter(|&(_, step, _)| step <= longest);
        within.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(choice, ..)| choice)
    }
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).fold(0.0, f64::max)
}
