//! The restricted master problem: a few routes, the partitioning rows, and the cuts and branching
//! decisions in force.
//!
//! Row 0 counts the routes and row i covers customer i. Column 0 is an artificial that meets every
//! row by itself at a cost above the ceiling, so the program is always feasible. Each customer has
//! two more, which hold its dual in a box around the stability centre (Marsten, Hogan and
//! Blankenship 1975): with long routes the master is so degenerate that free duals say nothing.
//! Whatever artificial stays in a converged solution is made dearer until it leaves.

use serde::{Deserialize, Serialize};

use crate::cuts::{Cut, CutFamily, EdgeCut, Row};
use crate::lp::{Basis, Batch, Lp, LpSolver, LpStatus, Simplex};
use crate::model::{Cost, DEPOT, Instance, Route};
use crate::pricing::Pricer;
use crate::solver::watch::{Halt, Watch};
use crate::solver::{ACCURACY, SolveError, plain_bounds};

/// Values within this of a whole number count as whole.
pub(super) const TOLERANCE: f64 = 1e-6;
/// An artificial of less than this is a rounding error.
const NOISE: f64 = 1e-9;
/// The program's costs are divided so that a solution costs about this much at most: its
/// tolerances are absolute, and must stay above its rounding errors and below a cost unit.
const LARGEST_LP_COST: f64 = 1e6;
/// How much dearer the first artificial gets when it stays, and the most that it may come to.
const ESCALATION: (f64, f64) = (8.0, 1e7);
/// The routes that the program has room for: so many for each row, and so many more.
const ROOM: (usize, usize) = (4, 300);
/// The routes whose coefficients one thread works out at a time.
const BATCH: usize = 8;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Column {
    pub route: Route,
    /// Held at zero until it leaves the basis and can be deleted.
    pub banned: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Constraint {
    pub row: Row,
    /// `None` for a branching decision.
    pub family: Option<CutFamily>,
    /// Its dual at the stability centre.
    pub centre: i64,
}

impl Constraint {
    pub fn decision(row: EdgeCut) -> Self {
        Self { row: Row::Edge(row), family: None, centre: 0 }
    }

    pub fn cut(&self) -> Option<Cut> {
        Some(Cut { family: self.family?, row: self.row.clone() })
    }
}

impl From<Cut> for Constraint {
    fn from(cut: Cut) -> Self {
        Self { row: cut.row, family: Some(cut.family), centre: 0 }
    }
}

/// A master as plain data.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Model {
    pub columns: Vec<Column>,
    pub constraints: Vec<Constraint>,
    /// The fewest and the most routes.
    pub fleet: (usize, usize),
    /// The duals of the vertices at the stability centre.
    pub centre: Vec<i64>,
    /// How far a customer's dual may be from the centre, in cost units.
    pub radius: f64,
    pub basis: Option<Basis>,
    pub solver: LpSolver,
}

#[derive(Clone)]
pub(super) struct Master<'a> {
    pub instance: &'a Instance,
    pricer: &'a Pricer<'a>,
    pub model: Model,
    pub lp: Lp,
    /// The cost units in one unit of the program.
    pub unit: f64,
    /// The dual units in one cost unit.
    pub scale: i64,
    ceiling: Cost,
    /// The cost of the first artificial, and what it was at first.
    penalty: (f64, f64),
    /// The method that suits the edits since the last solve.
    simplex: Simplex,
    /// Counted work, in units of about a microsecond.
    pub work: u64,
}

impl<'a> Master<'a> {
    /// Only solutions below `ceiling` matter.
    pub fn new(pricer: &'a Pricer<'a>, mut model: Model, ceiling: Cost) -> Self {
        let (instance, columns) = (pricer.instance, std::mem::take(&mut model.columns));
        let unit = (plain_bounds::lower(instance) as f64 / LARGEST_LP_COST).max(1.0);
        let lp = Lp::new(model.solver, ACCURACY / unit);
        let (scale, penalty) = (super::duals::scale_for(instance), (1.25 * ceiling as f64 + 1.0) / unit);
        let mut master = Self {
            instance,
            pricer,
            model,
            lp,
            unit,
            scale,
            ceiling,
            penalty: (penalty, penalty),
            simplex: Simplex::Dual,
            work: 0,
        };
        let mut rows = Batch::default();
        master.row_bounds().for_each(|(lower, upper)| rows.row(lower, upper, []));
        master.lp.add_rows(&rows);
        let mut artificials = Batch::default();
        // It counts as a route at least, or it would form a ray with the box.
        let entry =
            |(row, (lower, _)): (usize, (f64, f64))| (row, if row == DEPOT { lower.max(1.0) } else { lower });
        artificials.column(penalty, 0.0, f64::INFINITY, master.row_bounds().enumerate().map(entry));
        for sign in [1.0, -1.0] {
            instance
                .customers()
                .for_each(|customer| artificials.column(0.0, 0.0, f64::INFINITY, [(customer, sign)]));
        }
        master.lp.add_columns(&artificials);
        master.place_box();
        master.add_columns(columns);
        if let Some(basis) = master.model.basis.take() {
            master.lp.set_basis(&basis);
        }
        master
    }

    pub fn to_model(&self) -> Model {
        Model { basis: Some(self.lp.basis()), ..self.model.clone() }
    }

    pub fn row_bounds(&self) -> impl Iterator<Item = (f64, f64)> {
        let fleet = (self.model.fleet.0 as f64, self.model.fleet.1 as f64);
        let constraints =
            self.model.constraints.iter().map(|constraint| (constraint.row.at_least() as f64, f64::INFINITY));
        [fleet].into_iter().chain(self.instance.customers().map(|_| (1.0, 1.0))).chain(constraints)
    }

    /// The first row of a constraint.
    pub fn offset(&self) -> usize {
        self.instance.vertex_count()
    }

    /// The first column of a route.
    fn first_route(&self) -> usize {
        2 * self.instance.customer_count() + 1
    }

    /// The dual of each row at the stability centre.
    pub fn centre(&self) -> impl Iterator<Item = i64> {
        self.model
            .centre
            .iter()
            .copied()
            .chain(self.model.constraints.iter().map(|constraint| constraint.centre))
    }

    /// Moves the box to the model's centre and radius.
    pub fn place_box(&mut self) {
        let centre = || self.model.centre[1..].iter().map(|&dual| dual as f64 / self.scale as f64);
        let walls = centre().chain(centre().map(|dual| -dual));
        (1..)
            .zip(walls)
            .for_each(|(column, wall)| self.lp.set_cost(column, (wall + self.model.radius) / self.unit));
    }

    /// Whether the last solution takes any artificial.
    pub fn is_artificial(&self) -> bool {
        self.lp.values[..self.first_route()].iter().any(|&value| value > NOISE)
    }

    /// Whether the last solution is so dear that its duals close the node if exact pricing upholds them.
    /// Dearer artificials would then only drive the duals out of range.
    pub fn is_above_ceiling(&self) -> bool {
        self.objective() > self.ceiling as f64
    }

    /// Makes the artificials that the solution takes dearer, and tells whether it did.
    pub fn escalate(&mut self) -> bool {
        let is_boxed = self.lp.values[1..self.first_route()].iter().any(|&value| value > NOISE);
        let is_mixed = (NOISE..1.0 - TOLERANCE).contains(&self.lp.values[0]);
        if is_boxed && self.model.radius / self.unit < ESCALATION.1 * self.penalty.1 {
            self.model.radius *= 2.0;
            self.place_box();
        } else if is_mixed && self.penalty.0 < ESCALATION.1 * self.penalty.1 {
            self.penalty.0 *= ESCALATION.0;
            self.lp.set_cost(0, self.penalty.0);
        } else {
            return false;
        }
        true
    }

    /// How often a route visits each vertex.
    fn visits(&self, route: &[usize]) -> Vec<u16> {
        let mut visits = vec![0u16; self.offset()];
        route.iter().for_each(|&customer| visits[customer] = visits[customer].saturating_add(1));
        visits
    }

    /// The entries of a route's column.
    pub fn entries(&self, route: &[usize]) -> Vec<(usize, f64)> {
        let visits = self.visits(route);
        let mut entries = vec![(DEPOT, 1.0)];
        entries.extend(
            (0..)
                .zip(&visits)
                .filter(|(_, count)| **count > 0)
                .map(|(customer, &count)| (customer, count.into())),
        );
        for (row, constraint) in (self.offset()..).zip(&self.model.constraints) {
            let coefficient = coefficient(&constraint.row, route, &visits);
            entries.extend((coefficient != 0).then_some((row, coefficient as f64)));
        }
        entries
    }

    pub fn cost(&self, route: &[usize]) -> f64 {
        self.instance.cost_of(route) as f64 / self.unit
    }

    fn add_columns(&mut self, columns: Vec<Column>) {
        let mut batch = Batch::default();
        let entries = self.pricer.workers.map_batched(BATCH, &columns, |column| self.entries(&column.route));
        for (Column { route, banned }, entries) in columns.iter().zip(entries) {
            batch.column(self.cost(route), 0.0, if *banned { 0.0 } else { f64::INFINITY }, entries);
        }
        self.lp.add_columns(&batch);
        self.model.columns.extend(columns);
    }

    pub fn add_routes(&mut self, routes: impl Iterator<Item = Route>) {
        self.add_columns(routes.map(|route| Column { route, banned: false }).collect());
    }

    /// Adds up to `most` of `routes`, in their order, that improve on the last solution; gives their number.
    pub fn add_improving(&mut self, routes: impl IntoIterator<Item = Route>, most: usize) -> usize {
        let (mut batch, mut added, mut routes) =
            (Batch::default(), Vec::new(), routes.into_iter().peekable());
        while added.len() < most && routes.peek().is_some() {
            let next: Vec<Route> = routes.by_ref().take(most - added.len()).collect();
            self.work += next.len() as u64 * (1 + self.model.constraints.len() as u64 / 50);
            let columns = self.pricer.workers.map_batched(BATCH, &next, |route| {
                let (cost, entries) = (self.cost(route), self.entries(route));
                let worth: f64 = entries.iter().map(|&(row, value)| self.lp.duals[row] * value).sum();
                (cost - worth < -self.least_gain(cost)).then_some((cost, entries))
            });
            for (route, (cost, entries)) in
                next.into_iter().zip(columns).filter_map(|(route, column)| Some((route, column?)))
            {
                batch.column(cost, 0.0, f64::INFINITY, entries);
                added.push(Column { route, banned: false });
            }
        }
        if !added.is_empty() {
            self.drop_dear_columns();
            self.lp.add_columns(&batch);
            self.simplex = Simplex::Primal;
        }
        let count = added.len();
        self.model.columns.append(&mut added);
        count
    }

    /// What a column of this cost must save to be wanted, beyond the LP's and the doubles' errors.
    fn least_gain(&self, cost: f64) -> f64 {
        TOLERANCE.min(2.0 * ACCURACY / self.unit).max(2.0 * f64::EPSILON * cost)
    }

    /// Once the routes exceed their room, keeps those of least reduced cost that fill two thirds of it.
    /// Pivots cost time in proportion to the columns, and those dropped must be priced again.
    fn drop_dear_columns(&mut self) {
        let (offset, count) = (self.first_route(), self.model.columns.len());
        let room = ROOM.0 * self.lp.row_count() + ROOM.1;
        if count <= room || self.lp.reduced_costs.len() != self.lp.column_count() {
            return;
        }
        let mut costs = self.lp.reduced_costs[offset..].to_vec();
        let bar = costs.select_nth_unstable_by(room * 2 / 3, f64::total_cmp).1.max(TOLERANCE);
        let is_kept: Vec<bool> = self.lp.reduced_costs[offset..].iter().map(|&cost| cost <= bar).collect();
        self.retain_columns(|position, _| is_kept[position], false);
    }

    /// Rids the master of the routes that `is_kept` refuses.
    pub fn retain_routes(&mut self, is_kept: impl Fn(&[usize]) -> bool) {
        self.retain_columns(|_, route| is_kept(route), true);
    }

    /// Deletes the nonbasic columns that are banned or refused, and with `ban` bans the basic ones.
    fn retain_columns(&mut self, is_kept: impl Fn(usize, &[usize]) -> bool, ban: bool) {
        let (offset, basis) = (self.first_route(), self.lp.basis());
        let mut stays = Vec::new();
        for (position, column) in self.model.columns.iter_mut().enumerate() {
            let (is_wanted, is_basic) =
                (!column.banned && is_kept(position, &column.route), basis.has_column(offset + position));
            if ban && is_basic && !is_wanted && !column.banned {
                column.banned = true;
                self.lp.set_column_bounds(offset + position, 0.0, 0.0);
                self.simplex = Simplex::Dual;
            }
            stays.push(is_wanted || is_basic);
        }
        self.lp.retain_columns(|column| column < offset || stays[column - offset]);
        let mut stays = stays.into_iter();
        self.model.columns.retain(|_| stays.next() == Some(true));
    }

    pub fn add_constraints(&mut self, constraints: Vec<Constraint>) {
        let mut batch = Batch::default();
        let mut rows: Vec<Vec<(usize, f64)>> =
            constraints.iter().map(|new| vec![(0, new.row.at_least() as f64)]).collect();
        let columns =
            self.pricer.workers.map_batched(4 * BATCH, &self.model.columns, |Column { route, .. }| {
                let visits = self.visits(route);
                let coefficients = constraints.iter().map(|new| coefficient(&new.row, route, &visits));
                coefficients.enumerate().filter(|entry| entry.1 != 0).collect::<Vec<_>>()
            });
        for (position, entries) in (self.first_route()..).zip(columns) {
            entries.into_iter().for_each(|(row, value)| rows[row].push((position, value as f64)));
        }
        rows.into_iter().for_each(|entries| batch.row(entries[0].1, f64::INFINITY, entries));
        self.work += (constraints.len() * self.model.columns.len()) as u64 / 50;
        self.lp.add_rows(&batch);
        self.model.constraints.extend(constraints);
        self.simplex = Simplex::Dual;
    }

    /// Takes out the cuts that `is_dropped` picks, given each one's position and whether it is slack.
    pub fn drop_cuts(&mut self, is_dropped: impl Fn(usize, bool) -> bool) -> Vec<Cut> {
        let (offset, basis) = (self.offset(), self.lp.basis());
        let constraints = self.model.constraints.iter().enumerate();
        let goes: Vec<bool> = constraints
            .map(|(position, row)| {
                row.family.is_some() && is_dropped(position, basis.has_row(offset + position))
            })
            .collect();
        self.lp.retain_rows(|row| row < offset || !goes[row - offset]);
        let mut goes = goes.into_iter();
        self.model
            .constraints
            .extract_if(.., |_| goes.next() == Some(true))
            .filter_map(|row| row.cut())
            .collect()
    }

    pub fn set_fewest_routes(&mut self, fewest: usize, ceiling: Cost) {
        let mut model = self.to_model();
        model.fleet.0 = fewest;
        *self = Self { work: self.work, ..Self::new(self.pricer, model, ceiling) };
    }

    /// Solves the program, or with a `pivot_limit` works towards that.
    pub fn solve(&mut self, pivot_limit: Option<u32>, watch: &Watch) -> Result<(), Halt> {
        let status = self.lp.solve(self.simplex, pivot_limit, &self.pricer.workers)?;
        self.work += self.lp.work;
        match status {
            LpStatus::Optimal | LpStatus::Unfinished => Ok(()),
            LpStatus::Stopped => Err(watch.cause()),
            LpStatus::Infeasible => {
                Err(Halt::Failed(SolveError::Numerical("a feasible master was called infeasible".into())))
            }
        }
    }

    /// The last solution's cost, in cost units.
    pub fn objective(&self) -> f64 {
        self.lp.objective * self.unit
    }

    /// The routes of the last solution with their values. Call it before any edit.
    pub fn solution(&self) -> Vec<(f64, Route)> {
        let routes = self.lp.values[self.first_route()..].iter().zip(&self.model.columns);
        routes
            .filter(|(value, _)| **value > TOLERANCE)
            .map(|(&value, column)| (value, column.route.clone()))
            .collect()
    }
}

/// `row.coefficient(route)`, which the route's `visits` to each vertex often show to be zero.
#[inline]
fn coefficient(row: &Row, route: &[usize], visits: &[u16]) -> i64 {
    let is_zero = match row {
        Row::Rank1(cut) => {
            let gathered = cut
                .rows
                .iter()
                .map(|&(customer, numerator)| u32::from(visits[customer]) * u32::from(numerator));
            gathered.sum::<u32>() < cut.denominator.into()
        }
        _ => false,
    };
    if is_zero { 0 } else { row.coefficient(route) }
}
