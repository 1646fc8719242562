//! One step of column generation, and the test of whether more are worth their pricing.
//!
//! Routes are priced at smoothed duals, and added if the master's own duals want them. Only exact pricing
//! gives a bound.

use super::duals::LagrangianBound;
use super::master::{Master, TOLERANCE};
use super::schedule::{Schedule, prepare_focus};
use super::stabilisation::Stabilisation;
use super::stage::Stage;
use super::subproblem::{MasterSolution, Routes, Subproblem, estimated_gap};
use crate::pricing::{Abort, Effort, Focus, PricedRoute, Statistics};
use crate::solver::context::Context;
use crate::solver::{Duals, Phase};

/// Solves without a pivot after which column generation is taken to have converged: the LP solver may see
/// no gain in columns that are wanted by less than its tolerance.
const MAX_IDLE_SOLVES: u32 = 20;
/// What `bound_slack` is in the opening stage, whose pricing is cheap.
const OPENING_SLACK: f64 = 0.01;
/// The share of the slack by which duals are lowered before pricing. The rest is room for rounding.
const DISCOUNT: f64 = 0.8;
/// A master that is this far above the last useful cost is not there by a rounding error.
const CLEARLY_ABOVE: f64 = 0.01;
/// A heuristic has run dry when its best route would move the master by less than this share.
const DRY_SHARE: f64 = 0.001;
/// A pricing that is dear beside the master's solve adds up to this many times the usual columns.
const MAX_COLUMN_FACTOR: f64 = 6.0;
/// The work that any solve of the master is taken to cost in that comparison, for the edits around it.
const MASTER_OVERHEAD: u64 = 200;
/// What is left of `box_radius` on a list of routes, whose duals have already settled.
const ENUMERATED_RADIUS: f64 = 0.5;

/// What a step came to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// The master has changed, and is to be solved again.
    Improving,
    /// Pricing at the top effort finds nothing for the master's duals.
    Converged,
}

/// What a finished column generation leaves.
pub(super) struct Converged {
    pub solution: MasterSolution,
    pub focus: Focus,
    pub centre_value: f64,
    pub steps: u32,
}

/// What one pricing did for the master.
struct Pricing {
    added: usize,
    /// Whether its best route would hardly move the master.
    is_dry: bool,
}

#[derive(Clone)]
pub(super) struct ColumnGeneration<'a> {
    stabilisation: Stabilisation,
    schedule: Schedule<'a>,
    /// The share by which the master's duals are lowered before pricing. Where that leaves no route,
    /// the bound is within this share of the master, however many vehicles there are (Farley 1990).
    discount: f64,
    /// Of one pricing.
    work_limit: u64,
    /// The best so far, and whether the caller has yet to see it.
    bound: Option<LagrangianBound>,
    is_bound_new: bool,
    steps: u32,
    idle_solves: u32,
}

impl<'a> ColumnGeneration<'a> {
    /// `centre_value` is that of the master's stability centre, if it is known.
    pub fn new(
        context: &Context<'a>,
        subproblem: &Subproblem,
        centre_value: Option<f64>,
        mut focus: Focus,
    ) -> Self {
        prepare_focus(&mut focus, &subproblem.master, &subproblem.routes);
        let schedule = Schedule::new(context.pricer, context.settings, subproblem.stage.top_effort(), focus);
        Self::from_parts(Stabilisation::new(context.settings, &subproblem.master, centre_value), schedule)
    }

    /// Heuristic column generation for a copy of `master` with one more constraint.
    pub fn for_trial(context: &Context<'a>, master: &Master, centre_value: Option<f64>) -> Self {
        let mut stabilisation = Stabilisation::new(context.settings, master, centre_value);
        stabilisation.add_row();
        let schedule =
            Schedule::new(context.pricer, context.settings, Effort::HeavyHeuristic, Focus::default());
        Self::from_parts(stabilisation, schedule)
    }

    fn from_parts(stabilisation: Stabilisation, schedule: Schedule<'a>) -> Self {
        Self {
            stabilisation,
            schedule,
            discount: 0.0,
            work_limit: u64::MAX,
            bound: None,
            is_bound_new: false,
            steps: 0,
            idle_solves: 0,
        }
    }

    /// Starts again on a master that has lost rows.
    pub fn restart(&mut self, context: &Context<'a>, subproblem: &Subproblem) {
        let focus = std::mem::take(&mut self.schedule.focus);
        self.schedule = Schedule::new(context.pricer, context.settings, self.schedule.top_effort, focus);
        self.stabilisation = Stabilisation::new(context.settings, &subproblem.master, None);
        self.bound = None;
    }

    /// Whether the bound is so near the master's value that more columns are not worth their pricing.
    pub fn is_close_enough(&self, context: &Context, subproblem: &Subproblem) -> bool {
        let Some(bound) = self.bound.as_ref().filter(|_| subproblem.stage != Stage::Relaxation) else {
            return false;
        };
        context.is_pruned() || subproblem.master.objective() - bound.value() < slack(context, subproblem)
    }

    /// Prices the master's last solution, and adds the routes that improve it.
    pub fn step(
        &mut self,
        context: &mut Context,
        subproblem: &mut Subproblem,
        work_limit: u64,
    ) -> Result<Step, Abort> {
        self.steps += 1;
        self.idle_solves = if subproblem.master.lp.pivots == 0 { self.idle_solves + 1 } else { 0 };
        if self.idle_solves > MAX_IDLE_SOLVES {
            self.idle_solves = 0;
            return Ok(Step::Converged);
        }
        context.enter(Phase::Pricing);
        self.work_limit = work_limit;
        self.discount = match subproblem.is_enumerated() {
            true => 0.0,
            false => DISCOUNT * slack(context, subproblem) / subproblem.master.objective().max(1.0),
        };
        let step = self.find_columns(&mut subproblem.master, &subproblem.routes, &mut subproblem.statistics);
        subproblem.keep_tightened_cycles(&mut self.schedule.focus);
        step
    }

    /// Prices at growing effort until the master gains columns, or the top effort finds none.
    pub fn find_columns(
        &mut self,
        master: &mut Master,
        routes: &Routes,
        statistics: &mut Statistics,
    ) -> Result<Step, Abort> {
        let tabu_columns = self.schedule.add_tabu_routes(master, routes, statistics);
        if tabu_columns > 0 {
            return Ok(Step::Improving);
        }
        self.schedule.begin_step(routes, statistics, self.stabilisation.is_on() || !master.is_artificial());
        let mut smoothing = if routes.is_enumerated() { 0.0 } else { self.stabilisation.weight() };
        loop {
            let effort = self.schedule.effort;
            let is_top_effort = effort >= self.schedule.top_effort;
            let pricing = self.price(master, routes, smoothing, statistics)?;
            if pricing.added > 0 {
                if pricing.is_dry && effort < Effort::Focused && !is_top_effort {
                    self.raise_effort();
                }
                return Ok(Step::Improving);
            } else if smoothing > 0.0 && (effort >= Effort::Focused || master.is_artificial()) {
                // A mis-pricing: the same effort gets another try, at the master's own duals.
                smoothing = 0.0;
                self.schedule.effort = effort;
            } else if effort < Effort::Exact && master.can_escalate() && !master.is_above_ceiling() {
                master.escalate();
                return Ok(Step::Improving);
            } else if is_top_effort {
                return Ok(Step::Converged);
            } else {
                self.raise_effort();
            }
        }
    }

    fn raise_effort(&mut self) {
        self.schedule.raise_effort();
        self.stabilisation.forget_tentative_value();
    }

    /// One pricing, with all that follows from it for the centre, the bound and the master's columns.
    fn price(
        &mut self,
        master: &mut Master,
        routes: &Routes,
        smoothing: f64,
        statistics: &mut Statistics,
    ) -> Result<Pricing, Abort> {
        let (effort, work_before) = (self.schedule.effort, statistics.work);
        let duals = Duals::smoothed(master, 1.0 - self.discount, smoothing);
        let found = self.schedule.price(
            routes,
            &duals.prices(master.instance, &master.model),
            self.work_limit,
            statistics,
        )?;
        let least = PricedRoute::least(&found);
        let least_cost = duals.in_cost_units(least.units() as f64);

        if let Some(cheapest) = found.first().filter(|_| smoothing > 0.0) {
            self.stabilisation.adjust_weight(master, &cheapest.route);
        }
        if effort >= self.schedule.top_effort {
            self.stabilisation.update_centre(master, &duals, least);
        } else if effort < Effort::Focused {
            self.stabilisation.update_centre_tentatively(master, &duals, least);
        }
        if effort == Effort::Exact {
            self.keep_if_better(LagrangianBound::new(duals, least, &master.model));
        }

        // The dearer pricing is beside the master, the more of its routes are worth their pivots.
        let cost_ratio = (statistics.work - work_before) as f64 / (master.lp.work + MASTER_OVERHEAD) as f64;
        let wanted = cost_ratio.sqrt().clamp(1.0, MAX_COLUMN_FACTOR) * master.columns_per_step() as f64;
        let added = master.add_improving(found, wanted as usize);
        tracing::trace!(
            "master {:.4}  pivots {}  {effort:?} at smoothing {smoothing:.2}: least {least_cost:.3}, {added} routes",
            master.objective(),
            master.lp.pivots,
        );
        Ok(Pricing {
            added,
            is_dry: -least_cost * master.route_count() < DRY_SHARE * master.objective().abs(),
        })
    }

    fn keep_if_better(&mut self, bound: LagrangianBound) {
        if self.bound.as_ref().is_none_or(|best| bound.value() > best.value()) {
            self.bound = Some(bound);
            self.is_bound_new = true;
        }
    }

    /// The best bound, if it has improved since the last call.
    pub fn new_bound(&mut self) -> Option<&LagrangianBound> {
        let is_new = std::mem::take(&mut self.is_bound_new);
        self.bound.as_ref().filter(|_| is_new)
    }

    /// Whether a converged master still leans on artificials that are too cheap. Above the ceiling they are
    /// dear enough, unless exact pricing has failed to close the node.
    pub fn needs_dearer_artificials(&self, context: &Context, subproblem: &Subproblem) -> bool {
        let master = &subproblem.master;
        let has_failed = self.schedule.top_effort == Effort::Exact && !context.is_pruned();
        master.can_escalate() && (!master.is_above_ceiling() || has_failed)
    }

    /// Takes the master's solution, and puts its box around the best duals for the next round.
    pub fn finish(self, context: &Context, subproblem: &mut Subproblem) -> Converged {
        let shrink = if subproblem.is_enumerated() { ENUMERATED_RADIUS } else { 1.0 };
        let master = &mut subproblem.master;
        let (objective, routes) = (master.objective(), master.solution());
        if self.stabilisation.is_on() {
            let mean_dual =
                objective.abs().min(context.ceiling() as f64) / context.instance.customer_count() as f64;
            master.set_radius(shrink * context.settings.tuning.box_radius * (mean_dual + 1.0));
        }
        Converged {
            centre_value: self.stabilisation.finish(master),
            solution: MasterSolution { objective, routes, bound: self.bound, radius: master.model.radius },
            focus: self.schedule.focus,
            steps: self.steps,
        }
    }
}

/// How far below the master's value the bound may stay, in cost units.
fn slack(context: &Context, subproblem: &Subproblem) -> f64 {
    let master = &subproblem.master;
    let (objective, last_useful) = (master.objective(), (context.ceiling() - 1) as f64);
    let is_fractional = master.lp.values.iter().any(|value| (value - value.round()).abs() > TOLERANCE);
    let share =
        if subproblem.stage == Stage::Opening { OPENING_SLACK } else { context.settings.tuning.bound_slack };
    if subproblem.stage == Stage::Relaxation || master.is_artificial() {
        0.0
    } else if objective > last_useful + CLEARLY_ABOVE {
        // A bound halfway there already closes the node.
        (objective - last_useful).min(1.0) / 2.0
    } else if is_fractional {
        share * estimated_gap(context, objective).min(last_useful - objective).max(0.0)
    } else {
        0.0
    }
}
