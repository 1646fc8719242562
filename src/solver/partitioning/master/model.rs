//! The restricted master problem as plain data.

use serde::{Deserialize, Serialize};

use crate::cuts::{ArcSet, Cut, CutFamily, EdgeCut, Row};
use crate::lp::{Basis, LpSolver};
use crate::model::{TypedRoute, VertexSet};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Column {
    pub route: TypedRoute,
    /// Held at zero until it leaves the basis and can be deleted.
    pub banned: bool,
    /// The value from which the proximal method starts.
    pub start: f64,
}

impl From<TypedRoute> for Column {
    fn from(route: TypedRoute) -> Self {
        Self { route, banned: false, start: 0.0 }
    }
}

#[derive(Clone)]
pub(crate) struct Constraint {
    pub row: Row,
    /// `None` for a branching decision.
    pub family: Option<CutFamily>,
    /// Its dual at the stability centre, in dual units.
    pub centre: i64,
}

impl Constraint {
    pub fn decision(row: EdgeCut) -> Self {
        Self { row: Row::Edge(row), family: None, centre: 0 }
    }

    /// One side of a branching. On a set of customers it is stated on the boundary.
    pub fn branch(row: EdgeCut) -> Self {
        let is_on_set = matches!(&row.terms[..], [(_, ArcSet::Inside(set))] if set.len() > 2);
        let mut constraint = Self::decision(row);
        if is_on_set {
            constraint.row.restate_on_boundary();
        }
        constraint
    }

    /// For a branch that [`Self::branch`] has restated: its set, and its row as the tree has it.
    pub fn as_branched(&self) -> Option<(&VertexSet, EdgeCut)> {
        let (None, Row::Edge(row)) = (self.family, &self.row) else { return None };
        let [(weight, ArcSet::Boundary(set))] = &row.terms[..] else { return None };
        let at_least = row.at_least / 2 - weight * set.len() as i64;
        Some((set, EdgeCut { terms: vec![(-weight, ArcSet::Inside(set.clone()))], at_least }))
    }

    pub fn is_decision(&self) -> bool {
        self.family.is_none()
    }

    /// Whether it is a part of the node's problem, and not only a cut that tightens it.
    pub fn is_essential(&self) -> bool {
        matches!(self.family, None | Some(CutFamily::Fleet))
    }

    pub fn cut(&self) -> Option<Cut> {
        Some(Cut { family: self.family?, row: self.row.clone() })
    }
}

impl From<Cut> for Constraint {
    fn from(cut: Cut) -> Self {
        Self { row: cut.row, family: Some(cut.family), centre: 0 }
    }
}

/// The numbers of routes that a solution may have.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct RouteCounts {
    pub min: usize,
    pub max: usize,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Model {
    pub columns: Vec<Column>,
    /// A saved node has these and the centre apart, in frozen form.
    #[serde(skip)]
    pub constraints: Vec<Constraint>,
    pub route_counts: RouteCounts,
    /// The duals of the vertices at the stability centre, in dual units.
    #[serde(skip)]
    pub centre: Vec<i64>,
    /// How far a customer's dual may be from the centre, in cost units.
    pub radius: f64,
    pub basis: Option<Basis>,
    pub solver: LpSolver,
}
