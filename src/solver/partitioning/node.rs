//! A node of set partitioning, as plain data.

use serde::{Deserialize, Serialize};

use super::branching::HeadStart;
use super::cutting::{Cutting, TailingOff};
use super::master::{Constraint, Model};
use super::reduction::{MipFinish, Reduction};
use super::subproblem::{Routes, Stage};
use crate::cuts::EdgeCut;
use crate::pricing::Statistics;

/// A subproblem and the state of each part that works on it, as plain data.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Node {
    pub(super) model: Model,
    pub(super) routes: Routes,
    pub(super) stage: Stage,
    pub(super) statistics: Statistics,
    pub(super) tailing_off: TailingOff,
    /// The Lagrangian value of the stability centre in dual units, as this stage's pricing sees it.
    pub(super) centre_value: Option<f64>,
    pub(super) reduction: Reduction,
    pub(super) mip: MipFinish,
    pub(super) cutting: Cutting,
    /// For the children of a node that has been branched on.
    pub(super) head_starts: Vec<HeadStart>,
    /// The work at this node and its ancestors since exact pricing last gave a bound.
    pub(super) unproven_work: u64,
}

impl Node {
    /// Makes this node its own child under a branching decision.
    pub fn restrict(&mut self, decision: EdgeCut) {
        // Σ negative weights · x ≥ 0 leaves no flow on any of its arcs.
        if decision.at_least == 0 && decision.terms.iter().all(|(weight, _)| *weight < 0) {
            self.routes.ban(&decision);
        }
        let head_start = self.head_starts.drain(..).find(|own| own.decision == decision);
        self.model.constraints.push(Constraint::branch(decision));
        if let Some(head_start) = head_start {
            head_start.apply(&mut self.model);
            self.centre_value = None;
        }
        self.stage = Stage::Cutting;
        self.tailing_off = self.tailing_off.for_child();
        self.cutting.start_afresh();
    }

    pub fn is_enumerated(&self) -> bool {
        self.routes.is_enumerated()
    }
}
