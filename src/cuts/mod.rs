//! Valid inequalities: what each family is, its coefficient on a route, and its separation.

mod arc_cut;
mod arc_flow;
mod clique;
mod closure;
mod comb;
mod cut;
mod cutsets;
mod edge_cut;
mod family;
mod fleet;
mod fractional_capacity;
mod framed_capacity;
mod generalized_capacity;
mod handles;
mod hypotour;
mod k_path;
mod large_multistar;
mod loads;
mod mixed_capacity;
mod moving_set;
mod multistar;
mod notation;
mod packing;
mod partial_multistar;
mod path_bin;
mod rank1;
mod rank1_rows;
mod rank1_separation;
mod reachability;
mod rounded_capacity;
mod separate;
mod shrunk;
mod timetable;
mod two_path;
mod visit_cut;
mod visit_separation;

#[cfg(test)]
mod route_tests;
#[cfg(test)]
mod tests;

pub use arc_cut::ArcCut;
pub(crate) use arc_flow::ArcFlow;
pub(crate) use clique::{CliqueCut, separate_cliques};
pub(crate) use cut::{Cut, Row};
pub(crate) use cutsets::fractional_cutsets;
pub(crate) use edge_cut::{ArcSet, EdgeCut};
pub use family::CutFamily;
pub(crate) use fleet::fleet_rows;
pub(crate) use loads::Loads;
pub(crate) use mixed_capacity::mixed_capacity_cuts;
pub(crate) use rank1::{Memory, Rank1Cut};
pub(crate) use rank1_rows::Support;
pub(crate) use rank1_separation::{MemoryKind, Rank1Request, separate_rank1};
pub(crate) use separate::separate_edge_cuts;
pub(crate) use visit_cut::VisitCut;
pub(crate) use visit_separation::{separate_lifted_paths, separate_strengthened_capacity};
