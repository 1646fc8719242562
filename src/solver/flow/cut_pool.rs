//! The cuts that have been binding somewhere in the tree. Checking them is cheaper than finding
//! them again, and brings back some that the separators would miss.

use serde::{Deserialize, Serialize};

use crate::cuts::{ArcFlow, CutFamily, EdgeCut};

/// The most cuts kept: every round of cutting checks them all.
const CAPACITY: usize = 1500;
/// A smaller violation does not bring a cut back.
const MIN_VIOLATION: f64 = 1e-3;

#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    family: CutFamily,
    row: EdgeCut,
    /// The value of `checks` when it was last of use.
    used: u64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::solver) struct CutPool {
    entries: Vec<Entry>,
    checks: u64,
}

impl CutPool {
    pub(super) fn insert(&mut self, family: CutFamily, row: EdgeCut) {
        if self.entries.len() >= CAPACITY {
            self.entries.sort_by_key(|entry| std::cmp::Reverse(entry.used));
            self.entries.truncate(CAPACITY * 3 / 4);
        }
        self.entries.push(Entry { family, row, used: self.checks });
    }

    /// The cuts that `flow` violates, the most violated first.
    pub(super) fn violated(&mut self, flow: &ArcFlow) -> Vec<(CutFamily, EdgeCut)> {
        self.checks += 1;
        let checked = self.entries.iter_mut().map(|entry| (flow.violation(&entry.row), entry));
        let mut found: Vec<_> = checked.filter(|(violation, _)| *violation > MIN_VIOLATION).collect();
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.iter_mut().for_each(|(_, entry)| entry.used = self.checks);
        found.into_iter().map(|(_, entry)| (entry.family, entry.row.clone())).collect()
    }
}
