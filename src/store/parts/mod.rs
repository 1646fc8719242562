//! A run whose tree is shared among cluster tasks, as files in a folder of its own.
//!
//! The run is a tree of *parts*. The first begins with the whole run. A part has a *seed*, which holds the
//! open nodes that it began with and never changes, and a store with its latest checkpoint. To give nodes
//! away, a part first writes the seeds of new parts, and then a checkpoint that lacks those nodes and names
//! those parts. So a checkpoint and the seeds that it names always cover the part's own seed.
//!
//! The [`PartList`] follows these names from the first part, and takes each part at its checkpoint or else at
//! its seed. By induction it covers the run, whichever files are old, lost or damaged. Locks only keep
//! tasks from doing the same work twice: no bound rests on them.

mod file;
mod folder;
mod history;
mod list;
mod whole;

use file::Label;
pub(super) use file::{APPLICATION_ID, before_saving, seal};
pub(crate) use file::{Part, PartName};
pub(crate) use folder::PartsFolder;
pub(crate) use list::PartList;
pub(crate) use whole::Contents;
