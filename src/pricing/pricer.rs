//! The way into the labeling algorithm: heuristic and exact pricing, and the reduction by a gap.
//!
//! Heuristic pricing is the exact algorithm on fewer arcs, or with fewer labels kept in a bucket. Its
//! routes are routes of the problem at their true reduced costs, but it may miss the cheapest.

use std::sync::Arc;

use super::enumeration::{EnumerationLimits, Listed};
use super::heuristic::{Clusters, Regions};
use super::labeling::{Keep, LabelLayout};
use super::labels::{self, Labels, Plan};
use super::problem::{
    CycleRule, EarlierDuals, Price, PricedRoute, Prices, PricingProblem, ReducedGraph, Vehicle,
};
use super::work::{Abort, STEPS_PER_WORK, Statistics};
use crate::hard_paths::{HardPath, Threshold};
use crate::workers::Workers;

/// The work of laying a network out: this much, and one more for so many arcs.
const SETUP_WORK: u64 = 100;
const ARCS_PER_WORK: u64 = 20;
/// The buckets of a vertex in heuristic pricing. With more of them, each keeps fewer labels.
const HEURISTIC_BUCKETS: usize = 32;
/// The arcs of a customer, and the labels of a bucket, in the medium heuristic.
const MEDIUM_ARCS: usize = 10;
const MEDIUM_LABELS: usize = 3;
/// A bucket of the wide heuristic keeps this many times the labels of a mean exact one, and a few more for the fuller
/// ones. That takes about a tenth of the work of an exact pricing.
const WIDE_FACTOR: usize = 2;
const SPARE_WIDE_LABELS: Threshold<usize> = Threshold { usual: 10, shrunk: 1 };
/// The share of the cuts' penalties that a heuristic's dominance counts: less keeps fewer labels, and misses more routes.
const LENIENCY: f64 = 0.6;
/// Fixing labels on to the horizon, so it may take this many times the work of an exact pricing, and
/// this much more, with which it does not fail on small problems. One that needs more would leave most arcs.
const FIXING_WORK_FACTOR: u64 = 8;
const FIXING_BASE_WORK: u64 = 200_000;

/// How hard pricing tries. Only `Exact` proves anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// Few arcs, and one label a bucket.
    LightHeuristic,
    /// Between that and the next, for the many pricings of strong branching.
    MediumHeuristic,
    /// More arcs, and a few labels a bucket.
    HeavyHeuristic,
    /// All arcs, and a part of the labels that exact pricing would keep.
    WideHeuristic,
    Exact,
}

/// Asks for routes of negative reduced cost.
#[derive(Clone, Copy)]
pub(crate) struct PricingRequest<'a, 'w> {
    pub problem: &'a PricingProblem,
    pub prices: &'a Prices<'a>,
    pub effort: Effort,
    /// A labeling that takes more work ends as [`Abort::OverLimit`].
    pub work_limit: u64,
    pub workers: &'w Workers<'w>,
}

/// Asks what is left of a problem for the routes whose reduced cost is at most `threshold`.
#[derive(Clone, Copy)]
pub(crate) struct ReductionRequest<'a, 'w> {
    pub problem: &'a PricingProblem,
    pub prices: &'a Prices<'a>,
    pub threshold: Price,
    pub workers: &'w Workers<'w>,
}

/// What a pricing gives.
pub(super) struct Priced<'a> {
    /// Those of negative reduced cost, cheapest first.
    pub routes: Vec<PricedRoute>,
    /// Those of an exact pricing, if a reduction under the same prices can go on from them.
    pub labels: Option<Labels<'a>>,
}

/// What a threshold leaves of a problem. The caller takes the parts that it wants.
pub(crate) struct Reduced {
    /// The arcs that fixing has left.
    pub graph: ReducedGraph,
    /// The request's prices, for [`PricingProblem::add_earlier_duals`].
    pub duals: EarlierDuals,
}

/// The same, with the labels from which the routes within the threshold can be listed.
pub(super) struct Reduction<'a> {
    pub reduced: Reduced,
    pub labels: Labels<'a>,
}

impl Reduction<'_> {
    /// The routes of `problem` within `threshold`, which is no greater than that of the reduction.
    pub fn enumerate(
        &mut self,
        problem: &PricingProblem,
        threshold: Price,
        limits: EnumerationLimits,
    ) -> Result<Listed, Abort> {
        invariant!(
            threshold <= self.reduced.duals.threshold,
            "the labels are no completion bounds for this threshold"
        );
        self.labels.enumerate(&self.reduced.graph, &problem.earlier_duals, threshold, limits)
    }
}

/// Solves the pricing problems of one vehicle type. No call changes it.
pub(crate) struct Pricer<'a> {
    pub vehicle: Vehicle<'a>,
    regions: Regions,
    clusters: Arc<Clusters>,
    /// As many as a route can have stops, so that a layer needs few passes.
    least_buckets: usize,
}

/// What an [`Effort`] comes to.
struct Thoroughness {
    /// Given if only so many arcs into and out of each customer are used.
    arcs_per_vertex: Option<usize>,
    keep: Keep,
    buckets: usize,
}

impl<'a> Pricer<'a> {
    pub(super) fn new(vehicle: Vehicle<'a>, clusters: Arc<Clusters>) -> Self {
        let least_buckets = vehicle.resource.stops().min(vehicle.parameters.max_buckets);
        Self { regions: Regions::new(vehicle.graph), clusters, least_buckets, vehicle }
    }

    /// With [`Effort::Exact`] the first route is the cheapest of the problem. The pricing of elementary routes
    /// leaves the rule on cycles that it has come to in `tightened`.
    pub(super) fn price<'w>(
        &'w self,
        request: PricingRequest<'_, 'w>,
        tightened: &mut Option<CycleRule>,
        statistics: &mut Statistics,
    ) -> Result<Priced<'w>, Abort> {
        let PricingRequest { problem, prices, effort, work_limit, workers } = request;
        if let Some(method) = problem.elementary {
            return Ok(Priced {
                routes: self.price_elementary(request, method, tightened, statistics)?,
                labels: None,
            });
        }
        let Thoroughness { arcs_per_vertex, keep, buckets } = self.thoroughness(effort, statistics);
        let (layout, costs) = (&LabelLayout::new(problem, prices), &prices.arcs[self.vehicle.vehicle_type]);
        let rates = (keep != Keep::All).then(|| self.regions.rates(costs, &self.vehicle, problem));
        let thinned = arcs_per_vertex.zip(rates.as_ref()).map(|(count, rates)| {
            self.clusters.thin(&problem.graph, |arc| costs[arc] + rates.of_arc(arc), count)
        });
        let graph = thinned.as_ref().unwrap_or(&problem.graph);

        let rates = rates.as_ref().map_or(&[][..], |rates| &rates.by_vertex);
        let leniency = matches!(keep, Keep::Best(_)).then_some(LENIENCY);
        let plan = Plan { problem, graph, prices, layout, keep, buckets, rates, leniency };
        let mut labels = labels::begin(&self.vehicle, workers, plan);
        let routes = labels
            .label_until_met(self.vehicle.options.bidirectional, work_limit.saturating_mul(STEPS_PER_WORK))
            .and_then(|()| labels.concatenate(-Price::UNIT));
        let work = labels.steps() / STEPS_PER_WORK + graph.arc_count() as u64 / ARCS_PER_WORK + SETUP_WORK;
        statistics.work += work;
        let routes = routes.inspect_err(|_| statistics.tally += labels.take_counts().1)?;
        invariant!(routes.iter().all(|priced| prices.is_at_least_its_arcs(priced)), "a penalty is negative");

        HardPath::WideHeuristic.note_if(effort == Effort::WideHeuristic);
        if effort == Effort::Exact {
            HardPath::TwoMemoryWords.note_if(layout.memory_words() == 2);
            HardPath::MoreMemoryWords.note_if(layout.memory_words() > 2);
            HardPath::SecondWordOfCuts.note_if(layout.slots.words() > 1);
            statistics.exact_labels = labels.label_count();
            statistics.exact_work = work;
        }
        statistics.tally += labels.take_counts().1;
        Ok(Priced { routes, labels: (effort == Effort::Exact).then_some(labels) })
    }

    fn thoroughness(&self, effort: Effort, statistics: &Statistics) -> Thoroughness {
        let (parameters, vertices) = (&self.vehicle.parameters, self.vehicle.graph.vertex_count());
        let heuristic_buckets = self.least_buckets.max(HEURISTIC_BUCKETS);
        let heuristic =
            |arcs_per_vertex, keep| Thoroughness { arcs_per_vertex, keep, buckets: heuristic_buckets };
        let best = |labels: usize| Keep::Best((labels * HEURISTIC_BUCKETS).div_ceil(heuristic_buckets));
        match effort {
            Effort::LightHeuristic => heuristic(Some(parameters.light_heuristic_arcs), Keep::Cheapest),
            Effort::MediumHeuristic => heuristic(Some(MEDIUM_ARCS), best(MEDIUM_LABELS)),
            Effort::HeavyHeuristic => {
                heuristic(Some(parameters.heavy_heuristic_arcs), best(parameters.heavy_heuristic_labels))
            }
            Effort::WideHeuristic => {
                let per_bucket = WIDE_FACTOR * statistics.exact_labels / (parameters.min_buckets * vertices);
                heuristic(None, Keep::Best(per_bucket + SPARE_WIDE_LABELS.get()))
            }
            Effort::Exact => Thoroughness {
                arcs_per_vertex: None,
                keep: Keep::All,
                buckets: self.buckets_for(statistics.exact_labels),
            },
        }
    }

    /// The buckets of a vertex, for a labeling that is expected to make `labels` in all.
    fn buckets_for(&self, labels: usize) -> usize {
        let wanted = labels / self.vehicle.graph.vertex_count() / self.vehicle.parameters.labels_per_bucket;
        wanted
            .min(self.vehicle.parameters.max_buckets)
            .max(self.vehicle.parameters.min_buckets)
            .max(self.least_buckets)
    }

    /// Fixes arcs by reduced cost. `met` are the labels of an exact pricing of the same problem under the same prices, if
    /// they are at hand. The caller hands in the work of the labels that it gets.
    pub(super) fn reduce<'w>(
        &'w self,
        request: ReductionRequest<'_, 'w>,
        met: Option<Labels<'w>>,
        statistics: &mut Statistics,
    ) -> Result<Reduction<'w>, Abort> {
        let ReductionRequest { problem, prices, threshold, workers } = request;
        let work_limit = statistics.exact_work * FIXING_WORK_FACTOR + FIXING_BASE_WORK;
        let (step_limit, have_met) = (work_limit.saturating_mul(STEPS_PER_WORK), met.is_some());
        let mut labels = met.unwrap_or_else(|| {
            let (layout, buckets) =
                (&LabelLayout::new(problem, prices), self.buckets_for(statistics.exact_labels));
            let plan = Plan {
                problem,
                graph: &problem.graph,
                prices,
                layout,
                keep: Keep::All,
                buckets,
                rates: &[],
                leniency: None,
            };
            labels::begin(&self.vehicle, workers, plan)
        });
        let met = if have_met { Ok(()) } else { labels.label_until_met(true, step_limit) };
        let graph = met
            .and_then(|()| labels.label_to_horizon(threshold, step_limit))
            .and_then(|()| labels.fix_arcs(&problem.graph, threshold))
            .inspect_err(|_| labels.hand_in(statistics))?;
        Ok(Reduction {
            reduced: Reduced { graph, duals: labels.as_earlier_duals(prices, threshold) },
            labels,
        })
    }
}
