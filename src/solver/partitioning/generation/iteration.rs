//! One step of column generation.
//!
//! Routes are priced at smoothed duals, and added if the master's own duals want them.

use std::ops::RangeInclusive;

use super::convergence::{Convergence, Goal};
use super::proposed::Proposed;
use super::schedule::Schedule;
use super::stabilisation::Stabilisation;
use crate::pricing::{Abort, Effort, FleetLabels, History, PricedRoute, Statistics};
use crate::solver::node::Context;
use crate::solver::partitioning::master::{LagrangianBound, Master};
use crate::solver::partitioning::subproblem::{MasterSolution, Routes, Stage, Subproblem};
use crate::solver::results::{Duals, Phase};

/// Solves without a pivot after which column generation is taken to have converged: the LP solver may see
/// no gain in columns that are wanted by less than its tolerance.
const MAX_IDLE_SOLVES: u32 = 20;
/// After a mis-pricing the weight of the stability centre falls by this.
const MISPRICING_STEP: f64 = 0.35;
/// A heuristic has run dry when its best route would move the master by less than this share.
const DRY_SHARE: f64 = 0.001;
/// The light one has also run dry when it fills less than this share of a step, which then costs mostly pivots.
const DRY_LIGHT_SHARE: f64 = 0.12;
/// A pricing that is dear beside the master's solve adds up to this many times the usual columns.
const MAX_COLUMN_FACTOR: f64 = 6.0;
/// The work that any solve of the master is taken to cost in that comparison, for the edits around it.
const MASTER_OVERHEAD: u64 = 200;
/// Approximate duals are in doubt while they may yet gain this share of the slack.
const DOUBTFUL_SHARE: f64 = 0.3;
/// A relaxation that begins with this many routes for each vertex, as after a warm start, is near its end. Smoothing
/// would only repeat pricings, so it waits for that many steps.
const RICH_COLUMNS: usize = 4;
const RICH_STEPS: u32 = 30;
/// What is left of `box_radius` on a list of routes, whose duals have already settled.
const ENUMERATED_RADIUS: f64 = 0.5;

/// What a step came to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Iteration {
    /// The master has changed, and is to be solved again.
    Improving,
    /// The goal is reached, or pricing at the top effort finds nothing for the master's duals.
    Converged,
}

/// What a finished column generation leaves.
pub(crate) struct Converged<'a> {
    pub solution: MasterSolution,
    pub history: History,
    /// Those behind the solution's bound, if they are still at hand.
    pub labels: FleetLabels<'a>,
    pub centre_value: f64,
    pub steps: u32,
}

/// What one pricing did for the master.
struct PricingEffect {
    added: usize,
    /// Whether its best route would hardly move the master, or few routes would.
    is_dry: bool,
}

#[derive(Clone)]
pub(crate) struct ColumnGeneration<'a> {
    stabilisation: Stabilisation,
    schedule: Schedule<'a>,
    convergence: Convergence,
    goal: Goal,
    /// Of one pricing.
    work_limit: u64,
    steps: u32,
    idle_solves: u32,
    /// The first steps, in which the master's own duals are priced.
    unsmoothed_steps: u32,
}

impl<'a> ColumnGeneration<'a> {
    /// `centre_value` is that of the master's stability centre, if it is known.
    pub fn new(
        context: &Context<'a>,
        subproblem: &Subproblem,
        centre_value: Option<f64>,
        history: History,
    ) -> Self {
        let schedule = Schedule::new(context, subproblem.stage.top_effort(), history);
        let is_rich = subproblem.stage == Stage::Relaxation
            && subproblem.master.model.columns.len() >= RICH_COLUMNS * context.instance.vertex_count();
        Self {
            unsmoothed_steps: if is_rich { RICH_STEPS } else { 0 },
            ..Self::from_parts(
                Stabilisation::new(context.settings, &subproblem.master, centre_value),
                schedule,
            )
        }
    }

    /// Heuristic column generation for a copy of `master` with one more constraint, at `efforts`.
    pub fn for_trial(
        context: &Context<'a>,
        master: &Master,
        centre_value: Option<f64>,
        efforts: RangeInclusive<Effort>,
    ) -> Self {
        let mut stabilisation = Stabilisation::new(context.settings, master, centre_value);
        stabilisation.add_row();
        let mut schedule = Schedule::new(context, *efforts.end(), History::default());
        schedule.effort = *efforts.start();
        Self::from_parts(stabilisation, schedule)
    }

    fn from_parts(stabilisation: Stabilisation, schedule: Schedule<'a>) -> Self {
        Self {
            stabilisation,
            schedule,
            convergence: Convergence::default(),
            goal: Goal::OPTIMUM,
            work_limit: u64::MAX,
            steps: 0,
            idle_solves: 0,
            unsmoothed_steps: 0,
        }
    }

    /// Starts again on a master that has lost rows, or has another centre.
    pub fn restart(&mut self, context: &Context<'a>, subproblem: &Subproblem) {
        let history = std::mem::take(&mut self.schedule.history);
        self.schedule = Schedule::new(context, self.schedule.top_effort, history);
        self.stabilisation = Stabilisation::new(context.settings, &subproblem.master, None);
        self.convergence = Convergence::default();
    }

    /// Those since it began.
    pub fn exact_pricings(&self) -> i32 {
        self.convergence.exact_pricings
    }

    /// Whether the bound is so near the master's value that more columns are not worth their pricing.
    pub fn has_reached(&self, goal: Goal) -> bool {
        self.convergence.has_reached(goal)
    }

    /// Prices the master's last solution, and adds the routes that improve it. Those that a user has `proposed` go first.
    pub fn step(
        &mut self,
        context: &mut Context,
        subproblem: &mut Subproblem,
        goal: Goal,
        work_limit: u64,
        proposed: Proposed,
    ) -> Result<Iteration, Abort> {
        self.steps += 1;
        self.idle_solves = if subproblem.master.lp.pivots == 0 { self.idle_solves + 1 } else { 0 };
        if self.idle_solves > MAX_IDLE_SOLVES {
            self.idle_solves = 0;
            return Ok(Iteration::Converged);
        }
        context.enter(Phase::Pricing);
        self.work_limit = work_limit;
        self.goal = goal;
        let Subproblem { master, routes, statistics, .. } = subproblem;
        let step = if self.idle_solves == MAX_IDLE_SOLVES {
            self.price_at_top_effort(master, routes, statistics)
        } else if proposed.add_to(master, context, routes, statistics)? > 0 {
            Ok(Iteration::Improving)
        } else {
            self.find_columns(master, routes, statistics)
        };
        self.schedule.history.tighten(routes.problems_mut());
        step
    }

    /// The last step for an idle master. A heuristic that keeps finding rounding errors never gives way, and so
    /// hides the routes that the master lacks, or the bound that closes its node.
    fn price_at_top_effort(
        &mut self,
        master: &mut Master,
        routes: &Routes,
        statistics: &mut Statistics,
    ) -> Result<Iteration, Abort> {
        self.schedule.effort = self.schedule.top_effort;
        let pricing = self.price(master, routes, Duals::of(master), false, statistics)?;
        Ok(if pricing.added > 0 { Iteration::Improving } else { Iteration::Converged })
    }

    /// Prices at growing effort until the master gains columns, or the top effort finds none.
    pub fn find_columns(
        &mut self,
        master: &mut Master,
        routes: &Routes,
        statistics: &mut Statistics,
    ) -> Result<Iteration, Abort> {
        let tabu_columns = self.schedule.add_tabu_routes(master, routes, statistics);
        if tabu_columns > 0 {
            return Ok(Iteration::Improving);
        }
        self.schedule.begin_step(routes, statistics, self.stabilisation.is_on() || !master.is_artificial());
        if self.goal.is_exact {
            self.schedule.skip_outdone();
        }
        let is_steady =
            routes.is_enumerated() || master.approximation.is_some() || self.steps < self.unsmoothed_steps;
        let mut smoothing = if is_steady { 0.0 } else { self.stabilisation.weight() };
        loop {
            let estimate =
                self.convergence.convincing_estimate(self.goal).map(|estimate| estimate.duals.clone());
            if let Some(duals) = estimate {
                match self.confirm(&duals, master, routes, statistics)? {
                    Some(step) => return Ok(step),
                    None => smoothing = 0.0,
                }
            }
            let effort = self.schedule.effort;
            let is_top_effort = effort >= self.schedule.top_effort;
            let is_enough = !self.goal.is_exact && self.schedule.next_effort() == Effort::Exact;
            let discount =
                if effort == Effort::Exact { self.goal.exact_discount } else { self.goal.discount };
            let duals = self.stabilisation.smoothed(master, 1.0 - discount, smoothing);
            let pricing = self.price(master, routes, duals, smoothing > 0.0, statistics)?;
            if pricing.added > 0 {
                if pricing.is_dry && effort < Effort::WideHeuristic && !is_top_effort && !is_enough {
                    self.raise_effort();
                }
                return Ok(Iteration::Improving);
            } else if self.convergence.has_reached(self.goal) {
                return Ok(Iteration::Converged);
            } else if self.convergence.convincing_estimate(self.goal).is_some() {
                continue;
            } else if effort < Effort::Exact && self.is_in_doubt(master) {
                if effort == Effort::LightHeuristic {
                    self.raise_effort();
                }
                master.approximation.iter_mut().for_each(|own| own.try_harder(master.lp.work));
                return Ok(Iteration::Improving);
            } else if smoothing > 0.0 && (effort > Effort::LightHeuristic || master.is_artificial()) {
                // A mis-pricing: the same effort gets another try, nearer to the master's own duals.
                smoothing = (smoothing - MISPRICING_STEP).max(0.0);
                self.schedule.effort = effort;
            } else if effort < Effort::Exact && master.can_escalate() && !master.is_above_ceiling() {
                master.escalate();
                // The duals now move far, so a cheap heuristic will find routes again.
                self.schedule.effort = effort.min(Effort::HeavyHeuristic);
                return Ok(Iteration::Improving);
            } else if is_top_effort {
                return Ok(Iteration::Converged);
            } else if is_enough {
                self.stabilisation.trust_centre();
                return Ok(Iteration::Converged);
            } else {
                self.raise_effort();
            }
        }
    }

    /// Tries the `duals` of a convincing estimate by the wide heuristic, and then by exact pricing unless the estimate
    /// itself will do. Gives `None` if that neither improves the master nor reaches the goal; dearer pricing is then
    /// still due.
    fn confirm(
        &mut self,
        duals: &Duals,
        master: &mut Master,
        routes: &Routes,
        statistics: &mut Statistics,
    ) -> Result<Option<Iteration>, Abort> {
        if self.schedule.has_wide && self.schedule.effort < Effort::WideHeuristic {
            self.raise_effort_to(Effort::WideHeuristic);
            if self.price(master, routes, duals.clone(), false, statistics)?.added > 0 {
                return Ok(Some(Iteration::Improving));
            } else if self.convergence.convincing_estimate(self.goal).is_none() {
                return Ok(None);
            }
        }
        if self.schedule.top_effort < Effort::Exact
            || !self.goal.is_exact
            || self.convergence.has_settled(self.goal, master)
        {
            self.convergence = Convergence::default();
            self.stabilisation.trust_centre();
            return Ok(Some(Iteration::Converged));
        }
        self.schedule.effort = Effort::Exact;
        let discount = self.goal.discount.max(self.goal.exact_discount - self.goal.discount);
        let pricing = self.price(master, routes, duals.times(master, 1.0 - discount), false, statistics)?;
        if pricing.added > 0 {
            return Ok(Some(Iteration::Improving));
        }
        self.schedule.effort = Effort::Exact;
        Ok(self.convergence.has_reached(self.goal).then_some(Iteration::Converged))
    }

    /// Whether approximate duals have so far to go that the master needs more work, and not dearer pricing.
    fn is_in_doubt(&self, master: &Master) -> bool {
        master.approximation.is_some()
            && master.doubt() > DOUBTFUL_SHARE * (master.objective() - self.goal.target)
    }

    fn raise_effort(&mut self) {
        self.raise_effort_to(self.schedule.next_effort());
    }

    fn raise_effort_to(&mut self, effort: Effort) {
        self.schedule.effort = effort;
        self.convergence.estimate = None;
        self.stabilisation.forget_tentative_value();
    }

    /// One pricing, with all that follows from it for the centre, the bound and the master's columns.
    fn price(
        &mut self,
        master: &mut Master,
        routes: &Routes,
        duals: Duals,
        is_smoothed: bool,
        statistics: &mut Statistics,
    ) -> Result<PricingEffect, Abort> {
        let (effort, work_before) = (self.schedule.effort, statistics.work);
        let found = self.schedule.price(
            routes,
            &duals.prices(master.instance, &master.model),
            self.work_limit,
            statistics,
        )?;
        let least = PricedRoute::least(&found);
        let least_cost = duals.in_cost_units(least.units() as f64);

        if let Some(cheapest) = found.first().filter(|_| is_smoothed) {
            self.stabilisation.adjust_weight(master, &cheapest.route);
        }
        if effort == Effort::Exact && self.convergence.bound.is_none() && master.approximation.is_some() {
            self.stabilisation.distrust();
        }
        if effort >= self.schedule.top_effort {
            self.stabilisation.update_centre(master, &duals, least);
        } else if !routes.is_enumerated() {
            self.stabilisation.update_centre_tentatively(master, &duals, least);
        }
        self.convergence.record(LagrangianBound::new(duals, least, &master.model), effort, master);

        // The dearer pricing is beside the master, the more of its routes are worth their pivots.
        let cost_ratio = (statistics.work - work_before) as f64 / (master.lp.work + MASTER_OVERHEAD) as f64;
        let wanted = cost_ratio.sqrt().clamp(1.0, MAX_COLUMN_FACTOR) * master.columns_per_step() as f64;
        let added = master.add_improving(found, wanted as usize);
        let promise = -least_cost * master.route_count();
        self.schedule.note_yield(effort, promise, statistics.work - work_before + master.lp.work);
        if let Some(approximation) = &mut master.approximation {
            approximation.keep_pace_with(statistics.work - work_before, added);
            approximation.promise = promise;
        }
        tracing::trace!(
            "master {:.4}  pivots {}  {effort:?}: least {least_cost:.3}, {added} routes, work {} + {}",
            master.objective(),
            master.lp.pivots,
            master.lp.work,
            statistics.work - work_before,
        );
        let has_few = (added as f64) < DRY_LIGHT_SHARE * master.columns_per_step() as f64;
        let gains_little = promise < DRY_SHARE * master.objective().abs();
        Ok(PricingEffect { added, is_dry: gains_little || has_few && effort == Effort::LightHeuristic })
    }

    /// The best bound, if it has improved since the last call.
    pub fn new_bound(&mut self) -> Option<&LagrangianBound> {
        self.convergence.new_bound()
    }

    /// Whether a converged master still leans on artificials that are too cheap. Above the ceiling they are
    /// dear enough, unless exact pricing has failed to close the node.
    pub fn needs_dearer_artificials(&self, context: &Context, subproblem: &Subproblem) -> bool {
        let master = &subproblem.master;
        let has_failed = self.schedule.top_effort == Effort::Exact && !context.is_pruned();
        master.can_escalate() && (!master.is_above_ceiling() || has_failed)
    }

    /// Puts the master's box around the best duals that the top effort has priced.
    pub fn return_to_trusted(&self, master: &mut Master) {
        self.stabilisation.return_to_trusted(master);
    }

    /// Takes the master's solution, and puts its box around the best duals for the next round.
    pub fn finish(self, context: &Context, subproblem: &mut Subproblem) -> Converged<'a> {
        let shrink = if subproblem.is_enumerated() { ENUMERATED_RADIUS } else { 1.0 };
        let master = &mut subproblem.master;
        let (objective, routes, duals) = (master.objective(), master.solution(), master.vertex_duals());
        if self.stabilisation.is_on() {
            let mean_dual =
                objective.abs().min(context.ceiling() as f64) / context.instance.customer_count() as f64;
            master.set_radius(shrink * context.settings.tuning.box_radius * (mean_dual + 1.0));
        }
        Converged {
            centre_value: self.stabilisation.return_to_trusted(master),
            solution: MasterSolution {
                objective,
                routes,
                duals,
                is_approximate: false,
                bound: self.convergence.bound,
                radius: master.model.radius,
            },
            history: self.schedule.history,
            labels: if self.convergence.is_bound_latest {
                self.schedule.labels
            } else {
                FleetLabels::default()
            },
            steps: self.steps,
        }
    }
}
