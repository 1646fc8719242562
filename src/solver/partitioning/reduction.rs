//! Using the gap: fixing arcs, listing the routes that are left, and shrinking that list.

use std::collections::HashSet;

use super::Routes;
use super::duals::Proof;
use super::evaluation::{Evaluation, Relaxed};
use super::master::Master;
use crate::pricing::{Abort, EnumerationLimits, Focus, ReductionRequest, RouteList, cycles_of};
use crate::solver::watch::Halt;
use crate::solver::{Phase, Status};

/// With `certify`, the rounds of exact pricing that the root has on the whole graph. More prove a
/// stronger bound, and take both the solver and `verify` longer.
const CERTIFIED_ROUNDS: u32 = 4;
/// Arcs are fixed again, and a failed enumeration is tried again, at these shares of the gap it had.
const FIXING_RETRY: f64 = 0.85;
const ENUMERATION_RETRY: f64 = 0.8;
/// The paths beyond `min_enumerated` that an enumeration gets for each unit of work: of the search so far,
/// and of one exact pricing.
const PATHS_PER_WORK: (f64, f64) = (0.12, 3.0);

impl Evaluation<'_, '_> {
    /// Drops the routes that cannot be in a solution below the ceiling.
    pub fn reduce(&mut self, relaxed: &Relaxed) -> Result<(), Halt> {
        let settings = self.search.settings;
        let is_certifying =
            settings.certify && self.search.depth() == 0 && self.course.rounds < CERTIFIED_ROUNDS;
        match &relaxed.proof {
            _ if self.search.is_pruned() => {}
            Some(proof) if self.is_listed() => self.shrink_pool(proof),
            Some(proof) if self.search.has_ceiling() && !is_certifying => {
                let gap = self.gap_of(proof);
                let allowance = self.enumeration_allowance(gap);
                if allowance.is_some() || self.course.fixed_at.is_none_or(|last| gap < FIXING_RETRY * last) {
                    self.fix_arcs(proof, allowance)?;
                }
            }
            _ => {}
        }
        if matches!(self.routes, Routes::Listed(pool) if pool.len() == 0) {
            self.search.raise_bound(self.search.ceiling().into(), 1);
        }
        Ok(())
    }

    fn shrink_pool(&mut self, proof: &Proof) {
        let Routes::Listed(pool) = self.routes else { return };
        self.search.enter(Phase::Fixing);
        let most = proof.gap(self.search.ceiling());
        let costs = pool.reduced_costs(
            &proof.duals.prices(self.search.instance, &self.master.model),
            most,
            &self.pricer.workers,
        );
        self.course.tally.work += 3 * pool.work();
        pool.retain(|position, _| costs[position] <= most);
    }

    /// In cost units.
    fn gap_of(&self, proof: &Proof) -> f64 {
        proof.duals.in_cost_units(proof.gap(self.search.ceiling()).units() as f64)
    }

    /// Narrows the routes to those within the gap of `proof`, and lists them if they fit `allowance`.
    pub fn fix_arcs(&mut self, proof: &Proof, allowance: Option<EnumerationLimits>) -> Result<(), Halt> {
        let (settings, most, gap) =
            (self.search.settings, proof.gap(self.search.ceiling()), self.gap_of(proof));
        let keeps_duals = settings.multiple_duals && (settings.enumeration || settings.genroute);
        let Routes::Priced(space) = self.routes else { return Ok(()) };
        if !settings.arc_fixing && !keeps_duals && allowance.is_none() {
            return Ok(());
        }
        self.search.enter(if allowance.is_some() { Phase::Enumeration } else { Phase::Fixing });
        let prices = proof.duals.prices(self.search.instance, &self.master.model);
        let request =
            ReductionRequest { problem: space, prices: &prices, threshold: most, enumeration: allowance };
        let pool = self.pricer.reduce(request, &mut self.course.tally).and_then(|reduction| {
            tracing::debug!(
                "{:8.2} s  gap {gap:.2}: {} arcs left, {allowance:?}",
                self.search.watch.seconds(),
                reduction.graph.arc_count()
            );
            if settings.arc_fixing {
                space.graph = reduction.graph;
            }
            if keeps_duals {
                space.add_earlier_duals(reduction.duals);
            }
            reduction.routes
        });
        self.course.fixed_at = Some(gap);
        match pool {
            Ok(pool) => self.enter_pool(pool),
            // Short of memory, the search goes on without this attempt.
            Err(Abort::Stopped) if self.search.watch.cause() != Halt::Limit(Status::MemoryLimit) => {
                return Err(self.search.watch.cause());
            }
            Err(_) => {
                self.course.enumeration_failed_at =
                    allowance.map(|tried| (gap, tried.paths)).or(self.course.enumeration_failed_at);
                self.master.retain_routes(|route| self.pricer.allows(space, route));
            }
        }
        Ok(())
    }

    /// What an enumeration may take, if one is worth trying. The routes in a gap grow about
    /// exponentially with it, so after a failure the gap must shrink or the allowance grow.
    fn enumeration_allowance(&self, gap: f64) -> Option<EnumerationLimits> {
        let affordable = self.search.state.work as f64 * PATHS_PER_WORK.0
            + self.course.tally.exact_work as f64 * PATHS_PER_WORK.1;
        let parameters = &self.pricer.parameters;
        let paths = (affordable as usize + parameters.min_enumerated).min(parameters.max_enumerated);
        let is_hopeful = |(failed_gap, failed_paths): (f64, usize)| {
            gap < ENUMERATION_RETRY * failed_gap || gap < failed_gap && paths > 3 * failed_paths
        };
        (self.search.settings.enumeration && self.course.enumeration_failed_at.is_none_or(is_hopeful))
            .then_some(EnumerationLimits { paths, routes: paths })
    }

    /// Goes on with `pool`, which has no use for cycles or for limits on the cuts' memories.
    fn enter_pool(&mut self, pool: RouteList) {
        let instance = self.search.instance;
        tracing::info!("{} routes are inside the gap", pool.len());
        (*self.routes, self.focus) = (Routes::Listed(pool), Focus::default());
        self.master.retain_routes(|route| instance.fits(route) && cycles_of(route).next().is_none());
        self.master.drop_cuts(|_, is_slack| is_slack);
        let mut model = self.master.to_model();
        let mut seen = HashSet::new();
        model.constraints.iter_mut().for_each(|constraint| constraint.row.remember_everything());
        let count = model.constraints.len();
        model
            .constraints
            .retain(|constraint| constraint.family.is_none() || seen.insert(constraint.row.clone()));
        model.basis.take_if(|_| model.constraints.len() < count);
        self.master = Master::new(self.pricer, model, self.search.ceiling());
        (self.course.slow_rounds, self.course.new_states, self.course.saturated) = (0, 0, false);
    }
}
