//! What a solve gives back, as plain data: its outcome, what later runs can use, and what people can study.

mod knowledge;
mod logbook;
mod outcome;

pub(crate) use knowledge::{Certificate, Duals, Knowledge, WarmStart};
pub use logbook::Logbook;
pub(crate) use logbook::{NodeEnd, NodeOutcome, NodeStart, Origin, RootColumn, RootCut, RootMaster};
pub use outcome::{Outcome, Phase, Snapshot, SolveError, Status, Summary};
