//! Who holds a claim on a network file system, and whether that holder's locks can be seen from here.
//!
//! Some file systems grant every lock, but tell no other machine of it. SQLite would then take a commit in
//! progress for one that had crashed, and undo it under its writer. No call reveals such a file system, so each holder
//! keeps a *note*, which it locks and rewrites every few seconds. A note that changes although it has no lock proves
//! the fault. A dead holder's note has no lock either, but never changes.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::filesystem::{beside, is_local};
use super::locks;
use crate::store::waiting::Wait;
use crate::store::{Fault, to_json, unique_key};

/// The time until a note is first rewritten. It doubles from there, as tasks that begin together meet at once.
const FIRST_BEAT: Duration = Duration::from_millis(100);
/// What a look may cost after a holder was killed, against the load on a shared file system.
const LONGEST_BEAT: Duration = Duration::from_secs(4);
/// How late a beat may be, through a busy machine or a clock that differs, before its holder counts as dead.
const SLACK: Duration = Duration::from_secs(3);

/// Ends the names of this process's notes. It must never open them again, since closing them would end their locks.
static OWN_MARK: LazyLock<String> = LazyLock::new(|| unique_key(&host()));
/// The devices on which the fault has been proved, so that a look at many tasks waits for only one beat.
static FAULTY_DEVICES: Mutex<BTreeSet<u64>> = Mutex::new(BTreeSet::new());

/// The name of this machine.
pub(crate) fn host() -> String {
    let mut name = [0_u8; 256];
    // SAFETY: the call writes no more than the length that it is given.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len()) };
    String::from_utf8_lossy(name.split(|&byte| byte == 0).next().unwrap_or_default()).into()
}

/// The folder of the notes on one store, or on one run's parts.
pub(in crate::store) struct Holders(PathBuf);

#[derive(PartialEq, Serialize, Deserialize)]
struct Note {
    who: String,
    /// When it is next rewritten, in milliseconds since 1970. The text thus keeps its length.
    due: u64,
}

/// This process's note, until it is dropped.
pub(in crate::store) struct Presence {
    path: PathBuf,
    /// The thread that rewrites it, and ends when the sender is dropped.
    beating: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Holders {
    pub fn of_store(store: &Path) -> Self {
        Self(beside(store, "-holders"))
    }

    pub fn at(folder: PathBuf) -> Self {
        Self(folder)
    }

    /// Notes that this process holds `key`, and fails if another holder cannot see that. Of two that begin at
    /// once, at least one finds the other's note. On a local disk there is no need for one.
    pub fn enter(&self, key: &str) -> Result<Option<Presence>, Fault> {
        if is_local(&self.0) {
            return Ok(None);
        }
        // The work goes on without a note that cannot be written: a full disk is for the store to report.
        let presence = self.write_note(key).ok();
        self.check()?;
        for path in self.others() {
            if unlocked_note(&path).is_some_and(|note| note.time_left().is_zero()) {
                // One that stays is only looked at again.
                let _ = fs::remove_file(path);
            }
        }
        Ok(presence)
    }

    /// Fails if a living process holds a lock that cannot be seen from here.
    pub fn check(&self) -> Result<(), Fault> {
        self.others().try_for_each(|path| check_note(&path))
    }

    /// Who holds `key`, or with `None` any key. Of several notes, the freshest counts.
    pub fn name(&self, key: Option<&str>) -> Option<String> {
        let paths = self.others().filter(|path| key.is_none_or(|key| path.file_stem() == Some(key.as_ref())));
        let note = paths.filter_map(|path| Note::read(&path)).max_by_key(|note| note.due)?;
        Some(match note.time_left().is_zero() {
            true => format!("{}, silent for {} s,", note.who, now().saturating_sub(note.due()).as_secs()),
            false => note.who,
        })
    }

    pub fn remove(&self) {
        // There is no folder on a local disk.
        let _ = fs::remove_dir_all(&self.0);
    }

    fn others(&self) -> impl Iterator<Item = PathBuf> + use<> {
        let paths = fs::read_dir(&self.0).into_iter().flatten().flatten().map(|entry| entry.path());
        paths.filter(|path| path.extension().is_some_and(|mark| mark != OWN_MARK.as_str()))
    }

    fn write_note(&self, key: &str) -> io::Result<Presence> {
        // Whether it was there already or cannot be made, the next step tells.
        let _ = fs::create_dir(&self.0);
        let path = self.0.join(format!("{key}.{}", *OWN_MARK));
        let file = File::create_new(&path)?;
        let mut presence = Presence { path, beating: None };
        locks::hold(&file)?;
        let who = this_process();
        let beat = move |pause: Duration| {
            let note = Note { who: who.clone(), due: (now() + pause).as_millis() as u64 };
            file.write_all_at(to_json(&note).as_bytes(), 0).and_then(|()| file.sync_data())
        };
        beat(FIRST_BEAT)?;
        let (sender, end) = channel();
        let thread = thread::Builder::new().spawn(move || {
            let mut pause = FIRST_BEAT;
            while end.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                pause = LONGEST_BEAT.min(2 * pause);
                // The next one may succeed.
                let _ = beat(pause);
            }
        })?;
        presence.beating = Some((sender, thread));
        Ok(presence)
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.beating.take() {
            drop(sender);
            let _ = thread.join();
        }
        // One that stays is that of a dead holder.
        let _ = fs::remove_file(&self.path);
    }
}

impl Note {
    fn read(path: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(path).ok()?).ok()
    }

    fn due(&self) -> Duration {
        Duration::from_millis(self.due)
    }

    /// Until its holder counts as dead.
    fn time_left(&self) -> Duration {
        (self.due() + SLACK).saturating_sub(now()).min(LONGEST_BEAT + SLACK)
    }
}

/// A note as it was after its lock was found missing. It has no text until its holder has locked it.
fn unlocked_note(path: &Path) -> Option<Note> {
    Note::read(path)?;
    locks::is_free(&File::open(path).ok()?).then(|| Note::read(path))?
}

fn check_note(path: &Path) -> Result<(), Fault> {
    let (Some(note), Ok(file)) = (unlocked_note(path), fs::metadata(path)) else { return Ok(()) };
    let faulty = || FAULTY_DEVICES.lock().unwrap_or_else(PoisonError::into_inner);
    let (mut wait, time_left) = (Wait::begin(), note.time_left());
    while wait.waited() < time_left && path.exists() {
        if faulty().contains(&file.dev()) || Note::read(path).is_some_and(|later| later != note) {
            faulty().insert(file.dev());
            return Err(Fault::UnseenLocks(note.who));
        }
        wait.pause(FIRST_BEAT, || format!("a sign of life from {}", note.who))
            .map_err(|signal| Fault::Stopped(signal, note.who.clone()))?;
    }
    Ok(())
}

/// Such as "process 81 on node7 (Slurm job 5_2)".
fn this_process() -> String {
    let job = match ["SLURM_ARRAY_JOB_ID", "SLURM_ARRAY_TASK_ID"].map(std::env::var) {
        [Ok(array), Ok(index)] => format!(" (Slurm job {array}_{index})"),
        _ => String::new(),
    };
    format!("process {} on {}{job}", std::process::id(), host())
}

fn now() -> Duration {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_that_stands_still_is_a_dead_holders_and_still_names_it() {
        let folder = tempfile::TempDir::new().unwrap();
        let note =
            Note { who: "process 1 on node7".into(), due: (now() - SLACK + FIRST_BEAT).as_millis() as u64 };
        fs::write(folder.path().join("key.mark"), to_json(&note)).unwrap();
        let holders = Holders::at(folder.path().into());
        holders.check().unwrap();
        assert!(holders.name(Some("key")).unwrap().starts_with("process 1 on node7, silent for "));
        assert_eq!(holders.name(Some("other")), None);
    }
}
