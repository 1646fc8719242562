//! Fractional capacity cuts: the inflow of a set S of customers is at least q(S) / Q.
//!
//! The violation x(E(S)) − Σ (1 − qᵢ / Q) is the worth of a closure, so separation is exact.

use crate::cuts::row::{ArcSet, EdgeCut};
use crate::cuts::support::{ArcFlow, Closure, Loads};
use crate::model::{Envelope, VertexSet};

pub(super) fn separate(envelope: &Envelope, flow: &ArcFlow, _max_cuts: usize) -> Vec<EdgeCut> {
    let loads = Loads::new(envelope);
    let profits = (0..envelope.vertex_count()).map(|vertex| loads.share(vertex) - 1.0);
    let closure = Closure::new(profits, flow.customer_edges());
    closure.best_and_its_parts().into_iter().map(|set| cut(&loads, set)).collect()
}

/// Q · x(E(S)) ≤ Σ (Q − qᵢ).
pub(super) fn cut(loads: &Loads, set: VertexSet) -> EdgeCut {
    let at_least = set.iter().map(|customer| loads.demand[customer] - loads.capacity).sum();
    EdgeCut { at_least, terms: vec![(-loads.capacity, ArcSet::Inside(set))] }
}
