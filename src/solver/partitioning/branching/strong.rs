//! Strong branching in stages (Røpke 2012; Pecin, Pessoa, Poggi and Uchoa 2017): all candidates get a short trial, and
//! ever fewer of them a longer one.
//!
//! Each trial has its own copy of the master, so trials run on any number of threads alike.

use super::candidates::{Candidate, candidates, mix_candidates, user_candidates};
use super::fleet_candidates::{other_types, types_of_customers};
use super::plan::{Plan, Stage};
use super::trial::{ChildTrial, HeadStart, Method, Reading};
use crate::cuts::EdgeCut;
use crate::model::TypedRoute;
use crate::solver::control::Halt;
use crate::solver::node::{BranchingScore, Context, IntegerPoint, weights};
use crate::solver::partitioning::cutting::enforce_capacity;
use crate::solver::partitioning::generation::ColumnGeneration;
use crate::solver::partitioning::master::{Constraint, WeightedRoute, flow_of};
use crate::solver::partitioning::subproblem::{MasterSolution, Subproblem, estimated_gap};
use crate::solver::results::{BranchingTrial, Duals, Phase, SolveError};

/// The duals' box shrinks to this share for the trials, where it stands in for the missing routes.
const TRIAL_RADIUS: f64 = 0.3;
/// A smaller gain counts as this share of the gap, so that the other child still decides the product.
const LEAST_GAIN: f64 = 1e-4;
/// The mix of the fleet goes before the cuts if its two children together gain this share of the gap. It is not
/// tried under a gap of less than that share of the bound.
const MIX_GAIN: f64 = 0.5;
const NARROWEST_MIX_GAP: f64 = 0.005;
/// Flows that have no candidate are far nearer to whole than this.
const WHOLE_TOLERANCE: f64 = 0.01;

pub(crate) enum Choice {
    Children(Branching),
    /// The master's solution, which puts whole flows on the arcs and so leaves nothing to branch on.
    WholeFlow(Vec<WeightedRoute>),
}

pub(crate) struct Branching {
    /// The inequalities of the children, the most promising first.
    pub children: Vec<EdgeCut>,
    pub head_starts: Vec<HeadStart>,
    /// The geometric mean of what they are expected to gain over their parent; zero if there was no trial.
    pub mean_gain: f64,
}

/// A candidate with what its two children gain over their parent.
struct Trial<'a> {
    candidate: Candidate,
    children: [Option<ChildTrial<'a>>; 2],
    gains: [f64; 2],
}

impl Trial<'_> {
    /// The product rule.
    fn score(&self) -> f64 {
        self.gains[0] * self.gains[1]
    }

    fn into_branching(self) -> Branching {
        let Self { candidate, children: trials, gains } = self;
        tracing::info!("branching on {}, for gains of {gains:.2?}", candidate.measure);
        let mut children = candidate.children();
        let head_start =
            |(trial, row): (&Option<ChildTrial>, &EdgeCut)| trial.as_ref()?.head_start(row.clone());
        let head_starts = trials.iter().zip(&children).filter_map(head_start).collect();
        if gains[1] < gains[0] {
            children.reverse();
        }
        Branching { children: children.into(), head_starts, mean_gain: (gains[0] * gains[1]).sqrt() }
    }
}

/// Chooses what to branch on. `radius` is that of the box which the children are to start with.
pub(crate) fn choose<'a>(
    context: &mut Context<'a>,
    subproblem: &mut Subproblem<'a>,
    radius: f64,
    centre_value: Option<f64>,
) -> Result<Choice, Halt> {
    subproblem.drop_needless_cuts(context);
    subproblem.solve_master(context)?;
    context.enter(Phase::Branching);
    let solution = subproblem.master.solution();
    let plan = Plan::new(context, subproblem);
    let count = plan.candidates();
    let candidates = user_candidates(context, &subproblem.master, count)?
        .unwrap_or_else(|| candidates(context.instance, &solution, context.pseudo_costs(), count));
    if candidates.is_empty() {
        return Ok(Choice::WholeFlow(solution));
    }

    Ok(Choice::Children(
        best_trial(context, subproblem, candidates, plan, radius, centre_value, false)?.into_branching(),
    ))
}

/// The children of a branching on the mix of the fleet, if that closes so much of the gap that it should go
/// before the cuts. With fixed costs most of the gap lies in that mix, where cuts on customers do not reach it.
pub(crate) fn choose_mix<'a>(
    context: &mut Context<'a>,
    subproblem: &mut Subproblem<'a>,
    solution: &MasterSolution,
    centre_value: Option<f64>,
) -> Result<Option<Vec<EdgeCut>>, Halt> {
    let gap = estimated_gap(context, solution.objective);
    let has_fixed_costs = context.instance.vehicle_graphs().iter().any(|vehicle| vehicle.fixed_cost() > 0);
    let is_wide = gap > NARROWEST_MIX_GAP * solution.objective;
    if !has_fixed_costs || !is_wide || context.settings.studies_bounds() || subproblem.master.is_artificial()
    {
        return Ok(None);
    }
    let candidates = mix_candidates(context.instance, &solution.routes);
    if candidates.is_empty() {
        return Ok(None);
    }
    subproblem.solve_master(context)?;
    context.enter(Phase::Branching);
    let plan = Plan::for_mix(context);
    let trial = best_trial(context, subproblem, candidates, plan, solution.radius, centre_value, true)?;
    Ok((trial.gains[0] + trial.gains[1] > MIX_GAIN * gap).then(|| trial.into_branching().children))
}

/// With `is_on_mix` the gains are measured with pricing even where there is nothing to choose.
fn best_trial<'a>(
    context: &mut Context<'a>,
    subproblem: &mut Subproblem<'a>,
    candidates: Vec<Candidate>,
    Plan { method, efforts, stages }: Plan,
    radius: f64,
    centre_value: Option<f64>,
    is_on_mix: bool,
) -> Result<Trial<'a>, Halt> {
    subproblem.master.set_radius(radius * TRIAL_RADIUS);
    let untried = |candidate| Trial { candidate, children: [None, None], gains: [0.0; 2] };
    let mut trials: Vec<Trial> = candidates.into_iter().map(untried).collect();
    if let Method::Proximal { .. } = method {
        // Each trial copies the master, and would copy that too.
        subproblem.master.lp.drop_inverse();
        if stages[0].steps == 0 {
            // Without pricing, a child has to start from the very duals whose value it is compared with.
            subproblem.master.move_centre(&Duals::of(&subproblem.master));
        }
    }
    let generation = ColumnGeneration::for_trial(context, &subproblem.master, centre_value, efforts);
    for (stage, Stage { candidates, steps }) in stages.into_iter().enumerate() {
        trials.truncate(candidates);
        if trials.len() > 1 || is_on_mix && steps > 0 {
            rank(context, subproblem, &mut trials, &generation, method, steps)?;
        }
        if stage == 0 && trials.len() > 1 {
            let score = |trial: &Trial| {
                Some(BranchingScore { object: trial.candidate.object()?.clone(), score: trial.score() })
            };
            context.findings.scores.extend(trials.iter().filter_map(score));
        }
    }
    subproblem.master.set_radius(radius);
    Ok(trials.swap_remove(0))
}

/// Takes each of `trials` so many `steps` further, and sorts the best first.
fn rank<'a>(
    context: &mut Context<'a>,
    subproblem: &mut Subproblem<'a>,
    trials: &mut [Trial<'a>],
    generation: &ColumnGeneration<'a>,
    method: Method,
    steps: usize,
) -> Result<(), Halt> {
    let (watch, parent) = (context.watch, subproblem.master.objective());
    let gap = (context.ceiling() as f64 - parent).max(1.0);
    let least_gain = LEAST_GAIN * gap.min(parent.abs() + 1.0);
    let mut children: Vec<_> = Vec::new();
    for trial in trials.iter_mut() {
        let own = trial.children.iter_mut().zip(trial.candidate.children());
        children.extend(own.map(|(child, decision)| (child, decision, Reading::default())));
    }
    context.workers.for_each(true, &mut children, &mut (), |(), _, (kept, decision, reading)| {
        let begin = || ChildTrial::begin(subproblem, generation, decision.clone(), method, watch);
        let mut child = kept.take().map_or_else(begin, Ok)?;
        child.go_on(&subproblem.routes, steps, watch)?;
        *reading = child.read();
        // A trial on the master alone is cheap to repeat, and its many inverses would be large to keep.
        **kept = (steps > 0).then_some(child);
        Ok::<(), Halt>(())
    })?;
    let readings: Vec<Reading> = children.into_iter().map(|(.., reading)| reading).collect();
    for (trial, pair) in trials.iter_mut().zip(readings.chunks(2)) {
        for (gain, reading) in trial.gains.iter_mut().zip(pair) {
            *gain = (reading.value - parent).clamp(least_gain, gap);
            subproblem.master.counts.pivots += reading.pivots;
            subproblem.statistics.tally += reading.tally;
        }
        let work = pair[0].work + pair[1].work;
        subproblem.other_work.push((Phase::Branching, work));
        context.note_trial(|| BranchingTrial {
            children: trial.candidate.children(),
            value: trial.candidate.value,
            is_priced: steps > 0,
            gains: trial.gains,
            work: weights::weighted(Phase::Branching, work),
        });
    }
    trials.sort_by(|a, b| b.score().total_cmp(&a.score()));
    Ok(())
}

/// Routes with cycles can add up to whole arcs, which are then a solution of the same cost. It
/// closes the node, unless it is overloaded or inexact duals leave the bound short of its cost.
pub(crate) fn settle(
    context: &mut Context,
    subproblem: &mut Subproblem,
    solution: &[WeightedRoute],
) -> Result<(), Halt> {
    let (instance, ceiling) = (context.instance, context.ceiling());
    let point = IntegerPoint::of(instance, &flow_of(instance, solution), WHOLE_TOLERANCE);
    let Some(point) = point.filter(|_| !subproblem.master.is_artificial()) else {
        let cause = "a node is neither feasible nor provably infeasible";
        return Err(Halt::Failed(SolveError::Numerical(cause.into())));
    };
    let types = types_of_customers(instance, solution);
    let routes: Vec<_> =
        point.routes().into_iter().map(|route| TypedRoute::new(types[route[0]], route)).collect();
    context.offer(routes.clone());
    if context.ceiling() < ceiling {
        return Ok(());
    }
    let has_enforced = enforce_capacity(context, subproblem, solution);
    if !has_enforced {
        let mut exclusion = point.exclusion();
        exclusion.terms.extend(other_types(instance, &types).map(|arcs| (1, arcs)));
        let exclusion = Constraint::decision(exclusion);
        if context.settings.proof {
            context.findings.steps.exclude(routes, &exclusion.row);
        }
        subproblem.master.add_constraints(vec![exclusion]);
    }
    Ok(())
}
