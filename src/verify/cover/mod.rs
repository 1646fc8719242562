//! The search of a list for a solution below the bound, which has to find none.
//!
//! A solution costs the duals' bound plus its *loss*: what each route's price is above the least, and the dual times
//! the slack of each row. No part of that is negative. The search takes some customer and tries each of its routes. It
//! drops a partial solution whose loss exceeds the gap, or whose vehicles cannot carry the rest. It also drops one if
//! another has covered the same customers with the same vehicles for less, as no optimal solution begins so.

mod slacks;

use std::array::from_fn;
use std::collections::HashMap;
use std::rc::Rc;

use crate::model::{Cost, Instance, Load, Route, TypedRoute};
use crate::verify::checked::{Int, fit};
use crate::verify::pricing::listing::Pool;
use crate::verify::pricing::prices::LARGEST_PRICE;
use crate::verify::step::Pricing;
use crate::verify::{Budget, Fault};
use slacks::{Slacks, Waste};

const WORDS: usize = 4;
/// The cheapest routes decide which customer to take, since the others leave little room to search.
const TELLING_ROUTES: usize = 3000;
/// The partial solutions that are remembered.
const MOST_REMEMBERED: usize = 1 << 20;

type Customers = [u64; WORDS];

#[derive(Clone, Copy)]
struct Column {
    customers: Customers,
    loss: Int,
    /// Among the routes of the search.
    number: usize,
}

/// What the search knows of a route once it has tried it.
struct Measured {
    route: TypedRoute,
    cost: Cost,
    load: Load,
    slack_price: i64,
    wastes: Vec<Waste>,
}

#[derive(Clone, Copy)]
struct Partial {
    uncovered: Customers,
    uncovered_load: Int,
    cost: Int,
    /// The loss that may yet be added.
    room: Int,
}

struct Search<'a> {
    instance: &'a Instance,
    bound: Cost,
    budget: &'a Budget,
    pool: &'a Pool,
    /// The position of each route in the pool.
    positions: Vec<usize>,
    measured: Vec<Option<Rc<Measured>>>,
    slacks: Slacks<'a>,
    chosen: Vec<Rc<Measured>>,
    /// The routes that each vehicle type may yet have.
    left: Vec<Int>,
    cheapest: HashMap<(Customers, Vec<u8>), Int>,
    bytes: usize,
}

/// `routes` are the positions in `pool` of those within the gap, each after its price.
pub(super) fn search(
    pricing: &Pricing,
    pool: &Pool,
    mut routes: Vec<(Int, usize)>,
    budget: &Budget,
) -> Result<(), Fault> {
    let instance = pricing.instance;
    if routes.is_empty() {
        return Ok(());
    } else if instance.vertex_count() > 64 * WORDS || pricing.gap() > LARGEST_PRICE {
        return Err(Fault::Limit("it has over 255 customers, or too wide a gap".into()));
    }
    routes.sort_unstable();
    let mut route = Route::new();
    let column = |(number, &(price, position)): (usize, &(Int, usize))| {
        pool.read(position, &mut route);
        Column { customers: set_of(route.iter().copied()), loss: price - pricing.least, number }
    };
    let bytes = pool.bytes() + routes.len() * 2 * size_of::<Column>();
    budget.hold(bytes)?;
    let columns: Vec<Column> = routes.iter().enumerate().map(column).collect();
    let stock = |kind| {
        instance
            .count_of(kind)
            .map_or(instance.customer_count(), |count| count.min(instance.customer_count()))
    };
    let mut left: Vec<Int> = (0..instance.vehicle_graphs().len()).map(|kind| Int(fit(stock(kind)))).collect();
    for (types, most) in pricing.decisions.iter().filter_map(|row| row.as_edge()?.as_most_routes()) {
        types.iter().for_each(|&kind| left[kind] = left[kind].min(most.max(Int(0))));
    }
    let mut search = Search {
        instance,
        bound: pricing.bound,
        budget,
        pool,
        positions: routes.into_iter().map(|(_, position)| position).collect(),
        measured: vec![None; columns.len()],
        slacks: Slacks::new(instance, &pricing.weighing, pricing.least),
        chosen: Vec::new(),
        left,
        cheapest: HashMap::new(),
        bytes,
    };
    let (uncovered, uncovered_load) =
        (set_of(instance.customers()), Int(instance.load_of(instance.customers())));
    search.complete(
        Partial { uncovered, uncovered_load, cost: Int(0), room: pricing.gap().narrow() },
        &columns,
        &[],
    )
}

fn set_of(customers: impl Iterator<Item = usize>) -> Customers {
    let mut set = [0; WORDS];
    customers.for_each(|customer| set[customer / 64] |= 1 << (customer % 64));
    set
}

fn for_each_in(set: Customers, mut visit: impl FnMut(usize)) {
    for (first, mut word) in (0..).step_by(64).zip(set) {
        while word != 0 {
            visit(first + word.trailing_zeros() as usize);
            word &= word.wrapping_sub(1);
        }
    }
}

impl Search<'_> {
    /// Searches on from `partial`, whose last route has these `wastes`. `columns` were left before that one.
    fn complete(&mut self, partial: Partial, columns: &[Column], wastes: &[Waste]) -> Result<(), Fault> {
        let within = &columns[..columns.partition_point(|column| column.loss <= partial.room)];
        self.budget.spend(within.len() as u64)?;
        let is_free = |column: &&Column| {
            (0..WORDS).fold(0, |taken, word| taken | column.customers[word] & !partial.uncovered[word]) == 0
        };
        let columns: Vec<Column> = within.iter().filter(is_free).copied().collect();
        let served = columns
            .iter()
            .fold([0; WORDS], |served, column| from_fn(|word| served[word] | column.customers[word]));
        if served != partial.uncovered || !self.remember(partial) {
            return Ok(());
        }
        self.bytes += 2 * size_of_val(&columns[..]);
        self.budget.hold(self.bytes)?;
        self.slacks.book(wastes, Int(1));
        let customer = scarcest(partial, &columns);
        for column in
            columns.iter().filter(|column| column.customers[customer / 64] >> (customer % 64) & 1 == 1)
        {
            self.try_route(partial, column, &columns)?;
        }
        self.slacks.book(wastes, Int(-1));
        self.bytes -= 2 * size_of_val(&columns[..]);
        Ok(())
    }

    fn try_route(&mut self, partial: Partial, column: &Column, columns: &[Column]) -> Result<(), Fault> {
        let own = self.measure(column.number)?;
        let (kind, slack_price) =
            (own.route.vehicle_type, own.slack_price.saturating_add(self.slacks.price_of(&own.wastes)));
        let longer = Partial {
            uncovered: from_fn(|word| partial.uncovered[word] & !column.customers[word]),
            uncovered_load: partial.uncovered_load - own.load,
            cost: partial.cost + own.cost,
            room: Int((partial.room - column.loss).0.saturating_sub(slack_price)),
        };
        if longer.room < 0 || self.left[kind] == 0 {
            return Ok(());
        }
        self.chosen.push(Rc::clone(&own));
        self.left[kind] -= 1;
        if longer.uncovered == [0; WORDS] {
            let solution =
                self.instance.check_typed(self.chosen.iter().map(|own| own.route.clone()).collect());
            if let Some(solution) = solution.ok().filter(|solution| solution.cost < self.bound) {
                let cost = self.instance.to_file_units(solution.cost);
                return Err(format!("the routes {:?} are a solution of cost {cost}", solution.routes).into());
            }
        } else if self.can_carry(longer.uncovered_load) {
            self.complete(longer, columns, &own.wastes)?;
        }
        self.left[kind] += 1;
        self.chosen.pop();
        Ok(())
    }

    fn measure(&mut self, number: usize) -> Result<Rc<Measured>, Fault> {
        if let Some(measured) = &self.measured[number] {
            return Ok(Rc::clone(measured));
        }
        let mut route = TypedRoute::default();
        route.vehicle_type = self.pool.read(self.positions[number], &mut route.customers);
        let (slack_price, wastes) = self.slacks.measure(route.vehicle_type, &route.customers);
        let (cost, load) =
            (route.cost(self.instance), self.instance.load_of(route.customers.iter().copied()));
        self.bytes +=
            2 * (size_of::<Measured>() + size_of_val(&wastes[..]) + size_of_val(&route.customers[..]));
        self.budget.hold(self.bytes)?;
        Ok(Rc::clone(self.measured[number].insert(Rc::new(Measured {
            route,
            cost,
            load,
            slack_price,
            wastes,
        }))))
    }

    fn can_carry(&self, load: Int) -> bool {
        let routes = Int(fit(*self.instance.envelope().route_counts().end())) - Int(fit(self.chosen.len()));
        let room = self
            .left
            .iter()
            .zip(self.instance.vehicle_graphs())
            .map(|(&left, vehicle)| left.min(routes) * vehicle.capacity());
        routes > 0 && load <= room.sum::<Int>()
    }

    /// Tells whether no cheaper partial solution is known that leaves the same to do. The vehicle types that have no
    /// count of their own are alike in that.
    fn remember(&mut self, partial: Partial) -> bool {
        let class = |kind| match self.instance.count_of(kind) {
            None if kind < self.instance.type_count() => u8::MAX,
            _ => fit(kind),
        };
        let mut vehicles: Vec<u8> = self.chosen.iter().map(|own| class(own.route.vehicle_type)).collect();
        vehicles.sort_unstable();
        if self.cheapest.len() == MOST_REMEMBERED {
            self.cheapest.clear();
        }
        let cheapest = self.cheapest.entry((partial.uncovered, vehicles)).or_insert(partial.cost);
        *cheapest = partial.cost.min(*cheapest);
        *cheapest == partial.cost
    }
}

/// The customer whose routes lead to the least work. That grows with about the fifth power of the room they leave.
fn scarcest(partial: Partial, columns: &[Column]) -> usize {
    let (mut weights, step) = ([0usize; 64 * WORDS], partial.room / 16 + 1);
    for column in columns.iter().take(TELLING_ROUTES) {
        // It is below 16, so its power does not wrap.
        let left: usize = fit(((partial.room - column.loss) / step).0);
        let weight = 1 + left.wrapping_pow(5) / 256;
        for_each_in(column.customers, |customer| weights[customer] += weight);
    }
    let mut least = (usize::MAX, 0);
    for_each_in(partial.uncovered, |customer| least = least.min((weights[customer], customer)));
    least.1
}
