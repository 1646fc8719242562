//! The types whose encodings stores, snapshots and proofs hold, and which every later build therefore has to read.
//!
//! No type here may gain, lose or reorder a field. An enum may gain a variant at its end. The rest of the solver has
//! types of its own and converts them at the border, so it is free to change; and this module imports none of them.

mod log;
mod node;
mod pieces;
mod released;
mod rows;
mod search;
mod steps;

pub(crate) use log::{Entry, Log};
pub(crate) use node::{Flow, MasterRow, Node, Partitioning, RoutesLeft};
pub(crate) use pieces::{Piece, PieceDigest, Pieces};
pub(crate) use rows::{
    ArcSet, CliqueCut, EdgeCut, Family, Memory, Passage, Rank1Cut, Route, Row, Set, VisitCut,
};
#[cfg(test)]
pub(crate) use search::ENCODING;
pub(crate) use search::{Counters, Fork, Heading, Origin, Parent, Search, Standing};
pub(crate) use steps::{Hints, Purpose, Step, Steps, Weighing};
