//! Duals in fixed point, and the Lagrangian bound that they prove.
//!
//! For any duals of the right signs, a solution of K routes costs the duals' value plus the reduced
//! costs of its routes plus non-negative slack terms. So it costs at least the duals' value plus K
//! times the least reduced cost. All of that is computed in integers: an error of the LP solver can
//! weaken the bound, and cannot make it wrong.
//!
//! Duals too large for fixed point are scaled down, and the weight of the costs with them. In the
//! limit the costs weigh nothing, and a positive bound is Farkas's proof that there is no solution.

use super::model::Model;
use super::program::Master;
use crate::cuts::{ArcSet, Row};
use crate::model::{Cost, DEPOT, Instance, least_cost};
use crate::pricing::{Price, Prices, RowDual};
use crate::solver::node::Context;
use crate::solver::plain_bounds;
use crate::solver::results::Duals;

/// The bits that the dearest conceivable solution takes in fixed point. The rest is room for large duals.
const COST_BITS: u32 = 48;
/// Where that leaves fewer than `MIN_FRACTION_BITS` for fractions of a cost unit, it takes up to this many.
const MAX_COST_BITS: u32 = 54;
const MIN_FRACTION_BITS: u32 = 8;
/// The LP solver knows no more digits of a dual than this.
const MAX_FRACTION_BITS: u32 = 26;
/// What the duals may add to or take from an elementary route, so that labels cannot overflow.
pub(crate) const LARGEST_SUM: f64 = (1u64 << 58) as f64;

/// The dual units in one cost unit.
pub(crate) fn scale_for(instance: &Instance) -> i64 {
    let whole_bits = (plain_bounds::upper(instance) + 1).ilog2();
    let fewest = MIN_FRACTION_BITS.min(MAX_COST_BITS.saturating_sub(whole_bits)).max(1);
    1 << COST_BITS.saturating_sub(whole_bits).clamp(fewest, MAX_FRACTION_BITS)
}

/// Duals, with a reduced cost that no route that still matters goes below.
#[derive(Clone)]
pub(crate) struct LagrangianBound {
    pub duals: Duals,
    least: Price,
    /// The bound, in dual units.
    total: i128,
}

impl LagrangianBound {
    pub fn new(duals: Duals, least: Price, model: &Model) -> Self {
        invariant!(duals.cuts.len() == model.constraints.len(), "the duals are of another master");
        invariant!(duals.cuts.iter().all(|&dual| dual >= 0), "the dual of an inequality is negative");
        invariant!(least <= Price::ZERO, "pricing looks only for negative reduced costs");
        let per_route = i128::from(duals.vertices[DEPOT]) + i128::from(least.units());
        let routes = if per_route < 0 { model.route_counts.max } else { model.route_counts.min };
        Self { total: duals.value(model) + routes as i128 * per_route, duals, least }
    }

    /// In cost units, rounded to a double: for steering and for messages.
    pub fn value(&self) -> f64 {
        self.duals.in_cost_units(self.total as f64)
    }

    pub fn in_cost_units(&self, price: Price) -> f64 {
        self.duals.in_cost_units(price.units() as f64)
    }

    /// In cost units. Where the costs weigh nothing, it is beyond all costs or else zero.
    pub fn rounded_up(&self) -> Cost {
        match i128::from(self.duals.scale) {
            0 => Cost::MAX * Cost::from(self.total > 0),
            scale => least_cost(self.total, scale),
        }
    }

    /// Raises the node's bound to this one.
    pub fn raise(&self, context: &mut Context) {
        if self.duals.scale > 0 {
            context.raise_bound(self.total, self.duals.scale);
        } else if self.total > 0 {
            context.prune();
        }
    }

    /// No route that still matters has a smaller reduced cost.
    pub fn least(&self) -> Price {
        self.least
    }

    /// What the bound counts for each route of a solution.
    pub fn per_route(&self) -> Price {
        Price::from_units(self.duals.vertices[DEPOT]) + self.least
    }

    /// The most by which a solution below `ceiling` exceeds the bound.
    pub fn gap(&self, ceiling: Cost) -> Price {
        self.threshold(ceiling) - self.least
    }

    /// The greatest reduced cost of a route in a solution below `ceiling`.
    pub fn threshold(&self, ceiling: Cost) -> Price {
        let room = i128::from(ceiling - 1) * i128::from(self.duals.scale) - self.total;
        let limit = i128::from(Price::LIMIT.units());
        Price::from_units((room + i128::from(self.least.units())).clamp(-limit, limit) as i64)
    }
}

impl Duals {
    /// The master's last duals.
    pub fn of(master: &Master) -> Self {
        Self::rounded(
            master,
            master.lp.duals.iter().map(|dual| dual * master.scale as f64 * master.unit).collect(),
        )
    }

    pub fn centre_of(master: &Master) -> Self {
        Self::rounded(master, master.centre().map(|dual| dual as f64).collect())
    }

    pub fn times(&self, master: &Master, share: f64) -> Self {
        Self::rounded(
            master,
            self.vertices.iter().chain(&self.cuts).map(|&dual| share * dual as f64).collect(),
        )
    }

    /// The nearest safe duals to one number for each row of the master, in dual units.
    pub fn rounded(master: &Master, mut duals: Vec<f64>) -> Self {
        let vertices = master.instance.vertex_count();
        duals[vertices..].iter_mut().for_each(|dual| *dual = dual.max(0.0));
        let reach =
            master.model.constraints.iter().map(|constraint| largest_coefficient(&constraint.row, vertices));
        let weights = std::iter::repeat_n(1.0, vertices).chain(reach);
        let sum: f64 = duals.iter().zip(weights).map(|(dual, weight)| dual.abs() * weight).sum();
        let shrink = (LARGEST_SUM / sum).min(1.0).log2().floor().exp2();
        // Even, so that the two arcs at a vertex can share its dual exactly.
        let mut rounded: Vec<i64> =
            duals.iter().map(|dual| 2 * (dual * shrink / 2.0).round() as i64).collect();
        Self {
            scale: (master.scale as f64 * shrink) as i64,
            cuts: rounded.split_off(vertices),
            vertices: rounded,
        }
    }

    /// Where the costs weigh nothing, whatever is positive exceeds them all.
    pub fn in_cost_units(&self, amount: f64) -> f64 {
        match self.scale {
            0 if amount > 0.0 => f64::MAX,
            0 => f64::MIN,
            scale => amount / scale as f64,
        }
    }

    /// The duals times the right-hand sides, but for the row that counts the routes.
    pub fn value(&self, model: &Model) -> i128 {
        let of_customers: i128 = self.vertices[1..].iter().map(|&dual| i128::from(dual)).sum();
        let sides = model.constraints.iter().map(|constraint| i128::from(constraint.row.at_least()));
        of_customers + self.cuts.iter().zip(sides).map(|(&dual, side)| i128::from(dual) * side).sum::<i128>()
    }

    pub fn prices<'a>(&self, instance: &Instance, model: &'a Model) -> Prices<'a> {
        let rows = model.constraints.iter().zip(&self.cuts);
        let rows =
            rows.map(|(constraint, &dual)| RowDual { row: &constraint.row, dual: Price::from_units(dual) });
        Prices::new(instance, self.scale, self.vertices.iter().map(|&dual| Price::from_units(dual)), rows)
    }
}

/// No elementary route has a coefficient of greater size in `row`.
fn largest_coefficient(row: &Row, vertices: usize) -> f64 {
    let arcs_in = |arcs: &ArcSet| if let ArcSet::Inside(set) = arcs { set.len() } else { vertices };
    match row {
        Row::Edge(cut) => {
            cut.terms.iter().map(|(weight, arcs)| weight.abs() as f64 * arcs_in(arcs) as f64).sum()
        }
        Row::Rank1(cut) => cut.rows.len() as f64,
        Row::Visits(cut) => 2.0 * cut.set.len() as f64,
        Row::Clique(_) => 1.0,
    }
}
