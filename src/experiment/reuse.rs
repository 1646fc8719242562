//! Which generation of a stored run stands for a run that an experiment asks for.

use super::config::Reuse;
use super::{Config, machine};
use crate::store::{Record, Store, StoreError};

/// What the store holds for one run of an experiment.
pub(crate) struct Standing {
    /// The newest generation that the experiment accepts, or an empty one.
    pub record: Record,
    /// Whether a newer one hides it. Only the newest can be worked on.
    pub is_hidden: bool,
}

/// One for each pair of a run's key and its settings.
pub(crate) fn standings<'a>(
    store: &Store,
    runs: impl Iterator<Item = (&'a str, &'a Config)> + Clone,
) -> Result<Vec<Standing>, StoreError> {
    let is_own = |record: &Record| record.is_only_by(machine::provenance());
    let standing = |((key, config), record): ((&str, &Config), Record)| {
        if config.store.reuse == Reuse::AnyBuild || is_own(&record) {
            return Ok(Standing { record, is_hidden: false });
        }
        let mut earlier = store.generations([key].into_iter())?.into_iter().flatten();
        let own = earlier.find(|record| is_own(record) && !record.attempts.is_empty());
        Ok(Standing { record: own.unwrap_or_else(|| Record::pending(key)), is_hidden: true })
    };
    runs.clone().zip(store.records(runs.map(|(key, _)| key))?).map(standing).collect()
}
