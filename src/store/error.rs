//! What can go wrong with a store, in words that say what to do about it.

use std::io;
use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;

/// A store that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("the store {} {fault}", path.display())]
pub(crate) struct StoreError {
    path: PathBuf,
    fault: Fault,
}

impl StoreError {
    /// Whether the disk failed, and not the user's choice of file.
    pub fn is_disk_failure(&self) -> bool {
        matches!(self.fault, Fault::Disk(_))
    }

    /// Whether the store may still be read.
    pub(super) fn forbids_writing(&self) -> bool {
        matches!(self.fault, Fault::Disk(_) | Fault::ReadOnly)
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("does not exist; `vrplab run` creates one, and --store names another")]
    Missing,
    #[error("is not a vrplab store, and was left as it is; name another file with --store")]
    Foreign,
    #[error("has schema version {found}, but this vrplab knows only up to {known}; use a newer vrplab")]
    Newer { found: i64, known: usize },
    #[error("is damaged: {0}; `vrplab store merge` can copy what is still readable into a new store")]
    Damaged(String),
    #[error("cannot be written: it or its folder is read-only; name another file with --store")]
    ReadOnly,
    #[error("cannot be written ({0}): the disk may be full; free some space and run the command again")]
    Disk(String),
    #[error("has been held by another program for too long; end that program's transaction")]
    Held,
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
        match error.sqlite_error_code() {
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
            _ => Self::Other(error.to_string()),
        }
    }
}
