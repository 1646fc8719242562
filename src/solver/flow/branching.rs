//! Strong branching on cutsets: a set of customers is entered at most k or at least k + 1 times.
//!
//! An edge is the set of its two ends, and the number of routes is the inflow of all customers.

use super::TOLERANCE;
use super::constraint::Constraint;
use super::program::Program;
use crate::cuts::{ArcFlow, ArcSet, EdgeCut, branch_alike, fractional_cutsets};
use crate::lp::Simplex;
use crate::model::VertexSet;
use crate::solver::control::Halt;
use crate::solver::node::{BranchingScore, Context};
use crate::solver::results::BranchingTrial;

/// Candidates tried at the root, and at least at any depth: more give smaller trees and dearer nodes.
const ROOT_TRIALS: usize = 24;
const MIN_TRIALS: usize = 6;
/// The search for one candidate takes a unit of work for so many pairs of vertices.
const PAIRS_PER_WORK: usize = 50;
/// Pivots spent on each child of a candidate.
const TRIAL_PIVOTS: u32 = 60;
/// A gain below this share of the LP's unit counts as this, so that the other child still decides.
const MIN_GAIN: f64 = 1e-3;
/// How far from one half the fraction of an inflow may be: for a set that has done well before, and for
/// the number of routes, which is worth a try at almost any fraction.
const KNOWN_IMBALANCE: f64 = 0.3;
const FLEET_IMBALANCE: f64 = 0.45;

#[derive(Clone)]
struct Candidate {
    set: VertexSet,
    inflow: f64,
}

impl Candidate {
    fn imbalance(&self) -> f64 {
        (self.inflow.fract() - 0.5).abs()
    }

    /// Fewer entries, then more.
    fn children(&self) -> [EdgeCut; 2] {
        let fewer = self.inflow.floor() as i64;
        let at_most = EdgeCut {
            terms: vec![(1, ArcSet::Inside(self.set.clone()))],
            at_least: self.set.len() as i64 - fewer,
        };
        [at_most, EdgeCut::entered(self.set.clone(), fewer + 1)]
    }
}

/// The two children of a node whose point `flow` is fractional and has the LP value `value`. The
/// program is of no further use.
pub(super) fn choose(
    program: &mut Program,
    context: &mut Context,
    flow: &ArcFlow,
    value: f64,
) -> Result<Vec<EdgeCut>, Halt> {
    let trials = match context.settings.strong_branching {
        true => (ROOT_TRIALS / (1 + context.depth() / 2)).max(MIN_TRIALS),
        false => 1,
    };
    let candidates = candidates(context, flow, trials);
    context.count_work((trials * context.instance.vertex_count().pow(2) / PAIRS_PER_WORK) as u64);
    if let [only] = candidates.as_slice() {
        return Ok(only.children().into());
    }
    let first = program.lines.len();
    program.add_constraints(
        candidates.iter().map(|candidate| Constraint::Decision(candidate.children()[1].clone())),
    );
    let rows = program.first_line() + first..;
    rows.clone()
        .take(candidates.len())
        .for_each(|row| program.lp.set_row_bounds(row, f64::NEG_INFINITY, f64::INFINITY));
    let (min_gain, gap) = (MIN_GAIN * program.cost_unit, context.ceiling() as f64 - value);
    let parent = program.lp.clone();
    let (mut best_score, mut best_children) = (0.0, candidates[0].children());
    for ((row, line), candidate) in rows.zip(first..).zip(&candidates) {
        let more = program.lines[line].statement.lower();
        let (mut gains, work_before) = ([0.0; 2], context.work());
        for (gain, (lower, upper)) in
            gains.iter_mut().zip([(f64::NEG_INFINITY, more - 1.0), (more, f64::INFINITY)])
        {
            program.lp.clone_from(&parent);
            program.lp.set_row_bounds(row, lower, upper);
            let reached = program.run(context, Simplex::Dual, Some(TRIAL_PIVOTS))?;
            *gain = reached.map_or(gap, |reached| reached - value).min(gap).max(min_gain);
        }
        let (value, work) = (candidate.inflow, context.work() - work_before);
        context.note_trial(|| {
            let [fewer, more] = candidate.children();
            BranchingTrial {
                children: [more, fewer],
                value,
                is_priced: false,
                gains: [gains[1], gains[0]],
                work,
            }
        });
        let score = (gains[0] * gains[1]).sqrt();
        context.findings.scores.push(BranchingScore { object: candidate.set.clone(), score });
        if score > best_score {
            best_score = score;
            best_children = candidate.children();
            if gains[1] < gains[0] {
                best_children.reverse();
            }
        }
        if gains.iter().all(|&gain| gain > gap - 1.0) {
            break;
        }
    }
    Ok(best_children.into())
}

/// From one to `count` candidates: those that did well before, and then the most promising.
fn candidates(context: &Context, flow: &ArcFlow, count: usize) -> Vec<Candidate> {
    let instance = context.instance;
    let measured =
        |set: VertexSet| Candidate { inflow: set.len() as f64 - flow.on(&ArcSet::Inside(set.clone())), set };
    let fresh: Vec<Candidate> = fractional_cutsets(instance.envelope(), flow, count)
        .into_iter()
        .map(|(set, inflow)| Candidate { set, inflow })
        .collect();
    let mut edges: Vec<Candidate> = flow
        .customer_edges()
        .map(|(i, j, value)| Candidate { set: [i, j].into_iter().collect(), inflow: 2.0 - value })
        .collect();
    edges.sort_by(|a, b| a.imbalance().total_cmp(&b.imbalance()));

    let tried = context.pseudo_costs().iter().map(|(set, score)| (score, measured(set.clone())));
    let mut known: Vec<(f64, Candidate)> = tried
        .filter(|(_, candidate)| candidate.imbalance() < KNOWN_IMBALANCE)
        .map(|(score, candidate)| (score * (1.0 - candidate.imbalance()), candidate))
        .collect();
    known.sort_by(|a, b| b.0.total_cmp(&a.0));
    let fleet =
        Some(measured(instance.customers().collect())).filter(|fleet| fleet.imbalance() < FLEET_IMBALANCE);

    let mut chosen: Vec<Candidate> = Vec::new();
    let mut take = |candidates: Vec<Candidate>, until: usize| {
        for candidate in
            candidates.into_iter().filter(|candidate| candidate.imbalance() < 0.5 - TOLERANCE / 2.0)
        {
            if chosen.len() < until
                && !chosen.iter().any(|other| branch_alike(&other.set, &candidate.set, instance.envelope()))
            {
                chosen.push(candidate);
            }
        }
    };
    take(fleet.into_iter().collect(), count);
    take(known.into_iter().map(|entry| entry.1).collect(), count / 2);
    take(fresh, count);
    take(edges, count);
    chosen
}
