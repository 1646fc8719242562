//! How a command ends: its exit code, and the message of one that could not do its work.

use super::output::say;
use crate::run::Failure;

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

    /// Says why the command could not do its work.
    pub fn announcing(failure: Failure) -> Self {
        say(format_args!("error: {failure}"));
        match failure {
            Failure::BadInput(_) => Self::BAD_INPUT,
            Failure::Failed(_) => Self::FAILED,
            Failure::Stopped(signal, _) => Self::by_signal(signal),
        }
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
