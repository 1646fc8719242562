//! Why a file was refused: the file, the line and the cause.

use std::path::{Path, PathBuf};

/// A file that cannot be read, is ambiguous, or describes a problem that is not supported.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{}: {cause}", path.display(), line.map(|line| format!(", line {line}")).unwrap_or_default())]
#[non_exhaustive]
pub struct FormatError {
    /// The file.
    pub path: PathBuf,
    /// The line, counted from 1, if the cause lies on one.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
}

/// A [`FormatError`] that does not know its file yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::formats) struct Fault {
    pub line: Option<usize>,
    pub cause: String,
}

impl Fault {
    pub fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }

    /// A fault of the file as a whole, such as something missing.
    pub fn whole(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into() }
    }

    pub fn in_file(self, path: &Path) -> FormatError {
        FormatError { path: path.to_owned(), line: self.line, cause: self.cause }
    }
}

/// A piece of a file, cut short and made safe to show on a terminal.
pub(in crate::formats) fn quoted(text: &str) -> String {
    const LONGEST: usize = 50;
    let shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}
