//! The restricted master problem as plain data.

use serde::{Deserialize, Serialize};

use crate::cuts::{Cut, CutFamily, EdgeCut, Row};
use crate::lp::{Basis, LpSolver};
use crate::model::TypedRoute;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Column {
    pub route: TypedRoute,
    /// Held at zero until it leaves the basis and can be deleted.
    pub banned: bool,
}

impl From<TypedRoute> for Column {
    fn from(route: TypedRoute) -> Self {
        Self { route, banned: false }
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
