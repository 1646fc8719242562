//! Homogeneous partial multistar cuts: multistars in which only a few members of the nucleus are
//! connectors. Fewer edges can then reach the satellites, which makes the polygon steeper.

use super::multistar::{MAX_INFLOW, best_star, is_promising};
use crate::cuts::row::EdgeCut;
use crate::cuts::support::{ArcFlow, MovingSet, ShrunkGraph};
use crate::model::Envelope;

/// The most connectors tried: with more, the cut is seldom better than the full multistar.
const MAX_CONNECTORS: usize = 4;

pub(super) fn separate(envelope: &Envelope, flow: &ArcFlow, _max_cuts: usize) -> Vec<EdgeCut> {
    let (graph, mut cuts) = (ShrunkGraph::singletons(envelope, flow), Vec::new());
    MovingSet::each_grown(&graph, |nucleus| {
        if !is_promising(envelope, nucleus) {
            return nucleus.inflow < MAX_INFLOW;
        }
        let outward = |node: usize| -> f64 {
            graph.groups[node].links.iter().filter(|link| !nucleus.contains(link.0)).map(|link| link.1).sum()
        };
        let mut ranked: Vec<(f64, usize)> =
            nucleus.nodes().iter().map(|&node| (outward(node), node)).collect();
        ranked.retain(|member| member.0 > 0.0);
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let max_connectors = MAX_CONNECTORS.min(nucleus.nodes().len() - 1);
        let leaders: Vec<usize> = ranked.iter().take(max_connectors).map(|member| member.1).collect();
        let choices = leaders.chunks(1).chain((2..=leaders.len()).map(|count| &leaders[..count]));
        cuts.extend(choices.filter_map(|connectors| best_star(envelope, nucleus, connectors)));
        nucleus.inflow < MAX_INFLOW
    });
    cuts
}
