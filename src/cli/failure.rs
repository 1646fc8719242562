//! How a command ends: its exit code, and the message of one that could not do its work.

use std::io;

use super::output::say;
use crate::experiment::{ExecuteError, InputError, SlurmError};
use crate::formats::FormatError;
use crate::store::StoreError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Exit(u8);

impl Exit {
    pub const SUCCESS: Self = Self(0);
    /// A run failed, or a solution or a bound is wrong.
    pub const FAILED: Self = Self(1);
    pub const BAD_INPUT: Self = Self(2);

    /// As a shell reports it: 130 for Ctrl-C, 143 for SIGTERM.
    pub fn by_signal(signal: libc::c_int) -> Self {
        Self(128 + signal as u8)
    }

    pub fn unless_failed(failed: bool) -> Self {
        if failed { Self::FAILED } else { Self::SUCCESS }
    }
}

impl From<Exit> for u8 {
    fn from(exit: Exit) -> Self {
        exit.0
    }
}

#[derive(Debug)]
pub(crate) struct Failure {
    exit: Exit,
    message: String,
}

impl Failure {
    pub fn bad_input(message: impl ToString) -> Self {
        Self { exit: Exit::BAD_INPUT, message: message.to_string() }
    }

    pub fn failed(message: impl ToString) -> Self {
        Self { exit: Exit::FAILED, message: message.to_string() }
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    #[cfg(feature = "python")]
    pub fn is_bad_input(&self) -> bool {
        self.exit == Exit::BAD_INPUT
    }

    pub(super) fn announce(self) -> Exit {
        say(format_args!("error: {}", self.message));
        self.exit
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::bad_input(error)
    }
}

impl From<FormatError> for Failure {
    fn from(error: FormatError) -> Self {
        Self::bad_input(error)
    }
}

impl From<SlurmError> for Failure {
    fn from(error: SlurmError) -> Self {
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
        if error.is_disk_failure() { Self::failed(error) } else { Self::bad_input(error) }
    }
}

impl From<ExecuteError> for Failure {
    fn from(error: ExecuteError) -> Self {
        match error {
            ExecuteError::Input(error) => error.into(),
            ExecuteError::Store(error) => error.into(),
            other => Self::failed(other),
        }
    }
}
