//! Homogeneous multistar cuts, by the polygon procedure of Letchford, Eglese and Lysgaard (2002).
//!
//! Take a nucleus N, connectors C ⊆ N and satellites S outside N. If a solution has a edges between
//! C and S, the vehicles that enter N also carry satellites, which bounds inflow(N) from below. Each
//! side of the lower convex hull of these bounds is a cut in x(C : S) and x(E(N)). In a multistar
//! every member of the nucleus is a connector.

use super::separate::MIN_VIOLATION;
use crate::cuts::row::{ArcSet, EdgeCut};
use crate::cuts::support::{ArcFlow, MovingSet, ShrunkGraph};
use crate::model::{Envelope, Load, VertexSet};

/// Nuclei stop growing at this inflow: larger ones are slow to try and seldom violated.
pub(super) const MAX_INFLOW: f64 = 4.5;

pub(super) fn separate(envelope: &Envelope, flow: &ArcFlow, _max_cuts: usize) -> Vec<EdgeCut> {
    let mut cuts = Vec::new();
    MovingSet::each_grown(&ShrunkGraph::singletons(envelope, flow), |nucleus| {
        if is_promising(envelope, nucleus) {
            cuts.extend(best_star(envelope, nucleus, nucleus.nodes()));
        }
        nucleus.inflow < MAX_INFLOW
    });
    cuts
}

/// Whether a star on this nucleus can say more than the capacity cuts: with its neighbours it must
/// need more vehicles than it does alone, and more than enter it.
pub(super) fn is_promising(envelope: &Envelope, nucleus: &MovingSet) -> bool {
    let around: Load = nucleus.frontier().iter().map(|&node| nucleus.graph.groups[node].load).sum();
    let needed = envelope.vehicles_for(nucleus.load + around);
    needed > envelope.vehicles_for(nucleus.load) && needed as f64 > nucleus.inflow + MIN_VIOLATION
}

/// A node outside the nucleus, with the flow between it and the connectors.
#[derive(Clone, Copy)]
struct Satellite {
    node: usize,
    load: Load,
    flow: f64,
}

/// The most violated cut on these connectors. Satellites are dropped from the lightest up.
pub(super) fn best_star(envelope: &Envelope, nucleus: &MovingSet, connectors: &[usize]) -> Option<EdgeCut> {
    let groups = &nucleus.graph.groups;
    let mut links: Vec<Satellite> = (connectors.iter().flat_map(|&node| &groups[node].links))
        .filter(|link| !nucleus.contains(link.0))
        .map(|&(node, flow)| Satellite { node, load: groups[node].load, flow })
        .collect();
    links.sort_by_key(|link| (link.load, link.node));
    let satellites: Vec<Satellite> = links
        .chunk_by(|a, b| a.node == b.node)
        .map(|same| Satellite { flow: same.iter().map(|link| link.flow).sum(), ..same[0] })
        .collect();
    let mut connector_loads: Vec<Load> = connectors.iter().map(|&node| groups[node].load).collect();
    connector_loads.sort_unstable_by(|a, b| b.cmp(a));

    let mut best = (MIN_VIOLATION, None);
    for kept in (0..satellites.len()).map(|dropped| &satellites[dropped..]) {
        let edges: f64 = kept.iter().map(|satellite| satellite.flow).sum();
        // Dropping more satellites leaves too little load to need another vehicle.
        let load = nucleus.load + kept.iter().map(|satellite| satellite.load).sum::<Load>();
        if load <= envelope.vehicles_for(nucleus.load) * envelope.capacity() {
            break;
        }
        let bounds =
            least_inflows(envelope, nucleus, &connector_loads, kept.iter().map(|satellite| satellite.load));
        let Some((from, to)) = hull_side(&bounds, edges) else { continue };
        let (run, rise) = ((to - from) as i64, bounds[to] - bounds[from]);
        let violation =
            bounds[from] as f64 + rise as f64 * (edges - from as f64) / run as f64 - nucleus.inflow;
        if rise > 0 && violation > best.0 {
            best = (violation, Some((kept, run, rise, run * bounds[from] - rise * from as i64)));
        }
    }
    // run · inflow(N) − rise · x(C : S) ≥ constant.
    let (kept, run, rise, constant) = best.1?;
    let satellites: VertexSet = kept.iter().map(|satellite| groups[satellite.node].members[0]).collect();
    let spokes = ArcSet::Between(nucleus.graph.customers_of(connectors), satellites);
    let terms = vec![(-run, ArcSet::Inside(nucleus.customers())), (-rise, spokes)];
    Some(EdgeCut { terms, at_least: constant - run * nucleus.nodes().len() as i64 })
}

/// The least inflow of the nucleus for each possible number of edges between connectors and
/// satellites. The connectors' loads descend and the satellites' ascend.
fn least_inflows(
    envelope: &Envelope,
    nucleus: &MovingSet,
    connectors: &[Load],
    mut satellites: impl ExactSizeIterator<Item = Load> + Clone,
) -> Vec<i64> {
    let together = envelope.vehicles_for(connectors.iter().copied().chain(satellites.clone()).sum()) as usize;
    let max_edges = (2 * connectors.len().min(satellites.len()))
        .min((connectors.len() + satellites.len()).saturating_sub(together));
    let mut carried = nucleus.load;
    let mut remaining = nucleus.load;
    let mut reused = 0;
    let mut bounds = Vec::with_capacity(max_edges + 1);
    bounds.push(envelope.vehicles_for(carried));
    for edges in 1..=max_edges {
        // Once each satellite has an edge, every further one joins two stretches inside the nucleus.
        match satellites.next() {
            Some(load) => carried += load,
            None => reused += 1,
        }
        let mut bound = (envelope.vehicles_for(carried) + reused).max(edges.div_ceil(2) as i64);
        // A connector with two such edges is a stretch by itself.
        if let alone @ 1.. = edges.saturating_sub(connectors.len()) {
            remaining -= connectors[alone - 1];
            let others = if alone < nucleus.nodes().len() { envelope.vehicles_for(remaining) } else { 0 };
            bound = bound.max(alone as i64 + others);
        }
        bounds.push(bound);
    }
    bounds
}

/// The ends of the side of the lower convex hull of `heights` that lies over `at`, or is nearest.
fn hull_side(heights: &[i64], at: f64) -> Option<(usize, usize)> {
    let mut from = 0;
    loop {
        let slope_order = |&a: &usize, &b: &usize| {
            ((heights[a] - heights[from]) * (b - from) as i64)
                .cmp(&((heights[b] - heights[from]) * (a - from) as i64))
        };
        let to = (from + 1..heights.len()).rev().min_by(slope_order)?;
        if to as f64 >= at || to + 1 == heights.len() {
            return Some((from, to));
        }
        from = to;
    }
}
