//! What the tests of the formulations share.

use std::sync::Arc;

use super::job::{Job, View};
use super::state::State;
use super::tree::{Heading, OpenNode, Position};
use super::watch::Watch;
use super::{Limits, Outcome, Settings, Snapshot, Start, Status, solve};
use crate::model::{Cost, Instance};
use crate::run::settings::presets::preset_text;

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

/// What a context needs in which a root is made and worked on step by step.
pub(super) fn root_job(instance: &Instance, settings: &Settings) -> Job {
    let state = Arc::new(State::new(instance, settings, Snapshot::default()));
    Job {
        ticket: 1,
        node: OpenNode { heading: Heading::begun(Position::default(), 1), state: Default::default() },
        view: View { state, has_logbook: false },
        quota: 0,
        expected_number: 1,
        watch: Watch::new(&Limits::default(), 0.0),
    }
}
