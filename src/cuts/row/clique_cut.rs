//! Clique inequalities (Baldacci, Christofides and Mingozzi 2008): of routes that pairwise share a
//! customer, a solution has at most one.
//!
//! A clique is kept as sets of customers that pairwise meet, and holds every route that visits the
//! whole of one of them. So it has a coefficient for routes that the master has not seen.

use crate::model::VertexSet;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CliqueCut {
    /// No two are disjoint, and none is empty.
    pub cores: Vec<VertexSet>,
}

impl CliqueCut {
    pub fn holds(&self, visited: &VertexSet) -> bool {
        self.cores.iter().any(|core| core.is_subset(visited))
    }
}
