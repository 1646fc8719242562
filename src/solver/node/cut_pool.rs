//! The cuts on edges that have been of use somewhere in the tree. Checking them is cheaper than finding
//! them again, and brings back some that the separators would miss.
//!
//! A node only reads the search's pool. It gathers the cuts that it finds or uses in a pool of its own,
//! which the search takes in afterwards.

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use crate::cuts::{ArcFlow, CutFamily, CutTable, EdgeCut};

/// The most cuts kept: every round of cutting checks them all.
const CAPACITY: usize = 1500;
/// A smaller violation does not bring a cut back.
const MIN_VIOLATION: f64 = 1e-3;

#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    family: CutFamily,
    #[serde(with = "shared_row")]
    row: Arc<EdgeCut>,
    /// A hash of the row. Two rows that share one count as the same, which at worst loses a cut.
    key: u64,
    /// The value of `checks` when it was last of use.
    used: u64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct CutPool {
    entries: Vec<Entry>,
    checks: u64,
    /// The rows of the search's pool, once a node has checked them. Any change drops it.
    #[serde(skip)]
    table: OnceLock<Arc<CutTable>>,
}

impl CutPool {
    pub fn insert(&mut self, family: CutFamily, row: EdgeCut) {
        let key = FxBuildHasher.hash_one(&row);
        self.push(Entry { family, row: Arc::new(row), key, used: self.checks });
    }

    fn push(&mut self, entry: Entry) {
        if self.entries.len() >= CAPACITY {
            self.entries.sort_by_key(|entry| std::cmp::Reverse(entry.used));
            self.entries.truncate(CAPACITY * 3 / 4);
        }
        self.entries.push(entry);
        self.table.take();
    }

    /// The cuts of this pool and of `shared` that `flow` violates, the most violated first. This pool
    /// has them all afterwards.
    pub fn violated(&mut self, shared: &Self, flow: &ArcFlow) -> Vec<(CutFamily, EdgeCut)> {
        self.checks += 1;
        let mut found = FxHashMap::default();
        for (position, entry) in self.entries.iter_mut().enumerate() {
            let violation = flow.violation(&entry.row);
            if violation > MIN_VIOLATION {
                entry.used = self.checks;
                found.entry(entry.key).or_insert((violation, position, entry.clone()));
            }
        }
        let rows = || shared.entries.iter().map(|entry| &*entry.row);
        let table = shared.table.get_or_init(|| Arc::new(CutTable::new(flow.vertex_count(), rows())));
        for entry in table.suspects(flow, MIN_VIOLATION).map(|position| &shared.entries[position]) {
            let violation = flow.violation(&entry.row);
            if violation > MIN_VIOLATION && !found.contains_key(&entry.key) {
                found.insert(entry.key, (violation, usize::MAX / 2 + found.len(), entry.clone()));
                self.push(Entry { used: self.checks, ..entry.clone() });
            }
        }
        let mut found: Vec<_> = found.into_values().collect();
        found.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        found.into_iter().map(|(.., entry)| (entry.family, EdgeCut::clone(&entry.row))).collect()
    }

    /// Takes in the pool of a node.
    pub fn merge(&mut self, own: &Self) {
        let mut news: FxHashMap<u64, u64> =
            own.entries.iter().map(|entry| (entry.key, self.checks + entry.used)).collect();
        for entry in &mut self.entries {
            entry.used = news.remove(&entry.key).unwrap_or(entry.used);
        }
        for entry in &own.entries {
            if let Some(used) = news.remove(&entry.key) {
                self.push(Entry { used, ..entry.clone() });
            }
        }
        self.checks += own.checks;
    }
}

/// A shared row is saved as the row itself.
mod shared_row {
    use super::{Arc, Deserialize, EdgeCut, Serialize};

    pub fn serialize<S: serde::Serializer>(row: &EdgeCut, serializer: S) -> Result<S::Ok, S::Error> {
        row.serialize(serializer)
    }

    pub fn deserialize<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Arc<EdgeCut>, D::Error> {
        EdgeCut::deserialize(deserializer).map(Arc::new)
    }
}
