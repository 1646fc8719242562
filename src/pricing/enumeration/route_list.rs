//! A list of enumerated routes, priced by inspection (Contardo and Martinelli 2014).
//!
//! Every cut has full memory here, since no label has to carry it.

use std::convert::Infallible;

use crate::model::{DEPOT, TypedRoute, VertexSet};
use crate::pricing::problem::{CutTerm, Price, PricedRoute, Prices};
use crate::workers::Workers;

/// The routes that one thread prices at a time.
const BATCH: usize = 2048;
/// A shortlist has one route in so many: a longer one lasts for more pricings, and saves less on each.
const ROUTES_PER_SHORTLISTED: usize = 16;
/// A shortlist is made only if it has the routes of this many pricings.
const MIN_SHORTLIST_PRICINGS: usize = 2;
/// The stops that are priced in about a microsecond.
const STOPS_PER_WORK: u64 = 100;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct RouteList {
    /// One route after another, each as a frozen [`Route`](crate::frozen::Route) is.
    stops: Vec<u16>,
    /// Where each route ends in `stops`.
    ends: Vec<u32>,
}

/// What pricing a whole list gives.
pub(crate) struct ListPricing {
    /// As from [`RouteList::cheapest`].
    pub routes: Vec<PricedRoute>,
    /// The cheapest part of a long list. It holds most of the routes that the next few prices will want.
    pub shortlist: Option<RouteList>,
}

/// A route of a list. Cheaper ones sort first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    reduced_cost: Price,
    position: usize,
}

impl RouteList {
    /// The stops of all routes, and where each route ends.
    pub fn into_parts(self) -> (Vec<u16>, Vec<u32>) {
        (self.stops, self.ends)
    }

    pub fn of_parts(stops: Vec<u16>, ends: Vec<u32>) -> Self {
        Self { stops, ends }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn push(&mut self, vehicle_type: usize, route: &[usize]) {
        if vehicle_type > 0 {
            self.stops.extend([DEPOT as u16, vehicle_type as u16]);
        }
        self.stops.extend(route.iter().map(|&stop| stop as u16));
        self.ends.push(self.stops.len() as u32);
    }

    pub(super) fn concat(parts: Vec<Self>) -> Self {
        let mut parts = parts.into_iter().filter(|part| part.len() > 0);
        let mut whole = parts.next().unwrap_or_default();
        for part in parts {
            whole.ends.extend(part.ends.iter().map(|end| end + whole.stops.len() as u32));
            whole.stops.extend(part.stops);
        }
        whole
    }

    /// The type and the customers of a route.
    #[inline(always)]
    fn stops(&self, position: usize) -> (usize, &[u16]) {
        let start = position.checked_sub(1).map_or(0, |before| self.ends[before]);
        match &self.stops[start as usize..self.ends[position] as usize] {
            [0, vehicle_type, customers @ ..] => (usize::from(*vehicle_type), customers),
            customers => (0, customers),
        }
    }

    pub fn customers(&self, position: usize) -> impl Iterator<Item = usize> {
        self.stops(position).1.iter().map(|&stop| stop.into())
    }

    pub fn route(&self, position: usize) -> TypedRoute {
        TypedRoute::new(self.stops(position).0, self.customers(position).collect())
    }

    /// Keeps the routes that `keep` accepts, given each one's position too.
    pub fn retain(&mut self, mut keep: impl FnMut(usize, &TypedRoute) -> bool) {
        let (mut kept, mut route) = (Self::default(), TypedRoute::default());
        for position in 0..self.len() {
            route.vehicle_type = self.stops(position).0;
            route.customers.clear();
            route.customers.extend(self.customers(position));
            if keep(position, &route) {
                kept.push(route.vehicle_type, &route.customers);
            }
        }
        *self = kept;
    }

    /// The counted work of pricing the list once.
    pub fn work(&self) -> u64 {
        self.stops.len() as u64 / STOPS_PER_WORK
    }

    /// Up to `count` routes of negative reduced cost, cheapest first.
    pub fn cheapest(&self, prices: &Prices, count: usize, workers: &Workers) -> Vec<PricedRoute> {
        self.negative(self.entries(prices, -Price::UNIT, workers), count)
    }

    /// The same, with a shortlist if the list is long.
    pub fn cheapest_with_shortlist(&self, prices: &Prices, count: usize, workers: &Workers) -> ListPricing {
        let size = self.len() / ROUTES_PER_SHORTLISTED;
        if size < MIN_SHORTLIST_PRICINGS * count {
            return ListPricing { routes: self.cheapest(prices, count, workers), shortlist: None };
        }
        let mut entries = self.entries(prices, Price::MAX, workers);
        keep_cheapest(&mut entries, size);
        let mut shortlist = Self::default();
        for route in entries.iter().map(|entry| self.route(entry.position)) {
            shortlist.push(route.vehicle_type, &route.customers);
        }
        ListPricing { routes: self.negative(entries, count), shortlist: Some(shortlist) }
    }

    fn entries(&self, prices: &Prices, threshold: Price, workers: &Workers) -> Vec<Entry> {
        let costs = self.reduced_costs(prices, threshold, workers);
        costs
            .into_iter()
            .enumerate()
            .map(|(position, reduced_cost)| Entry { reduced_cost, position })
            .collect()
    }

    fn negative(&self, mut entries: Vec<Entry>, count: usize) -> Vec<PricedRoute> {
        entries.retain(|entry| entry.reduced_cost < Price::ZERO);
        keep_cheapest(&mut entries, count);
        entries.sort_unstable();
        let priced = |entry: Entry| PricedRoute {
            reduced_cost: entry.reduced_cost,
            route: self.route(entry.position),
        };
        entries.into_iter().map(priced).collect()
    }

    /// The reduced cost of each route. One that exceeds `threshold` may be given too low, but still above it.
    pub fn reduced_costs(&self, prices: &Prices, threshold: Price, workers: &Workers) -> Vec<Price> {
        let inspection = Inspection::new(prices, threshold);
        let mut costs = vec![Price::ZERO; self.len()];
        let mut batches: Vec<&mut [Price]> = costs.chunks_mut(BATCH).collect();
        let share = batches.len() > 1;
        let Ok(()) = workers.for_each(share, &mut batches, &mut (), |(), batch, costs| {
            let (mut held, mut visited) = (vec![0; prices.cuts.len()], VertexSet::default());
            for (position, cost) in (batch * BATCH..).zip(costs.iter_mut()) {
                let (vehicle_type, stops) = self.stops(position);
                *cost = inspection.reduced_cost(vehicle_type, stops, &mut held, &mut visited);
            }
            Ok::<(), Infallible>(())
        });
        costs
    }
}

fn keep_cheapest(entries: &mut Vec<Entry>, count: usize) {
    if entries.len() > count {
        entries.select_nth_unstable(count);
        entries.truncate(count);
    }
}

/// Prices, laid out for pricing one route after another.
struct Inspection<'a> {
    prices: &'a Prices<'a>,
    threshold: Price,
    terms_by_vertex: Vec<Vec<CutTerm>>,
    /// One for each non-robust cut.
    units: Vec<CutUnit>,
}

/// A route that holds `denominator` numerators pays `penalty`, and gives `spent` of them up.
#[derive(Clone, Copy)]
struct CutUnit {
    penalty: Price,
    denominator: u8,
    spent: u8,
}

impl<'a> Inspection<'a> {
    fn new(prices: &'a Prices<'a>, threshold: Price) -> Self {
        let units = prices.cuts.iter().map(|cut| CutUnit {
            penalty: cut.penalty,
            denominator: cut.denominator,
            spent: cut.denominator - u8::from(cut.keeps_fraction),
        });
        Self { prices, threshold, terms_by_vertex: prices.terms_by_vertex(), units: units.collect() }
    }

    /// Penalties only add, so they are left out once the threshold is passed. `held` and `visited` are
    /// scratch space.
    #[inline(always)]
    fn reduced_cost(
        &self,
        vehicle_type: usize,
        stops: &[u16],
        held: &mut [u8],
        visited: &mut VertexSet,
    ) -> Price {
        let customers = || stops.iter().map(|&stop| usize::from(stop));
        let (mut cost, mut tail, arcs) = (Price::ZERO, DEPOT, &self.prices.arcs[vehicle_type]);
        for head in customers() {
            cost += arcs[(tail, head)];
            tail = head;
        }
        cost += arcs[(tail, DEPOT)];
        if cost <= self.threshold {
            held.fill(0);
            for customer in customers() {
                for &CutTerm { cut, numerator } in &self.terms_by_vertex[customer] {
                    // Units are completed at random, so multiplying is quicker than branching.
                    let (unit, gathered) = (self.units[cut], held[cut] + numerator);
                    let is_complete = gathered >= unit.denominator;
                    held[cut] = gathered - u8::from(is_complete) * unit.spent;
                    cost += unit.penalty * i64::from(is_complete);
                }
            }
        }
        if cost <= self.threshold && !self.prices.cliques.is_empty() {
            visited.clear();
            visited.extend(customers());
            let cliques = self.prices.cliques.iter().filter(|priced| priced.clique.holds(visited));
            cost += cliques.map(|priced| priced.penalty).sum();
        }
        cost
    }
}
