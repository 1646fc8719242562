//! One round of cuts, and the rollback of those that make labeling too dear.
//!
//! A *robust* cut is linear in the arcs, so its dual only changes their costs. A *non-robust* one is stated
//! on routes, and each label has to carry a state for it.

use serde::{Deserialize, Serialize};

use super::route_cuts::{RouteCutSeparation, suits_labeling};
use super::route_relaxation::{first_pricing_limit, shrink_neighbourhoods};
use crate::cuts::{
    ArcFlow, Cut, CutFamily, EdgeCut, Memory, Rank1Cut, Row, mixed_capacity_cuts, separate_edge_cuts,
};
use crate::hard_paths::{HardPath, Threshold};
use crate::pricing::{Abort, MAX_CUT_STATES};
use crate::solver::control::Halt;
use crate::solver::node::{Context, user_cuts};
use crate::solver::partitioning::master::{
    WeightedRoute, approximates_rounds, flow_of, user_view, violation,
};
use crate::solver::partitioning::subproblem::{MasterSolution, Stage, Subproblem};
use crate::solver::results::{Phase, Status};

/// A new robust cut that is violated by less is not worth its row.
const LEAST_VIOLATION: f64 = 0.02;
/// The same for a cut on the mix of the fleet, in which a route counts twice.
const LEAST_MIX_VIOLATION: f64 = 0.1;
/// A cut of an earlier run has shown its worth, so less will do.
const LEAST_WAITING_VIOLATION: f64 = 0.01;
/// The work of one separator of robust cuts, for each vertex.
const SEPARATION_WORK: u64 = 10;
/// The non-robust cuts of a round beyond `route_cuts_per_customer`, so that small instances get some.
const SPARE_CUTS: usize = 10;
/// The most robust cuts that a round takes back from the pool.
const POOL_CUTS: usize = 20;
/// Where no exact pricing has measured a round, the work of one is taken to grow as it did before, within these factors.
const LEAST_GROWTH: f64 = 1.3;
const MOST_GROWTH: f64 = 3.0;
/// Rounds are rolled back if a pricing needs this many times the work of the last, and this much more. Where exact pricing is put
/// off, a branching does what they would, so the margin is less.
const ROLLBACK_FACTOR: Threshold<u64> = Threshold { usual: 3, shrunk: 0 };
const ROLLBACK_WORK: Threshold<u64> = Threshold { usual: 4_000_000, shrunk: 10 };
const DEAR_ROLLBACK_WORK: Threshold<u64> = Threshold { usual: 600_000, shrunk: 10 };

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Cutting {
    /// The number of non-robust cuts in each round since exact pricing last gave a bound. They may still be rolled back, and are the
    /// master's last of that kind.
    on_trial: Vec<usize>,
    /// The work of that pricing, and the factor by which each round before it had raised that.
    measured_work: u64,
    growth: f64,
    /// Whether a rollback has shown that this node can afford no more of them.
    is_saturated: bool,
    /// Cuts of earlier runs, tried before new ones are looked for.
    waiting: Vec<Cut>,
}

impl Cutting {
    /// `on_trial` counts the non-robust cuts with which the master begins.
    pub fn new(waiting: Vec<Cut>, on_trial: usize) -> Self {
        let on_trial = Vec::from_iter((on_trial > 0).then_some(on_trial));
        Self { on_trial, measured_work: 0, growth: LEAST_GROWTH, is_saturated: false, waiting }
    }

    /// Every waiting node would hold a copy of them.
    pub fn forget_waiting(&mut self) {
        self.waiting = Vec::new();
    }

    /// For a subproblem whose pricing has become cheaper.
    pub fn start_afresh(&mut self) {
        self.is_saturated = false;
    }

    /// Exact pricing has come to an end with the cuts on trial, so they stay.
    pub fn confirm(&mut self, exact_work: u64) {
        if self.measured_work > 0 && !self.on_trial.is_empty() {
            let growth =
                (exact_work as f64 / self.measured_work as f64).powf(1.0 / self.on_trial.len() as f64);
            self.growth = growth.clamp(LEAST_GROWTH, MOST_GROWTH);
        }
        self.measured_work = exact_work;
        self.on_trial.clear();
    }

    /// The work that one pricing may take before cuts are rolled back, or the neighbourhoods shrink.
    pub fn pricing_work_limit(&self, context: &Context, subproblem: &Subproblem) -> u64 {
        if self.on_trial.is_empty() {
            return first_pricing_limit(context, subproblem).unwrap_or(u64::MAX);
        }
        let margin = if subproblem.puts_off_bounds(context) { DEAR_ROLLBACK_WORK } else { ROLLBACK_WORK };
        margin.get() + ROLLBACK_FACTOR.get() * self.measured_work
    }

    /// Takes back the later half of the rounds on trial if it was they that made labeling give up, for lack
    /// of work or of memory. If it was the neighbourhoods, they shrink. Otherwise the solve must stop.
    pub fn roll_back(
        &mut self,
        context: &Context,
        subproblem: &mut Subproblem,
        abort: Abort,
    ) -> Result<(), Halt> {
        let halt = context.watch.cause();
        let may_help = halt == Halt::Limit(Status::MemoryLimit) && !self.on_trial.is_empty();
        if abort == Abort::Stopped && !may_help {
            return Err(halt);
        }
        if self.on_trial.is_empty() {
            shrink_neighbourhoods(context, subproblem);
            return Ok(());
        }
        HardPath::Rollback.note();
        let count: usize = self.on_trial.drain(self.on_trial.len() / 2..).sum();
        tracing::info!("too many labels: taking back {count} cuts");
        let constraints = subproblem.master.model.constraints.iter().enumerate().rev();
        let latest: Vec<usize> = constraints
            .filter(|(_, own)| !own.row.is_robust())
            .map(|(position, _)| position)
            .take(count)
            .collect();
        subproblem.master.drop_cuts(|position| latest.contains(&position));
        // Cuts that came before any exact pricing had no fixing of arcs to help them.
        self.is_saturated = subproblem.statistics.exact_work > 0;
        Ok(())
    }

    /// Exchanges the master's slack cuts for some that `solution` violates. Tells whether there were any.
    pub fn separate(
        &mut self,
        context: &mut Context,
        subproblem: &mut Subproblem,
        solution: &MasterSolution,
        round: u32,
    ) -> Result<bool, Halt> {
        let flow = flow_of(context.instance, &solution.routes);
        let view = || user_view(context, &solution.routes, &solution.duals);
        let of_user = user_cuts(context, &flow, context.settings.tuning.edge_cuts_per_round, view)?;
        let mut cuts = self.robust_cuts(context, subproblem, &solution.routes, &flow, of_user.on_arcs);
        subproblem.drop_needless_cuts(context);
        if approximates_rounds(context) && !subproblem.is_enumerated() {
            cuts.iter_mut().for_each(|cut| cut.row.restate_on_boundary());
        }
        if subproblem.stage == Stage::Cutting && self.can_afford_states(context, subproblem) {
            let non_robust =
                self.non_robust_cuts(context, subproblem, &solution.routes, round, of_user.rank1);
            if !subproblem.is_enumerated() && !non_robust.is_empty() {
                self.on_trial.push(non_robust.len());
                if solution.bound.is_none() {
                    subproblem.statistics.exact_work =
                        (subproblem.statistics.exact_work as f64 * self.growth) as u64;
                }
            }
            cuts.extend(non_robust);
        }
        let has_cuts = !cuts.is_empty();
        subproblem.add_cuts(context, cuts);
        Ok(has_cuts)
    }

    /// Labels pay for each non-robust cut, and a list of routes does not.
    fn can_afford_states(&self, context: &Context, subproblem: &Subproblem) -> bool {
        let is_within_budget = subproblem.statistics.exact_work <= context.settings.tuning.pricing_budget;
        subproblem.is_enumerated() || is_within_budget && !self.is_saturated
    }

    fn robust_cuts(
        &mut self,
        context: &mut Context,
        subproblem: &mut Subproblem,
        solution: &[WeightedRoute],
        flow: &ArcFlow,
        of_user: Vec<EdgeCut>,
    ) -> Vec<Cut> {
        let (instance, limit) = (context.instance, context.settings.tuning.edge_cuts_per_round);
        let mut cuts = self.take_waiting(solution, limit, |cut| cut.row.is_robust());
        cuts.extend(of_user.into_iter().map(|row| Cut { family: CutFamily::User, row: Row::Edge(row) }));
        let shared = context.cut_pool();
        let mut pooled = context.findings.cut_pool.violated(shared, flow);
        pooled.retain(|(_, row)| flow.violation(row) > LEAST_VIOLATION);
        pooled.truncate(POOL_CUTS);
        cuts.extend(pooled.into_iter().map(|(family, row)| Cut { family, row: Row::Edge(row) }));
        for &family in &context.settings.cuts {
            let found = separate_edge_cuts(family, instance.envelope(), flow, limit, context.workers);
            subproblem.other_work.push((Phase::Separation, SEPARATION_WORK * instance.vertex_count() as u64));
            for cut in found {
                if violation(&cut.row, solution) > LEAST_VIOLATION && !cuts.contains(&cut) {
                    if let Row::Edge(row) = &cut.row {
                        context.findings.cut_pool.insert(family, row.clone());
                    }
                    cuts.push(cut);
                }
            }
        }
        if context.settings.cuts.contains(&CutFamily::RoundedCapacity) {
            let on_mix = mixed_capacity_cuts(instance).into_iter();
            cuts.extend(on_mix.filter(|cut| violation(&cut.row, solution) > LEAST_MIX_VIOLATION));
        }
        cuts
    }

    fn non_robust_cuts(
        &mut self,
        context: &Context,
        subproblem: &mut Subproblem,
        solution: &[WeightedRoute],
        round: u32,
        of_user: Vec<Rank1Cut>,
    ) -> Vec<Cut> {
        // Cuts with limited memories share the states of a label, and a list has no labels.
        let takes_state = |row: &Row| match row {
            Row::Rank1(cut) => cut.memory == Memory::Full,
            row => !row.is_robust(),
        };
        let constraints = subproblem.master.model.constraints.iter().filter(|_| !subproblem.is_enumerated());
        let present = constraints.filter(|constraint| takes_state(&constraint.row)).count();
        let wanted =
            context.settings.tuning.route_cuts_per_customer * context.instance.customer_count() as f64;
        let room = MAX_CUT_STATES.saturating_sub(present).min(wanted as usize + SPARE_CUTS);
        let suits = |cut: &Cut| subproblem.is_enumerated() || suits_labeling(context.settings, cut);
        let mut cuts = self.take_waiting(solution, room, |cut| !cut.row.is_robust() && suits(cut));
        let mut separation = RouteCutSeparation::new(context, subproblem, solution, round);
        let of_user = separation.violated_of_user(of_user, room - cuts.len());
        cuts.extend(of_user.into_iter().map(|row| Cut { family: CutFamily::User, row }));
        for &family in &context.settings.cuts {
            for row in separation.violated_rows(family, room - cuts.len()) {
                if cuts.iter().all(|cut| cut.row != row) {
                    cuts.push(Cut { family, row });
                }
            }
        }
        subproblem.other_work.push((Phase::Separation, separation.work));
        if subproblem.is_enumerated() {
            cuts.iter_mut().for_each(|cut| cut.row.remember_everything());
        }
        cuts
    }

    /// Takes up to `limit` of the most violated waiting cuts of one kind.
    fn take_waiting(
        &mut self,
        solution: &[WeightedRoute],
        limit: usize,
        is_wanted: impl Fn(&Cut) -> bool,
    ) -> Vec<Cut> {
        let wanted = self.waiting.iter().enumerate().filter(|(_, cut)| is_wanted(cut));
        let mut violated: Vec<(f64, usize)> = wanted
            .map(|(position, cut)| (violation(&cut.row, solution), position))
            .filter(|(violation, _)| *violation > LEAST_WAITING_VIOLATION)
            .collect();
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(limit);
        // From the back, so that each removal leaves the other positions as they are.
        violated.sort_by_key(|&(_, position)| std::cmp::Reverse(position));
        violated.into_iter().map(|(_, position)| self.waiting.swap_remove(position)).collect()
    }
}
