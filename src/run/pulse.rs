//! Telling whoever waits for a run where it stands.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::solver::{Observer, Phase, Progress};

/// The time between two reports of progress: a lively display against wake-ups of whoever waits.
const INTERVAL: Duration = Duration::from_millis(100);

/// Where a live run stands.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Pulse {
    pub seconds: f64,
    pub lower_bound: Option<f64>,
    pub objective: Option<f64>,
    pub nodes: u64,
    pub open_nodes: usize,
    pub phase: Phase,
}

impl From<&Progress> for Pulse {
    fn from(progress: &Progress) -> Self {
        let Progress { seconds, objective, nodes, open_nodes, phase, .. } = *progress;
        let lower_bound = Some(progress.lower_bound).filter(|bound| bound.is_finite());
        Self { seconds, lower_bound, objective, nodes, open_nodes, phase }
    }
}

/// Passes a solve's progress on, but not too often.
pub(super) struct Pulsing<'a> {
    send: &'a dyn Fn(Pulse),
    last: Option<Instant>,
}

impl<'a> Pulsing<'a> {
    pub fn new(send: &'a dyn Fn(Pulse)) -> Self {
        Self { send, last: None }
    }
}

impl Observer for Pulsing<'_> {
    fn progress(&mut self, progress: &Progress) {
        if self.last.is_none_or(|last| last.elapsed() >= INTERVAL) {
            self.last = Some(Instant::now());
            (self.send)(progress.into());
        }
    }
}
