//! The primal heuristic: good solutions, quickly, in slices of counted work.
//!
//! A slice is a series of episodes, each one annealing by ruin and recreate. The first episodes of a generation start from
//! nothing and found a population. Later ones start from a crossover of two members, and are short, since they only mend the
//! routes that it has changed. When a generation stops improving, the next starts afresh with longer episodes. A slice too
//! short for a founder, as on a large instance, reheats the best routes so far instead.

mod anneal;
mod excess;
mod lookup;
mod penalties;
mod population;
mod recreate;
mod retyping;
mod ruin;
mod tails;
mod tour;
mod work;
mod working_solution;

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde::{Deserialize, Serialize};

use self::anneal::Annealing;
use self::lookup::{Lookup, Tables};
use self::penalties::Penalties;
use self::population::Population;
use self::work::{Meter, TICKS_PER_UNIT};
use self::working_solution::WorkingSolution;
use crate::model::{Instance, Solution, TypedRoute};

/// The effort of a founder of the first generation, per squared vertex count. Longer episodes give
/// better members and fewer crossovers.
const FOUNDING_EFFORT: f64 = 1.5;
/// That of mending an offspring, for each customer of the routes that have changed.
const MENDING_EFFORT: f64 = 70.0;
/// A smaller instance counts as this many vertices, so that its episodes have time to cool.
const MIN_EPISODE_VERTICES: usize = 20;
/// How much longer each generation's episodes are than those of the one before.
const EPISODE_GROWTH: f64 = 1.5;
/// The episodes of a generation that start from nothing: more give variety, and delay the crossovers.
const FOUNDERS: usize = 8;
/// A generation ends after so many episodes for each vertex without a new best member: fewer restart sooner.
const STALE_EPISODES_PER_VERTEX: usize = 4;
/// The first temperature of an episode that starts from nothing, in mean arcs between customers.
const FRESH_TEMPERATURE: f64 = 0.8;
/// The first temperature of an episode that starts from routes: lower keeps more of them.
const RESTART_TEMPERATURE: f64 = 0.25;
/// The same for routes that were offered. They hold what a relaxation knows, which heat would lose.
const OFFERED_TEMPERATURE: f64 = 0.06;
/// With more customers than this, annealing may take a second to meet its first solution. So a greedy
/// one comes first, which breaks no constraint if it can help it.
const GREEDY_CUSTOMERS: usize = 500;
/// The most routes handed to the master, unless the best solution alone has more.
const MAX_ROUTES: usize = 400;

/// The state of the heuristic between slices. Every call must be given the same instance.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Heuristic {
    /// The seed of the next slice.
    seed: u64,
    generation: u32,
    /// The episodes of this generation, and those since it last had a new best member.
    episodes: usize,
    stale_episodes: usize,
    best: Option<Solution>,
    population: Population,
    /// The last generation, whose routes are still worth handing on.
    last_generation: Population,
    /// Where the last episode ended, as long as no solution is known.
    attempt: Vec<TypedRoute>,
    /// The start of the next episode, if one was offered.
    offered: Option<Vec<TypedRoute>>,
    /// The penalty weights at the end of the last episode of this generation.
    penalties: Option<Penalties>,
    #[serde(skip)]
    tables: Option<Arc<Tables>>,
}

/// What an episode begins with.
enum Start {
    /// Routes that are all to be annealed, from this temperature. There may be none.
    Whole(Vec<TypedRoute>, f64),
    Offspring(Vec<TypedRoute>),
}

impl Heuristic {
    pub fn new(seed: u64) -> Self {
        Self { seed, ..Self::default() }
    }

    /// Searches for `effort` units of work, each about a microsecond, or until `stop` says so. Even
    /// with no effort it completes one set of routes.
    pub fn improve(&mut self, instance: &Instance, effort: u64, stop: &dyn Fn() -> bool) {
        if !can_carry_demand(instance) {
            return;
        }
        self.tables = self.tables.take().or_else(|| Tables::new(instance, stop).map(Arc::new));
        let Some(tables) = self.tables.clone() else { return };
        let lookup = Lookup { instance, tables: &tables };
        let mut rng = Pcg64Mcg::seed_from_u64(self.seed);
        self.seed = rng.random();
        let mut meter = Meter::new(stop);
        let budget = effort.saturating_mul(TICKS_PER_UNIT);
        if self.best.is_none() && self.attempt.is_empty() && instance.customer_count() > GREEDY_CUSTOMERS {
            let (empty, mut strict) = (WorkingSolution::new(lookup, &[]), Penalties::strict(lookup));
            let routes =
                Annealing::new(empty, &mut strict, &mut rng, &mut meter).anneal(FRESH_TEMPERATURE, 0);
            self.record(instance, routes);
        }
        while !meter.is_stopped() {
            let (left, founding) =
                (budget.saturating_sub(meter.spent()), self.episode_effort(instance) * TICKS_PER_UNIT);
            let start = self.next_start(instance, budget < founding, &mut rng);
            let routes =
                self.run_episode(lookup, start, left / (left / founding).max(1), &mut rng, &mut meter);
            self.record(instance, routes);
            if meter.spent() >= budget {
                break;
            }
        }
    }

    /// It takes so many `ticks`, unless it has only an offspring to mend.
    fn run_episode(
        &mut self,
        lookup: Lookup,
        start: Start,
        ticks: u64,
        rng: &mut Pcg64Mcg,
        meter: &mut Meter,
    ) -> Vec<TypedRoute> {
        let mending = (MENDING_EFFORT * self.growth()) as u64 * TICKS_PER_UNIT;
        let penalties = self.penalties.get_or_insert_with(|| Penalties::new(lookup));
        let (Start::Whole(routes, _) | Start::Offspring(routes)) = &start;
        let mut annealing = Annealing::new(WorkingSolution::new(lookup, routes), penalties, rng, meter);
        match start {
            Start::Whole(_, temperature) => annealing.anneal(temperature, ticks),
            Start::Offspring(routes) => {
                let customers = annealing.focus_beyond(&routes);
                annealing.anneal(RESTART_TEMPERATURE, mending.saturating_mul(customers as u64))
            }
        }
    }

    /// The work of a founder of this generation, in the units of `improve`.
    pub fn episode_effort(&self, instance: &Instance) -> u64 {
        (FOUNDING_EFFORT * self.growth() * instance.vertex_count().max(MIN_EPISODE_VERTICES).pow(2) as f64)
            as u64
    }

    /// How much longer the episodes of this generation are than those of the first.
    fn growth(&self) -> f64 {
        (0..self.generation).fold(1.0, |growth, _| growth * EPISODE_GROWTH)
    }

    /// Makes this copy take another path than those with other values of `branch`.
    pub fn diverge(&mut self, branch: u64) {
        self.seed = self.seed.wrapping_add(branch);
    }

    /// Takes in what `copy` has found since it was made of `origin`, an earlier state of this search.
    pub fn merge(&mut self, instance: &Instance, mut copy: Self, origin: &Self) {
        if copy.generation > self.generation {
            std::mem::swap(self, &mut copy);
        } else if copy.generation == self.generation {
            let before = if origin.generation == copy.generation { origin.episodes } else { 0 };
            self.episodes += copy.episodes - before;
            self.stale_episodes += copy.episodes - before;
            copy.population.members().iter().for_each(|member| self.admit(instance, member.clone()));
        }
        self.best = self.best.take().into_iter().chain(copy.best).min_by_key(|best| best.cost);
    }

    /// The best solution so far. It has passed [`Instance::check`].
    pub fn best(&self) -> Option<&Solution> {
        self.best.as_ref()
    }

    /// Distinct feasible routes of good solutions, those of the best first.
    pub fn routes(&self) -> Vec<TypedRoute> {
        let solutions =
            self.best.iter().chain(self.population.members()).chain(self.last_generation.members());
        let max_routes = MAX_ROUTES.max(self.best().map_or(0, |best| best.routes.len()));
        let mut seen = BTreeSet::new();
        let routes = solutions.flat_map(Solution::typed_routes);
        routes.filter(|route| seen.insert(route.clone())).take(max_routes).collect()
    }

    /// Makes `routes`, most trusted first, the start of the next slice. They may overlap, repeat or
    /// miss customers, and break any constraint. If they are a solution, it counts at once.
    pub fn offer(&mut self, instance: &Instance, routes: &[TypedRoute]) {
        if let Ok(solution) = instance.check_typed(routes.to_vec()) {
            self.admit(instance, solution);
        }
        // A route that is mostly covered already would only take a vehicle from a later one.
        let mut covered = BTreeSet::new();
        let adds_enough = |TypedRoute { customers: route, .. }: &&TypedRoute| {
            let adds = 2 * route.iter().filter(|&customer| !covered.contains(customer)).count() > route.len();
            if adds {
                covered.extend(route.iter().copied());
            }
            adds
        };
        self.offered = Some(routes.iter().filter(adds_enough).cloned().collect());
    }

    /// `is_short` tells that the slice has no room for a founder.
    fn next_start(&mut self, instance: &Instance, is_short: bool, rng: &mut Pcg64Mcg) -> Start {
        if let Some(offered) = self.offered.take().filter(|routes| !routes.is_empty()) {
            return Start::Whole(offered, OFFERED_TEMPERATURE);
        }
        if self.stale_episodes >= STALE_EPISODES_PER_VERTEX * instance.vertex_count() {
            self.last_generation = std::mem::take(&mut self.population);
            (self.generation, self.episodes, self.stale_episodes) = (self.generation + 1, 0, 0);
            self.penalties = None;
        }
        let offspring =
            if self.episodes < FOUNDERS { None } else { self.population.offspring(instance, rng) };
        if is_short && offspring.is_none() {
            let routes = self.best().map_or_else(|| self.attempt.clone(), |best| best.partition(instance));
            let temperature = if routes.is_empty() { FRESH_TEMPERATURE } else { RESTART_TEMPERATURE };
            return Start::Whole(routes, temperature);
        }
        self.episodes += 1;
        self.stale_episodes += 1;
        offspring.map_or(Start::Whole(Vec::new(), FRESH_TEMPERATURE), Start::Offspring)
    }

    /// Keeps what an episode gave.
    fn record(&mut self, instance: &Instance, routes: Vec<TypedRoute>) {
        match instance.check_typed(routes.clone()) {
            Ok(solution) => self.admit(instance, solution),
            Err(_) if self.best.is_none() => self.attempt = routes,
            Err(_) => {}
        }
    }

    fn admit(&mut self, instance: &Instance, solution: Solution) {
        self.attempt.clear();
        if self.best().is_none_or(|best| solution.cost < best.cost) {
            self.best = Some(solution.clone());
        }
        if self.population.admit(instance, solution) {
            self.stale_episodes = 0;
        }
    }
}

/// False if the fleet or the demands plainly leave nothing to search for.
fn can_carry_demand(instance: &Instance) -> bool {
    let envelope = instance.envelope();
    envelope.fewest_routes() <= *envelope.route_counts().end()
        && instance.customers().all(|customer| envelope.fits(&[customer]))
}
