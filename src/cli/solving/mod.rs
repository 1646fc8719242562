//! The commands that work on runs: `run`, `solve` and a cluster's `task`, with their progress and their files.

mod cluster;
mod progress;
pub(super) mod run;
mod schedule;
pub(super) mod solve;
pub(super) mod task;
