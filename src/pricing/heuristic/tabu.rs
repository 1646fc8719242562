//! Tabu search for routes of negative reduced cost (Desaulniers, Lessard and Hadjar 2008).
//!
//! It starts from each route of the master's solution, whose reduced cost is zero, and inserts or
//! removes one customer at a time. Routes stay elementary and feasible, and a customer that has
//! moved stays put for a while. Cuts are charged as if they had full memory. No bound rests on it.

use crate::model::{DEPOT, Route, TypedRoute, Window};
use crate::pricing::problem::{CutTerm, Price, PricedRoute, Prices, PricingProblem, Vehicle};
use crate::pricing::work::{Abort, Statistics};
use crate::workers::Workers;

/// The moves from each start: more find more routes, and delay labeling when there are none.
const MOVES: usize = 20;
/// The moves for which a customer stays inserted or removed: fewer let the search go round in circles.
const TENURE: usize = 6;
/// The pairs of a customer and a position that are tried in about a microsecond.
const TRIALS_PER_WORK: u64 = 400;
/// A tour has the depot at both ends.
const DEPOT_STOPS: usize = 2;

/// Inserts `customer` at `position`, or removes it if it is there. Better moves sort first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    change: Price,
    customer: usize,
    position: usize,
}

/// A route being changed.
struct Tour<'a> {
    vehicle: &'a Vehicle<'a>,
    prices: &'a Prices<'a>,
    terms_by_vertex: &'a [Vec<CutTerm>],
    stops: Vec<usize>,
    /// The numerators that the route has gathered for each non-robust cut.
    gathered: Vec<i64>,
    reduced_cost: Price,
}

impl<'a> Tour<'a> {
    /// The tour through the first visits of `route`.
    fn new(
        vehicle: &'a Vehicle<'a>,
        prices: &'a Prices<'a>,
        terms_by_vertex: &'a [Vec<CutTerm>],
        route: &[usize],
    ) -> Self {
        let mut tour = Self {
            vehicle,
            prices,
            terms_by_vertex,
            stops: vec![DEPOT; DEPOT_STOPS],
            gathered: vec![0; prices.cuts.len()],
            reduced_cost: prices.arcs[vehicle.vehicle_type][(DEPOT, DEPOT)],
        };
        for &customer in route {
            if !tour.stops.contains(&customer) {
                tour.insert(customer, tour.stops.len() - 1);
            }
        }
        tour
    }

    fn route(&self) -> &[usize] {
        &self.stops[1..self.stops.len() - 1]
    }

    /// What the penalties rise by when the visits to `customer` change by `visits`, which is 1 or −1.
    fn penalty_change(&self, customer: usize, visits: i64) -> Price {
        let change = |term: &CutTerm| {
            let (cut, held) = (&self.prices.cuts[term.cut], self.gathered[term.cut]);
            cut.penalty * (cut.units(held + visits * i64::from(term.numerator)) - cut.units(held))
        };
        self.terms_by_vertex[customer].iter().map(change).sum()
    }

    fn count_visits(&mut self, customer: usize, visits: i64) {
        self.reduced_cost += self.penalty_change(customer, visits);
        for term in &self.terms_by_vertex[customer] {
            self.gathered[term.cut] += visits * i64::from(term.numerator);
        }
    }

    fn detour(&self, before: usize, customer: usize, after: usize) -> Price {
        let arcs = &self.prices.arcs[self.vehicle.vehicle_type];
        arcs[(before, customer)] + arcs[(customer, after)] - arcs[(before, after)]
    }

    fn insert(&mut self, customer: usize, position: usize) {
        self.reduced_cost += self.detour(self.stops[position - 1], customer, self.stops[position]);
        self.count_visits(customer, 1);
        self.stops.insert(position, customer);
    }

    fn remove(&mut self, position: usize) {
        let customer = self.stops.remove(position);
        self.reduced_cost -= self.detour(self.stops[position - 1], customer, self.stops[position]);
        self.count_visits(customer, -1);
    }

    fn apply(&mut self, chosen: Move) {
        if self.stops[chosen.position] == chosen.customer {
            self.remove(chosen.position);
        } else {
            self.insert(chosen.customer, chosen.position);
        }
    }

    /// The earliest and the latest resource at each stop.
    fn schedule(&self) -> Vec<Window> {
        let (resource, stops) = (&self.vehicle.resource, &self.stops);
        let consumption_before = |at: usize| resource.consumption[(stops[at - 1], stops[at])];
        let mut schedule: Vec<Window> = stops.iter().map(|&stop| resource.windows[stop]).collect();
        for at in 1..stops.len() {
            schedule[at].opens = schedule[at].opens.max(schedule[at - 1].opens + consumption_before(at));
        }
        for at in (1..stops.len()).rev() {
            schedule[at - 1].closes =
                schedule[at - 1].closes.min(schedule[at].closes - consumption_before(at));
        }
        schedule
    }

    /// The cheapest feasible move of a customer that `is_free`.
    fn best_move(&self, is_free: impl Fn(usize) -> bool) -> Option<Move> {
        let (graph, schedule) = (self.vehicle.graph, self.schedule());
        let room = graph.capacity() - graph.load_of(self.stops.iter().copied());
        let best_of = |customer: usize| match self.stops.iter().position(|&stop| stop == customer) {
            Some(position) => self.removal(position, &schedule),
            None if graph.demand(customer) <= room => self.best_insertion(customer, &schedule),
            None => None,
        };
        graph.customers().filter(|&customer| is_free(customer)).filter_map(best_of).min()
    }

    fn removal(&self, position: usize, schedule: &[Window]) -> Option<Move> {
        let (before, customer, after) =
            (self.stops[position - 1], self.stops[position], self.stops[position + 1]);
        let arrival = schedule[position - 1].opens + self.vehicle.resource.consumption[(before, after)];
        (self.route().len() > 1 && arrival <= schedule[position + 1].closes).then(|| {
            let change = self.penalty_change(customer, -1) - self.detour(before, customer, after);
            Move { change, customer, position }
        })
    }

    fn best_insertion(&self, customer: usize, schedule: &[Window]) -> Option<Move> {
        let resource = &self.vehicle.resource;
        let (window, penalties) = (resource.windows[customer], self.penalty_change(customer, 1));
        let insertion = |position: usize| {
            let (before, after) = (self.stops[position - 1], self.stops[position]);
            let start =
                window.opens.max(schedule[position - 1].opens + resource.consumption[(before, customer)]);
            (start <= window.closes
                && start + resource.consumption[(customer, after)] <= schedule[position].closes)
                .then(|| Move {
                    change: penalties + self.detour(before, customer, after),
                    customer,
                    position,
                })
        };
        (1..self.stops.len()).filter_map(insertion).min()
    }

    /// The routes of `problem` with a negative reduced cost that the search passes through.
    fn search(mut self, problem: &PricingProblem) -> Vec<PricedRoute> {
        let mut free_from = vec![0; self.vehicle.graph.vertex_count()];
        let mut found = Vec::new();
        for iteration in 0..MOVES {
            let Some(chosen) = self.best_move(|customer| free_from[customer] <= iteration) else { break };
            self.apply(chosen);
            free_from[chosen.customer] = iteration + 1 + TENURE;
            if self.reduced_cost < Price::ZERO && self.vehicle.allows(problem, self.route()) {
                let route = TypedRoute::new(self.vehicle.vehicle_type, self.route().to_vec());
                found.push(PricedRoute { reduced_cost: self.reduced_cost, route });
            }
        }
        found
    }
}

impl Vehicle<'_> {
    /// Routes of `problem` with a negative reduced cost that lie near `starts`, cheapest first. There are
    /// none if the solve must stop.
    pub fn tabu_search(
        &self,
        problem: &PricingProblem,
        prices: &Prices,
        starts: &[Route],
        statistics: &mut Statistics,
        workers: &Workers,
    ) -> Vec<PricedRoute> {
        let terms_by_vertex = prices.terms_by_vertex();
        let search = |start: usize| {
            let found = Tour::new(self, prices, &terms_by_vertex, &starts[start]).search(problem);
            if workers.must_stop() { Err(Abort::Stopped) } else { Ok(found) }
        };
        let mut routes = workers.map(true, starts.len(), search).unwrap_or_default().concat();
        let stops: usize = starts.iter().map(|route| route.len() + DEPOT_STOPS).sum();
        statistics.work += (MOVES * self.graph.vertex_count() * stops) as u64 / TRIALS_PER_WORK;
        routes.sort_unstable();
        routes.dedup();
        routes
    }
}
