//! The memory that the process holds.

use mimalloc as _;

unsafe extern "C" {
    safe fn mi_collect(force: bool);
}

/// Gives what this thread has freed back to the system. The command's allocator would keep it for a second
/// or more, and it would count against the limit meanwhile. Under another allocator this does nothing.
pub(crate) fn release_freed() {
    mi_collect(true);
}

/// `None` where the system has no `/proc`.
pub(super) fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? * 1024)
}
