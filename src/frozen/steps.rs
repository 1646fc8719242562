//! What one node has done with its duals, for a proof. A step holds for any bound up to the ceiling of its time.

use serde::{Deserialize, Serialize};

use super::{Passage, Route, Row, Set};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Steps {
    pub rows: Vec<Row>,
    pub steps: Vec<Step>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Step {
    /// It names rows by their positions in [`Steps::rows`]. A list needs no hints.
    Priced { purpose: Purpose, weighing: Weighing<usize>, hints: Option<Hints> },
    /// The routes of an integer point, and the row that only they violate.
    Exclude(Vec<Route>, Row),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Purpose {
    Bound,
    /// With the arcs that are left to each vehicle graph.
    Fix(Vec<Vec<Passage>>),
    List,
    /// The routes within the gap make no solution below this ceiling.
    Cover(i64),
}

/// Duals, with a price that no route of the node is below. A price leaves out the dual that counts the routes.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Weighing<R> {
    pub scale: i64,
    pub least: i64,
    pub customers: Vec<i64>,
    /// Those with a positive dual.
    pub rows: Vec<(R, i64)>,
    /// The bound that they give, rounded up.
    pub bound: i64,
}

/// The relaxation under which routes were priced.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Hints {
    pub ng_sets: Vec<Set>,
    pub ignores_load: bool,
}

impl Step {
    /// The greatest bound for which it closes its node.
    pub fn closes(&self) -> i64 {
        match self {
            Self::Priced { purpose: Purpose::Cover(ceiling), weighing, .. } => weighing.bound.max(*ceiling),
            Self::Priced { weighing, .. } => weighing.bound,
            Self::Exclude(..) => 0,
        }
    }
}
