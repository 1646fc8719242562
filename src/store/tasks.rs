//! The stores of cluster tasks: one file a run, in a folder beside the main store.
//!
//! SQLite is not safe with writers on several machines, so a task writes only its own file, and
//! whoever looks at the main store first merges the files that have changed.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use rusqlite::OptionalExtension;

use super::open::beside;
use super::{Fault, Journal, Locks, Merged, Store, StoreError};

/// Where an SQLite file counts its commits.
const CHANGE_COUNTER_OFFSET: u64 = 24;

pub(crate) fn task_folder_of(store: &Path) -> PathBuf {
    beside(store, "-tasks")
}

/// The store of the task that works on the run `key`.
pub(crate) fn task_file(folder: &Path, key: &str) -> PathBuf {
    folder.join(format!("{key}.db"))
}

impl Store {
    pub fn task_folder(&self) -> &Path {
        &self.task_folder
    }

    /// The keys of the runs that have a task's store.
    pub fn task_keys(&self) -> Vec<String> {
        let names =
            fs::read_dir(&self.task_folder).into_iter().flatten().flatten().map(|entry| entry.file_name());
        let mut keys: Vec<String> =
            names.filter_map(|name| Some(name.to_str()?.strip_suffix(".db")?.into())).collect();
        keys.sort();
        keys
    }

    pub(super) fn task_is_running(&self, key: &str) -> bool {
        Locks::new(beside(&task_file(&self.task_folder, key), "-locks")).is_taken(key)
    }

    /// Gives a run's task a store with all that it needs to begin or to resume.
    pub fn prepare_task(&self, key: &str, warm: bool) -> Result<(), StoreError> {
        let task = Store::create(&task_file(&self.task_folder, key), Journal::Networked)?;
        match task.fetch(self, key, warm)?.faults.pop() {
            Some(cause) => Err(Fault::Other(cause).at(&task.path)),
            None => Ok(()),
        }
    }

    /// Merges what the tasks have saved since it was last done.
    pub fn collect_tasks(&self) -> Result<(), StoreError> {
        self.task_keys().iter().try_for_each(|key| self.collect_task(key).map(drop))
    }

    /// Tells whether this store now has all that the task's store has. One that cannot be read gets
    /// a warning, so that it does not hide the results of the others.
    pub fn collect_task(&self, key: &str) -> Result<bool, StoreError> {
        let file = task_file(&self.task_folder, key);
        // Taken before the merge: a commit in between makes for one merge too many, not one too few.
        let Ok(stamp) = stamp(&file) else { return Ok(false) };
        let known: Option<String> = self.read(|db| {
            Ok(db
                .prepare_cached("SELECT stamp FROM merged WHERE file = ?")?
                .query_row([key], |row| row.get(0))
                .optional()?)
        })?;
        if known.as_ref() == Some(&stamp) {
            return Ok(true);
        }
        let mut merged = Merged::default();
        match Store::open_source(&file) {
            Ok(Some(task)) => self.merge(&task, &mut merged)?,
            Ok(None) => {}
            Err(error) => merged.faults.push(error.to_string()),
        }
        merged.faults.iter().for_each(|fault| tracing::warn!("warning: {fault}"));
        let complete = merged.faults.is_empty() && merged.busy == 0;
        if complete {
            self.write(|db| Ok(db.execute("REPLACE INTO merged VALUES (?, ?)", [key, &stamp])?))?;
        }
        Ok(complete)
    }
}

/// Changes with each commit, even where the file system's clock is coarse.
fn stamp(file: &Path) -> io::Result<String> {
    let (file, mut counter) = (File::open(file)?, [0; 4]);
    file.read_exact_at(&mut counter, CHANGE_COUNTER_OFFSET)?;
    let metadata = file.metadata()?;
    Ok(format!("{} {}.{}", u32::from_be_bytes(counter), metadata.mtime(), metadata.mtime_nsec()))
}
