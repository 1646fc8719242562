//! The stores of cluster tasks: one file a run, in a folder beside the main store.
//!
//! SQLite is not safe with writers on several machines, so a task writes only its own file, and
//! whoever looks at the main store first merges the files that have changed.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use rusqlite::{Connection, OptionalExtension};

use super::{further_runs, key_of};
use crate::store::file::filesystem::beside;
use crate::store::{Fault, Holders, Journal, Locks, Merged, Patience, Record, Store, StoreError};

/// Where an SQLite file counts its commits.
const CHANGE_COUNTER_OFFSET: u64 = 24;

/// A run as the task folder has it.
pub(in crate::store) struct Unmerged {
    pub record: Record,
    /// The file of its first part, if it is in parts. Otherwise a task's store has the whole of it.
    first_part: Option<PathBuf>,
}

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
        self.keys_in_task_folder(".db")
    }

    pub(in crate::store) fn keys_in_task_folder(&self, suffix: &str) -> Vec<String> {
        let names =
            fs::read_dir(&self.task_folder).into_iter().flatten().flatten().map(|entry| entry.file_name());
        let mut keys: Vec<String> =
            names.filter_map(|name| Some(name.to_str()?.strip_suffix(suffix)?.into())).collect();
        keys.sort();
        keys
    }

    pub(in crate::store) fn task_is_running(&self, key: &str) -> bool {
        let file = task_file(&self.task_folder, key);
        Locks::new(beside(&file, "-locks")).is_taken(key) || Holders::of_store(&file).check().is_err()
    }

    pub(in crate::store) fn task_holder(&self, key: &str) -> String {
        let file = task_file(&self.task_folder, key);
        Holders::of_store(&file)
            .name(Some(key))
            .unwrap_or_else(|| Locks::new(beside(&file, "-locks")).holder(key))
    }

    /// What a task at work has saved can wait for a later command, so one that is suspended holds none up.
    fn patience_with_task(&self, key: &str) -> Patience {
        if self.task_is_running(key) { Patience::Brief } else { Patience::Full }
    }

    /// Gives a run's task a store with all that it needs to begin or to resume.
    pub fn prepare_task(&self, key: &str, warm: bool) -> Result<(), StoreError> {
        let file = task_file(&self.task_folder, key);
        if self.merge_task(key)?.met_damage && !self.task_is_running(key) {
            fs::rename(&file, file.with_extension("damaged"))
                .map_err(|cause| Fault::from(cause).at(&file))?;
        }
        let task = Store::create(&file, Journal::Networked)?;
        task.fetch(self, key, warm)?.warn();
        Ok(())
    }

    /// Merges what the tasks have saved since it was last done. If this store cannot be written, it
    /// reads those runs from the tasks' stores instead.
    pub fn collect_tasks(&self) -> Result<(), StoreError> {
        self.task_keys().iter().try_for_each(|key| match self.collect_task(key) {
            Err(error) if error.forbids_writing() => {
                self.look_into_task(key).unwrap_or_else(|error| warn_of_task(&error.of_source()));
                Ok(())
            }
            done => done.map(drop),
        })
    }

    /// Tells whether this store now has all that the task's store has. One that cannot be read gets
    /// a warning, so that it does not hide the results of the others.
    pub fn collect_task(&self, key: &str) -> Result<bool, StoreError> {
        let merged = self.merge_task(key)?;
        merged.faults.iter().for_each(|fault| warn_of_task(fault));
        Ok(merged.is_complete())
    }

    fn merge_task(&self, key: &str) -> Result<Merged, StoreError> {
        let (file, mut merged) = (task_file(&self.task_folder, key), Merged::default());
        // Taken before the merge: a commit in between makes for one merge too many, not one too few.
        let stamp = stamp(&file).ok();
        let is_merged = |db: &Connection| {
            let mut query = db.prepare_cached("SELECT stamp FROM merged WHERE file = ?")?;
            Ok(query.query_row([key], |row| row.get::<_, String>(0)).optional()? == stamp)
        };
        if stamp.is_some() && self.read(is_merged)? {
            return Ok(merged);
        }
        self.merge_file_with(&file, self.patience_with_task(key), &mut merged)?;
        if let Some(stamp) = stamp.filter(|_| merged.is_complete()) {
            self.write(|db| Ok(db.execute("REPLACE INTO merged VALUES (?, ?)", [key, &stamp])?))?;
        }
        Ok(merged)
    }

    fn look_into_task(&self, key: &str) -> Result<(), StoreError> {
        let file = task_file(&self.task_folder, key);
        if let Some(task) = Store::open_source_with(&file, self.patience_with_task(key))? {
            let further = task.read(|theirs| further_runs(theirs, &self.connection, key))?;
            let entry = |record: Record| (record.id.clone(), Unmerged { record, first_part: None });
            self.unmerged.borrow_mut().extend(further.into_iter().map(entry));
        }
        Ok(())
    }

    /// Shows `record`, which was gathered from parts, in place of the stored run.
    pub(in crate::store) fn show_instead(&self, record: Record, first_part: PathBuf) {
        self.unmerged
            .borrow_mut()
            .insert(record.id.clone(), Unmerged { record, first_part: Some(first_part) });
    }

    /// The file of the part that has the root, if the run `id` is shown as its parts have it.
    pub(in crate::store) fn shown_first_part(&self, id: &str) -> Option<PathBuf> {
        self.unmerged.borrow().get(id)?.first_part.clone()
    }

    /// Stops showing the run `key` as its parts had it.
    pub fn forget_shown(&self, key: &str) {
        self.unmerged.borrow_mut().retain(|_, own| own.first_part.is_none() || own.record.key != key);
    }

    /// Runs `query` on the store that has the furthest copy of the run `id`.
    pub(in crate::store) fn read_run<T>(
        &self,
        id: &str,
        query: impl FnOnce(&Connection) -> Result<T, Fault>,
    ) -> Result<T, StoreError> {
        let is_in_task_store = self.unmerged.borrow().get(id).is_some_and(|own| own.first_part.is_none());
        let file = is_in_task_store.then(|| task_file(&self.task_folder, key_of(id)));
        let task = file.map_or(Ok(None), |file| Store::open_source(&file))?;
        task.as_ref().unwrap_or(self).read(query)
    }
}

fn warn_of_task(fault: &str) {
    tracing::warn!("warning: a task's work is not all merged: {fault}");
}

/// Changes with each commit, even where the file system's clock is coarse.
fn stamp(file: &Path) -> io::Result<String> {
    let (file, mut counter) = (File::open(file)?, [0; 4]);
    file.read_exact_at(&mut counter, CHANGE_COUNTER_OFFSET)?;
    let metadata = file.metadata()?;
    Ok(format!("{} {}.{}", u32::from_be_bytes(counter), metadata.mtime(), metadata.mtime_nsec()))
}
