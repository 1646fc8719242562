//! The primal heuristic's share of a solve: a little at first, and more for as long as the gap stays open.
//!
//! The root runs it as its own work grows, beside its column generation. Below the root the search gives
//! some nodes a quota, which each spends on a copy of the heuristic, and the copies are merged.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::context::{Context, SHORT_SOLVE};
use super::state::State;
use crate::heuristic::Heuristic;
use crate::model::{Instance, Solution, TypedRoute};
use crate::solver::control::Halt;
use crate::solver::results::Phase;
use crate::solver::settings::Settings;

/// The longest slice, in units of about a microsecond; snapshots are taken between slices.
const LONGEST_SLICE: u64 = 3_000_000;
/// A slice waits until it would add one part in so many to the work spent, since short ones achieve little.
const SLICE_DIVISOR: u64 = 8;
/// Below the root it waits for no more than so many episodes or the work of a mean node, since the results of
/// later nodes wait for that of a slow one.
const QUOTA_EPISODES: u64 = 3;
/// A slice that adds more than one part in so many to the work spent is too urgent to run beside other work.
const URGENT_DIVISOR: u64 = 2;
/// The first slice, for each pair of customers. A cutoff already does most of what a solution would.
const FIRST_SLICE_PER_PAIR: u64 = 10;
const FIRST_SLICE_PER_PAIR_WITH_CUTOFF: u64 = 4;
/// On a large instance it is no longer than this, so that a short solve still has time for a bound.
const LONGEST_FIRST_SLICE: u64 = 5_000_000;
/// And this much more, so that the smallest instances get some moves.
const FIRST_SLICE_BASE: u64 = 500;
/// An earlier run's solution stands in for so many first slices.
const WARM_FIRST_SLICES: u64 = 8;
/// A neighbour's solution is repaired for this share of a first slice: about one episode.
const REPAIR_SHARE: f64 = 0.15;
/// It then stands in for so many first slices. The cover search finds what it lacks for less.
const REPAIRED_FIRST_SLICES: u64 = 3;
/// What is left of `heuristic_share` with a cutoff, and once a solution is below it, which is then
/// seldom far from the best.
const WITH_CUTOFF: f64 = 0.24;
const BELOW_CUTOFF: f64 = 0.04;
/// While the heuristic gains, it has this many times its share of the work beyond that of a short solve. It counts as gaining
/// until it has spent so many times what its best solution took.
const GAINING_FACTOR: f64 = 10.0;
const PATIENCE: u64 = 3;

/// The heuristic, with the work that it has had.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Improver {
    heuristic: Heuristic,
    spent: u64,
    /// What it had spent when it last gave a new incumbent.
    spent_on_best: u64,
}

impl Improver {
    /// Takes in the work of `copy`, which was made of `origin`.
    pub fn merge(&mut self, instance: &Instance, copy: Self, origin: &Self) {
        if self.spent == origin.spent {
            *self = copy;
        } else {
            self.spent += copy.spent - origin.spent;
            if copy.spent_on_best > origin.spent_on_best {
                self.spent_on_best = self.spent;
            }
            self.heuristic.merge(instance, copy.heuristic, &origin.heuristic);
        }
    }

    /// `guide` holds routes that the relaxation likes, the best first; it may be empty.
    fn run(&mut self, instance: &Instance, slice: u64, guide: &[TypedRoute], stop: &dyn Fn() -> bool) {
        if !guide.is_empty() {
            self.heuristic.offer(instance, guide);
        }
        self.heuristic.improve(instance, slice, stop);
        self.spent += slice;
    }

    fn shortest_slice(&self) -> u64 {
        self.spent.min(LONGEST_SLICE) / SLICE_DIVISOR
    }
}

/// Sets the heuristic up, if the settings have one. A good solution in hand stands in for its first slices.
pub(crate) fn prepare_heuristic(context: &mut Context, seed: u64, has_good_solution: bool) {
    if !context.settings.heuristic {
        return;
    }
    let mut improver = Improver { heuristic: Heuristic::new(seed), spent: 0, spent_on_best: 0 };
    if let Some(best) = context.best_solution() {
        improver.heuristic.offer(context.instance, &best.partition(context.instance));
    }
    if has_good_solution {
        improver.spent = WARM_FIRST_SLICES * first_slice(context.instance, context.settings);
    }
    context.findings.improver = Some(improver);
}

/// Starts the heuristic from the solution of the nearest neighbour, unless it has had work or a good solution.
pub(crate) fn repair_neighbours_solution(context: &mut Context) {
    let is_fresh = context.improver().is_some_and(|improver| improver.spent == 0);
    let Some(routes) = context.guidance().solutions.first().filter(|_| is_fresh) else { return };
    let first = first_slice(context.instance, context.settings);
    run_heuristic(context, (REPAIR_SHARE * first as f64) as u64, routes);
    if context.has_incumbent()
        && let Some(improver) = &mut context.findings.improver
    {
        improver.spent = REPAIRED_FIRST_SLICES * first;
    }
}

/// The heuristic for a search that has lost its own. It counts as having had its share so far, but for a first slice.
pub(crate) fn restarted(
    instance: &Instance,
    settings: &Settings,
    state: &State,
    seed: u64,
) -> Option<Improver> {
    let mut heuristic = settings.heuristic.then(|| Heuristic::new(seed))?;
    if let Some(best) = &state.record.knowledge.best {
        heuristic.offer(instance, &best.partition(instance));
    }
    let due = work_due(instance, settings, state.has_incumbent(), state.memory.work, 0);
    Some(Improver { heuristic, spent: due - first_slice(instance, settings), spent_on_best: 0 })
}

fn first_slice(instance: &Instance, settings: &Settings) -> u64 {
    let per_pair =
        if settings.cutoff.is_some() { FIRST_SLICE_PER_PAIR_WITH_CUTOFF } else { FIRST_SLICE_PER_PAIR };
    (per_pair * (instance.customer_count() as u64).pow(2)).min(LONGEST_FIRST_SLICE) + FIRST_SLICE_BASE
}

/// All that the heuristic should have had once the exact search has done `work`.
fn work_due(
    instance: &Instance,
    settings: &Settings,
    has_incumbent: bool,
    work: u64,
    spent_on_best: u64,
) -> u64 {
    let part = match settings.cutoff {
        Some(_) if has_incumbent => BELOW_CUTOFF,
        Some(_) => WITH_CUTOFF,
        None => 1.0,
    };
    let beyond_short_solve = work.saturating_sub(SHORT_SOLVE.get());
    let share = settings.tuning.heuristic_share;
    let while_gaining =
        (GAINING_FACTOR * share * beyond_short_solve as f64).min((PATIENCE * spent_on_best) as f64);
    first_slice(instance, settings) + (part * while_gaining.max(share * work as f64)) as u64
}

/// The same as a node sees it, after `more` work.
fn due_after(context: &Context, more: u64) -> u64 {
    let spent_on_best = context.improver().map_or(0, |improver| improver.spent_on_best);
    work_due(
        context.instance,
        context.settings,
        context.has_incumbent(),
        context.work() + more,
        spent_on_best,
    )
}

/// Whether an earlier run has worked so hard for its solution that a better one is not yet worth looking for.
pub(crate) fn is_trusted(context: &Context) -> bool {
    let of_warm_start = WARM_FIRST_SLICES * first_slice(context.instance, context.settings);
    context
        .improver()
        .is_some_and(|improver| improver.spent == of_warm_start && of_warm_start > due_after(context, 0))
}

/// The work of the heuristic in the next node below the root, if those before it have been `promised` so much.
pub(crate) fn quota(instance: &Instance, settings: &Settings, state: &State, promised: u64) -> u64 {
    let (Some(improver), work) = (&state.memory.improver, state.memory.work) else { return 0 };
    let owed = work_due(instance, settings, state.has_incumbent(), work, improver.spent_on_best)
        .saturating_sub(improver.spent + promised);
    let mean_node = work / state.record.summary.nodes.max(1);
    let enough = mean_node.max(QUOTA_EPISODES * improver.heuristic.episode_effort(instance));
    if owed > improver.shortest_slice().min(enough) { owed } else { 0 }
}

/// The work of the heuristic's next slice, if one is due.
pub(crate) fn slice_due(context: &Context) -> Option<u64> {
    let improver = context.improver()?;
    let (due, shortest) = match context.depth() {
        0 => (due_after(context, 0), improver.shortest_slice()),
        _ => (context.input.state.memory.improver.as_ref()?.spent + context.input.quota, 0),
    };
    Some(due.saturating_sub(improver.spent).min(LONGEST_SLICE)).filter(|&slice| slice > shortest)
}

/// Runs the heuristic for `slice` units of work, from `guide` unless that is empty.
pub(crate) fn run_heuristic(context: &mut Context, slice: u64, guide: &[TypedRoute]) {
    let Some(mut improver) = context.improver().cloned() else { return };
    if context.depth() > 0 {
        improver.heuristic.diverge(context.input.ticket);
    }
    let (phase, watch) = (context.enter(Phase::Heuristic), context.watch);
    improver.run(context.instance, slice, guide, &|| watch.must_stop());
    keep(context, improver, slice);
    context.enter(phase);
}

fn keep(context: &mut Context, mut improver: Improver, slice: u64) {
    context.count_side_work(Phase::Heuristic, slice);
    if let Some(best) = improver.heuristic.best() {
        if best.cost < context.ceiling() {
            improver.spent_on_best = improver.spent;
        }
        context.offer(best.typed_routes().collect());
    }
    context.findings.improver = Some(improver);
}

/// A slice of the root's, for a second thread to run beside other work.
#[derive(Clone)]
pub(crate) struct SideSlice {
    pub work: u64,
    pub guide: Vec<TypedRoute>,
}

/// Whether a slice is due that cannot wait to run beside other work.
pub(crate) fn is_urgent(context: &Context) -> bool {
    let is_large = |slice| context.improver().is_some_and(|improver| slice > improver.spent / URGENT_DIVISOR);
    slice_due(context).is_some_and(|slice| context.depth() > 0 || !context.has_ceiling() || is_large(slice))
}

/// Whether a slice is due that cannot even wait for the end of the root's column generation, which may take minutes.
pub(crate) fn is_overdue(context: &Context) -> bool {
    let is_needed = |slice| slice == LONGEST_SLICE || !context.has_ceiling();
    context.depth() == 0 && slice_due(context).is_some_and(is_needed)
}

/// The work of the slice that will be due at the root after `more` work, if one will.
pub(crate) fn side_slice_due(context: &Context, more: u64) -> Option<u64> {
    let improver = context.improver().filter(|_| context.depth() == 0)?;
    Some(due_after(context, more).saturating_sub(improver.spent))
        .filter(|&slice| slice > improver.shortest_slice())
}

/// Does `work`, which must leave the heuristic alone, and takes the result of `slice` afterwards. So the search
/// is the same whether or not a second thread has run it meanwhile.
pub(crate) fn beside<'a, T>(
    context: &mut Context<'a>,
    slice: Option<SideSlice>,
    work: impl FnOnce(&mut Context<'a>) -> Result<T, Halt>,
) -> Result<T, Halt> {
    let Some((slice, mut improver)) = slice.and_then(|slice| Some((slice, context.improver()?.clone())))
    else {
        return work(context);
    };
    let (instance, watch, workers) = (context.instance, context.watch, context.workers);
    let is_needless = AtomicBool::new(false);
    let own = || {
        let result = work(context);
        is_needless.store(result.is_err() || context.is_pruned(), Ordering::Relaxed);
        (result, context.enter(Phase::Heuristic))
    };
    let side = || {
        let began = Instant::now();
        let stop = || is_needless.load(Ordering::Relaxed) || watch.is_over();
        improver.run(instance, slice.work, &slice.guide, &stop);
        began.elapsed().as_secs_f64()
    };
    let ((result, phase), seconds) = workers.beside(own, side);
    context.charge_instead(Phase::Heuristic, seconds);
    if !is_needless.into_inner() {
        keep(context, improver, slice.work);
    }
    context.enter(phase);
    result
}

/// Feasible routes of the good solutions so far.
pub(crate) fn good_routes(context: &Context) -> Vec<TypedRoute> {
    let best = context.best_solution().into_iter().flat_map(Solution::typed_routes);
    best.chain(context.improver().into_iter().flat_map(|improver| improver.heuristic.routes())).collect()
}
