//! k-path cuts for k up to three, and their generalization for k = 2.
//!
//! A set S that needs k vehicles is entered at least k times. If one vehicle can serve S, it may be
//! able to do so only when it leaves by certain arcs, L. Then inflow(S) + x(L) ≥ 2: a set that is
//! entered once is left by an arc of L. With L empty this is the 2-path cut. The same holds for the
//! arcs that enter. The generalization follows Desaulniers, Lessard and Hadjar (2008).

use super::two_path::{MAX_TESTS, each_set_below};
use crate::cuts::row::EdgeCut;
use crate::cuts::support::{ArcFlow, Timetable};
use crate::model::{Envelope, Time, VertexSet};

/// A row with a list of arcs is dense, so a smaller violation is not worth one.
const MIN_DENSE_VIOLATION: f64 = 0.05;

pub(super) fn separate(envelope: &Envelope, flow: &ArcFlow, _max_cuts: usize) -> Vec<EdgeCut> {
    let forward = Timetable::new(envelope);
    let timetables = [forward.mirrored(), forward];
    let (mut cuts, mut tests) = (Vec::new(), 0..MAX_TESTS);
    each_set_below(2.0, envelope, flow, |set| {
        let before = cuts.len();
        if tests.next().is_some() {
            let found = timetables.iter().filter_map(|timetable| two_or_by_exit(timetable, set));
            cuts.extend(found.filter(|cut| flow.violation(cut) > MIN_DENSE_VIOLATION));
        }
        cuts.len() > before
    });
    let mut tests = 0..MAX_TESTS;
    each_set_below(3.0, envelope, flow, |set| {
        let is_cut = (3..=Timetable::MAX_SET_SIZE_FOR_THREE).contains(&set.len())
            && !timetables[1].is_plainly_served(set)
            && tests.next().is_some()
            && timetables[1].needs_three(set);
        cuts.extend(is_cut.then(|| EdgeCut::entered(set.iter().copied().collect(), 3)));
        is_cut
    });
    cuts
}

/// inflow(S) + x(L) ≥ 2.
fn two_or_by_exit(timetable: &Timetable, set: &[usize]) -> Option<EdgeCut> {
    let (envelope, finishes) = (timetable.envelope, timetable.finishes(set)?);
    let members: VertexSet = set.iter().copied().collect();
    let mut cut = EdgeCut::entered(members.clone(), 2);
    if !finishes.is_empty() {
        // Without windows a formulation may take a route and its reverse as one.
        if !envelope.has_windows() {
            return None;
        }
        let room = envelope.capacity() - envelope.load_of(members.iter());
        let heads = (0..envelope.vertex_count())
            .filter(|&head| !members.contains(head) && envelope.demand(head) <= room);
        let exits = |&(last, time): &(usize, Time)| {
            heads
                .clone()
                .filter(move |&head| timetable.next(last, time, head).is_some())
                .map(move |head| (last, head))
        };
        cut.terms.push((1, timetable.arc_set(finishes.iter().flat_map(exits))));
    }
    Some(cut)
}
