//! Integer points: the routes that they spell, and the row that excludes one of them.

use super::TOLERANCE;
use crate::cuts::{ArcFlow, ArcSet, EdgeCut};
use crate::model::Route;

/// The edges between customers of an integer point. They decide the edges at the depot.
pub(super) struct IntegerPoint {
    vertices: usize,
    edges: Vec<(usize, usize)>,
}

impl IntegerPoint {
    pub fn of(flow: &ArcFlow) -> Option<Self> {
        let is_whole = flow.customer_edges().all(|edge| (edge.2 - edge.2.round()).abs() <= TOLERANCE);
        let used = flow.customer_edges().filter(|edge| edge.2 > 0.5).map(|(i, j, _)| (i, j));
        is_whole.then(|| Self { vertices: flow.vertex_count(), edges: used.collect() })
    }

    /// Its paths. The customers on a cycle are in none of them.
    pub fn routes(&self) -> Vec<Route> {
        let mut adjacent = vec![Vec::new(); self.vertices];
        for &(i, j) in &self.edges {
            adjacent[i].push(j);
            adjacent[j].push(i);
        }
        let (mut visited, mut routes) = (vec![false; self.vertices], Vec::new());
        for start in (1..self.vertices).filter(|&customer| adjacent[customer].len() < 2) {
            let (mut route, mut next) = (Route::new(), Some(start).filter(|&start| !visited[start]));
            while let Some(customer) = next {
                visited[customer] = true;
                route.push(customer);
                next = adjacent[customer].iter().copied().find(|&other| !visited[other]);
            }
            routes.extend((!route.is_empty()).then_some(route));
        }
        routes
    }

    /// Every other integer point lacks one of these edges or has another between customers.
    pub fn exclusion(&self) -> EdgeCut {
        let (own, all) =
            (ArcSet::of_edges(self.edges.iter().copied()), ArcSet::Inside((1..self.vertices).collect()));
        EdgeCut { terms: vec![(-2, own), (1, all)], at_least: 1 - self.edges.len() as i64 }
    }
}
