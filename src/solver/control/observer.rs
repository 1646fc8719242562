//! How a caller bounds a solve and watches it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::model::Route;
use crate::solver::results::{Logbook, Phase, Snapshot};

/// What may end a solve early. None of it changes the search up to that point.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    /// Wall time, summed over resumptions.
    pub time: Option<Duration>,
    /// Resident memory of the process, in bytes. Near it the solver gives up what it can spare.
    pub memory: Option<u64>,
    /// Set it, from any thread or a signal handler, to stop the solve.
    pub interrupt: Arc<AtomicBool>,
}

/// Where a solve stands. Bounds are in the units of the instance's file.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Wall time, summed over resumptions.
    pub seconds: f64,
    /// The proven bound.
    pub lower_bound: f64,
    /// The cost of the best solution.
    pub objective: Option<f64>,
    /// Nodes begun.
    pub nodes: u64,
    /// Open nodes besides the earliest one in work.
    pub open_nodes: usize,
    /// What the solver is doing.
    pub phase: Phase,
}

/// Receives a solve's events on the thread that called it.
pub trait Observer {
    /// Called often, and whenever a bound has moved. Keep it cheap.
    fn progress(&mut self, _progress: &Progress) {}

    /// Asked whenever the solver could take a snapshot.
    fn wants_checkpoint(&mut self) -> bool {
        false
    }

    /// Receives the snapshot that was asked for. The last one comes with the outcome instead.
    fn checkpoint(&mut self, _snapshot: &Snapshot) {}

    /// Where the solver writes down its root and its nodes. Only the store has one.
    #[doc(hidden)]
    fn logbook(&mut self) -> Option<&mut Logbook> {
        None
    }

    /// A solution from another part of the run. The solver checks it, and takes it if it is better.
    #[doc(hidden)]
    fn outside_solution(&mut self) -> Option<Vec<Route>> {
        None
    }

    /// If so, the solve ends as interrupted once its open nodes can be dealt to other parts of the run.
    #[doc(hidden)]
    fn wants_to_deal(&mut self) -> bool {
        false
    }
}

/// Observes nothing.
impl Observer for () {}
