//! Simulated annealing over ruin and recreate, after SISR (Christiaens and Vanden Berghe 2020).
//!
//! Unlike SISR it passes through overloaded and late solutions at a penalty, which is how it meets a
//! tight fleet, and some of its moves begin by exchanging the tails of two routes.

use std::collections::BTreeSet;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use super::penalties::Penalties;
use super::recreate::InsertionMode;
use super::tour::Tour;
use super::work::{self, Meter};
use super::working_solution::WorkingSolution;
use crate::model::{Cost, TypedRoute};

/// The last temperature, in mean arcs between customers: lower polishes more and explores less. The arcs at the depot
/// may be far longer, and moves seldom change them by much.
const LAST_TEMPERATURE: f64 = 0.04;
/// The last temperature is at most this fraction of the first, so that a small instance cools too.
const MAX_COOLING: f64 = 0.5;
/// The share of moves aimed at a route that breaks a constraint, if there is one. Without them a
/// large solution would answer a rising penalty so late that the penalty would swing widely.
const REPAIR_RATE: f64 = 0.2;
/// The share of moves that begin with an exchange of tails: they reshape long routes, but often fail.
const TAIL_EXCHANGE_RATE: f64 = 0.2;
/// The share of moves that insert in an erratic way: they reach more solutions, and are slow.
const ERRATIC_RATE: f64 = 0.03;

/// One run of the annealing: the current solution with all that is needed to change it.
pub(super) struct Annealing<'a, 'b> {
    pub current: WorkingSolution<'a>,
    pub penalties: &'a mut Penalties,
    pub rng: &'a mut Pcg64Mcg,
    pub meter: &'a mut Meter<'b>,
    /// The customers who are waiting for a tour.
    pub removed: Vec<usize>,
    /// For each tour, the last round that looked at it. Each ruin and each insertion is a round.
    seen: Vec<u64>,
    pub round: u64,
    /// Room for a tour under another vehicle type.
    pub trial: Tour,
    /// The customers around whom moves are made.
    centres: Vec<usize>,
}

impl<'a, 'b> Annealing<'a, 'b> {
    /// Inserts the customers that `current` lacks.
    pub fn new(
        current: WorkingSolution<'a>,
        penalties: &'a mut Penalties,
        rng: &'a mut Pcg64Mcg,
        meter: &'a mut Meter<'b>,
    ) -> Self {
        let instance = current.lookup.instance;
        let removed = instance.customers().filter(|&customer| current.tour_of(customer).is_none()).collect();
        let seen = vec![0; instance.vertex_count()];
        let centres = instance.customers().collect();
        let mut annealing =
            Self { current, penalties, rng, meter, removed, seen, round: 0, trial: Tour::default(), centres };
        annealing.meter.charge(work::INSERTION, instance.vertex_count());
        annealing.recreate(f64::INFINITY, InsertionMode::Thorough);
        annealing.current.commit();
        annealing
    }

    /// Confines the moves to the tours that are none of `routes`, and to one more customer in case there are no such tours. Gives
    /// the number of all those customers.
    pub fn focus_beyond(&mut self, routes: &[TypedRoute]) -> usize {
        let known: BTreeSet<&[usize]> = routes.iter().map(|route| &route.customers[..]).collect();
        let new = self.current.tours().iter().map(Tour::route).filter(|route| !known.contains(&route[..]));
        self.centres = new.flatten().chain([routes[0].customers[0]]).collect();
        self.centres.len()
    }

    /// Cools the solution from `first_temperature` mean arcs between customers, for so many `ticks`. Gives the best feasible
    /// routes that it met, or else the last ones.
    pub fn anneal(mut self, first_temperature: f64, ticks: u64) -> Vec<TypedRoute> {
        let mut best: Option<(Cost, Vec<TypedRoute>)> = None;
        let (start, cooling) = (self.meter.spent(), (LAST_TEMPERATURE / first_temperature).min(MAX_COOLING));
        let mean_arc = self.current.mean_inner_arc();
        loop {
            let score = self.current.score();
            let is_solution = score.is_feasible() && self.removed.is_empty();
            if is_solution && best.as_ref().is_none_or(|&(cost, _)| score.cost() < cost) {
                self.meter.charge(work::STOP, self.seen.len());
                best = Some((score.cost(), self.current.routes()));
            }
            if self.meter.is_stopped() || self.meter.spent() - start >= ticks {
                return best.map_or_else(|| self.current.routes(), |(_, routes)| routes);
            }
            let progress = (self.meter.spent() - start) as f64 / ticks as f64;
            self.try_move(mean_arc * first_temperature * cooling.powf(progress));
            self.penalties.observe(self.current.score());
        }
    }

    fn try_move(&mut self, temperature: f64) {
        self.meter.charge(work::MOVE, 1);
        let slack = -temperature * (1.0 - self.rng.random::<f64>()).ln();
        let limit = self.penalties.cost(self.current.score()) + slack;
        let centre = self.draw_centre();
        if self.chance(TAIL_EXCHANGE_RATE) {
            self.exchange_tails(centre);
        }
        self.shake_fleet(centre);
        self.ruin(centre);
        let mode = if self.chance(ERRATIC_RATE) { InsertionMode::Erratic } else { InsertionMode::Quick };
        self.recreate(limit, mode);
        if self.removed.is_empty() && self.penalties.cost(self.current.score()) <= limit {
            self.current.commit();
        } else {
            self.current.undo();
            self.removed.clear();
        }
    }

    /// The customer around whom a move is made.
    fn draw_centre(&mut self) -> usize {
        if !self.current.score().is_feasible() && self.chance(REPAIR_RATE) {
            let tours = self.current.tours();
            let (before, after) = tours.split_at(self.rng.random_range(0..tours.len()));
            let violates = |tour: &&Tour| !tour.score().is_feasible();
            if let Some(tour) = after.iter().chain(before).find(violates) {
                return tour.stops[self.rng.random_range(1..=tour.len())].vertex;
            }
        }
        self.centres[self.rng.random_range(0..self.centres.len())]
    }

    /// Whether this round has yet to look at `tour`; from now on it has.
    #[inline]
    pub fn first_look(&mut self, tour: usize) -> bool {
        std::mem::replace(&mut self.seen[tour], self.round) != self.round
    }

    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.rng.random::<u32>() < (probability * f64::from(u32::MAX)) as u32
    }
}
