//! Sets of customers to branch on: those whose inflow is far from a whole number (Augerat et al. 1995).

use std::cmp::Reverse;

use super::arc_flow::ArcFlow;
use super::moving_set::MovingSet;
use super::shrunk::ShrunkGraph;
use crate::model::{Envelope, VertexSet};

/// An inflow nearer than this to a whole number makes a lopsided branch.
const MIN_FRACTION: f64 = 0.15;
/// Sets stop growing at this inflow: one more entry into a larger set changes little.
const MAX_INFLOW: f64 = 3.0;
/// Keeps a perfectly even split from outweighing a set's load.
const IMBALANCE_OFFSET: f64 = 0.1;
/// Two sets that share more than this part of the larger one would branch much alike.
const MAX_OVERLAP: f64 = 0.7;

/// Sets with a fractional inflow, and that inflow, from greedy growth on the shrunk graph. The most promising come first.
pub(crate) fn fractional_cutsets(envelope: &Envelope, flow: &ArcFlow) -> Vec<(VertexSet, f64)> {
    let mut found = Vec::new();
    MovingSet::each_grown(&ShrunkGraph::new(envelope.first_load(), flow), |set| {
        if (set.inflow - set.inflow.round()).abs() > MIN_FRACTION {
            found.push((set.customers(), set.inflow));
        }
        set.inflow < MAX_INFLOW
    });
    // Positive numbers sort as their bits do.
    found.sort_by_cached_key(|(set, inflow)| Reverse(promise(envelope, set, *inflow).to_bits()));
    found
}

/// Heavy sets with an inflow near one and a half split the solutions most evenly.
fn promise(envelope: &Envelope, set: &VertexSet, inflow: f64) -> f64 {
    let share = (envelope.load_of(set.iter()) + 1) as f64 / envelope.capacity() as f64;
    share.min(1.0) / ((inflow.fract() - 0.5).abs() + IMBALANCE_OFFSET) / inflow.floor().max(1.0)
}

/// Whether a trial of one set would mostly repeat that of the other.
pub(crate) fn branch_alike(one: &VertexSet, other: &VertexSet) -> bool {
    let shared = one.iter().filter(|&customer| other.contains(customer)).count();
    shared as f64 > MAX_OVERLAP * one.len().max(other.len()) as f64
}
