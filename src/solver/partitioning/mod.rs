//! Branch-cut-and-price on the set-partitioning formulation (Pecin, Pessoa, Poggi and Uchoa 2017;
//! Sadykov, Uchoa and Pessoa 2021).
//!
//! Start at `evaluation`, which has the loop of a node and the loop of column generation.

mod ascent;
mod branching;
mod cutting;
mod evaluation;
mod generation;
mod master;
mod mps;
mod node;
mod reduction;
mod replay;
mod root;
mod saved;
mod subproblem;
#[cfg(test)]
mod tests;

pub(crate) use master::{LARGEST_SUM, scale_for};
pub(crate) use mps::MasterProgram;
pub(crate) use node::Node;
pub(crate) use replay::{Replayed, replay};
pub(crate) use root::cycles;
