//! What the file system under a store can do.

use std::collections::BTreeMap;
use std::ffi::CString;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The file whose name is the store's with `suffix` added, whichever link the store was named by.
pub(in crate::store) fn beside(store: &Path, suffix: &str) -> PathBuf {
    let mut name = fs::canonicalize(store).unwrap_or_else(|_| store.into()).into_os_string();
    name.push(suffix);
    name.into()
}

/// The folder that holds the store's own file, and not a link to it.
pub(in crate::store) fn folder_of(store: &Path) -> PathBuf {
    parent_of(&beside(store, "")).into()
}

/// The folder that a path names, which for a bare name is the current one.
pub(crate) fn parent_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether this process may write the store, or create it, and its journal too.
pub(in crate::store) fn is_writable(store: &Path) -> bool {
    let allows = |path: &Path| {
        // SAFETY: the path is a C string that outlives the call.
        c_string(path).is_some_and(|path| unsafe { libc::access(path.as_ptr(), libc::W_OK) } == 0)
    };
    allows(&folder_of(store)) && (!store.exists() || allows(store))
}

/// Makes this machine forget which names it has found missing in `folder`. NFS would go on denying them for up to
/// a minute after another machine has made them, unless the folder is listed.
pub(crate) fn refresh(folder: &Path) {
    // A folder that cannot be listed shows its fault when a file in it is opened.
    let _ = fs::read_dir(folder).map(|mut entries| entries.next());
}

/// Whether the store's folder can be synced, which VirtualBox's shares and older CIFS refuse. Each device is tried once.
pub(in crate::store) fn syncs_folders(store: &Path) -> bool {
    static DEVICES: Mutex<BTreeMap<u64, bool>> = Mutex::new(BTreeMap::new());
    let tried = || {
        let folder = File::open(folder_of(store)).ok()?;
        let mut devices = DEVICES.lock().unwrap_or_else(PoisonError::into_inner);
        Some(*devices.entry(folder.metadata().ok()?.dev()).or_insert_with(|| folder.sync_all().is_ok()))
    };
    is_local(store) || tried().unwrap_or(false)
}

/// Whether the store is known to be on a disk of this machine. A kind of file system that is not known
/// counts as a network's: that costs a little speed, and the opposite mistake could cost the store.
pub(in crate::store) fn is_local(store: &Path) -> bool {
    let Some(folder) = c_string(&folder_of(store)) else { return false };
    // SAFETY: all zeros are a valid `statfs`, which the call only fills in; the path is a C string.
    unsafe {
        let mut system: libc::statfs = std::mem::zeroed();
        libc::statfs(folder.as_ptr(), &raw mut system) == 0 && is_local_kind(&system)
    }
}

#[cfg(target_os = "linux")]
fn is_local_kind(system: &libc::statfs) -> bool {
    const LOCAL_KINDS: [u32; 9] = [
        0x0000_ef53, // ext2, ext3 and ext4
        0x5846_5342, // XFS
        0x9123_683e, // Btrfs
        0x2fc1_2fc1, // ZFS
        0xf2f5_2010, // F2FS
        0xca45_1a4e, // bcachefs
        0x0102_1994, // tmpfs
        0x8584_58f6, // ramfs
        0x794c_7630, // overlayfs
    ];
    LOCAL_KINDS.contains(&(system.f_type as u32))
}

#[cfg(not(target_os = "linux"))]
fn is_local_kind(system: &libc::statfs) -> bool {
    system.f_flags as u64 & libc::MNT_LOCAL as u64 != 0
}

fn c_string(path: &Path) -> Option<CString> {
    CString::new(path.as_os_str().as_bytes()).ok()
}
