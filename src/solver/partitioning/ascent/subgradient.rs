//! The Lagrangian dual ascent of Baldacci, Christofides and Mingozzi (2008), over the master's routes.
//!
//! For any penalties λ on the rows and positive weights q on the customers, the duals
//! uᵢ = λᵢ + qᵢ · min (cᵣ − λ(r)) / q(r), over the known routes r that visit i, leave no known route
//! a negative reduced cost. A subgradient method improves λ.

use crate::model::TypedRoute;
use crate::solver::partitioning::master::Master;

/// The subgradient steps between two pricings.
const STEPS: usize = 120;
/// The entries of the routes' columns that one step reads in about a microsecond.
const ENTRIES_PER_WORK: u64 = 700;
/// A customer's weight is its demand and one part in so many of the capacity, which keeps it positive.
const WEIGHT_DIVISOR: f64 = 100.0;
/// After so many steps without a better bound, the step is shortened to this share.
const PATIENCE: u32 = 8;
const SHORTENING: f64 = 0.7;
/// The share of Polyak's step that is taken at first.
const STEP_SHARE: f64 = 0.2;
/// That step aims at the ceiling, but between these shares above the best value, and always a little.
const NEAREST_TARGET: f64 = 0.002;
const FURTHEST_TARGET: f64 = 0.02;
const LEAST_AIM: f64 = 1e-3;
/// A shorter direction counts as this long, squared, so that the step stays bounded.
const LEAST_SQUARED_LENGTH: f64 = 0.01;
/// The weight of the newest subgradient in the direction, which damps its zigzag.
const DEFLECTION: f64 = 0.3;
/// The weight of the newest step in the routes' mean shares.
const AVERAGING: f64 = 0.04;

struct KnownRoute {
    cost: f64,
    entries: Vec<(usize, f64)>,
    /// Of its customers.
    weight: f64,
}

impl KnownRoute {
    fn reduced_cost(&self, duals: &[f64]) -> f64 {
        self.cost - self.entries.iter().map(|&(row, value)| duals[row] * value).sum::<f64>()
    }
}

/// Duals in cost units, with their value and the share of each known route in them.
pub(super) struct DualSolution {
    pub duals: Vec<f64>,
    value: f64,
    pub shares: Vec<f64>,
}

/// The master without its program.
pub(super) struct Lagrangian {
    routes: Vec<KnownRoute>,
    /// One for each vertex.
    weights: Vec<f64>,
    /// The lower and the upper bound of each row.
    sides: Vec<(f64, f64)>,
}

impl Lagrangian {
    pub fn new(master: &Master) -> Self {
        let instance = master.instance;
        let least = instance.envelope().capacity() as f64 / WEIGHT_DIVISOR;
        let weights: Vec<f64> =
            (0..instance.vertex_count()).map(|vertex| instance.demand(vertex) as f64 + least).collect();
        let known = |route: &TypedRoute| KnownRoute {
            cost: route.cost(instance) as f64,
            entries: master.entries(route),
            weight: route.customers.iter().map(|&customer| weights[customer]).sum(),
        };
        let routes = master.model.columns.iter().map(|column| known(&column.route)).collect();
        Self { routes, weights, sides: master.row_bounds().collect() }
    }

    /// The counted work of [`Self::ascend`].
    pub fn work(&self) -> u64 {
        (STEPS * self.routes.iter().map(|route| route.entries.len()).sum::<usize>()) as u64 / ENTRIES_PER_WORK
    }

    /// Of each known route.
    pub fn reduced_costs(&self, duals: &[f64]) -> impl Iterator<Item = f64> {
        self.routes.iter().map(|route| route.reduced_cost(duals))
    }

    /// The best duals that a subgradient method finds from `penalties`, with the routes' mean shares.
    pub fn ascend(&self, mut penalties: Vec<f64>, ceiling: f64) -> DualSolution {
        let mut best =
            DualSolution { duals: penalties.clone(), value: f64::MIN, shares: vec![0.0; self.routes.len()] };
        let mut direction = vec![0.0; penalties.len()];
        let (mut length, mut failures) = (1.0, 0);
        for _ in 0..STEPS {
            let DualSolution { duals, value, shares } = self.evaluate(&penalties);
            best.shares
                .iter_mut()
                .zip(&shares)
                .for_each(|(mean, share)| *mean += AVERAGING * (share - *mean));
            failures += 1;
            if value > best.value {
                best.duals = duals;
                best.value = value;
                failures = 0;
            } else if failures == PATIENCE {
                length *= SHORTENING;
                failures = 0;
            }
            for (slope, newest) in direction.iter_mut().zip(self.subgradient(&penalties, &shares)) {
                *slope += DEFLECTION * (newest - *slope);
            }
            let size = best.value.abs();
            let target = best.value
                + (ceiling - best.value).clamp(NEAREST_TARGET * size, FURTHEST_TARGET * size)
                + LEAST_AIM;
            let squared_length =
                direction.iter().map(|slope| slope * slope).sum::<f64>().max(LEAST_SQUARED_LENGTH);
            let step =
                STEP_SHARE * length * (target - value).min(2.0 * (target - best.value)) / squared_length;
            penalties.iter_mut().zip(&direction).for_each(|(penalty, slope)| *penalty += step * slope);
            penalties[self.weights.len()..].iter_mut().for_each(|penalty| *penalty = penalty.max(0.0));
        }
        best
    }

    fn evaluate(&self, penalties: &[f64]) -> DualSolution {
        let vertices = self.weights.len();
        // For each customer, the least ratio and the route that has it.
        let mut least: Vec<Option<(f64, usize)>> = vec![None; vertices];
        for (position, route) in self.routes.iter().enumerate() {
            let ratio = route.reduced_cost(penalties) / route.weight;
            for &(customer, _) in route.entries[1..].iter().take_while(|(row, _)| *row < vertices) {
                if least[customer].is_none_or(|(best, _)| ratio < best) {
                    least[customer] = Some((ratio, position));
                }
            }
        }
        let (mut duals, mut shares) = (penalties.to_vec(), vec![0.0; self.routes.len()]);
        for (customer, cheapest) in least.into_iter().enumerate() {
            let Some((ratio, route)) = cheapest else { continue };
            duals[customer] += self.weights[customer] * ratio;
            shares[route] += self.weights[customer] / self.routes[route].weight;
        }
        let term =
            |(&dual, &(lower, upper)): (&f64, &(f64, f64))| dual * if dual < 0.0 { upper } else { lower };
        DualSolution { value: duals.iter().zip(&self.sides).map(term).sum(), duals, shares }
    }

    /// How far the routes' `shares` fall short of each row's side.
    fn subgradient(&self, penalties: &[f64], shares: &[f64]) -> Vec<f64> {
        let mut activities = vec![0.0; penalties.len()];
        for (route, share) in self.routes.iter().zip(shares).filter(|(_, share)| **share > 0.0) {
            route.entries.iter().for_each(|&(row, value)| activities[row] += share * value);
        }
        let shortfall = |(row, activity): (usize, f64)| {
            let (lower, upper) = self.sides[row];
            match penalties[row] {
                penalty if penalty > 0.0 => lower - activity,
                penalty if penalty < 0.0 => upper - activity,
                _ => activity.clamp(lower, upper) - activity,
            }
        };
        activities.into_iter().enumerate().map(shortfall).collect()
    }
}
