//! The primal heuristic's share of a solve: a little at first, and more for as long as the gap stays open.

use serde::{Deserialize, Serialize};

use super::Phase;
use super::context::Context;
use crate::heuristic::Heuristic;
use crate::model::Route;

/// The longest slice, in units of about a microsecond; snapshots are taken between slices.
const LONGEST_SLICE: u64 = 3_000_000;
/// A slice waits until it would add one part in so many to the work spent, since short ones achieve little.
const SLICE_DIVISOR: u64 = 8;
/// The first slice, for each pair of customers. A cutoff already does most of what a solution would.
const OPENING_PER_PAIR: u64 = 10;
const OPENING_PER_PAIR_WITH_CUTOFF: u64 = 4;
/// And this much more, so that the smallest instances get some moves.
const OPENING_BASE: u64 = 500;
/// An earlier run's solution stands in for so many first slices.
const INHERITED_OPENINGS: u64 = 8;
/// What is left of `heuristic_share` with a cutoff, and once a solution is below it, which is then
/// seldom far from the best.
const WITH_CUTOFF: f64 = 0.24;
const BELOW_CUTOFF: f64 = 0.04;

/// The heuristic, with the work that it has had.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Improver {
    heuristic: Heuristic,
    spent: u64,
}

/// Sets the heuristic up, if the settings have one. A good solution in hand stands in for its first slices.
pub(super) fn prepare_heuristic(context: &mut Context, seed: u64, has_good_solution: bool) {
    if !context.settings.heuristic {
        return;
    }
    let mut improver = Improver { heuristic: Heuristic::new(context.instance, seed), spent: 0 };
    if let Some(best) = context.best_solution() {
        improver.heuristic.offer(context.instance, &best.routes);
    }
    if has_good_solution {
        improver.spent = INHERITED_OPENINGS * opening_work(context);
    }
    context.findings.improver = Some(improver);
}

fn opening_work(context: &Context) -> u64 {
    let per_pair =
        if context.settings.cutoff.is_some() { OPENING_PER_PAIR_WITH_CUTOFF } else { OPENING_PER_PAIR };
    per_pair * (context.instance.customer_count() as u64).pow(2) + OPENING_BASE
}

/// Whether an earlier run has worked so hard for its solution that a better one is not yet worth looking for.
pub(super) fn is_trusted(context: &Context) -> bool {
    context.improver().is_some_and(|improver| improver.spent > work_due(context))
}

/// The work of the heuristic's next slice, if one is due.
pub(super) fn slice_due(context: &Context) -> Option<u64> {
    let spent = context.improver()?.spent;
    let slice = work_due(context).saturating_sub(spent).min(LONGEST_SLICE);
    (slice > spent.min(LONGEST_SLICE) / SLICE_DIVISOR).then_some(slice)
}

/// All that the heuristic should have had by now.
fn work_due(context: &Context) -> u64 {
    let part = match context.settings.cutoff {
        Some(_) if context.has_incumbent() => BELOW_CUTOFF,
        Some(_) => WITH_CUTOFF,
        None => 1.0,
    };
    let share = part * context.settings.tuning.heuristic_share;
    opening_work(context) + (share * context.work() as f64) as u64
}

/// Runs the heuristic for `slice` units of work. `guide` holds routes that the relaxation likes, the best
/// first; it may be empty.
pub(super) fn run_heuristic(context: &mut Context, slice: u64, guide: &[Route]) {
    let Some(mut improver) = context.improver().cloned() else { return };
    let (instance, watch) = (context.instance, context.watch);
    let phase = context.enter(Phase::Heuristic);
    if !guide.is_empty() {
        improver.heuristic.offer(instance, guide);
    }
    improver.heuristic.improve(instance, slice, &|| watch.must_stop());
    improver.spent += slice;
    if let Some(best) = improver.heuristic.best() {
        context.offer(best.routes.clone());
    }
    context.findings.improver = Some(improver);
    context.enter(phase);
}

/// Feasible routes of the good solutions so far.
pub(super) fn good_routes(context: &Context) -> Vec<Route> {
    let best = context.best_solution().into_iter().flat_map(|best| best.routes.clone());
    best.chain(context.improver().into_iter().flat_map(|improver| improver.heuristic.routes())).collect()
}
