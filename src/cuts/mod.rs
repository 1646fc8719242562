//! Valid inequalities: what each family is, its coefficient on a route, and its separation.

mod cut;
mod edge_cut;
mod family;
mod rank1;

pub(crate) use cut::{Cut, Row};
pub(crate) use edge_cut::{ArcSet, EdgeCut};
pub use family::CutFamily;
pub(crate) use rank1::{Memory, Rank1Cut};
