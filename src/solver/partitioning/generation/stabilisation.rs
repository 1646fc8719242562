//! Dual smoothing, with the self-adjusting weight of Pessoa, Sadykov, Uchoa and Vanderbeck (2018).
//!
//! Routes are priced at a point between the master's duals and the *stability centre*, which is the duals
//! of the best Lagrangian value so far. The master keeps the centre between rounds, and has its box around it.

use crate::model::{DEPOT, TypedRoute};
use crate::pricing::Price;
use crate::solver::partitioning::master::Master;
use crate::solver::results::Duals;
use crate::solver::settings::Settings;

/// The weight of the centre at first, and at least.
const FIRST_WEIGHT: f64 = 0.5;
const LEAST_WEIGHT: f64 = 0.1;
/// The step by which it falls, and the share of the way to one by which it rises.
const WEIGHT_STEP: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Stabilisation {
    /// The weight of the centre; `None` without smoothing.
    weight: Option<f64>,
    max_weight: f64,
    centre: Duals,
    /// Its Lagrangian value in dual units, as the effort in use sees it.
    centre_value: f64,
    /// The best duals that the top effort has priced, and their value. A lesser effort flatters the duals
    /// that it prices, so the centre goes back to these after each pricing at the top effort.
    trusted: Duals,
    trusted_value: f64,
}

impl Stabilisation {
    /// `centre_value` is that of the master's stability centre, if it is known.
    pub fn new(settings: &Settings, master: &Master, centre_value: Option<f64>) -> Self {
        let (max_weight, centre_value) = (settings.tuning.max_smoothing, centre_value.unwrap_or(f64::MIN));
        Self {
            weight: settings.smoothing.then_some(FIRST_WEIGHT.min(max_weight)),
            max_weight,
            centre: Duals::centre_of(master),
            centre_value,
            trusted: Duals::centre_of(master),
            trusted_value: centre_value,
        }
    }

    pub fn is_on(&self) -> bool {
        self.weight.is_some()
    }

    /// The master's last duals times `share`, moved by the share `smoothing` towards the centre.
    pub fn smoothed(&self, master: &Master, share: f64, smoothing: f64) -> Duals {
        let factor = (1.0 - smoothing) * share * master.scale as f64 * master.unit;
        let centre = self.centre.vertices.iter().chain(&self.centre.cuts);
        let mixed = master
            .lp
            .duals
            .iter()
            .zip(centre)
            .map(|(dual, &centre)| dual * factor + smoothing * centre as f64);
        Duals::rounded(master, mixed.collect())
    }

    pub fn weight(&self) -> f64 {
        self.weight.unwrap_or(0.0)
    }

    /// Follows a master that has gained one constraint.
    pub fn add_row(&mut self) {
        self.centre.cuts.push(0);
        self.trusted.cuts.push(0);
    }

    /// Takes in a pricing at the top effort, whose least reduced cost under `duals` was `least`.
    pub fn update_centre(&mut self, master: &mut Master, duals: &Duals, least: Price) {
        let value = lagrangian_value(master, duals, least);
        if value > self.trusted_value {
            self.trusted = duals.clone();
            self.trusted_value = value;
        }
        self.centre.clone_from(&self.trusted);
        self.centre_value = self.trusted_value;
        master.move_centre(&self.trusted);
    }

    /// The same for a lesser effort: the centre moves, but only until the top effort has priced again.
    pub fn update_centre_tentatively(&mut self, master: &mut Master, duals: &Duals, least: Price) {
        let value = lagrangian_value(master, duals, least);
        if value > self.centre_value {
            self.centre_value = value;
            self.centre.clone_from(duals);
            master.move_centre(duals);
        }
    }

    /// A greater effort finds cheaper routes, so the centre may be worth less than it seemed.
    pub fn forget_tentative_value(&mut self) {
        self.centre_value = self.trusted_value;
    }

    /// A round that had no exact pricing may have left a flattered centre, which the next one then replaces.
    pub fn distrust(&mut self) {
        self.trusted_value = f64::MIN;
    }

    /// Takes the centre as it is, where no pricing at a greater effort is to follow.
    pub fn trust_centre(&mut self) {
        self.trusted.clone_from(&self.centre);
        self.trusted_value = self.centre_value;
    }

    /// Leaves the trusted centre in the master, and gives its value.
    pub fn return_to_trusted(&self, master: &mut Master) -> f64 {
        master.move_centre(&self.trusted);
        self.trusted_value
    }

    /// Smooths less if the subgradient at the priced point leads towards the master's duals, else more.
    /// `cheapest` is the route that gives the subgradient.
    pub fn adjust_weight(&mut self, master: &Master, cheapest: &TypedRoute) {
        let Some(weight) = self.weight else { return };
        let (outer, centre) = (Duals::of(master), &self.centre);
        let direction = |row: usize| match row.checked_sub(master.first_constraint()) {
            Some(cut) => (outer.cuts[cut] - centre.cuts[cut]) as f64,
            None if row == DEPOT => 0.0,
            None => (outer.vertices[row] - centre.vertices[row]) as f64,
        };
        let along_route: f64 =
            master.entries(cheapest).iter().map(|&(row, value)| direction(row) * value).sum();
        let along_sides = (outer.value(&master.model) - centre.value(&master.model)) as f64;
        let adjusted = match along_sides - master.route_count() * along_route > 0.0 {
            true => (weight - WEIGHT_STEP).max(LEAST_WEIGHT),
            false => weight + WEIGHT_STEP * (1.0 - weight),
        };
        self.weight = Some(adjusted.min(self.max_weight));
    }
}

/// In the master's dual units. It takes the master's number of routes, which judges duals more fairly
/// than the worst number that a bound must allow for.
fn lagrangian_value(master: &Master, duals: &Duals, least: Price) -> f64 {
    let per_route = (duals.vertices[DEPOT] + least.units()) as f64;
    let value = duals.value(&master.model) as f64 + master.route_count().max(1.0) * per_route;
    value * master.scale as f64 / duals.scale.max(1) as f64
}
