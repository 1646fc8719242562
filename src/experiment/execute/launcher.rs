//! How this program starts itself again, for a worker or a cluster's task.
//!
//! Installed by cargo it is an executable. Installed from the wheel it is a library, and an interpreter has to load it.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

/// Runs the command in the library that its first argument names, which may be a copy outside any package. The
/// working folder leaves the path, so that no file of the user's hides a module.
const LOADER: &str = "import sys; sys.path[:] = filter(None, sys.path); import importlib.machinery as m; \
    file = sys.argv[1]; loader = m.ExtensionFileLoader(\"_native\", file); \
    vrplab = loader.create_module(m.ModuleSpec(\"_native\", loader, origin=file)); loader.exec_module(vrplab); \
    sys.exit(vrplab.main(file, sys.argv[2:]))";

struct Library {
    interpreter: PathBuf,
    path: PathBuf,
    /// Kept open, since an upgrade may replace the file.
    file: File,
}

static LIBRARY: OnceLock<Library> = OnceLock::new();

/// Notes that this program is the library at `path`.
#[cfg(feature = "python")]
pub(crate) fn set_library(interpreter: PathBuf, path: &Path) -> io::Result<()> {
    let library = Library { interpreter, path: std::path::absolute(path)?, file: File::open(path)? };
    LIBRARY.get_or_init(|| library);
    Ok(())
}

/// The file from which this program was started.
pub(in crate::experiment) fn original_program() -> io::Result<PathBuf> {
    LIBRARY.get().map_or_else(std::env::current_exe, |library| Ok(library.path.clone()))
}

/// On Linux this very build, even if the file has been rebuilt or removed during a long sweep.
pub(in crate::experiment) fn own_program() -> io::Result<PathBuf> {
    let link = match LIBRARY.get() {
        None => Some(PathBuf::from("/proc/self/exe")),
        // The descriptor is closed in a child, which has to go through its parent's.
        Some(library) => {
            let process = fs::canonicalize("/proc/self").ok();
            process.map(|process| process.join(format!("fd/{}", library.file.as_raw_fd())))
        }
    };
    link.filter(|link| link.exists()).map_or_else(original_program, Ok)
}

/// The words that go before the program's file on a command line.
pub(in crate::experiment) fn interpreter_words() -> Vec<OsString> {
    let words =
        |library: &Library| vec![library.interpreter.clone().into(), "-S".into(), "-c".into(), LOADER.into()];
    LIBRARY.get().map(words).unwrap_or_default()
}

/// A command that runs `program`, which is this one or a copy of it.
pub(in crate::experiment) fn command(program: &Path) -> Command {
    let words = interpreter_words();
    let mut command = Command::new(words.first().map_or(program.as_os_str(), OsString::as_os_str));
    match words.split_first() {
        None => command.arg0("vrplab"),
        Some((_, options)) => command.args(options).arg(program),
    };
    command
}
