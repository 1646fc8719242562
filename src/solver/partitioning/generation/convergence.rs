//! How near column generation has come to the master's value, and how near it has to come.
//!
//! Only exact pricing gives a bound. A heuristic gives an *estimate*: the bound, if it had missed no route.
//! Exact pricing waits for an estimate that is good enough, and then tries the duals of that estimate. They
//! are a mean of many dual solutions, and so are more likely to hold than the master's last ones.

use crate::pricing::Effort;
use crate::solver::node::Context;
use crate::solver::partitioning::master::{LagrangianBound, Master, TOLERANCE};
use crate::solver::partitioning::subproblem::{Stage, Subproblem, estimated_gap};

/// What `bound_slack` is in the heuristic stage, whose pricing is cheap.
const HEURISTIC_STAGE_SLACK: f64 = 0.02;
/// The share of the slack by which duals are lowered before pricing, and again before exact pricing confirms
/// an estimate. The rest is room for the estimate to fall short.
const DISCOUNT: f64 = 0.3;
/// Where exact pricing is dear, the slack of an approximate master is this many times as wide.
const APPROXIMATE_SLACK: f64 = 2.0;
/// Approximate duals leave even known routes a little gain, and need a greater discount. Exact pricing takes nearly all the
/// slack there, so that it seldom has to be repeated.
const APPROXIMATE_DISCOUNT: f64 = 0.4;
const APPROXIMATE_EXACT_DISCOUNT: f64 = 0.95;
/// Each dear exact pricing that falls short widens the slack by this factor, up to this share of the gap.
const SLACK_GROWTH: f64 = 1.4;
const WIDEST_SLACK: f64 = 0.4;
/// A master above the last useful cost has that margin as its slack, up to this share of its value.
const WIDEST_MARGIN: f64 = 0.01;
/// A master that is this far above the last useful cost is not there by a rounding error.
const CLEARLY_ABOVE: f64 = 0.01;
/// A master has settled if it has fallen by less than this share of the gap since the last exact pricing.
const SETTLED_SHARE: f64 = 0.05;

/// What a round has a use for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    /// The master's solution, as the heuristics leave it.
    Solution,
    /// One that an exact pricing has hardly moved.
    SettledSolution,
    /// A bound near the master's value.
    Bound,
}

/// What column generation aims at, given the master's last solution.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    /// A bound above this is as good as the master's value.
    pub target: f64,
    /// The share by which duals are lowered before pricing. Where that leaves no route, the bound is
    /// within this share of the master, however many vehicles there are (Farley 1990).
    pub discount: f64,
    /// The same for exact pricing, which then tolerates the routes that the heuristics have just missed.
    pub exact_discount: f64,
    /// An estimate above this would reach the target after one more discount.
    convincing: f64,
    /// Given if a settled master will do without a bound: the most that it may have fallen.
    settled_within: Option<f64>,
    /// Whether exact pricing has to follow the heuristics.
    pub is_exact: bool,
}

impl Goal {
    /// Only the end of all routes that improve the master reaches it.
    pub const OPTIMUM: Self = Self {
        target: f64::INFINITY,
        discount: 0.0,
        exact_discount: 0.0,
        convincing: f64::INFINITY,
        settled_within: None,
        is_exact: true,
    };

    /// `exact_pricings` are those of the column generation so far.
    pub fn new(context: &Context, subproblem: &Subproblem, need: Need, exact_pricings: i32) -> Self {
        let (master, stage) = (&subproblem.master, subproblem.stage);
        if stage == Stage::Relaxation || master.is_artificial() {
            return Self::OPTIMUM;
        }
        let (objective, slack) = (master.objective(), slack(context, subproblem, exact_pricings));
        let closing = (context.ceiling() - 1) as f64 + CLEARLY_ABOVE / 2.0;
        let target = match stage {
            Stage::Heuristic => objective - slack,
            _ if objective > closing + CLEARLY_ABOVE => closing,
            _ => closing.min(objective - slack),
        };
        let shares = match master.approximation {
            _ if subproblem.is_enumerated() => [0.0; 2],
            Some(_) => [APPROXIMATE_DISCOUNT, APPROXIMATE_EXACT_DISCOUNT],
            None => [DISCOUNT; 2],
        };
        let [discount, exact_discount] = shares.map(|share| share * slack / objective.max(1.0));
        Self {
            target,
            discount,
            exact_discount,
            convincing: if stage == Stage::Heuristic { target } else { target + shares[0] * slack },
            settled_within: (need != Need::Bound).then(|| SETTLED_SHARE * estimated_gap(context, objective)),
            is_exact: need != Need::Solution,
        }
    }
}

/// How far below the master's value the bound may stay, in cost units.
fn slack(context: &Context, subproblem: &Subproblem, exact_pricings: i32) -> f64 {
    let (master, wanted) = (&subproblem.master, context.settings.tuning.bound_slack);
    let (objective, last_useful) = (master.objective() - master.doubt(), (context.ceiling() - 1) as f64);
    let is_fractional = master.lp.values.iter().any(|value| (value - value.round()).abs() > TOLERANCE);
    let share = if subproblem.stage == Stage::Heuristic {
        HEURISTIC_STAGE_SLACK
    } else if !subproblem.puts_off_bounds(context) {
        wanted
    } else {
        let factor = if master.approximation.is_some() { APPROXIMATE_SLACK } else { 1.0 };
        (wanted * factor * SLACK_GROWTH.powi(exact_pricings.min(i8::MAX.into())))
            .min(WIDEST_SLACK.max(wanted))
    };
    if objective > last_useful + CLEARLY_ABOVE {
        // Any bound above the last useful cost closes the node.
        (objective - last_useful - CLEARLY_ABOVE / 2.0).min(WIDEST_MARGIN * objective + 1.0)
    } else if is_fractional {
        share * estimated_gap(context, objective).min(last_useful - objective).max(0.0)
    } else {
        0.0
    }
}

/// The best that the pricings of one column generation have shown.
#[derive(Clone, Default)]
pub(super) struct Convergence {
    pub bound: Option<LagrangianBound>,
    /// Whether the caller has yet to see it.
    is_bound_new: bool,
    /// Whether it is that of the last exact pricing.
    pub is_bound_latest: bool,
    /// Of the heuristic in use.
    pub estimate: Option<LagrangianBound>,
    /// The master's value at the last exact pricing.
    last_exact: Option<f64>,
    pub exact_pricings: i32,
}

impl Convergence {
    /// Takes in what a pricing of the master's last solution at `effort` has shown.
    pub fn record(&mut self, shown: LagrangianBound, effort: Effort, master: &Master) {
        let improves =
            |best: &Option<LagrangianBound>| best.as_ref().is_none_or(|best| shown.value() > best.value());
        if effort == Effort::Exact {
            self.estimate = None;
            self.exact_pricings += 1;
            self.last_exact = Some(master.objective());
            self.is_bound_latest = improves(&self.bound);
            if self.is_bound_latest {
                self.bound = Some(shown);
                self.is_bound_new = true;
            }
        } else if effort > Effort::LightHeuristic && improves(&self.estimate) {
            self.estimate = Some(shown);
        }
    }

    /// The best bound, if it has improved since the last call.
    pub fn new_bound(&mut self) -> Option<&LagrangianBound> {
        let is_new = std::mem::take(&mut self.is_bound_new);
        self.bound.as_ref().filter(|_| is_new)
    }

    pub fn has_reached(&self, goal: Goal) -> bool {
        self.bound.as_ref().is_some_and(|bound| bound.value() > goal.target)
    }

    pub fn convincing_estimate(&self, goal: Goal) -> Option<&LagrangianBound> {
        self.estimate.as_ref().filter(|estimate| estimate.value() > goal.convincing)
    }

    /// Whether the last exact pricing has moved the master so little that `goal` asks for no other.
    pub fn has_settled(&self, goal: Goal, master: &Master) -> bool {
        self.last_exact
            .zip(goal.settled_within)
            .is_some_and(|(last, within)| last - master.objective() < within)
    }
}
