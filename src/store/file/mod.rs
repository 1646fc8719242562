//! The store as a file: opening it, the version of its schema, its locks and their holders, and what its file system can do.

pub(super) mod busy;
pub(super) mod filesystem;
pub(super) mod holders;
pub(super) mod locks;
pub(super) mod open;
pub(super) mod schema;
