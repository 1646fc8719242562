//! Approximate solutions by the proximal point method on the duals, which is the method of multipliers.
//!
//! Around a *centre* π̂ it seeks the feasible duals π of greatest value less Σ (πᵢ − π̂ᵢ)² / 2tᵢ. These are
//! π = π̂ − t · (A·x − r) for the x and r that minimise the augmented Lagrangian, and coordinate descent
//! finds those (Hildreth 1957). A *sweep* moves each variable once, and reads each column only twice. After
//! each sweep the centre follows the duals a little.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;

use super::Lp;
use super::model::ENTRIES_PER_WORK;
use super::program::{BasisStatus, Program, RawSolution};
use super::simplex::ENTRIES_PER_COLUMN;

/// The fewest and the most sweeps of a solve, and those for which the centre waits while new columns take
/// their place.
const FEWEST_SWEEPS: u64 = 20;
const MOST_SWEEPS: u64 = 2_000;
const SETTLING_SWEEPS: u64 = 5;
/// The share of the way to the duals that the centre goes after a sweep: more is faster, until it swings.
const CENTRE_PACE: f64 = 0.08;
/// It swings if the value falls by this share and then rises by as much, which new columns cannot explain. Each
/// swing leaves that share of the pace.
const SWING: f64 = 0.015;
const DAMPING: f64 = 0.3;
/// Every so many sweeps take all variables. The others skip those at their lower bound whose reduced cost is
/// above this share of the step.
const FULL_SWEEP_PERIOD: u64 = 10;
const IDLE_SHARE: f64 = 0.05;
/// The optimum is taken to be as far off as this many moves of the centre all the way to the duals.
const MOVES_LEFT: f64 = 2.0;

/// What the method keeps between solves, which may differ in their columns but not in their rows.
#[derive(Clone)]
pub(crate) struct Proximal {
    centre: Vec<f64>,
    /// How far a dual leaves the centre for each unit that its row lacks, if its entries are of size one.
    step: f64,
    /// The part of the last objective that is a guess at what the duals have yet to gain.
    pub doubt: f64,
    pace: f64,
    /// The value of the last duals, and whether it had fallen far.
    last: Option<(f64, bool)>,
}

impl Proximal {
    pub fn new(centre: Vec<f64>, step: f64) -> Self {
        Self { centre, step, doubt: f64::INFINITY, pace: CENTRE_PACE, last: None }
    }

    fn damp_swings(&mut self, value: f64) {
        let (last, had_fallen) = self.last.unwrap_or((value, false));
        let change = (value - last) / last.abs();
        if had_fallen && change > SWING {
            self.pace *= DAMPING;
            tracing::debug!("the proximal method swings, and slows to a pace of {:.4}", self.pace);
        }
        self.last = Some((value, change < -SWING));
    }
}

impl Lp {
    /// Works towards the optimum for about `work`, from the last values. The result meets its rows and prices
    /// its columns only roughly. The variables that are off their bounds count as basic. The objective
    /// is the value of the duals, and so suits columns whose bounds are zero or infinite.
    pub fn approximate(&mut self, proximal: &mut Proximal, work: u64) {
        invariant!(proximal.centre.len() == self.program.rows, "the centre is of other rows");
        let mut descent = Descent::new(&mut self.program, proximal);
        let mut sweeps = 0;
        while sweeps < FEWEST_SWEEPS || sweeps < MOST_SWEEPS && descent.entries_read < work * ENTRIES_PER_WORK
        {
            descent.sweep(sweeps % FULL_SWEEP_PERIOD == 0);
            sweeps += 1;
            if sweeps > SETTLING_SWEEPS {
                descent.move_centre();
            }
        }
        self.work = descent.entries_read / ENTRIES_PER_WORK;
        let (value, solution) = descent.finish(sweeps);
        proximal.damp_swings(value);
        self.take_approximation(solution, value + proximal.doubt);
    }
}

struct Descent<'a> {
    program: &'a mut Program,
    proximal: &'a mut Proximal,
    /// One of each for a row.
    steps: Vec<f64>,
    duals: Vec<[f64; 1]>,
    /// For each variable, the move that changes its reduced cost by one.
    moves: Vec<f64>,
    /// The variables of the next sweep.
    active: Vec<usize>,
    rng: Pcg64Mcg,
    entries_read: u64,
}

impl<'a> Descent<'a> {
    fn new(program: &'a mut Program, proximal: &'a mut Proximal) -> Self {
        let steps: Vec<f64> = mean_squares(program).map(|square| proximal.step / square).collect();
        let mut duals: Vec<[f64; 1]> = proximal.centre.iter().map(|&dual| [dual]).collect();
        for variable in &mut program.variables {
            variable.value = variable.value.clamp(variable.lower, variable.upper);
        }
        let mut moves = Vec::with_capacity(program.variables.len());
        for (number, variable) in program.variables.iter().enumerate() {
            let mut curvature = 0.0;
            for (row, entry) in program.entries(number) {
                curvature += steps[row] * entry * entry;
                duals[row][0] -= steps[row] * entry * variable.value;
            }
            moves.push(1.0 / curvature);
        }
        let rng = Pcg64Mcg::seed_from_u64(program.variables.len() as u64);
        let entries_read = 3 * program.indices.len() as u64;
        Self { program, proximal, steps, duals, moves, active: Vec::new(), rng, entries_read }
    }

    /// Takes the variables in a random order, since like columns in a row undo each other's moves.
    fn sweep(&mut self, is_full: bool) {
        let mut active = std::mem::take(&mut self.active);
        if is_full {
            let variables = self.program.variables.iter().enumerate();
            active = variables.filter(|(_, own)| own.lower < own.upper).map(|(number, _)| number).collect();
        }
        active.shuffle(&mut self.rng);
        active.retain(|&number| self.descend(number));
        self.active = active;
    }

    /// Moves one variable to its best value. Tells whether it may soon move again.
    #[inline(always)]
    fn descend(&mut self, number: usize) -> bool {
        let variable = self.program.variables[number];
        let reduced_cost = variable.cost - self.program.dot(number, &self.duals)[0];
        let value =
            (variable.value - reduced_cost * self.moves[number]).clamp(variable.lower, variable.upper);
        let size = self.program.entries(number).len();
        self.entries_read += (size + ENTRIES_PER_COLUMN) as u64;
        if value != variable.value {
            self.entries_read += size as u64;
            self.program.variables[number].value = value;
            for (row, entry) in self.program.entries(number) {
                self.duals[row][0] -= self.steps[row] * entry * (value - variable.value);
            }
        }
        value > variable.lower || reduced_cost < IDLE_SHARE * self.proximal.step
    }

    fn move_centre(&mut self) {
        for ([dual], centre) in self.duals.iter_mut().zip(&mut self.proximal.centre) {
            let change = self.proximal.pace * (*dual - *centre);
            *centre += change;
            *dual += change;
        }
    }

    /// The value of the duals, and the solution.
    fn finish(self, sweeps: u64) -> (f64, RawSolution) {
        let Self { program, proximal, steps, mut duals, .. } = self;
        let gain = |row: usize| (duals[row][0] - proximal.centre[row]).powi(2) / steps[row];
        proximal.doubt = MOVES_LEFT * (0..program.rows).map(gain).sum::<f64>();
        let mut value = 0.0;
        for ([dual], row) in duals.iter_mut().zip(&program.variables) {
            let side = if *dual < 0.0 { row.upper } else { row.lower };
            if side.is_finite() {
                value += *dual * side;
            } else {
                *dual = 0.0;
            }
        }
        for variable in &mut program.variables {
            variable.status = match variable.value {
                value if value <= variable.lower => BasisStatus::Lower,
                value if value >= variable.upper => BasisStatus::Upper,
                _ => BasisStatus::Basic,
            };
        }
        let variables = program.variables.iter().enumerate();
        let reduced_costs =
            variables.map(|(number, own)| own.cost - program.dot(number, &duals)[0]).collect();
        let values = program.variables.iter().map(|variable| variable.value).collect();
        (value, RawSolution { values, reduced_costs, pivots: sweeps })
    }
}

/// Of the entries of each row.
fn mean_squares(program: &Program) -> impl Iterator<Item = f64> {
    let (mut squares, mut counts) = (vec![0.0; program.rows], vec![0.0; program.rows]);
    let variables = program.variables.iter().enumerate();
    for (number, _) in variables.filter(|&(number, own)| number < program.rows || own.lower < own.upper) {
        for (row, entry) in program.entries(number) {
            squares[row] += entry * entry;
            counts[row] += 1.0;
        }
    }
    squares.into_iter().zip(counts).map(|(squares, count)| squares / count)
}
