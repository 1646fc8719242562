//! What every part of a node's evaluation works on: its master, and the routes that may still enter it.

mod recording;
mod routes;
mod stage;

use super::master::{Constraint, LagrangianBound, Master, TOLERANCE, WeightedRoute, approximates_rounds};
use crate::cuts::{Cut, Row};
use crate::frozen::Hints;
use crate::model::TypedRoute;
use crate::pricing::{CycleRule, Elementary, Statistics};
use crate::solver::control::Halt;
use crate::solver::node::Context;
use crate::solver::results::{Certificate, Duals, Phase};

pub(crate) use routes::{Routes, edit_neighbourhoods};
pub(crate) use stage::Stage;

/// The gap is taken to be at most this share of the bound, as it is before a good solution is known.
const WIDEST_GAP: f64 = 0.05;

/// A solution of the master that column generation has converged on.
pub(super) struct MasterSolution {
    pub objective: f64,
    pub routes: Vec<WeightedRoute>,
    /// Those of the vertices, in cost units.
    pub duals: Vec<f64>,
    /// Whether its routes come from a crossover, with no pricing after it.
    pub is_approximate: bool,
    /// Given if exact pricing has had the last word.
    pub bound: Option<LagrangianBound>,
    /// Of the box in which its duals were left.
    pub radius: f64,
}

impl MasterSolution {
    /// Whether exact pricing has upheld this very solution.
    pub fn is_exact(&self) -> bool {
        self.bound.is_some() && !self.is_approximate
    }

    /// The routes that it takes more than half of: a solution of the instance, if it is integer.
    pub fn rounded(&self) -> Vec<TypedRoute> {
        self.routes.iter().filter(|column| column.value > 0.5).map(|column| column.route.clone()).collect()
    }

    /// Whether its bound is as good as its value. With duals of extreme size, column generation may end short of that.
    pub fn is_borne_out(&self) -> bool {
        let least = (1.0 - TOLERANCE) * self.objective - 1.0;
        self.bound.as_ref().is_some_and(|bound| bound.value() >= least)
    }
}

/// The distance from `objective` to the ceiling, or a guess at the gap where that is too far to mean much.
pub(super) fn estimated_gap(context: &Context, objective: f64) -> f64 {
    (context.ceiling() as f64 - objective).min(WIDEST_GAP * objective.abs() + 1.0)
}

pub(super) struct Subproblem<'a> {
    pub master: Master<'a>,
    pub routes: Routes,
    pub stage: Stage,
    pub statistics: Statistics,
    /// The work since the last handing in that is neither the master's nor pricing's.
    pub other_work: Vec<(Phase, u64)>,
}

impl Subproblem<'_> {
    pub fn is_enumerated(&self) -> bool {
        self.routes.is_enumerated()
    }

    /// Whether a close bound costs more than it gains. With windows it seldom does, since each fixes many arcs.
    pub fn has_dear_bounds(&self) -> bool {
        !self.is_enumerated()
            && !self.master.instance.envelope().is_timed()
            && self.statistics.is_dear(self.routes.problems().len() * self.master.instance.vertex_count())
    }

    /// Whether rounds therefore go without one.
    pub fn puts_off_bounds(&self, context: &Context) -> bool {
        self.has_dear_bounds() && !context.settings.studies_bounds()
    }

    /// Its depth, but for the branchings on the mix of the fleet. Few nodes outlive those, and each is as much
    /// worth its cuts and enumerations as a root.
    pub fn level(&self, context: &Context) -> usize {
        let is_on_mix = |own: &&Constraint| {
            own.is_decision() && matches!(&own.row, Row::Edge(row) if row.counts_routes())
        };
        context.depth().saturating_sub(self.master.model.constraints.iter().filter(is_on_mix).count())
    }

    pub fn solve_master(&mut self, context: &mut Context) -> Result<(), Halt> {
        context.enter(Phase::Master);
        self.master.solve(None, context.watch)
    }

    pub fn add_cuts(&mut self, context: &mut Context, cuts: Vec<Cut>) {
        context.findings.counts.cut_rounds += u64::from(!cuts.is_empty());
        cuts.iter().for_each(|cut| context.count_cut(cut.family));
        self.master.add_constraints(cuts.into_iter().map(Constraint::from).collect());
    }

    /// Takes out the slack cuts. An approximation's duals may rest on some robust ones, which then stay.
    pub fn drop_needless_cuts(&mut self, context: &Context) {
        if approximates_rounds(context) && !self.is_enumerated() {
            self.master.drop_idle_cuts();
        } else {
            self.master.drop_slack_cuts();
        }
    }

    /// Moves on to the next stage, with the routes that it takes.
    pub fn next_stage(&mut self, context: &Context) {
        self.stage = self.stage.next(context.settings);
        let elementary = self.stage.elementary(context.settings);
        let problems = self.routes.problems_mut();
        if problems.iter().any(|problem| problem.elementary != elementary) {
            problems.iter_mut().for_each(|problem| problem.elementary = elementary);
            self.drop_lost_routes(context);
        }
    }

    /// Rids the master of the routes that the pricing problems no longer have.
    pub fn drop_lost_routes(&mut self, context: &Context) {
        if let Routes::Priced(problems) = &self.routes {
            self.master.retain_routes(|route| context.pricer.allows(problems, route));
        }
    }

    /// Moves the work counted here to the node's findings.
    pub fn hand_in_work(&mut self, context: &mut Context) {
        context.count_work_of(Phase::Master, std::mem::take(&mut self.master.work));
        context.count_work_of(Phase::Pricing, std::mem::take(&mut self.statistics.work));
        self.other_work.drain(..).for_each(|(phase, work)| context.count_work_of(phase, work));
        let (counts, tally) = (&mut context.findings.counts, std::mem::take(&mut self.statistics.tally));
        *counts += std::mem::take(&mut self.master.counts);
        counts.exact_pricings += tally.exact_pricings;
        counts.labels += tally.labels();
        counts.dominated_labels += tally.dominated_labels;
    }

    /// Keeps `bound` for `verify` if it is the best so far and holds for the whole instance. The caller
    /// knows that no arc has been fixed.
    pub fn certify(&self, context: &mut Context, bound: &LagrangianBound) {
        let [problem, ..] = self.routes.problems() else { return };
        let constraints = &self.master.model.constraints;
        let stands_alone = bound.duals.scale > 0
            && problem.elementary != Some(Elementary::Genroute)
            && !context.pricer.vehicles().any(|vehicle| vehicle.is_ordered)
            && !constraints.iter().any(Constraint::is_decision);
        if !stands_alone || context.certificate().is_some_and(|best| bound.value() <= best.bound) {
            return;
        }
        let binding = constraints.iter().zip(&bound.duals.cuts).filter(|(_, dual)| **dual > 0);
        let (cuts, duals) = binding.filter_map(|(row, &dual)| Some((row.cut()?, dual))).unzip();
        let Some(Hints { ng_sets, ignores_load }) = self.hints(context) else { return };
        context.findings.root.certificate = Some(Certificate {
            bound: bound.value(),
            duals: Duals { cuts: duals, ..bound.duals.clone() },
            cuts,
            neighbourhoods: ng_sets.into_iter().map(Into::into).collect(),
            ignores_capacity: ignores_load,
        });
    }

    /// Leaves the root's routes, cuts and duals for later runs. A list's cuts would not suit labeling.
    pub fn pass_on(&self, context: &mut Context) {
        if let Some(logbook) = context.root_logbook() {
            logbook.root = Some(self.master.written_down());
            if let Some(CycleRule::Ng(neighbourhoods)) =
                self.routes.problems().first().map(|first| &first.cycles)
            {
                logbook.neighbourhoods = neighbourhoods.sets().to_vec();
            }
        }
        if context.depth() == 0 && !self.is_enumerated() {
            let (model, root) = (&self.master.model, &mut context.findings.root);
            root.routes = Some(model.columns.iter().map(|column| column.route.clone()).collect());
            root.cuts = Some(model.constraints.iter().filter_map(Constraint::cut).collect());
            root.duals = Some(Duals::centre_of(&self.master));
        }
    }

    /// Its size, for the log.
    pub fn describe(&self) -> String {
        let model = &self.master.model;
        let routes = match &self.routes {
            Routes::Priced(problems) => {
                let arcs: usize = problems.iter().map(|problem| problem.graph.arc_count()).sum();
                format!("arcs {arcs}  labels {}", self.statistics.exact_labels)
            }
            Routes::Enumerated(list) => format!("routes {}", list.len()),
        };
        format!("columns {}  cuts {}  {routes}", model.columns.len(), model.constraints.len())
    }

    /// Drives the artificials out of the master before it is branched on. Tells whether that raised its
    /// value above that of `last`, so that its duals are worth pricing again.
    pub fn expel_artificials(&mut self, context: &mut Context, last: &MasterSolution) -> Result<bool, Halt> {
        self.solve_master(context)?;
        // A basic solution is a little above an approximate value anyway.
        if last.is_approximate && !self.master.is_artificial() {
            return Ok(false);
        }
        while self.master.can_escalate() && !self.master.is_above_ceiling() {
            self.master.escalate();
            self.solve_master(context)?;
        }
        Ok(self.master.objective() > last.objective + TOLERANCE * (1.0 + last.objective.abs()))
    }
}
