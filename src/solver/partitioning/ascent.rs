//! The dual-ascent bounds H¹ and H² (Baldacci, Christofides and Mingozzi 2008): column generation
//! without the simplex method.
//!
//! For any penalties λ on the rows and positive weights q on the customers, the duals
//! uᵢ = λᵢ + qᵢ · min (cᵣ − λ(r)) / q(r), over the known routes r that visit i, leave no known route
//! a negative reduced cost. A subgradient method improves λ; pricing then adds the routes that the
//! duals miss. H¹ does this on the route relaxation, and H² on elementary routes.

use super::duals::Proof;
use super::evaluation::Evaluation;
use super::master::Master;
use super::separation::flow_of;
use super::{Routes, Stage};
use crate::cuts::{CutFamily, separate_edge_cuts};
use crate::model::{DEPOT, Route};
use crate::pricing::{Effort, PricedRoute, PricingRequest};
use crate::solver::watch::Halt;
use crate::solver::{Duals, Phase};

/// The most rounds of pricing in each procedure, and the subgradient steps between two of them.
const MOST_ROUNDS: u32 = 40;
const STEPS: usize = 120;
/// A procedure ends once exact pricing has gained less than this share so many times.
const SLOW_ROUNDS: (f64, u32) = (2e-4, 4);
/// Steps without a better bound after which the step is shortened.
const PATIENCE: u32 = 8;
/// The routes and the capacity cuts that a round adds at most.
const NEW_ROUTES: usize = 150;
const NEW_CUTS: usize = 20;
/// Known routes, for each row: those of greatest reduced cost make way.
const ROUTES_PER_ROW: usize = 10;

/// A known route: its cost, its column, and the weight of its customers.
struct Known {
    cost: f64,
    entries: Vec<(usize, f64)>,
    weight: f64,
}

impl Known {
    fn reduced_cost(&self, duals: &[f64]) -> f64 {
        self.cost - self.entries.iter().map(|&(row, value)| duals[row] * value).sum::<f64>()
    }
}

/// The master without its program.
struct Lagrangian {
    routes: Vec<Known>,
    /// One for each vertex.
    weights: Vec<f64>,
    sides: Vec<(f64, f64)>,
}

impl Lagrangian {
    fn new(master: &Master) -> Self {
        let instance = master.instance;
        let least = instance.capacity() as f64 / 100.0;
        let weights: Vec<f64> =
            (0..master.offset()).map(|vertex| instance.demand(vertex) as f64 + least).collect();
        let known = |route: &Route| Known {
            cost: instance.cost_of(route) as f64,
            entries: master.entries(route),
            weight: route.iter().map(|&customer| weights[customer]).sum(),
        };
        let routes = master.model.columns.iter().map(|column| known(&column.route)).collect();
        Self { routes, weights, sides: master.row_bounds().collect() }
    }

    /// The duals of `penalties`, their value, and the share of each route in them.
    fn evaluate(&self, penalties: &[f64]) -> (Vec<f64>, f64, Vec<f64>) {
        let mut least: Vec<Option<(f64, usize)>> = vec![None; self.weights.len()];
        for (position, route) in self.routes.iter().enumerate() {
            let ratio = route.reduced_cost(penalties) / route.weight;
            for &(customer, _) in route.entries[1..].iter().take_while(|entry| entry.0 < self.weights.len()) {
                if least[customer].is_none_or(|(best, _)| ratio < best) {
                    least[customer] = Some((ratio, position));
                }
            }
        }
        let (mut duals, mut shares) = (penalties.to_vec(), vec![0.0; self.routes.len()]);
        for (customer, (ratio, route)) in
            least.into_iter().enumerate().filter_map(|(row, best)| Some((row, best?)))
        {
            duals[customer] += self.weights[customer] * ratio;
            shares[route] += self.weights[customer] / self.routes[route].weight;
        }
        let value = duals
            .iter()
            .zip(&self.sides)
            .map(|(&dual, side)| dual * if dual < 0.0 { side.1 } else { side.0 })
            .sum();
        (duals, value, shares)
    }

    /// The best duals that a subgradient method finds from `penalties`, and the routes' mean shares.
    fn ascend(&self, mut penalties: Vec<f64>, ceiling: f64) -> (Vec<f64>, Vec<f64>) {
        let (mut best, mut mean) = ((f64::MIN, penalties.clone()), vec![0.0; self.routes.len()]);
        let (mut length, mut failures, mut direction) = (1.0, 0, vec![0.0; penalties.len()]);
        for _ in 0..STEPS {
            let (duals, value, shares) = self.evaluate(&penalties);
            mean.iter_mut().zip(&shares).for_each(|(mean, share)| *mean += 0.04 * (share - *mean));
            failures += 1;
            if value > best.0 {
                (best, failures) = ((value, duals), 0);
            } else if failures == PATIENCE {
                (length, failures) = (0.7 * length, 0);
            }
            let mut activities = vec![0.0; penalties.len()];
            for (route, share) in self.routes.iter().zip(shares).filter(|(_, share)| *share > 0.0) {
                route.entries.iter().for_each(|&(row, value)| activities[row] += share * value);
            }
            for (row, (&(lower, upper), activity)) in self.sides.iter().zip(activities).enumerate() {
                let aim = if penalties[row] > 0.0 {
                    lower
                } else if penalties[row] < 0.0 {
                    upper
                } else {
                    activity.clamp(lower, upper)
                };
                direction[row] += 0.3 * (aim - activity - direction[row]);
            }
            let target = best.0 + (ceiling - best.0).clamp(0.002 * best.0.abs(), 0.02 * best.0.abs()) + 1e-3;
            let step = 0.2 * length * (target - value).min(2.0 * (target - best.0))
                / direction.iter().map(|slope| slope * slope).sum::<f64>().max(0.01);
            penalties.iter_mut().zip(&direction).for_each(|(penalty, slope)| *penalty += step * slope);
            penalties[self.weights.len()..].iter_mut().for_each(|penalty| *penalty = penalty.max(0.0));
        }
        (best.1, mean)
    }
}

impl Evaluation<'_, '_> {
    /// Runs H¹ or H², whichever the stage names, and leaves its routes, cuts and duals in the master.
    pub fn ascend(&mut self) -> Result<(), Halt> {
        let mut best: Option<f64> = None;
        while !self.search.is_pruned() {
            self.pause()?;
            self.search.enter(Phase::Master);
            let (lagrangian, scale) = (Lagrangian::new(&self.master), self.master.scale as f64);
            let penalties = self.master.centre().map(|dual| dual as f64 / scale).collect();
            let (values, shares) = lagrangian.ascend(penalties, self.search.ceiling() as f64);
            self.master.work +=
                (STEPS * lagrangian.routes.iter().map(|route| route.entries.len()).sum::<usize>()) as u64
                    / 700;
            let duals = Duals::rounded(&self.master, values.iter().map(|dual| dual * scale).collect());
            duals.become_centre(&mut self.master);
            self.course.rounds += 1;
            let (priced, is_exact) = self.price_ascent(&duals, self.course.rounds >= MOST_ROUNDS)?;
            let mut focus = std::mem::take(&mut self.focus);
            self.keep_relaxation(&mut focus);
            if is_exact {
                let proof = Proof::new(duals, PricedRoute::least(&priced), &self.master.model);
                self.accept(&proof);
                self.course.slow_rounds +=
                    u32::from(best.is_some_and(|best| proof.value() < best + SLOW_ROUNDS.0 * best.abs()));
                best = Some(best.unwrap_or(f64::MIN).max(proof.value()));
                if self.course.rounds >= MOST_ROUNDS || self.course.slow_rounds >= SLOW_ROUNDS.1 {
                    if self.course.stage == Stage::SecondAscent && self.search.has_ceiling() {
                        self.fix_arcs(&proof, None)?;
                    }
                    break;
                }
            }
            self.renew_routes(&lagrangian, &values, &shares, priced);
        }
        self.end_ascent(best);
        Ok(())
    }

    /// Prices at growing effort until there are routes enough. Tells whether pricing was exact.
    fn price_ascent(&mut self, duals: &Duals, must_prove: bool) -> Result<(Vec<PricedRoute>, bool), Halt> {
        self.search.enter(Phase::Pricing);
        let Routes::Priced(space) = &*self.routes else { return Ok((Vec::new(), false)) };
        let (prices, watch) = (duals.prices(self.search.instance, &self.master.model), self.search.watch);
        let mut price = |effort| {
            let request = PricingRequest { problem: space, prices: &prices, effort, work_limit: u64::MAX };
            let priced = self.pricer.price(request, &mut self.focus, &mut self.course.tally);
            priced.map_err(|_| watch.cause())
        };
        let found = price(Effort::HeavyHeuristic)?;
        let is_plenty = found.first().is_some_and(|best| {
            -best.reduced_cost.units() > duals.vertices[DEPOT + 1..].iter().sum::<i64>() / 2000
        });
        if is_plenty && !must_prove { Ok((found, false)) } else { Ok((price(Effort::Exact)?, true)) }
    }

    /// Separates capacity cuts at the routes' mean shares, and exchanges dear routes for `priced`.
    fn renew_routes(
        &mut self,
        lagrangian: &Lagrangian,
        duals: &[f64],
        shares: &[f64],
        priced: Vec<PricedRoute>,
    ) {
        self.search.enter(Phase::Separation);
        let (instance, model) = (self.search.instance, &self.master.model);
        let used = shares.iter().zip(&model.columns).filter(|(share, _)| **share > 0.005);
        let flow = flow_of(
            instance.vertex_count(),
            &used.map(|(&share, column)| (share, column.route.clone())).collect::<Vec<_>>(),
        );
        let is_cutting =
            self.course.rounds > 4 && self.search.settings.cuts.contains(&CutFamily::RoundedCapacity);
        let mut cuts = if is_cutting {
            separate_edge_cuts(CutFamily::RoundedCapacity, instance, &flow, NEW_CUTS, &self.pricer.workers)
        } else {
            Vec::new()
        };
        cuts.retain(|cut| model.constraints.iter().all(|known| known.row != cut.row));
        let is_idle: Vec<bool> = model.constraints.iter().map(|constraint| constraint.centre == 0).collect();
        let mut order: Vec<(f64, &Route)> = lagrangian
            .routes
            .iter()
            .zip(&model.columns)
            .map(|(known, column)| (known.reduced_cost(duals), &column.route))
            .collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let dear: rustc_hash::FxHashSet<Route> =
            order.into_iter().skip(ROUTES_PER_ROW * duals.len()).map(|(_, route)| route.clone()).collect();
        self.master.retain_routes(|route| route.len() == 1 || !dear.contains(route));
        self.master.drop_cuts(|position, _| is_idle[position]);
        self.add_cuts(cuts);
        self.master.add_routes(priced.into_iter().take(NEW_ROUTES).map(|priced| priced.route));
    }

    /// Records the bound, and hands over to the next procedure.
    fn end_ascent(&mut self, best: Option<f64>) {
        let bound = best.unwrap_or(self.search.bound()).min(self.search.ceiling() as f64);
        let bound = self.search.in_file_units(bound);
        let bounds = &mut self.search.record.summary.ascent_bounds;
        bounds.truncate(usize::from(self.course.stage == Stage::SecondAscent));
        bounds.push(bounds.last().map_or(bound, |last| last.max(bound)));
        tracing::info!("LB{} is {:.3}", bounds.len(), bounds[bounds.len() - 1]);
        self.next_stage();
    }
}
