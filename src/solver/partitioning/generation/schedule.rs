//! The pricing schedule: cheap pricing goes first, and the effort rises when it runs dry.
//!
//! Tabu search, if it is on, precedes the light heuristic, the heavy one, the wide one and exact labeling. After an
//! exact pricing the schedule falls back by one step, unless that pricing was cheap for what it gained. New cuts move the
//! duals far, so the next round begins again from the start. A list of routes has only two efforts: its shortlist, which
//! counts as wide, and the whole list.

use crate::model::TypedRoute;
use crate::pricing::{
    Abort, CHEAP_EXACT_WORK, Effort, FleetLabels, FleetPricer, FleetRequest, History, PricedRoute, Prices,
    RouteList, Statistics,
};
use crate::solver::node::Context;
use crate::solver::partitioning::master::Master;
use crate::solver::partitioning::subproblem::Routes;
use crate::solver::results::Duals;
use crate::workers::Workers;

/// With fewer new columns than this, tabu search rests until after the next exact pricing.
const FEWEST_TABU_COLUMNS: usize = 10;
/// The routes that a pricing returns from a list: more give the master a wider choice, and take longer to rank.
const ROUTES_FROM_LIST: usize = 600;
/// What is left of the weight of an effort's earlier pricings in its yield, after each new one.
const YIELD_MEMORY: f64 = 0.5;

/// What the last pricings at one effort have gained, and for what work.
#[derive(Clone, Copy, Default)]
struct Yield {
    gain: f64,
    work: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tabu {
    Off,
    Ready,
    Resting,
}

#[derive(Clone)]
pub(super) struct Schedule<'a> {
    pricer: &'a FleetPricer<'a>,
    workers: &'a Workers<'a>,
    /// Of the next pricing.
    pub effort: Effort,
    pub top_effort: Effort,
    pub history: History,
    /// Those of the last exact pricing.
    pub labels: FleetLabels<'a>,
    shortlist: Option<RouteList>,
    tabu: Tabu,
    vertices: usize,
    /// Whether the wide heuristic is among its efforts.
    pub has_wide: bool,
    /// One for each effort.
    yields: [Yield; Effort::Exact as usize + 1],
}

impl<'a> Schedule<'a> {
    pub fn new(context: &Context<'a>, top_effort: Effort, history: History) -> Self {
        Self {
            pricer: context.pricer,
            workers: context.workers,
            effort: if context.depth() > 0 { Effort::HeavyHeuristic } else { Effort::LightHeuristic },
            top_effort,
            history,
            labels: FleetLabels::default(),
            shortlist: None,
            has_wide: false,
            yields: Default::default(),
            vertices: context.instance.vertex_count(),
            tabu: if context.settings.tabu_pricing { Tabu::Ready } else { Tabu::Off },
        }
    }

    /// Sets the effort with which a step begins. `has_tame_duals` is false where an artificial may have
    /// driven the duals up to its own cost, so that the last pricing says nothing of the next.
    pub fn begin_step(&mut self, routes: &Routes, statistics: &Statistics, has_tame_duals: bool) {
        self.has_wide = self.top_effort == Effort::Exact
            && !routes.is_enumerated()
            && statistics.is_dear(routes.problems().len() * self.vertices);
        match routes {
            Routes::Enumerated(_) if self.shortlist.is_some() => self.effort = Effort::WideHeuristic,
            Routes::Enumerated(_) => self.effort = Effort::Exact,
            Routes::Priced(problems) => {
                // An exact pricing of elementary routes is several labelings, and only the last is counted.
                let was_cheap = (1..=CHEAP_EXACT_WORK.get()).contains(&statistics.exact_work)
                    && problems[0].elementary.is_none();
                if was_cheap && has_tame_duals {
                    self.effort = Effort::Exact;
                }
            }
        }
    }

    /// Takes in a pricing whose best route promised this `gain` to the master, for this `work` with the master's solve.
    pub fn note_yield(&mut self, effort: Effort, gain: f64, work: u64) {
        let own = &mut self.yields[effort as usize];
        *own = Yield { gain: YIELD_MEMORY * own.gain + gain, work: YIELD_MEMORY * own.work + work as f64 };
    }

    /// Passes over the heavy heuristic if exact pricing comes next, and has lately gained more for its work.
    pub fn skip_outdone(&mut self) {
        let [heavy, exact] =
            [Effort::HeavyHeuristic, Effort::Exact].map(|effort| self.yields[effort as usize]);
        if self.effort == Effort::HeavyHeuristic
            && !self.has_wide
            && heavy.gain * exact.work < exact.gain * heavy.work
        {
            self.effort = Effort::Exact;
        }
    }

    pub fn next_effort(&self) -> Effort {
        match self.effort {
            Effort::LightHeuristic => Effort::HeavyHeuristic,
            Effort::HeavyHeuristic if self.has_wide => Effort::WideHeuristic,
            _ => Effort::Exact,
        }
    }

    /// The routes of negative reduced cost that the current effort finds, cheapest first.
    pub fn price(
        &mut self,
        routes: &Routes,
        prices: &Prices,
        work_limit: u64,
        statistics: &mut Statistics,
    ) -> Result<Vec<PricedRoute>, Abort> {
        let effort = self.effort;
        let found = match routes {
            Routes::Priced(problems) => {
                let request = FleetRequest { problems, prices, effort, work_limit, workers: self.workers };
                if effort == Effort::Exact {
                    // The old ones go first, so that two sets are never held at once.
                    self.labels = FleetLabels::default();
                    let (found, labels) =
                        self.pricer.price_keeping_labels(request, &mut self.history, statistics)?;
                    self.labels = labels;
                    found
                } else {
                    self.pricer.price(request, &mut self.history, statistics)?
                }
            }
            Routes::Enumerated(list) => self.inspect(list, prices, statistics),
        };
        if effort == Effort::Exact {
            self.effort = if self.has_wide { Effort::WideHeuristic } else { Effort::HeavyHeuristic };
            if self.tabu == Tabu::Resting {
                self.tabu = Tabu::Ready;
            }
        }
        Ok(found)
    }

    fn inspect(
        &mut self,
        list: &RouteList,
        prices: &Prices,
        statistics: &mut Statistics,
    ) -> Vec<PricedRoute> {
        let (count, workers) = (ROUTES_FROM_LIST, self.workers);
        if let Some(shortlist) = self.shortlist.as_ref().filter(|_| self.effort < Effort::Exact) {
            statistics.work += shortlist.work();
            return shortlist.cheapest(prices, count, workers);
        }
        statistics.work += list.work();
        statistics.tally.exact_pricings += 1;
        let pricing = list.cheapest_with_shortlist(prices, count, workers);
        self.shortlist = pricing.shortlist;
        pricing.routes
    }

    /// Adds the routes that tabu search finds near the master's, if it is its turn. Gives their number.
    pub fn add_tabu_routes(
        &mut self,
        master: &mut Master,
        routes: &Routes,
        statistics: &mut Statistics,
    ) -> usize {
        let (Tabu::Ready, Routes::Priced(problems)) = (self.tabu, routes) else { return 0 };
        let duals = Duals::of(master);
        let starts: Vec<TypedRoute> = master.solution().into_iter().map(|column| column.route).collect();
        let prices = duals.prices(master.instance, &master.model);
        let found = self.pricer.tabu_search(problems, &prices, &starts, statistics, self.workers);
        let added = master.add_improving(found, master.columns_per_step());
        if added < FEWEST_TABU_COLUMNS {
            self.tabu = Tabu::Resting;
        }
        added
    }
}
