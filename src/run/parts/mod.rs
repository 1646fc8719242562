//! One run on several cluster tasks, which share its tree through the files of a [`PartsFolder`].
//!
//! No task leads. Each takes any part that is open and free, and has a worker solve it. A task that finds none
//! asks for work in the mailbox and sleeps. A worker that sees the request stops its solve, deals its open nodes,
//! and goes on with those that it keeps. Commands on the main store gather the parts into one run again.

mod collect;
pub(crate) mod mailbox;
mod solve;
#[cfg(test)]
mod tests;

use collect::collect;
pub(crate) use collect::{collect_all, collect_run, merge};
pub(crate) use solve::Assignment;
pub(super) use solve::PartSolve;

use super::{Config, provenance};
use crate::store::{Store, StoreError, to_json};

/// Whether new tasks can go on with the parts that the run `key` has: they are of its newest generation and
/// of this build, and nothing else has taken it further.
pub(crate) fn can_be_joined(store: &Store, key: &str) -> Result<bool, StoreError> {
    let Some(list) = store.parts_folder(key).part_list()? else { return Ok(false) };
    let label = &list.first().label;
    Ok(label.run == store.record(key)?.id
        && label.commit == provenance().commit
        && !store.is_ahead_of(&list)?)
}

/// Gives the run `key` parts that its tasks can work on.
pub(crate) fn prepare(store: &Store, key: &str, config: &Config) -> Result<(), StoreError> {
    let folder = store.parts_folder(key);
    if folder.has_tasks() || can_be_joined(store, key)? {
        return Ok(());
    }
    collect(store, key)?;
    folder.begin(store, key, &provenance().commit, &to_json(config), config.store.warm_start)
}
