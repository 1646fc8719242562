//! Using the gap: fixing arcs by reduced cost, enumerating the routes that are left, and shrinking that list.
//!
//! A solution below the ceiling has only routes whose reduced cost is within the gap of a Lagrangian bound.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::duals::LagrangianBound;
use super::subproblem::{MasterSolution, Routes, Subproblem};
use crate::pricing::{Abort, EnumerationLimits, ReductionRequest, RouteList, cycles_of};
use crate::solver::context::Context;
use crate::solver::watch::Halt;
use crate::solver::{Phase, Status};

/// With `certify`, the rounds of exact pricing that the root has on the whole graph. More prove a
/// stronger bound, and take both the solver and `verify` longer.
const CERTIFIED_ROUNDS: u32 = 4;
/// Arcs are fixed again, and a failed enumeration is tried again, at these shares of the gap it had.
const FIXING_RETRY: f64 = 0.85;
const ENUMERATION_RETRY: f64 = 0.8;
/// At any smaller gap, it is also tried again once it may list this many times as much.
const RETRY_GROWTH: usize = 3;
/// The paths beyond `min_enumerated` that an enumeration gets for each unit of work: of the search so far,
/// and of one exact pricing. So a failure costs a bounded share of the time.
const PATHS_PER_SEARCH_WORK: f64 = 0.12;
const PATHS_PER_PRICING_WORK: f64 = 3.0;
/// Pricing a list and writing it anew takes as long as this many pricings.
const SHRINKING_PASSES: u64 = 3;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct FailedEnumeration {
    gap: f64,
    /// That it was allowed.
    paths: usize,
}

/// What has been tried at a node and its ancestors. Gaps are in cost units.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Reduction {
    /// The gap at the last fixing, which is `None` while the graph is whole.
    fixed_at: Option<f64>,
    failure: Option<FailedEnumeration>,
}

impl Reduction {
    pub fn has_fixed_arcs(&self) -> bool {
        self.fixed_at.is_some()
    }

    /// Drops the routes that cannot be in a solution below the ceiling, if enough may have changed.
    pub fn reduce(
        &mut self,
        context: &mut Context,
        subproblem: &mut Subproblem,
        solution: &MasterSolution,
        round: u32,
    ) -> Result<(), Halt> {
        let is_certifying = context.settings.certify && context.depth() == 0 && round < CERTIFIED_ROUNDS;
        match &solution.bound {
            _ if context.is_pruned() => {}
            Some(bound) if subproblem.is_enumerated() => shrink_list(context, subproblem, bound),
            Some(bound) if context.has_ceiling() && !is_certifying => {
                let gap = gap_of(context, bound);
                let limits = self.enumeration_limits(context, subproblem, gap);
                if limits.is_some() || self.fixed_at.is_none_or(|last| gap < FIXING_RETRY * last) {
                    self.fix_arcs(context, subproblem, bound, limits)?;
                }
            }
            _ => {}
        }
        if matches!(&subproblem.routes, Routes::Enumerated(list) if list.len() == 0) {
            context.prune();
        }
        Ok(())
    }

    /// Narrows the routes to those within the gap of `bound`, and lists them if they fit `enumeration`.
    pub fn fix_arcs(
        &mut self,
        context: &mut Context,
        subproblem: &mut Subproblem,
        bound: &LagrangianBound,
        enumeration: Option<EnumerationLimits>,
    ) -> Result<(), Halt> {
        let (settings, pricer) = (context.settings, context.pricer);
        let keeps_duals = settings.multiple_duals && (settings.enumeration || settings.genroute);
        let Routes::Priced(problem) = &mut subproblem.routes else { return Ok(()) };
        if !settings.arc_fixing && !keeps_duals && enumeration.is_none() {
            return Ok(());
        }
        context.enter(if enumeration.is_some() { Phase::Enumeration } else { Phase::Fixing });
        let (gap, threshold) = (gap_of(context, bound), bound.threshold(context.ceiling()));
        let prices = bound.duals.prices(context.instance, &subproblem.master.model);
        let request = ReductionRequest { problem, prices: &prices, threshold, enumeration };
        let list = pricer.reduce(request, &mut subproblem.statistics).and_then(|reduced| {
            let (seconds, arcs) = (context.watch.seconds(), reduced.graph.arc_count());
            tracing::debug!("{seconds:8.2} s  gap {gap:.2}: {arcs} arcs left, {enumeration:?}");
            if settings.arc_fixing {
                problem.graph = reduced.graph;
            }
            if keeps_duals {
                problem.add_earlier_duals(reduced.duals);
            }
            reduced.routes
        });
        self.fixed_at = Some(gap);
        match list {
            Ok(list) => switch_to_list(context, subproblem, list),
            // Short of memory, the search goes on without this attempt.
            Err(Abort::Stopped) if context.watch.cause() != Halt::Limit(Status::MemoryLimit) => {
                return Err(context.watch.cause());
            }
            Err(_) => {
                self.failure =
                    enumeration.map(|tried| FailedEnumeration { gap, paths: tried.paths }).or(self.failure);
                subproblem.master.retain_routes(|route| pricer.allows(problem, route));
            }
        }
        Ok(())
    }

    /// What an enumeration may take, if one is worth trying. The routes in a gap grow about
    /// exponentially with it, so after a failure the gap must shrink or the limit grow.
    fn enumeration_limits(
        &self,
        context: &Context,
        subproblem: &Subproblem,
        gap: f64,
    ) -> Option<EnumerationLimits> {
        let tuning = &context.settings.tuning;
        let affordable = context.work() as f64 * PATHS_PER_SEARCH_WORK
            + subproblem.statistics.exact_work as f64 * PATHS_PER_PRICING_WORK;
        let paths = (affordable as usize + tuning.min_enumerated).min(tuning.max_enumerated);
        let is_hopeful = |failed: FailedEnumeration| {
            gap < ENUMERATION_RETRY * failed.gap || gap < failed.gap && paths > RETRY_GROWTH * failed.paths
        };
        let is_due = context.settings.enumeration && self.failure.is_none_or(is_hopeful);
        is_due.then_some(EnumerationLimits { paths, routes: paths })
    }
}

/// The greatest reduced cost of a route that still matters, in cost units.
fn gap_of(context: &Context, bound: &LagrangianBound) -> f64 {
    bound.duals.in_cost_units(bound.threshold(context.ceiling()).units() as f64)
}

fn shrink_list(context: &mut Context, subproblem: &mut Subproblem, bound: &LagrangianBound) {
    let Routes::Enumerated(list) = &mut subproblem.routes else { return };
    context.enter(Phase::Fixing);
    let threshold = bound.threshold(context.ceiling());
    let prices = bound.duals.prices(context.instance, &subproblem.master.model);
    let costs = list.reduced_costs(&prices, threshold, &context.pricer.workers);
    subproblem.statistics.work += SHRINKING_PASSES * list.work();
    list.retain(|position, _| costs[position] <= threshold);
}

/// Goes on with `list`, which has no use for cycles or for limits on the cuts' memories.
fn switch_to_list(context: &Context, subproblem: &mut Subproblem, list: RouteList) {
    tracing::info!("{} routes are inside the gap", list.len());
    subproblem.routes = Routes::Enumerated(list);
    let master = &mut subproblem.master;
    master.retain_routes(|route| context.instance.fits(route) && cycles_of(route).next().is_none());
    master.drop_slack_cuts();

    // Cuts that differed only in their memories become equal, and the basis does not outlive their loss.
    let mut model = master.to_model();
    model.constraints.iter_mut().for_each(|constraint| constraint.row.remember_everything());
    let (count, mut seen) = (model.constraints.len(), HashSet::new());
    model.constraints.retain(|constraint| constraint.is_decision() || seen.insert(constraint.row.clone()));
    if model.constraints.len() < count {
        model.basis = None;
    }
    *master = master.rebuilt(model, context.ceiling());
}
