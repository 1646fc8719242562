//! The duration of a route with time windows, where waiting counts and the departure may be put off.
//!
//! A path that leaves the depot at s starts its last service at max(earliest start, s + duration). So beside
//! that earliest start two figures tell all about it (Savelsbergh 1992; Vidal, Crainic, Gendreau and Prins 2013).

use super::{DEPOT, Time, VehicleGraph, arcs_of};

/// What a path from the depot asks of its driver's shift.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shift {
    /// The least time from the departure to the start of the last service.
    pub duration: Time,
    /// The latest departure that meets every window.
    pub latest_departure: Time,
}

impl Shift {
    /// After an arc that takes `time`, to a service that can start from `earliest` until `closes`.
    #[inline]
    pub fn after(self, time: Time, earliest: Time, closes: Time) -> Self {
        let latest_departure = self.latest_departure.min(closes - self.duration - time);
        Self { duration: (self.duration + time).max(earliest - latest_departure), latest_departure }
    }

    /// Whether whatever follows `other` takes no longer after this one, if that is no later either.
    #[inline]
    pub fn dominates(self, other: Self) -> bool {
        self.duration <= other.duration && self.latest_departure >= other.latest_departure
    }
}

impl VehicleGraph {
    /// The limit on a route's duration, unless the depot's window already says as much.
    #[inline]
    pub(crate) fn shift_limit(&self) -> Option<Time> {
        let depot = self.window(DEPOT);
        self.figures.route_limit.filter(|&limit| limit < depot.closes - depot.opens)
    }

    /// The least time from the departure to the end of `route`. If that is late, the delay counts too.
    #[inline(never)]
    pub(crate) fn least_duration(&self, route: impl IntoIterator<Item = usize>) -> Time {
        let depot = self.window(DEPOT);
        let mut shift = Shift { duration: 0, latest_departure: depot.closes };
        let (mut tail, mut start) = (DEPOT, depot.opens);
        for head in route.into_iter().chain([DEPOT]) {
            let (time, window) = (self.duration(tail, head), self.window(head));
            start = window.opens.max(start + time);
            shift = shift.after(time, start, window.closes);
            tail = head;
        }
        shift.duration
    }

    /// Whether a route that meets its windows is within the limit on its duration.
    pub(crate) fn keeps_shift(&self, route: &[usize]) -> bool {
        self.shift_limit().is_none_or(|limit| self.least_duration(route.iter().copied()) <= limit)
    }

    /// When a feasible route leaves: as early as it can, or under a limit on its duration as early as it can
    /// with the least waiting.
    pub(crate) fn departure(&self, route: &[usize]) -> Time {
        let opens = self.window(DEPOT).opens;
        let follow =
            |start: Time, (tail, head)| self.window(head).opens.max(start + self.duration(tail, head));
        match self.shift_limit() {
            Some(_) => arcs_of(route).fold(opens, follow) - self.least_duration(route.iter().copied()),
            None => opens,
        }
    }
}
