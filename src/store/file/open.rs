//! Opening a store: recognising it before anything is written, creating it, and choosing its journal.

use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::Path;

use rusqlite::{Connection, OpenFlags};

use super::busy::{self, Patience};
use super::filesystem::{beside, folder_of, is_local, is_writable, refresh, syncs_folders};
use super::locks;
use super::schema::schema_version;
use crate::store::{Fault, Holders, Locks, Store, StoreError, task_folder_of};

/// More than a merge uses for each run.
const CACHED_STATEMENTS: usize = 64;
/// Where an SQLite file has a 2 if it keeps a write-ahead log.
const JOURNAL_OFFSET: u64 = 18;

/// How a new store keeps its transactions safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Journal {
    /// A write-ahead log, with which readers never wait, unless the store is on a network file system.
    Local,
    /// A rollback journal, for a file that one machine writes and another reads.
    Networked,
}

/// What a connection may do to its file.
#[derive(Clone, Copy)]
enum Access {
    Create,
    Write,
    Read,
    /// Reading with no lock and no index file, which is right only while there is no write-ahead log.
    Frozen,
    /// Reading a file that may be shorter than its header says.
    Salvage,
}

impl Store {
    /// Opens a store for writing, and creates it and its folder if need be.
    pub fn create(path: &Path, journal: Journal) -> Result<Self, StoreError> {
        let open = || {
            fs::create_dir_all(folder_of(path))?;
            if !is_writable(path) {
                return Err(Fault::ReadOnly);
            }
            approach(path)?;
            leave_wal_on_network(path)?;
            let store = Self::connect(path, Access::Create, Patience::Full)?;
            if schema_version(&store.connection)? == 0 && journal == Journal::Local && is_local(path) {
                store.switch_to_wal()?;
            }
            Ok(store)
        };
        let store = open().map_err(|fault| fault.at(path))?;
        store.migrate().map(|()| store)
    }

    /// Creates a store that nobody reads, and that need not outlive a crash, until its maker has synced it.
    pub(in crate::store) fn create_unsynced(path: &Path) -> Result<Self, StoreError> {
        let open = || {
            fs::create_dir_all(folder_of(path))?;
            let store = Self::connect(path, Access::Create, Patience::Full)?;
            store.connection.execute_batch("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY")?;
            Ok(store)
        };
        let store = open().map_err(|fault: Fault| fault.at(path))?;
        store.migrate().map(|()| store)
    }

    /// Opens the store or the seed of one part of a run.
    pub fn open_part(path: &Path) -> Result<Self, StoreError> {
        Self::open_part_with(path, Patience::Full)
    }

    pub(in crate::store) fn open_part_with(path: &Path, patience: Patience) -> Result<Self, StoreError> {
        let open = || {
            let access = if is_writable(path) { Access::Write } else { Access::Read };
            let store = Self::connect(path, access, patience)?;
            match schema_version(&store.connection) {
                Err(Fault::Part) => Ok(store),
                Err(fault) => Err(fault),
                Ok(_) => Err(Fault::Damaged("it is not the file of a part".into())),
            }
        };
        open().map_err(|fault| fault.at(path))
    }

    /// Opens a store that must exist. One that cannot be written can still be read.
    pub fn open(path: &Path) -> Result<Self, StoreError> {
        Self::open_if_any(path)?.ok_or_else(|| Fault::Missing.at(path))
    }

    /// Like `open`, but a store that nothing has been written to is `None`.
    pub fn open_if_any(path: &Path) -> Result<Option<Self>, StoreError> {
        let open = || match approach(path).and_then(|()| leave_wal_on_network(path)) {
            Ok(()) | Err(Fault::Disk(_)) => Self::recognise(path, Patience::Full),
            Err(fault) => Err(fault),
        };
        let Some(store) = open().map_err(|fault| fault.at(path))? else { return Ok(None) };
        match store.migrate() {
            Ok(()) => Ok(Some(store)),
            Err(error) if error.forbids_writing() => store.unmigrated(error.into_fault()).map(Some),
            Err(error) => Err(error),
        }
    }

    /// Opens a store to copy from, also a truncated one. It keeps its schema and its journal, since an
    /// older vrplab may still be using it.
    pub fn open_source(path: &Path) -> Result<Option<Self>, StoreError> {
        Self::open_source_with(path, Patience::Full)
    }

    pub(in crate::store) fn open_source_with(
        path: &Path,
        patience: Patience,
    ) -> Result<Option<Self>, StoreError> {
        let store = match approach(path).and_then(|()| Self::recognise(path, patience)) {
            Err(Fault::Damaged(_)) => Self::connect(path, Access::Salvage, patience).map(Some),
            found => found,
        };
        store.map_err(|fault| fault.at(path))?.map(|store| store.unmigrated(Fault::ReadOnly)).transpose()
    }

    fn recognise(path: &Path, patience: Patience) -> Result<Option<Self>, Fault> {
        if !path.exists() {
            return Ok(None);
        }
        let open = |access, barred| {
            let store = Self { barred, ..Self::connect(path, access, patience)? };
            Ok((schema_version(&store.connection)? > 0).then_some(store))
        };
        // Reading beside a write-ahead log takes an index file, for which a reader may have no right
        // or no room. With nothing in the log, the file may be read as it is.
        let log_bytes = || fs::metadata(beside(path, "-wal")).ok().map(|log| log.len());
        if !is_writable(path) {
            let is_frozen = is_in_wal_mode(path) && log_bytes().is_none();
            return open(if is_frozen { Access::Frozen } else { Access::Read }, Some(Fault::ReadOnly));
        }
        match open(Access::Write, None) {
            Err(full @ Fault::Disk(_)) if is_in_wal_mode(path) && log_bytes().unwrap_or(0) == 0 => {
                open(Access::Frozen, Some(full))
            }
            found => found,
        }
    }

    fn connect(path: &Path, access: Access, patience: Patience) -> Result<Self, Fault> {
        let mut connection = open_file(path, access)?;
        connection.busy_handler(Some(busy::handler(path, patience)))?;
        if matches!(access, Access::Salvage) {
            connection.execute_batch("PRAGMA writable_schema = ON")?;
        }
        connection.execute_batch(&durable(path))?;
        connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
        let (locks, task_folder) = (Locks::new(beside(path, "-locks")), task_folder_of(path));
        Ok(Self {
            path: path.into(),
            connection,
            locks,
            task_folder,
            barred: None,
            unmerged: Default::default(),
        })
    }

    /// SQLite does not wait by itself when two processes make this switch at once.
    fn switch_to_wal(&self) -> Result<(), Fault> {
        let (mut tries, mut try_again) = (0.., busy::handler(&self.path, Patience::Full));
        loop {
            match self.connection.pragma_update(None, "journal_mode", "WAL").map_err(Fault::from) {
                Err(Fault::Held(_)) if tries.next().is_some_and(&mut try_again) => {}
                done => return done,
            }
        }
    }
}

/// Comes before any look at a store that another machine may be writing, or may have left with a journal.
fn approach(path: &Path) -> Result<(), Fault> {
    if !is_local(path) {
        refresh(&folder_of(path));
    }
    Holders::of_store(path).check()
}

/// The settings with which a commit is on the disk when it returns, so that a checkpoint outlives a power cut. On macOS
/// only a full sync empties the disk's own cache. `EXTRA` adds a sync of the folder, and fails the commit if that does.
fn durable(path: &Path) -> String {
    let level = if syncs_folders(path) { "EXTRA" } else { "FULL" };
    format!("PRAGMA fullfsync = ON; PRAGMA synchronous = {level}; PRAGMA journal_size_limit = 8000000")
}

/// A connection that has not read its file yet.
fn open_file(path: &Path, access: Access) -> Result<Connection, Fault> {
    if path.is_dir() {
        return Err(Fault::Other("it is a folder; name a file".into()));
    }
    let mode = match access {
        Access::Create => "mode=rwc",
        Access::Write => "mode=rw",
        Access::Read | Access::Salvage => "mode=ro",
        Access::Frozen => "immutable=1",
    };
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE
        | OpenFlags::SQLITE_OPEN_CREATE
        | OpenFlags::SQLITE_OPEN_URI
        | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let escaped: String =
        std::path::absolute(path)?.as_os_str().as_bytes().iter().map(|byte| format!("%{byte:02x}")).collect();
    let connection = Connection::open_with_flags(format!("file:{escaped}?{mode}"), flags)?;
    // SQLite would take a lock that cannot work for one that is held, or for a failing disk.
    if !matches!(access, Access::Frozen) {
        locks::probe(&File::open(path)?).map_err(|cause| Fault::NoLocks(cause.to_string()))?;
    }
    Ok(connection)
}

/// Gives a rollback journal to a store that has come to a network file system with a write-ahead log.
/// The log's index is shared memory, which two machines cannot share.
fn leave_wal_on_network(path: &Path) -> Result<(), Fault> {
    let switch = || -> Result<(), Fault> {
        let mut db = open_file(path, Access::Write)?;
        db.busy_handler(None::<fn(i32) -> bool>)?;
        // A sole user of the log needs no index file.
        db.execute_batch(&format!("PRAGMA locking_mode = EXCLUSIVE; {}", durable(path)))?;
        schema_version(&db)?;
        Ok(db.pragma_update(None, "journal_mode", "DELETE")?)
    };
    // A brief wait outlasts another process that is changing the journal too.
    let (mut tries, mut try_again) = (0.., busy::handler(path, Patience::Brief));
    while !is_local(path) && is_in_wal_mode(path) && is_writable(path) {
        match switch() {
            Err(Fault::Held(_)) if tries.next().is_some_and(&mut try_again) => {}
            Err(Fault::Held(_)) => return Err(Fault::LogInUse(busy::holder_of(path))),
            done => return done,
        }
    }
    Ok(())
}

/// Closing the file ends this process's locks on it, so no connection to it may be open.
fn is_in_wal_mode(path: &Path) -> bool {
    let mut version = [0];
    File::open(path).and_then(|file| file.read_exact_at(&mut version, JOURNAL_OFFSET)).is_ok()
        && version == [2]
}
