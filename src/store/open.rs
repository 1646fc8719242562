//! Opening a store: recognising it before anything is written, creating it, and migrating it.

use std::ffi::CString;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};
use serde::{Deserialize, Serialize};

use super::{Fault, Locks, Store, StoreError, task_folder_of};

/// "VRPL", in the header of every store.
const APPLICATION_ID: i64 = 0x5652_504c;
/// A store's `user_version` is the number of these that it has had.
const MIGRATIONS: [&str; 2] = [
    include_str!("../../store/migrations/0001_create.sql"),
    include_str!("../../store/migrations/0002_search_pieces.sql"),
];

/// The pause between tries for the write lock: latency against idle wake-ups.
const PAUSE: Duration = Duration::from_millis(2);
/// Tries before the user hears of the wait (about 5 s), and before giving up (about an hour).
const QUIET_TRIES: i32 = 2_500;
const MOST_TRIES: i32 = 1_800_000;

/// How a new store keeps its transactions safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Journal {
    /// A write-ahead log: readers never wait, but all must be on one machine.
    Local,
    /// A rollback journal, for a file that one machine writes and another reads.
    Networked,
}

impl Store {
    /// Opens a store for writing, and creates it and its folder if need be.
    pub fn create(path: &Path, journal: Journal) -> Result<Self, StoreError> {
        let open = || {
            let folder = folder_of(path);
            fs::create_dir_all(folder)?;
            if !is_writable(folder) || path.exists() && !is_writable(path) {
                return Err(Fault::ReadOnly);
            }
            let store = Self::connect(path, "mode=rwc")?;
            if schema_version(&store.connection)? == 0 && journal == Journal::Local {
                store.switch_to_wal()?;
            }
            Ok(store)
        };
        let store = open().map_err(|fault| fault.at(path))?;
        store.migrate().map(|()| store)
    }

    /// Opens a store that must exist. One that cannot be written can still be read.
    pub fn open(path: &Path) -> Result<Self, StoreError> {
        Self::open_if_any(path)?.ok_or_else(|| Fault::Missing.at(path))
    }

    /// Like `open`, but a store that nothing has been written to is `None`.
    pub fn open_if_any(path: &Path) -> Result<Option<Self>, StoreError> {
        let Some(store) = Self::recognise(path)? else { return Ok(None) };
        match store.migrate() {
            Ok(()) => Ok(Some(store)),
            Err(error) if error.forbids_writing() => store.unmigrated().map(Some),
            Err(error) => Err(error),
        }
    }

    /// Opens a store to copy from. It keeps its schema, since an older vrplab may still be using it.
    pub fn open_source(path: &Path) -> Result<Option<Self>, StoreError> {
        Self::recognise(path)?.map(Self::unmigrated).transpose()
    }

    fn recognise(path: &Path) -> Result<Option<Self>, StoreError> {
        if !path.exists() {
            return Ok(None);
        }
        // Reading beside a write-ahead log takes an index file, which a read-only folder cannot be
        // given. With no log there is no writer, and the file may be read as it is.
        let frozen = !is_writable(folder_of(path)) && !beside(path, "-wal").exists();
        let store = Self::connect(path, if frozen { "immutable=1" } else { "mode=rw" });
        let store = store.map_err(|fault| fault.at(path))?;
        Ok((store.read(schema_version)? > 0).then_some(store))
    }

    fn connect(path: &Path, mode: &str) -> Result<Self, Fault> {
        if path.is_dir() {
            return Err(Fault::Other("it is a folder; name a file".into()));
        }
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE
            | OpenFlags::SQLITE_OPEN_CREATE
            | OpenFlags::SQLITE_OPEN_URI
            | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let escaped: String = std::path::absolute(path)?
            .as_os_str()
            .as_bytes()
            .iter()
            .map(|byte| format!("%{byte:02x}"))
            .collect();
        let mut connection = Connection::open_with_flags(format!("file:{escaped}?{mode}"), flags)?;
        connection.busy_handler(Some(wait_for_writer))?;
        // A commit is on the disk when it returns, so that a checkpoint outlives a power cut.
        connection.execute_batch("PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 8000000")?;
        let (locks, task_folder) = (Locks::new(beside(path, "-locks")), task_folder_of(path));
        Ok(Self { path: path.into(), connection, locks, task_folder })
    }

    /// SQLite does not wait by itself when two processes make this switch at once.
    fn switch_to_wal(&self) -> Result<(), Fault> {
        let mut tries = 0..;
        loop {
            match self.connection.pragma_update(None, "journal_mode", "WAL").map_err(Fault::from) {
                Err(Fault::Held) if tries.next().is_some_and(wait_for_writer) => {}
                done => return done,
            }
        }
    }

    fn migrate(&self) -> Result<(), StoreError> {
        if self.read(schema_version)? < MIGRATIONS.len() {
            self.write(|db| {
                for migration in &MIGRATIONS[schema_version(db)?..] {
                    db.execute_batch(migration)?;
                }
                db.pragma_update(None, "application_id", APPLICATION_ID)?;
                Ok(db.pragma_update(None, "user_version", MIGRATIONS.len() as i64)?)
            })?;
        }
        Ok(())
    }

    /// Lets a store be read, and only read, as if it had had all the migrations. They only add tables,
    /// so empty ones in memory can stand in.
    fn unmigrated(self) -> Result<Self, StoreError> {
        let lacking =
            MIGRATIONS[self.read(schema_version)?..].concat().replace("CREATE TABLE", "CREATE TEMP TABLE");
        let sql = format!("PRAGMA temp_store = MEMORY; {lacking} PRAGMA query_only = ON");
        self.connection.execute_batch(&sql).map_err(|cause| Fault::from(cause).at(&self.path))?;
        Ok(self)
    }
}

/// The number of migrations that a store has had: zero for an empty database.
fn schema_version(db: &Connection) -> Result<usize, Fault> {
    let (application, found, objects): (i64, i64, i64) = db.query_row(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )?;
    match (application, usize::try_from(found)) {
        (0, Ok(0)) if objects == 0 => Ok(0),
        (APPLICATION_ID, Ok(version @ 1..)) if version <= MIGRATIONS.len() => Ok(version),
        (APPLICATION_ID, Ok(1..)) => Err(Fault::Newer { found, known: MIGRATIONS.len() }),
        _ => Err(Fault::Foreign),
    }
}

fn wait_for_writer(tries: i32) -> bool {
    if tries == QUIET_TRIES {
        tracing::warn!("waiting for another program to finish writing to the store");
    }
    std::thread::sleep(PAUSE);
    tries < MOST_TRIES
}

/// The file whose name is the store's with `suffix` added, whichever link the store was named by.
pub(super) fn beside(store: &Path, suffix: &str) -> PathBuf {
    let mut name = fs::canonicalize(store).unwrap_or_else(|_| store.into()).into_os_string();
    name.push(suffix);
    name.into()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn is_writable(path: &Path) -> bool {
    // SAFETY: the path is a C string that outlives the call.
    CString::new(path.as_os_str().as_bytes())
        .is_ok_and(|path| unsafe { libc::access(path.as_ptr(), libc::W_OK) } == 0)
}
