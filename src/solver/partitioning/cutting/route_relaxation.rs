//! Tightening the route relaxation where the master's solution shows it to be too loose.
//!
//! Neighbourhoods also shrink here, if they are too large to price at all. All that is forbidden is overloads and cycles, which no
//! solution has.

use std::collections::BTreeSet;

use crate::cuts::{Cut, CutFamily, EdgeCut, Row};
use crate::hard_paths::{HardPath, Threshold};
use crate::model::{TypedRoute, VertexSet};
use crate::pricing::{CycleRule, Neighbourhoods, cycles_of};
use crate::solver::node::Context;
use crate::solver::partitioning::master::{WeightedRoute, violation};
use crate::solver::partitioning::subproblem::{Stage, Subproblem, edit_neighbourhoods};
use crate::solver::settings::Relaxation;

/// The master may take this much of overloaded routes before the capacity is enforced.
const TOLERATED_OVERLOAD: f64 = 0.5;
/// Where routes have more customers than this, the load multiplies the labels and seldom raises the bound. It then
/// waits until cutting ends, unless that share of the routes is overloaded.
const LONG_ROUTE: f64 = 20.0;
const PRESSING_SHARE: f64 = 0.5;
/// A capacity cut on an overloaded route that is violated by less is left to the branching.
const LEAST_VIOLATION: f64 = 0.1;
/// How far neighbourhoods grow in the heuristic stage, before the cost of exact pricing is known.
const HEURISTIC_STAGE_NG_GROWTH: usize = 2;
/// They grow by no more than this where an exact pricing takes that much work, and no windows end the cycles. Labels then
/// triple for a bound that rank-1 cuts give as well.
const DEAR_NG_GROWTH: usize = 3;
const DEAR_GROWTH_WORK: u64 = 8_000;
/// Cycles through this many customers or fewer are always forbidden; of longer ones, a route's shortest.
const SHORT_CYCLE: usize = 4;
/// Neighbourhoods are too large if the first exact pricing takes this much work, and this much for each pair of vertices
/// and each vehicle type. That is far more than long routes alone account for.
const FIRST_PRICING_WORK: Threshold<u64> = Threshold { usual: 300_000, shrunk: 20 };
const FIRST_PRICING_WORK_PER_PAIR: Threshold<u64> = Threshold { usual: 100, shrunk: 0 };
/// They shrink no further than this, which still forbids the shortest cycles.
const LEAST_NG_SIZE: usize = 2;

/// Forbids what has to go before cuts are worth separating: overloads, or else repeated critical customers.
pub(crate) fn repair(context: &mut Context, subproblem: &mut Subproblem, solution: &[WeightedRoute]) -> bool {
    let has_enforced =
        !may_put_off_load(context, solution) && enforce_capacity(context, subproblem, solution);
    if has_enforced { true } else { grow_critical_set(context, subproblem, solution) }
}

/// Whether other rounds of cuts should go before the one that puts the load into the labels.
pub(crate) fn may_put_off_load(context: &Context, solution: &[WeightedRoute]) -> bool {
    let routes: f64 = solution.iter().map(|column| column.value).sum();
    context.settings.keeps_capacity()
        && context.instance.customer_count() as f64 > LONG_ROUTE * routes
        && overload(context, solution) < PRESSING_SHARE * routes
}

/// How much the master takes of overloaded routes.
fn overload(context: &Context, solution: &[WeightedRoute]) -> f64 {
    solution.iter().filter(|column| !column.route.fits(context.instance)).map(|column| column.value).sum()
}

/// Where routes ignore the capacity and the master takes overloaded ones, puts the load into the
/// labels, or cuts those routes off if the relaxation has no load.
pub(crate) fn enforce_capacity(
    context: &mut Context,
    subproblem: &mut Subproblem,
    solution: &[WeightedRoute],
) -> bool {
    let instance = context.instance;
    let problems = subproblem.routes.problems_mut();
    if problems.iter().all(|problem| problem.with_capacity)
        || overload(context, solution) <= TOLERATED_OVERLOAD
    {
        return false;
    } else if context.settings.keeps_capacity() {
        tracing::info!("the capacity binds: labels now carry the load");
        problems.iter_mut().for_each(|problem| problem.with_capacity = true);
        subproblem.master.retain_routes(|route| route.fits(instance));
        return true;
    }
    let overloaded = solution.iter().filter(|column| !column.route.fits(instance));
    let sets: BTreeSet<VertexSet> =
        overloaded.map(|column| column.route.customers.iter().copied().collect()).collect();
    let rows = sets.into_iter().map(|set| {
        let vehicles = instance.envelope().vehicles_for(instance.load_of(set.iter()));
        Row::Edge(EdgeCut::entered(set, vehicles))
    });
    let violated = rows.filter(|row| violation(row, solution) > LEAST_VIOLATION);
    let cuts: Vec<Cut> = violated.map(|row| Cut { family: CutFamily::RoundedCapacity, row }).collect();
    let has_cuts = !cuts.is_empty();
    subproblem.add_cuts(context, cuts);
    has_cuts
}

/// Makes the customers that the master's routes repeat critical, in partial elementarity.
pub(crate) fn grow_critical_set(
    context: &Context,
    subproblem: &mut Subproblem,
    solution: &[WeightedRoute],
) -> bool {
    let settings = context.settings;
    if settings.relaxation != Relaxation::PartialElementary {
        return false;
    }
    let mut has_grown = false;
    for (customer, _) in solution.iter().flat_map(|column| cycles_of(&column.route.customers)) {
        let make_critical =
            |sets: &mut Neighbourhoods| sets.make_critical(customer, settings.elementary_size);
        has_grown |= edit_neighbourhoods(subproblem.routes.problems_mut(), make_critical);
    }
    if has_grown {
        drop_forbidden_cycles(subproblem);
    }
    has_grown
}

fn drop_forbidden_cycles(subproblem: &mut Subproblem) {
    let problems = subproblem.routes.problems();
    subproblem.master.retain_routes(|route| match &problems[route.vehicle_type].cycles {
        CycleRule::Ng(neighbourhoods) => neighbourhoods.allows(&route.customers),
        CycleRule::KCycle(_) => true,
    });
}

/// A customer's second visit in a route of the master.
struct Cycle<'a> {
    customer: usize,
    between: &'a [usize],
    /// The route's value for each neighbourhood that has to grow.
    merit: f64,
}

/// Forbids the cycles of the master's routes (Roberti and Mingozzi 2014), short ones first.
pub(crate) fn grow_neighbourhoods(
    context: &Context,
    subproblem: &mut Subproblem,
    solution: &[WeightedRoute],
) -> bool {
    let (settings, tuning) = (context.settings, &context.settings.tuning);
    let is_affordable = subproblem.statistics.exact_work < tuning.pricing_budget;
    if settings.relaxation != Relaxation::NgRoute || !settings.ng_growth || !is_affordable {
        return false;
    }
    let mut cycles = Vec::new();
    for WeightedRoute { value, route: TypedRoute { customers: route, .. } } in solution {
        let shortest = cycles_of(route).map(|(_, between)| between.len()).min().unwrap_or(0);
        let chosen = cycles_of(route).filter(|(_, between)| between.len() <= shortest.max(SHORT_CYCLE));
        cycles.extend(chosen.map(|(customer, between)| Cycle {
            customer,
            between,
            merit: value / between.len() as f64,
        }));
    }
    cycles.sort_by(|a, b| b.merit.total_cmp(&a.merit));
    let is_dear = subproblem.statistics.exact_work > DEAR_GROWTH_WORK
        && !settings.studies_bounds()
        && !context.instance.envelope().is_timed();
    let growth = match subproblem.stage {
        Stage::Heuristic => HEURISTIC_STAGE_NG_GROWTH.min(tuning.ng_max_growth),
        _ if is_dear => DEAR_NG_GROWTH.min(tuning.ng_max_growth),
        _ => tuning.ng_max_growth,
    };
    let mut has_grown = false;
    for cycle in cycles {
        let forbid = |sets: &mut Neighbourhoods| {
            sets.forbid(cycle.customer, cycle.between, |own| settings.first_ng_size(own) + growth)
        };
        has_grown |= edit_neighbourhoods(subproblem.routes.problems_mut(), forbid);
    }
    if has_grown {
        drop_forbidden_cycles(subproblem);
    }
    has_grown
}

/// The work beyond which a pricing gives up so that the neighbourhoods can shrink. There is none once an exact
/// pricing has ended, or if they cannot.
pub(super) fn first_pricing_limit(context: &Context, subproblem: &Subproblem) -> Option<u64> {
    let (settings, problems) = (context.settings, subproblem.routes.problems());
    let is_large = |vertex: usize| problems[0].neighbourhood(vertex).count() > LEAST_NG_SIZE;
    let may_shrink = subproblem.statistics.exact_work == 0
        && settings.relaxation == Relaxation::NgRoute
        && settings.ng_growth
        && settings.tuning.ng_max_growth > 0
        && !settings.genroute
        && !settings.studies_bounds()
        && !problems.is_empty()
        && context.instance.customers().any(is_large);
    let pairs = (context.instance.vertex_count() as u64).pow(2) * problems.len() as u64;
    may_shrink.then(|| FIRST_PRICING_WORK.get().max(FIRST_PRICING_WORK_PER_PAIR.get() * pairs))
}

/// Halves the neighbourhoods. They then grow again only where the master's routes have cycles.
pub(super) fn shrink_neighbourhoods(context: &Context, subproblem: &mut Subproblem) {
    HardPath::ShrunkNeighbourhoods.note();
    tracing::info!("too many labels: halving the ng-neighbourhoods");
    edit_neighbourhoods(subproblem.routes.problems_mut(), |sets| {
        sets.halve(context.instance.envelope(), LEAST_NG_SIZE);
        true
    });
}
