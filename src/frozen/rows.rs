//! Rows, routes and arcs. In JSON the rows are those of `docs/proofs.md`, which says what each one means.

use serde::{Deserialize, Serialize};

/// Vertices or vehicle types, in ascending order.
pub(crate) type Set = Vec<u16>;

/// A family of cuts, by its position in the public `CutFamily`.
pub(crate) type Family = u32;

/// An arc as `(tail, head, depart_by, arrive_from)`, with the resource counted as a proof counts it.
pub(crate) type Passage = (usize, usize, i64, i64);

/// Its customers. Unless its vehicle type is the first, a zero and that type go before them.
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Route(Vec<usize>);

impl Route {
    pub fn new(vehicle_type: usize, mut customers: Vec<usize>) -> Self {
        if vehicle_type > 0 {
            customers.splice(..0, [0, vehicle_type]);
        }
        Self(customers)
    }

    /// Its vehicle type and its customers.
    pub fn parts(&self) -> (usize, &[usize]) {
        match &self.0[..] {
            [0, vehicle_type, customers @ ..] => (*vehicle_type, customers),
            customers => (0, customers),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Row {
    Edge(EdgeCut),
    Rank1(Rank1Cut),
    Visits(VisitCut),
    Clique(CliqueCut),
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct EdgeCut {
    pub terms: Vec<(i64, ArcSet)>,
    pub at_least: i64,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ArcSet {
    Boundary(Set),
    Inside(Set),
    Between(Set, Set),
    Listed(Vec<Set>),
    OfTypes(Set, Box<ArcSet>),
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Rank1Cut {
    pub rows: Vec<(usize, u8)>,
    pub denominator: u8,
    pub memory: Memory,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Memory {
    Full,
    Vertices(Set),
    Arcs(Vec<(u16, u16)>),
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct VisitCut {
    pub set: Set,
    pub at_least: i64,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct CliqueCut {
    pub cores: Vec<Set>,
}
