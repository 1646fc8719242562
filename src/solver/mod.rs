//! The exact solver: an instance and settings in, events, snapshots and an outcome out.
//!
//! `solve` gives the tree `search` the `formulations`, which are `flow` and `partitioning`. The two sides meet only in
//! `node`, which has what a node sees of the search and what it hands back.

mod control;
mod flow;
mod formulations;
mod node;
mod own_duals;
mod partitioning;
pub(crate) mod parts;
mod plain_bounds;
mod proof;
mod replay;
mod results;
mod search;
mod settings;
mod solve;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub(crate) use crate::frozen::{Piece, PieceDigest, Pieces};
pub use control::{Limits, Observer, Progress};
pub(crate) use own_duals::price;
pub use own_duals::{PricedRoute, Pricing};
pub(crate) use partitioning::MasterProgram;
pub(crate) use proof::Proof;
#[cfg(test)]
pub(crate) use proof::testing as proof_testing;
pub(crate) use replay::replay_pricing;
pub(crate) use results::{
    BranchingTrial, Certificate, Knowledge, Logbook, NodeEnd, NodeOutcome, NodeStart, RootColumn, RootCut,
    RootIteration, RootMaster, WarmStart, gap,
};
pub use results::{Counts, Outcome, Phase, Snapshot, SolveError, Status, Summary};
pub use settings::{
    BranchingRule, Extension, Flows, Formulation, HeuristicPricer, MasterRoute, NgChoice, NodeView, Proposal,
    Rank1Memory, Relaxation, Separator, Settings, Tuning, UserCut,
};
pub(crate) use settings::{Idleness, MAX_NG_SIZE, Situation};
pub(crate) use solve::{Start, solve};

#[cfg(test)]
pub(crate) use results::Duals;
