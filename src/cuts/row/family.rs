//! The names of the cut families.

use serde::{Deserialize, Serialize};

/// A family of valid inequalities, as named in `solver.cuts`.
// Saved searches know a family by its position, so a new one comes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CutFamily {
    /// A set of customers is entered at least ⌈demand / capacity⌉ times.
    RoundedCapacity,
    /// A set of customers is entered at least demand / capacity times.
    FractionalCapacity,
    /// Sets that cannot be packed into the fleet are entered once more than each needs.
    GeneralizedCapacity,
    /// A set is entered as often as the packing of its parts needs.
    FramedCapacity,
    /// A framed capacity cut whose parts may reach out of the frame, like teeth.
    PathBin,
    /// Combs, strengthened by the vehicles that each tooth needs.
    Comb,
    /// Homogeneous multistars: a set's vehicles also carry its neighbours.
    Multistar,
    /// Multistars that count the neighbours of only a few members.
    PartialMultistar,
    /// Generalized large multistars, which weigh each neighbour by its demand.
    LargeMultistar,
    /// Extended hypotours: a route through a set must use one of some edges.
    Hypotour,
    /// A set that one vehicle cannot serve in time is entered twice.
    TwoPath,
    /// Sets that need two or three vehicles, or two unless certain arcs are used.
    KPath,
    /// Customers that cannot share a route are each reached by arcs that leave time for them.
    Reachability,
    /// Gomory mixed-integer cuts at the root of the two-index formulation.
    Gomory,
    /// At least ⌈demand / capacity⌉ routes visit a set of customers.
    StrengthenedCapacity,
    /// Of routes that pairwise share a customer, at most one is used.
    Clique,
    /// Subset-row cuts: at most one route visits two of three customers.
    Sr3,
    /// Weak subset-row cuts: at most one route has an arc between two of three customers.
    Wsr3,
    /// Chvátal–Gomory cuts on up to five partitioning rows, with limited memory.
    #[serde(rename = "rank-1")]
    Rank1,
    /// The number of vehicles of a type. These rows are always there, so `solver.cuts` does not name them.
    Fleet,
    /// The cuts of a user's separator, which `solver.cuts` does not name either.
    User,
}
