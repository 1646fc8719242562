//! What can go wrong with a store, in words that say what to do about it.

use std::io;
use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;
use rusqlite::ffi::{
    SQLITE_IOERR_CHECKRESERVEDLOCK, SQLITE_IOERR_LOCK, SQLITE_IOERR_RDLOCK, SQLITE_IOERR_SHMLOCK,
};

use super::file::locks;

const LOCK_FAILURES: [i32; 4] =
    [SQLITE_IOERR_LOCK, SQLITE_IOERR_RDLOCK, SQLITE_IOERR_SHMLOCK, SQLITE_IOERR_CHECKRESERVEDLOCK];

/// A store that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{}{}", self.without_advice(), self.advice().map_or(String::new(), |advice| format!("; {advice}")))]
pub(crate) struct StoreError {
    path: PathBuf,
    fault: Fault,
}

impl StoreError {
    /// Whether the disk failed, and not the user's choice of file.
    pub fn is_disk_failure(&self) -> bool {
        matches!(self.fault, Fault::Disk(_))
    }

    /// Whether the fault may lie in the data of one run, and leave the others to go on.
    pub fn may_be_one_runs(&self) -> bool {
        matches!(self.fault, Fault::Damaged(_) | Fault::Other(_))
    }

    pub fn is_of_a_file_in(&self, folder: &Path) -> bool {
        self.path.starts_with(folder)
    }

    pub(super) fn is_damage(&self) -> bool {
        matches!(self.fault, Fault::Damaged(_) | Fault::Foreign)
    }

    /// Whether the store may still be read.
    pub fn forbids_writing(&self) -> bool {
        matches!(self.fault, Fault::Disk(_) | Fault::ReadOnly)
    }

    pub(super) fn into_fault(self) -> Fault {
        self.fault
    }

    /// The message for a store that is being merged from, where advice on `--store` would mislead.
    pub fn of_source(&self) -> String {
        if self.is_damage() { self.without_advice() } else { self.to_string() }
    }

    fn without_advice(&self) -> String {
        format!("the store {} {}", self.path.display(), self.fault)
    }

    fn advice(&self) -> Option<String> {
        let advice = match self.fault {
            Fault::Missing => "`vrplab run` creates one, and --store names another",
            Fault::Foreign => "name another file with --store",
            Fault::Part => "name the main store instead, which takes in all the parts in its task folder",
            Fault::Newer { .. } => "use a newer vrplab",
            Fault::Damaged(_) => &format!(
                "`vrplab store merge {} --store new.db` copies what can still be read; go on with --store new.db",
                shell_word(&self.path)
            ),
            Fault::ReadOnly => "make them writable, or name another file with --store",
            Fault::Disk(_) => "free some space and run the command again, without any --rerun",
            Fault::Held => "end that program's transaction",
            Fault::NoLocks(_) => {
                "move it to another disk and name it there, or have locks turned on for this one"
            }
            Fault::LogInUse => "end that program and run the command again",
            Fault::Other(_) => return None,
        };
        Some(advice.into())
    }
}

/// The path as it must be typed.
fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_plain = text.chars().all(|letter| letter.is_alphanumeric() || "/._-".contains(letter));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

#[derive(Clone, Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("does not exist")]
    Missing,
    #[error("is not a vrplab store, and was left as it is")]
    Foreign,
    #[error("holds only one part of a run")]
    Part,
    #[error("has schema version {found}, but this vrplab knows only up to {known}")]
    Newer { found: i64, known: usize },
    #[error("is damaged: {0}")]
    Damaged(String),
    #[error("cannot be written: it, its folder or a file of its own beside it is read-only")]
    ReadOnly,
    #[error("cannot be written ({0}): the disk may be full")]
    Disk(String),
    #[error("has been held by another program for too long")]
    Held,
    #[error("is on a file system whose locks do not work ({0})")]
    NoLocks(String),
    #[error(
        "is on a network file system, where another program has it open in WAL mode, which is not safe there"
    )]
    LogInUse,
    #[error("cannot be used: {0}")]
    Other(String),
}

impl Fault {
    pub fn at(self, path: &Path) -> StoreError {
        StoreError { path: path.into(), fault: self }
    }
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::Error::{FromSqlConversionFailure, InvalidColumnType};
        let is_of_locks =
            error.sqlite_error().is_some_and(|error| LOCK_FAILURES.contains(&error.extended_code.get()));
        match error.sqlite_error_code() {
            _ if is_of_locks => Self::NoLocks(error.to_string()),
            Some(ErrorCode::NotADatabase) => Self::Foreign,
            Some(ErrorCode::DatabaseCorrupt) => Self::Damaged(error.to_string()),
            Some(ErrorCode::ReadOnly | ErrorCode::PermissionDenied) => Self::ReadOnly,
            Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => Self::Disk(error.to_string()),
            Some(ErrorCode::DatabaseBusy) => Self::Held,
            None if matches!(error, FromSqlConversionFailure(..) | InvalidColumnType(..)) => {
                Self::Damaged(error.to_string())
            }
            _ => Self::Other(error.to_string()),
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::{PermissionDenied, QuotaExceeded, ReadOnlyFilesystem, StorageFull};
        match error.kind() {
            PermissionDenied | ReadOnlyFilesystem => Self::ReadOnly,
            StorageFull | QuotaExceeded => Self::Disk(error.to_string()),
            _ if locks::is_unsupported(&error) => Self::NoLocks(error.to_string()),
            _ => Self::Other(error.to_string()),
        }
    }
}
