//! The moves that a mixed fleet needs: a tour takes another vehicle type, or is given up altogether.
//!
//! Insertion sees only the type that a tour has. So some moves begin with a change of type, which the ruin and
//! recreate may make good, and every move ends by giving the changed tours the types that now suit them best.

use rand::RngExt;

use super::anneal::Annealing;
use super::work;

/// The share of moves that begin with a change of type, and of those that begin by emptying a tour.
const RETYPING_RATE: f64 = 0.15;
const EMPTYING_RATE: f64 = 0.06;
/// A longer tour is not emptied: its customers would hardly all find a place.
const LONGEST_EMPTIED: usize = 20;

impl Annealing<'_, '_> {
    /// Now and then changes the type of the tour of `centre`, or empties a tour near it.
    pub fn shake_fleet(&mut self, centre: usize) {
        let instance = self.current.lookup.instance;
        if instance.type_count() > 1 && self.chance(RETYPING_RATE) {
            let kind = self.rng.random_range(0..instance.type_count());
            self.change_type(centre, kind);
        }
        if instance.rich().is_some() && self.chance(EMPTYING_RATE) {
            let own = self.current.tour_of(centre);
            let mut near =
                self.current.lookup.neighbours(centre).filter_map(|other| self.current.tour_of(other));
            let Some(tour) = near.find(|&tour| Some(tour) != own).or(own) else { return };
            let size = self.current.tours()[tour].len();
            if size <= LONGEST_EMPTIED {
                self.current.remove(tour, |position| (1..=size).contains(&position), &mut self.removed);
                self.meter.charge(work::REMOVAL_PER_CUSTOMER, size);
            }
        }
    }

    /// Where no vehicle of `kind` is to spare, the nearest tour of that type takes the other in exchange.
    fn change_type(&mut self, centre: usize, kind: usize) {
        let Some(tour) = self.current.tour_of(centre).filter(|&tour| self.current.is_driven(tour)) else {
            return;
        };
        let own = self.current.tours()[tour].vehicle_type;
        if kind == own {
            return;
        } else if !self.current.has_vehicle_of(kind) {
            let mut near =
                self.current.lookup.neighbours(centre).filter_map(|other| self.current.tour_of(other));
            let Some(other) = near.find(|&other| self.current.tours()[other].vehicle_type == kind) else {
                return;
            };
            self.retype(other, own);
        }
        self.retype(tour, kind);
    }

    fn retype(&mut self, tour: usize, kind: usize) {
        self.current.retype(tour, kind);
        self.meter.charge(work::REMOVAL_PER_CUSTOMER, self.current.tours()[tour].len());
    }

    /// Gives each changed tour the cheapest type that is to spare, counting penalties.
    pub fn settle_types(&mut self) {
        if self.current.lookup.instance.type_count() == 1 {
            return;
        }
        for position in 0..self.current.changed().len() {
            let tour = self.current.changed()[position];
            if let Some(kind) = self.better_type(tour) {
                self.retype(tour, kind);
            }
        }
    }

    fn better_type(&mut self, index: usize) -> Option<usize> {
        let (lookup, tour) = (
            self.current.lookup,
            Some(&self.current.tours()[index]).filter(|_| self.current.is_driven(index))?,
        );
        let (mut best, mut least_cost) = (None, self.penalties.cost(tour.score()));
        for kind in (0..lookup.instance.type_count()).filter(|&kind| kind != tour.vehicle_type) {
            let own = lookup.instance.vehicle_graph(kind);
            let overload = (tour.load - own.capacity()).max(0);
            self.meter.charge(work::TOUR, 1);
            if self.current.has_vehicle_of(kind)
                && own.fixed_cost() as f64 + self.penalties.of_overload(overload) < least_cost
            {
                self.trial.copy(tour);
                self.trial.retype(lookup, kind);
                self.meter.charge(work::REMOVAL_PER_CUSTOMER, tour.len());
                let cost = self.penalties.cost(self.trial.score());
                if cost < least_cost {
                    best = Some(kind);
                    least_cost = cost;
                }
            }
        }
        best
    }
}
