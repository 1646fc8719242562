//! The making of a proof that no solution costs less than a bound. `docs/proofs.md` has the format.
//!
//! Each node notes the `steps` by which it has dropped routes and raised its bound. The search gathers those in its
//! log, which snapshots hold. Only the `writer` knows the final bound, and leaves out what that does not need.

mod obstacle;
mod steps;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use obstacle::log_of_obstacle;
pub(crate) use steps::NodeSteps;
pub(crate) use writer::Proof;
