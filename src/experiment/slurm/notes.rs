//! What only a task can know, left in small files for the commands on the submitting host.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::array::{LIST_EXTENSION, frozen_tasks};
use super::{Slurm, SlurmError, files_with};
use crate::experiment::Task;
use crate::run::{machine, replace};
use crate::store::to_json;

pub(super) const FAULT_EXTENSION: &str = "fault";

/// The memory that a run's last task had, and the request that led to it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Grant {
    request: String,
    bytes: Option<u64>,
}

impl Grant {
    /// Notes the memory of this process, which is the task of the run `key`.
    pub fn note(folder: &Path, key: &str, request: &str) -> Result<(), SlurmError> {
        let (path, grant) =
            (Self::path(folder, key), Self { request: request.into(), bytes: machine::memory_for(1) });
        replace(&path, |out| out.write_all(to_json(&grant).as_bytes())).map_err(SlurmError::at(&path))
    }

    /// Drops the note of a run that has finished, if it has one.
    pub fn forget(folder: &Path, key: &str) {
        let _ = fs::remove_file(Self::path(folder, key));
    }

    /// The bytes that the next task of a run will have: what the same request gave the last one, or
    /// else what the request states. With `None`, only a task can find out.
    pub fn expected(slurm: &Slurm, folder: &Path, task: &Task) -> Option<u64> {
        let noted = fs::read(Self::path(folder, &task.key)).ok();
        match noted.and_then(|text| serde_json::from_slice::<Self>(&text).ok()) {
            Some(grant) if grant.request == slurm.memory_request(task.config.solver.threads) => grant.bytes,
            _ => slurm.stated_memory(),
        }
    }

    fn path(folder: &Path, key: &str) -> PathBuf {
        folder.join(format!("{key}.memory"))
    }
}

/// Why a task ended without a word in its store. The file is `array-DIGEST.INDEX.fault`.
pub(crate) struct Fault {
    pub task: Task,
    pub cause: String,
    path: PathBuf,
}

impl Fault {
    /// Notes the fault of the task on line `index` of `list`.
    pub fn note(list: &Path, index: usize, cause: &str) {
        // Should even this fail, the task's log has the cause.
        let path = list.with_extension(format!("{index}.{FAULT_EXTENSION}"));
        let _ = replace(&path, |out| write!(out, "{cause}"));
    }

    /// Those in `folder` that can be read.
    pub fn all(folder: &Path) -> Vec<Self> {
        let mut lists = BTreeMap::new();
        let read = |path: PathBuf| {
            let numbered = path.with_extension("");
            let index: usize = numbered.extension()?.to_str()?.parse().ok()?;
            let list = lists.entry(numbered.with_extension(LIST_EXTENSION));
            let task = list.or_insert_with_key(|list| frozen_tasks(list).unwrap_or_default()).get(index)?;
            let cause = String::from_utf8_lossy(&fs::read(&path).ok()?).trim().into();
            Some(Self { task: task.clone(), cause, path })
        };
        files_with(FAULT_EXTENSION, folder).into_iter().filter_map(read).collect()
    }

    pub fn forget(&self) {
        // One that stays is only reported again.
        let _ = fs::remove_file(&self.path);
    }
}
