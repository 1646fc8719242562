//! The master's artificial columns, which keep it feasible and hold its duals in a box.
//!
//! Column 0 meets every row by itself, at a cost above the ceiling. Each customer has two more, which hold
//! its dual within a radius of the stability centre (Marsten, Hogan and Blankenship 1975): with long
//! routes the master is so degenerate that free duals say nothing. An artificial that stays in a converged
//! solution is made dearer until it leaves, or until the duals close the node. No bound rests on these
//! costs: they only lead the master to duals, which are then priced like any others.

use super::program::{Master, TOLERANCE};
use crate::lp::Batch;
use crate::model::{Cost, DEPOT};
use crate::solver::results::Duals;

/// An artificial of less than this is a rounding error.
const NOISE: f64 = 1e-9;
/// The first cost of column 0, over the ceiling: enough to close a node whose master takes it whole.
const PENALTY_MARGIN: f64 = 1.25;
/// What one escalation multiplies: the radius, gently, since a wide box steadies nothing; or that cost.
const RADIUS_GROWTH: f64 = 2.0;
const PENALTY_GROWTH: f64 = 8.0;
/// Neither grows past this many times the first cost, beside which the routes' costs would be noise.
const MAX_GROWTH: f64 = 1e7;

/// The cost of column 0, in the program's units.
#[derive(Clone, Copy)]
pub(crate) struct Penalty {
    cost: f64,
    limit: f64,
}

impl Penalty {
    pub fn new(ceiling: Cost, unit: f64) -> Self {
        let cost = (PENALTY_MARGIN * ceiling as f64 + 1.0) / unit;
        Self { cost, limit: MAX_GROWTH * cost }
    }
}

#[derive(PartialEq, Eq)]
enum Escalation {
    Radius,
    Penalty,
}

impl Master<'_> {
    /// The first column of a route.
    pub fn first_route(&self) -> usize {
        2 * self.instance.customer_count() + 1
    }

    pub fn add_artificials(&mut self) {
        let mut columns = Batch::default();
        // Column 0 counts as one route at least, or it would form a ray with the box.
        let sides = self.row_bounds().map(|(lower, _)| lower).enumerate();
        let entries = sides.map(|(row, side)| (row, if row == DEPOT { side.max(1.0) } else { side }));
        columns.column(self.penalty.cost, 0.0, f64::INFINITY, entries);
        for sign in [1.0, -1.0] {
            for customer in self.instance.customers() {
                columns.column(0.0, 0.0, f64::INFINITY, [(customer, sign)]);
            }
        }
        self.lp.add_columns(&columns);
        self.place_box();
    }

    /// The dual of each row at the stability centre, in dual units.
    pub fn centre(&self) -> impl Iterator<Item = i64> {
        let of_constraints = self.model.constraints.iter().map(|constraint| constraint.centre);
        self.model.centre.iter().copied().chain(of_constraints)
    }

    pub fn move_centre(&mut self, duals: &Duals) {
        self.model.centre.clone_from(&duals.vertices);
        for (constraint, &dual) in self.model.constraints.iter_mut().zip(&duals.cuts) {
            constraint.centre = dual;
        }
        self.place_box();
    }

    pub fn set_radius(&mut self, radius: f64) {
        self.model.radius = radius;
        self.place_box();
    }

    fn place_box(&mut self) {
        let centre = || self.model.centre[1..].iter().map(|&dual| dual as f64 / self.scale as f64);
        let walls = centre().chain(centre().map(|dual| -dual));
        for (column, wall) in (1..).zip(walls) {
            self.lp.set_cost(column, (wall + self.model.radius) / self.unit);
        }
    }

    /// Whether the last solution takes any artificial.
    pub fn is_artificial(&self) -> bool {
        self.lp.values[..self.first_route()].iter().any(|&value| value > NOISE)
    }

    /// Whether the last solution is so dear that its duals close the node if exact pricing upholds them.
    /// Dearer artificials would then only drive the duals out of range.
    pub fn is_above_ceiling(&self) -> bool {
        self.objective() > self.ceiling as f64
    }

    /// Whether the last solution takes an artificial that could be dearer.
    pub fn can_escalate(&self) -> bool {
        self.escalation().is_some()
    }

    /// Makes it dearer.
    pub fn escalate(&mut self) {
        match self.escalation() {
            Some(Escalation::Radius) => self.set_radius(RADIUS_GROWTH * self.model.radius),
            Some(Escalation::Penalty) => {
                self.penalty.cost *= PENALTY_GROWTH;
                self.lp.set_cost(0, self.penalty.cost);
            }
            None => {}
        }
    }

    fn escalation(&self) -> Option<Escalation> {
        let is_boxed = self.lp.values[1..self.first_route()].iter().any(|&value| value > NOISE);
        let is_mixed = (NOISE..1.0 - TOLERANCE).contains(&self.lp.values[0]);
        if is_boxed && self.model.radius / self.unit < self.penalty.limit {
            Some(Escalation::Radius)
        } else {
            (is_mixed && self.penalty.cost < self.penalty.limit).then_some(Escalation::Penalty)
        }
    }
}
