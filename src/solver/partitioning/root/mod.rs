//! The root node: its route relaxation, its first columns, and what it takes from earlier runs.

mod warm_start;

use std::collections::BTreeSet;

use super::cutting::Cutting;
use super::master::{Column, Constraint, Model, RouteCounts, scale_for};
use super::node::Node;
use super::subproblem::{Routes, Stage};
use crate::cuts::{Cut, fleet_rows};
use crate::model::{DEPOT, Fleet, Instance, Solution, TypedRoute, VehicleGraph, arcs_of};
use crate::pricing::{CapacityRule, CycleRule, Neighbourhoods, PricingProblem, Vehicle};
use crate::solver::node::{Context, Engine, incumbent};
use crate::solver::plain_bounds;
use crate::solver::results::Knowledge;
use crate::solver::settings::{Relaxation, Settings};
use warm_start::WarmMaterial;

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
/// Around the duals of a neighbour: single ones may be far out, and its routes hold the rest.
const NEIGHBOUR_RADIUS: f64 = 0.2;
/// A relaxation is solved to its very end, which a small box delays. The warm routes hold its duals.
const WARM_RELAXATION_RADIUS: f64 = 0.5;
/// What a customer of no demand weighs when a route's cost is shared out, so that the total is positive.
const LEAST_WEIGHT: f64 = 1e-3;

impl Node {
    pub fn root(context: &Context, warm: Vec<Knowledge>) -> Self {
        let stage = Stage::first(context.settings);
        let mut problems = whole_problems(context.engine(), stage);
        // Only a new root may do this. In a tree of an earlier build, an ascending order may have been dropped for its equal.
        for (problem, _) in
            problems.iter_mut().zip(context.pricer.vehicles()).filter(|(_, own)| own.is_ordered)
        {
            problem.graph.remove_arcs(|tail, head| head != DEPOT && head < tail);
        }
        // Where the load is deferred, capacity cuts are rare, and the first bound should precede the load.
        let is_deferred =
            problems.iter().any(|problem| !problem.with_capacity) && context.settings.keeps_capacity();
        let stage = if stage == Stage::Heuristic && is_deferred { Stage::Cutting } else { stage };
        let mut model = Model {
            constraints: fleet_rows(context.instance).into_iter().map(Constraint::from).collect(),
            route_counts: route_counts(context.instance, stage),
            solver: context.settings.lp_solver,
            ..Model::default()
        };
        let WarmMaterial { routes, waiting_cuts } =
            WarmMaterial::take(context, warm, &mut problems, stage, &mut model);
        model.columns = first_columns(context, &problems, routes);
        // The chief donor's duals and cuts stand in for the rounds of heuristic pricing. A neighbour's need one.
        let is_near = !model.centre.is_empty() && !context.guidance().is_from_neighbour;
        let stage = if stage == Stage::Heuristic && is_near { Stage::Cutting } else { stage };

        Self::begin(context, model, Routes::Priced(problems), stage, waiting_cuts)
    }

    /// A node on which no work has been done. Any non-robust cuts are the last constraints of `model`.
    pub fn begin(
        context: &Context,
        mut model: Model,
        routes: Routes,
        stage: Stage,
        waiting_cuts: Vec<Cut>,
    ) -> Self {
        let non_robust = model.constraints.iter().filter(|constraint| !constraint.row.is_robust()).count();
        let on_trial = if routes.is_enumerated() { 0 } else { non_robust };
        place_first_box(&mut model, context, stage);
        Self {
            model,
            routes,
            stage,
            statistics: Default::default(),
            tailing_off: Default::default(),
            centre_value: None,
            head_starts: Vec::new(),
            unproven_work: 0,
            reduction: Default::default(),
            mip: Default::default(),
            cutting: Cutting::new(waiting_cuts, on_trial),
        }
    }
}

/// One for each of the instance's vehicle graphs. All have the same rule on cycles.
pub(super) fn whole_problems(engine: Engine, stage: Stage) -> Vec<PricingProblem> {
    let (settings, cycles) = (engine.settings, cycles(engine.instance, engine.settings));
    let whole_problem = |vehicle: &Vehicle| {
        let capacity = if !settings.keeps_capacity() && vehicle.graph.is_timed() {
            CapacityRule::Ignored
        } else if stage == Stage::Relaxation || capacity_binds(vehicle.graph) {
            CapacityRule::Enforced
        } else {
            CapacityRule::Deferred
        };
        let mut problem = vehicle.whole_problem(cycles.clone(), capacity);
        problem.elementary = stage.elementary(settings);
        problem
    };
    engine.pricer.vehicles().map(whole_problem).collect()
}

/// The plain relaxation has only what the fleet says; a search also reasons from the total demand.
pub(super) fn route_counts(instance: &Instance, stage: Stage) -> RouteCounts {
    let min = match (stage, instance.envelope().fleet()) {
        (Stage::Relaxation, Fleet::Exactly(count)) => count,
        (Stage::Relaxation, _) => 0,
        _ => instance.envelope().fewest_routes(),
    };
    RouteCounts { min, max: *instance.envelope().route_counts().end() }
}

/// The heuristic's routes, one of each type for each customer alone, and those of earlier runs.
fn first_columns(
    context: &Context,
    problems: &[PricingProblem],
    of_warm_start: Vec<TypedRoute>,
) -> Vec<Column> {
    let of_type =
        |kind| context.instance.customers().map(move |customer| TypedRoute::new(kind, vec![customer]));
    let alone = (0..problems.len()).flat_map(of_type);
    let own = incumbent::good_routes(context).into_iter().chain(alone);
    let routes: BTreeSet<TypedRoute> =
        own.filter(|route| context.pricer.allows(problems, route)).chain(of_warm_start).collect();
    routes.into_iter().map(Column::from).collect()
}

/// Puts the box around a guess, unless an earlier run has given the model a centre.
fn place_first_box(model: &mut Model, context: &Context, stage: Stage) {
    let instance = context.instance;
    let guess = guess_duals(instance, context.best_solution());
    let share = match stage {
        _ if model.centre.is_empty() => COLD_RADIUS,
        Stage::Relaxation => WARM_RELAXATION_RADIUS,
        _ if context.guidance().is_from_neighbour => NEIGHBOUR_RADIUS,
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

pub(crate) fn cycles(instance: &Instance, settings: &Settings) -> CycleRule {
    CycleRule::Ng(match settings.relaxation {
        Relaxation::QRoute | Relaxation::TRoute => return CycleRule::KCycle(2),
        Relaxation::KCycle => return CycleRule::KCycle(settings.cycle_length),
        Relaxation::NgRoute => settings.first_neighbourhoods(instance),
        Relaxation::Elementary if !settings.decremental => {
            Neighbourhoods::with_critical(instance.envelope(), instance.customers())
        }
        Relaxation::Elementary | Relaxation::PartialElementary => {
            Neighbourhoods::with_critical(instance.envelope(), [])
        }
    })
}

/// Writes down the sets from which the root's neighbourhoods grow.
pub(super) fn note_first_neighbourhoods(context: &mut Context) {
    let (instance, settings) = (context.instance, context.settings);
    if let Some(logbook) = context.root_logbook()
        && let CycleRule::Ng(first) = cycles(instance, settings)
    {
        logbook.first_neighbourhoods = first.sets().to_vec();
    }
}

/// Shares the cost of each route of `best` among its customers: each pays for half of its arcs to
/// other customers, and for the depot's arcs and the fixed cost by its demand.
fn guess_duals(instance: &Instance, best: Option<&Solution>) -> Vec<f64> {
    let mut duals = vec![0.0; instance.vertex_count()];
    let Some(best) = best else {
        let (entries, round_trips) =
            (plain_bounds::cheapest_entries(instance), plain_bounds::round_trips(instance));
        for customer in instance.customers() {
            let share = instance.demand(customer) as f64 / instance.envelope().capacity() as f64;
            duals[customer] = entries[customer] as f64 + share * round_trips[customer] as f64;
        }
        return duals;
    };
    for TypedRoute { vehicle_type, customers: route } in &best.partition(instance) {
        let vehicle = instance.vehicle_graph(*vehicle_type);
        for (tail, head) in arcs_of(route) {
            let fixed_cost = if tail == DEPOT { vehicle.fixed_cost() } else { 0 };
            let half = (vehicle.distance(tail, head) + fixed_cost) as f64 / 2.0;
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
fn capacity_binds(vehicle: &VehicleGraph) -> bool {
    let (depot, customers) = (vehicle.window(DEPOT), vehicle.served_customers());
    let quickest = |&tail: &usize| {
        customers.iter().filter(|&&head| head != tail).map(|&head| vehicle.duration(tail, head)).min()
    };
    let day = vehicle.shift_limit().unwrap_or(depot.closes - depot.opens) + 1;
    let days = customers.iter().filter_map(quickest).sum::<i64>() as f64 / day as f64;
    let loads = vehicle.load_of(customers.iter().copied()) as f64 / vehicle.capacity() as f64;
    days < LOOSE_CAPACITY * loads && customers.len() as f64 <= LONG_ROUTE * loads
}
