//! A list of elementary routes, priced by inspection (Contardo and Martinelli 2014).
//!
//! Every cut has full memory here, since no label has to carry it.

use serde::{Deserialize, Serialize};

use super::prices::Prices;
use crate::model::{DEPOT, Route, VertexSet};
use crate::workers::Workers;

/// Routes that one thread prices at a time.
const BATCH: usize = 2048;
/// A shortlist has one route in so many.
const ROUTES_PER_SHORTLISTED: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Pool {
    /// The customers of all routes, one route after another.
    stops: Vec<u16>,
    /// Where each route ends in `stops`.
    ends: Vec<u32>,
}

impl Pool {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn push(&mut self, route: &[usize]) {
        self.stops.extend(route.iter().map(|&stop| stop as u16));
        self.ends.push(self.stops.len() as u32);
    }

    pub fn concat(parts: Vec<Self>) -> Self {
        let mut whole = Self::default();
        for part in parts {
            whole.ends.extend(part.ends.iter().map(|end| end + whole.stops.len() as u32));
            whole.stops.extend(part.stops);
        }
        whole
    }

    fn stops(&self, position: usize) -> &[u16] {
        let start = position.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.stops[start as usize..self.ends[position] as usize]
    }

    pub fn route(&self, position: usize) -> Route {
        self.stops(position).iter().map(|&stop| stop.into()).collect()
    }

    /// Keeps the routes that `keep` accepts, given each one's position and customers.
    pub fn retain(&mut self, mut keep: impl FnMut(usize, &[usize]) -> bool) {
        let (mut kept, mut route) = (Self::default(), Route::new());
        for position in 0..self.len() {
            route.clear();
            route.extend(self.stops(position).iter().map(|&stop| usize::from(stop)));
            if keep(position, &route) {
                kept.push(&route);
            }
        }
        *self = kept;
    }

    /// Counted work of pricing the pool once.
    pub fn work(&self) -> u64 {
        self.stops.len() as u64 / 100
    }

    /// Up to `count` routes of negative reduced cost, cheapest first.
    pub fn cheapest(&self, prices: &Prices, count: usize, workers: &Workers) -> Vec<(i64, Route)> {
        self.negative(self.reduced_costs(prices, -1, workers).into_iter().zip(0..).collect(), count)
    }

    /// The same, and of a long list the part that is cheapest under `prices`: it holds most of the
    /// routes that the next few prices will want.
    pub fn cheapest_with_shortlist(
        &self,
        prices: &Prices,
        count: usize,
        workers: &Workers,
    ) -> (Vec<(i64, Route)>, Option<Self>) {
        let size = self.len() / ROUTES_PER_SHORTLISTED;
        if size < 2 * count {
            return (self.cheapest(prices, count, workers), None);
        }
        let mut priced: Vec<_> = self.reduced_costs(prices, i64::MAX, workers).into_iter().zip(0..).collect();
        keep_least(&mut priced, size);
        let mut shortlist = Self::default();
        priced.iter().for_each(|&(_, position)| shortlist.push(&self.route(position)));
        (self.negative(priced, count), Some(shortlist))
    }

    /// `priced` has reduced costs and positions.
    fn negative(&self, mut priced: Vec<(i64, usize)>, count: usize) -> Vec<(i64, Route)> {
        priced.retain(|(cost, _)| *cost < 0);
        keep_least(&mut priced, count);
        priced.sort_unstable();
        priced.into_iter().map(|(cost, position)| (cost, self.route(position))).collect()
    }

    /// The reduced cost of each route. One that exceeds `most` may be given too low, but above `most`.
    pub fn reduced_costs(&self, prices: &Prices, most: i64, workers: &Workers) -> Vec<i64> {
        let rows_at = prices.rows_at();
        // What a charge costs once a route has gathered its next unit, and what it then holds.
        let terms: Vec<(i64, u8, u8)> = prices
            .charges
            .iter()
            .map(|charge| (charge.price, charge.denominator, charge.denominator - u8::from(charge.sticky)))
            .collect();
        let mut costs = vec![0; self.len()];
        let mut batches: Vec<&mut [i64]> = costs.chunks_mut(BATCH).collect();
        let Ok(()) = workers.for_each(
            batches.len() > 1,
            &mut batches,
            &mut Vec::new(),
            |held: &mut Vec<u8>, batch, costs| {
                held.resize(terms.len(), 0);
                let mut visited = VertexSet::default();
                for (position, total) in (batch * BATCH..).zip(costs.iter_mut()) {
                    let (stops, mut tail, mut cost) = (self.stops(position), DEPOT, 0);
                    for &stop in stops {
                        cost += prices.arcs[(std::mem::replace(&mut tail, stop.into()), stop.into())];
                    }
                    cost += prices.arcs[(tail, DEPOT)];
                    if cost <= most {
                        held.fill(0);
                        for &(charge, numerator) in stops.iter().flat_map(|&stop| &rows_at[usize::from(stop)])
                        {
                            let ((price, unit, spent), sum) = (terms[charge], held[charge] + numerator);
                            let completes = sum >= unit;
                            held[charge] = sum - u8::from(completes) * spent;
                            cost += i64::from(completes) * price;
                        }
                    }
                    if cost <= most && !prices.cliques.is_empty() {
                        visited.clear();
                        visited.extend(stops.iter().map(|&stop| usize::from(stop)));
                        cost += prices
                            .cliques
                            .iter()
                            .filter(|(_, clique)| clique.holds(&visited))
                            .map(|(price, _)| price)
                            .sum::<i64>();
                    }
                    *total = cost;
                }
                Ok::<(), std::convert::Infallible>(())
            },
        );
        costs
    }
}

fn keep_least(items: &mut Vec<(i64, usize)>, count: usize) {
    if items.len() > count {
        items.select_nth_unstable(count);
        items.truncate(count);
    }
}
