//! Branch-cut-and-price on the set-partitioning formulation.

use serde::{Deserialize, Serialize};

use super::search::Search;
use super::tree::Verdict;
use super::watch::Halt;
use super::{Knowledge, SolveError};
use crate::cuts::EdgeCut;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Node;

impl Node {
    pub fn root(_search: &mut Search, _warm: Vec<Knowledge>) -> Self {
        Self
    }

    pub fn evaluate(&mut self, _search: &mut Search) -> Result<Verdict, Halt> {
        Err(Halt::Failed(SolveError::Unsupported("set partitioning is not available yet".into())))
    }

    pub fn restrict(&mut self, _decision: EdgeCut) {}

    pub fn is_enumerated(&self) -> bool {
        false
    }
}
