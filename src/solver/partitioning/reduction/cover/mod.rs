//! The cover search: implicit enumeration of the solutions that a list of routes makes, in integers and
//! with no linear program (after Garfinkel and Nemhauser 1969).
//!
//! A solution costs a Lagrangian bound plus its *loss*: what the reduced cost of each of its routes is above
//! the least one, and the dual times the slack of each row. No part of that is negative, so a partial
//! solution whose loss exceeds the gap leads nowhere. The search runs with a growing budget of loss. It so
//! meets the best solution first, and learns early whether it can afford to reach the gap.
//!
//! Two routes that each lose more than half of the gap cannot be in one solution. So a list of half the gap will do, if the search
//! lets any one route be unlisted, and works that one out from the customers that the others leave.
//!
//! With many routes to a solution, `nest` proves a least loss for each of some regions, and the search keeps that much back.

mod customers;
mod groups;
mod incidence;
mod last_route;
mod meter;
mod nest;
mod race;
mod regions;
mod scarcity;
mod search;
mod slacks;
#[cfg(test)]
mod tests;
mod vehicles;

use std::ops::RangeInclusive;

use super::growth::Growth;
use crate::hard_paths::Threshold;
use crate::pricing::{Price, ReducedGraph, RouteList};
use crate::solver::control::Halt;
use crate::solver::node::Context;
use crate::solver::partitioning::master::{LagrangianBound, Model};
use crate::solver::results::Phase;
use groups::Division;
use regions::Regions;
use search::CoverSearch;

/// The first budget as a share of the gap, and the factor from each to the next, which takes about four
/// times the work.
const FIRST_BUDGET: f64 = 0.2;
const BUDGET_GROWTH: f64 = 1.38;
/// The work grows with a power of the budget, which is at least one for every so many routes of a solution, within these limits.
const ROUTES_PER_POWER: f64 = 5.0;
const LEAST_POWERS: RangeInclusive<f64> = 4.0..=7.0;
/// The least power where it looks beyond the list.
pub(super) const LEAST_POWER_BEYOND: f64 = 5.0;
/// A search that was expected to close the node may overrun its allowance by this factor.
const OVERRUN: f64 = 2.0;
/// Looking beyond a list makes the list shorter and the search longer. That pays with at most so many routes to a solution, and
/// at least so many customers to a route.
const MAX_ROUTES_BEYOND: usize = 16;
const LEAST_STOPS_BEYOND: Threshold<usize> = Threshold { usual: 9, shrunk: 0 };
/// Nests of dolls pay with at least so many routes to a solution. They begin once a plain search has taken this much work, and has this
/// many times as much to come.
const LEAST_NESTED_ROUTES: Threshold<usize> = Threshold { usual: 40, shrunk: 0 };
const LEAST_PLAIN_WORK: Threshold<u64> = Threshold { usual: 5000, shrunk: 0 };
const LEAST_PLAIN_GROWTH: Threshold<u64> = Threshold { usual: 30, shrunk: 0 };
/// The words of a set of customers, for each of which the search is compiled. The checker of a proof has that many.
const WIDTHS: [usize; 4] = [2, 4, 7, 16];
const CHECKED_WIDTH: usize = 4;

/// Routes with their reduced costs under the duals of a bound.
#[derive(Clone, Copy)]
pub(super) struct PricedList<'a> {
    pub list: &'a RouteList,
    pub reduced_costs: &'a [Price],
    /// The list has every route that matters to the node and has no greater loss.
    pub reach: Price,
    /// Given if the search is to look beyond the list for one route of a solution, on the arcs of this graph.
    pub graph: Option<&'a ReducedGraph>,
}

impl PricedList<'_> {
    /// The greatest loss up to which the search sees every solution.
    fn sight(&self) -> Price {
        if self.graph.is_some() { self.reach * 2 + Price::UNIT } else { self.reach }
    }

    /// The loss up to which a search with this `budget` takes routes from the list. It keeps the same share of each budget as of the
    /// `gap`, so that the small searches foretell the last.
    fn listed_for(&self, budget: Price, gap: Price) -> Price {
        let share = self.reach.units() as f64 / gap.units() as f64;
        let wanted =
            if self.graph.is_some() && budget < gap { budget.scaled(share).max(budget / 2) } else { budget };
        wanted.min(budget).min(self.reach)
    }
}

/// The work that one search may take.
#[derive(Clone, Copy)]
pub(super) struct WorkLimits {
    /// If that is expected to close the node.
    pub to_close: f64,
    /// Otherwise: with budgets that the list lets it see, and with greater ones, which prove nothing.
    pub within_reach: f64,
    pub beyond_reach: f64,
}

pub(super) struct Searched {
    /// Whether it came as far as the list lets it see.
    pub has_reached: bool,
    /// Of its work with the budget.
    pub growth: Growth,
    pub work: u64,
}

/// Whether the search can work with this bound, and the settings let it. GENROUTE's lists go to the MIP
/// solver, as published.
pub(super) fn applies(context: &Context, bound: &LagrangianBound) -> bool {
    is_on(context) && bound.duals.scale > 0 && bound.threshold(context.ceiling()) < Price::LIMIT
}

fn is_on(context: &Context) -> bool {
    context.settings.tuning.cover_rounds > 0.0
        && !context.settings.root_only
        && !context.settings.genroute
        && width(context) <= if context.settings.proof { CHECKED_WIDTH } else { WIDTHS[3] }
}

/// The words that a set of customers needs.
fn width(context: &Context) -> usize {
    context.instance.vertex_count().div_ceil(u64::BITS as usize)
}

/// Whether it can also find the solutions of which one route is not listed, and that is likely to pay. The checker of a proof
/// would have to list them all.
pub(super) fn sees_beyond_list(context: &Context) -> bool {
    let (instance, routes) = (context.instance, context.instance.envelope().fewest_routes());
    is_on(context)
        && !context.settings.proof
        && matches!(instance.vehicle_graphs(), [only] if only.is_reversible() && only.is_feasible_in_any_order())
        && routes <= MAX_ROUTES_BEYOND
        && instance.customer_count() >= LEAST_STOPS_BEYOND.get() * routes
        && context.ceiling() <= last_route::MAX_LIMIT
}

/// Whether a plain search, whose last budget took `work` and which is `expected` to need so much for the gap, should give way to
/// nests of dolls. The checker of a proof has none, and would take far longer.
fn suits_nests(context: &Context, work: u64, expected: f64) -> bool {
    context.is_long()
        && !context.settings.proof
        && context.instance.envelope().fewest_routes() >= LEAST_NESTED_ROUTES.get()
        && work >= LEAST_PLAIN_WORK.get()
        && expected >= (LEAST_PLAIN_GROWTH.get() * work) as f64
}

/// Searches for better solutions, and prunes the node if it has seen them all.
pub(super) fn search(
    context: &mut Context,
    priced: PricedList,
    bound: &LagrangianBound,
    model: &Model,
    limits: WorkLimits,
) -> Result<Searched, Halt> {
    let search = match width(context) {
        words if words <= WIDTHS[0] => search_with::<{ WIDTHS[0] }>,
        words if words <= WIDTHS[1] => search_with::<{ WIDTHS[1] }>,
        words if words <= WIDTHS[2] => search_with::<{ WIDTHS[2] }>,
        _ => search_with::<{ WIDTHS[3] }>,
    };
    search(context, priced, bound, model, limits)
}

fn search_with<const WORDS: usize>(
    context: &mut Context,
    priced: PricedList,
    bound: &LagrangianBound,
    model: &Model,
    limits: WorkLimits,
) -> Result<Searched, Halt> {
    let phase = context.enter(Phase::Cover);
    let mut search = CoverSearch::<WORDS>::new(context, priced, bound, model);
    let mut growth =
        Growth::new(if priced.graph.is_some() { LEAST_POWER_BEYOND } else { least_power(context) });
    let result = deepen(context, &mut search, priced, bound, limits, &mut growth);
    context.count_work_of(Phase::Cover, search.work());
    context.enter(phase);
    let (finished, gap) = (result?, bound.gap(context.ceiling()));
    if finished.is_some_and(|budget| budget.min(priced.sight()) >= gap) {
        context.end_root();
        context.prune();
    }
    Ok(Searched { has_reached: finished >= Some(priced.sight().min(gap)), growth, work: search.work() })
}

fn least_power(context: &Context) -> f64 {
    let routes = context.instance.envelope().fewest_routes() as f64;
    (routes / ROUTES_PER_POWER).clamp(*LEAST_POWERS.start(), *LEAST_POWERS.end())
}

/// Runs `search` with growing budgets while it can afford them. Gives the last one that it finished.
fn deepen<const WORDS: usize>(
    context: &mut Context,
    search: &mut CoverSearch<WORDS>,
    priced: PricedList,
    bound: &LagrangianBound,
    limits: WorkLimits,
    growth: &mut Growth,
) -> Result<Option<Price>, Halt> {
    let sight = priced.sight();
    let mut budget = bound.gap(context.ceiling()).scaled(FIRST_BUDGET).min(sight / 2);
    let (mut finished, mut whole) = (None, Division::new(Regions::whole(context.instance.vertex_count())));
    let mut work_limit = limits.within_reach;
    loop {
        let work_before = search.work();
        let listed = priced.listed_for(budget, bound.gap(context.ceiling()));
        let is_finished =
            search.run(&mut whole, &[], budget, listed, (OVERRUN * work_limit) as u64).is_continue();
        search.offer_solution(context)?;
        let (gap, work) = (bound.gap(context.ceiling()), search.work() - work_before);
        tracing::trace!(
            "cover search to {:.2} of {:.2}: work {work}",
            bound.in_cost_units(budget),
            bound.in_cost_units(gap)
        );
        if !is_finished {
            // It would have taken more, by an unknown factor.
            growth.record(budget, (OVERRUN * work as f64) as u64);
            // The caller looks at the limits once the search has given its memory back.
            return Ok(finished);
        }
        finished = Some(budget);
        if budget >= gap {
            return Ok(finished);
        }
        growth.record(budget, work);
        let is_hopeful = sight >= gap && growth.expected_at(gap) <= limits.to_close;
        if priced.graph.is_none() && suits_nests(context, work, growth.expected_at(gap)) {
            return race::run(context, search, priced, limits, growth, budget).map(Some);
        }
        budget = budget.scaled(BUDGET_GROWTH) + Price::UNIT;
        let goal = if priced.graph.is_some() { gap.min(sight) } else { gap };
        if finished >= Some(goal) {
            return Ok(finished);
        } else if budget.scaled(BUDGET_GROWTH.sqrt()) >= goal {
            budget = goal;
        }
        work_limit = match finished < Some(sight) {
            _ if is_hopeful => limits.to_close,
            true => limits.within_reach,
            false => limits.beyond_reach,
        };
        if !is_hopeful && search.work() as f64 + growth.expected_at(budget) > work_limit {
            return Ok(finished);
        }
    }
}
