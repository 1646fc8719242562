//! A run in a store: registering it, finding what the store has of it, and working on it.
//!
//! However a store is opened here, it first takes in what cluster tasks have saved.

pub(super) mod attempt;
pub(super) mod recorder;
pub(super) mod register;
pub(super) mod replay;
pub(super) mod reuse;

use std::path::Path;

use super::{Failure, parts};
use crate::store::{Journal, Listed, Store};

/// `None` if nothing has been stored yet.
pub(crate) fn open_store_if_any(path: &Path) -> Result<Option<Store>, Failure> {
    Store::open_if_any(path)?.map(up_to_date).transpose()
}

pub(crate) fn open_store(path: &Path) -> Result<Store, Failure> {
    up_to_date(Store::open(path)?)
}

/// Opens a store, and makes it first if need be.
pub(crate) fn create_store(path: &Path) -> Result<Store, Failure> {
    up_to_date(Store::create(path, Journal::Local)?)
}

fn up_to_date(store: Store) -> Result<Store, Failure> {
    parts::collect_all(&store)?;
    Ok(store)
}

/// The one run whose id begins with `name`, or whose instance has that name.
pub(crate) fn the_run(store: &Store, name: &str) -> Result<Listed, Failure> {
    let mut found = store.find(name)?;
    match found.iter().position(|run| run.record.id == name) {
        Some(place) => Ok(found.swap_remove(place)),
        None if found.len() == 1 => Ok(found.remove(0)),
        None => Err(Failure::bad_input(format!(
            "{} runs match \"{name}\"; name one by the id that `vrplab status` shows",
            found.len()
        ))),
    }
}
