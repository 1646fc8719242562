//! Tailing off: cutting ends once enough rounds have each closed too little of the gap.

use serde::{Deserialize, Serialize};

use crate::solver::node::Context;
use crate::solver::partitioning::master::TOLERANCE;
use crate::solver::partitioning::subproblem::{Stage, Subproblem, estimated_gap};

/// The rule of the heuristic stage. Its rounds are cheap, so a small gain pays for one.
const HEURISTIC_STAGE_RULE: Rule = Rule { share: 0.02, slow_rounds: 1 };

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

/// The rounds of a node's current stage.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct TailingOff {
    pub rounds: u32,
    /// Those that gained too little.
    pub slow_rounds: u32,
    last_objective: Option<f64>,
}

impl TailingOff {
    /// Notes the master's value after a round.
    pub fn record(&mut self, context: &Context, subproblem: &Subproblem, objective: f64) {
        if let Some(last) = self.last_objective.replace(objective) {
            let wanted = Rule::of(context, subproblem).share * estimated_gap(context, last).max(TOLERANCE);
            // Even a share of zero asks for some gain, or rounds that gain nothing could go on for ever.
            self.slow_rounds += u32::from(objective - last < wanted || objective <= last);
        }
    }

    /// Whether a round that ends at `objective` is the last.
    pub fn ends_at(mut self, context: &Context, subproblem: &Subproblem, objective: f64) -> bool {
        self.record(context, subproblem, objective);
        self.is_over(context, subproblem)
    }

    pub fn is_over(&self, context: &Context, subproblem: &Subproblem) -> bool {
        self.slow_rounds >= Rule::of(context, subproblem).slow_rounds
    }
}
