//! The labels of one pricing problem under one dual solution, as a value of any size of label.
//!
//! Pricing makes them until the two directions meet. They may then outlive it: fixing takes them on to the horizon, and
//! enumeration has them as its completion bounds.

use super::enumeration::{EnumerationLimits, Listed};
use super::labeling::{Bidirectional, Keep, LabelLayout, Network, Rate};
use super::problem::{EarlierDuals, Price, PricedRoute, Prices, PricingProblem, ReducedGraph, Vehicle};
use super::work::{Abort, STEPS_PER_WORK, Statistics, Tally};
use crate::model::MAX_LEVELS;
use crate::workers::Workers;

/// The levels of a label for which one is too few: enough for two resources of any kind.
const FEW_LEVELS: usize = 4;

/// What is to be labeled, and how.
pub(super) struct Plan<'a> {
    pub problem: &'a PricingProblem,
    /// That of `problem`, or a part of it.
    pub graph: &'a ReducedGraph,
    pub prices: &'a Prices<'a>,
    pub layout: &'a LabelLayout<'a>,
    pub keep: Keep,
    /// The most at each vertex.
    pub buckets: usize,
    /// What a heuristic charges at each vertex; empty for nothing.
    pub rates: &'a [Rate],
    /// Given if dominance counts only this share of the cuts' penalties.
    pub leniency: Option<f64>,
}

pub(super) type Labels<'a> = Box<dyn AnySize + 'a>;

/// Has only the empty paths. Labeling is compiled once for each size here: more sizes fit closer, and take longer to build.
pub(super) fn begin<'a>(vehicle: &'a Vehicle<'a>, workers: &'a Workers<'a>, plan: Plan) -> Labels<'a> {
    let levels = vehicle.secondary.level_count().max(2 * usize::from(vehicle.secondary.has_own_rule()));
    let sized = match (plan.layout.memory_words(), plan.layout.slots.words(), levels) {
        (1, 0, ..=1) => of_size::<1, 0, 1>,
        (1, 1, ..=1) => of_size::<1, 1, 1>,
        (1, 2, ..=1) => of_size::<1, 2, 1>,
        (2, 0, ..=1) => of_size::<2, 0, 1>,
        (2, 1..=2, ..=1) => of_size::<2, 2, 1>,
        (..=2, ..=4, ..=1) => of_size::<2, 4, 1>,
        (_, _, ..=1) => of_size::<4, 8, 1>,
        (1, ..=1, ..=FEW_LEVELS) => of_size::<1, 1, FEW_LEVELS>,
        (..=2, ..=4, ..=FEW_LEVELS) => of_size::<2, 4, FEW_LEVELS>,
        _ => of_size::<4, 8, MAX_LEVELS>,
    };
    sized(vehicle, workers, plan)
}

fn of_size<'a, const NG: usize, const CUTS: usize, const LEVELS: usize>(
    vehicle: &'a Vehicle<'a>,
    workers: &'a Workers<'a>,
    plan: Plan,
) -> Labels<'a> {
    let Plan { problem, graph, prices, layout, keep, buckets, rates, leniency } = plan;
    let mut network = Network::<NG, CUTS, LEVELS>::new(vehicle, problem, graph, prices, layout, workers);
    network.vertices.iter_mut().zip(rates).for_each(|(vertex, &rate)| vertex.rate = rate);
    if let Some(share) = leniency.filter(|_| CUTS > 0) {
        network.make_lenient(share);
    }
    Box::new(Bidirectional::new(network, keep, buckets))
}

/// The methods of [`Bidirectional`] that have these names.
pub(super) trait AnySize: Send + Sync {
    fn label_until_met(&mut self, bidirectional: bool, step_limit: u64) -> Result<(), Abort>;
    fn concatenate(&mut self, threshold: Price) -> Result<Vec<PricedRoute>, Abort>;
    fn label_to_horizon(&mut self, threshold: Price, step_limit: u64) -> Result<(), Abort>;
    fn fix_arcs(&mut self, graph: &ReducedGraph, threshold: Price) -> Result<ReducedGraph, Abort>;
    fn enumerate(
        &mut self,
        graph: &ReducedGraph,
        earlier: &[EarlierDuals],
        threshold: Price,
        limits: EnumerationLimits,
    ) -> Result<Listed, Abort>;
    fn as_earlier_duals(&self, prices: &Prices, threshold: Price) -> EarlierDuals;
    fn label_count(&self) -> usize;
    fn steps(&self) -> u64;
    fn take_counts(&mut self) -> (u64, Tally);

    /// Adds its steps and labels to `statistics`, and counts from zero again.
    fn hand_in(&mut self, statistics: &mut Statistics) {
        let (steps, tally) = self.take_counts();
        statistics.work += steps / STEPS_PER_WORK;
        statistics.tally += tally;
    }
}

impl<const NG: usize, const CUTS: usize, const LEVELS: usize> AnySize
    for Bidirectional<'_, NG, CUTS, LEVELS>
{
    fn label_until_met(&mut self, bidirectional: bool, step_limit: u64) -> Result<(), Abort> {
        self.label_until_met(bidirectional, step_limit)
    }

    fn concatenate(&mut self, threshold: Price) -> Result<Vec<PricedRoute>, Abort> {
        self.concatenate(threshold)
    }

    fn label_to_horizon(&mut self, threshold: Price, step_limit: u64) -> Result<(), Abort> {
        self.label_to_horizon(threshold, step_limit)
    }

    fn fix_arcs(&mut self, graph: &ReducedGraph, threshold: Price) -> Result<ReducedGraph, Abort> {
        self.fix_arcs(graph, threshold)
    }

    fn enumerate(
        &mut self,
        graph: &ReducedGraph,
        earlier: &[EarlierDuals],
        threshold: Price,
        limits: EnumerationLimits,
    ) -> Result<Listed, Abort> {
        self.enumerate(graph, earlier, threshold, limits)
    }

    fn as_earlier_duals(&self, prices: &Prices, threshold: Price) -> EarlierDuals {
        self.as_earlier_duals(prices, threshold)
    }

    fn label_count(&self) -> usize {
        self.label_count()
    }

    fn steps(&self) -> u64 {
        self.steps()
    }

    fn take_counts(&mut self) -> (u64, Tally) {
        self.take_counts()
    }
}
