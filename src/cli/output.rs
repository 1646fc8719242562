//! Writing results and remarks.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::run::{Failure, buffered, save};

/// A line for the user on stderr. Unlike `eprintln!`, it outlives a closed terminal.
pub(super) fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Says what was guessed in a file, or looks unintended there.
pub(super) fn warn(path: &Path, warning: &str) {
    say(format_args!("warning: {}: {warning}", path.display()));
}

/// Writes a result to stdout. A reader that has seen enough, such as `head`, is no failure.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    match buffered(io::stdout().lock(), write) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::failed(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub(super) fn print_json(value: &impl serde::Serialize) -> Result<(), Failure> {
    print(|out| writeln!(out, "{}", crate::store::to_json(value)))
}

/// The extension of a file in lower case; empty if it has none.
pub(super) fn extension_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether programs take a file with this extension for something that is not plain text.
pub(super) fn is_binary_format(extension: &str) -> bool {
    "pdf eps ps svg png jpg jpeg gif xlsx xls ods docx doc odt rtf pptx parquet zip gz db sqlite"
        .split(' ')
        .any(|known| known == extension)
}

/// Writes files, and then does `last`. None of them is left if one exists already or anything fails, since a part
/// would stand in the way of the next attempt.
pub(super) fn save_new<T>(
    files: &[(PathBuf, &str)],
    last: impl FnOnce() -> Result<T, Failure>,
) -> Result<T, Failure> {
    refuse_existing(files.iter().map(|(path, _)| path.clone()))?;
    let saved = files.iter().try_for_each(|(path, text)| save(path, |out| out.write_all(text.as_bytes())));
    saved
        .and_then(|()| last())
        .inspect_err(|_| files.iter().for_each(|(path, _)| _ = std::fs::remove_file(path)))
}

pub(super) fn refuse_existing(mut paths: impl Iterator<Item = PathBuf>) -> Result<(), Failure> {
    match paths.find(|path| path.exists()) {
        Some(path) => {
            Err(Failure::bad_input(format!("{} exists already, and was left as it is", path.display())))
        }
        None => Ok(()),
    }
}
