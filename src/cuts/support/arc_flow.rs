//! A fractional point in the space of arcs: what every separator of edge cuts reads.

use crate::cuts::row::{ArcSet, EdgeCut};
use crate::model::DEPOT;

/// Values below this are noise from the LP solver.
pub(super) const NOISE: f64 = 1e-7;

/// The flow on each arc. A symmetric formulation may put an edge's value on either direction.
#[derive(Clone, Debug)]
pub(crate) struct ArcFlow {
    /// `(tail, head, flow)` in ascending order.
    arcs: Vec<(usize, usize, f64)>,
    /// For each vertex, its adjacent customers in ascending order, with the flow of both directions.
    neighbours: Vec<Vec<(usize, f64)>>,
}

impl ArcFlow {
    /// Sums the values of each `(tail, head, value)`.
    pub fn new(vertex_count: usize, values: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let arcs = summed(values.into_iter().filter(|&(tail, head, _)| tail != head).collect());
        let mut neighbours = vec![Vec::new(); vertex_count];
        for (i, j, value) in summed(arcs.iter().flat_map(|&(i, j, x)| [(i, j, x), (j, i, x)]).collect()) {
            if j != DEPOT {
                neighbours[i].push((j, value));
            }
        }
        Self { arcs, neighbours }
    }

    pub fn vertex_count(&self) -> usize {
        self.neighbours.len()
    }

    /// Each `(tail, head, flow)` with some flow.
    pub fn arcs(&self) -> &[(usize, usize, f64)] {
        &self.arcs
    }

    /// The customers adjacent to `vertex`, each with the flow between them in both directions.
    pub fn neighbours(&self, vertex: usize) -> &[(usize, f64)] {
        &self.neighbours[vertex]
    }

    /// Each pair of adjacent customers once, with the flow between them.
    pub fn customer_edges(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        (1..self.vertex_count()).flat_map(|i| {
            self.neighbours[i].iter().filter(move |edge| i < edge.0).map(move |&(j, x)| (i, j, x))
        })
    }

    /// The flow on a set of arcs.
    pub fn on(&self, arcs: &ArcSet) -> f64 {
        match arcs {
            ArcSet::Inside(set) if !set.contains(DEPOT) => {
                let ends = set.iter().flat_map(|vertex| &self.neighbours[vertex]);
                ends.filter(|end| set.contains(end.0)).map(|end| end.1).sum::<f64>() / 2.0
            }
            _ => self.arcs.iter().filter(|arc| arcs.contains(arc.0, arc.1)).map(|arc| arc.2).sum(),
        }
    }

    /// How far this point falls short of `cut`, in units of the cut's largest weight.
    pub fn violation(&self, cut: &EdgeCut) -> f64 {
        let value: f64 = cut.terms.iter().map(|(weight, arcs)| *weight as f64 * self.on(arcs)).sum();
        (cut.at_least as f64 - value) / cut.largest_weight() as f64
    }
}

fn summed(mut arcs: Vec<(usize, usize, f64)>) -> Vec<(usize, usize, f64)> {
    arcs.sort_by_key(|&(tail, head, _)| (tail, head));
    arcs.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1))
        .map(|same| (same[0].0, same[0].1, same.iter().map(|arc| arc.2).sum()))
        .filter(|arc| arc.2 > NOISE)
        .collect()
}
