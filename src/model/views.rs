//! A rich instance as the solver meets it: a *view* for each vehicle type, and an *envelope* around them all.
//!
//! A view is an instance with one depot and one kind of vehicle, whose distances are that type's costs. So
//! labeling needs to know nothing of types. Optional customers add one more view, in which a route has one
//! stop and costs that customer's penalty. Every solution then visits each customer exactly once.
//!
//! The envelope has the least cost and time of each arc, the largest capacity and the widest windows. A route
//! of any view is feasible there and no dearer, so its valid cuts and lower bounds hold for the instance.

use super::{Cost, DEPOT, Definition, Fleet, Instance, Load, Matrix, RichModel, Time, VehicleType, Window};

/// An instance of one vehicle type, with what each of its routes costs beyond its arcs.
pub(super) struct View {
    pub data: Definition,
    pub fixed_cost: Cost,
}

/// What limits the times of a view.
#[derive(Default)]
struct TimeLimits {
    windows: Option<Vec<Window>>,
    route_limit: Option<Time>,
}

impl View {
    pub fn of_type(whole: &Definition, kind: &VehicleType) -> Self {
        let size = whole.demand.len();
        let hours = working_hours(whole, kind);
        let is_barred = |vertex: usize| {
            hours.opens > hours.closes || kind.barred.contains(vertex) || whole.demand[vertex] > kind.capacity
        };
        let times = whole.travel_time.as_ref().unwrap_or(&whole.distance);
        let figures = |figure: &dyn Fn((usize, usize)) -> i64| {
            Matrix::from_fn(size, |tail, head| {
                let from = if tail == DEPOT { kind.start } else { tail };
                match if head == DEPOT { kind.end } else { Some(head) } {
                    _ if tail == head => 0,
                    _ if is_barred(tail) || is_barred(head) => Instance::FORBIDDEN,
                    None => 0,
                    Some(to) if whole.distance[(from, to)] == Instance::FORBIDDEN => Instance::FORBIDDEN,
                    Some(to) => figure((from, to)),
                }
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
        Self { data, fixed_cost: kind.fixed_cost }
    }

    /// That of the customers who are left out.
    pub fn of_penalties(whole: &Definition, penalties: &[Option<Cost>]) -> Self {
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
        Self { data: untimed(whole, distance, capacity), fixed_cost: 0 }
    }
}

/// The customers of `whole`, with no limit on time or on the fleet.
fn untimed(whole: &Definition, distance: Matrix<Cost>, capacity: Load) -> Definition {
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

/// `views` has one for each type of `rich`, and then that of the penalties if there are any.
pub(super) fn envelope(whole: &Definition, rich: &RichModel, views: &[Instance]) -> Definition {
    let (size, vehicles) = (whole.demand.len(), &views[..rich.vehicle_types.len()]);
    let penalty_on =
        |tail: usize, head: usize| rich.penalties[tail.max(head)].filter(|_| tail.min(head) == DEPOT);
    let least = |tail, head, left_out: Option<i64>, figure: &dyn Fn(&Instance) -> i64| {
        let allowed = vehicles.iter().filter(|view| view.allows_arc(tail, head));
        let least = allowed.map(figure).chain(left_out).min();
        if tail == head {
            0
        } else {
            least.map_or(Instance::FORBIDDEN, |least| least.min(Instance::MAX_FIGURE))
        }
    };
    let distance = Matrix::from_fn(size, |tail, head| {
        let share = |view: &Instance| if tail.min(head) == DEPOT { view.fixed_cost() / 2 } else { 0 };
        let left_out = penalty_on(tail, head).map(|penalty| penalty / 2);
        least(tail, head, left_out, &|view| view.distance(tail, head) + share(view))
    });
    let capacity = views.iter().map(Instance::capacity).fold(1, Load::max);
    let mut data =
        Definition { fleet: route_counts(whole.fleet, rich), ..untimed(whole, distance, capacity) };
    if vehicles.iter().all(Instance::is_timed) {
        // The times of the arcs take the service in, since that differs from depot to depot.
        data.travel_time = Some(Matrix::from_fn(size, |tail, head| {
            least(tail, head, penalty_on(tail, head).map(|_| 0), &|view| view.duration(tail, head))
        }));
        data.windows = Some(widest_windows(vehicles, &rich.penalties));
    }
    data
}

/// The depot's leaves time to visit each optional customer, as its own route does.
fn widest_windows(vehicles: &[Instance], penalties: &[Option<Cost>]) -> Vec<Window> {
    let widest = |vertex: usize| Window {
        opens: vehicles.iter().map(|view| view.window(vertex).opens).fold(Instance::ENDLESS, Time::min),
        closes: vehicles.iter().map(|view| view.window(vertex).closes).fold(0, Time::max),
    };
    let mut windows: Vec<Window> = (0..penalties.len()).map(widest).collect();
    for customer in (1..penalties.len()).filter(|&customer| penalties[customer].is_some()) {
        windows[DEPOT].opens = windows[DEPOT].opens.min(windows[customer].closes);
        windows[DEPOT].closes = windows[DEPOT].closes.max(windows[customer].opens);
    }
    windows
}

/// The routes of all views, with one for each customer who is left out.
fn route_counts(fleet: Fleet, rich: &RichModel) -> Fleet {
    let optional = rich.optional_count();
    match (fleet, rich.vehicle_count()) {
        (Fleet::Exactly(count), _) if optional == 0 => Fleet::Exactly(count),
        (Fleet::Exactly(most) | Fleet::AtMost(most), count) => {
            Fleet::AtMost(most.min(count.unwrap_or(most)).saturating_add(optional))
        }
        (Fleet::Unlimited, Some(count)) => Fleet::AtMost(count.saturating_add(optional)),
        (Fleet::Unlimited, None) => Fleet::Unlimited,
    }
}
