//! The memory that the process holds.

use std::ffi::{c_int, c_long};
use std::sync::Once;

use mimalloc as _;

/// The allocator's number for its option `purge_delay`.
const PURGE_DELAY: c_int = 15;
/// Labels and lists come and go every few seconds, and the system clears each page that it hands out again.
const KEEPING_MILLIS: c_long = 10_000;

unsafe extern "C" {
    safe fn mi_collect(force: bool);
    safe fn mi_option_set_default(option: c_int, value: c_long);
}

/// Lets the command's allocator keep freed memory for the next use, unless the environment says otherwise.
pub(super) fn keep_freed() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| mi_option_set_default(PURGE_DELAY, KEEPING_MILLIS));
}

/// Gives what this thread has freed back to the system. The command's allocator would keep it for
/// a while, and it would count against the limit meanwhile. Under another allocator this does nothing.
pub(crate) fn release_freed() {
    mi_collect(true);
}

/// `None` where the system has no `/proc`.
pub(super) fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? * 1024)
}
