//! Column generation, with the self-adjusting dual smoothing of Pessoa, Sadykov, Uchoa and
//! Vanderbeck (2018).
//!
//! Routes are priced at a point between the master's duals and the best duals so far, and added if
//! the master's own duals want them. Cheap pricing goes first; only exact pricing gives a proof.

use super::Routes;
use super::duals::Proof;
use super::master::Master;
use crate::model::{DEPOT, Route};
use crate::pricing::{Abort, Effort, Pricer, Tally};
use crate::solver::Duals;
use crate::tune::tune;

/// Routes of a pool that are offered to the master in one step.
const ROUTES_FROM_POOL: usize = 600;

/// What a step of column generation came to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Added,
    /// Pricing at the greatest effort allowed finds nothing for the master's duals.
    Converged,
}

pub(super) struct Generation<'a> {
    pricer: &'a Pricer<'a>,
    scale: i64,
    /// The weight of the stability centre; `None` without smoothing.
    smoothing: Option<f64>,
    /// The centre's Lagrangian value, as the effort in use sees it.
    centre_value: f64,
    effort: Effort,
    pub most_effort: Effort,
    /// The most work of one pricing.
    pub most_work: u64,
    /// The best proof so far.
    pub proof: Option<Proof>,
}

impl<'a> Generation<'a> {
    pub fn new(pricer: &'a Pricer<'a>, scale: i64, smoothing: bool, most_effort: Effort) -> Self {
        let smoothing = smoothing.then_some(tune("ALPHA", 0.5));
        Self {
            pricer,
            scale,
            smoothing,
            centre_value: f64::MIN,
            effort: Effort::Glance,
            most_effort,
            most_work: u64::MAX,
            proof: None,
        }
    }

    /// Prices the master's last solution, and adds the routes that improve it.
    pub fn step(&mut self, master: &mut Master, routes: &Routes, tally: &mut Tally) -> Result<Step, Abort> {
        let is_listed = matches!(routes, Routes::Listed(_));
        if is_listed || (1..tune("CHEAP_EXACT", 1500.) as u64).contains(&tally.exact_work) {
            self.use_effort(Effort::Exact);
        }
        let mut smoothing = if is_listed { 0.0 } else { self.smoothing.unwrap_or(0.0) };
        loop {
            let duals = Duals::of(master, self.scale, smoothing);
            let priced = self.price(master, routes, &duals, tally)?;
            let least = priced.first().map_or(0, |(cost, _)| *cost);
            if let Some((_, best)) =
                priced.first().filter(|_| smoothing > 0.0 && Some(smoothing) == self.smoothing)
            {
                self.adjust_smoothing(master, best);
            }
            self.consider(master, duals, least);
            let most = tune("COLS", 60.) as usize + master.offset() / 4;
            let added = master.add_improving(spread(priced, master.offset()), most);
            tracing::trace!(
                "master {:.4}, {:?} at smoothing {smoothing:.2} adds {added}",
                master.objective(),
                self.effort
            );
            if added > 0 {
                match self.effort {
                    Effort::Glance
                        if added < tune("FEW", 8.) as usize && self.most_effort > Effort::Glance =>
                    {
                        self.use_effort(Effort::Search)
                    }
                    Effort::Exact if tally.exact_work > tune("DEAR_EXACT", 10000.) as u64 => {
                        self.effort = Effort::Search
                    }
                    _ => {}
                }
                return Ok(Step::Added);
            } else if self.effort == Effort::Glance && self.most_effort > Effort::Glance {
                self.use_effort(Effort::Search);
            } else if smoothing > 0.0 && !master.model.centre.is_empty() {
                smoothing = if self.effort == Effort::Exact { 0.0 } else { (2.0 * smoothing - 1.0).max(0.0) };
            } else if self.effort < self.most_effort {
                self.use_effort(Effort::Exact);
            } else {
                return Ok(Step::Converged);
            }
        }
    }

    /// A greater effort finds cheaper routes, so the centre's value must be found again.
    fn use_effort(&mut self, effort: Effort) {
        if effort > self.effort {
            (self.effort, self.centre_value) = (effort, f64::MIN);
        }
    }

    /// The routes of negative reduced cost that the current effort finds, cheapest first.
    fn price(
        &self,
        master: &Master,
        routes: &Routes,
        duals: &Duals,
        tally: &mut Tally,
    ) -> Result<Vec<(i64, Route)>, Abort> {
        let prices = duals.prices(master.instance, &master.model);
        match routes {
            Routes::Priced(space) => {
                self.pricer.price((space, &prices), (self.effort, self.most_work), -1, tally)
            }
            Routes::Listed(pool) => {
                tally.work += pool.work();
                let costs = pool.reduced_costs(&prices, -1, &self.pricer.workers);
                let mut negative: Vec<(i64, usize)> =
                    costs.into_iter().zip(0..).filter(|(cost, _)| *cost < 0).collect();
                negative.sort_unstable();
                Ok(negative
                    .into_iter()
                    .take(ROUTES_FROM_POOL)
                    .map(|(cost, position)| (cost, pool.route(position)))
                    .collect())
            }
        }
    }

    /// Moves the centre to `duals`, and keeps their proof, if they are the best so far.
    fn consider(&mut self, master: &mut Master, duals: Duals, least: i64) {
        // The master's number of routes judges duals more fairly than the most that a proof must allow.
        let routes = master.lp.activities[DEPOT].max(1.0);
        let value = duals.value(&master.model) as f64 + routes * (duals.vertices[DEPOT] + least) as f64;
        if value > self.centre_value {
            self.centre_value = value;
            duals.become_centre(&mut master.model);
        }
        if self.effort == Effort::Exact {
            let proof = Proof::new(duals, least, &master.model);
            if self.proof.as_ref().is_none_or(|best| proof.bound > best.bound) {
                self.proof = Some(proof);
            }
        }
    }

    /// Smooths less if the subgradient at the priced point leads towards the master's duals, else more.
    fn adjust_smoothing(&mut self, master: &Master, best: &[usize]) {
        let (Some(smoothing), false) = (self.smoothing, master.model.centre.is_empty()) else { return };
        let (outer, centre) = (Duals::of(master, self.scale, 0.0), Duals::of(master, self.scale, 1.0));
        let direction = |row: usize| match row.checked_sub(master.offset()) {
            Some(cut) => (outer.cuts[cut] - centre.cuts[cut]) as f64,
            None if row == DEPOT => 0.0,
            None => (outer.vertices[row] - centre.vertices[row]) as f64,
        };
        let along_route: f64 = master.entries(best).iter().map(|&(row, value)| direction(row) * value).sum();
        let slope = (outer.value(&master.model) - centre.value(&master.model)) as f64
            - master.lp.activities[DEPOT] * along_route;
        self.smoothing = Some(if slope > 0.0 {
            (smoothing - 0.1).max(0.1)
        } else {
            (smoothing + 0.1 * (1.0 - smoothing)).min(tune("ALPHA_MAX", 0.9))
        });
    }
}

/// Orders routes so that good ones over different customers come first: they move the master more
/// than many variants of the best one.
fn spread(priced: Vec<(i64, Route)>, vertices: usize) -> Vec<Route> {
    let mut uses = vec![0u32; vertices];
    let mut ranked: Vec<(u32, Route)> = Vec::new();
    for (_, route) in priced {
        let crowding = route.iter().map(|&customer| uses[customer]).sum::<u32>() / route.len() as u32;
        let least = route.iter().map(|&customer| uses[customer]).min().unwrap_or(0);
        route.iter().for_each(|&customer| uses[customer] += 1);
        ranked.push((
            match tune("SPREAD", 1.) as u32 {
                0 => 0,
                1 => crowding,
                _ => least,
            },
            route,
        ));
    }
    ranked.sort_by_key(|(crowding, _)| *crowding);
    ranked.into_iter().map(|(_, route)| route).collect()
}
