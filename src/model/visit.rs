//! The schedule of a route: once it has left, it waits only for a window to open.

use super::{Time, VehicleGraph, arcs_of};

/// A vehicle's stop at a customer, or back at the depot.
#[derive(Clone, Copy)]
pub(crate) struct Visit {
    pub vertex: usize,
    pub arrival: Time,
    /// The start of service. It is not held to the end of the window.
    pub start: Time,
}

impl VehicleGraph {
    /// The visits of a route, from its first customer to its return.
    pub(crate) fn visits<'a>(
        &'a self,
        route: &'a [usize],
        departure: Time,
    ) -> impl Iterator<Item = Visit> + 'a {
        arcs_of(route).scan(departure, |start, (tail, vertex)| {
            let arrival = *start + self.duration(tail, vertex);
            *start = arrival.max(self.window(vertex).opens);
            Some(Visit { vertex, arrival, start: *start })
        })
    }
}
