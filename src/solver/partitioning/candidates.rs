//! What set partitioning may branch on: the flow inside a set of vertices, which is whole in every
//! solution. Two vertices make an edge, all customers give the number of routes, and a cluster
//! gives the routes that enter it (Silva, Uchoa and Subramanian 2025).

use std::collections::BTreeMap;

use super::master::TOLERANCE;
use crate::cuts::{ArcSet, EdgeCut};
use crate::model::{DEPOT, Instance, Route, VertexSet, arcs_of};
use crate::solver::history::History;

/// Flow on some arcs that should be whole and is not.
pub(super) struct Candidate {
    pub arcs: ArcSet,
    value: f64,
}

impl Candidate {
    /// The flow rounded up, and rounded down.
    pub fn children(&self) -> [EdgeCut; 2] {
        let side = |sign: i64, bound: f64| EdgeCut {
            terms: vec![(sign, self.arcs.clone())],
            at_least: sign * bound as i64,
        };
        [side(1, self.value.ceil()), side(-1, self.value.floor())]
    }

    pub fn object(&self) -> Option<&VertexSet> {
        if let ArcSet::Inside(set) = &self.arcs { Some(set) } else { None }
    }

    fn fractionality(&self) -> f64 {
        (self.value - self.value.round()).abs()
    }
}

/// The flow on each arc of a solution of the master.
fn arc_values(routes: &[(f64, Route)]) -> BTreeMap<(usize, usize), f64> {
    let mut flow = BTreeMap::new();
    for (value, route) in routes {
        arcs_of(route).for_each(|arc| *flow.entry(arc).or_default() += value);
    }
    flow
}

/// Up to `most` candidates: those that have done well before, sets, and edges. Single arcs come
/// only when every edge is whole and direction matters.
pub(super) fn candidates(
    instance: &Instance,
    routes: &[(f64, Route)],
    history: &History,
    most: usize,
) -> Vec<Candidate> {
    let flow = arc_values(routes);
    let inside = |set: VertexSet| {
        let value = flow
            .iter()
            .filter(|((tail, head), _)| set.contains(*tail) && set.contains(*head))
            .map(|(_, value)| value)
            .sum();
        Candidate { arcs: ArcSet::Inside(set), value }
    };
    let ranked = |candidates: &mut dyn Iterator<Item = (f64, Candidate)>| {
        let mut fractional: Vec<_> =
            candidates.filter(|(_, candidate)| candidate.fractionality() > 10.0 * TOLERANCE).collect();
        fractional.sort_by(|a, b| b.0.total_cmp(&a.0));
        fractional.into_iter().map(|(_, candidate)| candidate).collect::<Vec<_>>()
    };
    let rate = |weight: f64, candidate: Candidate| (weight * candidate.fractionality().powi(2), candidate);
    let mean_length =
        flow.iter().map(|(&(tail, head), value)| value * instance.distance(tail, head) as f64).sum::<f64>()
            / instance.vertex_count() as f64;
    let edges = ranked(
        &mut flow.keys().filter(|&&(tail, head)| tail < head || !flow.contains_key(&(head, tail))).map(
            |&(tail, head)| {
                rate(
                    1.0 + mean_length + instance.distance(tail, head) as f64,
                    inside([tail, head].into_iter().collect()),
                )
            },
        ),
    );
    if edges.is_empty() && !instance.is_symmetric_cvrp() {
        let arc = |(&(tail, head), &value): (&(usize, usize), &f64)| {
            rate(
                1.0,
                Candidate {
                    arcs: ArcSet::Listed(
                        (0..=tail).map(|from| (from == tail).then_some(head).into_iter().collect()).collect(),
                    ),
                    value,
                },
            )
        };
        return ranked(&mut flow.iter().map(arc)).into_iter().take(most).collect();
    }
    let sets =
        ranked(&mut clusters(instance).into_iter().map(|(isolation, set)| rate(isolation, inside(set))));
    let tried =
        ranked(&mut history.objects().filter_map(|set| Some(rate(history.score(set)?, inside(set.clone())))));
    let mut chosen: Vec<Candidate> = Vec::new();
    for candidate in tried.into_iter().take(most / 3).chain(sets.into_iter().take(most * 3 / 10)).chain(edges)
    {
        if chosen.len() < most && chosen.iter().all(|other| other.arcs != candidate.arcs) {
            chosen.push(candidate);
        }
    }
    chosen
}

/// The single-linkage clusters of three or more customers, each with its distance to the rest.
fn clusters(instance: &Instance) -> Vec<(f64, VertexSet)> {
    let length = |i, j| instance.distance(i, j) + instance.distance(j, i);
    let mut outside: Vec<(i64, usize, usize)> =
        instance.customers().skip(1).map(|j| (length(1, j), 1, j)).collect();
    let mut tree = Vec::new();
    while let Some(nearest) = (0..outside.len()).min_by_key(|&position| outside[position]) {
        let edge = outside.swap_remove(nearest);
        outside
            .iter_mut()
            .for_each(|other| *other = (*other).min((length(edge.2, other.2), edge.2, other.2)));
        tree.push(edge);
    }
    tree.sort_unstable();
    let mut owner: Vec<usize> = (0..instance.vertex_count()).collect();
    let mut members: Vec<VertexSet> = owner.iter().map(|&vertex| [vertex].into_iter().collect()).collect();
    let mut clusters = Vec::new();
    for (isolation, i, j) in tree {
        let (kept, merged) = (owner[i], std::mem::take(&mut members[owner[j]]));
        clusters.extend(
            [&members[kept], &merged]
                .into_iter()
                .filter(|set| set.len() > 2)
                .map(|set| (isolation as f64, set.clone())),
        );
        merged.iter().for_each(|customer| owner[customer] = kept);
        members[kept].extend(merged.iter());
    }
    let from_depot = instance.customers().map(|customer| length(DEPOT, customer)).max().unwrap_or(0);
    clusters.push((from_depot as f64, instance.customers().collect()));
    clusters
}
