//! What lasts of a node: all that another build needs to go on with it.
//!
//! In a saved search each of these is followed by the node's *working state*, such as its basis and its counters. That
//! is in the solver's own types, and only a build with the same types reads it. Any other works it out again.

use serde::{Deserialize, Serialize};

use super::{EdgeCut, Family, Passage, Route, Row, Set};

#[derive(Serialize, Deserialize)]
pub(crate) enum Node {
    /// The root before it has a formulation.
    BeforeRoot,
    Flow(Flow),
    Partitioning(Partitioning),
}

/// A node of branch-and-cut.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Flow {
    pub decisions: Vec<EdgeCut>,
    pub cuts: Vec<(Family, EdgeCut)>,
}

/// A node of branch-cut-and-price.
#[derive(Serialize, Deserialize)]
pub(crate) struct Partitioning {
    pub rows: Vec<MasterRow>,
    /// One for each vertex, in the master's fixed point. Like those of the rows, they only guide.
    pub duals: Vec<i64>,
    pub columns: Vec<Route>,
    /// The bound needs none of this, but a proof does: its checker has taken the same steps on the way to the node.
    pub routes_left: RoutesLeft,
    /// Whether reduced costs have had a part in `routes_left`.
    pub has_fixed_arcs: bool,
    /// False for a root that has yet to price exactly under cuts.
    pub is_in_last_stage: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct MasterRow {
    pub row: Row,
    /// `None` for a branching decision.
    pub family: Option<Family>,
    pub dual: i64,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum RoutesLeft {
    Priced {
        /// For each vehicle graph, in ascending order.
        arcs: Vec<Vec<Passage>>,
        /// One for each vertex; `None` under a rule on short cycles.
        ng_sets: Option<Vec<Set>>,
        ignores_load: bool,
    },
    Enumerated {
        /// One route after another, each as a [`Route`] is.
        stops: Vec<u16>,
        /// Where each route ends.
        ends: Vec<u32>,
    },
}
