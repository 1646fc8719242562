//! Inequalities that are linear in the arc flows.
//!
//! The coefficient of a route is the sum over the arcs that it uses, so one definition serves the
//! flow formulations and the set-partitioning master.

use crate::model::{DEPOT, VertexSet, arcs_of};

/// A set of arcs. All but a list hold both directions of their edges.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ArcSet {
    /// δ(S): exactly one end is in the set.
    Boundary(VertexSet),
    /// E(S): both ends are in the set.
    Inside(VertexSet),
    /// E(S : T): one end is in each of two disjoint sets.
    Between(VertexSet, VertexSet),
    /// The heads of each tail. In a symmetric CVRP no arc may lack its reverse.
    Listed(Vec<VertexSet>),
    /// Some arcs, but only in the routes of these vehicle types. See [`Self::for_type`].
    OfTypes(VertexSet, Box<ArcSet>),
}

impl ArcSet {
    pub fn of_arcs(arcs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut heads: Vec<VertexSet> = Vec::new();
        for (tail, head) in arcs {
            heads.resize(heads.len().max(tail + 1), VertexSet::default());
            heads[tail].insert(head);
        }
        Self::Listed(heads)
    }

    /// Both directions of each edge.
    pub fn of_edges(edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        Self::of_arcs(edges.into_iter().flat_map(|(i, j)| [(i, j), (j, i)]))
    }

    /// The arcs that count in a route of one type. The other methods go by the ends of an arc alone.
    #[inline]
    pub fn for_type(&self, vehicle_type: usize) -> Option<&Self> {
        match self {
            Self::OfTypes(types, arcs) => types.contains(vehicle_type).then_some(arcs),
            _ => Some(self),
        }
    }

    #[inline]
    pub fn contains(&self, tail: usize, head: usize) -> bool {
        match self {
            Self::Boundary(set) => set.contains(tail) != set.contains(head),
            Self::Inside(set) => set.contains(tail) && set.contains(head),
            Self::Between(a, b) => {
                a.contains(tail) && b.contains(head) || b.contains(tail) && a.contains(head)
            }
            Self::Listed(heads) => heads.get(tail).is_some_and(|heads| heads.contains(head)),
            Self::OfTypes(_, arcs) => arcs.contains(tail, head),
        }
    }

    /// How many of a route's arcs are in the set.
    fn count_in(&self, route: &[usize]) -> i64 {
        match self {
            Self::Inside(set) => count_by_ends(set, route, |was_in, is_in| was_in & is_in),
            Self::Boundary(set) => count_by_ends(set, route, |was_in, is_in| was_in != is_in),
            _ => arcs_of(route).filter(|&(tail, head)| self.contains(tail, head)).count() as i64,
        }
    }

    /// Calls `visit` once for each arc of the set, in a graph of `vertices` vertices.
    pub fn for_each(&self, vertices: usize, mut visit: impl FnMut(usize, usize)) {
        let mut both_ways = |i, j| {
            visit(i, j);
            visit(j, i);
        };
        match self {
            Self::Boundary(set) => {
                for outside in (0..vertices).filter(|&vertex| !set.contains(vertex)) {
                    set.iter().for_each(|inside| both_ways(inside, outside));
                }
            }
            Self::Inside(set) => {
                let members: Vec<usize> = set.iter().collect();
                for (position, &i) in members.iter().enumerate() {
                    members[..position].iter().for_each(|&j| both_ways(i, j));
                }
            }
            Self::Between(a, b) => a.iter().for_each(|i| b.iter().for_each(|j| both_ways(i, j))),
            Self::Listed(heads) => {
                for (tail, heads) in heads.iter().enumerate() {
                    heads.iter().for_each(|head| visit(tail, head));
                }
            }
            Self::OfTypes(_, arcs) => arcs.for_each(vertices, visit),
        }
    }
}

/// The arcs of `route` that `counts` accepts, given whether their tail and their head are in `set`.
#[inline(always)]
fn count_by_ends(set: &VertexSet, route: &[usize], counts: impl Fn(bool, bool) -> bool) -> i64 {
    let follow = |(count, was_in), is_in| (count + i64::from(counts(was_in, is_in)), is_in);
    let inner = route.iter().map(|&stop| set.contains(stop)).fold((0, set.contains(DEPOT)), follow);
    follow(inner, set.contains(DEPOT)).0
}

/// Σ weight · x(arcs) ≥ `at_least`, over the terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct EdgeCut {
    pub terms: Vec<(i64, ArcSet)>,
    pub at_least: i64,
}

impl EdgeCut {
    /// "At least `vehicles` routes enter `set`", in the form that fewest routes have a part in:
    /// x(E(S)) ≤ |S| − vehicles, which the degree equations make the same as x(δ(S)) ≥ 2 · vehicles.
    pub fn entered(set: VertexSet, vehicles: i64) -> Self {
        Self { at_least: vehicles - set.len() as i64, terms: vec![(-1, ArcSet::Inside(set))] }
    }

    /// "These sets of customers are entered at least `total` times in all", in the same form.
    pub fn inflows(sets: impl IntoIterator<Item = VertexSet>, total: i64) -> Self {
        let mut sets: Vec<VertexSet> = sets.into_iter().collect();
        sets.sort_unstable();
        let at_least = total - sets.iter().map(|set| set.len() as i64).sum::<i64>();
        let terms = sets.into_iter().filter(|set| set.len() > 1).map(|set| (-1, ArcSet::Inside(set)));
        Self { terms: terms.collect(), at_least }
    }

    /// The scale of the row: its largest weight, and at least one.
    pub fn largest_weight(&self) -> i64 {
        self.terms.iter().map(|(weight, _)| weight.abs()).fold(1, i64::max)
    }

    /// The terms that count in a route of one type.
    #[inline]
    pub fn terms_for(&self, vehicle_type: usize) -> impl Iterator<Item = (i64, &ArcSet)> {
        self.terms.iter().filter_map(move |(weight, arcs)| Some((*weight, arcs.for_type(vehicle_type)?)))
    }

    #[inline]
    pub fn on_arc(&self, vehicle_type: usize, tail: usize, head: usize) -> i64 {
        self.terms_for(vehicle_type)
            .filter(|(_, arcs)| arcs.contains(tail, head))
            .map(|(weight, _)| weight)
            .sum()
    }

    pub fn coefficient(&self, vehicle_type: usize, route: &[usize]) -> i64 {
        self.terms_for(vehicle_type).map(|(weight, arcs)| weight * arcs.count_in(route)).sum()
    }
}
