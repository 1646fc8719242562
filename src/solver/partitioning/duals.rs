//! Duals in fixed point, and the Lagrangian bound that they prove.
//!
//! For any duals of the right signs, a solution of K routes costs the duals' value plus the reduced
//! costs of its routes plus non-negative slack terms. So it costs at least the duals' value plus K
//! times the least reduced cost. All of that is computed in integers: an error of the LP solver can
//! weaken the bound, and cannot make it wrong.
//!
//! Duals too large for fixed point are scaled down, and the weight of the costs with them. In the
//! limit the costs weigh nothing, and a positive bound is Farkas's proof that there is no solution.

use super::master::{Master, Model};
use crate::cuts::{ArcSet, Row};
use crate::model::{Cost, DEPOT, Instance};
use crate::pricing::{Price, Prices, RowDual};
use crate::solver::{Duals, plain_bounds};

/// The bits that the dearest conceivable solution takes in fixed point.
const COST_BITS: u32 = 48;
/// Where that leaves fewer bits than this for fractions of a cost unit, it takes up to `MOST_COST_BITS`.
const FRACTION_BITS: u32 = 8;
const MOST_COST_BITS: u32 = 54;
/// The most that the duals may add to or take from an elementary route, so that labels cannot overflow.
const LARGEST_SUM: f64 = (1u64 << 58) as f64;

/// The dual units in one cost unit.
pub(super) fn scale_for(instance: &Instance) -> i64 {
    let whole_bits = (plain_bounds::upper(instance) + 1).ilog2();
    let fewest = FRACTION_BITS.min(MOST_COST_BITS.saturating_sub(whole_bits)).max(1);
    1 << COST_BITS.saturating_sub(whole_bits).clamp(fewest, 26)
}

/// Duals, with a reduced cost that no route that still matters goes below.
#[derive(Clone)]
pub(super) struct Proof {
    pub duals: Duals,
    pub least: Price,
    /// In dual units.
    pub bound: i128,
}

impl Proof {
    pub fn new(duals: Duals, least: Price, model: &Model) -> Self {
        let per_route = i128::from(duals.vertices[DEPOT]) + i128::from(least.units());
        let routes = if per_route < 0 { model.fleet.1 } else { model.fleet.0 };
        Self { bound: duals.value(model) + routes as i128 * per_route, duals, least }
    }

    /// The bound in cost units.
    pub fn value(&self) -> f64 {
        self.duals.in_cost_units(self.bound as f64)
    }

    /// The greatest reduced cost of a route in a solution below `ceiling`.
    pub fn gap(&self, ceiling: Cost) -> Price {
        let gap = i128::from(ceiling - 1) * i128::from(self.duals.scale) - self.bound
            + i128::from(self.least.units());
        let limit = i128::from(Price::LIMIT.units());
        Price::from_units(gap.clamp(-limit, limit) as i64)
    }
}

impl Duals {
    /// Where the costs weigh nothing, whatever is positive exceeds them all.
    pub(super) fn in_cost_units(&self, amount: f64) -> f64 {
        match self.scale {
            0 if amount > 0.0 => f64::MAX,
            0 => f64::MIN,
            scale => amount / scale as f64,
        }
    }

    pub(super) fn centre_of(master: &Master) -> Self {
        Self::rounded(master, master.centre().map(|dual| dual as f64).collect())
    }

    /// The master's last duals times `share`, moved by the share `smoothing` towards its stability centre.
    pub(super) fn of(master: &Master, share: f64, smoothing: f64) -> Self {
        let factor = share * master.scale as f64 * master.unit;
        let mix = |(dual, centre): (&f64, i64)| (1.0 - smoothing) * dual * factor + smoothing * centre as f64;
        Self::rounded(master, master.lp.duals.iter().zip(master.centre()).map(mix).collect())
    }

    /// The nearest safe duals to one number for each row of the master, in dual units.
    pub(super) fn rounded(master: &Master, mut mixed: Vec<f64>) -> Self {
        let model = &master.model;
        mixed[master.offset()..].iter_mut().for_each(|dual| *dual = dual.max(0.0));
        let most_arcs =
            |arcs: &ArcSet| if let ArcSet::Inside(set) = arcs { set.len() } else { master.offset() };
        let reach = model.constraints.iter().map(|constraint| match &constraint.row {
            Row::Edge(cut) => {
                cut.terms.iter().map(|(weight, arcs)| weight.abs() as f64 * most_arcs(arcs) as f64).sum()
            }
            Row::Rank1(cut) => cut.rows.len() as f64,
            Row::Visits(cut) => 2.0 * cut.set.len() as f64,
            Row::Clique(_) => 1.0,
        });
        let weights = std::iter::repeat_n(1.0, master.offset()).chain(reach);
        let sum: f64 = mixed.iter().zip(weights).map(|(dual, weight)| dual.abs() * weight).sum();
        let shrink = (LARGEST_SUM / sum).min(1.0).log2().floor().exp2();
        let scale = (master.scale as f64 * shrink) as i64;
        // Even, so that the two arcs at a vertex can share its dual exactly.
        let mut rounded: Vec<i64> =
            mixed.iter().map(|dual| 2 * (dual * shrink / 2.0).round() as i64).collect();
        Self { scale, cuts: rounded.split_off(master.offset()), vertices: rounded }
    }

    /// The duals times the right-hand sides, but for the row that counts the routes.
    pub(super) fn value(&self, model: &Model) -> i128 {
        let rows = self.cuts.iter().zip(&model.constraints);
        self.vertices[1..].iter().map(|&dual| i128::from(dual)).sum::<i128>()
            + rows
                .map(|(&dual, constraint)| i128::from(dual) * i128::from(constraint.row.at_least()))
                .sum::<i128>()
    }

    pub(super) fn prices<'a>(&self, instance: &Instance, model: &'a Model) -> Prices<'a> {
        let rows = model
            .constraints
            .iter()
            .zip(&self.cuts)
            .map(|(constraint, &dual)| RowDual { row: &constraint.row, dual: Price::from_units(dual) });
        Prices::new(instance, self.scale, self.vertices.iter().copied().map(Price::from_units), rows)
    }

    pub(super) fn become_centre(&self, master: &mut Master) {
        let model = &mut master.model;
        model.centre.clone_from(&self.vertices);
        model.constraints.iter_mut().zip(&self.cuts).for_each(|(constraint, &dual)| constraint.centre = dual);
        master.place_box();
    }
}
