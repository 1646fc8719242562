//! The stages of the root. Every other node begins in the last one.

use serde::{Deserialize, Serialize};

use crate::pricing::{Effort, Elementary};
use crate::solver::settings::Settings;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Stage {
    /// Solving the configured relaxation and nothing more.
    Relaxation,
    /// The dual-ascent procedures H¹ and H².
    FirstAscent,
    SecondAscent,
    /// Adding robust cuts between rounds of heuristic pricing.
    Heuristic,
    /// Adding all cuts between rounds of exact pricing.
    Cutting,
}

impl Stage {
    pub fn first(settings: &Settings) -> Self {
        // H¹ would find nothing to gain from the relaxation's own optimum, and end before it cuts.
        let wants_relaxation = settings.root_only && (settings.has_no_cuts() || !settings.dual_ascent);
        if wants_relaxation { Self::Relaxation } else { Self::Relaxation.next(settings) }
    }

    pub fn next(self, settings: &Settings) -> Self {
        match self {
            Self::Relaxation if settings.dual_ascent => Self::FirstAscent,
            Self::FirstAscent => Self::SecondAscent,
            Self::Relaxation | Self::SecondAscent => Self::Heuristic,
            Self::Heuristic | Self::Cutting => Self::Cutting,
        }
    }

    pub fn is_ascent(self) -> bool {
        matches!(self, Self::FirstAscent | Self::SecondAscent)
    }

    /// The greatest effort of its pricing.
    pub fn top_effort(self) -> Effort {
        if self == Self::Heuristic { Effort::HeavyHeuristic } else { Effort::Exact }
    }

    /// How this stage finds elementary routes, if it takes no others and does not label them directly.
    pub fn elementary(self, settings: &Settings) -> Option<Elementary> {
        let genroute = (settings.genroute && self > Self::FirstAscent).then_some(Elementary::Genroute);
        genroute.or(settings.decremental.then_some(Elementary::Decremental))
    }
}
