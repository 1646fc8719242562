//! The restricted master problem: a few routes, the partitioning rows, and the cuts and branching
//! decisions in force.
//!
//! Row 0 counts the routes, row i covers customer i, and the constraints follow. The artificial columns
//! come first, and then the routes.

use rustc_hash::FxHashSet;

use super::approximation::Approximation;
use super::artificials::Penalty;
use super::duals::scale_for;
use super::model::{Column, Constraint, Model};
use crate::cuts::{ArcFlow, Row};
use crate::lp::{Batch, Lp, LpStatus, Simplex};
use crate::model::{Cost, DEPOT, Instance, TypedRoute, VehicleGraph, arcs_of};
use crate::pricing::PricedRoute;
use crate::solver::control::{Halt, Watch};
use crate::solver::node::ACCURACY;
use crate::solver::plain_bounds;
use crate::solver::results::{Counts, RootColumn, RootCut, RootMaster, SolveError};
use crate::solver::settings::Tuning;
use crate::workers::Workers;

/// Values within this of a whole number count as whole.
pub(crate) const TOLERANCE: f64 = 1e-6;
/// The program's costs are divided so that a solution costs about this much at most: its
/// tolerances are absolute, and must stay above its rounding errors.
const LARGEST_LP_COST: f64 = 1e6;
/// The routes that the program has room for beyond `columns_per_row`, which a small one can afford.
const SPARE_COLUMNS: usize = 300;
/// A step adds one more route for every so many vertices.
const VERTICES_PER_COLUMN: usize = 4;
/// The routes for which one thread works out a column at a time, and a few coefficients.
const COLUMN_BATCH: usize = 8;
const COEFFICIENT_BATCH: usize = 32;
/// The coefficients that take about a microsecond.
const COEFFICIENTS_PER_WORK: u64 = 50;

/// A route with its value in a solution of the master.
#[derive(Clone)]
pub(crate) struct WeightedRoute {
    pub value: f64,
    pub route: TypedRoute,
}

/// The flow that a solution of the master puts on each arc.
pub(crate) fn flow_of(instance: &Instance, solution: &[WeightedRoute]) -> ArcFlow {
    let arcs = solution
        .iter()
        .flat_map(|column| arcs_of(&column.route.customers).map(|(tail, head)| (tail, head, column.value)));
    ArcFlow::new(instance.vertex_count(), arcs)
}

/// How far a solution of the master falls short of `row`.
pub(crate) fn violation(row: &Row, solution: &[WeightedRoute]) -> f64 {
    let activity: f64 = solution
        .iter()
        .map(|column| {
            column.value * row.coefficient(column.route.vehicle_type, &column.route.customers) as f64
        })
        .sum();
    row.at_least() as f64 - activity
}

/// What becomes of an unwanted column that is basic, and so cannot be deleted.
#[derive(PartialEq, Eq)]
enum IfBasic {
    Keep,
    Ban,
}

#[derive(Clone)]
pub(crate) struct Master<'a> {
    pub instance: &'a Instance,
    workers: &'a Workers<'a>,
    tuning: &'a Tuning,
    pub model: Model,
    pub lp: Lp,
    /// The cost units in one unit of the program.
    pub unit: f64,
    /// The dual units in one cost unit.
    pub scale: i64,
    /// Only solutions below this mattered when the program was made.
    pub ceiling: Cost,
    pub penalty: Penalty,
    /// The method that suits the edits since the last solve.
    simplex: Simplex,
    /// Given while the proximal method stands in for it.
    pub approximation: Option<Approximation>,
    /// Counted work, in units of about a microsecond.
    pub work: u64,
    /// The pivots and the columns that go with that work.
    pub counts: Counts,
}

impl<'a> Master<'a> {
    pub fn new(
        instance: &'a Instance,
        workers: &'a Workers<'a>,
        tuning: &'a Tuning,
        mut model: Model,
        ceiling: Cost,
    ) -> Self {
        let columns = std::mem::take(&mut model.columns);
        let unit = (typical_cost(instance, ceiling) as f64 / LARGEST_LP_COST).max(1.0);
        let mut master = Self {
            instance,
            workers,
            tuning,
            lp: Lp::new(model.solver, ACCURACY / unit),
            model,
            unit,
            scale: scale_for(instance),
            ceiling,
            penalty: Penalty::new(ceiling, unit),
            simplex: Simplex::Dual,
            approximation: None,
            work: 0,
            counts: Counts::default(),
        };
        let mut rows = Batch::default();
        master.row_bounds().for_each(|(lower, upper)| rows.row(lower, upper, []));
        master.lp.add_rows(&rows);
        master.add_artificials();
        master.add_columns(columns);
        if let Some(basis) = master.model.basis.take() {
            master.lp.set_basis(&basis);
        }
        master
    }

    pub fn to_model(&self) -> Model {
        Model { basis: self.approximation.is_none().then(|| self.lp.basis()), ..self.model.clone() }
    }

    /// A master for another model of the same node. It starts with no work counted.
    pub fn rebuilt(&self, model: Model, ceiling: Cost) -> Self {
        Self::new(self.instance, self.workers, self.tuning, model, ceiling)
    }

    /// A copy with nothing counted, for a trial or a dive.
    pub fn afresh(&self) -> Self {
        Self { work: 0, counts: Counts::default(), ..self.clone() }
    }

    pub fn set_fewest_routes(&mut self, fewest: usize, ceiling: Cost) {
        let mut model = self.to_model();
        model.route_counts.min = fewest;
        *self = Self { work: self.work, counts: self.counts, ..self.rebuilt(model, ceiling) };
    }

    /// The lower and the upper bound of each row.
    pub fn row_bounds(&self) -> impl Iterator<Item = (f64, f64)> {
        let fleet = (self.model.route_counts.min as f64, self.model.route_counts.max as f64);
        let constraints =
            self.model.constraints.iter().map(|constraint| (constraint.row.at_least() as f64, f64::INFINITY));
        [fleet].into_iter().chain(self.instance.customers().map(|_| (1.0, 1.0))).chain(constraints)
    }

    /// The row of the first constraint.
    pub fn first_constraint(&self) -> usize {
        self.instance.vertex_count()
    }

    /// How often a route visits each vertex.
    fn visits(&self, route: &TypedRoute) -> Vec<u16> {
        let mut visits = vec![0u16; self.instance.vertex_count()];
        route.customers.iter().for_each(|&customer| visits[customer] = visits[customer].saturating_add(1));
        visits
    }

    /// The entries of a route's column, by ascending row.
    pub fn entries(&self, route: &TypedRoute) -> Vec<(usize, f64)> {
        let visits = self.visits(route);
        let mut entries = vec![(DEPOT, 1.0)];
        let visited = visits.iter().enumerate().filter(|(_, count)| **count > 0);
        entries.extend(visited.map(|(customer, &count)| (customer, count.into())));
        for (row, constraint) in (self.first_constraint()..).zip(&self.model.constraints) {
            let coefficient = coefficient(&constraint.row, route, &visits);
            entries.extend((coefficient != 0).then_some((row, coefficient as f64)));
        }
        entries
    }

    fn cost(&self, route: &TypedRoute) -> f64 {
        route.cost(self.instance) as f64 / self.unit
    }

    pub fn add_columns(&mut self, columns: Vec<Column>) {
        let mut batch = Batch::default();
        let entries = self.workers.map_batched(COLUMN_BATCH, &columns, |column| self.entries(&column.route));
        for (Column { route, banned, .. }, entries) in columns.iter().zip(entries) {
            batch.column(self.cost(route), 0.0, if *banned { 0.0 } else { f64::INFINITY }, entries);
        }
        let first = self.lp.column_count();
        self.lp.add_columns(&batch);
        (first..).zip(&columns).for_each(|(number, column)| self.lp.start_from(number, column.start));
        self.model.columns.extend(columns);
    }

    /// The routes that one step adds: more save steps, and make each solve longer.
    pub fn columns_per_step(&self) -> usize {
        self.tuning.columns_per_step + self.instance.vertex_count() / VERTICES_PER_COLUMN
    }

    /// Adds up to `limit` of the `priced` routes that improve on the last solution; gives their number.
    pub fn add_improving(&mut self, mut priced: Vec<PricedRoute>, limit: usize) -> usize {
        if self.approximation.is_some() {
            // Approximate duals leave some of the master's own routes a negative reduced cost.
            let known: FxHashSet<&TypedRoute> =
                self.model.columns.iter().map(|column| &column.route).collect();
            priced.retain(|priced| !known.contains(&priced.route));
        }
        let mut routes = spread(priced, self.instance.vertex_count()).into_iter().peekable();
        let (mut batch, mut added) = (Batch::default(), Vec::new());
        while added.len() < limit && routes.peek().is_some() {
            let next: Vec<TypedRoute> = routes.by_ref().take(limit - added.len()).collect();
            self.work +=
                next.len() as u64 * (1 + self.model.constraints.len() as u64 / COEFFICIENTS_PER_WORK);
            let columns =
                self.workers.map_batched(COLUMN_BATCH, &next, |route| self.entries_if_improving(route));
            for (route, entries) in next.into_iter().zip(columns) {
                let Some(entries) = entries else { continue };
                batch.column(self.cost(&route), 0.0, f64::INFINITY, entries);
                added.push(Column::from(route));
            }
        }
        let count = added.len();
        self.counts.columns += count as u64;
        if count > 0 {
            self.drop_dear_columns();
            self.lp.add_columns(&batch);
            self.model.columns.append(&mut added);
            self.simplex = Simplex::Primal;
        }
        count
    }

    fn entries_if_improving(&self, route: &TypedRoute) -> Option<Vec<(usize, f64)>> {
        let (cost, entries) = (self.cost(route), self.entries(route));
        let worth: f64 = entries.iter().map(|&(row, value)| self.lp.duals[row] * value).sum();
        // A smaller gain may be an error of the LP solver, or of the doubles.
        let least_gain = TOLERANCE.min(2.0 * ACCURACY / self.unit).max(2.0 * f64::EPSILON * cost);
        (cost - worth < -least_gain).then_some(entries)
    }

    /// Once the routes exceed their room, keeps those of least reduced cost that fill two thirds of it.
    /// Pivots cost time in proportion to the columns, and those dropped must be priced again.
    fn drop_dear_columns(&mut self) {
        let room = self.tuning.columns_per_row * self.lp.row_count() + SPARE_COLUMNS;
        if self.model.columns.len() <= room || self.lp.reduced_costs.len() != self.lp.column_count() {
            return;
        }
        let costs = &self.lp.reduced_costs[self.first_route()..];
        let threshold = costs.to_vec().select_nth_unstable_by(room * 2 / 3, f64::total_cmp).1.max(TOLERANCE);
        let is_kept: Vec<bool> = costs.iter().map(|&cost| cost <= threshold).collect();
        self.retain_columns(|position, _| is_kept[position], IfBasic::Keep);
    }

    /// Rids the master of the routes that `is_kept` refuses.
    pub fn retain_routes(&mut self, is_kept: impl Fn(&TypedRoute) -> bool) {
        self.retain_columns(|_, route| is_kept(route), IfBasic::Ban);
    }

    /// Deletes the nonbasic columns that are banned, or that `is_kept` refuses by position and route.
    fn retain_columns(&mut self, is_kept: impl Fn(usize, &TypedRoute) -> bool, if_basic: IfBasic) {
        let (first, basis) = (self.first_route(), self.lp.basis());
        let mut stays = Vec::new();
        for (position, column) in self.model.columns.iter_mut().enumerate() {
            let is_wanted = !column.banned && is_kept(position, &column.route);
            let is_basic = basis.has_column(first + position);
            if if_basic == IfBasic::Ban && is_basic && !is_wanted && !column.banned {
                column.banned = true;
                self.lp.set_column_bounds(first + position, 0.0, 0.0);
                self.simplex = Simplex::Dual;
            }
            stays.push(is_wanted || is_basic);
        }
        self.lp.retain_columns(|column| column < first || stays[column - first]);
        let mut stays = stays.into_iter();
        self.model.columns.retain(|_| stays.next() == Some(true));
    }

    pub fn add_constraints(&mut self, constraints: Vec<Constraint>) {
        let coefficients_of = |column: &Column| {
            let visits = self.visits(&column.route);
            let coefficients = constraints.iter().map(|new| coefficient(&new.row, &column.route, &visits));
            coefficients.enumerate().filter(|(_, value)| *value != 0).collect::<Vec<_>>()
        };
        let columns = self.workers.map_batched(COEFFICIENT_BATCH, &self.model.columns, coefficients_of);
        // The first artificial meets each row by itself.
        let mut rows: Vec<_> = constraints.iter().map(|new| vec![(0, new.row.at_least() as f64)]).collect();
        for (column, entries) in (self.first_route()..).zip(columns) {
            entries.into_iter().for_each(|(row, value)| rows[row].push((column, value as f64)));
        }
        let mut batch = Batch::default();
        for (new, entries) in constraints.iter().zip(rows) {
            batch.row(new.row.at_least() as f64, f64::INFINITY, entries);
        }
        self.work += (constraints.len() * self.model.columns.len()) as u64 / COEFFICIENTS_PER_WORK;
        self.lp.add_rows(&batch);
        self.model.constraints.extend(constraints);
        self.simplex = Simplex::Dual;
    }

    /// Takes out the cuts whose slack is basic, which leaves the solution as it is.
    pub fn drop_slack_cuts(&mut self) {
        let (first, basis) = (self.first_constraint(), self.lp.basis());
        self.drop_cuts(|position| basis.has_row(first + position));
    }

    /// The same, but for the robust cuts on which the stability centre rests.
    pub fn drop_idle_cuts(&mut self) {
        let (first, basis) = (self.first_constraint(), self.lp.basis());
        let is_held = |constraint: &Constraint| constraint.row.is_robust() && constraint.centre > 0;
        let held: Vec<bool> = self.model.constraints.iter().map(is_held).collect();
        self.drop_cuts(|position| basis.has_row(first + position) && !held[position]);
    }

    /// Takes out the cuts that `is_dropped` picks by their position among the constraints.
    pub fn drop_cuts(&mut self, is_dropped: impl Fn(usize) -> bool) {
        let first = self.first_constraint();
        let constraints = self.model.constraints.iter().enumerate();
        let stays: Vec<bool> =
            constraints.map(|(position, row)| row.is_essential() || !is_dropped(position)).collect();
        self.lp.retain_rows(|row| row < first || stays[row - first]);
        let mut stays = stays.into_iter();
        self.model.constraints.retain(|_| stays.next() == Some(true));
    }

    /// Solves the program, or with a `pivot_limit` works towards that.
    pub fn solve(&mut self, pivot_limit: Option<u32>, watch: &Watch) -> Result<(), Halt> {
        if let Some(approximation) = &mut self.approximation {
            approximation.solves += 1;
            self.lp.approximate(&mut approximation.proximal, approximation.work);
            self.work += self.lp.work;
            return Ok(());
        }
        let status = self.lp.solve(self.simplex, pivot_limit, self.workers)?;
        self.work += self.lp.work;
        self.counts.pivots += self.lp.pivots;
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

    /// The last solution's number of routes.
    pub fn route_count(&self) -> f64 {
        self.lp.activities[DEPOT]
    }

    /// The routes of the last solution. Call it before any edit.
    pub fn solution(&self) -> Vec<WeightedRoute> {
        let columns = self.lp.values[self.first_route()..].iter().zip(&self.model.columns);
        let used = columns.filter(|(value, _)| **value > TOLERANCE);
        used.map(|(&value, column)| WeightedRoute { value, route: column.route.clone() }).collect()
    }

    /// The last solution's duals of the vertices' rows, in cost units.
    pub fn vertex_duals(&self) -> Vec<f64> {
        self.lp.duals[..self.first_constraint()].iter().map(|dual| dual * self.unit).collect()
    }

    /// The last solution in full. Call it before any edit.
    pub fn written_down(&self) -> RootMaster {
        let (lp, in_file_units) =
            (&self.lp, |amount: &f64| self.instance.bound_in_file_units(amount * self.unit));
        let figures = lp.values.iter().zip(&lp.reduced_costs).skip(self.first_route());
        let columns = self.model.columns.iter().zip(figures).filter(|(column, _)| !column.banned);
        let columns = columns.map(|(column, (value, reduced_cost))| RootColumn {
            route: column.route.clone(),
            value: Some(value.max(0.0)),
            reduced_cost: Some(in_file_units(reduced_cost)),
        });
        let (of_vertices, of_cuts) = lp.duals.split_at(self.first_constraint());
        let cuts = self.model.constraints.iter().zip(of_cuts).filter_map(|(constraint, dual)| {
            Some(RootCut { cut: constraint.cut()?, dual: Some(in_file_units(dual).max(0.0)) })
        });
        RootMaster {
            columns: columns.collect(),
            duals: of_vertices.iter().map(in_file_units).collect(),
            cuts: cuts.collect(),
        }
    }
}

/// About what a solution costs. The plain bound may miss the fixed costs and the penalties altogether.
fn typical_cost(instance: &Instance, ceiling: Cost) -> Cost {
    let penalties = instance.customers().filter_map(|customer| instance.penalty(customer));
    let dearest =
        instance.vehicle_graphs().iter().map(VehicleGraph::fixed_cost).chain(penalties).fold(0, Cost::max);
    plain_bounds::lower(instance).max(dearest.min(ceiling))
}

/// The coefficient of `route` in `row`, which its `visits` to each vertex often show to be zero.
#[inline]
fn coefficient(row: &Row, route: &TypedRoute, visits: &[u16]) -> i64 {
    if let Row::Rank1(cut) = row {
        let gathered =
            cut.rows.iter().map(|&(customer, numerator)| u32::from(visits[customer]) * u32::from(numerator));
        if gathered.sum::<u32>() < cut.denominator.into() {
            return 0;
        }
    }
    row.coefficient(route.vehicle_type, &route.customers)
}

/// Orders routes so that good ones over different customers come first: they move the master more
/// than many variants of the best one.
fn spread(priced: Vec<PricedRoute>, vertices: usize) -> Vec<TypedRoute> {
    let mut uses = vec![0u32; vertices];
    let mut ranked: Vec<(u32, TypedRoute)> = Vec::new();
    for PricedRoute { route, .. } in priced {
        let crowding = route.customers.iter().map(|&customer| uses[customer]).sum::<u32>()
            / route.customers.len() as u32;
        route.customers.iter().for_each(|&customer| uses[customer] += 1);
        ranked.push((crowding, route));
    }
    ranked.sort_by_key(|(crowding, _)| *crowding);
    ranked.into_iter().map(|(_, route)| route).collect()
}
