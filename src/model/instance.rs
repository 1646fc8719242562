//! An instance, with every convention already applied.

use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};

use super::views::{View, envelope};
use super::{Cost, DEPOT, Load, Matrix, RichModel, Time, divide_up};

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

impl Fleet {
    pub(crate) fn allows(self, routes: usize) -> bool {
        match self {
            Self::Unlimited => true,
            Self::AtMost(most) => routes <= most,
            Self::Exactly(count) => routes == count,
        }
    }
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

/// The parts of an instance. Each list has one entry a vertex, the depot's first. With `rich`, the matrices
/// and all lists but `demand` go on with the other depots.
///
/// Whoever fills it in keeps every figure but `Instance::FORBIDDEN` within `0..=Instance::MAX_FIGURE`,
/// the capacity positive, the depot's demand zero and the customers between one and
/// `Instance::MAX_CUSTOMERS`. Only an open window may close later: when the longest route could end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Definition {
    pub name: String,
    /// The cost of each arc. It need not be symmetric or metric.
    pub distance: Matrix<Cost>,
    /// The travel time of each arc, unless every one equals its distance. It need not be symmetric or
    /// metric either, and is `Instance::FORBIDDEN` exactly where the distance is.
    #[serde(skip)]
    pub travel_time: Option<Matrix<Time>>,
    pub demand: Vec<Load>,
    /// With `rich`, that of the largest type.
    pub capacity: Load,
    pub service: Vec<Time>,
    pub windows: Option<Vec<Window>>,
    /// The most travel, service and waiting time of a route. With `rich`, each type has its own instead.
    pub route_limit: Option<Time>,
    /// The limit on the routes of all types together.
    pub fleet: Fleet,
    /// Cost and time units in one unit of the file: a power of ten.
    pub cost_scale: i64,
    /// Load units in one unit of the file: a power of ten.
    pub load_scale: i64,
    /// For drawing only.
    pub coordinates: Option<Vec<(f64, f64)>>,
    /// Given unless there is one depot and one type of vehicle, routes cost their length, and all must be served.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rich: Option<RichModel>,
}

/// A routing problem: depots, a fleet, and customers to visit once each.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    /// Of a rich instance, the envelope.
    data: Definition,
    symmetric: bool,
    /// Only a view has one.
    fixed_cost: Cost,
    rich: Option<Box<Rich>>,
}

#[derive(Clone, Debug, PartialEq)]
struct Rich {
    definition: Definition,
    views: Vec<Instance>,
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

    /// The most entries that the views of an instance may have in all: the types times the squared vertices.
    pub(crate) const MAX_VIEW_ARCS: usize = 40_000_000;
    /// The most vehicle types. Enumeration holds the labels of all of them at once.
    pub(crate) const MAX_TYPES: usize = 200;

    pub(crate) fn new(data: Definition) -> Self {
        let Some(rich) = &data.rich else { return Self::of_view(View { data, fixed_cost: 0 }) };
        let mut views: Vec<Self> =
            rich.vehicle_types.iter().map(|kind| Self::of_view(View::of_type(&data, kind))).collect();
        let symmetric = views.iter().all(Self::is_symmetric_cvrp);
        if rich.optional_count() > 0 {
            views.push(Self::of_view(View::of_penalties(&data, &rich.penalties)));
        }
        // Once one type tells the directions of an edge apart, so may a row of the master.
        views.iter_mut().for_each(|view| view.symmetric &= symmetric || view.is_timed());
        let envelope = envelope(&data, rich, &views);
        let rich = Some(Box::new(Rich { definition: data, views }));
        Self { data: envelope, symmetric, fixed_cost: 0, rich }
    }

    fn of_view(View { data, fixed_cost }: View) -> Self {
        Self { symmetric: data.distance.is_symmetric(), data, fixed_cost, rich: None }
    }

    /// What it was made of.
    #[inline]
    pub(crate) fn definition(&self) -> &Definition {
        self.rich.as_ref().map_or(&self.data, |rich| &rich.definition)
    }

    /// The figures that its other methods give. Of a rich instance they are those of the envelope.
    #[inline]
    pub(crate) fn data(&self) -> &Definition {
        &self.data
    }

    #[inline]
    pub(crate) fn rich(&self) -> Option<&RichModel> {
        self.definition().rich.as_ref()
    }

    /// One for each vehicle type, and then one for the customers left out, if any may be. A plain instance is
    /// its own only view.
    #[inline]
    pub(crate) fn views(&self) -> &[Self] {
        self.rich.as_ref().map_or(std::slice::from_ref(self), |rich| &rich.views)
    }

    #[inline]
    pub(crate) fn view(&self, vehicle_type: usize) -> &Self {
        &self.views()[vehicle_type]
    }

    /// The number of vehicle types.
    #[inline]
    pub fn type_count(&self) -> usize {
        self.rich().map_or(1, |rich| rich.vehicle_types.len())
    }

    /// The position of the view whose routes stand for the customers left out.
    #[inline]
    pub(crate) fn left_out_type(&self) -> Option<usize> {
        Some(self.type_count()).filter(|&count| count < self.views().len())
    }

    /// The limit on the routes of one view, beside that of the whole fleet.
    #[inline]
    pub(crate) fn count_of(&self, vehicle_type: usize) -> Option<usize> {
        self.rich()?.vehicle_types.get(vehicle_type)?.count
    }

    /// What it costs to leave `customer` out; `None` if it must be served.
    #[inline]
    pub(crate) fn penalty(&self, customer: usize) -> Option<Cost> {
        self.rich()?.penalties[customer]
    }

    /// Those that may not be left out.
    pub(crate) fn required_customers(&self) -> impl Iterator<Item = usize> {
        self.customers().filter(|&customer| self.penalty(customer).is_none())
    }

    /// What each route of a view costs beyond its arcs.
    #[inline]
    pub(crate) fn fixed_cost(&self) -> Cost {
        self.fixed_cost
    }

    /// The customers that some arc leads to. In a view, those are the ones that its type may serve.
    pub(crate) fn served_customers(&self) -> Vec<usize> {
        let is_served =
            |&head: &usize| (0..self.vertex_count()).any(|tail| tail != head && self.allows_arc(tail, head));
        self.customers().filter(is_served).collect()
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

    /// The window of `vertex`. Without windows, a route-length limit acts as one for all vertices.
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

    /// The limit on the number of routes, of all vehicle types together.
    pub fn fleet(&self) -> Fleet {
        self.definition().fleet
    }

    /// The numbers of routes that the fleet allows, before any reasoning about demand. It is empty
    /// if there are more vehicles to use than customers. A customer who is left out counts as a route.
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
        divide_up(load, self.capacity()).max(1)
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
