//! Branch-cut-and-price on the set-partitioning formulation (Pecin, Pessoa, Poggi and Uchoa 2017;
//! Sadykov, Uchoa and Pessoa 2021).
//!
//! Start at `evaluation`, which has the loop of a node and the loop of column generation.

mod allowance;
mod approximation;
mod artificials;
mod ascent;
mod branching;
mod candidates;
mod convergence;
mod cover;
mod cutting;
mod diving;
mod duals;
mod enumeration;
mod evaluation;
mod farley;
mod fleet_candidates;
mod generation;
mod growth;
mod inheritance;
mod master;
#[cfg(test)]
mod method_tests;
mod mip;
mod model;
pub(super) mod own_duals;
mod recording;
mod reduction;
#[cfg(test)]
mod rich_tests;
mod root;
mod route_cuts;
mod route_relaxation;
mod routes;
mod schedule;
mod stabilisation;
mod stage;
mod subgradient;
mod subproblem;
mod tailing_off;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tuning_tests;

use serde::{Deserialize, Serialize};

use crate::cuts::EdgeCut;
use crate::pricing::Statistics;
use cutting::Cutting;
use mip::MipFinish;
use model::{Constraint, Model};
use reduction::Reduction;
use routes::Routes;
use stage::Stage;
use tailing_off::TailingOff;

/// A subproblem and the state of each part that works on it, as plain data.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Node {
    model: Model,
    routes: Routes,
    stage: Stage,
    statistics: Statistics,
    tailing_off: TailingOff,
    /// The Lagrangian value of the stability centre in dual units, as this stage's pricing sees it.
    centre_value: Option<f64>,
    reduction: Reduction,
    mip: MipFinish,
    cutting: Cutting,
}

impl Node {
    /// Makes this node its own child under a branching decision.
    pub fn restrict(&mut self, decision: EdgeCut) {
        // Σ negative weights · x ≥ 0 leaves no flow on any of its arcs.
        if decision.at_least == 0 && decision.terms.iter().all(|(weight, _)| *weight < 0) {
            self.routes.ban(&decision);
        }
        self.model.constraints.push(Constraint::decision(decision));
        self.stage = Stage::Cutting;
        self.tailing_off = TailingOff::default();
        self.cutting.start_afresh();
    }

    pub fn is_enumerated(&self) -> bool {
        self.routes.is_enumerated()
    }
}
