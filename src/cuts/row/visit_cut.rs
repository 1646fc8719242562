//! Inequalities that count the routes that visit a set, each route once however often it enters.
//!
//! With the vehicles that the set's demand needs, this is the strengthened capacity inequality of
//! Baldacci, Christofides and Mingozzi (2008); with those that its windows need, the lifted k-path.

use crate::model::VertexSet;

/// At least `at_least` routes visit a customer of `set`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VisitCut {
    pub set: VertexSet,
    pub at_least: i64,
}

impl VisitCut {
    pub fn coefficient(&self, route: &[usize]) -> i64 {
        route.iter().any(|&customer| self.set.contains(customer)).into()
    }
}
