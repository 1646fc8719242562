//! What branching on each object has gained so far.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::model::VertexSet;

/// What one trial of strong branching gave for a set of vertices. An edge is its two ends.
#[derive(Clone)]
pub(crate) struct BranchingScore {
    pub object: VertexSet,
    pub score: f64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Mean {
    sum: f64,
    count: u32,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct PseudoCosts {
    scores: BTreeMap<VertexSet, Mean>,
}

impl PseudoCosts {
    pub fn record(&mut self, trial: BranchingScore) {
        let mean = self.scores.entry(trial.object).or_default();
        mean.sum += trial.score;
        mean.count += 1;
    }

    /// Each object that has been tried, with its mean score.
    pub fn iter(&self) -> impl Iterator<Item = (&VertexSet, f64)> {
        self.scores.iter().map(|(object, mean)| (object, mean.sum / f64::from(mean.count)))
    }
}
