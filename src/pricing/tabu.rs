//! Tabu search for routes of negative reduced cost (Desaulniers, Lessard and Hadjar 2008).
//!
//! It starts from each route of the master's solution, whose reduced cost is zero, and inserts or
//! removes one customer at a time. Routes stay elementary and feasible, and a customer that has
//! moved stays put for a while. Cuts are charged as if they had full memory.

use super::{Pricer, Prices, RouteSpace, Tally};
use crate::model::{DEPOT, Route};

/// The moves from each start: more find more routes, and delay labeling when there are none.
const MOVES: usize = 20;
/// The moves for which a customer stays inserted or removed.
const TENURE: usize = 6;

/// A route being changed, with the depot at both ends.
struct Walk<'a> {
    pricer: &'a Pricer<'a>,
    prices: &'a Prices<'a>,
    /// For each customer, the charges that it has a numerator in.
    rows_at: &'a [Vec<(usize, u8)>],
    stops: Vec<usize>,
    /// The numerators that the route has gathered for each charge.
    gathered: Vec<i64>,
    cost: i64,
}

impl Walk<'_> {
    /// What the charges rise by when `customer` is inserted (`sign` 1) or removed (−1).
    fn charge(&self, customer: usize, sign: i64) -> i64 {
        let change = |&(position, numerator): &(usize, u8)| {
            let (charge, held) = (&self.prices.charges[position], self.gathered[position]);
            charge.price * (charge.units(held + sign * i64::from(numerator)) - charge.units(held))
        };
        self.rows_at[customer].iter().map(change).sum()
    }

    fn detour(&self, before: usize, customer: usize, after: usize) -> i64 {
        let arcs = &self.prices.arcs;
        arcs[(before, customer)] + arcs[(customer, after)] - arcs[(before, after)]
    }

    /// Inserts `customer` at `position`, or removes it if it is there.
    fn apply(&mut self, customer: usize, position: usize) {
        let sign = if self.stops[position] == customer { -1 } else { 1 };
        if sign < 0 {
            self.stops.remove(position);
        }
        self.cost += sign * self.detour(self.stops[position - 1], customer, self.stops[position])
            + self.charge(customer, sign);
        self.rows_at[customer]
            .iter()
            .for_each(|&(charge, numerator)| self.gathered[charge] += sign * i64::from(numerator));
        if sign > 0 {
            self.stops.insert(position, customer);
        }
    }

    /// The earliest and the latest resource at each stop.
    fn schedule(&self) -> Vec<(i64, i64)> {
        let (resource, stops) = (&self.pricer.resource, &self.stops);
        let mut schedule: Vec<(i64, i64)> = stops.iter().map(|&stop| resource.windows[stop]).collect();
        for at in 1..stops.len() {
            schedule[at].0 =
                schedule[at].0.max(schedule[at - 1].0 + resource.step[(stops[at - 1], stops[at])]);
        }
        for at in (1..stops.len()).rev() {
            schedule[at - 1].1 =
                schedule[at - 1].1.min(schedule[at].1 - resource.step[(stops[at - 1], stops[at])]);
        }
        schedule
    }

    /// The cheapest feasible move of a customer that `is_free`, as arguments for `apply`.
    fn best_move(&self, is_free: impl Fn(usize) -> bool) -> Option<(usize, usize)> {
        let (instance, resource, stops) = (self.pricer.instance, &self.pricer.resource, &self.stops);
        let (schedule, room) =
            (self.schedule(), instance.capacity() - instance.load_of(stops.iter().copied()));
        let mut best: Option<(i64, usize, usize)> = None;
        for customer in instance.customers().filter(|&customer| is_free(customer)) {
            if let Some(at) = stops.iter().position(|&stop| stop == customer) {
                let (before, after) = (stops[at - 1], stops[at + 1]);
                if stops.len() > 3
                    && schedule[at - 1].0 + resource.step[(before, after)] <= schedule[at + 1].1
                {
                    let change = self.charge(customer, -1) - self.detour(before, customer, after);
                    best = best.into_iter().chain([(change, customer, at)]).min();
                }
            } else if instance.demand(customer) <= room {
                let ((opens, closes), charge) = (resource.windows[customer], self.charge(customer, 1));
                for (at, pair) in (1..).zip(stops.windows(2)) {
                    let start = opens.max(schedule[at - 1].0 + resource.step[(pair[0], customer)]);
                    if start <= closes && start + resource.step[(customer, pair[1])] <= schedule[at].1 {
                        let change = charge + self.detour(pair[0], customer, pair[1]);
                        best = best.into_iter().chain([(change, customer, at)]).min();
                    }
                }
            }
        }
        best.map(|(_, customer, position)| (customer, position))
    }
}

impl Pricer<'_> {
    /// Routes of `space` with a negative reduced cost that lie near `starts`, cheapest first.
    pub fn tabu_search(
        &self,
        (space, prices): (&RouteSpace, &Prices),
        starts: &[(f64, Route)],
        tally: &mut Tally,
    ) -> Vec<(i64, Route)> {
        let (rows_at, size) = (prices.rows_at(), self.instance.vertex_count());
        let search = |start: usize| {
            let (gathered, cost) = (vec![0; prices.charges.len()], prices.arcs[(DEPOT, DEPOT)]);
            let mut walk =
                Walk { pricer: self, prices, rows_at: &rows_at, stops: vec![DEPOT; 2], gathered, cost };
            for &customer in &starts[start].1 {
                if !walk.stops.contains(&customer) {
                    walk.apply(customer, walk.stops.len() - 1);
                }
            }
            let (mut free_at, mut found) = (vec![0; size], Vec::new());
            for step in 0..MOVES {
                let Some((customer, position)) = walk.best_move(|customer| free_at[customer] <= step) else {
                    break;
                };
                walk.apply(customer, position);
                free_at[customer] = step + 1 + TENURE;
                let route = &walk.stops[1..walk.stops.len() - 1];
                found.extend(
                    (walk.cost < 0 && self.allows(space, route)).then(|| (walk.cost, route.to_vec())),
                );
            }
            if self.workers.must_stop() { Err(()) } else { Ok(found) }
        };
        let mut routes = self.workers.map(true, starts.len(), search).unwrap_or_default().concat();
        tally.work +=
            (MOVES * size * starts.iter().map(|(_, route)| route.len() + 2).sum::<usize>()) as u64 / 400;
        routes.sort_unstable();
        routes.dedup();
        routes
    }
}
