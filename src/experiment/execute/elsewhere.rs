//! The runs of a sweep that other processes have. A look at one opens files on what may be a shared file system, so
//! what it finds is kept until the next is due.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::Task;
use crate::store::Store;
use crate::store::waiting::Wait;

/// The first pause between two looks, for each run that is looked at.
const PAUSE_PER_RUN: Duration = Duration::from_millis(25);

/// Runs are known by their place among the sweep's tasks.
#[derive(Default)]
pub(super) struct Elsewhere {
    runs: BTreeSet<usize>,
    wait: Option<Wait>,
    next_look: Option<Instant>,
}

impl Elsewhere {
    /// Begins a round of questions.
    pub fn forget_if_due(&mut self) {
        if self.next_look.take_if(|due| Instant::now() >= *due).is_some() {
            self.runs.clear();
        }
    }

    /// Whether another process had the run at the last look. If none had, `look` tells.
    pub fn has(&mut self, run: usize, look: impl FnOnce() -> bool) -> bool {
        self.runs.contains(&run) || look() && self.runs.insert(run)
    }

    /// Ends a round of questions, and gives what the user is to hear.
    pub fn put_off(&mut self, store: &Store, tasks: &[Task]) -> Option<String> {
        let Some(Task { key, label, .. }) = self.runs.first().map(|&run| &tasks[run]) else {
            self.wait = None;
            return None;
        };
        let (wait, count) = (self.wait.get_or_insert_with(Wait::begin), self.runs.len());
        self.next_look.get_or_insert_with(|| Instant::now() + wait.next_pause(PAUSE_PER_RUN * count as u32));
        wait.notice(|| {
            let others =
                if count > 1 { format!(", and for {} other runs", count - 1) } else { String::new() };
            format!("{} to finish with {label}{others}", store.worker_on(key))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_that_was_taken_is_looked_at_again_only_when_that_is_due() {
        let mut elsewhere = Elsewhere::default();
        assert!(elsewhere.has(0, || true) && !elsewhere.has(1, || false));
        for (pause, is_remembered) in [(Duration::from_secs(3600), true), (Duration::ZERO, false)] {
            elsewhere.next_look = Some(Instant::now() + pause);
            elsewhere.forget_if_due();
            assert_eq!(elsewhere.has(0, || false), is_remembered);
        }
    }
}
