//! The routes that a node still has to consider.

use serde::{Deserialize, Serialize};

use crate::cuts::EdgeCut;
use crate::pricing::{CycleRule, Neighbourhoods, PricingProblem, RouteList};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Routes {
    /// Found by labeling, in one problem for each of the instance's vehicle graphs.
    Priced(Vec<PricingProblem>),
    /// Priced by inspection. A saved node has the list apart, in frozen form.
    Enumerated(#[serde(skip)] RouteList),
}

impl Routes {
    pub fn is_enumerated(&self) -> bool {
        matches!(self, Self::Enumerated(_))
    }

    /// None for a list.
    pub fn problems(&self) -> &[PricingProblem] {
        match self {
            Self::Priced(problems) => problems,
            Self::Enumerated(_) => &[],
        }
    }

    pub fn problems_mut(&mut self) -> &mut [PricingProblem] {
        match self {
            Self::Priced(problems) => problems,
            Self::Enumerated(_) => &mut [],
        }
    }

    /// Takes out the arcs on which `decision` is negative, and so the routes that use them.
    pub fn ban(&mut self, decision: &EdgeCut) {
        if let Self::Enumerated(list) = self {
            list.retain(|_, route| decision.coefficient(route.vehicle_type, &route.customers) == 0);
        }
        for (kind, problem) in self.problems_mut().iter_mut().enumerate() {
            problem.graph.remove_arcs(|tail, head| decision.on_arc(kind, tail, head) < 0);
        }
    }
}

/// Edits the ng-neighbourhoods of all types alike. Tells whether `edit` says that it has changed any.
pub(crate) fn edit_neighbourhoods(
    problems: &mut [PricingProblem],
    edit: impl Fn(&mut Neighbourhoods) -> bool,
) -> bool {
    let mut has_changed = false;
    for problem in problems {
        if let CycleRule::Ng(neighbourhoods) = &mut problem.cycles {
            has_changed |= edit(neighbourhoods);
        }
    }
    has_changed
}
