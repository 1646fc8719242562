//! The vehicles that a partial solution of the cover search has left.

use crate::cuts::Row;
use crate::model::{Fleet, Instance, Load};
use crate::solver::partitioning::master::{Model, RouteCounts};

/// The vehicles of one of the instance's vehicle graphs.
struct Stock {
    capacity: Load,
    /// Under the fleet's limit, and under the node's decisions.
    left: usize,
    /// What one of them adds to the key.
    weight: u64,
}

pub(super) struct Vehicles {
    stocks: Vec<Stock>,
    counts: RouteCounts,
    /// The routes taken, and those of them that stand for customers left out.
    taken: usize,
    left_out: usize,
    left_out_type: Option<usize>,
    fleet: Fleet,
    /// `None` if there are too many limited types for one number to tell their counts.
    key: Option<u64>,
}

impl Vehicles {
    pub fn new(instance: &Instance, model: &Model) -> Self {
        let (customers, left_out_type) = (instance.customer_count(), instance.left_out_type());
        let (mut stocks, mut next_weight) = (Vec::new(), Some(customers as u64 + 1));
        for (kind, vehicle) in instance.vehicle_graphs().iter().enumerate() {
            let left = instance.count_of(kind).map_or(customers, |count| count.min(customers));
            let matters =
                left < customers || Some(kind) == left_out_type && instance.fleet() != Fleet::Unlimited;
            let weight = next_weight.filter(|_| matters).unwrap_or(0);
            stocks.push(Stock { capacity: vehicle.capacity(), left, weight: 1 + weight });
            if matters {
                next_weight = next_weight.and_then(|weight| weight.checked_mul(left as u64 + 1));
            }
        }
        for constraint in &model.constraints {
            if let Row::Edge(row) = &constraint.row
                && let Some((types, most)) = row.as_most_routes()
            {
                types.iter().for_each(|kind| stocks[kind].left = stocks[kind].left.min(most));
            }
        }
        let (counts, fleet) = (model.route_counts, instance.fleet());
        Self { stocks, counts, taken: 0, left_out: 0, left_out_type, fleet, key: next_weight.map(|_| 0) }
    }

    #[inline]
    pub fn has(&self, vehicle_type: usize) -> bool {
        self.stocks[vehicle_type].left > 0
    }

    #[inline]
    pub fn take(&mut self, vehicle_type: usize) {
        let stock = &mut self.stocks[vehicle_type];
        stock.left -= 1;
        self.taken += 1;
        self.left_out += usize::from(Some(vehicle_type) == self.left_out_type);
        self.key = self.key.map(|key| key + stock.weight);
    }

    #[inline]
    pub fn give_back(&mut self, vehicle_type: usize) {
        let stock = &mut self.stocks[vehicle_type];
        stock.left += 1;
        self.taken -= 1;
        self.left_out -= usize::from(Some(vehicle_type) == self.left_out_type);
        self.key = self.key.map(|key| key - stock.weight);
    }

    /// Partial solutions with the same key leave the same to the instance's fleet.
    pub fn key(&self) -> Option<u64> {
        self.key
    }

    /// Whether those that are left can take some customers with this load.
    #[inline]
    pub fn can_carry(&self, load: Load) -> bool {
        let routes = self.counts.max.saturating_sub(self.taken);
        let room = self.stocks.iter().map(|stock| stock.left.min(routes) as Load * stock.capacity);
        routes > 0 && load <= room.sum()
    }

    /// Whether a solution may have just the routes that are taken.
    pub fn is_a_fleet(&self) -> bool {
        self.taken >= self.counts.min && self.fleet.allows(self.taken - self.left_out)
    }
}
