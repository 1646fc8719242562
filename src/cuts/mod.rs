//! Valid inequalities: what each family is, its coefficient on a route, and its separation.

mod arc_flow;
mod closure;
mod cut;
mod edge_cut;
mod family;
mod moving_set;
mod rank1;
mod rounded_capacity;
mod separate;
mod shrunk;

pub(crate) use arc_flow::ArcFlow;
pub(crate) use cut::{Cut, Row};
pub(crate) use edge_cut::{ArcSet, EdgeCut};
pub use family::CutFamily;
pub(crate) use rank1::{Memory, Rank1Cut};
pub(crate) use separate::separate_edge_cuts;
