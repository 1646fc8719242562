//! Replacing a file whole or not at all: a draft beside it is written out, and then takes its name.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

use crate::store::parent_of;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// Gives the file at `path` the content that `write` makes. After an error it has its old content, or still none.
///
/// A symbolic link stays, and its target is replaced. The new file has the old one's permissions. What cannot be
/// replaced, such as a pipe or `/dev/stdout`, is written to as it is.
pub(crate) fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let Some(target) = target_of(path)? else {
        return buffered(OpenOptions::new().append(true).open(path)?, write);
    };
    // Renaming would get past a file's protection, so it is asked first.
    let old = match OpenOptions::new().write(true).open(&target) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        opened => Some(opened?),
    };
    // Nobody may read the draft of a private file.
    let mode = if old.is_some() { 0o600 } else { 0o666 };
    let create =
        |path: &Path| OpenOptions::new().read(true).write(true).create_new(true).mode(mode).open(path);
    let draft = match (tempfile::Builder::new().prefix(".vrplab-").make_in(parent_of(&target), create), &old)
    {
        (Err(error), Some(old)) if is_fixed_in_place(&error) => {
            let draft = tempfile::tempfile()?;
            buffered(&draft, write)?;
            return overwrite(old, &draft);
        }
        (draft, _) => draft?,
    };
    buffered(draft.as_file(), write)?;
    if let Some(old) = &old {
        inherit(draft.as_file(), old)?;
    }
    sync(draft.as_file())?;
    match (draft.persist(&target), &old) {
        (Ok(_), _) => {}
        (Err(refused), Some(old)) if is_fixed_in_place(&refused.error) => {
            return overwrite(old, refused.file.as_file());
        }
        (Err(refused), _) => return Err(refused.error),
    }
    // The file is whole either way, and some shared folders cannot be synced.
    _ = File::open(parent_of(&target)).and_then(|folder| folder.sync_all());
    Ok(())
}

pub(crate) fn buffered(
    sink: impl Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(sink);
    write(&mut out)?;
    out.flush()
}

/// Where the links from `path` end, which need not exist yet. `None` if that is no plain file, or is named by an open
/// descriptor: whoever holds that would be left with the old file.
fn target_of(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = parent_of(&path).canonicalize()?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return Ok(None);
        }
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&path)?),
            Ok(found) => return Ok(found.is_file().then_some(path)),
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Some(path)),
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::from_raw_os_error(libc::ELOOP))
}

/// Only root may give a file away, and some file systems have neither owners nor permissions.
fn inherit(draft: &File, old: &File) -> io::Result<()> {
    let old = old.metadata()?;
    _ = fchown(draft, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(draft, None, Some(old.gid())));
    _ = draft.set_permissions(old.permissions());
    Ok(())
}

/// A network's file system may report a full disk only now.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        synced => synced,
    }
}

/// Whether the error means that a writable file cannot be exchanged: its folder is closed, or it is mounted by itself.
fn is_fixed_in_place(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem | ErrorKind::ResourceBusy
    )
}

/// Copies a finished `draft` into `old`. What needs new room goes first, so that a full disk leaves the old content.
fn overwrite(mut old: &File, mut draft: &File) -> io::Result<()> {
    let (old_length, length) = (old.metadata()?.len(), draft.metadata()?.len());
    old.seek(SeekFrom::Start(old_length))?;
    draft.seek(SeekFrom::Start(old_length))?;
    if let Err(error) = io::copy(&mut draft, &mut old).and_then(|_| sync(old)) {
        old.set_len(old_length)?;
        return Err(error);
    }
    old.rewind()?;
    draft.rewind()?;
    io::copy(&mut draft.take(old_length), &mut old)?;
    old.set_len(length)?;
    sync(old)
}

#[cfg(test)]
mod tests {
    use std::fs::Permissions;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    fn put(path: &Path, text: &str) {
        replace(path, |out| out.write_all(text.as_bytes())).unwrap();
    }

    fn mode_of(path: &Path) -> u32 {
        fs::metadata(path).unwrap().mode() & 0o777
    }

    #[test]
    fn an_error_halfway_leaves_the_folder_as_it_was() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("old"), "kept").unwrap();
        for name in ["old", "new"] {
            let halfway =
                |out: &mut dyn Write| out.write_all(&[0; 100_000]).and(Err(ErrorKind::StorageFull.into()));
            assert_eq!(
                replace(&folder.path().join(name), halfway).unwrap_err().kind(),
                ErrorKind::StorageFull
            );
        }
        assert_eq!(fs::read_to_string(folder.path().join("old")).unwrap(), "kept");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn links_and_permissions_stay() {
        let folder = tempfile::tempdir().unwrap();
        let [link, file, plain, circle] =
            ["link", "file", "plain", "circle"].map(|name| folder.path().join(name));
        symlink("file", &link).unwrap();
        put(&link, "first");
        fs::write(&plain, "").unwrap();
        assert_eq!(mode_of(&file), mode_of(&plain));
        fs::set_permissions(&file, Permissions::from_mode(0o640)).unwrap();
        put(&link, "2nd");
        assert!(link.is_symlink());
        assert_eq!((&*fs::read_to_string(&file).unwrap(), mode_of(&file)), ("2nd", 0o640));
        symlink("circle", &circle).unwrap();
        assert_eq!(replace(&circle, |_| Ok(())).unwrap_err().raw_os_error(), Some(libc::ELOOP));
    }

    #[test]
    fn a_descriptor_is_written_to_and_not_replaced() {
        let named = |descriptor: &dyn AsRawFd| PathBuf::from(format!("/dev/fd/{}", descriptor.as_raw_fd()));
        let (mut reader, writer) = io::pipe().unwrap();
        put(&named(&writer), "piped");
        let mut piped = [0; 5];
        reader.read_exact(&mut piped).unwrap();
        assert_eq!(&piped, b"piped");

        let mut log = tempfile::NamedTempFile::new().unwrap();
        log.write_all(b"earlier, ").unwrap();
        put(&named(&log), "later");
        assert_eq!(fs::read_to_string(log.path()).unwrap(), "earlier, later");
    }

    #[test]
    fn a_file_that_is_fixed_in_place_gets_longer_and_shorter_content() {
        let old = tempfile::NamedTempFile::new().unwrap();
        for text in ["some", "some more", "less", ""] {
            let mut draft = tempfile::tempfile().unwrap();
            draft.write_all(text.as_bytes()).unwrap();
            overwrite(old.as_file(), &draft).unwrap();
            assert_eq!(fs::read_to_string(old.path()).unwrap(), text);
        }
    }
}
