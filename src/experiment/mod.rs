//! Many runs: an experiment's file, its sweep, and the processes and cluster tasks that do the work.
//!
//! An [`Experiment`] is what the user wrote, checked. Its [`Plan`] lists the runs, each with its
//! resolved settings and its identity. [`execute()`] gives each run to a child process, and [`slurm`] to a cluster.

mod bundle;
mod execute;
mod file;
mod plan;
pub(crate) mod slurm;
mod sweep;

pub(crate) use bundle::Bundle;
#[cfg(feature = "python")]
pub(crate) use execute::launcher::set_library;
pub(crate) use execute::sharing::work_on_parts;
pub(crate) use execute::worker::work;
pub(crate) use execute::{Pool, Scope, Task, Unsaved, Watcher, execute};
pub(crate) use file::Experiment;
pub(crate) use plan::Plan;
pub(crate) use slurm::{Slurm, SlurmError};
