//! The dual-ascent bounds H¹ and H² (Baldacci, Christofides and Mingozzi 2008): column generation
//! without the simplex method.
//!
//! In each round a subgradient method finds duals for the known routes, and pricing adds the routes that
//! those duals miss. H¹ does this on the route relaxation, and H² on elementary routes.

mod subgradient;

use rustc_hash::FxHashSet;

use super::cutting::TailingOff;
use super::master::{Column, LagrangianBound, WeightedRoute, flow_of};
use super::subproblem::{Routes, Stage, Subproblem};
use crate::cuts::{Cut, CutFamily, separate_edge_cuts};
use crate::model::{DEPOT, TypedRoute};
use crate::pricing::{Abort, Effort, FleetRequest, History, PricedRoute};
use crate::solver::control::Halt;
use crate::solver::node::Context;
use crate::solver::results::{Duals, Phase};
use subgradient::{DualSolution, Lagrangian};

/// The most rounds of each procedure.
const MAX_ROUNDS: u32 = 40;
/// A procedure ends once exact pricing has gained less than this share of the bound so many times.
const SLOW_SHARE: f64 = 2e-4;
const MAX_SLOW_ROUNDS: u32 = 4;
/// H² ends where one labeling takes more work than this. Subgradient duals are inexact, and leave far more
/// elementary routes to tell apart than those of the simplex method do.
const MAX_ELEMENTARY_WORK: u64 = 500_000;
/// Heuristic pricing will do while its best route is worth one part in so many of the duals' sum.
const PLENTY_DIVISOR: i64 = 2000;
/// The routes and the capacity cuts that a round adds at most.
const NEW_ROUTES: usize = 150;
const NEW_CUTS: usize = 20;
/// The first rounds add no cuts, since their routes' shares are still far from a solution.
const ROUNDS_WITHOUT_CUTS: u32 = 4;
/// A route with a smaller mean share is left out of the separation.
const LEAST_SHARE: f64 = 0.005;
/// Known routes, for each row: those of greatest reduced cost make way.
const ROUTES_PER_ROW: usize = 10;

/// One of the two procedures.
#[derive(Default)]
pub(super) struct Ascent {
    /// Its best bound, in cost units.
    best: Option<f64>,
}

impl Ascent {
    pub fn record(&mut self, bound: &LagrangianBound, tailing_off: &mut TailingOff) {
        let is_slow = self.best.is_some_and(|best| bound.value() < best + SLOW_SHARE * best.abs());
        tailing_off.slow_rounds += u32::from(is_slow);
        self.best = Some(self.best.unwrap_or(f64::MIN).max(bound.value()));
    }

    pub fn is_over(tailing_off: &TailingOff) -> bool {
        tailing_off.rounds >= MAX_ROUNDS || tailing_off.slow_rounds >= MAX_SLOW_ROUNDS
    }

    /// Records LB₁ or LB₂.
    pub fn report(self, context: &mut Context, stage: Stage) {
        let bound = context.in_file_units(self.best.unwrap_or(context.bound()).min(context.ceiling() as f64));
        let mut bounds = context.ascent_bounds().to_vec();
        bounds.truncate(usize::from(stage == Stage::SecondAscent));
        let bound = bounds.last().map_or(bound, |earlier| earlier.max(bound));
        bounds.push(bound);
        tracing::info!("LB{} is {bound:.3}", bounds.len());
        context.findings.root.ascent_bounds = Some(bounds);
    }
}

/// One ascent on the known routes, and the pricing of its duals.
pub(super) struct AscentRound {
    lagrangian: Lagrangian,
    solution: DualSolution,
    priced: Vec<PricedRoute>,
    /// Given if pricing was exact.
    pub bound: Option<LagrangianBound>,
    /// Whether exact pricing has given up, which ends the procedure.
    pub is_stalled: bool,
}

impl AscentRound {
    pub fn run(
        context: &mut Context,
        subproblem: &mut Subproblem,
        tailing_off: &mut TailingOff,
    ) -> Result<Self, Halt> {
        context.enter(Phase::Master);
        let master = &mut subproblem.master;
        let (lagrangian, scale) = (Lagrangian::new(master), master.scale as f64);
        let penalties = master.centre().map(|dual| dual as f64 / scale).collect();
        let solution = lagrangian.ascend(penalties, context.ceiling() as f64);
        master.work += lagrangian.work();
        let duals = Duals::rounded(master, solution.duals.iter().map(|dual| dual * scale).collect());
        master.move_centre(&duals);
        tailing_off.rounds += 1;

        context.enter(Phase::Pricing);
        let priced = price(context, subproblem, &duals, Effort::HeavyHeuristic)?.unwrap_or_default();
        let plenty = duals.vertices[DEPOT + 1..].iter().sum::<i64>() / PLENTY_DIVISOR;
        let is_plenty = priced.first().is_some_and(|best| -best.reduced_cost.units() > plenty);
        if is_plenty && tailing_off.rounds < MAX_ROUNDS {
            return Ok(Self { lagrangian, solution, priced, bound: None, is_stalled: false });
        }
        let Some(priced) = price(context, subproblem, &duals, Effort::Exact)? else {
            return Ok(Self { lagrangian, solution, priced, bound: None, is_stalled: true });
        };
        let bound = LagrangianBound::new(duals, PricedRoute::least(&priced), &subproblem.master.model);
        Ok(Self { lagrangian, solution, priced, bound: Some(bound), is_stalled: false })
    }

    /// Exchanges the master's dear routes and idle cuts for the priced routes and new capacity cuts.
    pub fn renew_master(self, context: &mut Context, subproblem: &mut Subproblem, round: u32) {
        context.enter(Phase::Separation);
        let is_cutting =
            round > ROUNDS_WITHOUT_CUTS && context.settings.cuts.contains(&CutFamily::RoundedCapacity);
        let cuts = if is_cutting { self.capacity_cuts(context, subproblem) } else { Vec::new() };
        let model = &subproblem.master.model;
        let is_idle: Vec<bool> = model.constraints.iter().map(|constraint| constraint.centre == 0).collect();
        let dear = self.dear_routes(&model.columns);
        subproblem.master.retain_routes(|route| route.customers.len() == 1 || !dear.contains(route));
        subproblem.master.drop_cuts(|position| is_idle[position]);
        subproblem.add_cuts(context, cuts);
        let routes = self.priced.into_iter().take(NEW_ROUTES);
        subproblem.master.add_columns(routes.map(|priced| priced.route.into()).collect());
    }

    /// Those that the routes' mean shares violate.
    fn capacity_cuts(&self, context: &Context, subproblem: &Subproblem) -> Vec<Cut> {
        let (instance, model) = (context.instance, &subproblem.master.model);
        let used = self.solution.shares.iter().zip(&model.columns).filter(|(share, _)| **share > LEAST_SHARE);
        let routes: Vec<_> =
            used.map(|(&value, column)| WeightedRoute { value, route: column.route.clone() }).collect();
        let flow = flow_of(instance, &routes);
        let mut cuts = separate_edge_cuts(
            CutFamily::RoundedCapacity,
            instance.envelope(),
            &flow,
            NEW_CUTS,
            context.workers,
        );
        cuts.retain(|cut| model.constraints.iter().all(|known| known.row != cut.row));
        cuts
    }

    fn dear_routes(&self, columns: &[Column]) -> FxHashSet<TypedRoute> {
        let duals = &self.solution.duals;
        let mut by_cost: Vec<(f64, &Column)> = self.lagrangian.reduced_costs(duals).zip(columns).collect();
        by_cost.sort_by(|a, b| a.0.total_cmp(&b.0));
        by_cost
            .into_iter()
            .skip(ROUTES_PER_ROW * duals.len())
            .map(|(_, column)| column.route.clone())
            .collect()
    }
}

/// `None` if it takes too much work.
fn price(
    context: &Context,
    subproblem: &mut Subproblem,
    duals: &Duals,
    effort: Effort,
) -> Result<Option<Vec<PricedRoute>>, Halt> {
    let Routes::Priced(problems) = &subproblem.routes else {
        unreachable!("the ascent precedes any enumeration")
    };
    let prices = duals.prices(context.instance, &subproblem.master.model);
    let is_limited = subproblem.stage == Stage::SecondAscent && effort == Effort::Exact;
    let work_limit = if is_limited { MAX_ELEMENTARY_WORK } else { u64::MAX };
    let (request, mut history) = (
        FleetRequest { problems, prices: &prices, effort, work_limit, workers: context.workers },
        History::default(),
    );
    match context.pricer.price(request, &mut history, &mut subproblem.statistics) {
        Ok(priced) => {
            history.tighten(subproblem.routes.problems_mut());
            Ok(Some(priced))
        }
        Err(Abort::OverLimit) if is_limited => Ok(None),
        Err(_) => Err(context.watch.cause()),
    }
}
