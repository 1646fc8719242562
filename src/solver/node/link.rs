//! How a node in work reaches the search.

use super::findings::Findings;
use super::working_state::SavedNode;
use crate::model::Solution;
use crate::solver::results::{Logbook, Phase};

/// How far the work on a node has come.
pub(crate) struct Reached {
    pub node: SavedNode,
    /// In cost units.
    pub bound: f64,
    pub findings: Findings,
    pub logbook: Logbook,
}

/// News of a node in work.
pub(crate) struct Pulse {
    pub bound: f64,
    /// Given if it is new.
    pub solution: Option<Solution>,
    pub phase: Phase,
}

/// What the search may want of a node at its next pause.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Request {
    Checkpoint,
    Stop,
}

pub(crate) trait Link {
    fn report(&mut self, pulse: Pulse);

    fn request(&mut self) -> Option<Request>;

    /// Answers [`Request::Checkpoint`].
    fn checkpoint(&mut self, reached: Reached);
}

/// For work that is too short to be worth a word.
impl Link for () {
    fn report(&mut self, _: Pulse) {}

    fn request(&mut self) -> Option<Request> {
        None
    }

    fn checkpoint(&mut self, _: Reached) {}
}
