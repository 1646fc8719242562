//! Using the gap: fixing arcs, listing the routes that are left, and shrinking that list.

use std::collections::HashSet;

use super::Routes;
use super::duals::Proof;
use super::evaluation::{Evaluation, Relaxed};
use super::master::{Constraint, Master};
use crate::cuts::{Memory, Row};
use crate::pricing::{Abort, Allowance, Focus, Pool, cycles_of};
use crate::solver::watch::Halt;
use crate::solver::{Phase, Status};
use crate::tune::tune;

/// With `certify`, the rounds of exact pricing that the root has on the whole graph. More prove a
/// stronger bound, and take both the solver and `verify` longer.
const CERTIFIED_ROUNDS: u32 = 4;

impl Evaluation<'_, '_> {
    /// Drops the routes that cannot be in a solution below the ceiling.
    pub fn reduce(&mut self, relaxed: &Relaxed) -> Result<(), Halt> {
        let settings = self.search.settings;
        let is_certifying =
            settings.certify && self.search.depth() == 0 && self.course.rounds < CERTIFIED_ROUNDS;
        match &relaxed.proof {
            Some(proof) if self.is_listed() => self.shrink_pool(proof),
            Some(proof)
                if self.search.has_ceiling()
                    && !is_certifying
                    && (settings.arc_fixing || settings.enumeration) =>
            {
                self.fix_and_enumerate(proof)?;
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

    fn fix_and_enumerate(&mut self, proof: &Proof) -> Result<(), Halt> {
        let most = proof.gap(self.search.ceiling());
        let gap = most as f64 / self.master.scale as f64;
        let allowance = self.enumeration_allowance(gap);
        let is_due = self.course.fixed_at.is_none_or(|last| gap < tune("REFIX", 0.85) * last);
        let Routes::Priced(space) = self.routes else { return Ok(()) };
        if !is_due && allowance.is_none() {
            return Ok(());
        }
        self.search.enter(if allowance.is_some() { Phase::Enumeration } else { Phase::Fixing });
        let prices = proof.duals.prices(self.search.instance, &self.master.model);
        let mut reduced = space.clone();
        let pool = self.pricer.reduce((&mut reduced, &prices), most, allowance, &mut self.course.tally);
        tracing::debug!(
            "{:8.2} s  gap {gap:.2}: {} arcs left, {allowance:?}",
            self.search.watch.seconds(),
            reduced.graph.arc_count()
        );
        if self.search.settings.arc_fixing {
            *space = reduced;
        }
        self.course.fixed_at = Some(gap);
        match pool {
            Ok(Some(pool)) => self.enter_pool(pool),
            // Short of memory, the search goes on without this attempt.
            Err(Abort::Stopped) if self.search.watch.cause() != Halt::Limit(Status::MemoryLimit) => {
                return Err(self.search.watch.cause());
            }
            _ => {
                self.course.enumeration_failed_at =
                    allowance.map(|tried| (gap, tried.paths)).or(self.course.enumeration_failed_at);
                self.master.retain_routes(|route| self.pricer.allows(space, route));
            }
        }
        Ok(())
    }

    /// What an enumeration may take, if one is worth trying. The routes in a gap grow about
    /// exponentially with it, so after a failure the gap must shrink or the allowance grow.
    fn enumeration_allowance(&self, gap: f64) -> Option<Allowance> {
        let affordable = self.search.state.work as f64 * tune("E_SHARE", 0.05)
            + self.course.tally.exact_work as f64 * tune("E_X", 3.);
        let paths = (affordable as usize + tune("E_MIN", 60_000.) as usize).min(tune("E_MAX", 4e6) as usize);
        let is_hopeful = |(failed_gap, failed_paths): (f64, usize)| {
            gap < tune("E_RETRY", 0.75) * failed_gap || gap < failed_gap && paths > 3 * failed_paths
        };
        (self.search.settings.enumeration && self.course.enumeration_failed_at.is_none_or(is_hopeful))
            .then_some(Allowance { paths, routes: paths / 2 })
    }

    /// Goes on with `pool`, which has no use for cycles or for limits on the cuts' memories.
    fn enter_pool(&mut self, pool: Pool) {
        let instance = self.search.instance;
        tracing::info!("{} routes are inside the gap", pool.len());
        (*self.routes, self.focus) = (Routes::Listed(pool), Focus::default());
        self.master.retain_routes(|route| instance.fits(route) && cycles_of(route).next().is_none());
        self.master.drop_cuts(|_, is_slack| is_slack);
        let mut model = self.master.to_model();
        let mut seen = HashSet::new();
        for Constraint { row, .. } in &mut model.constraints {
            if let Row::Rank1(cut) = row {
                cut.memory = Memory::Full;
            }
        }
        let count = model.constraints.len();
        model
            .constraints
            .retain(|constraint| constraint.family.is_none() || seen.insert(constraint.row.clone()));
        model.basis.take_if(|_| model.constraints.len() < count);
        self.master = Master::new(instance, model, self.search.ceiling());
        (self.course.slow_rounds, self.course.new_states, self.course.saturated) = (0, 0, false);
    }
}
