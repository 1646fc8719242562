//! The one entrance to the separators of the families that are stated on arcs.

use rustc_hash::FxHashSet;

use crate::cuts::row::{Cut, CutFamily, EdgeCut, Row};
use crate::cuts::support::ArcFlow;
use crate::model::Envelope;
use crate::workers::Workers;

/// A smaller violation is not worth a row. It is well above the LP solver's tolerance.
pub(super) const MIN_VIOLATION: f64 = 1e-4;

/// Proposes valid cuts, with an effort that suits the number wanted. They need not be violated.
enum Separator {
    Plain(fn(&Envelope, &ArcFlow, usize) -> Vec<EdgeCut>),
    Threaded(fn(&Envelope, &ArcFlow, usize, &Workers) -> Vec<EdgeCut>),
}

fn separator(family: CutFamily) -> Option<Separator> {
    use Separator::{Plain, Threaded};
    Some(match family {
        CutFamily::RoundedCapacity => Threaded(super::rounded_capacity::separate),
        CutFamily::FractionalCapacity => Plain(super::fractional_capacity::separate),
        CutFamily::GeneralizedCapacity => Plain(super::generalized_capacity::separate),
        CutFamily::FramedCapacity => Plain(super::framed_capacity::separate),
        CutFamily::PathBin => Plain(super::path_bin::separate),
        CutFamily::Comb => Plain(super::comb::separate),
        CutFamily::Multistar => Plain(super::multistar::separate),
        CutFamily::PartialMultistar => Plain(super::partial_multistar::separate),
        CutFamily::LargeMultistar => Plain(super::large_multistar::separate),
        CutFamily::Hypotour => Plain(super::hypotour::separate),
        CutFamily::TwoPath => Plain(super::two_path::separate),
        CutFamily::KPath => Plain(super::k_path::separate),
        CutFamily::Reachability => Plain(super::reachability::separate),
        _ => return None,
    })
}

impl CutFamily {
    /// Whether its cuts are linear in the arcs and hold for every solution, so that any formulation
    /// can use them.
    pub(crate) fn is_on_arcs(self) -> bool {
        separator(self).is_some()
    }
}

/// Up to `max_cuts` distinct cuts of `family` that `flow` violates, the most violated first. There are
/// none if the family is not stated on arcs.
pub(crate) fn separate_edge_cuts(
    family: CutFamily,
    envelope: &Envelope,
    flow: &ArcFlow,
    max_cuts: usize,
    workers: &Workers,
) -> Vec<Cut> {
    let proposed = match separator(family) {
        Some(Separator::Plain(separate)) => separate(envelope, flow, max_cuts),
        Some(Separator::Threaded(separate)) => separate(envelope, flow, max_cuts, workers),
        None => Vec::new(),
    };
    let mut found: Vec<(f64, EdgeCut)> = proposed
        .into_iter()
        .map(|cut| (flow.violation(&cut), cut))
        .filter(|(violation, _)| *violation > MIN_VIOLATION)
        .collect();
    // Among cuts that are as violated, a right-hand side near zero marks a sparse row.
    found.sort_by_key(|(violation, cut)| (-(violation / MIN_VIOLATION).round() as i64, cut.at_least.abs()));
    let mut seen = FxHashSet::default();
    let distinct = found.iter().map(|(_, cut)| cut).filter(|&cut| seen.insert(cut));
    distinct.take(max_cuts).map(|cut| Cut { family, row: Row::Edge(cut.clone()) }).collect()
}
