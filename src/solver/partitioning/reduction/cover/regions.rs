//! Divisions of the customers into *regions*, each of which shares few good routes with any but the next.
//!
//! The regions are numbered from the innermost. They are stretches of an order that grows from one customer, and always takes
//! the one that is most attached to those before it.

use crate::model::{DEPOT, Matrix};

/// The most regions of a division: one for each bit of a byte.
pub(super) const MAX_REGIONS: usize = u8::BITS as usize;
/// The customers from which an order is grown.
const SEEDS: usize = 24;

#[derive(Default)]
pub(super) struct Regions {
    pub count: usize,
    of_vertex: Vec<u8>,
}

impl Regions {
    /// All customers in one region.
    pub fn whole(vertices: usize) -> Self {
        Self { count: 1, of_vertex: vec![0; vertices] }
    }

    /// Two divisions into `count` regions that suit the good `routes`, which come best first. Each is the other inside out.
    pub fn by_routes(vertices: usize, routes: &[Vec<usize>], count: usize) -> [Self; 2] {
        let ties = Ties::new(vertices, routes);
        let orders = (1..vertices).step_by(vertices.div_ceil(SEEDS)).map(|seed| ties.order_from(seed));
        let order = orders.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1;
        [order.iter().rev().copied().collect(), order].map(|order| Self::along(&order, count))
    }

    fn along(order: &[usize], count: usize) -> Self {
        let mut of_vertex = vec![0; order.len() + 1];
        for (position, &customer) in order.iter().enumerate() {
            of_vertex[customer] = (position * count / order.len()) as u8;
        }
        Self { count, of_vertex }
    }

    #[inline(always)]
    pub fn of(&self, customer: usize) -> usize {
        self.of_vertex[customer].into()
    }

    /// The regions of some customers, as bits.
    pub fn touched_by(&self, customers: impl Iterator<Item = usize>) -> u8 {
        customers.fold(0, |bits, customer| bits | 1 << self.of_vertex[customer])
    }
}

/// How much each two customers share good routes.
struct Ties {
    between: Matrix<f32>,
    totals: Vec<f32>,
}

impl Ties {
    fn new(vertices: usize, routes: &[Vec<usize>]) -> Self {
        let mut between = Matrix::filled(vertices, 0.0);
        for (rank, route) in routes.iter().enumerate() {
            let weight = (routes.len() - rank) as f32 / route.len() as f32;
            for &one in route {
                route
                    .iter()
                    .filter(|&&other| other != one)
                    .for_each(|&other| between[(one, other)] += weight);
            }
        }
        let totals = (0..vertices).map(|own| between.row(own).iter().sum::<f32>() + 1.0).collect();
        Self { between, totals }
    }

    /// The order that grows from `seed`, with the sum of the squares of the ties across each place in it.
    fn order_from(&self, seed: usize) -> (f32, Vec<usize>) {
        let others = (0..self.totals.len()).filter(|&own| own != DEPOT && own != seed);
        let mut outside: Vec<(usize, f32)> = others.map(|own| (own, 0.0)).collect();
        let (mut order, mut across, mut width) = (vec![seed], self.totals[seed], 0.0);
        while !outside.is_empty() {
            let (ties, mut best) = (self.between.row(order[order.len() - 1]), (0, f32::MIN));
            for (position, (own, share)) in outside.iter_mut().enumerate() {
                *share += ties[*own] / self.totals[*own];
                if *share > best.1 {
                    best = (position, *share);
                }
            }
            let (next, share) = outside.swap_remove(best.0);
            across += self.totals[next] * (1.0 - 2.0 * share);
            width += across * across;
            order.push(next);
        }
        (width, order)
    }
}
