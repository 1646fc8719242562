//! What a solve gives back.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::knowledge::{Certificate, Knowledge};
use crate::cuts::CutFamily;
use crate::frozen::{Log, Pieces};
use crate::model::{Cost, Solution};

/// Why a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// The best solution is proven optimal.
    Optimal,
    /// The instance has no solution.
    Infeasible,
    /// No solution costs less than the cutoff.
    Cutoff,
    /// The root is done, as `root_only` asked, and did not close the gap.
    RootOnly,
    /// The time ran out; the snapshot resumes the search.
    TimeLimit,
    /// The memory ran out; the snapshot resumes the search.
    MemoryLimit,
    /// The caller stopped it; the snapshot resumes the search.
    Interrupted,
}

/// A kind of work, for the account of where the time went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Phase {
    /// Looking for good solutions.
    Heuristic,
    /// Building and solving linear programs.
    Master,
    /// Looking for routes of negative reduced cost.
    Pricing,
    /// Looking for violated cuts.
    Separation,
    /// Removing arcs by reduced cost.
    Fixing,
    /// Listing the routes inside the gap.
    Enumeration,
    /// Choosing what to branch on.
    Branching,
    /// Solving a list of routes as an integer program.
    Mip,
    /// Taking and saving snapshots.
    Checkpoint,
    /// Searching a list of routes for the solutions that it makes.
    Cover,
}

/// The figures of a run, over all its resumptions. Bounds are in the units of the instance's file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary {
    /// The best solution.
    pub best: Option<Solution>,
    /// The proven bound; `None` if the instance is infeasible.
    pub lower_bound: Option<f64>,
    /// The LP optimum of the configured relaxation alone, if the search passed through it.
    pub relaxation_bound: Option<f64>,
    /// The bound when the root's cutting ended.
    pub root_bound: Option<f64>,
    /// LB₁, LB₂ and LB₃ of `dual_ascent`, as far as the search has come.
    pub ascent_bounds: Vec<f64>,
    /// Nodes begun.
    pub nodes: u64,
    /// Wall time.
    pub seconds: f64,
    /// Wall time by kind of work.
    pub phase_seconds: BTreeMap<Phase, f64>,
    /// Cuts added, by family.
    pub cut_counts: BTreeMap<CutFamily, u64>,
    /// Why the instance is infeasible, if the cause is simple; or the memory that a solve needs to begin.
    pub explanation: Option<String>,
}

impl Summary {
    /// Only solutions that cost less than this matter, if those from `cutoff` on never did.
    pub(crate) fn ceiling(&self, cutoff: Cost) -> Cost {
        self.best.as_ref().map_or(cutoff, |best| best.cost.min(cutoff))
    }

    /// An infeasible instance has no bounds to show.
    pub(crate) fn forget_bounds(&mut self) {
        self.lower_bound = None;
        self.root_bound = None;
        self.ascent_bounds.clear();
    }
}

/// All that is needed to continue a run, and all that it has to pass on to others.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    pub(crate) summary: Summary,
    pub(crate) knowledge: Knowledge,
    pub(crate) certificate: Option<Certificate>,
    /// The log of a proof, if one is kept. Then, until the search has ended, the open nodes and the counters, in
    /// a versioned encoding. An earlier build, which cannot read those, starts again from the other fields.
    pub(crate) search: Pieces,
    /// The identity of its run, which the library sets and checks. The solver leaves it alone.
    pub(crate) run: String,
}

impl Snapshot {
    /// The figures of the run so far.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    pub(crate) fn has_open_nodes(&self) -> bool {
        !self.open_nodes().is_empty()
    }

    pub(crate) fn open_nodes(&self) -> Pieces {
        Log::split(self.search.clone()).1
    }

    pub(crate) fn log(&self) -> Log {
        Log::split(self.search.clone()).0
    }
}

/// The end of a solve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it ended.
    pub status: Status,
    /// Its last state.
    pub snapshot: Snapshot,
}

/// Why a solve could not give an outcome.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The settings contradict each other or do not apply to the instance.
    #[error("{0}")]
    Unsupported(String),
    /// The LP solver failed, also from a cold start, or its answers were too inexact to go on.
    #[error("numerical failure: {0}")]
    Numerical(String),
    /// A user's separator or branching rule gave an error, or something that cannot be right.
    #[error("the extension {0}")]
    Extension(String),
    /// The pricer alone has reached a limit. A search ends with an outcome instead.
    #[error("pricing was stopped early: {}", serde_json::json!(.0))]
    Stopped(Status),
}
