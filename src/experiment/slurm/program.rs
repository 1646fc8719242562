//! The copy of this program that tasks run, whatever becomes of the original while they wait.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use super::{SlurmError, files_with};
use crate::experiment::execute::launcher::{command, original_program, own_program};
use crate::store::digest;

const EXTENSION: &str = "bin";
const PREFIX: &str = "vrplab-";

pub(crate) struct Program {
    /// Where tasks find it.
    pub(super) path: PathBuf,
    content: Vec<u8>,
}

impl Program {
    /// This build, as it will be named in `folder`.
    pub fn for_folder(folder: &Path) -> io::Result<Self> {
        let content = fs::read(own_program()?)?;
        Ok(Self { path: folder.join(format!("{PREFIX}{}.{EXTENSION}", digest(&content))), content })
    }

    /// Makes the copy. Where the file system runs no programs, tasks must do with the original.
    pub fn install(&mut self) -> Result<(), SlurmError> {
        if fs::read(&self.path).ok().as_ref() != Some(&self.content) {
            self.write().map_err(SlurmError::at(&self.path))?;
        }
        if !command(&self.path).arg("--version").output().is_ok_and(|output| output.status.success()) {
            let original = original_program().map_err(SlurmError::at(&self.path))?;
            tracing::warn!(
                "warning: the copy {} cannot be run, so tasks will run {}; leave it as it is until they end",
                self.path.display(),
                original.display()
            );
            self.path = original;
        }
        Ok(())
    }

    /// Deletes the copies of other builds. No task in the queue may need them.
    pub fn remove_others(&self, folder: &Path) {
        remove_copies(folder, Some(&self.path));
    }

    /// Deletes every copy. No task in the queue may have work left.
    pub fn remove_all(folder: &Path) {
        remove_copies(folder, None);
    }

    /// The copy takes its name only when it is whole.
    fn write(&self) -> io::Result<()> {
        fs::create_dir_all(self.path.parent().unwrap_or(Path::new("")))?;
        let draft = self.path.with_extension(format!("{}.part", std::process::id()));
        let mut file = File::options().write(true).create(true).truncate(true).mode(0o777).open(&draft)?;
        let written = file.write_all(&self.content).and_then(|()| file.sync_all());
        written.and_then(|()| fs::rename(&draft, &self.path)).inspect_err(|_| drop(fs::remove_file(&draft)))
    }
}

fn remove_copies(folder: &Path, kept: Option<&Path>) {
    let is_copy = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().starts_with(PREFIX);
    for path in
        files_with(EXTENSION, folder).iter().filter(|&path| is_copy(path) && Some(path.as_path()) != kept)
    {
        // One that stays costs only its space.
        let _ = fs::remove_file(path);
    }
}
