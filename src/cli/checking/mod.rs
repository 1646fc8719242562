//! The commands that check results: `check` for files, and `verify` for a store.

pub(super) mod check;
mod proof;
mod statement;
pub(super) mod verify;
