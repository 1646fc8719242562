//! The store as a file: opening it, the version of its schema, its locks, and what its file system can do.

pub(super) mod filesystem;
pub(super) mod locks;
pub(super) mod open;
pub(super) mod schema;
