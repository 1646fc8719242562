//! The depth-first search for an exact cover within a budget of loss (Knuth's Algorithm X).
//!
//! It takes the customer with the fewest routes left, and tries each of them. A partial solution is dropped
//! if its loss exceeds the budget, if the fleet cannot carry the rest, or if another one has covered the
//! same customers with as many vehicles for less. No optimal solution begins with such a one.

use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::PricedList;
use super::customers::Customers;
use super::incidence::{Incidence, RouteSet};
use super::slacks::{Slacks, Waste};
use super::vehicles::Vehicles;
use crate::hard_paths::HardPath;
use crate::model::{Cost, Instance, Load, TypedRoute};
use crate::pricing::{Price, RouteList};
use crate::solver::control::Watch;
use crate::solver::node::Context;
use crate::solver::partitioning::master::{Constraint, LagrangianBound, Model};

/// The steps that take about a microsecond. A step is one operation on a vector of bits.
const STEPS_PER_WORK: u64 = 700;
/// The steps of trying a route, of going on from it, and of admitting a route to the search.
const TRYING_STEPS: u64 = 30;
const BRANCHING_STEPS: u64 = 200;
const ADMITTING_STEPS: u64 = 80;
/// The steps between two questions whether to stop.
const POLL_STEPS: u64 = 1_000_000;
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
}

pub(super) struct CoverSearch<'a> {
    instance: &'a Instance,
    watch: &'a Watch,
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
    budget: Price,
    ceiling: Cost,
    /// The best solution that it has found, until the caller takes it.
    pub solution: Option<Vec<TypedRoute>>,
    steps: u64,
    step_limit: u64,
    next_poll: u64,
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
            watch: context.watch,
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
            budget: Price::ZERO,
            ceiling: context.ceiling(),
            solution: None,
            steps: 0,
            step_limit: 0,
            next_poll: 0,
        }
    }

    /// Counted so far.
    pub fn work(&self) -> u64 {
        self.steps / STEPS_PER_WORK
    }

    /// Looks at all solutions below the ceiling whose loss is within `budget`, which is no less than in the
    /// last call. It breaks off once its work in all reaches `work_limit`, or the solve must stop.
    pub fn run(&mut self, budget: Price, work_limit: u64) -> ControlFlow<()> {
        self.budget = budget;
        self.admit_routes();
        self.step_limit = work_limit.saturating_mul(STEPS_PER_WORK);
        let nothing = Partial {
            uncovered: self.instance.customers().collect(),
            uncovered_load: self.instance.load_of(self.instance.customers()),
            cost: 0,
            loss: Price::ZERO,
        };
        self.complete(nothing, &self.incidence.all_routes(), Customers::default(), 0..0)
    }

    /// Moves the routes within the budget into the incidence matrix.
    fn admit_routes(&mut self) {
        let budget = self.budget;
        let mut admitted: Vec<(Price, u32)> =
            self.waiting.extract_if(.., |route| route.0 <= budget).collect();
        admitted.sort_unstable();
        self.steps += self.waiting.len() as u64 + ADMITTING_STEPS * admitted.len() as u64;
        for (loss, position) in admitted {
            invariant!(loss >= Price::ZERO, "a listed route is cheaper than the cheapest");
            self.incidence.push(loss, self.list.customers(position as usize).collect());
            self.positions.push(position);
            self.measured.push(None);
        }
    }

    /// Searches on from `partial`, whose last route has the customers `taken` and the `wastes`. `routes`
    /// were left before that one.
    fn complete(
        &mut self,
        partial: Partial,
        routes: &RouteSet,
        taken: Customers,
        wastes: Range<usize>,
    ) -> ControlFlow<()> {
        let (mut left, room) = (self.spare_sets.pop().unwrap_or_default(), self.budget - partial.loss);
        let scarcest =
            self.incidence.narrow(routes, taken, partial.uncovered, room, &mut left, &mut self.steps);
        let mut flow = Continue(());
        if let Some(customer) = scarcest
            && self.remember_unless_dominated(partial)
        {
            self.slacks.add(&self.wastes[wastes.clone()]);
            flow = self.try_routes_of(customer, partial, &left);
            self.slacks.take_back(&self.wastes[wastes]);
        }
        self.spare_sets.push(left);
        flow
    }

    fn try_routes_of(&mut self, customer: usize, partial: Partial, routes: &RouteSet) -> ControlFlow<()> {
        self.poll()?;
        let mut next = 0;
        while let Some(route) = self.incidence.next_route(routes, customer, next) {
            next = route + 1;
            let Measured { vehicle_type, cost, load, slack_price, wastes } = self.measure(route);
            let slack_price = slack_price + self.slacks.price_of(&self.wastes[wastes.clone()]);
            self.steps += TRYING_STEPS + wastes.len() as u64;
            let taken = self.incidence.customers[route];
            let longer = Partial {
                uncovered: partial.uncovered.without(taken),
                uncovered_load: partial.uncovered_load - load,
                cost: partial.cost + cost,
                loss: partial.loss + self.incidence.losses[route] + slack_price,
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
                flow = self.complete(longer, routes, taken, wastes);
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
                slack_price: self.slacks.measure(&listed, &mut self.wastes, &mut self.steps),
                wastes: first..self.wastes.len(),
            }
        };
        self.measured[route].get_or_insert_with(measure).clone()
    }

    fn remember_unless_dominated(&mut self, partial: Partial) -> bool {
        self.steps += BRANCHING_STEPS;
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
    fn record(&mut self, Partial { cost, loss, .. }: Partial) {
        if cost < self.ceiling && self.vehicles.is_a_fleet() {
            // A solution outside the node may have a negative slack in a branching decision.
            invariant!(
                loss <= self.bound.gap(cost + 1)
                    || self.model.constraints.iter().any(Constraint::is_decision),
                "a loss is counted too high"
            );
            let routes = self.chosen.iter().map(|&route| self.list.route(self.positions[route] as usize));
            self.solution = Some(routes.collect());
            self.ceiling = cost;
            self.budget = self.budget.min(self.bound.gap(cost));
        }
    }

    fn poll(&mut self) -> ControlFlow<()> {
        let is_due = self.steps >= self.next_poll;
        if is_due {
            self.next_poll = self.steps + POLL_STEPS;
        }
        if self.steps > self.step_limit || is_due && self.watch.must_stop() {
            Break(())
        } else {
            Continue(())
        }
    }
}
