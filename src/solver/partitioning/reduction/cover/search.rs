//! The depth-first search for an exact cover within a budget of loss (Knuth's Algorithm X).
//!
//! It takes the customer with the fewest routes left, and tries each of them. A partial solution is dropped
//! if its loss exceeds the budget, if the fleet cannot carry the rest, or if another one has covered the
//! same customers with as many vehicles for less. No optimal solution begins with such a one.
//!
//! A solution within twice the reach of the list has at most one route that is not listed, and its other routes then have
//! little loss. A second search looks for those. It may also *set* a customer *aside* for that last route, up to a vehicle's
//! capacity, and in the end asks for the shortest route through all that are set aside.

use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::PricedList;
use super::customers::Customers;
use super::incidence::{Incidence, RouteSet};
use super::last_route::LastRoutes;
use super::meter::Meter;
use super::slacks::{Slacks, Waste};
use super::vehicles::Vehicles;
use crate::hard_paths::HardPath;
use crate::model::{Cost, Instance, Load, TypedRoute};
use crate::pricing::{Price, RouteList};
use crate::solver::node::Context;
use crate::solver::partitioning::master::{Constraint, LagrangianBound, Model};

/// The steps of trying a route, of going on from it, and of admitting a route to the search.
const TRYING_STEPS: u64 = 30;
const BRANCHING_STEPS: u64 = 200;
const ADMITTING_STEPS: u64 = 80;
/// The partial solutions that are remembered, which bounds the memory to about 50 MB.
const MAX_REMEMBERED: usize = 900_000;

/// What the search knows of a route once it has tried it.
#[derive(Clone)]
struct Measured {
    vehicle_type: usize,
    cost: Cost,
    load: Load,
    /// The price of the slack that it forces by itself.
    slack_price: Price,
    /// Positions in [`CoverSearch::wastes`].
    wastes: Range<usize>,
}

/// Some routes that share no customer.
#[derive(Clone, Copy)]
struct Partial {
    uncovered: Customers,
    uncovered_load: Load,
    cost: Cost,
    loss: Price,
    /// Given if one more route may be unlisted: the uncovered customers that are set aside for it, and the load that it has left.
    aside: Option<(Customers, Load)>,
}

impl Partial {
    /// Leaves `customer` to an unlisted route, and tells whether one can take it.
    #[inline(always)]
    fn set_aside(&mut self, customer: usize, instance: &Instance) -> bool {
        let Some((aside, room)) = &mut self.aside else { return false };
        (*aside, *room) = (aside.with(customer), *room - instance.demand(customer));
        *room >= 0
    }
}

/// The routes that may yet be added.
#[derive(Clone, Copy)]
struct Left<'a> {
    incidence: &'a Incidence,
    routes: &'a RouteSet,
}

pub(super) struct CoverSearch<'a> {
    instance: &'a Instance,
    bound: &'a LagrangianBound,
    model: &'a Model,
    list: &'a RouteList,
    /// The loss and the position of each route of the list that is not yet in `incidence`.
    waiting: Vec<(Price, u32)>,
    incidence: Incidence,
    /// For each route of `incidence`: its position in the list, and what is known of it.
    positions: Vec<u32>,
    measured: Vec<Option<Measured>>,
    wastes: Vec<Waste>,
    slacks: Slacks<'a>,
    /// The least cost so far of covering all but some customers with some vehicles.
    cheapest: FxHashMap<(Customers, u64), Cost>,
    vehicles: Vehicles,
    /// The routes of the partial solution in hand, and room for the routes left at each depth.
    chosen: Vec<usize>,
    spare_sets: Vec<RouteSet>,
    /// Given if a route may be unlisted, with the least cost so far of the other routes for each set of its customers.
    last_routes: Option<LastRoutes<'a>>,
    cheapest_without: FxHashMap<Customers, Cost>,
    budget: Price,
    ceiling: Cost,
    /// The best solution that it has found, until the caller takes it.
    pub solution: Option<Vec<TypedRoute>>,
    meter: Meter<'a>,
}

impl<'a> CoverSearch<'a> {
    pub fn new<'search: 'a>(
        context: &Context<'search>,
        priced: PricedList<'a>,
        bound: &'a LagrangianBound,
        model: &'a Model,
    ) -> Self {
        let instance = context.instance;
        HardPath::WideCoverSearch.note_if(instance.vertex_count() > u64::BITS as usize);
        let losses = priced.reduced_costs.iter().map(|&reduced_cost| reduced_cost - bound.least());
        let losses = losses.zip(0..).filter(|&(loss, _)| loss <= priced.reach);
        Self {
            instance,
            bound,
            model,
            list: priced.list,
            waiting: losses.collect(),
            incidence: Incidence::new(instance.vertex_count()),
            positions: Vec::new(),
            measured: Vec::new(),
            wastes: Vec::new(),
            slacks: Slacks::new(instance, model, bound),
            cheapest: FxHashMap::default(),
            vehicles: Vehicles::new(instance, model),
            chosen: Vec::new(),
            spare_sets: Vec::new(),
            last_routes: priced.graph.map(|graph| LastRoutes::new(instance, graph)),
            cheapest_without: FxHashMap::default(),
            budget: Price::ZERO,
            ceiling: context.ceiling(),
            solution: None,
            meter: Meter::new(context.watch),
        }
    }

    /// Counted so far.
    pub fn work(&self) -> u64 {
        self.meter.work()
    }

    /// Looks at all solutions below the ceiling whose loss is within `budget`, and of whose routes at most one has more loss than
    /// `listed`; or none has, if it cannot look beyond the list. Neither figure is less than in the last call. It breaks off
    /// once its work in all reaches `work_limit`, or the solve must stop.
    pub fn run(&mut self, budget: Price, listed: Price, work_limit: u64) -> ControlFlow<()> {
        self.budget = budget;
        self.admit_routes(listed);
        self.meter.limit_work(work_limit);
        let nothing = Partial {
            uncovered: self.instance.customers().collect(),
            uncovered_load: self.instance.load_of(self.instance.customers()),
            cost: 0,
            loss: Price::ZERO,
            aside: None,
        };
        let incidence = std::mem::take(&mut self.incidence);
        let all = Left { incidence: &incidence, routes: &incidence.all_routes() };
        let mut flow = self.complete(nothing, all, Customers::default(), 0..0);
        if flow.is_continue() && self.last_routes.is_some() && self.budget > listed {
            let aside = Some((Customers::default(), self.instance.vehicle_graph(0).capacity()));
            let start = Partial { loss: listed + Price::UNIT, aside, ..nothing };
            flow = self.complete(start, all, Customers::default(), 0..0);
        }
        self.incidence = incidence;
        flow
    }

    /// Moves the routes within `loss` into the incidence matrix.
    fn admit_routes(&mut self, loss: Price) {
        let mut admitted: Vec<(Price, u32)> = self.waiting.extract_if(.., |route| route.0 <= loss).collect();
        admitted.sort_unstable();
        self.meter.steps += self.waiting.len() as u64 + ADMITTING_STEPS * admitted.len() as u64;
        for (loss, position) in admitted {
            invariant!(loss >= Price::ZERO, "a listed route is cheaper than the cheapest");
            self.incidence.push(
                self.positions.len() as u32,
                loss,
                self.list.customers(position as usize).collect(),
            );
            self.positions.push(position);
            self.measured.push(None);
        }
    }

    /// Searches on from `partial`, whose last route has the customers `taken` and the `wastes`. The routes `before` were left
    /// before that one.
    fn complete(
        &mut self,
        partial: Partial,
        before: Left,
        taken: Customers,
        wastes: Range<usize>,
    ) -> ControlFlow<()> {
        let (mut routes, room) = (self.spare_sets.pop().unwrap_or_default(), self.budget - partial.loss);
        before.incidence.narrow(before.routes, taken, room, &mut routes, &mut self.meter.steps);
        let flow = self.branch(partial, Left { routes: &routes, ..before }, wastes);
        self.spare_sets.push(routes);
        flow
    }

    /// Tries each way to serve the scarcest customer.
    fn branch(&mut self, mut partial: Partial, left: Left, wastes: Range<usize>) -> ControlFlow<()> {
        let open = partial.aside.map_or(partial.uncovered, |(aside, _)| partial.uncovered.without(aside));
        let (room, steps) = (self.budget - partial.loss, &mut self.meter.steps);
        let can_spare = |customer| partial.set_aside(customer, self.instance);
        let customer = match left.incidence.scarcest(left.routes, open, room, steps, can_spare) {
            Continue(Some(customer)) if self.remember_unless_dominated(partial) => customer,
            Continue(None) => return self.add_last_route(partial),
            _ => return Continue(()),
        };
        if let Some(incidence) = &left.incidence.compacted(left.routes, &mut self.meter.steps) {
            return self.branch(partial, Left { incidence, routes: &incidence.all_routes() }, wastes);
        }
        self.slacks.add(&self.wastes[wastes.clone()]);
        let mut flow = self.try_routes_of(customer, partial, left);
        if flow.is_continue() && partial.set_aside(customer, self.instance) {
            flow = self.complete(partial, left, Customers::default().with(customer), 0..0);
        }
        self.slacks.take_back(&self.wastes[wastes]);
        flow
    }

    /// Completes `partial` by one route through all that it leaves uncovered.
    fn add_last_route(&mut self, partial: Partial) -> ControlFlow<()> {
        let Some(last_routes) = self.last_routes.as_mut().filter(|_| self.vehicles.has(0)) else {
            return Continue(());
        };
        self.vehicles.take(0);
        let is_a_fleet = self.vehicles.is_a_fleet();
        self.vehicles.give_back(0);
        if !is_a_fleet
            || self.cheapest_without.get(&partial.uncovered).is_some_and(|&cost| cost <= partial.cost)
        {
            return Continue(());
        }
        let limit = self.ceiling - 1 - partial.cost - self.instance.vehicle_graph(0).fixed_cost();
        if let Some(customers) = last_routes.shortest(partial.uncovered, limit, &mut self.meter)? {
            HardPath::UnlistedRoute.note();
            let last = TypedRoute::new(0, customers);
            self.take_solution(partial.cost + last.cost(self.instance), Some(last));
        }
        if self.cheapest_without.len() < MAX_REMEMBERED {
            self.cheapest_without.insert(partial.uncovered, partial.cost);
        }
        self.meter.poll()
    }

    fn try_routes_of(&mut self, customer: usize, partial: Partial, left: Left) -> ControlFlow<()> {
        self.meter.poll()?;
        let mut next = 0;
        while let Some(column) = left.incidence.next_route(left.routes, customer, next) {
            next = column + 1;
            let route = left.incidence.numbers[column] as usize;
            let Measured { vehicle_type, cost, load, slack_price, wastes } = self.measure(route);
            let slack_price = slack_price + self.slacks.price_of(&self.wastes[wastes.clone()]);
            self.meter.steps += TRYING_STEPS + wastes.len() as u64;
            let taken = left.incidence.customers[column];
            let longer = Partial {
                uncovered: partial.uncovered.without(taken),
                uncovered_load: partial.uncovered_load - load,
                cost: partial.cost + cost,
                loss: partial.loss + left.incidence.losses[column] + slack_price,
                aside: partial.aside,
            };
            if longer.loss > self.budget || !self.vehicles.has(vehicle_type) {
                continue;
            }
            self.chosen.push(route);
            self.vehicles.take(vehicle_type);
            let mut flow = Continue(());
            if longer.uncovered.is_empty() {
                self.record(longer);
            } else if self.vehicles.can_carry(longer.uncovered_load) {
                flow = self.complete(longer, left, taken, wastes);
            }
            self.vehicles.give_back(vehicle_type);
            self.chosen.pop();
            flow?;
        }
        Continue(())
    }

    fn measure(&mut self, route: usize) -> Measured {
        let measure = || {
            let (listed, first) = (self.list.route(self.positions[route] as usize), self.wastes.len());
            Measured {
                vehicle_type: listed.vehicle_type,
                cost: listed.cost(self.instance),
                load: self.instance.load_of(listed.customers.iter().copied()),
                slack_price: self.slacks.measure(&listed, &mut self.wastes, &mut self.meter.steps),
                wastes: first..self.wastes.len(),
            }
        };
        self.measured[route].get_or_insert_with(measure).clone()
    }

    fn remember_unless_dominated(&mut self, partial: Partial) -> bool {
        self.meter.steps += BRANCHING_STEPS;
        let Some(key) = self.vehicles.key().map(|vehicles| (partial.uncovered, vehicles)) else {
            return true;
        };
        let has_room = self.cheapest.len() < MAX_REMEMBERED;
        match self.cheapest.get_mut(&key) {
            Some(cheapest) if *cheapest < partial.cost => return false,
            Some(cheapest) => *cheapest = partial.cost,
            None if has_room => _ = self.cheapest.insert(key, partial.cost),
            None => {}
        }
        true
    }

    /// Takes the chosen routes, which cover every customer, if they are the best solution so far.
    fn record(&mut self, Partial { cost, loss, aside, .. }: Partial) {
        if cost < self.ceiling && self.vehicles.is_a_fleet() {
            // A solution outside the node may have a negative slack in a branching decision.
            invariant!(
                loss <= self.bound.gap(cost + 1)
                    || aside.is_some()
                    || self.model.constraints.iter().any(Constraint::is_decision),
                "a loss is counted too high"
            );
            self.take_solution(cost, None);
        }
    }

    fn take_solution(&mut self, cost: Cost, last: Option<TypedRoute>) {
        let routes = self.chosen.iter().map(|&route| self.list.route(self.positions[route] as usize));
        self.solution = Some(routes.chain(last).collect());
        self.ceiling = cost;
        self.budget = self.budget.min(self.bound.gap(cost));
    }
}
