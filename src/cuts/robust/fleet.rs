//! The limits of a mixed fleet, as rows of the master: no type has more routes than vehicles.
//!
//! The master's first row counts a customer who is left out as a route. So with optional customers the limit
//! on all types together is a row here too.

use crate::cuts::row::{ArcSet, Cut, CutFamily, EdgeCut, Row};
use crate::model::{DEPOT, Fleet, Instance, VertexSet};

impl ArcSet {
    /// The arcs of some types at `vertex`. A visit has two of them, and at the depot a route has.
    pub fn at_vertex(types: VertexSet, vertex: usize) -> Self {
        Self::OfTypes(types, Box::new(Self::Boundary([vertex].into_iter().collect())))
    }
}

impl EdgeCut {
    /// "These types have at most `count` routes."
    pub fn at_most_routes(types: VertexSet, count: usize) -> Self {
        Self { terms: vec![(-1, ArcSet::at_vertex(types, DEPOT))], at_least: -2 * count as i64 }
    }

    pub fn at_least_routes(types: VertexSet, count: usize) -> Self {
        Self { terms: vec![(1, ArcSet::at_vertex(types, DEPOT))], at_least: 2 * count as i64 }
    }

    /// Whether it is one of those two.
    pub fn counts_routes(&self) -> bool {
        let [(_, ArcSet::OfTypes(_, arcs))] = &self.terms[..] else { return false };
        matches!(&**arcs, ArcSet::Boundary(set) if set.iter().eq([DEPOT]))
    }

    /// The types and the count, if it is one of [`Self::at_most_routes`].
    pub fn as_most_routes(&self) -> Option<(&VertexSet, usize)> {
        let [(-1, ArcSet::OfTypes(types, _))] = &self.terms[..] else { return None };
        Some((types, usize::try_from(-self.at_least / 2).ok()?)).filter(|_| self.counts_routes())
    }
}

/// The rows that the master of `instance` has from the start.
pub(crate) fn fleet_rows(instance: &Instance) -> Vec<Cut> {
    let mut rows = Vec::new();
    for kind in (0..instance.type_count()).filter(|_| instance.vehicle_graphs().len() > 1) {
        let count = instance.count_of(kind).filter(|&count| count < instance.customer_count());
        rows.extend(count.map(|count| EdgeCut::at_most_routes([kind].into_iter().collect(), count)));
    }
    if instance.left_out_type().is_some() {
        let all: VertexSet = (0..instance.type_count()).collect();
        if let Fleet::Exactly(count) = instance.fleet() {
            rows.push(EdgeCut::at_least_routes(all.clone(), count));
        }
        if let Fleet::Exactly(most) | Fleet::AtMost(most) = instance.fleet() {
            rows.push(EdgeCut::at_most_routes(all, most.min(instance.customer_count())));
        }
    }
    rows.into_iter().map(|row| Cut { family: CutFamily::Fleet, row: Row::Edge(row) }).collect()
}
