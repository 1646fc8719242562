//! An instance of the CVRP or the VRPTW, with every convention already applied.

use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};

use super::{Cost, DEPOT, Load, Matrix, Time};

/// How many routes a solution may have. A route visits at least one customer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fleet {
    /// Any number.
    Unlimited,
    /// No more than this many.
    AtMost(usize),
    /// Exactly this many.
    Exactly(usize),
}

/// The period in which service must start. A vehicle that is early waits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Window {
    /// The earliest start.
    pub opens: Time,
    /// The latest start.
    pub closes: Time,
}

/// The parts of an instance. Each list has one entry a vertex, the depot's first.
///
/// Whoever fills it in keeps every figure but `Instance::FORBIDDEN` within `0..=Instance::MAX_FIGURE`,
/// the capacity positive, the depot's demand zero and the customers between one and
/// `Instance::MAX_CUSTOMERS`. Only an open window may close later: when the longest route could end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct InstanceData {
    pub name: String,
    /// The cost of each arc. It need not be symmetric or metric.
    pub distance: Matrix<Cost>,
    /// The travel time of each arc, unless every one equals its distance. It need not be symmetric or
    /// metric either, and is `Instance::FORBIDDEN` exactly where the distance is.
    #[serde(skip)]
    pub travel_time: Option<Matrix<Time>>,
    pub demand: Vec<Load>,
    pub capacity: Load,
    pub service: Vec<Time>,
    pub windows: Option<Vec<Window>>,
    /// The most travel plus service time of a route. Never given together with `windows`.
    pub route_limit: Option<Time>,
    pub fleet: Fleet,
    /// Cost and time units in one unit of the file: a power of ten.
    pub cost_scale: i64,
    /// Load units in one unit of the file: a power of ten.
    pub load_scale: i64,
    /// For drawing only.
    pub coordinates: Option<Vec<(f64, f64)>>,
}

/// A routing problem: one depot, identical vehicles, and customers to visit once each.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    data: InstanceData,
    symmetric: bool,
}

impl Instance {
    /// The most customers. Matrices over the arcs set the limit: each takes 72 MB at this size.
    pub(crate) const MAX_CUSTOMERS: usize = 3000;
    /// The largest scaled distance, time or load: the cost of any solution stays exact in a double.
    pub(crate) const MAX_FIGURE: i64 = 1_000_000_000_000;
    /// The distance of an arc that no route may use.
    pub(crate) const FORBIDDEN: Cost = Self::MAX_FIGURE + 1;
    /// Later than any route can end.
    pub(crate) const ENDLESS: Time = 1 << 56;

    pub(crate) fn new(data: InstanceData) -> Self {
        Self { symmetric: data.distance.is_symmetric(), data }
    }

    pub(crate) fn data(&self) -> &InstanceData {
        &self.data
    }

    /// The name that its file gave it.
    pub fn name(&self) -> &str {
        &self.data.name
    }

    /// The number of customers.
    pub fn customer_count(&self) -> usize {
        self.vertex_count() - 1
    }

    /// The number of vertices: the customers and the depot.
    #[inline]
    pub(crate) fn vertex_count(&self) -> usize {
        self.data.demand.len()
    }

    #[inline]
    pub(crate) fn customers(&self) -> Range<usize> {
        1..self.vertex_count()
    }

    #[inline]
    pub(crate) fn distance(&self, tail: usize, head: usize) -> Cost {
        self.data.distance[(tail, head)]
    }

    /// The time on the way along each arc.
    #[inline]
    pub(crate) fn travel_times(&self) -> &Matrix<Time> {
        self.data.travel_time.as_ref().unwrap_or(&self.data.distance)
    }

    /// Whether each arc is as long as its reverse. Its travel time may still differ.
    pub(crate) fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// Whether a route may go straight from `tail` to `head`, as far as the distances say.
    #[inline]
    pub(crate) fn allows_arc(&self, tail: usize, head: usize) -> bool {
        self.distance(tail, head) != Self::FORBIDDEN
    }

    /// The time from the start of service at `tail` to the arrival at `head`.
    #[inline]
    pub(crate) fn duration(&self, tail: usize, head: usize) -> Time {
        self.data.service[tail] + self.travel_times()[(tail, head)]
    }

    /// The same figure, read along a row if it can be, for a caller that goes through all the tails.
    #[inline]
    pub(crate) fn duration_into(&self, head: usize, tail: usize) -> Time {
        match self.symmetric && self.data.travel_time.is_none() {
            true => self.data.service[tail] + self.distance(head, tail),
            false => self.duration(tail, head),
        }
    }

    #[inline]
    pub(crate) fn demand(&self, vertex: usize) -> Load {
        self.data.demand[vertex]
    }

    #[inline]
    pub(crate) fn capacity(&self) -> Load {
        self.data.capacity
    }

    /// The window of `vertex`. A route-length limit acts as one window for all vertices.
    #[inline]
    pub(crate) fn window(&self, vertex: usize) -> Window {
        match &self.data.windows {
            Some(windows) => windows[vertex],
            None => Window { opens: 0, closes: self.data.route_limit.unwrap_or(Self::ENDLESS) },
        }
    }

    /// Whether time can make a route infeasible, through windows or a route-length limit.
    #[inline]
    pub(crate) fn is_timed(&self) -> bool {
        self.data.windows.is_some() || self.data.route_limit.is_some()
    }

    /// Whether this is a symmetric CVRP: no time constraint, and the same cost both ways.
    #[inline]
    pub(crate) fn is_symmetric_cvrp(&self) -> bool {
        self.symmetric && !self.is_timed()
    }

    /// Whether routes end at their last customer. The way back then costs nothing and takes no time,
    /// which is all that the solver needs to know.
    pub(crate) fn has_open_routes(&self) -> bool {
        let is_free = |tail, head| self.distance(tail, head) == 0 && self.travel_times()[(tail, head)] == 0;
        self.customers().all(|tail| is_free(tail, DEPOT))
            && !self.customers().all(|head| is_free(DEPOT, head))
    }

    /// The limit on the number of routes.
    pub fn fleet(&self) -> Fleet {
        self.data.fleet
    }

    /// The numbers of routes that the fleet allows, before any reasoning about demand. It is empty
    /// if there are more vehicles to use than customers.
    pub(crate) fn route_counts(&self) -> RangeInclusive<usize> {
        let customers = self.customer_count();
        match self.data.fleet {
            Fleet::Unlimited => 1..=customers,
            Fleet::AtMost(most) => 1..=most.min(customers),
            Fleet::Exactly(count) => count.max(1)..=count.min(customers),
        }
    }

    pub(crate) fn load_of(&self, customers: impl IntoIterator<Item = usize>) -> Load {
        customers.into_iter().map(|customer| self.demand(customer)).sum()
    }

    /// The vehicles that a non-empty set of customers with this load needs: one even for no load.
    #[inline]
    pub(crate) fn vehicles_for(&self, load: Load) -> i64 {
        ((load + self.capacity() - 1) / self.capacity()).max(1)
    }

    /// A cost in the units of the instance's file.
    pub fn to_file_units(&self, cost: Cost) -> f64 {
        self.bound_in_file_units(cost as f64)
    }

    /// The same for a bound, which need not be whole.
    pub(crate) fn bound_in_file_units(&self, bound: f64) -> f64 {
        bound / self.data.cost_scale as f64
    }

    pub(crate) fn load_in_file_units(&self, load: Load) -> f64 {
        load as f64 / self.data.load_scale as f64
    }
}
