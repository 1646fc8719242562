//! What can go wrong with a store, in words that say what to do about it.

use std::ffi::c_int;
use std::io;
use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;
use rusqlite::ffi::{
    SQLITE_IOERR_CHECKRESERVEDLOCK, SQLITE_IOERR_LOCK, SQLITE_IOERR_RDLOCK, SQLITE_IOERR_SHMLOCK,
};

use super::file::{busy, locks};
use super::waiting::stop_signal;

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

    /// The signal that has ended a wait for the store, if that is all the fault.
    pub fn stopped_by(&self) -> Option<c_int> {
        if let Fault::Stopped(signal, _) = self.fault { Some(signal) } else { None }
    }

    pub(super) fn is_held(&self) -> bool {
        matches!(self.fault, Fault::Held(_))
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
            Fault::Held(_) => "let that program go on, or end it",
            Fault::UnseenLocks(_) => {
                "it can be used from here once that process has ended. Keep slurm.parts at 1 on this file system, or have \
                 its locks shared: Lustre needs `flock`, NFS must not have `nolock`, and BeeGFS needs `tuneUseGlobalFileLocks`"
            }
            Fault::NoLocks(_) => {
                "move it to another disk and name it there, or have locks turned on for this one"
            }
            Fault::LogInUse(_) => "end that program and run the command again",
            Fault::Stopped(..) | Fault::Other(_) => return None,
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
    #[error("has been held by {0} for too long")]
    Held(String),
    #[error("was still held by {1} when a signal ended the wait")]
    Stopped(c_int, String),
    #[error("is on a file system whose locks hold on one machine only, and {0} is at work on it")]
    UnseenLocks(String),
    #[error("is on a file system whose locks do not work ({0})")]
    NoLocks(String),
    #[error("is on a network file system, where {0} has it open in WAL mode, which is not safe there")]
    LogInUse(String),
    #[error("cannot be used: {0}")]
    Other(String),
}

impl Fault {
    /// SQLite says only that a file is busy, so this is where its holder is looked for.
    pub fn at(self, path: &Path) -> StoreError {
        let fault = match (self, stop_signal()) {
            (Self::Held(_), None) => Self::Held(busy::holder_of(path)),
            (Self::Held(_), Some(signal)) => Self::Stopped(signal, busy::holder_of(path)),
            (fault, _) => fault,
        };
        StoreError { path: path.into(), fault }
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
            Some(ErrorCode::DatabaseBusy) => Self::Held("another program".into()),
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
        // A column that is read or written as a stream has SQLite's errors inside.
        let error = match error.downcast::<rusqlite::Error>() {
            Ok(inner) => return inner.into(),
            Err(error) => error,
        };
        match error.kind() {
            PermissionDenied | ReadOnlyFilesystem => Self::ReadOnly,
            StorageFull | QuotaExceeded => Self::Disk(error.to_string()),
            _ if locks::is_unsupported(&error) => Self::NoLocks(error.to_string()),
            _ => Self::Other(error.to_string()),
        }
    }
}
