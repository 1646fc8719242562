//! What the tests of the formulations share.

use std::sync::Arc;

use super::control::{Limits, Watch};
use super::node::{Context, Engine, NodeInput, State};
use super::results::{Outcome, Snapshot, Status};
use super::settings::Settings;
use super::solve::{Start, solve};
use crate::model::{Cost, Instance};
use crate::pricing::{FleetPricer, Options, Parameters};
use crate::run::settings::presets::preset_text;
use crate::workers::Workers;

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

/// Calls `test` with a context in which a root can be made and worked on step by step.
pub(super) fn in_root_context(instance: &Instance, settings: &Settings, test: impl FnOnce(&mut Context)) {
    let options = Options { bidirectional: true, long_walks: true, provable: false, one_order: false };
    let engine =
        Engine { instance, settings, pricer: &FleetPricer::new(instance, options, Parameters::DEFAULT) };
    let input = NodeInput {
        ticket: 1,
        expected_number: 1,
        bound: 0.0,
        depth: 0,
        state: Arc::new(State::new(instance, settings, Snapshot::default())),
        has_logbook: false,
        keeps_trials: false,
        quota: 0,
        watch: Watch::new(&Limits::default(), 0.0),
    };
    test(&mut Context::new(engine, &input, &Workers::single(), &mut ()));
}
