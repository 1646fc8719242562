//! The evaluation of one node: price, reduce, cut, and again, until it is closed or must be branched on.
//!
//! This module has the order of the steps and nothing else. Each step belongs to a part that owns its state.

mod columns;
mod diving;

use super::ascent::{Ascent, AscentRound};
use super::branching::{self, Choice, HeadStart};
use super::cutting::{Cutting, TailingOff, route_relaxation};
use super::generation::Farley;
use super::master::{LagrangianBound, Master};
use super::node::Node;
use super::reduction::{MipFinish, Reduction, WorkMarks};
use super::root::note_first_neighbourhoods;
use super::subproblem::{MasterSolution, Stage, Subproblem};
use crate::cuts::EdgeCut;
use crate::model::TypedRoute;
use crate::pricing::{FleetLabels, History};
use crate::solver::control::Halt;
use crate::solver::node::{Context, SideSlice, Verdict, incumbent};
use crate::solver::plain_bounds;
use crate::solver::results::Phase;
use columns::Accuracy;
use diving::dive;

/// A [`Node`] in work.
struct Evaluation<'a> {
    subproblem: Subproblem<'a>,
    tailing_off: TailingOff,
    centre_value: Option<f64>,
    history: History,
    /// Those behind the bound of the last column generation, until the reduction that follows it.
    labels: FleetLabels<'a>,
    farley: Farley,
    reduction: Reduction,
    mip: MipFinish,
    cutting: Cutting,
    marks: WorkMarks,
    accuracy: Accuracy,
    side_slice: Option<SideSlice>,
    head_starts: Vec<HeadStart>,
    /// The work without a bound up to some moment, and the search's work at that moment.
    earlier_unproven_work: u64,
    unproven_since: u64,
}

impl Node {
    pub fn evaluate(self, context: &mut Context) -> (Self, Result<Verdict, Halt>) {
        context.enter(Phase::Master);
        let mut evaluation = Evaluation::new(self, context);
        let verdict = evaluation.run(context);
        evaluation.subproblem.hand_in_work(context);
        (evaluation.into_node(context), verdict)
    }
}

impl<'a> Evaluation<'a> {
    /// The node loop.
    fn run(&mut self, context: &mut Context<'a>) -> Result<Verdict, Halt> {
        if context.depth() == 0 {
            note_first_neighbourhoods(context);
            self.run_heuristic(context, &[])?;
        }
        if self.subproblem.stage == Stage::Relaxation {
            self.solve_relaxation(context)?;
            if context.settings.ends_with_relaxation() && !context.is_pruned() {
                return Ok(Verdict::RootDone);
            }
        }
        while self.subproblem.stage.is_ascent() {
            self.ascend(context)?;
        }
        while !context.is_pruned() {
            let was_full = self.accuracy == Accuracy::Full;
            let solution = incumbent::beside(context, self.side_slice.clone(), |context| {
                self.generate_columns(context)
            })?;
            self.side_slice = None;
            self.improve_incumbent(context, &solution)?;
            if let Some(children) = self.branch_on_mix(context, &solution)? {
                return Ok(Verdict::Branch(children));
            }
            let has_enumerated = self.reduce(context, &solution)?;
            if has_enumerated || context.is_pruned() {
                continue;
            }
            let has_tightened = self.tighten(context, &solution)?;
            let is_repeated = self.plan_accuracy(context, has_tightened, &solution);
            if has_tightened || is_repeated {
                continue;
            } else if context.settings.root_only {
                return Ok(Verdict::RootDone);
            }
            let has_risen = self.subproblem.expel_artificials(context, &solution)?;
            if has_risen {
                // Another approximation would only come back to the same value.
                self.accuracy = Accuracy::Full;
                continue;
            }
            context.end_root();
            self.cutting.forget_waiting();
            self.mip.try_to_finish(context, &mut self.subproblem)?;
            if context.is_pruned() {
                break;
            }
            match branching::choose(context, &mut self.subproblem, solution.radius, self.centre_value)? {
                Choice::Children(branching) => {
                    self.head_starts = branching.head_starts;
                    self.tailing_off.branching_gain = branching.mean_gain;
                    return Ok(Verdict::Branch(branching.children));
                }
                Choice::WholeFlow(_) if !solution.is_exact() && !was_full => {
                    self.accuracy = Accuracy::Full;
                }
                Choice::WholeFlow(routes) => branching::settle(context, &mut self.subproblem, &routes)?,
            }
        }
        Ok(Verdict::Closed)
    }

    /// Solves the configured relaxation to its end, and records its value. With `grow_relaxation` it is then
    /// solved again for as long as the neighbourhoods grow.
    fn solve_relaxation(&mut self, context: &mut Context<'a>) -> Result<(), Halt> {
        let solution = loop {
            let solution = self.generate_columns(context)?;
            let has_grown =
                route_relaxation::grow_critical_set(context, &mut self.subproblem, &solution.routes);
            if has_grown {
                continue;
            }
            // The count of rounds is saved, so a resumed node does not take grown sets for the first.
            let has_first_sets = self.tailing_off.rounds == 0;
            if has_first_sets && !self.subproblem.master.is_artificial() && solution.is_borne_out() {
                context.findings.root.relaxation_bound = Some(context.in_file_units(solution.objective));
            }
            let goes_on = context.settings.grows_relaxation()
                && route_relaxation::grow_neighbourhoods(context, &mut self.subproblem, &solution.routes);
            if !goes_on {
                break solution;
            }
            self.tailing_off.rounds += 1;
        };
        context.offer(solution.rounded());
        self.next_stage(context);
        self.subproblem
            .master
            .set_fewest_routes(context.instance.envelope().fewest_routes(), context.ceiling());
        Ok(())
    }

    /// Runs H¹ or H², whichever the stage names, and leaves its routes, cuts and duals in the master.
    fn ascend(&mut self, context: &mut Context<'a>) -> Result<(), Halt> {
        let mut ascent = Ascent::default();
        while !context.is_pruned() {
            self.pause(context)?;
            let round = AscentRound::run(context, &mut self.subproblem, &mut self.tailing_off)?;
            if round.is_stalled {
                break;
            } else if let Some(bound) = &round.bound {
                self.accept(context, bound);
                ascent.record(bound, &mut self.tailing_off);
                if Ascent::is_over(&self.tailing_off) {
                    if self.subproblem.stage == Stage::SecondAscent && context.has_ceiling() {
                        self.reduction.fix_arcs(
                            context,
                            &mut self.subproblem,
                            bound,
                            FleetLabels::default(),
                            None,
                        )?;
                    }
                    break;
                }
            }
            round.renew_master(context, &mut self.subproblem, self.tailing_off.rounds);
        }
        ascent.report(context, self.subproblem.stage);
        self.next_stage(context);
        Ok(())
    }

    /// Looks for a better incumbent: in the master's solution, and by a dive and the heuristic if that is due.
    /// At the root the heuristic runs beside the next round, unless it is far behind.
    fn improve_incumbent(&mut self, context: &mut Context, solution: &MasterSolution) -> Result<(), Halt> {
        context.offer(solution.rounded());
        self.subproblem.hand_in_work(context);
        if context.is_pruned() {
            return Ok(());
        }
        if incumbent::is_urgent(context) {
            let guide = self.guide(context);
            self.run_heuristic(context, &guide)?;
        }
        self.side_slice = incumbent::side_slice_due(context, self.marks.round(context))
            .map(|work| SideSlice { work, guide: self.guide(context) });
        Ok(())
    }

    fn guide(&self, context: &mut Context) -> Vec<TypedRoute> {
        if context.settings.local_search { dive(context, &self.subproblem.master) } else { Vec::new() }
    }

    fn run_heuristic(&mut self, context: &mut Context, guide: &[TypedRoute]) -> Result<(), Halt> {
        while let Some(slice) = incumbent::slice_due(context).filter(|_| !context.is_pruned()) {
            incumbent::run_heuristic(context, slice, guide);
            self.pause(context)?;
        }
        Ok(())
    }

    /// Branches on the mix of the fleet if that pays. It is tried once, before the first cuts on routes.
    fn branch_on_mix(
        &mut self,
        context: &mut Context<'a>,
        solution: &MasterSolution,
    ) -> Result<Option<Vec<EdgeCut>>, Halt> {
        // The gap to a neighbour's solution means little until one round has looked for a better one.
        let waits = context.depth() == 0 && context.guidance().is_from_neighbour;
        let is_first = self.subproblem.stage == Stage::Cutting && self.tailing_off.rounds == u32::from(waits);
        if !is_first
            || self.subproblem.level(context) > 0
            || context.is_pruned()
            || self.subproblem.is_enumerated()
        {
            return Ok(None);
        }
        let children = branching::choose_mix(context, &mut self.subproblem, solution, self.centre_value)?;
        if children.is_some() {
            context.end_root();
        }
        Ok(children)
    }

    /// Drops the routes that cannot be in a solution below the ceiling. Tells whether the rest have
    /// just been enumerated.
    fn reduce(&mut self, context: &mut Context<'a>, solution: &MasterSolution) -> Result<bool, Halt> {
        let was_enumerated = self.subproblem.is_enumerated();
        let progress = self.tailing_off.progress_at(context, &self.subproblem, solution.objective);
        let allowance = self.marks.allowance(context, self.subproblem.level(context), progress);
        let labels = std::mem::take(&mut self.labels);
        self.reduction.reduce(
            context,
            &mut self.subproblem,
            solution,
            labels,
            self.tailing_off.rounds,
            allowance,
        )?;
        self.subproblem.hand_in_work(context);
        self.marks.begin_round(context, solution.bound.is_some() && allowance.to_improve > 0.0);
        let has_enumerated = self.subproblem.is_enumerated() && !was_enumerated;
        if has_enumerated {
            self.tailing_off.start_afresh();
            self.cutting.start_afresh();
        }
        Ok(has_enumerated)
    }

    /// Cuts `solution` off if that is still worth doing. Tells whether the node needs another round.
    fn tighten(&mut self, context: &mut Context, solution: &MasterSolution) -> Result<bool, Halt> {
        context.enter(Phase::Separation);
        let has_repaired = route_relaxation::repair(context, &mut self.subproblem, &solution.routes);
        if has_repaired {
            return Ok(true);
        }
        self.tailing_off.record(context, &self.subproblem, solution.objective);
        let mut has_tightened = false;
        if !self.tailing_off.is_over(context, &self.subproblem) {
            has_tightened |=
                route_relaxation::grow_neighbourhoods(context, &mut self.subproblem, &solution.routes);
            has_tightened |=
                self.cutting.separate(context, &mut self.subproblem, solution, self.tailing_off.rounds)?;
        }
        if !has_tightened && route_relaxation::may_put_off_load(context, &solution.routes) {
            has_tightened =
                route_relaxation::enforce_capacity(context, &mut self.subproblem, &solution.routes);
        }
        self.tailing_off.rounds += 1;
        // With the cuts of a neighbour, one round of heuristic pricing is enough.
        if (!has_tightened || context.guidance().is_from_neighbour)
            && self.subproblem.stage == Stage::Heuristic
        {
            self.next_stage(context);
            return Ok(true);
        }
        Ok(has_tightened)
    }

    fn accept(&self, context: &mut Context, bound: &LagrangianBound) {
        self.subproblem.record_bound(context, bound);
        bound.raise(context);
        if !self.reduction.has_fixed_arcs() {
            self.subproblem.certify(context, bound);
        }
    }

    fn next_stage(&mut self, context: &Context) {
        self.subproblem.next_stage(context);
        self.tailing_off = TailingOff::default();
        self.centre_value = None;
    }

    fn new(node: Node, context: &Context<'a>) -> Self {
        let Node {
            model,
            routes,
            stage,
            statistics,
            tailing_off,
            centre_value,
            reduction,
            mip,
            cutting,
            unproven_work,
            ..
        } = node;
        // The relaxation is solved to its end, whatever solutions are known.
        let ceiling = match stage {
            Stage::Relaxation => plain_bounds::upper(context.instance) + 1,
            _ => context.ceiling(),
        };
        let master = Master::new(context.instance, context.workers, &context.settings.tuning, model, ceiling);
        let subproblem = Subproblem { master, routes, stage, statistics, other_work: Vec::new() };
        Self {
            subproblem,
            tailing_off,
            centre_value,
            history: History::default(),
            labels: FleetLabels::default(),
            farley: Farley::default(),
            reduction,
            mip,
            cutting,
            accuracy: Accuracy::Approximate,
            side_slice: None,
            head_starts: Vec::new(),
            earlier_unproven_work: unproven_work,
            unproven_since: context.work(),
            marks: WorkMarks::new(context),
        }
    }

    fn pause(&mut self, context: &mut Context) -> Result<(), Halt> {
        self.subproblem.hand_in_work(context);
        let unproven_work = self.unproven_work(context);
        context.pause(|| {
            Node {
                model: self.subproblem.master.to_model(),
                routes: self.subproblem.routes.clone(),
                stage: self.subproblem.stage,
                statistics: self.subproblem.statistics,
                tailing_off: self.tailing_off,
                centre_value: self.centre_value,
                reduction: self.reduction,
                mip: self.mip,
                cutting: self.cutting.clone(),
                head_starts: Vec::new(),
                unproven_work,
            }
            .save()
        })
    }

    fn into_node(self, context: &Context) -> Node {
        let unproven_work = self.unproven_work(context);
        let Self { subproblem, tailing_off, centre_value, reduction, mip, cutting, head_starts, .. } = self;
        let Subproblem { master, routes, stage, statistics, .. } = subproblem;
        let model = master.to_model();
        Node {
            model,
            routes,
            stage,
            statistics,
            tailing_off,
            centre_value,
            reduction,
            mip,
            cutting,
            head_starts,
            unproven_work,
        }
    }
}
