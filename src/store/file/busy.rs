//! Waiting for the transaction of another process, and finding out whose it is.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::filesystem::beside;
use super::holders::Holders;
use crate::store::waiting::{QUIET, Saver, Wait};

/// The first pause between tries for a lock: latency against idle wake-ups.
const FIRST_PAUSE: Duration = Duration::from_millis(2);
/// No transaction of vrplab's comes near it.
const LONGEST_WAIT: Duration = Duration::from_secs(3600);
/// A signal does not end a shorter wait, so that a command that is stopped can still read its results.
const ORDINARY_WAIT: Duration = Duration::from_secs(1);

/// How long to wait for a transaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::store) enum Patience {
    Full,
    /// For a look at the file of a task that is at work, and may have been suspended in mid-commit.
    Brief,
}

/// What SQLite asks, with the number of its earlier tries, whether to try again for a lock on `store`.
pub(super) fn handler(store: &Path, patience: Patience) -> impl FnMut(i32) -> bool + Send + 'static {
    let (store, mut wait) = (PathBuf::from(store), Wait::begin());
    let longest = if patience == Patience::Brief { QUIET } else { LONGEST_WAIT };
    move |tries| {
        if tries == 0 {
            wait = Wait::begin();
        }
        let whom = || format!("{} to finish with the store {}", holder_of(&store), store.display());
        wait.waited() < longest
            && (wait.pause(FIRST_PAUSE, whom).is_ok()
                || Saver::any_has_grace()
                || wait.waited() < ORDINARY_WAIT)
    }
}

/// Who is likely to have the transaction that holds `store` up.
pub(in crate::store) fn holder_of(store: &Path) -> String {
    let noted = || Holders::of_store(store).name(None);
    local_holder(store).map(describe_process).or_else(noted).unwrap_or_else(|| "another program".into())
}

/// The process of this machine that has the strongest lock. Asking through a descriptor would not do, since closing
/// that would end the locks that SQLite has for this process.
fn local_holder(store: &Path) -> Option<u32> {
    let inode = |suffix| fs::metadata(beside(store, suffix)).ok().map(|file| file.ino());
    let (inodes, locks) = ([inode(""), inode("-shm")], fs::read_to_string("/proc/locks").ok()?);
    let holder = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let [_, "POSIX", _, kind, process, file, ..] = words[..] else { return None };
        let (process, inode) = (process.parse().ok()?, file.rsplit(':').next()?.parse().ok()?);
        let is_other = process > 0 && process != std::process::id();
        (is_other && inodes.contains(&Some(inode))).then_some((kind == "WRITE", process))
    };
    locks.lines().filter_map(holder).max().map(|(_, process)| process)
}

/// Such as "process 81 (sqlite3, suspended)".
fn describe_process(process: u32) -> String {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let field = |name| status.lines().find_map(|line| Some(line.strip_prefix(name)?.trim()));
    let state = if field("State:").is_some_and(|state| state.starts_with('T')) { ", suspended" } else { "" };
    format!("process {process}{}", field("Name:").map_or(String::new(), |name| format!(" ({name}{state})")))
}
