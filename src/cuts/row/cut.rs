//! A cut of any family, as plain data.

use serde::{Deserialize, Serialize};

use super::clique_cut::CliqueCut;
use super::edge_cut::{ArcSet, EdgeCut};
use super::family::CutFamily;
use super::rank1::{Memory, Rank1Cut};
use super::visit_cut::VisitCut;
use crate::model::DEPOT;

/// An inequality that every solution of the instance satisfies.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Cut {
    pub family: CutFamily,
    pub row: Row,
}

/// An inequality over the routes: the sum of their coefficients is at least a bound. Rows that
/// are usually written with ≤ are negated, so that every dual is non-negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Row {
    /// Linear in the arcs: its dual only changes the arc costs of pricing.
    Edge(EdgeCut),
    /// Needs a state in each label.
    Rank1(Rank1Cut),
    /// Needs a bit in each label.
    Visits(VisitCut),
    /// Only for listed routes.
    Clique(CliqueCut),
}

impl Row {
    /// Turns x(E(S)) ≤ |S| − k into x(δ(S)) ≥ 2k, which the degree equations make the same. The first form has
    /// fewer entries. The dual of the second can move while those of the customers in S stay.
    pub fn restate_on_boundary(&mut self) {
        if let Self::Edge(cut) = self
            && let [(weight @ (-1 | 1), ArcSet::Inside(set))] = &cut.terms[..]
            && !set.contains(DEPOT)
        {
            let at_least = 2 * (cut.at_least - weight * set.len() as i64);
            *cut = EdgeCut { terms: vec![(-weight, ArcSet::Boundary(set.clone()))], at_least };
        }
    }

    /// Whether it is linear in the arcs.
    pub fn is_robust(&self) -> bool {
        matches!(self, Self::Edge(_))
    }

    pub fn coefficient(&self, vehicle_type: usize, route: &[usize]) -> i64 {
        match self {
            Self::Edge(cut) => cut.coefficient(vehicle_type, route),
            Self::Rank1(cut) => -cut.count(route),
            Self::Visits(cut) => cut.coefficient(route),
            Self::Clique(cut) => -i64::from(cut.holds(&route.iter().copied().collect())),
        }
    }

    /// Lifts the limit on a rank-1 cut's memory.
    pub fn remember_everything(&mut self) {
        if let Self::Rank1(cut) = self {
            cut.memory = Memory::Full;
        }
    }

    pub fn at_least(&self) -> i64 {
        match self {
            Self::Edge(cut) => cut.at_least,
            Self::Rank1(cut) => -cut.limit(),
            Self::Visits(cut) => cut.at_least,
            Self::Clique(_) => -1,
        }
    }
}
