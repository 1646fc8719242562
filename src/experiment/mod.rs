//! From an experiment file to finished runs: settings, sweeps, and the processes that do the work.
//!
//! An [`Experiment`] is what the user wrote, checked. Its [`Plan`] lists the runs, each with its
//! resolved settings and its identity. [`execute`] gives each run to a child process.

mod audit;
mod bundle;
mod child;
mod config;
mod definition;
mod execute;
mod identity;
mod launcher;
mod layers;
mod machine;
mod named_files;
pub(crate) mod parts;
mod plan;
pub(crate) mod presets;
mod recorder;
mod reuse;
mod schema;
mod setting;
mod signals;
pub(crate) mod slurm;
mod start;
mod sweep;
mod vehicle_types;
mod worker;

pub(crate) use audit::{Audit, Checking, Verdict};
pub(crate) use bundle::Bundle;
pub(crate) use config::{Config, Memory};
pub(crate) use definition::Experiment;
pub(crate) use execute::{ExecuteError, Pool, Scope, Task, Unsaved, Watcher, execute};
pub(crate) use identity::key as run_key;
#[cfg(feature = "python")]
pub(crate) use launcher::set_library;
pub(crate) use layers::preset_config;
pub(crate) use machine::provenance;
pub(crate) use plan::{Plan, Run};
pub(crate) use presets::{PRESETS, preset_text};
pub(crate) use reuse::standings;
pub(crate) use signals::Signals;
pub(crate) use slurm::{Slurm, SlurmError};
pub(crate) use worker::{Pulse, work};
#[cfg(feature = "python")]
pub(crate) use {recorder::PULSE, worker::work_here};

use crate::formats::FormatError;

/// Input that is refused, with the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct InputError(pub String);

impl From<FormatError> for InputError {
    fn from(error: FormatError) -> Self {
        Self(error.to_string())
    }
}
