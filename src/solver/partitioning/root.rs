//! The root node: its route relaxation, its first columns, and what it takes from earlier runs.

use std::collections::BTreeSet;

use super::Node;
use super::cutting::Cutting;
use super::duals::scale_for;
use super::inheritance::Inheritance;
use super::model::{Column, Model, RouteCounts};
use super::route_relaxation::keeps_capacity;
use super::stage::Stage;
use super::subproblem::Routes;
use crate::model::{DEPOT, Fleet, Instance, Route, Solution, arcs_of};
use crate::pricing::{CapacityRule, CycleRule, Neighbourhoods, PricingProblem};
use crate::solver::context::Context;
use crate::solver::{Knowledge, NgChoice, Relaxation, Settings, incumbent, plain_bounds};

/// Time alone is followed at first if a full vehicle holds this many times the customers that fit
/// in a day, both of average size.
const LOOSE_CAPACITY: f64 = 0.6;
/// So it is if a full vehicle holds more customers than this: the load then makes labeling far dearer, and
/// windows often end a route first.
const LONG_ROUTE: f64 = 25.0;
/// The first radius of the duals' box, as a share of the mean dual: around a guess, and around the
/// duals of an earlier run, which are nearer to right.
const COLD_RADIUS: f64 = 0.1;
const WARM_RADIUS: f64 = 0.02;
/// A relaxation is solved to its very end, which a small box delays. The inherited routes hold its duals.
const WARM_RELAXATION_RADIUS: f64 = 0.5;
/// What a customer of no demand weighs when a route's cost is shared out, so that the total is positive.
const LEAST_WEIGHT: f64 = 1e-3;

impl Node {
    pub fn root(context: &Context, warm: Vec<Knowledge>) -> Self {
        let stage = Stage::first(context.settings);
        let mut problem = whole_problem(context, stage);
        // Where the load is deferred, capacity cuts are rare, and the first bound should precede the load.
        let is_deferred = !problem.with_capacity && keeps_capacity(context.settings);
        let stage = if stage == Stage::Opening && is_deferred { Stage::Cutting } else { stage };
        let mut model = Model {
            route_counts: route_counts(context.instance, stage),
            solver: context.settings.lp_solver,
            ..Model::default()
        };
        let Inheritance { routes, waiting_cuts } =
            Inheritance::take(context, warm, &mut problem, stage, &mut model);
        model.columns = first_columns(context, &problem, routes);
        // The lead has done the opening.
        let stage = if stage == Stage::Opening && !model.centre.is_empty() { Stage::Cutting } else { stage };
        let on_trial = model.constraints.iter().filter(|constraint| !constraint.row.is_robust()).count();
        place_first_box(&mut model, context, stage);
        Self {
            model,
            routes: Routes::Priced(problem),
            stage,
            statistics: Default::default(),
            tailing_off: Default::default(),
            centre_value: None,
            reduction: Default::default(),
            mip: Default::default(),
            cutting: Cutting::new(waiting_cuts, on_trial),
        }
    }
}

fn whole_problem(context: &Context, stage: Stage) -> PricingProblem {
    let (instance, settings) = (context.instance, context.settings);
    let capacity = if !keeps_capacity(settings) {
        CapacityRule::Ignored
    } else if stage == Stage::Relaxation || capacity_binds(instance) {
        CapacityRule::Enforced
    } else {
        CapacityRule::Deferred
    };
    let mut problem = context.pricer.whole_problem(cycles(instance, settings), capacity);
    problem.elementary = stage.elementary(settings);
    problem
}

/// The plain relaxation has only what the fleet says; a search also reasons from the total demand.
fn route_counts(instance: &Instance, stage: Stage) -> RouteCounts {
    let min = match (stage, instance.fleet()) {
        (Stage::Relaxation, Fleet::Exactly(count)) => count,
        (Stage::Relaxation, _) => 0,
        _ => plain_bounds::fewest_routes(instance),
    };
    RouteCounts { min, max: *instance.route_counts().end() }
}

/// The heuristic's routes, one for each customer alone, and those of earlier runs.
fn first_columns(context: &Context, problem: &PricingProblem, inherited: Vec<Route>) -> Vec<Column> {
    let alone = context.instance.customers().map(|customer| vec![customer]);
    let own = incumbent::good_routes(context).into_iter().chain(alone);
    let routes: BTreeSet<Route> =
        own.filter(|route| context.pricer.allows(problem, route)).chain(inherited).collect();
    routes.into_iter().map(Column::from).collect()
}

/// Puts the box around a guess, unless an earlier run has given the model a centre.
fn place_first_box(model: &mut Model, context: &Context, stage: Stage) {
    let instance = context.instance;
    let guess = guess_duals(instance, context.best_solution());
    let share = match stage {
        _ if model.centre.is_empty() => COLD_RADIUS,
        Stage::Relaxation => WARM_RELAXATION_RADIUS,
        _ => WARM_RADIUS,
    };
    model.radius = match context.settings.smoothing {
        true => share * (guess.iter().sum::<f64>() / instance.customer_count() as f64 + 1.0),
        false => context.ceiling() as f64 + 1.0,
    };
    if model.centre.is_empty() {
        let scale = scale_for(instance) as f64;
        model.centre = guess.iter().map(|dual| (dual * scale) as i64).collect();
    }
}

fn cycles(instance: &Instance, settings: &Settings) -> CycleRule {
    CycleRule::Ng(match (settings.relaxation, settings.ng_choice) {
        (Relaxation::QRoute | Relaxation::TRoute, _) => return CycleRule::KCycle(2),
        (Relaxation::KCycle, _) => return CycleRule::KCycle(settings.cycle_length),
        (Relaxation::NgRoute, NgChoice::Distance) => Neighbourhoods::by_distance(instance, settings.ng_size),
        (Relaxation::NgRoute, NgChoice::Time) => Neighbourhoods::by_time(instance, settings.ng_size),
        (Relaxation::Elementary, _) if !settings.decremental => {
            Neighbourhoods::with_critical(instance, instance.customers())
        }
        (Relaxation::Elementary | Relaxation::PartialElementary, _) => {
            Neighbourhoods::with_critical(instance, [])
        }
    })
}

/// Shares the cost of each route of `best` among its customers: each pays for half of its arcs to
/// other customers, and for the depot's arcs by its demand.
fn guess_duals(instance: &Instance, best: Option<&Solution>) -> Vec<f64> {
    let mut duals = vec![0.0; instance.vertex_count()];
    let Some(best) = best else {
        let (entries, round_trips) =
            (plain_bounds::cheapest_entries(instance), plain_bounds::round_trips(instance));
        for customer in instance.customers() {
            let share = instance.demand(customer) as f64 / instance.capacity() as f64;
            duals[customer] = entries[customer] as f64 + share * round_trips[customer] as f64;
        }
        return duals;
    };
    for route in &best.routes {
        for (tail, head) in arcs_of(route) {
            let half = instance.distance(tail, head) as f64 / 2.0;
            if tail != DEPOT && head != DEPOT {
                duals[tail] += half;
                duals[head] += half;
            } else {
                let weight = |customer: usize| instance.demand(customer) as f64 + LEAST_WEIGHT;
                let total: f64 = route.iter().map(|&customer| weight(customer)).sum();
                route.iter().for_each(|&customer| duals[customer] += 2.0 * half * weight(customer) / total);
            }
        }
    }
    duals
}

/// A guess at whether routes that only time limits would often be overloaded.
fn capacity_binds(instance: &Instance) -> bool {
    let depot = instance.window(DEPOT);
    let quickest = |tail| {
        instance.customers().filter(|&head| head != tail).map(|head| instance.duration(tail, head)).min()
    };
    let days = instance.customers().filter_map(quickest).sum::<i64>() as f64
        / (depot.closes - depot.opens + 1) as f64;
    let loads = instance.load_of(instance.customers()) as f64 / instance.capacity() as f64;
    days < LOOSE_CAPACITY * loads && instance.customer_count() as f64 <= LONG_ROUTE * loads
}
