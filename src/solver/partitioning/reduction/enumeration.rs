//! Enumeration in steps: the routes within a small part of the gap first, and then within ever more.
//!
//! The steps foretell the size of the whole list, so that a hopeless attempt ends early. And a short list
//! holds every solution that is near the bound. If the cover search finds one there, the gap shrinks to fit.
//! With few routes to a solution, that search may close the node from a list of half the gap, which is some twenty times shorter.

use super::allowance::Allowance;
use super::cover::{self, PricedList, Searched, WorkLimits};
use super::growth::Growth;
use crate::pricing::{
    Abort, EnumerationLimits, FleetReduction, Listed, Price, Prices, PricingProblem, RouteList,
};
use crate::solver::control::Halt;
use crate::solver::node::Context;
use crate::solver::partitioning::master::{LagrangianBound, Model};
use crate::solver::results::Phase;

/// The first step reaches this share of what the last has to, or this share of the bound if that is less.
const FIRST_SHARE_OF_GAP: f64 = 0.4;
const FIRST_SHARE_OF_BOUND: f64 = 0.001;
/// Each step is meant to list this many times as much as the last, and is not taken for less than that.
const STEP_GROWTH: f64 = 5.0;
const LEAST_STEP_GROWTH: f64 = 2.0;
/// The whole gap is taken at once if it is expected to hold no more than this many times as much.
const LAST_STEP_GROWTH: f64 = 15.0;
/// A list, and the work on it, grow with about these powers of its reach, or faster.
const LEAST_SIZE_POWER: f64 = 2.8;
const LEAST_WORK_POWER: f64 = 2.5;
/// A shorter list foretells nothing.
const TELLING_SIZE: u64 = 100;
/// A step may exceed the limit on paths by this factor, since giving it up would waste all its work.
const OVERRUN: usize = 3;
/// If it exceeds even that, this share of its reach is expected to fit the limit.
const FITTING_SHARE: f64 = 0.65;
/// A list that was made in the hope of a better solution is searched for at least this share of its work.
const LEAST_SEARCH_SHARE: f64 = 0.6;

/// What one attempt to list the routes within the gap may take.
#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    /// The greatest reduced cost that it looks at, which may be less than the gap allows.
    pub threshold: Price,
    /// The half paths of each direction, and the routes.
    pub paths: usize,
    pub allowance: Allowance,
}

/// Why an attempt gave no list.
pub(super) enum Failure {
    Aborted(Abort),
    Halted(Halt),
    /// The steps foretell that the limit holds only the routes within the threshold `fitting`, and that a list of half the gap
    /// would close only a gap of `closable`.
    Foretold {
        fitting: Price,
        closable: Price,
    },
}

pub(super) struct Enumeration<'a> {
    pub bound: &'a LagrangianBound,
    pub model: &'a Model,
    pub problems: &'a [PricingProblem],
    pub prices: &'a Prices<'a>,
    pub attempt: Attempt,
}

impl Enumeration<'_> {
    /// The routes within the gap, which may have shrunk since, or may even be closed.
    pub fn run(
        mut self,
        context: &mut Context,
        reduction: &mut FleetReduction,
    ) -> Result<RouteList, Failure> {
        let (bound, problems, limit) = (self.bound, self.problems, self.attempt.paths);
        let mut list = |reach: Price, paths: usize| {
            reduction
                .enumerate(problems, bound.least() + reach, EnumerationLimits { paths, routes: paths })
                .map_err(Failure::Aborted)
        };
        let mut gap = bound.gap(context.ceiling());
        if !cover::applies(context, bound) {
            assert!(self.attempt.threshold >= bound.least() + gap, "the labels reach only a part of the gap");
            return Ok(list(gap, limit)?.routes);
        }
        let of_bound =
            Price::from_units((FIRST_SHARE_OF_BOUND * bound.value() * bound.duals.scale as f64) as i64);
        let widest = self.attempt.threshold - bound.least();
        let sees_beyond = cover::sees_beyond_list(context);
        let first_share = if sees_beyond { FIRST_SHARE_OF_GAP / 2.0 } else { FIRST_SHARE_OF_GAP };
        let mut reach = gap.scaled(first_share).min(of_bound.max(Price::UNIT)).min(widest);
        let mut sizes = Growth::new(LEAST_SIZE_POWER);
        let (mut listings, mut works) = (Growth::new(LEAST_WORK_POWER), Growth::new(LEAST_WORK_POWER));
        loop {
            let listed = match list(reach, context.settings.tuning.max_enumerated.min(OVERRUN * limit)) {
                Err(Failure::Aborted(Abort::OverLimit)) => {
                    let fitting = reach.scaled(FITTING_SHARE);
                    return Err(Failure::Foretold {
                        fitting: bound.least() + fitting,
                        closable: fitting * 2,
                    });
                }
                listed => listed?,
            };
            let searched = self.search(context, &listed, reach)?;
            let (size, work) = (listed.paths.max(listed.routes.len()) as u64, listed.work + searched.work);
            tracing::debug!(
                "{} routes within {:.2}, for work {work}",
                listed.routes.len(),
                bound.in_cost_units(reach)
            );
            gap = bound.gap(context.ceiling());
            if reach >= gap || context.is_pruned() {
                return Ok(listed.routes);
            }
            self.attempt.allowance.to_improve -= work as f64;
            sizes.record(reach, size);
            listings.record(reach, listed.work);
            works.record(reach, work);

            let (whole, room) = (sizes.expected_at(gap), limit as f64 / size as f64);
            let allowed = self.attempt.allowance.to_close_by_half;
            let closable = (sizes.threshold_for(room).min(listings.threshold_at(allowed)) * 2)
                .min(searched.growth.threshold_at(allowed));
            let failure = Failure::Foretold { fitting: bound.least() + sizes.threshold_for(room), closable };
            let affordable = self.attempt.allowance.to_improve / work.max(1) as f64;
            let next = if reach >= widest {
                return Err(failure);
            } else if whole <= (limit as f64).min(LAST_STEP_GROWTH * size as f64) {
                gap
            } else if sees_beyond && closable >= gap && reach < gap / 2 {
                let is_last = sizes.expected_at(gap / 2) <= LAST_STEP_GROWTH * size as f64;
                if is_last { gap / 2 } else { sizes.threshold_for(STEP_GROWTH) }
            } else if whole <= limit as f64 || size < TELLING_SIZE.min(limit as u64) {
                sizes.threshold_for(STEP_GROWTH)
            } else if searched.has_reached && affordable.min(room) >= LEAST_STEP_GROWTH {
                let is_last = affordable <= LEAST_STEP_GROWTH * STEP_GROWTH;
                works.threshold_for(room.min(if is_last { affordable } else { STEP_GROWTH }))
            } else {
                return Err(failure);
            };
            reach = next.min(gap).min(widest);
        }
    }

    fn search(&self, context: &mut Context, listed: &Listed, reach: Price) -> Result<Searched, Failure> {
        let (list, threshold) = (&listed.routes, self.bound.least() + reach);
        let reduced_costs = &list.reduced_costs(self.prices, threshold, context.workers);
        context.count_work_of(Phase::Enumeration, list.work());
        let (Allowance { to_close, to_close_by_half, to_probe, to_improve }, listing) =
            (self.attempt.allowance, listed.work as f64);
        let left = (to_improve - listing).max(LEAST_SEARCH_SHARE * to_improve.min(listing));
        let is_part = reach < self.bound.gap(context.ceiling());
        let graph = (is_part && cover::sees_beyond_list(context)).then(|| &self.problems[0].graph);
        let limits = match graph {
            // Its small searches have to foretell whether a longer list is worth making.
            Some(_) => WorkLimits {
                to_close: to_close_by_half,
                within_reach: left.max(to_probe).max(listing),
                beyond_reach: 0.0,
            },
            None => {
                WorkLimits { to_close, within_reach: left.max(to_probe), beyond_reach: left.min(listing) }
            }
        };
        let priced = PricedList { list, reduced_costs, reach, graph };
        cover::search(context, priced, self.bound, self.model, limits).map_err(Failure::Halted)
    }
}
