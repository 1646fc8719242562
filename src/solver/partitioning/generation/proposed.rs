//! A user's heuristic pricer: the routes that it proposes, and the arcs on which it would have labeling look for more.
//!
//! A route enters the master only if the node's own pricing could have made it, and at the reduced cost that the solver
//! works out. No bound rests on any of this, since a step that gains no column here goes on to the solver's own pricing.

use rustc_hash::FxHashSet;

use crate::cuts::ArcSet;
use crate::model::{DEPOT, TypedRoute};
use crate::pricing::{
    Abort, Effort, FleetRequest, History, Price, PricedRoute, Prices, PricingProblem, Statistics,
};
use crate::solver::control::Halt;
use crate::solver::node::{Context, user_proposals};
use crate::solver::partitioning::master::{Master, user_view};
use crate::solver::partitioning::subproblem::{Routes, Subproblem};
use crate::solver::results::{Duals, Phase};

/// The answer of the user's pricer for one step.
#[derive(Default)]
pub(crate) struct Proposed {
    routes: Vec<TypedRoute>,
    arc_sets: Vec<ArcSet>,
}

impl Proposed {
    /// It is empty without such a pricer, and on a list of routes.
    pub fn ask(context: &mut Context, subproblem: &Subproblem) -> Result<Self, Halt> {
        let (master, problems) = (&subproblem.master, subproblem.routes.problems());
        if context.settings.user_pricer.is_none() || problems.is_empty() {
            return Ok(Self::default());
        }
        context.enter(Phase::Pricing);
        let mut flows = user_view(context, &master.solution(), &master.vertex_duals());
        let duals = Duals::of(master);
        let prices = duals.prices(master.instance, &master.model);
        let size = master.instance.vertex_count();
        for (problem, costs) in problems.iter().zip(&prices.arcs).take(master.instance.type_count()) {
            let mut table = vec![vec![None; size]; size];
            for arc in &problem.graph.arcs {
                let cost = duals.in_cost_units(costs[(arc.tail, arc.head)].units() as f64);
                table[arc.tail][arc.head] = Some(context.in_file_units(cost));
            }
            flows.node.reduced_costs.push(table);
        }
        let (routes, arc_sets) = user_proposals(context, &flows)?;
        Ok(Self { routes, arc_sets })
    }

    /// Adds the routes that improve `master`, and gives their number.
    pub(super) fn add_to(
        self,
        master: &mut Master,
        context: &Context,
        routes: &Routes,
        statistics: &mut Statistics,
    ) -> Result<usize, Abort> {
        if self.routes.is_empty() && self.arc_sets.is_empty() {
            return Ok(0);
        }
        let (problems, prices) =
            (routes.problems(), Duals::of(master).prices(master.instance, &master.model));
        let mut found = Vec::new();
        for arcs in &self.arc_sets {
            found.extend(label_on(arcs, context, problems, &prices, statistics)?);
        }
        for mut route in self.routes {
            route.orient(master.instance.envelope());
            if context.pricer.allows(problems, &route) {
                // It only orders the routes. The master adds the penalties of the cuts.
                let reduced_cost = Price::from_units(prices.on_arcs(&route).clamp(i64::MIN.into(), 0) as i64);
                found.push(PricedRoute { reduced_cost, route });
            }
        }
        found.sort_by_key(|priced| priced.reduced_cost);
        let mut seen = FxHashSet::default();
        found.retain(|priced| seen.insert(priced.route.clone()));
        Ok(master.add_improving(found, master.columns_per_step()))
    }
}

/// Heuristic labeling on `arcs` and those of the depot.
fn label_on(
    arcs: &ArcSet,
    context: &Context,
    problems: &[PricingProblem],
    prices: &Prices,
    statistics: &mut Statistics,
) -> Result<Vec<PricedRoute>, Abort> {
    let mut problems = problems.to_vec();
    for problem in &mut problems {
        problem.graph.remove_arcs(|tail, head| tail != DEPOT && head != DEPOT && !arcs.contains(tail, head));
    }
    let (effort, workers) = (Effort::HeavyHeuristic, context.workers);
    let request = FleetRequest { problems: &problems, prices, effort, work_limit: u64::MAX, workers };
    let mut own = statistics.afresh();
    let found = context.pricer.price(request, &mut History::default(), &mut own);
    statistics.take_counted(&mut own);
    found
}
