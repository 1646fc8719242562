//! What watches a solve and stops it. None of it steers the search.

mod memory;
mod observer;
mod watch;

pub(crate) use memory::release_freed;
pub use observer::{Limits, Observer, Progress};
pub(crate) use watch::{Halt, Seniority, Watch};
