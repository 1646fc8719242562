//! The graph of one vehicle type: its depots as the one depot, and its costs as the distances.
//!
//! So labeling needs to know nothing of types. Optional customers add one more graph, in which a route has one
//! stop and costs that customer's penalty. Every solution then visits each customer exactly once.

use std::ops::Deref;

use super::{
    Capacity, Cost, DEPOT, Definition, Fleet, Graph, Instance, Limit, Load, Matrix, Sum, Time, VehicleType,
    Window, arcs_of,
};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct VehicleGraph {
    pub(super) graph: Graph,
    fixed_cost: Cost,
    limits: Vec<Limit>,
}

impl Deref for VehicleGraph {
    type Target = Graph;

    #[inline]
    fn deref(&self) -> &Graph {
        &self.graph
    }
}

/// What limits the times of a vehicle.
#[derive(Default)]
struct TimeLimits {
    windows: Option<Vec<Window>>,
    route_limit: Option<Time>,
}

impl VehicleGraph {
    /// What each route costs beyond its arcs.
    #[inline]
    pub fn fixed_cost(&self) -> Cost {
        self.fixed_cost
    }

    pub fn cost_of(&self, route: &[usize]) -> Cost {
        self.fixed_cost + arcs_of(route).map(|(tail, head)| self.distance(tail, head)).sum::<Cost>()
    }

    /// Whether no limit depends on the order of a route's customers. Forbidden arcs are no limit.
    pub fn is_feasible_in_any_order(&self) -> bool {
        !self.is_timed()
            && self.limits().iter().all(|limit| matches!(limit.resource.as_sum(), Some(Sum::OfVisits(_))))
    }

    pub fn first_load(&self) -> Capacity {
        Capacity { demands: self.demands().to_vec(), limit: self.capacity() }
    }

    /// Its resources beside time and the first load.
    #[inline]
    pub fn limits(&self) -> &[Limit] {
        &self.limits
    }

    #[inline]
    pub fn service(&self, vertex: usize) -> Time {
        self.figures.service[vertex]
    }

    /// The travel times, unless each equals its distance.
    #[inline]
    pub fn distinct_travel_times(&self) -> Option<&Matrix<Time>> {
        self.figures.travel_time.as_ref()
    }

    /// The customers that the vehicle may serve: those that some arc leads to.
    pub fn served_customers(&self) -> Vec<usize> {
        let is_served =
            |&head: &usize| (0..self.vertex_count()).any(|tail| tail != head && self.allows_arc(tail, head));
        self.customers().filter(is_served).collect()
    }

    pub(super) fn new(figures: Definition, fixed_cost: Cost) -> Self {
        Self { graph: Graph::new(figures), fixed_cost, limits: Vec::new() }
    }

    /// That of the one vehicle of an instance without types.
    pub(super) fn of_sole_type(whole: &Definition) -> Self {
        let allowed = |matrix: &Matrix<i64>| {
            Matrix::from_fn(matrix.size(), |tail, head| {
                if whole.forbids(tail, head) { Instance::FORBIDDEN } else { matrix[(tail, head)] }
            })
        };
        let data = Definition {
            travel_time: whole.travel_time.as_ref().map(allowed),
            service: whole.service.clone(),
            windows: whole.windows.clone(),
            route_limit: whole.route_limit,
            fleet: whole.fleet,
            ..untimed(whole, allowed(&whole.distance), whole.capacity)
        };
        Self::new(data, 0).with_limits(whole, 0)
    }

    fn with_limits(mut self, whole: &Definition, vehicle_type: usize) -> Self {
        self.limits =
            whole.constraints.iter().filter_map(|own| own.rule().limit(whole, vehicle_type)).collect();
        self.graph.backhauls = whole.backhauls().cloned();
        // Backhauls come last on a route, even in a graph that bars them all and so has symmetric costs.
        self.graph.has_reversible_resources =
            whole.backhauls().is_none() && self.limits.iter().all(|limit| limit.resource.is_reversible());
        self
    }

    pub(super) fn of_type(whole: &Definition, position: usize, kind: &VehicleType) -> Self {
        let size = whole.demand.len();
        let hours = working_hours(whole, kind);
        let is_barred = |vertex: usize| {
            hours.opens > hours.closes || kind.barred.contains(vertex) || whole.demand[vertex] > kind.capacity
        };
        let times = whole.travel_time.as_ref().unwrap_or(&whole.distance);
        let figures = |figure: &dyn Fn((usize, usize)) -> i64| {
            Matrix::from_fn(size, |tail, head| match whole.places_of(position, tail, head) {
                _ if tail == head => 0,
                _ if is_barred(tail) || is_barred(head) || whole.forbids(tail, head) => Instance::FORBIDDEN,
                None => 0,
                Some(places) if whole.distance[places] == Instance::FORBIDDEN => Instance::FORBIDDEN,
                Some(places) => figure(places),
            })
        };
        let distance = figures(&|arc| kind.cost_of(whole.distance[arc], times[arc]) as Cost);
        let travel_time = Some(figures(&|arc| times[arc])).filter(|times| *times != distance);
        let mut service = whole.service[..size].to_vec();
        service[DEPOT] = whole.service[kind.start];
        let TimeLimits { windows, route_limit } = time_limits(whole, kind, hours);
        let data = Definition {
            travel_time,
            service,
            windows,
            route_limit,
            ..untimed(whole, distance, kind.capacity)
        };
        Self::new(data, kind.fixed_cost).with_limits(whole, position)
    }

    /// That of the customers who are left out.
    pub(super) fn of_penalties(whole: &Definition, penalties: &[Option<Cost>]) -> Self {
        let half = |tail: usize, head: usize| match (tail, head) {
            _ if tail == head => Some(0),
            (DEPOT, customer) => penalties[customer].map(|penalty| penalty / 2),
            (customer, DEPOT) => penalties[customer].map(|penalty| penalty - penalty / 2),
            _ => None,
        };
        let distance =
            Matrix::from_fn(penalties.len(), |tail, head| half(tail, head).unwrap_or(Instance::FORBIDDEN));
        let demands = penalties.iter().zip(&whole.demand).filter(|(penalty, _)| penalty.is_some());
        let capacity = demands.map(|(_, &demand)| demand).fold(1, Load::max);
        Self::new(untimed(whole, distance, capacity), 0)
    }
}

/// The customers of `whole`, with no limit on time or on the fleet.
pub(super) fn untimed(whole: &Definition, distance: Matrix<Cost>, capacity: Load) -> Definition {
    Definition {
        name: whole.name.clone(),
        distance,
        travel_time: None,
        demand: whole.demand.clone(),
        capacity,
        service: vec![0; whole.demand.len()],
        windows: None,
        route_limit: None,
        fleet: Fleet::Unlimited,
        cost_scale: whole.cost_scale,
        load_scale: whole.load_scale,
        coordinates: None,
        rich: None,
        constraints: Vec::new(),
    }
}

/// When a type's routes may begin and must end. It is empty if its hours miss those of its depots.
fn working_hours(whole: &Definition, kind: &VehicleType) -> Window {
    let own = kind.hours.unwrap_or(Window { opens: 0, closes: Instance::ENDLESS });
    let Some(windows) = &whole.windows else { return own };
    let last_service = |customer: usize| windows[customer].closes + whole.service[customer];
    let closes = match kind.end {
        Some(end) => windows[end].closes,
        None => (1..whole.demand.len()).map(last_service).fold(0, Time::max),
    };
    Window { opens: own.opens.max(windows[kind.start].opens), closes: own.closes.min(closes) }
}

fn time_limits(whole: &Definition, kind: &VehicleType, hours: Window) -> TimeLimits {
    let (size, hours) = (whole.demand.len(), Window { closes: hours.closes.max(hours.opens), ..hours });
    match &whole.windows {
        Some(windows) => {
            let windows = [&[hours], &windows[1..size]].concat();
            TimeLimits { windows: Some(windows), route_limit: kind.max_duration }
        }
        None if kind.hours.is_none() => TimeLimits { windows: None, route_limit: kind.max_duration },
        // Nobody waits, so nothing is gained by leaving late.
        None => {
            let closes =
                kind.max_duration.map_or(hours.closes, |limit| hours.closes.min(hours.opens + limit));
            TimeLimits { windows: Some(vec![Window { closes, ..hours }; size]), route_limit: None }
        }
    }
}
