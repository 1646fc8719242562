//! The depth-first search for an exact cover within a budget of loss (Knuth's Algorithm X).
//!
//! It takes the customer with the fewest routes left, and tries each of them. A partial solution is dropped
//! if its loss exceeds the budget, if the fleet cannot carry the rest, or if another one has covered the
//! same customers with as many vehicles for less. No optimal solution begins with such a one.
//!
//! Where the customers are divided into regions, it covers those from the outermost, and chooses among the customers of two at a
//! time. It may stop short of all customers, to prove the floor of a doll.
//!
//! A solution within twice the reach of the list has at most one route that is not listed, and its other routes then have
//! little loss. A second search looks for those. It may also *set* a customer *aside* for that last route, up to a vehicle's
//! capacity, and in the end asks for the shortest route through all that are set aside.

use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::PricedList;
use super::customers::Customers;
use super::groups::{Division, Groups, Ranking};
use super::incidence::{Incidence, Left, RouteSet};
use super::last_route::LastRoutes;
use super::meter::Meter;
use super::regions::MAX_REGIONS;
use super::scarcity::scarcest;
use super::slacks::{Slacks, Waste};
use super::vehicles::Vehicles;
use crate::hard_paths::HardPath;
use crate::model::{Cost, Instance, Load, TypedRoute};
use crate::pricing::Price;
use crate::solver::control::Halt;
use crate::solver::node::Context;
use crate::solver::partitioning::master::{Constraint, LagrangianBound, Model};
use crate::solver::results::SolveError;

/// The steps of trying a route, and of going on from it.
const TRYING_STEPS: u64 = 30;
const BRANCHING_STEPS: u64 = 200;
/// The partial solutions that are remembered, unless their sets of customers would have more words than that. It bounds the memory to
/// about 80 MB.
const MAX_REMEMBERED: usize = 900_000;
const MAX_REMEMBERED_WORDS: usize = 7 * MAX_REMEMBERED;

/// What the search knows of a route once it has tried it.
#[derive(Clone)]
struct Measured {
    vehicle_type: usize,
    cost: Cost,
    load: Load,
    /// With the price of the slack that it forces by itself.
    loss: Price,
    /// Positions in [`CoverSearch::wastes`].
    wastes: Range<usize>,
}

/// Some routes that share no customer.
#[derive(Clone, Copy)]
struct Partial<const WORDS: usize> {
    uncovered: Customers<WORDS>,
    uncovered_load: Load,
    cost: Cost,
    /// For each region, a least loss of any completion: the region's floor, and the loss so far at its level and those outside it.
    losses: [Price; MAX_REGIONS],
    /// Given if one more route may be unlisted: the uncovered customers that are set aside for it, and the load that it has left.
    aside: Option<(Customers<WORDS>, Load)>,
}

impl<const WORDS: usize> Partial<WORDS> {
    /// Leaves `customer` to an unlisted route, and tells whether one can take it.
    #[inline(always)]
    fn set_aside(&mut self, customer: usize, instance: &Instance) -> bool {
        let Some((aside, room)) = &mut self.aside else { return false };
        (*aside, *room) = (aside.with(customer), *room - instance.demand(customer));
        *room >= 0
    }
}

/// Where the search stands: the outermost region that is not yet covered, and the routes left in its group and in the next.
#[derive(Clone, Copy)]
struct Front<'a, const WORDS: usize> {
    region: usize,
    left: [Left<'a, WORDS>; 2],
}

pub(super) struct CoverSearch<'a, const WORDS: usize> {
    instance: &'a Instance,
    bound: &'a LagrangianBound,
    model: &'a Model,
    ranking: Ranking<'a>,
    /// What is known of each ranked route.
    measured: Vec<Option<Measured>>,
    wastes: Vec<Waste>,
    slacks: Slacks<'a>,
    /// The least cost so far of covering all but some customers with some vehicles.
    cheapest: FxHashMap<(Customers<WORDS>, u64), Cost>,
    vehicles: Vehicles,
    /// Those of the run in hand, and the customers that it has to cover.
    division: Division,
    groups: Groups<WORDS>,
    wanted: Customers<WORDS>,
    budget: Price,
    /// The routes of the partial solution in hand, and room for the routes left at each depth.
    chosen: Vec<usize>,
    spare_sets: Vec<RouteSet>,
    /// Given if a route may be unlisted, with the least cost so far of the other routes for each set of its customers.
    last_routes: Option<LastRoutes<'a>>,
    cheapest_without: FxHashMap<Customers<WORDS>, Cost>,
    ceiling: Cost,
    /// The best solution that it has found, until that is offered.
    solution: Option<Vec<TypedRoute>>,
    meter: Meter<'a>,
}

impl<'a, const WORDS: usize> CoverSearch<'a, WORDS> {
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
            ranking: Ranking::new(priced.list, losses.collect()),
            measured: Vec::new(),
            wastes: Vec::new(),
            slacks: Slacks::new(instance, model, bound),
            cheapest: FxHashMap::default(),
            vehicles: Vehicles::new(instance, model),
            division: Division::default(),
            groups: Groups::default(),
            wanted: Customers::default(),
            budget: Price::ZERO,
            chosen: Vec::new(),
            spare_sets: Vec::new(),
            last_routes: priced.graph.map(|graph| LastRoutes::new(instance, graph)),
            cheapest_without: FxHashMap::default(),
            ceiling: context.ceiling(),
            solution: None,
            meter: Meter::new(context.watch),
        }
    }

    fn max_remembered() -> usize {
        MAX_REMEMBERED.min(MAX_REMEMBERED_WORDS / WORDS)
    }

    /// Counted so far.
    pub fn work(&self) -> u64 {
        self.meter.work()
    }

    /// Hands in the best solution that it has found, if that is new.
    pub fn offer_solution(&mut self, context: &mut Context) -> Result<(), Halt> {
        match self.solution.take().is_some_and(|routes| !context.offer(routes)) {
            true => {
                Err(Halt::Failed(SolveError::Numerical("a cover of listed routes is no solution".into())))
            }
            false => Ok(()),
        }
    }

    /// The greatest loss of a solution that is better than all so far.
    pub fn gap(&self) -> Price {
        self.bound.gap(self.ceiling)
    }

    /// The customers of up to `count` routes of least loss.
    pub fn best_routes(&mut self, count: usize) -> Vec<Vec<usize>> {
        self.ranking.extend_to(count, &mut self.meter.steps);
        (0..count.min(self.ranking.ranked.len()))
            .map(|number| self.ranking.customers(number).collect())
            .collect()
    }

    /// Looks at all ways to cover a doll of `division` within `budget`, and gives a floor for that doll. `floors` are those of the
    /// dolls inside it. A cover of all customers is taken as a solution. At most one route has more loss than `listed`; or none has, if
    /// the search cannot look beyond the list. It breaks off once its work in all reaches `work_limit`, or the solve must stop.
    pub fn run(
        &mut self,
        division: &mut Division,
        floors: &[Price],
        budget: Price,
        listed: Price,
        work_limit: u64,
    ) -> ControlFlow<(), Price> {
        let (instance, outermost, steps) = (self.instance, floors.len(), &mut self.meter.steps);
        self.ranking.extend(listed, steps);
        division.follow(&self.ranking, steps);
        self.measured.resize(self.ranking.ranked.len(), None);
        self.slacks.divide(&division.regions);
        self.groups = Groups::new(&division.regions, floors, instance.vertex_count());
        self.wanted = instance.customers().filter(|&own| division.regions.of(own) <= outermost).collect();
        self.budget = budget;
        if self.cheapest.len() >= Self::max_remembered() {
            self.cheapest.clear();
        }
        let room = budget - self.groups.floors[outermost];
        let incidence = self.groups.lend(outermost, room, &self.ranking, division, steps);
        self.meter.limit_work(work_limit);
        std::mem::swap(&mut self.division, division);
        let flow = self.begin(Left { incidence: &incidence, routes: &incidence.all_routes() }, listed);
        std::mem::swap(&mut self.division, division);
        flow.map_continue(|()| self.budget + Price::UNIT)
    }

    /// `all` are the routes of the outermost group.
    fn begin(&mut self, all: Left<WORDS>, listed: Price) -> ControlFlow<()> {
        let mut nothing = Partial {
            uncovered: self.instance.customers().collect(),
            uncovered_load: self.instance.load_of(self.instance.customers()),
            cost: 0,
            losses: self.groups.floors,
            aside: None,
        };
        self.enter(self.groups.outermost, nothing, all, Customers::default(), 0..0)?;
        if self.last_routes.is_none() || self.budget <= listed {
            return Continue(());
        }
        invariant!(self.division.regions.count == 1, "a floor does not hold beside an unlisted route");
        nothing.aside = Some((Customers::default(), self.instance.vehicle_graph(0).capacity()));
        nothing.losses[0] = listed + Price::UNIT;
        self.enter(0, nothing, all, Customers::default(), 0..0)
    }

    /// Like [`Self::complete`], once the regions outside `region` are covered. `own` were left of its group.
    fn enter(
        &mut self,
        region: usize,
        partial: Partial<WORDS>,
        own: Left<WORDS>,
        taken: Customers<WORDS>,
        wastes: Range<usize>,
    ) -> ControlFlow<()> {
        let Some(inner) = region.checked_sub(1) else {
            let none = Left { incidence: &Incidence::default(), routes: &RouteSet::default() };
            return self.complete(partial, Front { region, left: [own, none] }, taken, wastes);
        };
        let (room, steps) = (self.budget - partial.losses[inner], &mut self.meter.steps);
        let incidence = self.groups.lend(inner, room, &self.ranking, &self.division, steps);
        let covered = self.instance.customers().collect::<Customers<WORDS>>().without(partial.uncovered);
        let outer = &self.groups.members[region..=self.groups.outermost];
        let covered = outer.iter().fold(covered, |rest, &members| rest.without(members));
        let mut routes = self.spare_sets.pop().unwrap_or_default();
        incidence.narrow(&incidence.all_routes(), covered, room, &mut routes, steps);
        let front = Front { region, left: [own, Left { incidence: &incidence, routes: &routes }] };
        let flow = self.complete(partial, front, taken, wastes);
        self.spare_sets.push(routes);
        self.groups.give_back(inner, incidence);
        flow
    }

    /// What `partial` leaves for a route of each group of `front`.
    #[inline(always)]
    fn rooms(&self, partial: &Partial<WORDS>, front: Front<WORDS>) -> [Price; 2] {
        [front.region, front.region.saturating_sub(1)].map(|region| self.budget - partial.losses[region])
    }

    /// Searches on from `partial`, whose last route has the customers `taken` and the `wastes`. The search stood at `before`
    /// until that route.
    fn complete(
        &mut self,
        partial: Partial<WORDS>,
        before: Front<WORDS>,
        taken: Customers<WORDS>,
        wastes: Range<usize>,
    ) -> ControlFlow<()> {
        if !partial.uncovered.meets(self.groups.members[before.region]) {
            return self.enter(before.region - 1, partial, before.left[1], taken, wastes);
        }
        let mut sets = [(); 2].map(|()| self.spare_sets.pop().unwrap_or_default());
        for ((left, room), routes) in before.left.iter().zip(self.rooms(&partial, before)).zip(&mut sets) {
            left.incidence.narrow(left.routes, taken, room, routes, &mut self.meter.steps);
        }
        let left = [0, 1].map(|group| Left { routes: &sets[group], ..before.left[group] });
        let flow = self.branch(partial, Front { left, ..before }, wastes);
        self.spare_sets.extend(sets.into_iter().rev());
        flow
    }

    /// Tries each way to serve the scarcest customer.
    fn branch(
        &mut self,
        mut partial: Partial<WORDS>,
        front: Front<WORDS>,
        wastes: Range<usize>,
    ) -> ControlFlow<()> {
        let open = partial.aside.map_or(partial.uncovered, |(aside, _)| partial.uncovered.without(aside));
        let members = &self.groups.members;
        let inner = front.region.checked_sub(1).map_or(Customers::default(), |inner| members[inner]);
        let (open, rooms) =
            ([members[front.region], inner].map(|own| open.among(own)), self.rooms(&partial, front));
        let is_nested = self.division.regions.count > 1;
        let can_spare = |customer| partial.set_aside(customer, self.instance);
        let customer = match scarcest(front.left, open, rooms, is_nested, &mut self.meter.steps, can_spare) {
            Continue(Some(customer)) if self.remember_unless_dominated(partial) => customer,
            Continue(None) => return self.add_last_route(partial),
            _ => return Continue(()),
        };
        let [outer, inner] = front.left;
        match outer.incidence.compacted(outer.routes, &mut self.meter.steps) {
            None => self.serve(customer, partial, front, wastes),
            Some(incidence) => {
                let left = [Left { incidence: &incidence, routes: &incidence.all_routes() }, inner];
                self.serve(customer, partial, Front { left, ..front }, wastes)
            }
        }
    }

    fn serve(
        &mut self,
        customer: usize,
        mut partial: Partial<WORDS>,
        front: Front<WORDS>,
        wastes: Range<usize>,
    ) -> ControlFlow<()> {
        self.meter.poll()?;
        self.slacks.add(&self.wastes[wastes.clone()]);
        let groups = 1 + front.region - self.division.regions.of(customer);
        let mut flow = front.left[..groups]
            .iter()
            .try_for_each(|&left| self.try_routes_of(customer, &partial, left, front));
        if flow.is_continue() && partial.set_aside(customer, self.instance) {
            flow = self.complete(partial, front, Customers::default().with(customer), 0..0);
        }
        self.slacks.take_back(&self.wastes[wastes]);
        flow
    }

    /// Completes `partial` by one route through all that it leaves uncovered.
    fn add_last_route(&mut self, partial: Partial<WORDS>) -> ControlFlow<()> {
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
        if let Some(customers) = last_routes.shortest(partial.uncovered.iter(), limit, &mut self.meter)? {
            HardPath::UnlistedRoute.note();
            let last = TypedRoute::new(0, customers);
            self.take_solution(partial.cost + last.cost(self.instance), Some(last));
        }
        if self.cheapest_without.len() < Self::max_remembered() {
            self.cheapest_without.insert(partial.uncovered, partial.cost);
        }
        self.meter.poll()
    }

    fn try_routes_of(
        &mut self,
        customer: usize,
        partial: &Partial<WORDS>,
        left: Left<WORDS>,
        front: Front<WORDS>,
    ) -> ControlFlow<()> {
        let mut next = 0;
        while let Some(column) = left.incidence.next_route(left.routes, customer, next) {
            next = column + 1;
            let route = left.incidence.numbers[column] as usize;
            let Measured { vehicle_type, cost, load, loss, wastes } = self.measure(route);
            self.meter.steps += TRYING_STEPS + wastes.len() as u64;
            let Some(losses) = self.losses_with(partial, route, loss, wastes.clone()) else { continue };
            if !self.vehicles.has(vehicle_type) {
                continue;
            }
            let taken = left.incidence.customers[column];
            let longer = Partial {
                uncovered: partial.uncovered.without(taken),
                uncovered_load: partial.uncovered_load - load,
                cost: partial.cost + cost,
                losses,
                aside: partial.aside,
            };
            self.chosen.push(route);
            self.vehicles.take(vehicle_type);
            let mut flow = Continue(());
            if !longer.uncovered.meets(self.wanted) {
                self.record(longer);
            } else if self.vehicles.can_carry(longer.uncovered_load) {
                flow = self.complete(longer, front, taken, wastes);
            }
            self.vehicles.give_back(vehicle_type);
            self.chosen.pop();
            flow?;
        }
        Continue(())
    }

    /// The losses of `partial` with a `route` that has this `loss` and these `wastes`, if they are within the budget.
    #[inline(always)]
    fn losses_with(
        &self,
        partial: &Partial<WORDS>,
        route: usize,
        loss: Price,
        wastes: Range<usize>,
    ) -> Option<[Price; MAX_REGIONS]> {
        if self.division.regions.count == 1 {
            // Most searches have one level, and a plain sum is much quicker.
            let mut losses = partial.losses;
            losses[0] += loss + self.slacks.price_of(&self.wastes[wastes]);
            return (losses[0] <= self.budget).then_some(losses);
        }
        let mut by_level = [Price::ZERO; MAX_REGIONS];
        by_level[self.division.level_of(route)] = loss;
        self.slacks.charge(&self.wastes[wastes], &mut by_level);
        let (mut losses, mut added, mut greatest) = (partial.losses, Price::ZERO, Price::ZERO);
        for level in (0..=self.groups.outermost).rev() {
            added += by_level[level];
            losses[level] += added;
            greatest = greatest.max(losses[level]);
        }
        (greatest <= self.budget).then_some(losses)
    }

    fn route(&self, number: usize) -> TypedRoute {
        self.ranking.list.route(self.ranking.ranked[number].1 as usize)
    }

    #[inline(always)]
    fn measure(&mut self, route: usize) -> Measured {
        self.measured[route].clone().unwrap_or_else(|| self.measure_anew(route))
    }

    #[cold]
    fn measure_anew(&mut self, route: usize) -> Measured {
        let (listed, first) = (self.route(route), self.wastes.len());
        let slack_price = self.slacks.measure(&listed, &mut self.wastes, &mut self.meter.steps);
        let measured = Measured {
            vehicle_type: listed.vehicle_type,
            cost: listed.cost(self.instance),
            load: self.instance.load_of(listed.customers.iter().copied()),
            loss: self.ranking.ranked[route].0 + slack_price,
            wastes: first..self.wastes.len(),
        };
        self.measured[route].insert(measured).clone()
    }

    fn remember_unless_dominated(&mut self, partial: Partial<WORDS>) -> bool {
        self.meter.steps += BRANCHING_STEPS;
        let Some(key) = self.vehicles.key().map(|vehicles| (partial.uncovered, vehicles)) else {
            return true;
        };
        let has_room = self.cheapest.len() < Self::max_remembered();
        match self.cheapest.get_mut(&key) {
            Some(cheapest) if *cheapest < partial.cost => return false,
            Some(cheapest) => *cheapest = partial.cost,
            None if has_room => _ = self.cheapest.insert(key, partial.cost),
            None => {}
        }
        true
    }

    /// Takes the chosen routes, which cover the doll, if they are the best so far.
    fn record(&mut self, Partial { cost, losses: [loss, ..], aside, .. }: Partial<WORDS>) {
        if self.groups.outermost + 1 < self.division.regions.count {
            self.budget = loss.max(self.groups.floors[self.groups.outermost]) - Price::UNIT;
        } else if cost < self.ceiling && self.vehicles.is_a_fleet() {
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
        let routes = self.chosen.iter().map(|&route| self.route(route));
        self.solution = Some(routes.chain(last).collect());
        self.ceiling = cost;
        self.budget = self.budget.min(self.bound.gap(cost));
    }
}
