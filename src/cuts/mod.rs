//! Valid inequalities: what each family is, its coefficient on a route, and its separation.

mod restatement;
mod robust;
mod route;
mod row;
mod support;
#[cfg(test)]
mod tests;

pub(crate) use restatement::restate;
pub(crate) use robust::{fleet_rows, mixed_capacity_cuts, separate_edge_cuts};
pub(crate) use route::{
    MemoryKind, Rank1Request, Selection, separate_cliques, separate_lifted_paths, separate_rank1,
    separate_strengthened_capacity, violated_with_memory,
};
#[cfg(test)]
pub(crate) use row::VisitCut;
pub use row::{ArcCut, CutFamily, UserRank1Cut};
pub(crate) use row::{ArcSet, CliqueCut, Cut, EdgeCut, Memory, Rank1Cut, Row};
pub(crate) use support::{ArcFlow, CutTable, Loads, branch_alike, fractional_cutsets};
