//! Generalized large multistar cuts: Q · inflow(S) ≥ q(S) + Σ qⱼ · x(S : j) over the j outside S.
//!
//! A vehicle that passes through S also carries the demands of the customers just before and after.
//! Moving qⱼ onto the edges inside S turns the violation into the worth of a closure (Letchford,
//! Eglese and Lysgaard 2002). That is exact if no flow joins two customers that overload a vehicle.

use super::fractional_capacity;
use crate::cuts::row::{ArcSet, EdgeCut};
use crate::cuts::support::{ArcFlow, Closure, Loads};
use crate::model::{DEPOT, Envelope, VertexSet};

pub(super) fn separate(envelope: &Envelope, flow: &ArcFlow, _max_cuts: usize) -> Vec<EdgeCut> {
    let loads = Loads::new(envelope);
    let profit = |vertex: usize| {
        let beside: f64 =
            flow.neighbours(vertex).iter().map(|&(other, value)| loads.share(other) * value).sum();
        if vertex == DEPOT { -1.0 } else { loads.share(vertex) + beside - 1.0 }
    };
    let edges =
        flow.customer_edges().map(|(i, j, value)| (i, j, value * (1.0 - loads.share(i) - loads.share(j))));
    let closure = Closure::new((0..envelope.vertex_count()).map(profit), edges);
    closure.best_and_its_parts().into_iter().map(|nucleus| cut(envelope, &loads, nucleus)).collect()
}

/// One term for each binary digit of the demands keeps the terms few.
fn cut(envelope: &Envelope, loads: &Loads, nucleus: VertexSet) -> EdgeCut {
    let mut cut = fractional_capacity::cut(loads, nucleus.clone());
    for digit in (0..=loads.capacity.ilog2()).map(|place| 1 << place) {
        let satellites: VertexSet =
            envelope.customers().filter(|&j| !nucleus.contains(j) && loads.demand[j] & digit != 0).collect();
        if !satellites.is_empty() {
            cut.terms.push((-digit, ArcSet::Between(nucleus.clone(), satellites)));
        }
    }
    cut
}
