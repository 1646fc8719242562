//! The routes that the search is changing, with a way back to the last accepted ones.

use std::ops::RangeInclusive;

use super::lookup::Lookup;
use super::penalties::Score;
use super::tour::Tour;
use crate::model::{DEPOT, Fleet, Instance, Route, TypedRoute};

/// The tour of a customer who is in none.
const NOWHERE: usize = usize::MAX;

/// Tours that visit each customer at most once, and that are no more than the fleet allows. A customer who
/// is left out has a tour of its own.
pub(super) struct WorkingSolution<'a> {
    pub lookup: Lookup<'a>,
    tours: Vec<Tour>,
    tour_of: Vec<usize>,
    /// The tours that are not empty.
    used: usize,
    /// Those of them that have a vehicle, in all and by type, and how many may.
    driven: usize,
    by_type: Vec<usize>,
    fleet: RangeInclusive<usize>,
    score: Score,
    /// The tours changed since the last `commit`; `saved` starts with what they were.
    changed: Vec<usize>,
    saved: Vec<Tour>,
}

impl<'a> WorkingSolution<'a> {
    /// Takes as much of `routes` as it can: the first visit of each customer, and the first routes,
    /// as long as enough customers remain for the vehicles that must be used.
    pub fn new(lookup: Lookup<'a>, routes: &[TypedRoute]) -> Self {
        let instance = lookup.instance;
        let mut solution = Self {
            lookup,
            tours: Vec::new(),
            tour_of: vec![NOWHERE; instance.vertex_count()],
            used: 0,
            driven: 0,
            by_type: vec![0; instance.vehicle_graphs().len()],
            fleet: vehicle_counts(instance),
            score: Score::default(),
            changed: Vec::new(),
            saved: Vec::new(),
        };
        let mut unplaced = instance.customer_count();
        for TypedRoute { vehicle_type, customers } in routes {
            let (index, mut kept) = (solution.tours.len(), Route::new());
            let is_left_out = Some(*vehicle_type) == instance.left_out_type();
            let has_vehicle = is_left_out || solution.has_spare(*vehicle_type);
            for &customer in customers {
                let is_free =
                    instance.customers().contains(&customer) && solution.tour_of(customer).is_none();
                if is_free && has_vehicle && unplaced >= solution.routes_missing() + usize::from(is_left_out)
                {
                    solution.tour_of[customer] = index;
                    kept.push(customer);
                    unplaced -= 1;
                }
            }
            if !kept.is_empty() {
                solution.tours.push(Tour::new(lookup, *vehicle_type, &kept));
                solution.count(index, 1);
            }
        }
        solution
    }

    #[inline]
    pub fn tours(&self) -> &[Tour] {
        &self.tours
    }

    #[inline]
    pub fn tour_of(&self, customer: usize) -> Option<usize> {
        Some(self.tour_of[customer]).filter(|&tour| tour != NOWHERE)
    }

    pub fn used(&self) -> usize {
        self.used
    }

    /// The mean length of the allowed arcs between customers, or failing those of all. It is at least 1.
    pub fn mean_inner_arc(&self) -> f64 {
        let mean = |at_depot: bool| {
            let arcs = self.tours.iter().flat_map(|tour| tour.stops.windows(2));
            let lengths = arcs
                .filter(|ends| at_depot || ends[0].vertex.min(ends[1].vertex) != DEPOT)
                .map(|ends| ends[1].arc);
            let allowed = lengths.filter(|&length| length != Instance::FORBIDDEN);
            let (sum, count) = allowed.fold((0, 0), |(sum, count), length| (sum + length, count + 1));
            (sum > 0).then(|| sum as f64 / f64::from(count))
        };
        mean(false).or_else(|| mean(true)).unwrap_or(0.0).max(1.0)
    }

    pub fn score(&self) -> Score {
        self.score
    }

    /// The tours changed since the last `commit`.
    pub fn changed(&self) -> &[usize] {
        &self.changed
    }

    pub fn routes(&self) -> Vec<TypedRoute> {
        let used = self.tours.iter().filter(|tour| !tour.is_empty());
        used.map(|tour| TypedRoute::new(tour.vehicle_type, tour.route())).collect()
    }

    /// Whether a tour has customers and a vehicle.
    #[inline]
    pub fn is_driven(&self, tour: usize) -> bool {
        !self.tours[tour].is_empty() && !self.tours[tour].is_left_out
    }

    /// How many more routes the fleet demands.
    pub fn routes_missing(&self) -> usize {
        self.fleet.start().saturating_sub(self.driven)
    }

    /// Whether there are more routes than the fleet demands.
    pub fn has_surplus_route(&self) -> bool {
        self.driven > *self.fleet.start()
    }

    #[inline]
    pub fn has_spare_vehicle(&self) -> bool {
        (0..self.lookup.instance.type_count()).any(|kind| self.has_spare(kind))
    }

    /// Whether there may be one more route, of this type.
    #[inline]
    pub fn has_spare(&self, vehicle_type: usize) -> bool {
        self.driven < *self.fleet.end() && self.has_vehicle_of(vehicle_type)
    }

    /// Whether a route may change to this type.
    #[inline]
    pub fn has_vehicle_of(&self, vehicle_type: usize) -> bool {
        self.lookup.instance.count_of(vehicle_type).is_none_or(|count| self.by_type[vehicle_type] < count)
    }

    /// An empty tour, for a caller who knows that there is a spare vehicle.
    pub fn empty_tour(&mut self, vehicle_type: usize) -> usize {
        let index = self.tours.iter().position(Tour::is_empty).unwrap_or_else(|| {
            self.tours.push(Tour::new(self.lookup, vehicle_type, &[]));
            self.tours.len() - 1
        });
        if self.tours[index].vehicle_type != vehicle_type {
            self.tours[index].retype(self.lookup, vehicle_type);
        }
        index
    }

    pub fn retype(&mut self, tour: usize, vehicle_type: usize) {
        self.edit(tour, |tour, lookup| tour.retype(lookup, vehicle_type));
    }

    #[inline]
    pub fn insert(&mut self, tour: usize, position: usize, customer: usize) {
        self.edit(tour, |tour, lookup| tour.insert(lookup, position, customer));
        self.tour_of[customer] = tour;
    }

    /// Moves the customers at the positions that `goes` picks to the end of `removed`.
    pub fn remove(&mut self, tour: usize, goes: impl Fn(usize) -> bool, removed: &mut Vec<usize>) {
        let earlier = removed.len();
        self.edit(tour, |tour, lookup| {
            let mut positions = 0..;
            let stops = tour.stops.extract_if(.., |_| positions.next().is_some_and(&goes));
            removed.extend(stops.map(|stop| stop.vertex));
            tour.refresh(lookup);
        });
        removed[earlier..].iter().for_each(|&customer| self.tour_of[customer] = NOWHERE);
    }

    /// Gives a tour these customers. The caller sees to it that each ends up in one tour.
    pub fn replace(&mut self, tour: usize, route: &[usize]) {
        self.edit(tour, |tour, lookup| *tour = Tour::new(lookup, tour.vehicle_type, route));
        route.iter().for_each(|&customer| self.tour_of[customer] = tour);
    }

    /// Accepts the changes.
    pub fn commit(&mut self) {
        self.changed.clear();
    }

    /// Goes back to the last `commit`, at which every customer had a tour.
    pub fn undo(&mut self) {
        while let Some(index) = self.changed.pop() {
            self.count(index, -1);
            std::mem::swap(&mut self.tours[index], &mut self.saved[self.changed.len()]);
            self.count(index, 1);
            self.tours[index].customers().for_each(|customer| self.tour_of[customer] = index);
        }
    }

    #[inline]
    fn edit(&mut self, index: usize, change: impl FnOnce(&mut Tour, Lookup)) {
        if !self.changed.contains(&index) {
            if self.saved.len() == self.changed.len() {
                self.saved.push(Tour::default());
            }
            self.saved[self.changed.len()].copy(&self.tours[index]);
            self.changed.push(index);
        }
        self.count(index, -1);
        change(&mut self.tours[index], self.lookup);
        self.count(index, 1);
    }

    /// Adds a tour to the totals, or with a `sign` of −1 takes it out.
    #[inline]
    fn count(&mut self, index: usize, sign: i64) {
        let (tour, own) = (&self.tours[index], self.tours[index].score());
        self.score.overload += sign * own.overload;
        self.score.distance += sign * own.distance;
        self.score.fixed += sign * own.fixed;
        self.score.warp += sign * own.warp;
        self.score.excess += sign * own.excess;
        let change = sign as isize * isize::from(!tour.is_empty());
        self.used = self.used.wrapping_add_signed(change);
        self.by_type[tour.vehicle_type] = self.by_type[tour.vehicle_type].wrapping_add_signed(change);
        self.driven = self.driven.wrapping_add_signed(change * isize::from(!tour.is_left_out));
    }
}

/// The numbers of vehicles that a solution may use.
fn vehicle_counts(instance: &Instance) -> RangeInclusive<usize> {
    match instance.fleet() {
        _ if instance.left_out_type().is_none() => instance.envelope().route_counts(),
        Fleet::Unlimited => 0..=instance.customer_count(),
        Fleet::AtMost(most) => 0..=most,
        Fleet::Exactly(count) => count..=count,
    }
}
