//! Why work could not be done, and whose fault that is.

use std::io;

use crate::formats::FormatError;
use crate::solver::SolveError;
use crate::store::StoreError;

/// A message for the user. Its kind decides the command's exit code and Python's exception.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Failure {
    /// A file, a setting or a function of the user's has to change.
    #[error("{0}")]
    BadInput(String),
    /// The machine or the solver has failed.
    #[error("{0}")]
    Failed(String),
    /// The signal with this number has ended a wait.
    #[error("{1}")]
    Stopped(i32, String),
}

impl Failure {
    pub fn bad_input(message: impl ToString) -> Self {
        Self::BadInput(message.to_string())
    }

    pub fn failed(message: impl ToString) -> Self {
        Self::Failed(message.to_string())
    }
}

/// Input that is refused, with the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct InputError(pub String);

impl From<FormatError> for InputError {
    fn from(error: FormatError) -> Self {
        Self(error.to_string())
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::BadInput(error.0)
    }
}

impl From<FormatError> for Failure {
    fn from(error: FormatError) -> Self {
        Self::bad_input(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::failed(error)
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        match error.stopped_by() {
            Some(signal) => Self::Stopped(signal, error.to_string()),
            None if error.is_disk_failure() => Self::failed(error),
            None => Self::bad_input(error),
        }
    }
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::Unsupported(_) | SolveError::Extension(_) => Self::bad_input(error),
            SolveError::Numerical(_) | SolveError::Stopped(_) => Self::failed(error),
        }
    }
}
