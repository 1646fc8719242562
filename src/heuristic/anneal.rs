//! Simulated annealing over ruin and recreate, after SISR (Christiaens and Vanden Berghe 2020).
//!
//! Unlike SISR it passes through overloaded and late solutions at a price, which is how it meets a
//! tight fleet, and some of its moves begin by exchanging the tails of two routes.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use super::penalties::Penalties;
use super::plan::Plan;
use super::recreate::Manner;
use super::tour::Tour;
use super::work::{self, Meter};
use crate::model::{Cost, Route};

/// The last temperature, in mean arc lengths, times the root of the vertex count: lower polishes
/// more and explores less. A large plan must end colder, as all its parts must be good at once.
const COLD: f64 = 0.7;
/// The share of moves aimed at a route that breaks a constraint, if there is one. Without them a
/// large plan would answer a rising price so late that the price would swing widely.
const REPAIR_RATE: f64 = 0.2;
/// The share of moves that begin with an exchange of tails.
const TAIL_EXCHANGE_RATE: f64 = 0.2;
/// The share of moves that insert in an erratic way.
const ERRATIC_RATE: f64 = 0.03;

/// A plan with all that is needed to change it.
pub(super) struct Search<'a, 'b> {
    pub plan: Plan<'a>,
    pub penalties: &'a mut Penalties,
    pub rng: &'a mut Pcg64Mcg,
    pub meter: &'a mut Meter<'b>,
    /// The customers who are waiting for a tour.
    pub removed: Vec<usize>,
    /// For each tour, the last round that looked at it. Each ruin and each insertion is a round.
    seen: Vec<u64>,
    pub round: u64,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(
        plan: Plan<'a>,
        penalties: &'a mut Penalties,
        rng: &'a mut Pcg64Mcg,
        meter: &'a mut Meter<'b>,
    ) -> Self {
        let instance = plan.network.instance;
        let removed = instance.customers().filter(|&customer| plan.tour_of(customer).is_none()).collect();
        Self { plan, penalties, rng, meter, removed, seen: vec![0; instance.vertex_count()], round: 0 }
    }

    /// Completes the plan and cools it from `heat` mean arc lengths until the meter reaches
    /// `deadline`. Gives the best feasible routes that it met, or else the last ones.
    pub fn anneal(mut self, heat: f64, deadline: u64) -> Vec<Route> {
        self.meter.charge(work::INSERTION, self.seen.len());
        self.recreate(f64::INFINITY, Manner::Thorough);
        self.plan.commit();
        let mut best: Option<(Cost, Vec<Route>)> = None;
        let (start, cooling) = (self.meter.spent(), (COLD / (self.seen.len() as f64).sqrt() / heat).min(0.5));
        loop {
            let score = self.plan.score();
            let is_solution = score.is_feasible() && self.removed.is_empty();
            if is_solution && best.as_ref().is_none_or(|&(cost, _)| score.distance < cost) {
                self.meter.charge(work::STOP, self.seen.len());
                best = Some((score.distance, self.plan.routes()));
            }
            if self.meter.is_stopped() || self.meter.spent() >= deadline {
                return best.map_or_else(|| self.plan.routes(), |(_, routes)| routes);
            }
            let progress = (self.meter.spent() - start) as f64 / (deadline - start) as f64;
            let mean_arc = score.distance.max(1) as f64 / (self.seen.len() + self.plan.used()) as f64;
            self.try_move(mean_arc * heat * cooling.powf(progress));
            self.penalties.observe(self.plan.score());
        }
    }

    fn try_move(&mut self, temperature: f64) {
        self.meter.charge(work::MOVE, 1);
        let slack = -temperature * (1.0 - self.rng.random::<f64>()).ln();
        let limit = self.penalties.cost(self.plan.score()) + slack;
        let centre = self.draw_centre();
        if self.chance(TAIL_EXCHANGE_RATE) {
            self.exchange_tails(centre);
        }
        self.ruin(centre);
        let manner = if self.chance(ERRATIC_RATE) { Manner::Erratic } else { Manner::Quick };
        self.recreate(limit, manner);
        if self.removed.is_empty() && self.penalties.cost(self.plan.score()) <= limit {
            self.plan.commit();
        } else {
            self.plan.undo();
            self.removed.clear();
        }
    }

    /// The customer around whom a move is made.
    fn draw_centre(&mut self) -> usize {
        if !self.plan.score().is_feasible() && self.chance(REPAIR_RATE) {
            let tours = self.plan.tours();
            let (before, after) = tours.split_at(self.rng.random_range(0..tours.len()));
            let violates = |tour: &&Tour| tour.warp > 0 || self.plan.overload(tour.load) > 0;
            if let Some(tour) = after.iter().chain(before).find(violates) {
                return tour.stops[self.rng.random_range(1..=tour.len())].vertex;
            }
        }
        self.rng.random_range(self.plan.network.instance.customers())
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
