//! What the tests of the formulations share.

use super::{Limits, Outcome, Settings, Start, Status, solve};
use crate::experiment::presets::preset_text;
use crate::model::{Cost, Instance};

/// A preset whose exact search must find its own solutions.
pub fn preset(name: &str) -> Settings {
    let table: toml::Table = preset_text(name).unwrap().parse().unwrap();
    Settings { heuristic: false, ..table["solver"].clone().try_into().unwrap() }
}

pub fn run(instance: &Instance, settings: &Settings, start: Start) -> Outcome {
    let outcome = solve(instance, settings, 1, start, &Limits::default(), &mut ());
    outcome.unwrap_or_else(|error| panic!("{}: {error} with {settings:?}", instance.name()))
}

/// The proven optimum; `None` if the instance is proven infeasible.
pub fn optimum(outcome: &Outcome) -> Option<Cost> {
    let cost = outcome.snapshot.summary.best.as_ref().map(|best| best.cost);
    assert_eq!(outcome.status, if cost.is_some() { Status::Optimal } else { Status::Infeasible });
    cost
}
