//! Rows, and the routes that they weigh, to and from their frozen form. A row is serialised through that alone.

use serde::de::value::{Error, U32Deserializer};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::clique_cut::CliqueCut;
use super::cut::Row;
use super::edge_cut::{ArcSet, EdgeCut};
use super::family::CutFamily;
use super::rank1::{Memory, Rank1Cut};
use super::visit_cut::VisitCut;
use crate::frozen;
use crate::model::{TypedRoute, VertexSet};

fn sets(sets: &[VertexSet]) -> Vec<frozen::Set> {
    sets.iter().map(Into::into).collect()
}

fn vertex_sets(sets: Vec<frozen::Set>) -> Vec<VertexSet> {
    sets.into_iter().map(Into::into).collect()
}

impl CutFamily {
    pub(crate) fn frozen(self) -> frozen::Family {
        self as frozen::Family
    }

    /// `None` for a family of a later build.
    pub(crate) fn of_frozen(family: frozen::Family) -> Option<Self> {
        Self::deserialize(U32Deserializer::<Error>::new(family)).ok()
    }
}

impl From<&Row> for frozen::Row {
    fn from(row: &Row) -> Self {
        match row {
            Row::Edge(cut) => Self::Edge(cut.into()),
            Row::Rank1(Rank1Cut { rows, denominator, memory }) => {
                let memory = match memory {
                    Memory::Full => frozen::Memory::Full,
                    Memory::Vertices(set) => frozen::Memory::Vertices(set.into()),
                    Memory::Arcs(arcs) => frozen::Memory::Arcs(arcs.clone()),
                };
                Self::Rank1(frozen::Rank1Cut { rows: rows.clone(), denominator: *denominator, memory })
            }
            Row::Visits(cut) => {
                Self::Visits(frozen::VisitCut { set: (&cut.set).into(), at_least: cut.at_least })
            }
            Row::Clique(cut) => Self::Clique(frozen::CliqueCut { cores: sets(&cut.cores) }),
        }
    }
}

impl From<frozen::Row> for Row {
    fn from(row: frozen::Row) -> Self {
        match row {
            frozen::Row::Edge(cut) => Self::Edge(cut.into()),
            frozen::Row::Rank1(frozen::Rank1Cut { rows, denominator, memory }) => {
                let memory = match memory {
                    frozen::Memory::Full => Memory::Full,
                    frozen::Memory::Vertices(set) => Memory::Vertices(set.into()),
                    frozen::Memory::Arcs(arcs) => Memory::Arcs(arcs),
                };
                Self::Rank1(Rank1Cut { rows, denominator, memory })
            }
            frozen::Row::Visits(cut) => {
                Self::Visits(VisitCut { set: cut.set.into(), at_least: cut.at_least })
            }
            frozen::Row::Clique(cut) => Self::Clique(CliqueCut { cores: vertex_sets(cut.cores) }),
        }
    }
}

impl From<&EdgeCut> for frozen::EdgeCut {
    fn from(cut: &EdgeCut) -> Self {
        Self {
            terms: cut.terms.iter().map(|(weight, arcs)| (*weight, arcs.into())).collect(),
            at_least: cut.at_least,
        }
    }
}

impl From<frozen::EdgeCut> for EdgeCut {
    fn from(cut: frozen::EdgeCut) -> Self {
        let terms = cut.terms.into_iter().map(|(weight, arcs)| (weight, arcs.into()));
        Self { terms: terms.collect(), at_least: cut.at_least }
    }
}

impl From<&ArcSet> for frozen::ArcSet {
    fn from(arcs: &ArcSet) -> Self {
        match arcs {
            ArcSet::Boundary(set) => Self::Boundary(set.into()),
            ArcSet::Inside(set) => Self::Inside(set.into()),
            ArcSet::Between(one, other) => Self::Between(one.into(), other.into()),
            ArcSet::Listed(heads) => Self::Listed(sets(heads)),
            ArcSet::OfTypes(types, arcs) => Self::OfTypes(types.into(), Box::new((&**arcs).into())),
        }
    }
}

impl From<frozen::ArcSet> for ArcSet {
    fn from(arcs: frozen::ArcSet) -> Self {
        match arcs {
            frozen::ArcSet::Boundary(set) => Self::Boundary(set.into()),
            frozen::ArcSet::Inside(set) => Self::Inside(set.into()),
            frozen::ArcSet::Between(one, other) => Self::Between(one.into(), other.into()),
            frozen::ArcSet::Listed(heads) => Self::Listed(vertex_sets(heads)),
            frozen::ArcSet::OfTypes(types, arcs) => Self::OfTypes(types.into(), Box::new((*arcs).into())),
        }
    }
}

impl Serialize for Row {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        frozen::Row::from(self).serialize(out)
    }
}

impl<'de> Deserialize<'de> for Row {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        frozen::Row::deserialize(source).map(Self::from)
    }
}

impl Serialize for EdgeCut {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        frozen::EdgeCut::from(self).serialize(out)
    }
}

impl<'de> Deserialize<'de> for EdgeCut {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        frozen::EdgeCut::deserialize(source).map(Self::from)
    }
}

impl From<TypedRoute> for frozen::Route {
    fn from(route: TypedRoute) -> Self {
        Self::new(route.vehicle_type, route.customers)
    }
}

impl From<frozen::Route> for TypedRoute {
    fn from(route: frozen::Route) -> Self {
        let (vehicle_type, customers) = route.parts();
        Self::new(vehicle_type, customers.to_vec())
    }
}
