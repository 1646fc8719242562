//! What branching on each object has gained so far: pseudo-costs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::model::VertexSet;

/// The mean branching score of each set of vertices that has been tried. An edge is its two ends.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct History {
    scores: BTreeMap<VertexSet, (f64, u32)>,
}

impl History {
    pub fn record(&mut self, object: &VertexSet, score: f64) {
        let (sum, count) = self.scores.entry(object.clone()).or_default();
        *sum += score;
        *count += 1;
    }

    pub fn score(&self, object: &VertexSet) -> Option<f64> {
        self.scores.get(object).map(|&(sum, count)| sum / f64::from(count))
    }

    pub fn objects(&self) -> impl Iterator<Item = &VertexSet> {
        self.scores.keys()
    }
}
