//! Ownership of runs: one byte of an empty file for each, locked by the process that works on it.
//!
//! POSIX record locks can be tested without being taken, and end with their process. They also end
//! when the process closes any descriptor of the file, so a process opens a store only once.

use std::cell::OnceCell;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::path::PathBuf;

use super::holders::Presence;

pub(in crate::store) struct Locks {
    path: PathBuf,
    /// Open from the first claim on.
    file: OnceCell<File>,
}

/// The ownership of a run, until it is dropped.
pub(crate) struct Claim<'a> {
    file: &'a File,
    byte: libc::off_t,
    presence: Option<Presence>,
}

impl Locks {
    pub fn new(path: PathBuf) -> Self {
        Self { path, file: OnceCell::new() }
    }

    /// Takes the run, unless another process has it.
    pub fn claim(&self, key: &str) -> io::Result<Option<Claim<'_>>> {
        match self.lock(key, libc::F_WRLCK as _) {
            Err(error) if matches!(error.raw_os_error(), Some(libc::EACCES | libc::EAGAIN)) => Ok(None),
            claim => claim.map(Some),
        }
    }

    /// Takes a key that nobody claims, together with any number of other processes.
    pub fn share(&self, key: &str) -> io::Result<Claim<'_>> {
        self.lock(key, libc::F_RDLCK as _)
    }

    fn lock(&self, key: &str, kind: libc::c_short) -> io::Result<Claim<'_>> {
        let file = match self.file.get() {
            Some(file) => file,
            None => {
                let file = File::options().read(true).append(true).create(true).open(&self.path)?;
                self.file.get_or_init(|| file)
            }
        };
        let byte = byte_of(key);
        control(file, libc::F_SETLK, kind, byte).map(|_| Claim { file, byte, presence: None })
    }

    /// Whether another process has the run.
    pub fn is_taken(&self, key: &str) -> bool {
        self.lock_on(key).is_some()
    }

    /// The process that has the run, as far as the system tells. It does not say on which machine that is.
    pub fn holder(&self, key: &str) -> String {
        let process = self.lock_on(key).map(|lock| lock.l_pid).filter(|&process| process > 0);
        process.map_or("another process".into(), |process| format!("process {process}"))
    }

    fn lock_on(&self, key: &str) -> Option<libc::flock> {
        let test = |file: &File| control(file, libc::F_GETLK, libc::F_WRLCK as _, byte_of(key));
        let found = self.file.get().map_or_else(|| test(&File::open(&self.path)?), test);
        found.ok().filter(|lock| lock.l_type != libc::F_UNLCK as libc::c_short)
    }
}

impl Claim<'_> {
    /// Keeps the note of its holder for as long as it lasts.
    pub(in crate::store) fn with(mut self, presence: Option<Presence>) -> Self {
        self.presence = presence;
        self
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.presence = None;
        // Should this fail, the lock ends with the process.
        let _ = control(self.file, libc::F_SETLK, libc::F_UNLCK as _, self.byte);
    }
}

/// Locks a file of this process's own until it is closed.
pub(super) fn hold(file: &File) -> io::Result<()> {
    control(file, libc::F_SETLK, libc::F_WRLCK as _, 0).map(drop)
}

/// Whether the system says that no other process has called `hold` on the file.
pub(super) fn is_free(file: &File) -> bool {
    control(file, libc::F_GETLK, libc::F_WRLCK as _, 0)
        .is_ok_and(|lock| lock.l_type == libc::F_UNLCK as libc::c_short)
}

/// Fails if the file system of `file` has no locks. SQLite never locks the byte that this tries.
pub(in crate::store) fn probe(file: &File) -> io::Result<()> {
    match control(file, libc::F_SETLK, libc::F_RDLCK as _, 0) {
        Err(error) if is_unsupported(&error) => Err(error),
        _ => Ok(()),
    }
}

pub(in crate::store) fn is_unsupported(error: &io::Error) -> bool {
    error
        .raw_os_error()
        .is_some_and(|code| [libc::ENOLCK, libc::ENOSYS, libc::EOPNOTSUPP, libc::ENOTSUP].contains(&code))
}

fn byte_of(key: &str) -> libc::off_t {
    (u64::from_str_radix(key, 16).unwrap_or(0) % libc::off_t::MAX as u64) as libc::off_t
}

/// Applies a locking command to one byte, and gives the lock that the system answers with.
fn control(
    file: &File,
    command: libc::c_int,
    kind: libc::c_short,
    byte: libc::off_t,
) -> io::Result<libc::flock> {
    // SAFETY: `flock` is a struct of integers, for which all zeros are valid.
    let mut lock: libc::flock = unsafe { std::mem::zeroed() };
    (lock.l_type, lock.l_whence, lock.l_start, lock.l_len) = (kind, libc::SEEK_SET as _, byte, 1);
    // SAFETY: the descriptor is open, and both locking commands take a pointer to a `flock`.
    match unsafe { libc::fcntl(file.as_raw_fd(), command, &raw mut lock) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(lock),
    }
}
