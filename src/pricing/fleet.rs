//! Pricing for a whole fleet: each vehicle type has a problem and a pricer of its own, and their routes are
//! merged (Pessoa, Sadykov and Uchoa 2018). The CVRP and the VRPTW have one type.

use std::sync::Arc;

use super::enumeration::{EnumerationLimits, Listed};
use super::heuristic::Clusters;
use super::labels::Labels;
use super::parameters::{Options, Parameters};
use super::pricer::{Effort, Pricer, PricingRequest, Reduced, Reduction, ReductionRequest};
use super::problem::{CycleRule, Price, PricedRoute, Prices, PricingProblem, Vehicle};
use super::work::{Abort, Statistics};
use crate::model::{Instance, Route, TypedRoute};
use crate::workers::Workers;

/// Solves the pricing problems of one instance. Each call takes one problem for each of its vehicle graphs.
pub(crate) struct FleetPricer<'a> {
    pub by_type: Vec<Pricer<'a>>,
    /// The types that are real vehicles. Any other stands for the customers left out.
    type_count: usize,
}

/// Asks for routes of any type, as a [`PricingRequest`] does for one.
#[derive(Clone, Copy)]
pub(crate) struct FleetRequest<'a, 'w> {
    pub problems: &'a [PricingProblem],
    pub prices: &'a Prices<'a>,
    pub effort: Effort,
    pub work_limit: u64,
    pub workers: &'w Workers<'w>,
}

/// What pricings leave for the next ones of the same problems. It has one of each for a type, or none yet.
#[derive(Clone, Default)]
pub(crate) struct History {
    /// What the pricing of elementary routes has tightened the problem's rule on cycles to.
    tightened: Vec<Option<CycleRule>>,
    statistics: Vec<Statistics>,
}

impl History {
    /// Hands `problems` what the pricing of elementary routes has learnt about their cycles.
    pub fn tighten(&mut self, problems: &mut [PricingProblem]) {
        for (tightened, problem) in self.tightened.iter_mut().zip(problems) {
            if let Some(cycles) = tightened.take() {
                problem.cycles = cycles;
            }
        }
    }
}

impl<'a> FleetPricer<'a> {
    pub fn new(instance: &'a Instance, options: Options, parameters: Parameters) -> Self {
        let clusters = Arc::new(Clusters::new(instance.envelope()));
        let pricer =
            |kind| Pricer::new(Vehicle::new(instance, kind, options, parameters), Arc::clone(&clusters));
        Self {
            by_type: (0..instance.vehicle_graphs().len()).map(pricer).collect(),
            type_count: instance.type_count(),
        }
    }

    /// One for each vehicle graph.
    pub fn vehicles(&self) -> impl Iterator<Item = &Vehicle<'a>> {
        self.by_type.iter().map(|pricer| &pricer.vehicle)
    }

    /// Whether `route` is one of the routes of `problems`.
    pub fn allows(&self, problems: &[PricingProblem], route: &TypedRoute) -> bool {
        self.by_type[route.vehicle_type].vehicle.allows(&problems[route.vehicle_type], &route.customers)
    }

    /// As [`Pricer::price`]. `statistics` get the sums over the types.
    pub fn price(
        &self,
        request: FleetRequest,
        history: &mut History,
        statistics: &mut Statistics,
    ) -> Result<Vec<PricedRoute>, Abort> {
        Ok(self.price_keeping_labels(request, history, statistics)?.0)
    }

    /// The same, with the labels from which [`Self::reduce`] can go on.
    pub fn price_keeping_labels<'w>(
        &'w self,
        request: FleetRequest<'_, 'w>,
        history: &mut History,
        statistics: &mut Statistics,
    ) -> Result<(Vec<PricedRoute>, FleetLabels<'w>), Abort> {
        let FleetRequest { problems, prices, effort, mut work_limit, workers } = request;
        history.tightened.resize(problems.len(), None);
        history.statistics.resize(problems.len(), statistics.share(problems.len()));
        let (mut routes, mut labels) = (Vec::new(), FleetLabels::default());
        let result =
            self.by_type.iter().zip(problems).enumerate().try_for_each(|(kind, (pricer, problem))| {
                let (request, own) = (
                    PricingRequest { problem, prices, effort, work_limit, workers },
                    &mut history.statistics[kind],
                );
                let priced = pricer.price(request, &mut history.tightened[kind], own)?;
                routes.extend(priced.routes);
                labels.0.push(priced.labels);
                work_limit = work_limit.saturating_sub(own.work);
                Ok(())
            });
        statistics.take_sums(&mut history.statistics);
        statistics.tally.exact_pricings += u64::from(effort == Effort::Exact && result.is_ok());
        routes.sort_by_key(|priced| priced.reduced_cost);
        result.map(|()| (routes, labels))
    }

    /// As [`Vehicle::tabu_search`], from starts of any type.
    pub fn tabu_search(
        &self,
        problems: &[PricingProblem],
        prices: &Prices,
        starts: &[TypedRoute],
        statistics: &mut Statistics,
        workers: &Workers,
    ) -> Vec<PricedRoute> {
        let mut routes = Vec::new();
        for (vehicle, problem) in self.vehicles().zip(problems).take(self.type_count) {
            let own = starts.iter().filter(|start| start.vehicle_type == vehicle.vehicle_type);
            let own: Vec<Route> = own.map(|start| start.customers.clone()).collect();
            routes.extend(vehicle.tabu_search(problem, prices, &own, statistics, workers));
        }
        routes.sort_by_key(|priced| priced.reduced_cost);
        routes
    }

    /// As [`Pricer::reduce`], with a reduction for each type. `met` are from an exact pricing of `problems` under `prices`,
    /// or else empty.
    pub fn reduce<'w>(
        &'w self,
        problems: &[PricingProblem],
        prices: &Prices,
        threshold: Price,
        met: FleetLabels<'w>,
        statistics: &mut Statistics,
        workers: &'w Workers<'w>,
    ) -> Result<FleetReduction<'w>, Abort> {
        let expected = Statistics { exact_work: statistics.exact_work, ..statistics.share(problems.len()) };
        let (mut reduction, mut met) = (FleetReduction(Vec::new()), met.0.into_iter());
        for (pricer, problem) in self.by_type.iter().zip(problems) {
            let (request, mut own) = (ReductionRequest { problem, prices, threshold, workers }, expected);
            match pricer.reduce(request, met.next().flatten(), &mut own) {
                Ok(own) => reduction.0.push(own),
                Err(abort) => {
                    statistics.take_counted(&mut own);
                    reduction.finish(statistics);
                    return Err(abort);
                }
            }
        }
        Ok(reduction)
    }
}

/// The labels that an exact pricing has left for each type. A copy has none.
#[derive(Default)]
pub(crate) struct FleetLabels<'a>(Vec<Option<Labels<'a>>>);

impl Clone for FleetLabels<'_> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// One for each type.
pub(crate) struct FleetReduction<'a>(Vec<Reduction<'a>>);

impl FleetReduction<'_> {
    /// As [`Reduction::enumerate`], for all types together.
    pub fn enumerate(
        &mut self,
        problems: &[PricingProblem],
        threshold: Price,
        limits: EnumerationLimits,
    ) -> Result<Listed, Abort> {
        self.0.iter_mut().zip(problems).try_fold(Listed::default(), |listed, (own, problem)| {
            let routes = limits.routes.saturating_sub(listed.routes.len());
            Ok(listed.and(own.enumerate(problem, threshold, EnumerationLimits { routes, ..limits })?))
        })
    }

    /// Adds all its work to `statistics`, and drops its labels.
    pub fn finish(self, statistics: &mut Statistics) -> Vec<Reduced> {
        let finish = |Reduction { reduced, mut labels }| {
            labels.hand_in(statistics);
            reduced
        };
        self.0.into_iter().map(finish).collect()
    }
}
