//! The names of the cut families.

use serde::{Deserialize, Serialize};

/// A family of valid inequalities, as named in `solver.cuts`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CutFamily {
    /// A set of customers is entered at least ⌈demand / capacity⌉ times.
    RoundedCapacity,
    /// Chvátal–Gomory cuts on up to five partitioning rows, with limited memory.
    #[serde(rename = "rank-1")]
    Rank1,
}
