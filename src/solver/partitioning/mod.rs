//! Branch-cut-and-price on the set-partitioning formulation (Pecin, Pessoa, Poggi and Uchoa 2017;
//! Sadykov, Uchoa and Pessoa 2021).

mod ascent;
mod branching;
mod candidates;
mod duals;
mod evaluation;
mod generation;
mod master;
#[cfg(test)]
mod method_tests;
mod mip;
mod reduction;
mod root;
mod separation;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::cuts::{Cut, EdgeCut};
use crate::pricing::{PricingProblem, RouteList, Statistics};
use master::{Constraint, Model};

/// The routes that a node still has to consider.
#[derive(Clone, Serialize, Deserialize)]
enum Routes {
    /// Found by labeling.
    Priced(PricingProblem),
    /// Enumerated.
    Listed(RouteList),
}

/// How far the work on a node has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Stage {
    /// Solving the configured relaxation and nothing more.
    Relaxation,
    /// The dual-ascent procedures H¹ and H².
    FirstAscent,
    SecondAscent,
    /// Adding cuts on the arcs between rounds of heuristic pricing.
    #[default]
    Opening,
    /// Adding all cuts between rounds of exact pricing.
    Cutting,
}

/// What steers the work on a node. Gaps and objectives are in cost units.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Course {
    stage: Stage,
    tally: Statistics,
    rounds: u32,
    /// Rounds of this stage that gained too little.
    slow_rounds: u32,
    last_objective: Option<f64>,
    /// The Lagrangian value of the stability centre in dual units, as this stage's pricing sees it.
    centre_value: Option<f64>,
    /// The gap at the last fixing, which is `None` while the graph is whole.
    fixed_at: Option<f64>,
    /// The gap at which enumeration last failed, with the paths that it was allowed.
    enumeration_failed_at: Option<(f64, usize)>,
    /// The size of the pool on which the MIP solver last gave up.
    mip_failed_at: Option<usize>,
    /// Cuts with states that the last round added; they are the last constraints.
    new_states: usize,
    /// Whether labels have become too many for any more cuts with states in this node.
    saturated: bool,
}

/// A subproblem, as plain data.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Node {
    model: Model,
    routes: Routes,
    course: Course,
    /// Cuts of earlier runs, tried before new ones are looked for.
    reserve: Vec<Cut>,
}

impl Node {
    pub fn restrict(&mut self, decision: EdgeCut) {
        // Σ negative weights · x ≥ 0 leaves no flow on any of its arcs.
        if decision.at_least == 0 && decision.terms.iter().all(|(weight, _)| *weight < 0) {
            match &mut self.routes {
                Routes::Priced(space) => {
                    space.graph.remove_arcs(|tail, head| decision.on_arc(tail, head) < 0)
                }
                Routes::Listed(pool) => pool.retain(|_, route| decision.coefficient(route) == 0),
            }
        }
        self.model.constraints.push(Constraint::decision(decision));
        let Course { tally, centre_value, fixed_at, enumeration_failed_at, mip_failed_at, .. } = self.course;
        self.course = Course {
            stage: Stage::Cutting,
            tally,
            centre_value,
            fixed_at,
            enumeration_failed_at,
            mip_failed_at,
            ..Course::default()
        };
    }

    pub fn is_enumerated(&self) -> bool {
        matches!(self.routes, Routes::Listed(_))
    }
}
