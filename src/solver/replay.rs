//! The pricing problems that a stopped search has left open, solved again for `scripts/bench-pricing`.

use super::node::{Engine, WorkingState};
use super::partitioning::{Replayed, replay};
use super::results::Snapshot;
use super::search::parts::open_states;
use super::settings::Settings;
use super::solve::pricer_for;
use crate::frozen;
use crate::model::Instance;

/// The pricings of each open node of set partitioning in `snapshot`.
pub(crate) fn replay_pricing(instance: &Instance, settings: &Settings, snapshot: &Snapshot) -> Vec<Replayed> {
    let settings = &settings.in_effect();
    let engine = Engine { instance, settings, pricer: &pricer_for(instance, settings) };
    let of_node = |state: &Vec<u8>| match WorkingState::split(state) {
        Some((frozen::Node::Partitioning(lasting), working_state)) => replay(engine, lasting, working_state),
        _ => Vec::new(),
    };
    open_states(snapshot).iter().flat_map(of_node).collect()
}
