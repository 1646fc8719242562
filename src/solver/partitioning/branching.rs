//! Strong branching in two phases (Røpke 2012; Pecin, Pessoa, Poggi and Uchoa 2017): many candidates
//! are tried on the master as it stands, and the best few with heuristic column generation.
//!
//! Each trial has its own copy of the master, so trials run on any number of threads alike.

use super::candidates::{Candidate, candidates};
use super::evaluation::Evaluation;
use super::generation::{Generation, Step};
use super::master::{Constraint, TOLERANCE};
use super::separation::flow_of;
use crate::cuts::EdgeCut;
use crate::model::Route;
use crate::pricing::{Effort, Focus, Statistics};
use crate::solver::integer_point::IntegerPoint;
use crate::solver::watch::Halt;
use crate::solver::{Phase, SolveError};

/// The candidates of the first phase: at the root, at least at any depth, and on a list of routes.
const ROOT_TRIALS: usize = 50;
const LEAST_TRIALS: usize = 12;
const LISTED_TRIALS: usize = 14;
/// What each child gets: pivots in the first phase, and steps of column generation in the second.
const TRIAL_PIVOTS: u32 = 50;
const TRIAL_STEPS: usize = 6;
/// The duals' box shrinks to this share for the trials, where it stands in for the missing routes.
const TRIAL_RADIUS: f64 = 0.3;

/// A candidate with what its two children gain over their parent.
struct Trial {
    candidate: Candidate,
    gains: [f64; 2],
}

impl Trial {
    fn score(&self) -> f64 {
        self.gains[0] * self.gains[1]
    }
}

impl Evaluation<'_, '_> {
    /// The children of this node; `None` if it has changed since `objective` and needs another round.
    pub fn branch(&mut self, objective: f64) -> Result<Option<Vec<EdgeCut>>, Halt> {
        let radius = self.master.model.radius;
        self.solve_master()?;
        while !self.master.is_above_ceiling() && self.master.escalate() {
            self.solve_master()?;
        }
        if self.master.objective() > objective + TOLERANCE * (1.0 + objective.abs()) {
            return Ok(None);
        }
        if self.finish_by_mip()? {
            return Ok(None);
        }
        self.search.end_root();
        self.master.drop_cuts(|_, is_slack| is_slack);
        self.solve_master()?;
        self.search.enter(Phase::Branching);
        let (solution, (first_phase, second_phase)) = (self.master.solution(), self.trial_counts());
        let candidates = candidates(self.search.instance, &solution, &self.search.state.history, first_phase);
        if candidates.is_empty() {
            return self.settle_whole_flow(&solution).map(|()| None);
        }
        self.master.model.radius = radius * TRIAL_RADIUS;
        self.master.place_box();
        let mut trials: Vec<Trial> =
            candidates.into_iter().map(|candidate| Trial { candidate, gains: [1.0; 2] }).collect();
        if trials.len() > 1 {
            self.try_out(&mut trials, 0)?;
            for trial in &trials {
                trial
                    .candidate
                    .object()
                    .into_iter()
                    .for_each(|set| self.search.state.history.record(set, trial.score()));
            }
            trials.truncate(second_phase);
        }
        if trials.len() > 1 {
            self.try_out(&mut trials, TRIAL_STEPS)?;
        }
        let Trial { candidate, gains } = trials.swap_remove(0);
        tracing::info!(
            "branching on {} vertices, for gains of {gains:.2?}",
            candidate.object().map_or(2, |set| set.len())
        );
        self.master.model.radius = radius;
        let mut children = candidate.children();
        if gains[1] < gains[0] {
            children.reverse();
        }
        Ok(Some(children.into()))
    }

    /// The candidates of each phase. A choice is worth more where nodes are dear and many follow.
    fn trial_counts(&self) -> (usize, usize) {
        let depth = self.search.depth();
        match self.is_listed() {
            _ if !self.search.settings.strong_branching => (1, 1),
            true => (LISTED_TRIALS, 1),
            false => ((ROOT_TRIALS / (1 + depth / 2)).max(LEAST_TRIALS), if depth < 4 { 4 } else { 2 }),
        }
    }

    /// Estimates the gains of `trials` with up to `steps` of column generation, and sorts the best first.
    fn try_out(&mut self, trials: &mut [Trial], steps: usize) -> Result<(), Halt> {
        let (watch, routes, tally) = (self.search.watch, &*self.routes, self.course.tally);
        let (original, parent) = (&self.master, self.master.objective());
        let mut generation = Generation::new(
            self.search,
            original,
            self.course.centre_value,
            Effort::HeavyHeuristic,
            Focus::default(),
        );
        // Each trial has one more row.
        generation.anchor.0.cuts.push(0);
        let gap = (self.search.ceiling() as f64 - parent).max(1.0);
        let decisions: Vec<EdgeCut> = trials.iter().flat_map(|trial| trial.candidate.children()).collect();
        let results = self.pricer.workers.map(true, decisions.len(), |position| {
            let (mut master, mut tally) = (original.clone(), Statistics { work: 0, ..tally });
            master.work = 0;
            master.add_constraints(vec![Constraint::decision(decisions[position].clone())]);
            master.solve((steps == 0).then_some(TRIAL_PIVOTS), watch)?;
            let mut generation = generation.clone();
            for _ in 0..steps {
                match generation.step(&mut master, routes, &mut tally).map_err(|_| watch.cause())? {
                    Step::Added => master.solve(None, watch)?,
                    Step::Converged => break,
                }
            }
            Ok::<_, Halt>((
                (master.objective() - parent).clamp(1e-4 * gap.min(parent.abs() + 1.0), gap),
                master.work + tally.work,
            ))
        })?;
        self.course.tally.work += results.iter().map(|(_, work)| work).sum::<u64>();
        for (trial, pair) in trials.iter_mut().zip(results.chunks(2)) {
            trial.gains = [pair[0].0, pair[1].0];
        }
        trials.sort_by(|a, b| b.score().total_cmp(&a.score()));
        Ok(())
    }

    /// Routes with cycles can add up to whole arcs, which are then a solution of the same cost. It
    /// closes the node, unless it is overloaded or inexact duals leave the bound short of its cost.
    fn settle_whole_flow(&mut self, solution: &[(f64, Route)]) -> Result<(), Halt> {
        let (instance, ceiling) = (self.search.instance, self.search.ceiling());
        let point = IntegerPoint::of(instance, &flow_of(instance.vertex_count(), solution), 0.01);
        let Some(point) = point.filter(|_| !self.master.is_artificial()) else {
            return Err(Halt::Failed(SolveError::Numerical(
                "a node is neither feasible nor provably infeasible".into(),
            )));
        };
        self.search.offer(point.routes());
        if self.search.ceiling() == ceiling && !self.enforce_capacity(solution) {
            self.master.add_constraints(vec![Constraint::decision(point.exclusion())]);
        }
        Ok(())
    }
}
