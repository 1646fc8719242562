//! The routes that a node still has to consider.

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::cuts::EdgeCut;
use crate::pricing::{CycleRule, Neighbourhoods, PricingProblem, RouteList};

#[derive(Clone)]
pub(super) enum Routes {
    /// Found by labeling, in one problem for each of the instance's vehicle graphs.
    Priced(Vec<PricingProblem>),
    /// Priced by inspection.
    Enumerated(RouteList),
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
pub(super) fn edit_neighbourhoods(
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

/// Release 0.1.0 knew the first two, and a search of one type is still saved as those.
#[derive(Serialize, Deserialize)]
enum Saved<'a> {
    OneType(Cow<'a, PricingProblem>),
    Enumerated(Cow<'a, RouteList>),
    ByType(Cow<'a, [PricingProblem]>),
}

impl Serialize for Routes {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let saved = match self {
            Self::Priced(problems) if problems.len() == 1 => Saved::OneType(Cow::Borrowed(&problems[0])),
            Self::Priced(problems) => Saved::ByType(Cow::Borrowed(problems)),
            Self::Enumerated(list) => Saved::Enumerated(Cow::Borrowed(list)),
        };
        saved.serialize(out)
    }
}

impl<'de> Deserialize<'de> for Routes {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        Ok(match Saved::deserialize(source)? {
            Saved::OneType(problem) => Self::Priced(vec![problem.into_owned()]),
            Saved::ByType(problems) => Self::Priced(problems.into_owned()),
            Saved::Enumerated(list) => Self::Enumerated(list.into_owned()),
        })
    }
}
