//! What the user chooses: the `[solver]` table, and the combinations that are refused.

mod extension;
mod refusals;
mod switches;
mod tuning;

pub use extension::{BranchingRule, Extension, Flows, Separator};
pub use switches::{Formulation, NgChoice, Relaxation, Settings};
pub use tuning::{Rank1Memory, Tuning};

#[cfg(test)]
pub(crate) use refusals::CHECKED_FAMILIES;
