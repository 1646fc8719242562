//! The pricer alone, under the duals of a user's master.

use std::collections::BTreeMap;

use super::control::{Halt, Limits, Watch};
use super::partitioning::{LARGEST_SUM, cycles, scale_for};
use super::results::{SolveError, Status};
use super::settings::Settings;
use crate::cuts::{ArcSet, EdgeCut, Row};
use crate::model::{DEPOT, Instance, Route, TypedRoute, arcs_of};
use crate::pricing::{
    CapacityRule, Effort, Elementary, FleetPricer, FleetRequest, History, Options, Price, Prices, RowDual,
    Statistics, Vehicle,
};
use crate::workers::Workers;

/// A reduced cost nearer to zero may be an error of the LP solver that gave the duals.
const TOLERANCE: f64 = 1e-6;

/// A pricing problem: what a route earns, in the units of the instance's file. Its reduced cost is its cost less
/// that.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "python", derive(pyo3::FromPyObject), pyo3(from_item_all))]
#[non_exhaustive]
pub struct Pricing {
    /// What every route earns, and then what a visit to each customer earns.
    pub duals: Vec<f64>,
    /// What the use of an arc earns. In a symmetric CVRP an arc and its reverse must agree.
    pub arc_duals: Vec<((usize, usize), f64)>,
    /// What a route of each vehicle type earns; it may be empty.
    pub type_duals: Vec<f64>,
    /// Whether to use heuristic labeling, which may miss routes.
    pub quick: bool,
}

/// A route of negative reduced cost. It may visit a customer again, as far as the relaxation allows.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "python", derive(pyo3::IntoPyObject))]
#[non_exhaustive]
pub struct PricedRoute {
    /// Its visits.
    pub customers: Route,
    /// From 1, in the order of the instance's file.
    pub vehicle_type: usize,
    /// In the units of the instance's file.
    pub cost: f64,
    /// Its cost less what it earns.
    pub reduced_cost: f64,
}

type ArcDuals = BTreeMap<(usize, usize), f64>;

pub(crate) fn price(
    instance: &Instance,
    settings: &Settings,
    pricing: &Pricing,
    limits: &Limits,
) -> Result<Vec<PricedRoute>, SolveError> {
    settings.validate_for(instance).map_err(|refusal| SolveError::Unsupported(refusal.to_string()))?;
    let arc_duals = pricing.checked_arc_duals(instance).map_err(SolveError::Unsupported)?;
    let watch = Watch::new(limits, 0.0);
    if watch.lack_of_memory(instance).is_some() {
        return Err(SolveError::Stopped(Status::MemoryLimit));
    }
    let rows = pricing.rows(&arc_duals);
    let row_duals = rows.iter().map(|(row, dual)| RowDual { row, dual: fixed_point(instance, *dual) });
    let vertex_duals = pricing.duals.iter().map(|&dual| fixed_point(instance, dual));
    let prices = Prices::new(instance, scale_for(instance), vertex_duals, row_duals);

    let must_stop = || watch.must_stop();
    let options = Options {
        bidirectional: settings.bidirectional,
        long_walks: true,
        provable: false,
        one_order: false,
    };
    let workers = Workers::new(settings.threads, &must_stop);
    let pricer = FleetPricer::new(instance, options, settings.tuning.for_pricing());
    let rule = cycles(instance, settings);
    let capacity = if settings.keeps_capacity() { CapacityRule::Enforced } else { CapacityRule::Ignored };
    let whole_problem = |vehicle: &Vehicle| {
        let mut problem = vehicle.whole_problem(rule.clone(), capacity);
        problem.elementary = settings.decremental.then_some(Elementary::Decremental);
        problem
    };
    // The vehicle graph of the customers left out comes last, and has no routes to drive.
    let problems: Vec<_> = pricer.vehicles().take(instance.type_count()).map(whole_problem).collect();
    let effort = if pricing.quick { Effort::HeavyHeuristic } else { Effort::Exact };
    let request = FleetRequest {
        problems: &problems,
        prices: &prices,
        effort,
        work_limit: u64::MAX,
        workers: &workers,
    };
    let found = pricer.price(request, &mut History::default(), &mut Statistics::default());
    let found = found.map_err(|_| match watch.cause() {
        Halt::Limit(status) | Halt::Counted(status) => SolveError::Stopped(status),
        Halt::Failed(error) => error,
    })?;

    let priced = found.into_iter().map(|found| pricing.priced(instance, &arc_duals, found.route));
    let mut routes: Vec<_> = priced.filter(|route| route.reduced_cost < -TOLERANCE).collect();
    routes.sort_by(|a, b| a.reduced_cost.total_cmp(&b.reduced_cost));
    Ok(routes)
}

/// The dual units in one unit of the instance's file.
fn units_in_one(instance: &Instance) -> f64 {
    scale_for(instance) as f64 * instance.cost_scale() as f64
}

/// Even, so that the two arcs at a vertex can share it.
fn fixed_point(instance: &Instance, dual: f64) -> Price {
    Price::from_units(2 * (dual * units_in_one(instance) / 2.0).round() as i64)
}

impl Pricing {
    /// The sum on each arc, or why these are no duals for `instance`.
    fn checked_arc_duals(&self, instance: &Instance) -> Result<ArcDuals, String> {
        let (vertices, types) = (instance.vertex_count(), instance.type_count());
        if self.duals.len() != vertices {
            let (customers, given) = (vertices - 1, self.duals.len());
            return Err(format!(
                "duals needs one for the routes and {customers} for the customers, but has {given}"
            ));
        } else if ![0, types].contains(&self.type_duals.len()) {
            return Err(format!(
                "there are {types} vehicle types, but type_duals has {}",
                self.type_duals.len()
            ));
        }
        let all =
            self.duals.iter().chain(&self.type_duals).chain(self.arc_duals.iter().map(|(_, dual)| dual));
        let (size, most) = (all.map(|dual| dual.abs()).sum::<f64>(), LARGEST_SUM / units_in_one(instance));
        if size.is_nan() || size > most {
            return Err(format!("the sizes of the duals must add up to at most {most:.1e}, not {size:.1e}"));
        }
        let mut sums = ArcDuals::new();
        for &((tail, head), dual) in &self.arc_duals {
            if tail.max(head) >= vertices || tail == head {
                return Err(format!(
                    "arc_duals has ({tail}, {head}), which is no arc among 0 to {}",
                    vertices - 1
                ));
            }
            *sums.entry((tail, head)).or_default() += dual;
        }
        let is_lopsided = |&(&(tail, head), &dual): &(&(usize, usize), &f64)| {
            fixed_point(instance, dual)
                != fixed_point(instance, sums.get(&(head, tail)).copied().unwrap_or(0.0))
        };
        match sums.iter().find(is_lopsided).filter(|_| instance.is_reversible()) {
            Some(((tail, head), _)) => Err(format!(
                "in a symmetric CVRP a route and its reverse are one, so arc_duals must give ({tail}, {head}) and \
                 ({head}, {tail}) the same dual"
            )),
            None => Ok(sums),
        }
    }

    /// The duals of the arcs and the types, as those of rows, which are never negative.
    fn rows(&self, arc_duals: &ArcDuals) -> Vec<(Row, f64)> {
        let of_arcs = arc_duals.iter().map(|(&arc, &dual)| (ArcSet::of_arcs([arc]), dual));
        // A route has two arcs at the depot.
        let of_type = |(kind, dual): (usize, &f64)| {
            (ArcSet::at_vertex([kind].into_iter().collect(), DEPOT), dual / 2.0)
        };
        let row = |(arcs, dual): (ArcSet, f64)| {
            (Row::Edge(EdgeCut { terms: vec![(dual.signum() as i64, arcs)], at_least: 0 }), dual.abs())
        };
        of_arcs.chain(self.type_duals.iter().enumerate().map(of_type)).map(row).collect()
    }

    /// With the reduced cost under the duals as they were given.
    fn priced(&self, instance: &Instance, arc_duals: &ArcDuals, route: TypedRoute) -> PricedRoute {
        let cost = instance.to_file_units(route.cost(instance));
        let of_arc = |arc: (usize, usize)| self.duals[arc.0] + arc_duals.get(&arc).unwrap_or(&0.0);
        let of_type = self.type_duals.get(route.vehicle_type).unwrap_or(&0.0);
        let reduced_cost = cost - of_type - arcs_of(&route.customers).map(of_arc).sum::<f64>();
        PricedRoute { customers: route.customers, vehicle_type: route.vehicle_type + 1, cost, reduced_cost }
    }
}
