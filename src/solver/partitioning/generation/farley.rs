//! A bound for a root whose column generation is far from its end (Farley 1990).
//!
//! A Lagrangian bound counts the least reduced cost once for every vehicle, so it is worthless until the
//! duals have settled. But the duals times the least ratio of a route's cost to its worth under them leave
//! no reduced cost negative, and lose only that share of their value. Dinkelbach's (1967) method finds the
//! ratio: price, scale the duals until the best route gains nothing, and price again. Scaled duals are also
//! far cheaper to price, since few cycles pay.

use crate::hard_paths::{HardPath, Threshold};
use crate::pricing::{Abort, Effort, FleetRequest, History, PricedRoute, Statistics};
use crate::solver::node::Context;
use crate::solver::partitioning::master::LagrangianBound;
use crate::solver::partitioning::subproblem::{Routes, Subproblem};
use crate::solver::results::{Duals, Phase};

/// The search's work at the first attempt, and the factor from each to the next.
const FIRST_WORK: Threshold<u64> = Threshold { usual: 3_000_000, shrunk: 200 };
const WORK_GROWTH: f64 = 1.6;
/// The share of the search's work that the exact pricings of an attempt may take. It is doubled after an
/// attempt in which none has finished, up to the second share.
const WORK_SHARE: f64 = 0.12;
const MAX_WORK_SHARE: f64 = 1.0;
/// A bound that is this near to the master's value is good enough.
const GOOD_SHARE: f64 = 0.98;
/// The most heuristic pricings of an attempt.
const HEURISTIC_STEPS: usize = 4;
/// Exact pricing is at duals that are lower by a margin, since the ratio is not yet known and a larger margin
/// is cheaper. The margin is halved after each success, and doubled for the next attempt after none.
const FIRST_MARGIN: f64 = 0.08;
const LEAST_MARGIN: f64 = 0.002;
const MAX_MARGIN: f64 = 0.32;
/// It takes no more than this share of what the bound lacks.
const USEFUL_SHARE: f64 = 0.35;

pub(crate) struct Farley {
    due_at: u64,
    margin: f64,
    work_share: f64,
}

impl Default for Farley {
    fn default() -> Self {
        Self { due_at: FIRST_WORK.get(), margin: FIRST_MARGIN, work_share: WORK_SHARE }
    }
}

impl Farley {
    /// Column generation has converged on a bound, which scaled duals would not beat.
    pub fn retire(&mut self) {
        self.due_at = u64::MAX;
    }

    /// A bound from the scaled stability centre, if an attempt is due and succeeds.
    pub fn attempt(&mut self, context: &mut Context, subproblem: &mut Subproblem) -> Option<LagrangianBound> {
        let is_labeled = subproblem.routes.problems().first().is_some_and(|first| first.elementary.is_none());
        // While artificials hold the duals back, the master's value may be anything.
        let value =
            if subproblem.master.is_artificial() { f64::INFINITY } else { subproblem.master.objective() };
        let is_weak = context.bound() < GOOD_SHARE * value.min(context.ceiling() as f64);
        if context.work() < self.due_at || context.depth() > 0 || !is_labeled || !is_weak {
            return None;
        }
        self.due_at = (WORK_GROWTH * context.work() as f64) as u64;
        context.enter(Phase::Pricing);
        let useful_margin = USEFUL_SHARE * (1.0 - context.bound() / value.min(context.ceiling() as f64));
        let statistics = subproblem.statistics.afresh();
        let mut scaling = Scaling { context, subproblem, ratio: 1.0, statistics, bound: None };
        let finished = scaling.descend(self.margin.min(useful_margin), self.work_share);
        self.work_share = finished.map_or(2.0 * self.work_share, |_| WORK_SHARE).min(MAX_WORK_SHARE);
        self.margin = finished.unwrap_or(2.0 * self.margin).min(MAX_MARGIN);
        let Scaling { ratio, mut statistics, bound, .. } = scaling;
        tracing::debug!("{:8.2} s  Farley's ratio is at most {ratio:.4}", context.watch.seconds());
        subproblem.statistics.take_counted(&mut statistics);
        HardPath::FarleyBound.note_if(bound.is_some());
        bound
    }
}

/// One attempt.
struct Scaling<'a, 'search, 'node> {
    context: &'a Context<'search>,
    subproblem: &'a Subproblem<'node>,
    /// The least that a route has shown so far.
    ratio: f64,
    statistics: Statistics,
    /// The best so far.
    bound: Option<LagrangianBound>,
}

impl Scaling<'_, '_, '_> {
    /// Prices at ever smaller margins until the work runs out. Gives the last one that exact pricing finished.
    fn descend(&mut self, mut margin: f64, work_share: f64) -> Option<f64> {
        for _ in 0..HEURISTIC_STEPS {
            if self.price(Effort::HeavyHeuristic, LEAST_MARGIN, u64::MAX) != Ok(true) {
                break;
            }
        }
        let work_limit = self.statistics.work + (work_share * self.context.work() as f64) as u64;
        let mut finished = None;
        while margin >= LEAST_MARGIN
            && let Some(left) = work_limit.checked_sub(self.statistics.work)
            && let Ok(has_routes) = self.price(Effort::Exact, margin, left)
        {
            finished = Some(margin);
            if !has_routes {
                margin /= 2.0;
            }
        }
        finished
    }

    /// Prices the centre times the ratio less `margin`. Tells whether a route has shown a smaller ratio.
    fn price(&mut self, effort: Effort, margin: f64, work_limit: u64) -> Result<bool, Abort> {
        let (master, Routes::Priced(problems)) = (&self.subproblem.master, &self.subproblem.routes) else {
            return Ok(false);
        };
        let share = self.ratio * (1.0 - margin);
        let duals = Duals::centre_of(master).times(master, share);
        let prices = &duals.prices(master.instance, &master.model);
        let request = FleetRequest { problems, prices, effort, work_limit, workers: self.context.workers };
        let found = self.context.pricer.price(request, &mut History::default(), &mut self.statistics)?;
        for priced in &found {
            let cost = priced.route.cost(master.instance) as f64;
            let worth = cost - duals.in_cost_units(priced.reduced_cost.units() as f64);
            self.ratio = self.ratio.min(share * cost / worth);
        }
        let bound = LagrangianBound::new(duals, PricedRoute::least(&found), &master.model);
        if effort == Effort::Exact && self.bound.as_ref().is_none_or(|best| bound.value() > best.value()) {
            self.bound = Some(bound);
        }
        Ok(!found.is_empty())
    }
}
