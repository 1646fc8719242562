//! The exchange of two routes' tails (2-opt*), which string removal cannot do if they are long.

use super::anneal::Search;
use super::penalties::Score;
use super::work;
use crate::model::{DEPOT, Load};

/// The neighbours that are tried as the next customer.
const CANDIDATES: usize = 10;
/// The share of exchanges that split a route in two, where a vehicle is to spare.
const SPLIT_ROUTE_RATE: f64 = 0.1;

/// A tour, and the index of the first stop of its tail.
type Joint = (usize, usize);

impl Search<'_, '_> {
    /// Gives `customer` the tail of another route that costs least, even if that is a loss: the
    /// ruin and recreate that follow may mend it.
    pub fn exchange_tails(&mut self, customer: usize) {
        let network = self.plan.network;
        let Some(tour) = self.plan.tour_of(customer) else { return };
        if network.instance.is_symmetric_cvrp() && self.chance(0.5) {
            let mut route = self.plan.tours()[tour].route();
            route.reverse();
            self.plan.replace(tour, &route);
            // Keeping the free reversal lets later exchanges join heads to heads.
            self.plan.commit();
        }
        let own = (tour, self.plan.tours()[tour].position(customer) + 1);
        let other = if self.plan.has_spare_vehicle() && self.chance(SPLIT_ROUTE_RATE) {
            Some((self.plan.empty_tour(), 1))
        } else {
            self.cheapest_partner(customer, own)
        };
        let Some(other) = other else { return };
        let routes = [own, other].map(|(tour, _)| self.plan.tours()[tour].route());
        let [(head, tail), (other_head, other_tail)] =
            [routes[0].split_at(own.1 - 1), routes[1].split_at(other.1 - 1)];
        let merges = other_head.is_empty() && tail.is_empty();
        if !merges || self.plan.used() > *network.instance.route_counts().start() {
            self.plan.replace(own.0, &[head, other_tail].concat());
            self.plan.replace(other.0, &[other_head, tail].concat());
            self.meter.charge(work::STOP, 80 + 4 * (routes[0].len() + routes[1].len()));
        }
    }

    fn cheapest_partner(&mut self, customer: usize, own: Joint) -> Option<Joint> {
        let mut best = (f64::INFINITY, None);
        for next in self.plan.network.neighbours(customer).take(CANDIDATES) {
            let Some(index) = self.plan.tour_of(next).filter(|&index| index != own.0) else { continue };
            let tour = &self.plan.tours()[index];
            let other = (index, tour.position(next));
            let cost = self.change_of_joining(own, other) + self.change_of_joining(other, own);
            self.meter.charge(work::STOP, tour.len() + 8);
            if cost < best.0 {
                best = (cost, Some(other));
            }
        }
        best.1
    }

    /// The change in the cost of the first tour if it takes the second's tail, not counting the
    /// arcs inside the tails, which only change owner.
    fn change_of_joining(&self, (first, end): Joint, (second, start): Joint) -> f64 {
        let (instance, tours) = (self.plan.network.instance, self.plan.tours());
        let (tour, tail) = (&tours[first], &tours[second].stops[start..]);
        let (last, next) = (&tour.stops[end - 1], &tail[0]);
        let is_unused = last.vertex == DEPOT && next.vertex == DEPOT;
        let arc = if is_unused { 0 } else { instance.distance(last.vertex, next.vertex) };
        let load: Load = instance.load_of(tour.stops[..end].iter().chain(tail).map(|stop| stop.vertex));
        self.penalties.cost(Score {
            distance: arc - tour.stops[end].arc,
            overload: self.plan.overload(load) - self.plan.overload(tour.load),
            warp: last.warp_before + next.warp_from(last.leaves + arc) - tour.warp,
        })
    }
}
