//! Adjacent string removal: takes a string of customers out of each of a few neighbouring routes.

use rand::RngExt;

use super::anneal::Annealing;
use super::work;

/// The mean number of customers removed: more gives larger but slower moves.
const MEAN_REMOVED: f64 = 7.0;
/// The most customers removed from one route: with longer strings a move touches fewer routes.
const LONGEST_STRING: f64 = 7.0;
/// The share of strings that leave some customers in their middle in place: more vary the moves.
const SPLIT_RATE: f64 = 0.5;
/// The chance that the part left in place grows by one more customer: higher spreads a string wider.
const SPLIT_GROWTH: f64 = 0.9;

impl Annealing<'_, '_> {
    /// Removes strings around `centre`.
    pub fn ruin(&mut self, centre: usize) {
        let lookup = self.current.lookup;
        let longest =
            LONGEST_STRING.min(lookup.instance.customer_count() as f64 / self.current.used() as f64);
        // With uniform draws of the strings and their lengths, this removes `MEAN_REMOVED` on average.
        let max_strings = 4.0 * MEAN_REMOVED / (1.0 + longest) - 1.0;
        let mut strings = 1 + (self.rng.random::<f64>() * max_strings) as usize;
        self.round += 1;
        for customer in [centre].into_iter().chain(lookup.neighbours(centre)) {
            self.meter.charge(work::NEIGHBOUR, 1);
            let Some(tour) = self.current.tour_of(customer) else { continue };
            if self.first_look(tour) {
                self.remove_string(tour, customer, longest.ceil() as usize);
                strings -= 1;
                if strings == 0 {
                    break;
                }
            }
        }
    }

    fn remove_string(&mut self, tour: usize, customer: usize, longest: usize) {
        let (size, position) =
            (self.current.tours()[tour].len(), self.current.tours()[tour].position(customer));
        let length = self.rng.random_range(1..=size.min(longest));
        let mut spared = usize::from(length > 1 && length < size && self.chance(SPLIT_RATE));
        while spared > 0 && length + spared < size && self.chance(SPLIT_GROWTH) {
            spared += 1;
        }
        let span = length + spared;
        let first = self.rng.random_range(position.saturating_sub(span) + 1..=position.min(size + 1 - span));
        let gap = first + if spared > 0 { self.rng.random_range(1..length) } else { 0 };
        let goes = |at| (first..gap).contains(&at) || (gap + spared..first + span).contains(&at);
        self.current.remove(tour, goes, &mut self.removed);
        self.meter.charge(work::REMOVAL_PER_CUSTOMER, size);
        let vehicle = self.current.lookup.instance.vehicle_graph(self.current.tours()[tour].vehicle_type);
        self.meter.charge(work::LEVELS, 2 * size * vehicle.limits().len());
    }
}
