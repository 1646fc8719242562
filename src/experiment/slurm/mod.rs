//! Handing runs to Slurm as job arrays.
//!
//! All that a task needs is frozen in the store's task folder: the list of its array's runs, a batch
//! script, and a copy of the program. So no later edit or build reaches a task that waits in the queue.

mod array;
mod commands;
mod notes;
mod program;
mod queue;
mod request;

use std::io;
use std::path::{Path, PathBuf};

pub(crate) use array::{Submission, frozen_task};
pub(crate) use notes::{Fault, Grant};
pub(crate) use program::Program;
pub(crate) use queue::{array_limit, queued, requeue_if_preempted};
pub(crate) use request::Slurm;

use crate::run::Failure;

/// As in AssocMaxSubmitJobLimit, QOSMaxSubmitJobPerUserLimit and AssocGrpSubmitJobsLimit.
const SUBMIT_LIMIT: &str = "SubmitJob";
/// What the versions of `sbatch` say at `MaxJobCount`. It has tried for two minutes by then, and is not asked again.
const CONTROLLER_FULL: [&str; 3] =
    ["temporarily unable to accept job", "job queue full", "MaxJobCount limit reached"];

#[derive(Debug, thiserror::Error)]
pub(crate) enum SlurmError {
    #[error("cannot run {0}: {1}; --slurm needs Slurm's commands on the PATH")]
    Absent(String, io::Error),
    #[error("{0} failed: {1}")]
    Refused(String, String),
    #[error(
        "{cause}\nTasks were once sent to the cluster {cluster}. If none of them is left, delete {}",
        .record.display()
    )]
    EarlierCluster { cluster: String, record: PathBuf, cause: Box<Self> },
    #[error("cannot use {}: {}", .0.display(), .1)]
    File(PathBuf, io::Error),
}

impl From<SlurmError> for Failure {
    fn from(error: SlurmError) -> Self {
        Self::bad_input(error)
    }
}

impl SlurmError {
    fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::File(path.into(), cause)
    }

    /// Whether `sbatch` might take a shorter array. Slurm has one message for all the limits of its
    /// accounting, so this also holds for one on time or size.
    pub fn may_be_for_length(&self) -> bool {
        [SUBMIT_LIMIT, "job submit limit", "Invalid job array specification"]
            .iter()
            .any(|words| self.says(words))
    }

    /// Whether `sbatch` will take more once other jobs have ended.
    pub fn is_full_queue(&self) -> bool {
        self.says(SUBMIT_LIMIT) || CONTROLLER_FULL.iter().any(|words| self.says(words))
    }

    fn says(&self, words: &str) -> bool {
        matches!(self, Self::Refused(_, message) if message.contains(words))
    }
}

/// The files in `folder` with this extension, in order.
fn files_with(extension: &str, folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<PathBuf> = paths.filter(|path| path.extension() == Some(extension.as_ref())).collect();
    paths.sort();
    paths
}
