//! The search as one node meets it: a read-only view, with the node's own findings laid over it.
//!
//! Nothing here changes the search. Even a checkpoint in the middle of a node applies the findings so
//! far to a copy.

use super::findings::Findings;
use super::flow::CutPool;
use super::incumbent::Improver;
use super::pseudo_costs::PseudoCosts;
use super::state::State;
use super::tree::{Node, Tree};
use super::watch::{Halt, Watch};
use super::{Certificate, Logbook, Observer, Phase, Progress, Settings};
use crate::cuts::CutFamily;
use crate::model::{Cost, Instance, Route, Solution};
use crate::pricing::Pricer;

/// All that a node may read.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub settings: &'a Settings,
    pub watch: &'a Watch,
    pub pricer: &'a Pricer<'a>,
    pub state: &'a State,
    pub tree: &'a Tree,
}

pub(super) struct Context<'a> {
    pub instance: &'a Instance,
    pub settings: &'a Settings,
    pub watch: &'a Watch,
    pub pricer: &'a Pricer<'a>,
    pub findings: Findings,
    state: &'a State,
    tree: &'a Tree,
    observer: &'a mut dyn Observer,
    phase: Phase,
    /// The least bound of the waiting nodes, and their number.
    waiting_bound: f64,
    waiting_nodes: usize,
}

impl<'a> Context<'a> {
    pub fn new(view: View<'a>, observer: &'a mut dyn Observer) -> Self {
        let View { settings, watch, pricer, state, tree } = view;
        let findings = Findings {
            bound: state.memory.position.bound,
            charged_until: state.charged_until,
            ..Findings::default()
        };
        Self {
            instance: pricer.instance,
            settings,
            watch,
            pricer,
            findings,
            state,
            tree,
            observer,
            phase: Phase::Master,
            waiting_bound: tree.bound(),
            waiting_nodes: tree.len(),
        }
    }

    pub fn into_findings(mut self) -> Findings {
        self.enter(self.phase);
        self.findings
    }

    /// Only solutions that cost less than this matter.
    pub fn ceiling(&self) -> Cost {
        self.findings.solution.as_ref().map_or(Cost::MAX, |own| own.cost).min(self.state.ceiling())
    }

    /// Whether a solution below the cutoff is known.
    pub fn has_incumbent(&self) -> bool {
        self.ceiling() < self.state.cutoff
    }

    /// Whether the ceiling comes from a solution or a cutoff, and so says something of the gap.
    pub fn has_ceiling(&self) -> bool {
        self.has_incumbent() || self.settings.cutoff.is_some()
    }

    /// The best solution so far, even if it is above the cutoff.
    pub fn best_solution(&self) -> Option<&Solution> {
        let known = self.state.record.knowledge.best.iter();
        known.chain(&self.findings.solution).min_by_key(|solution| solution.cost)
    }

    /// Keeps `routes` if they are the best solution so far. Tells whether they are a solution at all.
    pub fn offer(&mut self, routes: Vec<Route>) -> bool {
        let Ok(solution) = self.instance.check(routes) else { return false };
        let is_incumbent = solution.cost < self.ceiling();
        if is_incumbent {
            let cost = self.instance.to_file_units(solution.cost);
            tracing::info!("solution {cost} with {} routes", solution.routes.len());
        }
        if self.findings.solution.as_ref().is_none_or(|own| solution.cost < own.cost) {
            self.findings.solution = Some(solution);
        }
        if is_incumbent {
            self.report();
        }
        true
    }

    /// The node's bound, in cost units.
    pub fn bound(&self) -> f64 {
        self.findings.bound
    }

    /// The least bound of this node and all that wait.
    pub fn global_bound(&self) -> f64 {
        self.bound().min(self.waiting_bound)
    }

    /// Records that no solution of the node costs less than `numerator / denominator`.
    pub fn raise_bound(&mut self, numerator: i128, denominator: i64) {
        invariant!(denominator > 0, "a bound has no positive denominator");
        // The whole part is exact in a double, and a fraction can round down to zero but not past one.
        let denominator = i128::from(denominator);
        let whole = numerator.div_euclid(denominator).min(i128::from(self.ceiling())) as f64;
        let fraction = numerator.rem_euclid(denominator) as f64 / denominator as f64;
        let bound = if fraction > 0.0 { (whole + fraction).max(whole.next_up()) } else { whole };
        self.findings.bound = self.findings.bound.max(bound);
    }

    /// Records that the node has no solution below the ceiling.
    pub fn prune(&mut self) {
        self.raise_bound(self.ceiling().into(), 1);
    }

    pub fn is_pruned(&self) -> bool {
        self.bound().ceil() as Cost >= self.ceiling()
    }

    /// Zero at the root.
    pub fn depth(&self) -> usize {
        self.state.memory.position.depth
    }

    /// The root is node 1.
    pub fn node_number(&self) -> u64 {
        self.state.record.summary.nodes
    }

    /// The counted work of the exact search so far.
    pub fn work(&self) -> u64 {
        self.state.memory.work + self.findings.work
    }

    pub fn pseudo_costs(&self) -> &'a PseudoCosts {
        &self.state.memory.pseudo_costs
    }

    /// The node's own copy of the search's pool.
    pub fn cut_pool(&mut self) -> &mut CutPool {
        self.findings.cut_pool.get_or_insert_with(|| self.state.memory.cut_pool.clone())
    }

    pub fn improver(&self) -> Option<&Improver> {
        self.findings.improver.as_ref().or(self.state.memory.improver.as_ref())
    }

    pub fn has_relaxation_bound(&self) -> bool {
        self.findings.root.relaxation_bound.or(self.state.record.summary.relaxation_bound).is_some()
    }

    pub fn ascent_bounds(&self) -> &[f64] {
        self.findings.root.ascent_bounds.as_ref().unwrap_or(&self.state.record.summary.ascent_bounds)
    }

    pub fn certificate(&self) -> Option<&Certificate> {
        self.findings.root.certificate.as_ref().or(self.state.record.certificate.as_ref())
    }

    /// Notes the root's bound. Call it before a MIP finish; only the search's first call counts.
    pub fn end_root(&mut self) {
        let bound = self.in_file_units(self.bound());
        self.findings.root.bound.get_or_insert(bound);
    }

    /// Given if this is the root, and anyone keeps one.
    pub fn root_logbook(&mut self) -> Option<&mut Logbook> {
        if self.depth() == 0 { self.observer.logbook() } else { None }
    }

    pub fn count_cut(&mut self, family: CutFamily) {
        *self.findings.cut_counts.entry(family).or_default() += 1;
    }

    pub fn in_file_units(&self, cost: f64) -> f64 {
        self.instance.bound_in_file_units(cost)
    }

    /// Charges the time from now on to `phase`, and gives the phase that it ends.
    pub fn enter(&mut self, phase: Phase) -> Phase {
        let now = self.watch.seconds();
        *self.findings.phase_seconds.entry(self.phase).or_default() += now - self.findings.charged_until;
        self.findings.charged_until = now;
        std::mem::replace(&mut self.phase, phase)
    }

    /// Reports progress, saves a snapshot if one is due, and stops at a limit. Call it often, at points
    /// where `node` can give the node as it stands.
    pub fn pause(&mut self, node: impl FnOnce() -> Node) -> Result<(), Halt> {
        self.report();
        self.watch.check()?;
        if self.observer.wants_checkpoint() {
            let phase = self.enter(Phase::Checkpoint);
            let mut state = self.state.clone();
            state.apply(self.findings.clone());
            state.summarise(self.instance, self.tree, self.watch.seconds());
            let snapshot = state.into_snapshot(self.tree, &node());
            self.observer.checkpoint(&snapshot);
            self.enter(phase);
        }
        Ok(())
    }

    fn report(&mut self) {
        let ceiling = self.instance.to_file_units(self.ceiling());
        let proven = self.in_file_units(self.global_bound().ceil());
        let summary = &self.state.record.summary;
        let progress = Progress {
            seconds: self.watch.seconds(),
            lower_bound: summary.lower_bound.unwrap_or(0.0).max(proven).min(ceiling),
            objective: self.has_incumbent().then_some(ceiling),
            nodes: summary.nodes,
            open_nodes: self.waiting_nodes,
            phase: self.phase,
        };
        self.observer.progress(&progress);
    }
}
