//! How much work enumeration and the cover search may take, measured against the rounds of cuts that they
//! would save.

use crate::model::Cost;
use crate::solver::node::{Context, incumbent};
use crate::solver::partitioning::cutting::Progress;
use crate::solver::partitioning::master::approximates_rounds;

/// Branching is taken to cost as much as this many rounds.
const BRANCHING_ROUNDS: f64 = 4.0;
/// A search before branching may take this many times the work of that, for the children that it saves too.
const BRANCHINGS_SAVED: f64 = 2.0;
/// A round that closes this share of the gap saves about its own work in a search of `cover_rounds`. While rounds close more, a long
/// solve allows a search that much less, and so waits for them.
const BREAK_EVEN_SHARE: f64 = 0.03;
/// A search beyond half a list gets these shares of `cover_rounds`: before a branching, and while cutting goes on. A round or two
/// would halve its work.
const LAST_HALF_SHARE: f64 = 0.75;
const EARLY_HALF_SHARE: f64 = 0.35;
/// The share of a round's work that a search may take before it is known to be hopeful.
const PROBING_SHARE: f64 = 0.1;
/// An attempt to improve waits until this share of the node's work has been done since the last.
const WAITING_SHARE: f64 = 0.35;
/// With long routes, each attempt that finds nothing leaves this share for the next, up to so many in a row.
const FRUITLESS_SHARE: f64 = 0.6;
const MOST_FRUITLESS: i32 = 4;

/// What is allowed after one round.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// For a cover search that is expected to close the node.
    pub to_close: f64,
    /// The same for one that looks beyond a list of half the gap, and for that list.
    pub to_close_by_half: f64,
    /// For finding that out.
    pub to_probe: f64,
    /// For enumerations and searches in the hope of a better solution. Most rounds have none, since one
    /// large attempt reaches further than many small ones.
    pub to_improve: f64,
}

/// The search's counted work at some moments of a node's evaluation.
pub(crate) struct WorkMarks {
    node_start: u64,
    round_start: u64,
    last_attempt: u64,
    /// The attempts to improve since the ceiling last fell, and that ceiling.
    fruitless: i32,
    ceiling: Cost,
}

impl WorkMarks {
    pub fn new(context: &Context) -> Self {
        Self {
            node_start: context.work(),
            round_start: context.work(),
            last_attempt: context.work(),
            fruitless: 0,
            ceiling: context.ceiling(),
        }
    }

    /// The work of the round so far.
    pub fn round(&self, context: &Context) -> u64 {
        context.work() - self.round_start
    }

    /// For the round that has just ended, at a node of this `level`.
    pub fn allowance(&self, context: &Context, level: usize, progress: Progress) -> Allowance {
        let Progress { closed_share, is_last } = progress;
        let since = |moment: u64| (context.work() - moment) as f64;
        let (round, tuning) = (self.round(context) as f64, &context.settings.tuning);
        let branching = if is_last { BRANCHING_ROUNDS * round } else { 0.0 };
        // A cutoff is seldom far above the optimum, and nor is the incumbent once the tree is deep.
        let is_due = is_last || since(self.last_attempt) >= WAITING_SHARE * since(self.node_start);
        let may_improve = context.settings.cutoff.is_none() && !incumbent::is_trusted(context);
        // With long routes and no windows a list reaches only a small part of the gap, and a branching soon closes more.
        let hope = match approximates_rounds(context) && !context.instance.envelope().is_timed() {
            true if level > 0 && !is_last => 0.0,
            true => FRUITLESS_SHARE.powi(self.fruitless.min(MOST_FRUITLESS)),
            false => 1.0,
        };
        let share = match is_due && may_improve && tuning.cover_rounds > 0.0 {
            true => hope * tuning.cover_share / (1 + level) as f64,
            false => 0.0,
        };
        let waits = context.is_long() && !is_last;
        let rounds =
            tuning.cover_rounds * if waits { (BREAK_EVEN_SHARE / closed_share).min(1.0) } else { 1.0 };
        Allowance {
            to_close: rounds * round + BRANCHINGS_SAVED * branching,
            to_close_by_half: tuning.cover_rounds
                * round
                * if is_last { LAST_HALF_SHARE } else { EARLY_HALF_SHARE },
            to_probe: PROBING_SHARE * round,
            to_improve: share * (since(self.last_attempt) + branching),
        }
    }

    /// `has_attempted` tells whether the last one ended with an attempt to improve.
    pub fn begin_round(&mut self, context: &Context, has_attempted: bool) {
        self.round_start = context.work();
        if has_attempted {
            self.last_attempt = context.work();
            let has_fallen = std::mem::replace(&mut self.ceiling, context.ceiling()) > context.ceiling();
            self.fruitless = if has_fallen { 0 } else { self.fruitless + 1 };
        }
    }
}
