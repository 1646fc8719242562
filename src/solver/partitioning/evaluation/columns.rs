//! The column generation of one round, and how accurate it has to be.

use super::Evaluation;
use crate::pricing::FleetLabels;
use crate::solver::control::Halt;
use crate::solver::node::{Context, incumbent};
use crate::solver::partitioning::generation::{
    ColumnGeneration, Goal, Iteration, Need, Proposed, suits_approximation,
};
use crate::solver::partitioning::subproblem::{MasterSolution, Stage};
use crate::solver::results::Duals;

/// An exact pricing waits until the work since the last bound is this many times its own: before a branching, and between
/// two rounds of cuts. A bound takes two or three of them.
const WAIT_BEFORE_BRANCHING: u64 = 2;
const WAIT_BETWEEN_CUTS: u64 = 12;

/// What the next column generation may leave undone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Accuracy {
    /// It may approximate the master, and go without a bound.
    Approximate,
    /// An approximation has fallen short at this node, so it may only go without a bound.
    Basic,
    /// Nothing, since the node would end on a round that did.
    Full,
}

impl<'a> Evaluation<'a> {
    /// Column generation, on an approximate master first if that suits the node.
    pub(super) fn generate_columns(&mut self, context: &mut Context<'a>) -> Result<MasterSolution, Halt> {
        let history = std::mem::take(&mut self.history);
        self.labels = FleetLabels::default();
        let mut generation = ColumnGeneration::new(context, &self.subproblem, self.centre_value, history);
        let is_first = self.centre_value.is_none();
        let mut approximate_value = None;
        if self.accuracy == Accuracy::Approximate && suits_approximation(context, &self.subproblem, is_first)
        {
            approximate_value = self.approximate(context, &mut generation)?;
        }
        if approximate_value.is_none() {
            self.converge(context, &mut generation)?;
        }
        let mut converged = generation.finish(context, &mut self.subproblem);
        converged.solution.is_approximate = approximate_value.is_some();
        converged.solution.objective = approximate_value.unwrap_or(converged.solution.objective);
        if converged.solution.bound.is_some() && self.subproblem.stage == Stage::Cutting {
            self.farley.retire();
        }
        if converged.solution.bound.is_some() {
            (self.earlier_unproven_work, self.unproven_since) = (0, context.work());
            self.cutting.confirm(self.subproblem.statistics.exact_work);
        }
        context.findings.counts.rounds += 1;
        self.history = converged.history;
        self.labels = converged.labels;
        self.centre_value = Some(converged.centre_value);
        self.log(context, converged.solution.objective, converged.steps);
        self.subproblem.pass_on(context);
        Ok(converged.solution)
    }

    /// Converges on an approximate master, and gives its value unless the simplex method has to go on.
    fn approximate(
        &mut self,
        context: &mut Context<'a>,
        generation: &mut ColumnGeneration<'a>,
    ) -> Result<Option<f64>, Halt> {
        let first_centre = Duals::centre_of(&self.subproblem.master);
        self.subproblem.restore_best_routes(context);
        self.subproblem.master.begin_approximating(context);
        let converged = self.converge(context, generation);
        let master = &mut self.subproblem.master;
        let value = master.objective();
        let has_arrived = master.approximation.is_some() && !master.is_beyond_approximation(context);
        converged?;
        if context.is_pruned() {
            master.end_approximating(context);
            return Ok(Some(value));
        } else if master.has_diverged(context) {
            master.move_centre(&first_centre);
            generation.restart(context, &self.subproblem);
        } else if has_arrived {
            generation.return_to_trusted(master);
            let is_borne_out = self.subproblem.cross_over(context)?;
            if is_borne_out {
                return Ok(Some(value));
            }
        }
        self.subproblem.master.end_approximating(context);
        if self.subproblem.stage == Stage::Cutting {
            self.accuracy = Accuracy::Basic;
        }
        Ok(None)
    }

    /// The loop of column generation. It ends once the master's value is as well known as the stage needs.
    fn converge(
        &mut self,
        context: &mut Context<'a>,
        generation: &mut ColumnGeneration<'a>,
    ) -> Result<(), Halt> {
        loop {
            self.pause(context)?;
            // A side slice has the heuristic meanwhile.
            if incumbent::is_overdue(context) && self.side_slice.is_none() {
                self.run_heuristic(context, &[])?;
            }
            self.subproblem.solve_master(context)?;
            let goal = Goal::new(context, &self.subproblem, self.need(context), generation.exact_pricings());
            if generation.has_reached(goal)
                || self.subproblem.master.is_beyond_approximation(context)
                || context.is_pruned() && self.subproblem.stage != Stage::Relaxation
            {
                return Ok(());
            }
            if let Some(bound) = self.farley.attempt(context, &mut self.subproblem) {
                self.accept(context, &bound);
            }
            let work_limit = self.cutting.pricing_work_limit(context, &self.subproblem);
            let (value, labels) = (self.subproblem.master.objective(), context.findings.counts.labels);
            let proposed = Proposed::ask(context, &self.subproblem)?;
            let step = generation.step(context, &mut self.subproblem, goal, work_limit, proposed);
            if let Some(bound) = generation.new_bound() {
                self.accept(context, bound);
            }
            self.subproblem.hand_in_work(context);
            context.count_iteration(value, context.findings.counts.labels - labels);
            match step {
                Ok(Iteration::Improving) => {}
                Ok(Iteration::Converged)
                    if generation.needs_dearer_artificials(context, &self.subproblem) =>
                {
                    self.subproblem.master.escalate();
                }
                Ok(Iteration::Converged) => return Ok(()),
                Err(abort) => {
                    self.subproblem.master.end_approximating(context);
                    self.cutting.roll_back(context, &mut self.subproblem, abort)?;
                    // The work lost says nothing of what a round costs.
                    self.marks.begin_round(context, false);
                    generation.restart(context, &self.subproblem);
                }
            }
        }
    }

    /// Sets the accuracy of the next round. Tells whether the last has to be repeated in full, as the end of a study of
    /// the root does.
    pub(super) fn plan_accuracy(
        &mut self,
        context: &Context,
        has_tightened: bool,
        solution: &MasterSolution,
    ) -> bool {
        self.accuracy = match self.accuracy {
            Accuracy::Full => Accuracy::Basic,
            _ if context.settings.root_only && !solution.is_exact() && !has_tightened => Accuracy::Full,
            accuracy => accuracy,
        };
        self.accuracy == Accuracy::Full
    }

    /// What the round in hand has a use for. Cuts and branching need only the master's solution, so a dear exact pricing
    /// waits until it is cheap beside the work since the last, or a reduction is due.
    fn need(&self, context: &Context) -> Need {
        let (subproblem, objective) = (&self.subproblem, self.subproblem.master.objective());
        if self.accuracy == Accuracy::Full || context.settings.studies_bounds() || subproblem.is_enumerated()
        {
            return Need::Bound;
        }
        let progress = self.tailing_off.progress_at(context, subproblem, objective);
        let is_last = progress.is_last;
        let wait = match is_last {
            _ if !subproblem.has_dear_bounds() => 0,
            true if context.depth() == 0 => 0,
            true => WAIT_BEFORE_BRANCHING,
            false => WAIT_BETWEEN_CUTS,
        };
        let is_affordable = self.unproven_work(context) >= wait * subproblem.statistics.exact_work;
        let may_fix = is_affordable || is_last || !self.reduction.has_fixed_arcs();
        let allowance = self.marks.allowance(context, subproblem.level(context), progress);
        if self.reduction.is_due(context, subproblem, objective, may_fix, allowance)
            || is_affordable && (is_last || allowance.to_improve > 0.0)
        {
            Need::Bound
        } else if is_affordable {
            Need::SettledSolution
        } else {
            Need::Solution
        }
    }

    /// The work at this node and its ancestors since exact pricing last gave a bound.
    pub(super) fn unproven_work(&self, context: &Context) -> u64 {
        self.earlier_unproven_work + context.work() - self.unproven_since
    }

    fn log(&self, context: &Context, objective: f64, steps: u32) {
        tracing::info!(
            "{:8.2} s  node {}  depth {}  round {}  iterations {steps}  master {:.3}  bound {:.3}  {}",
            context.watch.seconds(),
            context.input.expected_number,
            context.depth(),
            self.tailing_off.rounds,
            context.in_file_units(objective),
            context.in_file_units(context.bound()),
            self.subproblem.describe()
        );
    }
}
