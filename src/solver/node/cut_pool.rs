//! The cuts that have been binding somewhere in the tree. Checking them is cheaper than finding
//! them again, and brings back some that the separators would miss.
//!
//! A node only reads the search's pool. It gathers the cuts that it finds or uses in a pool of its own,
//! which the search takes in afterwards.

use rustc_hash::FxHashMap;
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
pub(crate) struct CutPool {
    entries: Vec<Entry>,
    checks: u64,
}

impl CutPool {
    pub fn insert(&mut self, family: CutFamily, row: EdgeCut) {
        self.push(Entry { family, row, used: self.checks });
    }

    fn push(&mut self, entry: Entry) {
        if self.entries.len() >= CAPACITY {
            self.entries.sort_by_key(|entry| std::cmp::Reverse(entry.used));
            self.entries.truncate(CAPACITY * 3 / 4);
        }
        self.entries.push(entry);
    }

    /// The cuts of this pool and of `shared` that `flow` violates, the most violated first. This pool
    /// has them all afterwards.
    pub fn violated(&mut self, shared: &Self, flow: &ArcFlow) -> Vec<(CutFamily, EdgeCut)> {
        self.checks += 1;
        let mut found = Vec::new();
        for entry in &mut self.entries {
            let violation = flow.violation(&entry.row);
            if violation > MIN_VIOLATION {
                entry.used = self.checks;
                found.push((violation, entry.family, entry.row.clone()));
            }
        }
        let own = found.len();
        for Entry { family, row, .. } in &shared.entries {
            let violation = flow.violation(row);
            if violation > MIN_VIOLATION && found[..own].iter().all(|known| known.2 != *row) {
                self.insert(*family, row.clone());
                found.push((violation, *family, row.clone()));
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.into_iter().map(|(_, family, row)| (family, row)).collect()
    }

    /// Takes in the pool of a node.
    pub fn merge(&mut self, own: &Self) {
        let mut news: FxHashMap<&EdgeCut, u64> =
            own.entries.iter().map(|entry| (&entry.row, self.checks + entry.used)).collect();
        for entry in &mut self.entries {
            entry.used = news.remove(&entry.row).unwrap_or(entry.used);
        }
        for entry in &own.entries {
            if let Some(used) = news.remove(&entry.row) {
                self.push(Entry { used, ..entry.clone() });
            }
        }
        self.checks += own.checks;
    }
}
