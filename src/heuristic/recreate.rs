//! Greedy insertion with blinks: each removed customer goes to the cheapest position, counting
//! penalties, but now and then a position is overlooked.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::anneal::Search;
use super::work;
use crate::model::DEPOT;

/// The chance of overlooking a position.
const BLINK_RATE: f64 = 0.01;
/// The same chance in an erratic move.
const ERRATIC_BLINK_RATE: f64 = 0.4;
/// The neighbours whose tours are tried first. Other tours are tried only if these all break a
/// constraint: more neighbours miss fewer positions and take longer.
const NEAR: usize = 12;
/// With more tours than this, the other tours are found through ever further neighbours, until
/// these are further than the best place costs. With fewer it is quicker to try them all.
const MANY_TOURS: usize = 20;
/// The share of moves that give their first customer a new route, whatever it costs. A route that
/// pays only with several customers would otherwise never be opened.
const NEW_ROUTE_RATE: f64 = 0.05;

/// How positions are chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Manner {
    /// Looks at near tours first, and assumes that an insertion never lowers the cost.
    Quick,
    /// Looks at every position.
    Thorough,
    /// Like `Thorough`, but overlooks many. Without the triangle inequality, a good route may have
    /// no order of insertion in which each step is the cheapest.
    Erratic,
}

/// A place for a customer.
#[derive(Clone, Copy)]
struct Place {
    /// `None` for a new route.
    tour: Option<usize>,
    position: usize,
    cost: f64,
    adds_violation: bool,
}

impl Place {
    /// Whether it needs neither a violation nor another vehicle.
    fn is_easy(&self) -> bool {
        !self.adds_violation && self.tour.is_some()
    }
}

const NEW_ROUTE: Place = Place { tour: None, position: 1, cost: f64::INFINITY, adds_violation: true };

impl Search<'_, '_> {
    /// Inserts the removed customers. It leaves some out if it is stopped or, in the quick manner,
    /// once the cost is over `limit`.
    pub fn recreate(&mut self, limit: f64, manner: Manner) {
        self.order_removed();
        let mut opens_route = self.plan.has_spare_vehicle() && self.chance(NEW_ROUTE_RATE);
        while (manner != Manner::Quick || self.penalties.cost(self.plan.score()) <= limit)
            && !self.meter.is_stopped()
            && let Some(customer) = self.removed.pop()
        {
            let alone = std::mem::take(&mut opens_route) || self.removed.len() < self.plan.routes_missing();
            let place = if alone { NEW_ROUTE } else { self.cheapest_place(customer, manner) };
            let tour = place.tour.unwrap_or_else(|| self.plan.empty_tour());
            self.plan.insert(tour, place.position, customer);
            self.meter.charge(work::INSERTION, 1);
            if self.plan.network.instance.is_timed() {
                self.meter.charge(work::STOP, self.plan.tours()[tour].len());
            }
        }
    }

    /// Sorts by a rule drawn at random. The last customer is inserted first.
    fn order_removed(&mut self) {
        let (network, removed) = (self.plan.network, &mut self.removed);
        let from_depot = network.outbound(DEPOT);
        removed.shuffle(self.rng);
        match self.rng.random_range(0..if network.instance.data().windows.is_some() { 15 } else { 11 }) {
            0..4 => {}
            4..8 => removed.sort_by_key(|&customer| network.instance.demand(customer)),
            8..10 => removed.sort_by_key(|&customer| from_depot[customer]),
            10 => removed.sort_by_key(|&customer| -from_depot[customer]),
            11..13 => removed.sort_by_key(|&c| network.window(c).opens - network.window(c).closes),
            13 => removed.sort_by_key(|&customer| -network.window(customer).opens),
            _ => removed.sort_by_key(|&customer| network.window(customer).closes),
        }
    }

    fn cheapest_place(&mut self, customer: usize, manner: Manner) -> Place {
        let mut best = if self.plan.has_spare_vehicle() { self.new_route(customer) } else { NEW_ROUTE };
        self.round += 1;
        if manner != Manner::Quick || !self.try_near_tours(customer, &mut best) {
            self.meter.charge(work::TOUR, self.plan.tours().len());
            (0..self.plan.tours().len()).for_each(|tour| self.try_tour(tour, customer, manner, &mut best));
        }
        best
    }

    /// Tries the ruined tours and those of the neighbours, and tells whether that is enough.
    fn try_near_tours(&mut self, customer: usize, best: &mut Place) -> bool {
        for index in 0..self.plan.changed().len() {
            self.try_tour(self.plan.changed()[index], customer, Manner::Quick, best);
        }
        let has_many_tours = self.plan.used() > MANY_TOURS;
        for (rank, neighbour) in self.plan.network.neighbours(customer).enumerate() {
            if rank >= NEAR {
                if best.is_easy() || !has_many_tours {
                    break;
                }
                if self.plan.network.outbound(customer)[neighbour] as f64 > best.cost {
                    return true;
                }
            }
            self.meter.charge(work::NEIGHBOUR, 1);
            if let Some(tour) = self.plan.tour_of(neighbour) {
                self.try_tour(tour, customer, Manner::Quick, best);
            }
        }
        best.is_easy()
    }

    fn new_route(&self, customer: usize) -> Place {
        let network = self.plan.network;
        let (out, back) = (network.inbound(customer)[DEPOT], network.outbound(customer)[DEPOT]);
        let (leaves, late) = network.serve(customer, network.serve(DEPOT, 0).0 + out);
        let warp = late + network.serve(DEPOT, leaves + back).1;
        Place {
            cost: (out + back) as f64 + self.penalties.of_warp(warp),
            adds_violation: warp > 0,
            ..NEW_ROUTE
        }
    }

    #[inline(always)]
    fn try_tour(&mut self, index: usize, customer: usize, manner: Manner, best: &mut Place) {
        if !self.first_look(index) {
            return;
        }
        let (network, tour) = (self.plan.network, &self.plan.tours()[index]);
        let load = tour.load + network.instance.demand(customer);
        let overload = self.plan.overload(load) - self.plan.overload(tour.load);
        let load_cost = self.penalties.of_overload(overload);
        let thorough = manner != Manner::Quick;
        if tour.is_empty() || load_cost >= best.cost && !thorough {
            return;
        }
        self.meter.charge(work::POSITION, tour.stops.len() + 8);
        let (inbound, outbound) = (network.inbound(customer), network.outbound(customer));
        // Only a shortcut through the customer can take warp away.
        let least_penalty = load_cost - if thorough { self.penalties.of_warp(tour.warp) } else { 0.0 };
        let blink_rate = if manner == Manner::Erratic { ERRATIC_BLINK_RATE } else { BLINK_RATE };
        let mut longest_detour = (best.cost - least_penalty) as i64;
        for (position, pair) in (1..).zip(tour.stops.windows(2)) {
            let (before, after) = (&pair[0], &pair[1]);
            let (arc, onward) = (inbound[before.vertex], outbound[after.vertex]);
            let detour = arc + onward - after.arc;
            if detour > longest_detour {
                continue;
            }
            let mut warp = 0;
            if network.instance.is_timed() {
                let (leaves, late) = network.serve(customer, before.leaves + arc);
                warp = before.warp_before + late + after.warp_from(leaves + onward) - tour.warp;
            }
            self.meter.charge(work::STOP, 1);
            let cost = detour as f64 + load_cost + self.penalties.of_warp(warp);
            // The first place is never overlooked, so that there always is one.
            if cost < best.cost && (self.rng.random::<f64>() >= blink_rate || best.cost.is_infinite()) {
                *best = Place { tour: Some(index), position, cost, adds_violation: overload > 0 || warp > 0 };
                longest_detour = (cost - least_penalty) as i64;
            }
        }
    }
}
