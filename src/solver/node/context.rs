//! The search as one node meets it: a read-only copy, with the node's own findings laid over it.
//!
//! Nothing here changes the search. Even a checkpoint in the middle of a node applies the findings so
//! far to a copy.

use std::sync::Arc;

use super::cut_pool::CutPool;
use super::findings::Findings;
use super::incumbent::Improver;
use super::link::{Link, Pulse, Reached, Request};
use super::pseudo_costs::PseudoCosts;
use super::state::State;
use super::weights;
use super::working_state::SavedNode;
use crate::cuts::CutFamily;
use crate::hard_paths::Threshold;
use crate::model::{Cost, Instance, Route, Solution, TypedRoute};
use crate::pricing::FleetPricer;
use crate::solver::control::{Halt, Watch};
use crate::solver::results::{
    BranchingTrial, Certificate, Guidance, Logbook, Phase, RootIteration, Status, gap,
};
use crate::solver::settings::Settings;
use crate::workers::Workers;

/// The work of a short solve. It mostly ends before the methods that only pay in a large tree could help it.
pub(super) const SHORT_SOLVE: Threshold<u64> = Threshold { usual: 2_000_000, shrunk: 0 };

/// What all the nodes of a solve share.
#[derive(Clone, Copy)]
pub(crate) struct Engine<'a> {
    pub instance: &'a Instance,
    pub settings: &'a Settings,
    pub pricer: &'a FleetPricer<'a>,
}

/// All that the search tells a node. The node's result depends on nothing else.
pub(crate) struct NodeInput {
    /// Nodes get these in the order of their dealing.
    pub ticket: u64,
    /// For the log: its number, unless an earlier node is dropped.
    pub expected_number: u64,
    /// In cost units.
    pub bound: f64,
    pub depth: usize,
    /// The search as it stood when the node was dealt.
    pub state: Arc<State>,
    /// Whether anyone keeps what the root writes down.
    pub has_logbook: bool,
    /// Whether anyone keeps the trials of strong branching.
    pub keeps_trials: bool,
    /// The work that it gives the primal heuristic, unless it is a root.
    pub quota: u64,
    pub watch: Watch,
}

pub(crate) struct Context<'a> {
    pub instance: &'a Instance,
    pub settings: &'a Settings,
    pub pricer: &'a FleetPricer<'a>,
    pub workers: &'a Workers<'a>,
    pub watch: &'a Watch,
    pub input: &'a NodeInput,
    pub findings: Findings,
    state: &'a State,
    link: &'a mut dyn Link,
    /// What has been written since the search last got it.
    logbook: Logbook,
    phase: Phase,
    /// The moment up to which the time has been charged to phases.
    charged_until: f64,
}

impl<'a> Context<'a> {
    pub fn new(
        engine: Engine<'a>,
        input: &'a NodeInput,
        workers: &'a Workers<'a>,
        link: &'a mut dyn Link,
    ) -> Self {
        Self {
            instance: engine.instance,
            settings: engine.settings,
            pricer: engine.pricer,
            workers,
            watch: &input.watch,
            input,
            findings: Findings { bound: input.bound, ..Findings::default() },
            state: &input.state,
            link,
            logbook: Logbook::default(),
            phase: Phase::Master,
            charged_until: input.watch.seconds(),
        }
    }

    pub fn engine(&self) -> Engine<'a> {
        Engine { instance: self.instance, settings: self.settings, pricer: self.pricer }
    }

    /// What the search needs to go on from here, if the node is now `node`.
    pub fn reached(&mut self, node: SavedNode) -> Reached {
        self.enter(self.phase);
        let logbook = std::mem::take(&mut self.logbook);
        Reached { node, bound: self.proven_bound(), findings: self.findings.clone(), logbook }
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
    pub fn offer(&mut self, routes: Vec<TypedRoute>) -> bool {
        self.instance.check_typed(routes).map(|solution| self.keep(solution)).is_ok()
    }

    /// The same for routes that are to get the cheapest vehicle types.
    pub fn offer_untyped(&mut self, routes: Vec<Route>) -> bool {
        self.instance.check(routes).map(|solution| self.keep(solution)).is_ok()
    }

    fn keep(&mut self, solution: Solution) {
        let is_incumbent = solution.cost < self.ceiling();
        if is_incumbent {
            let cost = self.instance.to_file_units(solution.cost);
            tracing::info!("solution {cost} with {} routes", solution.routes.len());
        }
        if self.findings.solution.as_ref().is_none_or(|own| solution.cost < own.cost) {
            self.findings.solution = Some(solution);
        }
        if is_incumbent {
            self.report(self.findings.solution.clone());
        }
    }

    /// The node's bound, in cost units.
    pub fn bound(&self) -> f64 {
        self.findings.bound
    }

    /// No solution of the node costs less, unless the cutoff or another part of the tree has it beaten.
    fn proven_bound(&self) -> f64 {
        self.bound().min(self.ceiling() as f64)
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

    /// Whether a proof is kept, and has to note a `bound` in cost units that the node is about to get.
    pub fn needs_to_record(&self, bound: Cost) -> bool {
        self.settings.proof && bound as f64 > self.bound().ceil()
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
        self.input.depth
    }

    /// The plain count of the exact search's work so far, by which it budgets.
    pub fn work(&self) -> u64 {
        self.state.memory.work + self.findings.work
    }

    /// Whether the search has outlasted a short solve.
    pub fn is_long(&self) -> bool {
        self.work() >= SHORT_SOLVE.get()
    }

    /// Counts `work` of branch-and-cut or of a dive, which the results show with the weight of the phase in hand.
    pub fn count_work(&mut self, work: u64) {
        self.findings.work += work;
        self.count_side_work(self.phase, weights::weighted_for_flows(self.phase, work));
    }

    /// Counts `work` of set partitioning, which the results show with the weight of its `phase`.
    pub fn count_work_of(&mut self, phase: Phase, work: u64) {
        self.findings.work += work;
        self.count_side_work(phase, weights::weighted(phase, work));
    }

    /// Counts work that the results show and the limit sees, but by which no budget of the search grows.
    pub fn count_side_work(&mut self, phase: Phase, work: u64) {
        if work > 0 {
            *self.findings.phase_work.entry(phase).or_default() += work;
        }
    }

    /// All the run's counted work, as far as this node knows.
    pub fn all_work(&self) -> u64 {
        self.state.record.summary.work + self.findings.phase_work.values().sum::<u64>()
    }

    /// Notes a step of column generation, which priced a master of this `value` in cost units and made so many `labels`.
    pub fn count_iteration(&mut self, value: f64, labels: u64) {
        self.findings.counts.iterations += 1;
        self.count_side_work(Phase::Pricing, weights::of_iteration(self.instance.vertex_count()));
        let (earlier, own) = (self.state.record.summary.root_counts, self.findings.counts);
        let row = RootIteration {
            iteration: earlier.iterations + own.iterations,
            round: earlier.rounds + own.rounds,
            master: self.in_file_units(value),
            bound: Some(self.in_file_units(self.proven_bound())).filter(|&bound| bound > 0.0),
            labels,
            work: self.all_work(),
        };
        if let Some(logbook) = self.root_logbook() {
            logbook.iterations.push(row);
        }
    }

    /// Keeps a trial of strong branching, with its gains in cost units, if anyone wants it.
    pub fn note_trial(&mut self, trial: impl FnOnce() -> BranchingTrial) {
        if self.input.keeps_trials {
            let trial = trial();
            let gains = trial.gains.map(|gain| self.in_file_units(gain));
            self.findings.trials.push(BranchingTrial { gains, ..trial });
        }
    }

    pub fn pseudo_costs(&self) -> &'a PseudoCosts {
        &self.state.memory.pseudo_costs
    }

    /// The search's. What the node adds to it goes to its findings.
    pub fn cut_pool(&self) -> &'a CutPool {
        &self.state.memory.cut_pool
    }

    pub fn guidance(&self) -> &'a Guidance {
        &self.state.guidance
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
        (self.depth() == 0 && self.input.has_logbook).then_some(&mut self.logbook)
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
        *self.findings.phase_seconds.entry(self.phase).or_default() += now - self.charged_until;
        self.charged_until = now;
        std::mem::replace(&mut self.phase, phase)
    }

    /// Charges `seconds` to `phase`, in place of the time since the last `enter`.
    pub fn charge_instead(&mut self, phase: Phase, seconds: f64) {
        *self.findings.phase_seconds.entry(phase).or_default() += seconds;
        self.charged_until = self.watch.seconds();
    }

    /// Reports progress, hands the node over for a snapshot if one is due, and stops at a limit. Call it
    /// often, at points where `node` can give the node as it stands.
    pub fn pause(&mut self, node: impl FnOnce() -> SavedNode) -> Result<(), Halt> {
        self.report(None);
        self.watch.check()?;
        self.counted_limit().map_or(Ok(()), |status| Err(Halt::Counted(status)))?;
        match self.link.request() {
            Some(Request::Stop) => return Err(Halt::Limit(Status::Interrupted)),
            Some(Request::Checkpoint) => {
                let phase = self.enter(Phase::Checkpoint);
                let reached = self.reached(node());
                self.link.checkpoint(reached);
                self.enter(phase);
            }
            None => {}
        }
        Ok(())
    }

    /// The limit on work or gap that the node has reached. Only a root knows the gap of the whole search.
    fn counted_limit(&self) -> Option<Status> {
        if self.is_pruned() && !self.settings.root_only {
            return None;
        }
        let objective = self.instance.to_file_units(self.ceiling());
        let knows_gap = self.depth() == 0 && self.has_incumbent() && !self.is_pruned();
        let gap = knows_gap.then(|| gap(self.state.bound_with(self.instance, self.bound()), objective));
        self.watch.limits().reached_by(self.all_work(), gap)
    }

    fn report(&mut self, solution: Option<Solution>) {
        let pulse = Pulse { bound: self.proven_bound(), solution, phase: self.phase };
        self.link.report(pulse);
    }
}
