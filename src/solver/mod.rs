//! The exact solver: an instance and settings in, events, snapshots and an outcome out.

mod control;
mod knowledge;
mod outcome;
mod settings;

pub use control::{Limits, Observer, Progress};
pub(crate) use knowledge::{Certificate, Duals, Knowledge};
pub use outcome::{Outcome, Phase, Snapshot, SolveError, Status, Summary};
pub use settings::{Formulation, Relaxation, Settings};

use crate::model::Instance;

/// What a solve begins with.
pub(crate) enum Start {
    Cold,
    /// What other runs left for the same instance. The solver takes what its settings allow.
    Warm(Vec<Knowledge>),
    /// A snapshot of this very run: the same instance, settings and seed.
    Resume(Box<Snapshot>),
}

/// Solves `instance` until it is proven or a limit is reached.
pub(crate) fn solve(
    _instance: &Instance,
    _settings: &Settings,
    _seed: u64,
    _start: Start,
    _limits: &Limits,
    _observer: &mut dyn Observer,
) -> Result<Outcome, SolveError> {
    Err(SolveError::Unsupported("no formulation is available".into()))
}
