//! Column generation, with the self-adjusting dual smoothing of Pessoa, Sadykov, Uchoa and
//! Vanderbeck (2018).
//!
//! Routes are priced at a point between the master's duals and the best duals so far, and added if
//! the master's own duals want them. Cheap pricing goes first; only exact pricing gives a proof.

use super::Routes;
use super::duals::Proof;
use super::master::Master;
use crate::model::{DEPOT, Route};
use crate::pricing::{
    Abort, CHEAP_EXACT_WORK, Effort, Focus, Price, PricedRoute, Pricer, PricingRequest, RouteList, Statistics,
};
use crate::solver::Duals;
use crate::solver::search::Search;

/// With fewer routes than this, tabu search rests until after the next exact pricing.
const FEWEST_TABU_ROUTES: usize = 10;
/// The weight of the stability centre at first, and at most.
const SMOOTHING: (f64, f64) = (0.5, 0.7);
/// A heuristic has run dry when its best route would move the master by less than this share.
const DRY_SHARE: f64 = 0.001;

/// What a step of column generation came to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Added,
    /// Pricing at the greatest effort allowed finds nothing for the master's duals.
    Converged,
}

#[derive(Clone)]
pub(super) struct Generation<'a> {
    pricer: &'a Pricer<'a>,
    /// The weight of the stability centre; `None` without smoothing.
    smoothing: Option<f64>,
    /// The centre's Lagrangian value, as the effort in use sees it.
    centre_value: f64,
    /// The best duals that the greatest effort has judged, with their value. A lesser effort flatters
    /// the duals that it prices, so the centre goes back to these whenever the greatest has had its say.
    pub anchor: (Duals, f64),
    /// Whether tabu search is worth a try; `None` if it is not used.
    tabu: Option<bool>,
    effort: Effort,
    pub most_effort: Effort,
    /// The most work of one pricing.
    pub most_work: u64,
    pub focus: Focus,
    /// The focus on a list of routes.
    shortlist: Option<RouteList>,
    /// The share by which the master's duals are lowered before pricing. Where that leaves no route,
    /// the bound is within this share of the master, however many vehicles there are (Farley 1990).
    pub discount: f64,
    /// The best proof so far.
    pub proof: Option<Proof>,
}

impl<'a> Generation<'a> {
    /// `centre_value` is that of the master's stability centre, if it is known.
    pub fn new(
        search: &Search<'a>,
        master: &Master,
        centre_value: Option<f64>,
        most_effort: Effort,
        focus: Focus,
    ) -> Self {
        let (settings, centre_value) = (search.settings, centre_value.unwrap_or(f64::MIN));
        Self {
            pricer: search.pricer,
            smoothing: settings.smoothing.then_some(SMOOTHING.0),
            centre_value,
            anchor: (Duals::centre_of(master), centre_value),
            tabu: settings.tabu_pricing.then_some(true),
            effort: if focus.is_ready() { Effort::Focused } else { Effort::LightHeuristic },
            most_effort,
            most_work: u64::MAX,
            focus,
            shortlist: None,
            discount: 0.0,
            proof: None,
        }
    }

    /// Prices the master's last solution, and adds the routes that improve it.
    pub fn step(
        &mut self,
        master: &mut Master,
        routes: &Routes,
        tally: &mut Statistics,
    ) -> Result<Step, Abort> {
        let is_listed = matches!(routes, Routes::Listed(_));
        if self.try_tabu_search(master, routes, tally) {
            return Ok(Step::Added);
        }
        if is_listed {
            self.effort = if self.shortlist.is_some() { Effort::Focused } else { Effort::Exact };
        } else if self.is_exact_cheap(master, routes, tally) {
            self.effort = Effort::Exact;
        }
        let mut smoothing = if is_listed { 0.0 } else { self.smoothing.unwrap_or(0.0) };
        loop {
            let (duals, effort) = (Duals::of(master, 1.0 - self.discount, smoothing), self.effort);
            let began = tally.work;
            let priced = self.price(master, routes, &duals, tally)?;
            let least = PricedRoute::least(&priced);
            if let Some(best) = priced.first().filter(|_| smoothing > 0.0) {
                self.adjust_smoothing(master, &best.route);
            }
            let least_cost = duals.in_cost_units(least.units() as f64);
            self.consider(master, duals, least);
            // The dearer pricing is beside the master, the more of its routes are worth their pivots.
            let plenty = ((tally.work - began) as f64 / (master.lp.work + 200) as f64).sqrt().clamp(1.0, 6.0);
            let added = master.add_improving(
                spread(priced, master.offset()),
                (plenty * most_columns(master) as f64) as usize,
            );
            tracing::trace!(
                "master {:.4}  pivots {}  {effort:?} at smoothing {smoothing:.2}: least {least_cost:.3}, {added} routes",
                master.objective(),
                master.lp.pivots,
            );
            if effort == Effort::Exact {
                self.tabu = self.tabu.map(|_| true);
                self.effort = if self.focus.is_ready() { Effort::Focused } else { Effort::HeavyHeuristic };
            }
            // A heuristic whose best route would hardly move the master has run dry.
            let is_dry = -least_cost * master.lp.activities[DEPOT] < DRY_SHARE * master.objective().abs();
            if added > 0 && !(is_dry && effort < Effort::Focused) {
                return Ok(Step::Added);
            } else if added == 0 && smoothing > 0.0 && (effort >= Effort::Focused || master.is_artificial()) {
                (smoothing, self.effort) = (0.0, effort);
                continue;
            } else if added == 0 && effort < Effort::Exact && !master.is_above_ceiling() && master.escalate()
            {
                return Ok(Step::Added);
            } else if effort >= self.most_effort {
                return Ok(if added == 0 { Step::Converged } else { Step::Added });
            }
            self.raise_effort();
            if added > 0 {
                return Ok(Step::Added);
            }
        }
    }

    /// Whether heuristic pricing would save nothing. The last exact pricing tells that only if it was a
    /// single labeling, and if no artificial has since driven unstabilised duals up to its own cost.
    fn is_exact_cheap(&self, master: &Master, routes: &Routes, tally: &Statistics) -> bool {
        (1..=CHEAP_EXACT_WORK).contains(&tally.exact_work)
            && matches!(routes, Routes::Priced(space) if space.elementary.is_none())
            && (self.smoothing.is_some() || !master.is_artificial())
    }

    fn raise_effort(&mut self) {
        // A greater effort finds cheaper routes, so the centre may be worth less than it seemed.
        (self.effort, self.centre_value) = (
            if self.effort == Effort::LightHeuristic { Effort::HeavyHeuristic } else { Effort::Exact },
            self.anchor.1,
        );
    }

    /// Adds the routes that tabu search finds, and tells whether there were any.
    fn try_tabu_search(&mut self, master: &mut Master, routes: &Routes, tally: &mut Statistics) -> bool {
        let (Some(true), Routes::Priced(space)) = (self.tabu, routes) else { return false };
        let duals = Duals::of(master, 1.0, 0.0);
        let starts: Vec<Route> = master.solution().into_iter().map(|(_, route)| route).collect();
        let found =
            self.pricer.tabu_search(space, &duals.prices(master.instance, &master.model), &starts, tally);
        let added = master.add_improving(spread(found, master.offset()), most_columns(master));
        self.tabu = Some(added >= FEWEST_TABU_ROUTES);
        added > 0
    }

    /// The routes of negative reduced cost that the current effort finds, cheapest first.
    fn price(
        &mut self,
        master: &Master,
        routes: &Routes,
        duals: &Duals,
        tally: &mut Statistics,
    ) -> Result<Vec<PricedRoute>, Abort> {
        let prices = duals.prices(master.instance, &master.model);
        let (workers, count) = (&self.pricer.workers, self.pricer.parameters.routes_from_list);
        match (routes, &self.shortlist) {
            (Routes::Priced(problem), _) => {
                let request = PricingRequest {
                    problem,
                    prices: &prices,
                    effort: self.effort,
                    work_limit: self.most_work,
                };
                self.pricer.price(request, &mut self.focus, tally)
            }
            (_, Some(shortlist)) if self.effort < Effort::Exact => {
                tally.work += shortlist.work();
                Ok(shortlist.cheapest(&prices, count, workers))
            }
            (Routes::Listed(pool), _) => {
                tally.work += pool.work();
                let priced = pool.cheapest_with_shortlist(&prices, count, workers);
                self.shortlist = priced.shortlist;
                Ok(priced.routes)
            }
        }
    }

    /// Moves the centre to `duals`, and keeps their proof, if they are the best so far.
    fn consider(&mut self, master: &mut Master, duals: Duals, least: Price) {
        // The master's number of routes judges duals more fairly than the most that a proof must allow.
        let routes = master.lp.activities[DEPOT].max(1.0);
        let value =
            duals.value(&master.model) as f64 + routes * (duals.vertices[DEPOT] + least.units()) as f64;
        let value = value * master.scale as f64 / duals.scale.max(1) as f64;
        if self.effort >= self.most_effort {
            if value > self.anchor.1 {
                self.anchor = (duals.clone(), value);
            }
            self.centre_value = self.anchor.1;
            self.anchor.0.become_centre(master);
        } else if value > self.centre_value && self.effort < Effort::Focused {
            self.centre_value = value;
            duals.become_centre(master);
        }
        if self.effort == Effort::Exact {
            let proof = Proof::new(duals, least, &master.model);
            if self.proof.as_ref().is_none_or(|best| proof.value() > best.value()) {
                self.proof = Some(proof);
            }
        }
    }

    /// Smooths less if the subgradient at the priced point leads towards the master's duals, else more.
    fn adjust_smoothing(&mut self, master: &Master, best: &[usize]) {
        let Some(smoothing) = self.smoothing else { return };
        let (outer, centre) = (Duals::of(master, 1.0, 0.0), Duals::centre_of(master));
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
            (smoothing + 0.1 * (1.0 - smoothing)).min(SMOOTHING.1)
        });
    }
}

/// The routes that one step adds: more save steps, and make each solve longer.
fn most_columns(master: &Master) -> usize {
    90 + master.offset() / 4
}

/// Orders routes so that good ones over different customers come first: they move the master more
/// than many variants of the best one.
fn spread(priced: Vec<PricedRoute>, vertices: usize) -> Vec<Route> {
    let mut uses = vec![0u32; vertices];
    let mut ranked: Vec<(u32, Route)> = Vec::new();
    for PricedRoute { route, .. } in priced {
        let crowding = route.iter().map(|&customer| uses[customer]).sum::<u32>() / route.len() as u32;
        route.iter().for_each(|&customer| uses[customer] += 1);
        ranked.push((crowding, route));
    }
    ranked.sort_by_key(|(crowding, _)| *crowding);
    ranked.into_iter().map(|(_, route)| route).collect()
}
