//! The instance, laid out for the inner loops of the search.

use crate::model::{Cost, Instance, Time, Window};

/// The length of each list of neighbours: enough to reach a few routes even if they are long.
const NEIGHBOURS: usize = 120;

/// The vertices between two calls of `stop` while the tables are built: fewer stop sooner.
const VERTICES_PER_POLL: usize = 64;

/// Tables that follow from the instance alone.
#[derive(Debug)]
pub(super) struct Tables {
    /// The other customers of each vertex, nearest first.
    neighbours: Vec<Vec<u16>>,
    /// The transposed distances; empty if they are symmetric.
    inbound: Vec<Vec<Cost>>,
    windows: Vec<Window>,
    longest_arc: Cost,
    longest_travel: Time,
}

impl Tables {
    /// Gives `None` if it is stopped.
    pub fn new(instance: &Instance, stop: &dyn Fn() -> bool) -> Option<Self> {
        let vertices = 0..instance.vertex_count();
        let windows = vertices.clone().map(|vertex| instance.window(vertex)).collect();
        let mut tables =
            Self { neighbours: Vec::new(), inbound: Vec::new(), windows, longest_arc: 1, longest_travel: 1 };
        for vertex in vertices.clone() {
            if vertex % VERTICES_PER_POLL == 0 && stop() {
                return None;
            }
            let outbound = instance.data().distance.row(vertex);
            if !instance.is_symmetric() {
                tables.inbound.push(vertices.clone().map(|tail| instance.distance(tail, vertex)).collect());
            }
            let inbound = tables.inbound.get(vertex).map_or(outbound, Vec::as_slice);
            let others = instance.customers().filter(|&other| other != vertex);
            let mut others: Vec<_> =
                others.map(|other| (outbound[other].min(inbound[other]), other)).collect();
            if others.len() > NEIGHBOURS {
                others.select_nth_unstable(NEIGHBOURS);
                others.truncate(NEIGHBOURS);
            }
            others.sort_unstable();
            tables.neighbours.push(others.iter().map(|&(_, other)| other as u16).collect());
            tables.longest_arc = tables.longest_arc.max(longest_allowed(outbound));
            tables.longest_travel = match &instance.data().travel_time {
                Some(times) => tables.longest_travel.max(longest_allowed(times.row(vertex))),
                None => tables.longest_arc,
            };
        }
        Some(tables)
    }
}

fn longest_allowed(arcs: &[i64]) -> i64 {
    arcs.iter().copied().filter(|&arc| arc != Instance::FORBIDDEN).fold(0, i64::max)
}

/// An instance with its tables.
#[derive(Clone, Copy)]
pub(super) struct InstanceView<'a> {
    pub instance: &'a Instance,
    pub tables: &'a Tables,
}

impl<'a> InstanceView<'a> {
    /// The customers around `vertex`, nearest first.
    #[inline]
    pub fn neighbours(self, vertex: usize) -> impl Iterator<Item = usize> + 'a {
        self.tables.neighbours[vertex].iter().map(|&other| usize::from(other))
    }

    /// The distances from `vertex`.
    #[inline]
    pub fn outbound(self, vertex: usize) -> &'a [Cost] {
        self.instance.data().distance.row(vertex)
    }

    /// The distances to `vertex`.
    #[inline]
    pub fn inbound(self, vertex: usize) -> &'a [Cost] {
        self.tables.inbound.get(vertex).map_or_else(|| self.outbound(vertex), Vec::as_slice)
    }

    /// The travel time of an arc whose `length` is at hand, which mostly saves looking it up.
    #[inline]
    pub fn travel(self, tail: usize, head: usize, length: Cost) -> Time {
        self.instance.data().travel_time.as_ref().map_or(length, |times| times[(tail, head)])
    }

    #[inline]
    pub fn window(self, vertex: usize) -> Window {
        self.tables.windows[vertex]
    }

    #[inline]
    pub fn service(self, vertex: usize) -> Time {
        self.instance.data().service[vertex]
    }

    /// When a vehicle that reaches `vertex` at `arrival` leaves it, and the time warp that it needs.
    #[inline]
    pub fn serve(self, vertex: usize, arrival: Time) -> (Time, Time) {
        let Window { opens, closes } = self.window(vertex);
        let start = arrival.max(opens);
        (start.min(closes) + self.service(vertex), (start - closes).max(0))
    }

    /// Of those that are allowed, and at least 1.
    pub fn longest_arc(self) -> Cost {
        self.tables.longest_arc
    }

    /// About the distance that a vehicle covers in a unit of time.
    pub fn speed(self) -> f64 {
        self.tables.longest_arc as f64 / self.tables.longest_travel as f64
    }
}
