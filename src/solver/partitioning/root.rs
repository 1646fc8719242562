//! The root node: its route relaxation, its first columns, and what it takes from earlier runs.

use std::collections::BTreeSet;

use super::duals::scale_for;
use super::master::{Column, Constraint, Model};
use super::{Course, Node, Routes, Stage};
use crate::cuts::{Cut, Row};
use crate::model::{DEPOT, Fleet, Instance, Route, Solution, arcs_of};
use crate::pricing::{CapacityRule, CycleRule, Elementary, Neighbourhoods};
use crate::solver::search::Search;
use crate::solver::{Knowledge, NgChoice, Relaxation, Settings, plain_bounds};

/// Routes taken from earlier runs, for each customer: more make the first master slow.
const WARM_ROUTES_PER_CUSTOMER: usize = 30;
/// Time alone is followed at first if a full vehicle holds this many times the customers that fit
/// in a day, both of average size.
const LOOSE_CAPACITY: f64 = 0.6;
/// The first radius of the duals' box, as a share of the mean dual: around a guess, and around the
/// duals of an earlier run.
const FIRST_RADIUS: (f64, f64) = (0.1, 0.02);

impl Node {
    pub fn root(search: &mut Search, warm: Vec<Knowledge>) -> Self {
        let (instance, settings, pricer) = (search.instance, search.settings, search.pricer);
        // H¹ would find nothing to gain from the relaxation's own optimum, and end before it cuts.
        let wants_relaxation = settings.root_only && (settings.cuts.is_empty() || !settings.dual_ascent);
        let stage = if wants_relaxation { Stage::Relaxation } else { Stage::Relaxation.next(settings) };
        let capacity = if !keeps_capacity(settings) {
            CapacityRule::Ignored
        } else if stage == Stage::Relaxation || capacity_binds(instance) {
            CapacityRule::Enforced
        } else {
            CapacityRule::Deferred
        };
        let mut space = pricer.whole_problem(cycles(instance, settings), capacity);
        space.elementary = stage.elementary(settings);
        let fewest = match (stage, instance.fleet()) {
            (Stage::Relaxation, Fleet::Exactly(count)) => count,
            (Stage::Relaxation, _) => 0,
            _ => plain_bounds::fewest_routes(instance),
        };
        let mut model = Model {
            fleet: (fewest, *instance.route_counts().end()),
            solver: settings.lp_solver,
            ..Model::default()
        };
        let earlier =
            warm.iter().flat_map(|knowledge| &knowledge.routes).filter(|route| is_walk(instance, route));
        let earlier = earlier
            .filter(|route| pricer.allows(&space, route))
            .take(WARM_ROUTES_PER_CUSTOMER * instance.customer_count());
        let own = search.good_routes().into_iter().chain(instance.customers().map(|customer| vec![customer]));
        let routes: BTreeSet<Route> =
            own.filter(|route| pricer.allows(&space, route)).chain(earlier.cloned()).collect();
        model.columns = routes.into_iter().map(|route| Column { route, banned: false }).collect();
        let reserve = inherit_cuts(&mut model, search, warm, stage);
        let (guess, scale) =
            (guess_duals(instance, search.record.knowledge.best.as_ref()), scale_for(instance) as f64);
        let breadth = if model.centre.is_empty() { FIRST_RADIUS.0 } else { FIRST_RADIUS.1 };
        model.radius = match settings.smoothing {
            true => breadth * (guess.iter().sum::<f64>() / instance.customer_count() as f64 + 1.0),
            false => search.ceiling() as f64 + 1.0,
        };
        if model.centre.is_empty() {
            model.centre = guess.iter().map(|dual| (dual * scale) as i64).collect();
        }
        Self { model, routes: Routes::Priced(space), course: Course { stage, ..Course::default() }, reserve }
    }
}

impl Stage {
    pub(super) fn next(self, settings: &Settings) -> Self {
        match self {
            Self::Relaxation if settings.dual_ascent => Self::FirstAscent,
            Self::FirstAscent => Self::SecondAscent,
            Self::Relaxation | Self::SecondAscent => Self::Opening,
            Self::Opening | Self::Cutting => Self::Cutting,
        }
    }

    /// How this stage finds elementary routes, if it takes no others and does not label them directly.
    pub(super) fn elementary(self, settings: &Settings) -> Option<Elementary> {
        let genroute = (settings.genroute && self > Self::FirstAscent).then_some(Elementary::Genroute);
        genroute.or(settings.decremental.then_some(Elementary::Decremental))
    }
}

/// Whether the relaxation has the capacity as well as any time windows.
pub(super) fn keeps_capacity(settings: &Settings) -> bool {
    match settings.relaxation {
        Relaxation::TRoute => false,
        Relaxation::NgRoute => settings.ng_capacity,
        _ => true,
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
                let weight = |customer: usize| instance.demand(customer) as f64 + 1e-3;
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
    days < LOOSE_CAPACITY * loads
}

/// Puts the first run's cuts on arcs into `model`, with its duals as the stability centre, and gives
/// the other cuts of the chosen families: those with states would slow the pricing of the whole graph.
fn inherit_cuts(model: &mut Model, search: &Search, warm: Vec<Knowledge>, stage: Stage) -> Vec<Cut> {
    let scale = scale_for(search.instance);
    let mut reserve = Vec::new();
    for Knowledge { cuts, duals, .. } in warm {
        let fits = |duals: &crate::solver::Duals| {
            duals.scale == scale && duals.vertices.len() == search.instance.vertex_count()
        };
        let duals = duals.filter(|duals| model.centre.is_empty() && fits(duals));
        for (position, cut) in
            cuts.into_iter().enumerate().filter(|(_, cut)| search.settings.cuts.contains(&cut.family))
        {
            match duals.as_ref().and_then(|duals| duals.cuts.get(position)) {
                Some(&centre) if stage > Stage::Relaxation && matches!(cut.row, Row::Edge(_)) => {
                    model.constraints.push(Constraint { centre, ..cut.into() });
                }
                _ if !reserve.contains(&cut) => reserve.push(cut),
                _ => {}
            }
        }
        model.centre.extend(duals.into_iter().flat_map(|duals| duals.vertices));
    }
    reserve
}
