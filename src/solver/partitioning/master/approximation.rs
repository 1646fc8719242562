//! Column generation on a master that is solved only approximately, by the proximal method.
//!
//! With long routes the master is so degenerate that each step takes the simplex method hundreds of pivots,
//! and its duals jump between the corners of their box. Proximal duals move no further than the new routes
//! make them, so fewer steps are needed and each is cheap. They are priced like any others, and no bound
//! rests on their accuracy. At the end a *crossover* solves the master by the simplex method: a basic solution
//! has fewer routes, which gives cuts of smaller memory, and its value shows whether the duals had arrived.

use super::program::Master;
use crate::lp::{LpSolver, Proximal};
use crate::solver::node::Context;

/// The proximal step, and the radius of the box in a crossover, as shares of the mean dual.
const STEP: f64 = 0.3;
const CROSSOVER_RADIUS: f64 = 0.1;
/// A solve gets this share of the work of the last pricing, and at most so much.
const PRICING_SHARE: f64 = 0.2;
const MAX_WORK: u64 = 6_000;
/// One that is repeated for more accuracy gets at most this much.
const MAX_REPEATED_WORK: u64 = 40_000;
/// The method is taken to have stalled after so many solves, or so many that brought no new route, as it does
/// where the master has no solution without artificials.
const MAX_SOLVES: u32 = 400;
const MAX_REPEATS: u32 = 8;
/// It has diverged at this share of the node's bound.
const DIVERGED_SHARE: f64 = 0.5;
/// It cannot tell apart values that differ by less than this share, even once its doubt is below that one.
const RESOLUTION: f64 = 2e-4;
const SETTLED_DOUBT: f64 = 1e-4;
/// That matters only once pricing promises less than this share of the value. At first the master has no better
/// solution than the incumbent, however far its optimum is.
const NEAR_PROMISE: f64 = 0.05;

#[derive(Clone)]
pub(crate) struct Approximation {
    pub proximal: Proximal,
    /// Of the next solve.
    pub work: u64,
    pub solves: u32,
    /// The solves since the last new route.
    repeats: u32,
    /// What the last pricing's best route would gain if all routes were as good, in cost units.
    pub promise: f64,
}

impl Approximation {
    /// The dearer a pricing is, the more its duals are worth polishing.
    pub fn keep_pace_with(&mut self, pricing_work: u64, new_routes: usize) {
        self.work = ((PRICING_SHARE * pricing_work as f64) as u64).min(MAX_WORK);
        if new_routes > 0 {
            self.repeats = 0;
        }
    }

    /// Asks for the same master again, with twice the work of the last solve.
    pub fn try_harder(&mut self, last_work: u64) {
        self.work = self.work.max(2 * last_work).min(MAX_REPEATED_WORK);
        self.repeats += 1;
    }
}

/// Whether the rounds of this search may be approximated. Studies of bounds want the master's very value.
pub(crate) fn approximates_rounds(context: &Context) -> bool {
    let routes =
        context.best_solution().map(|best| best.routes.len() + best.left_out(context.instance).len());
    let stops = |routes| context.instance.customer_count() as f64 / routes as f64;
    may_approximate(context)
        && routes.is_some_and(|routes| stops(routes) >= context.settings.tuning.proximal_stops)
}

pub(crate) fn may_approximate(context: &Context) -> bool {
    !context.settings.studies_bounds()
        && context.settings.lp_solver == LpSolver::Auto
        && context.has_ceiling()
}

/// In cost units.
pub(crate) fn proximal_step(context: &Context) -> f64 {
    STEP * mean_dual(context)
}

fn mean_dual(context: &Context) -> f64 {
    let known = context.best_solution().map_or(context.ceiling(), |best| best.cost.min(context.ceiling()));
    known as f64 / context.instance.customer_count() as f64
}

impl Master<'_> {
    /// The step takes the place of the box, so the artificials stay out.
    pub fn begin_approximating(&mut self, context: &Context) {
        self.begin_approximating_with(proximal_step(context));
    }

    /// The same with a given [`proximal_step`].
    pub fn begin_approximating_with(&mut self, step: f64) {
        let centre = self.centre().map(|dual| dual as f64 / self.scale as f64 / self.unit).collect();
        let proximal = Proximal::new(centre, step / self.unit);
        self.approximation =
            Some(Approximation { proximal, work: 0, solves: 0, repeats: 0, promise: f64::INFINITY });
        self.limit_artificials(0.0);
    }

    /// Goes back to the simplex method, in a small box around the best duals.
    pub fn end_approximating(&mut self, context: &Context) {
        if self.approximation.take().is_some() {
            self.limit_artificials(f64::INFINITY);
            self.set_radius(CROSSOVER_RADIUS * mean_dual(context));
            self.lp.crash(context.workers);
        }
    }

    fn limit_artificials(&mut self, upper: f64) {
        (0..self.first_route()).for_each(|column| self.lp.set_column_bounds(column, 0.0, upper));
    }

    /// The part of the objective that is guessed, in cost units.
    pub fn doubt(&self) -> f64 {
        self.approximation.as_ref().map_or(0.0, |own| own.proximal.doubt * self.unit)
    }

    /// Whether the value of an approximation is far below what is proven, so that its duals are of no use.
    pub fn has_diverged(&self, context: &Context) -> bool {
        let is_sane = (DIVERGED_SHARE * context.bound()..f64::INFINITY).contains(&self.objective());
        self.approximation.is_some() && !is_sane
    }

    /// Whether an approximation has stalled, or has come too near to the ceiling to tell which is higher.
    pub fn is_beyond_approximation(&self, context: &Context) -> bool {
        let Some(approximation) = &self.approximation else { return false };
        let (objective, gap) = (self.objective(), context.ceiling() as f64 - self.objective());
        approximation.solves > MAX_SOLVES
            || approximation.repeats > MAX_REPEATS
            || self.has_diverged(context)
            || approximation.promise < NEAR_PROMISE * objective
                && self.doubt() < SETTLED_DOUBT * objective
                && gap.abs() < RESOLUTION * objective
    }
}
