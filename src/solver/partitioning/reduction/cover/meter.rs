//! The counted steps of a cover search, and its limit on them.

use std::ops::ControlFlow::{self, Break, Continue};

use crate::solver::control::Watch;

/// The steps that take about a microsecond. A step is one operation on a vector of bits.
const STEPS_PER_WORK: u64 = 700;
/// The steps between two questions whether to stop.
const POLL_STEPS: u64 = 1_000_000;

pub(super) struct Meter<'a> {
    watch: &'a Watch,
    pub steps: u64,
    step_limit: u64,
    next_poll: u64,
}

impl<'a> Meter<'a> {
    /// It has no limit yet.
    pub fn new(watch: &'a Watch) -> Self {
        Self { watch, steps: 0, step_limit: u64::MAX, next_poll: 0 }
    }

    pub fn work(&self) -> u64 {
        self.steps / STEPS_PER_WORK
    }

    pub fn limit_work(&mut self, work: u64) {
        self.step_limit = work.saturating_mul(STEPS_PER_WORK);
    }

    /// Breaks past the limit, or if the solve must stop.
    pub fn poll(&mut self) -> ControlFlow<()> {
        let is_due = self.steps >= self.next_poll;
        if is_due {
            self.next_poll = self.steps + POLL_STEPS;
        }
        if self.steps > self.step_limit || is_due && self.watch.must_stop() {
            Break(())
        } else {
            Continue(())
        }
    }
}
