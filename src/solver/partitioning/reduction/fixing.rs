//! Using the gap: fixing arcs by reduced cost, enumerating the routes that are left, and shrinking and
//! searching that list.
//!
//! A solution below the ceiling has only routes whose reduced cost is within the gap of a Lagrangian bound.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::allowance::Allowance;
use super::cover::{self, PricedList, WorkLimits};
use super::enumeration::{Attempt, Enumeration, Failure};
use crate::pricing::{self, Abort, FleetLabels, Price, PricingProblem, RouteList, cycles_of};
use crate::solver::control::Halt;
use crate::solver::node::Context;
use crate::solver::partitioning::master::LagrangianBound;
use crate::solver::partitioning::subproblem::{MasterSolution, Routes, Subproblem};
use crate::solver::results::{Phase, Status};
use crate::solver::settings::Settings;

/// With `certify`, the rounds of exact pricing that the root has on the whole graph. More prove a
/// stronger bound, and take both the solver and `verify` longer.
const CERTIFIED_ROUNDS: u32 = 4;
/// Arcs are fixed again at this share of the gap of the last time, if a bound is at hand; and at that share
/// it is worth converging for one.
const FIXING_RETRY: f64 = 0.85;
const FIXING_DUE: f64 = 0.55;
/// A fixing is futile if it fails, or leaves more than this share of the arcs. The next then waits as if it had
/// been at that share of its gap.
const FUTILE_ARCS: f64 = 0.87;
const FUTILE_SHARE: f64 = 0.8;
/// An enumeration that has run into its limit is tried again at this share of the gap.
const ENUMERATION_RETRY: f64 = 0.8;
/// The routes in a gap are taken to grow with this power of it.
const LIST_POWER: f64 = 4.0;
/// The paths beyond `min_enumerated` that an enumeration gets for each unit of work: of the search so far,
/// and of one exact pricing. So a failure costs a bounded share of the time.
const PATHS_PER_SEARCH_WORK: f64 = 0.06;
const PATHS_PER_PRICING_WORK: f64 = 1.5;
/// The first of those is less where pricing is dear, since routes are then long and each path costs more.
const PATHS_PER_DEAR_WORK: f64 = 0.04;
/// Deep nodes are many and each may fail, so each level adds this to the divisor of the first of those.
const DEPTH_WEIGHT: f64 = 0.3;
/// Pricing a list and writing it anew takes as long as this many pricings.
const SHRINKING_PASSES: u64 = 3;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct FailedEnumeration {
    /// The gap whose routes are expected to fit `paths`.
    gap: f64,
    /// That it was allowed.
    paths: usize,
    /// The gap that a list of half of it is expected to close for the work `allowed`.
    closable: f64,
    allowed: f64,
}

/// What has been tried at a node and its ancestors. Gaps are in cost units.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Reduction {
    /// The gap at the last fixing, or less if that was futile. It is `None` while the graph is whole.
    fixed_at: Option<f64>,
    failure: Option<FailedEnumeration>,
}

impl Reduction {
    /// For a node of which it is only known whether any of its arcs have been fixed.
    pub fn new(has_fixed_arcs: bool) -> Self {
        Self { fixed_at: has_fixed_arcs.then_some(f64::INFINITY), failure: None }
    }

    pub fn has_fixed_arcs(&self) -> bool {
        self.fixed_at.is_some()
    }

    /// Whether a bound near `objective` would close the node or let the routes be listed; or, if it `may_fix`,
    /// would fix many arcs.
    pub fn is_due(
        &self,
        context: &Context,
        subproblem: &Subproblem,
        objective: f64,
        may_fix: bool,
        allowance: Allowance,
    ) -> bool {
        let gap = (context.ceiling() - 1) as f64 - objective;
        let with_slack = gap * (1.0 + context.settings.tuning.bound_slack);
        let listable =
            self.fitting_gap(path_limit(context, subproblem)).max(self.closable_gap(context, allowance));
        gap <= 0.0
            || may_fix && self.fixed_at.is_none_or(|last| gap < FIXING_DUE * last)
            || context.settings.enumeration && with_slack < listable
    }

    /// The gap that a list of half of it is expected to close within `allowance`.
    fn closable_gap(&self, context: &Context, allowance: Allowance) -> f64 {
        let grown = |failed: FailedEnumeration| {
            failed.closable
                * (allowance.to_close_by_half / failed.allowed.max(1.0)).powf(1.0 / cover::LEAST_POWER_BEYOND)
        };
        self.failure.filter(|_| cover::sees_beyond_list(context)).map_or(0.0, grown)
    }

    /// The gap whose routes are expected to need no more than `paths`.
    fn fitting_gap(&self, paths: usize) -> f64 {
        let grown = |failed: FailedEnumeration| (paths as f64 / failed.paths as f64).powf(1.0 / LIST_POWER);
        self.failure.map_or(f64::INFINITY, |failed| failed.gap * grown(failed))
    }

    /// Drops the routes that cannot be in a solution below the ceiling, if enough may have changed. `labels` are those
    /// behind the bound of `solution`, or else empty.
    pub fn reduce<'a>(
        &mut self,
        context: &mut Context<'a>,
        subproblem: &mut Subproblem,
        solution: &MasterSolution,
        labels: FleetLabels<'a>,
        round: u32,
        allowance: Allowance,
    ) -> Result<(), Halt> {
        let is_certifying = context.settings.certify && context.depth() == 0 && round < CERTIFIED_ROUNDS;
        match &solution.bound {
            _ if context.is_pruned() => {}
            Some(bound) if subproblem.is_enumerated() => shrink_list(context, subproblem, bound, allowance)?,
            Some(bound) if context.has_ceiling() && !is_certifying => {
                let (gap, paths) = (gap_of(context, bound), path_limit(context, subproblem));
                let (fitting, whole) = (self.fitting_gap(paths), bound.threshold(context.ceiling()));
                // Only the cover search has a use for a part of the gap.
                let is_searched = cover::applies(context, bound);
                let may_improve = is_searched && allowance.to_improve > 0.0;
                let may_close = is_searched && gap < self.closable_gap(context, allowance);
                let lists = context.settings.enumeration && (may_improve || gap < fitting || may_close);
                let attempt = |threshold| lists.then_some(Attempt { threshold, paths, allowance });
                if lists && gap < fitting || self.fixed_at.is_none_or(|last| gap < FIXING_RETRY * last) {
                    self.fix_arcs(context, subproblem, bound, labels, attempt(whole))?;
                } else if lists {
                    // Labels for a part of the gap are far fewer, and a list that fits needs no more.
                    let half = if may_close { bound.gap(context.ceiling()) / 2 } else { Price::ZERO };
                    let part = Price::from_units((fitting * bound.duals.scale as f64) as i64)
                        .max(bound.least() + half)
                        .min(whole);
                    self.fix_arcs(context, subproblem, bound, labels, attempt(part))?;
                }
            }
            _ => {}
        }
        if matches!(&subproblem.routes, Routes::Enumerated(list) if list.len() == 0) {
            Subproblem::record_empty_list(context);
            context.prune();
        }
        Ok(())
    }

    /// Narrows the routes to those within the gap of `bound`, and lists them if they fit `enumeration`. If
    /// that looks at only a part of the gap, nothing is narrowed unless a better solution makes it the whole.
    pub fn fix_arcs<'a>(
        &mut self,
        context: &mut Context<'a>,
        subproblem: &mut Subproblem,
        bound: &LagrangianBound,
        labels: FleetLabels<'a>,
        enumeration: Option<Attempt>,
    ) -> Result<(), Halt> {
        let (settings, pricer) = (context.settings, context.pricer);
        let Routes::Priced(problems) = &mut subproblem.routes else { return Ok(()) };
        if !settings.arc_fixing && !keeps_duals(settings) && enumeration.is_none() {
            return Ok(());
        }
        let phase = if enumeration.is_some() { Phase::Enumeration } else { Phase::Fixing };
        context.enter(phase);
        let threshold = enumeration.map_or(bound.threshold(context.ceiling()), |attempt| attempt.threshold);
        let prices = bound.duals.prices(context.instance, &subproblem.master.model);
        let mut list = Err(Failure::Aborted(Abort::OverLimit));
        let mut statistics = subproblem.statistics.afresh();
        let mut reduction =
            pricer.reduce(problems, &prices, threshold, labels, &mut statistics, context.workers);
        if let (Ok(reduction), Some(attempt)) = (&mut reduction, enumeration) {
            let model = &subproblem.master.model;
            list = Enumeration { bound, model, problems, prices: &prices, attempt }.run(context, reduction);
        }
        let reduced = reduction.map(|reduction| reduction.finish(&mut statistics));
        subproblem.other_work.push((phase, statistics.work));
        subproblem.statistics.tally += statistics.tally;
        let (gap, is_whole) =
            (bound.in_cost_units(threshold), threshold >= bound.threshold(context.ceiling()));
        let narrows = is_whole && reduced.is_ok();
        match reduced {
            Ok(reduced) if is_whole => self.narrow(context, problems, reduced, gap),
            Ok(_) => {}
            Err(abort) => {
                self.fixed_at = is_whole.then_some(FUTILE_SHARE * gap).or(self.fixed_at);
                list = Err(Failure::Aborted(abort));
            }
        }
        match list {
            Ok(list) => {
                subproblem.record_list(context, bound);
                if !context.is_pruned() {
                    switch_to_list(context, subproblem, list);
                }
            }
            Err(failure) => {
                if narrows {
                    subproblem.record_fixing(context, bound);
                }
                let [gap, closable] = retry_gaps(context, bound, gap, failure)?;
                let failed = |Attempt { paths, allowance, .. }| FailedEnumeration {
                    gap,
                    paths,
                    closable,
                    allowed: allowance.to_close_by_half,
                };
                self.failure = enumeration.map(failed).or(self.failure);
                subproblem.drop_lost_routes(context);
            }
        }
        Ok(())
    }

    /// Takes what fixing at `gap` has left of `problems`.
    fn narrow(
        &mut self,
        context: &Context,
        problems: &mut [PricingProblem],
        reduced: Vec<pricing::Reduced>,
        gap: f64,
    ) {
        let before: usize = problems.iter().map(|problem| problem.graph.arc_count()).sum();
        let arcs: usize = reduced.iter().map(|own| own.graph.arc_count()).sum();
        let seconds = context.watch.seconds();
        tracing::debug!("{seconds:8.2} s  gap {gap:.2}: {arcs} arcs left");
        let is_futile = arcs as f64 > FUTILE_ARCS * before as f64;
        self.fixed_at = Some(if is_futile { FUTILE_SHARE * gap } else { gap });
        for (problem, reduced) in problems.iter_mut().zip(reduced) {
            if context.settings.arc_fixing {
                problem.graph = reduced.graph;
            }
            if keeps_duals(context.settings) {
                problem.add_earlier_duals(reduced.duals);
            }
        }
    }
}

fn keeps_duals(settings: &Settings) -> bool {
    settings.multiple_duals && (settings.enumeration || settings.genroute)
}

/// The half paths that an enumeration may take.
fn path_limit(context: &Context, subproblem: &Subproblem) -> usize {
    let tuning = &context.settings.tuning;
    let per_work = if subproblem.has_dear_bounds() { PATHS_PER_DEAR_WORK } else { PATHS_PER_SEARCH_WORK };
    let by_search = per_work / (1.0 + DEPTH_WEIGHT * subproblem.level(context) as f64);
    let affordable =
        context.work() as f64 * by_search + subproblem.statistics.exact_work as f64 * PATHS_PER_PRICING_WORK;
    (affordable as usize + tuning.min_enumerated).min(tuning.max_enumerated)
}

/// The gaps at which an enumeration that has failed at `gap` is worth another try, whole and by half, unless the solve must stop.
fn retry_gaps(
    context: &Context,
    bound: &LagrangianBound,
    gap: f64,
    failure: Failure,
) -> Result<[f64; 2], Halt> {
    let later = Ok([ENUMERATION_RETRY * gap; 2]);
    let halt = match failure {
        Failure::Foretold { fitting, closable } => {
            return Ok([fitting, closable].map(|own| bound.in_cost_units(own)));
        }
        Failure::Aborted(Abort::OverLimit) => return later,
        Failure::Aborted(Abort::Stopped) => context.watch.cause(),
        Failure::Halted(halt) => halt,
    };
    // Short of memory, the search goes on without this attempt.
    if halt == Halt::Limit(Status::MemoryLimit) { later } else { Err(halt) }
}

/// The greatest reduced cost of a route that still matters, in cost units.
fn gap_of(context: &Context, bound: &LagrangianBound) -> f64 {
    bound.in_cost_units(bound.threshold(context.ceiling()))
}

/// Searches the list for solutions, and drops the routes that are outside the gap.
fn shrink_list(
    context: &mut Context,
    subproblem: &mut Subproblem,
    bound: &LagrangianBound,
    allowance: Allowance,
) -> Result<(), Halt> {
    let Routes::Enumerated(list) = &mut subproblem.routes else { return Ok(()) };
    context.enter(Phase::Fixing);
    let threshold = bound.threshold(context.ceiling());
    let prices = bound.duals.prices(context.instance, &subproblem.master.model);
    let costs = list.reduced_costs(&prices, threshold, context.workers);
    subproblem.other_work.push((Phase::Fixing, SHRINKING_PASSES * list.work()));
    if cover::applies(context, bound) {
        let priced =
            PricedList { list, reduced_costs: &costs, reach: bound.gap(context.ceiling()), graph: None };
        let within_reach = allowance.to_improve.max(allowance.to_probe);
        let limits = WorkLimits { to_close: allowance.to_close, within_reach, beyond_reach: 0.0 };
        cover::search(context, priced, bound, &subproblem.master.model, limits)?;
    }
    let threshold = bound.threshold(context.ceiling());
    list.retain(|position, _| costs[position] <= threshold);
    subproblem.record_list(context, bound);
    Ok(())
}

/// Goes on with `list`, which has no use for cycles or for limits on the cuts' memories.
fn switch_to_list(context: &Context, subproblem: &mut Subproblem, list: RouteList) {
    tracing::info!("{} routes are inside the gap", list.len());
    subproblem.routes = Routes::Enumerated(list);
    let master = &mut subproblem.master;
    master
        .retain_routes(|route| route.fits(context.instance) && cycles_of(&route.customers).next().is_none());
    master.drop_slack_cuts();

    // Cuts that differed only in their memories become equal, and the basis does not outlive their loss.
    let mut model = master.to_model();
    model.constraints.iter_mut().for_each(|constraint| constraint.row.remember_everything());
    let (count, mut seen) = (model.constraints.len(), HashSet::new());
    model.constraints.retain(|constraint| constraint.is_essential() || seen.insert(constraint.row.clone()));
    if model.constraints.len() < count {
        model.basis = None;
    }
    let counts = master.counts;
    *master = master.rebuilt(model, context.ceiling());
    master.counts = counts;
}
