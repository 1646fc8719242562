//! The root node: its route relaxation, its first columns, and what it takes from earlier runs.

use std::collections::BTreeSet;

use super::Node;
use super::cutting::Cutting;
use super::duals::scale_for;
use super::model::{Column, Constraint, Model, RouteCounts};
use super::route_relaxation::keeps_capacity;
use super::stage::Stage;
use super::subproblem::Routes;
use crate::cuts::{Cut, Row};
use crate::model::{DEPOT, Fleet, Instance, Route, Solution, arcs_of};
use crate::pricing::{CapacityRule, CycleRule, Neighbourhoods, PricingProblem};
use crate::solver::context::Context;
use crate::solver::{Duals, Knowledge, NgChoice, Relaxation, Settings, incumbent, plain_bounds};

/// Routes taken from earlier runs, for each customer: more make the first master slow.
const WARM_ROUTES_PER_CUSTOMER: usize = 30;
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
/// What a customer of no demand weighs when a route's cost is shared out, so that the total is positive.
const LEAST_WEIGHT: f64 = 1e-3;

impl Node {
    pub fn root(context: &Context, warm: Vec<Knowledge>) -> Self {
        let stage = Stage::first(context.settings);
        let problem = whole_problem(context, stage);
        // Where the load is deferred, capacity cuts are rare, and the first bound should precede the load.
        let is_deferred = !problem.with_capacity && keeps_capacity(context.settings);
        let stage = if stage == Stage::Opening && is_deferred { Stage::Cutting } else { stage };
        let mut model = Model {
            columns: first_columns(context, &problem, &warm),
            route_counts: route_counts(context.instance, stage),
            solver: context.settings.lp_solver,
            ..Model::default()
        };
        let inherited = inherit_cuts(&mut model, context, warm, stage);
        place_first_box(&mut model, context);
        Self {
            model,
            routes: Routes::Priced(problem),
            stage,
            statistics: Default::default(),
            tailing_off: Default::default(),
            centre_value: None,
            reduction: Default::default(),
            mip: Default::default(),
            cutting: Cutting::new(inherited),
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
fn first_columns(context: &Context, problem: &PricingProblem, warm: &[Knowledge]) -> Vec<Column> {
    let instance = context.instance;
    let is_allowed = |route: &Route| is_walk(instance, route) && context.pricer.allows(problem, route);
    let earlier = warm.iter().flat_map(|knowledge| &knowledge.routes).filter(|route| is_allowed(route));
    let earlier = earlier.take(WARM_ROUTES_PER_CUSTOMER * instance.customer_count()).cloned();
    let own = incumbent::good_routes(context)
        .into_iter()
        .chain(instance.customers().map(|customer| vec![customer]));
    let routes: BTreeSet<Route> = own.filter(is_allowed).chain(earlier).collect();
    routes.into_iter().map(Column::from).collect()
}

/// Puts the box around a guess, unless an earlier run has given the model a centre.
fn place_first_box(model: &mut Model, context: &Context) {
    let instance = context.instance;
    let guess = guess_duals(instance, context.best_solution());
    let share = if model.centre.is_empty() { COLD_RADIUS } else { WARM_RADIUS };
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

fn is_walk(instance: &Instance, route: &[usize]) -> bool {
    route.iter().all(|stop| instance.customers().contains(stop))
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

/// Puts the first run's robust cuts into `model`, with its duals as the stability centre, and gives
/// the other cuts of the chosen families: non-robust ones would slow the pricing of the whole graph.
fn inherit_cuts(model: &mut Model, context: &Context, warm: Vec<Knowledge>, stage: Stage) -> Vec<Cut> {
    let scale = scale_for(context.instance);
    let mut inherited = Vec::new();
    for Knowledge { cuts, duals, .. } in warm {
        let fits =
            |duals: &Duals| duals.scale == scale && duals.vertices.len() == context.instance.vertex_count();
        let duals = duals.filter(|duals| model.centre.is_empty() && fits(duals));
        for (position, cut) in
            cuts.into_iter().enumerate().filter(|(_, cut)| context.settings.cuts.contains(&cut.family))
        {
            match duals.as_ref().and_then(|duals| duals.cuts.get(position)) {
                Some(&centre) if stage > Stage::Relaxation && matches!(cut.row, Row::Edge(_)) => {
                    model.constraints.push(Constraint { centre, ..cut.into() });
                }
                _ if !inherited.contains(&cut) => inherited.push(cut),
                _ => {}
            }
        }
        model.centre.extend(duals.into_iter().flat_map(|duals| duals.vertices));
    }
    inherited
}
