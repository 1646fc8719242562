//! 2-path cuts (Kohl et al. 1999): a set that no single vehicle can serve is entered at least twice.
//!
//! Sets with an inflow below two are grown greedily, and each is put to an exact test: a
//! travelling-salesman problem with time windows, by dynamic programming.

use super::separate::MIN_VIOLATION;
use crate::cuts::row::EdgeCut;
use crate::cuts::support::{ArcFlow, MovingSet, ShrunkGraph, Timetable};
use crate::model::Envelope;

/// Exact tests in one call: each may take a millisecond where windows are wide.
pub(super) const MAX_TESTS: usize = 600;
/// A set goes on growing until its inflow is this far above the cut's, since it may fall again.
const OVERSHOOT: f64 = 0.6;

pub(super) fn separate(envelope: &Envelope, flow: &ArcFlow, _max_cuts: usize) -> Vec<EdgeCut> {
    let (timetable, mut cuts, mut tests) = (Timetable::new(envelope), Vec::new(), 0);
    each_set_below(2.0, envelope, flow, |set| {
        if tests == MAX_TESTS || timetable.is_plainly_served(set) {
            return false;
        }
        tests += 1;
        let is_cut =
            !envelope.fits(set) || timetable.finishes(set).is_some_and(|finishes| finishes.is_empty());
        cuts.extend(is_cut.then(|| EdgeCut::entered(set.iter().copied().collect(), 2)));
        is_cut
    });
    cuts
}

/// Gives `visit` sets of customers whose inflow is below `limit`. A set for which it
/// answers true has given a cut, and grows no further.
pub(super) fn each_set_below(
    limit: f64,
    envelope: &Envelope,
    flow: &ArcFlow,
    mut visit: impl FnMut(&[usize]) -> bool,
) {
    MovingSet::each_grown(&ShrunkGraph::singletons(envelope, flow), |set| {
        let customers: Vec<usize> = set.customers().iter().collect();
        let is_done = set.inflow < limit - MIN_VIOLATION && visit(&customers);
        !is_done && set.inflow < limit + OVERSHOOT && customers.len() < Timetable::MAX_SET_SIZE
    });
}
