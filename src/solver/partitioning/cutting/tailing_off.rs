//! Tailing off: cutting ends once enough rounds have each closed too little of the gap, or once one has gained
//! less than a branching would for the same cost.

use serde::{Deserialize, Serialize};

use crate::solver::node::Context;
use crate::solver::partitioning::master::{TOLERANCE, approximates_rounds};
use crate::solver::partitioning::subproblem::{Stage, Subproblem, estimated_gap};

/// The rule of the heuristic stage. Its rounds are cheap, so a small gain pays for one.
const HEURISTIC_STAGE_RULE: Rule = Rule { share: 0.02, slow_rounds: 1 };
/// The rest of a node's work, for each pair of vertices and each of its exact pricings.
const NODE_WORK_PER_PAIR: f64 = 16.0;
/// What a round costs beside a branching even if it leaves pricing as it was.
const LEAST_ROUND_COST: f64 = 0.5;
/// The share of the gap that a root expects its branching to close where routes are long and have no windows, and elsewhere.
const LONG_ROUTES_GAIN: f64 = 0.5;
const OTHER_GAIN: f64 = 0.08;
/// A root in whose work exact pricing has a smaller share than this goes by its slow rounds alone. It will mostly close
/// without a tree.
const LEAST_EXACT_SHARE: f64 = 0.1;

struct Rule {
    /// A round is slow if it closes less than this share of the gap.
    share: f64,
    /// So many of them end the cutting.
    slow_rounds: u32,
}

impl Rule {
    fn of(context: &Context, subproblem: &Subproblem) -> Self {
        let tuning = &context.settings.tuning;
        if subproblem.stage == Stage::Heuristic {
            HEURISTIC_STAGE_RULE
        } else if subproblem.is_enumerated() {
            Self { share: tuning.enumerated_tailing_share, slow_rounds: tuning.node_tailing_rounds }
        } else if subproblem.level(context) == 0 {
            Self { share: tuning.root_tailing_share, slow_rounds: tuning.root_tailing_rounds }
        } else {
            Self { share: tuning.node_tailing_share, slow_rounds: tuning.node_tailing_rounds }
        }
    }
}

/// What a round of cuts has achieved.
#[derive(Clone, Copy)]
pub(crate) struct Progress {
    /// Of the gap before it; zero if that is not known.
    pub closed_share: f64,
    /// Whether branching comes next.
    pub is_last: bool,
}

/// The rounds of a node's current stage.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct TailingOff {
    pub rounds: u32,
    /// Those that gained too little.
    pub slow_rounds: u32,
    last_objective: Option<f64>,
    /// Whether one has gained less than a branching would have.
    is_outdone: bool,
    /// The mean gain of the children in the last branching.
    pub branching_gain: f64,
}

impl TailingOff {
    /// What a child begins with.
    pub fn for_child(self) -> Self {
        Self { branching_gain: self.branching_gain, ..Self::default() }
    }

    /// Notes the master's value after a round.
    pub fn record(&mut self, context: &Context, subproblem: &Subproblem, objective: f64) {
        if let Some(last) = self.last_objective.replace(objective) {
            let wanted = Rule::of(context, subproblem).share * estimated_gap(context, last).max(TOLERANCE);
            self.is_outdone |=
                self.rival_gain(context, subproblem, last).is_some_and(|rival| objective - last < rival);
            // Even a share of zero asks for some gain, or rounds that gain nothing could go on for ever.
            self.slow_rounds += u32::from(objective - last < wanted || objective <= last);
        }
    }

    /// What a round from `objective` has to gain to be worth as much as a branching.
    ///
    /// A branching doubles the nodes. A round makes exact pricing dearer in all the nodes that follow, which matters as much
    /// as the share of their work that is exact pricing.
    fn rival_gain(&self, context: &Context, subproblem: &Subproblem, objective: f64) -> Option<f64> {
        let settings = context.settings;
        let may_branch = settings.strong_branching && !settings.studies_bounds() && context.has_ceiling();
        if !may_branch || subproblem.is_enumerated() || subproblem.stage != Stage::Cutting {
            return None;
        }
        let exact = subproblem.statistics.exact_work as f64;
        let share = exact / (exact + NODE_WORK_PER_PAIR * (context.instance.vertex_count() as f64).powi(2));
        if subproblem.level(context) > 0 {
            Some(self.branching_gain * (LEAST_ROUND_COST + share))
        } else {
            let is_long = approximates_rounds(context) && !context.instance.envelope().is_timed();
            let expected = if is_long { LONG_ROUTES_GAIN } else { OTHER_GAIN };
            (share > LEAST_EXACT_SHARE).then(|| expected * estimated_gap(context, objective) * share)
        }
    }

    /// Takes the rounds so far as forgotten, for a subproblem whose pricing has become cheaper.
    pub fn start_afresh(&mut self) {
        (self.slow_rounds, self.is_outdone) = (0, false);
    }

    /// What the cutting has come to after a round that ends at `objective`.
    pub fn progress_at(mut self, context: &Context, subproblem: &Subproblem, objective: f64) -> Progress {
        let share = |last: f64| (objective - last) / estimated_gap(context, last).max(TOLERANCE);
        let closed_share = self.last_objective.map_or(0.0, share).max(0.0);
        self.record(context, subproblem, objective);
        Progress { closed_share, is_last: self.is_over(context, subproblem) }
    }

    pub fn is_over(&self, context: &Context, subproblem: &Subproblem) -> bool {
        self.is_outdone || self.slow_rounds >= Rule::of(context, subproblem).slow_rounds
    }
}
