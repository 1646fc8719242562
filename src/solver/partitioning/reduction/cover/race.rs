//! The race between two nests of dolls, each of which is the other inside out.
//!
//! Which of them is quicker depends on where the hard parts of a list lie, and shows only once they run. So the one that is ahead has
//! most of the work.

use super::nest::Nest;
use super::regions::{MAX_REGIONS, Regions};
use super::search::CoverSearch;
use super::{Growth, PricedList, WorkLimits};
use crate::pricing::Price;
use crate::solver::control::Halt;
use crate::solver::node::Context;

/// A region has about so many routes of a solution, and a division at least so many regions.
const ROUTES_PER_REGION: usize = 6;
const FEWEST_REGIONS: usize = 5;
/// The routes that show which customers belong together, for each vertex.
const TELLING_ROUTES: usize = 40;
/// The work of a nest grows with about this power of its floor.
const POWER: f64 = 7.0;
/// A nest's turn takes this many times its work so far.
const TURN: u64 = 2;
/// The nest that is ahead has this many times the work of the other.
const HANDICAP: u64 = 12;

/// Goes on from a plain search that has `finished` a budget, for as long as it can afford to. Gives the greatest budget that any search
/// has finished, and leaves the `growth` of the better nest.
pub(super) fn run<const WORDS: usize>(
    context: &mut Context,
    search: &mut CoverSearch<WORDS>,
    priced: PricedList,
    limits: WorkLimits,
    growth: &mut Growth,
    finished: Price,
) -> Result<Price, Halt> {
    let (vertices, routes) = (context.instance.vertex_count(), context.instance.envelope().fewest_routes());
    let count = (routes / ROUTES_PER_REGION).clamp(FEWEST_REGIONS, MAX_REGIONS).min(vertices - 1);
    let divisions = Regions::by_routes(vertices, &search.best_routes(TELLING_ROUTES * vertices), count);
    let (least_work, mut floor) = (search.work() + 1, finished + Price::UNIT);
    let mut nests = divisions.map(|regions| Nest::new(regions, search.gap()));
    let mut turn = 0;
    loop {
        let goal = if limits.beyond_reach > 0.0 { search.gap() } else { search.gap().min(priced.sight()) };
        let work = least_work.max(TURN * nests[turn].work);
        let flow = nests[turn].advance(search, goal, work);
        search.offer_solution(context)?;
        floor = floor.max(nests[turn].floor());

        let merit = |nest: &Nest| nest.floor().units() as f64 / (nest.work as f64 + 1.0).powf(1.0 / POWER);
        nests.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
        turn = usize::from(HANDICAP * nests[1].work < nests[0].work);
        *growth = Growth::new(POWER);
        growth.record(nests[0].floor(), nests[0].work);

        // A forecast that is a little above the allowance is worth a part of it, since it may yet fall.
        let gap = search.gap();
        let hope = if priced.sight() >= gap { limits.to_close / growth.expected_at(gap) } else { 0.0 };
        let otherwise = if floor <= priced.sight() { limits.within_reach } else { limits.beyond_reach };
        let next_end = (search.work() + TURN * nests[turn].work) as f64;
        let is_spent = hope < 1.0 && next_end > otherwise.max(hope.powi(3) * limits.to_close);
        if flow.is_break() || floor > gap || is_spent || context.watch.must_stop() {
            let share = floor.units() as f64 / gap.units().max(1) as f64;
            tracing::debug!("nests of dolls reach {share:.2} of the gap, for work {}", search.work());
            return Ok(floor - Price::UNIT);
        }
    }
}
