//! Which generation of a stored run stands for a run that an experiment asks for.

use std::collections::BTreeSet;

use crate::run::settings::config::Reuse;
use crate::run::{Config, Run, provenance};
use crate::store::{Record, Store, StoreError, build_name};

/// What the store holds for one run of an experiment.
struct Standing {
    /// The newest generation that the experiment accepts, or an empty one.
    record: Record,
    /// Whether a newer one hides it. Only the newest can be worked on.
    is_hidden: bool,
}

/// What `store` holds for each pair of a run's key and its settings.
pub(crate) fn records<'a>(
    store: &Store,
    runs: impl Iterator<Item = (&'a str, &'a Config)> + Clone,
) -> Result<Vec<Record>, StoreError> {
    Ok(standings(store, runs)?.into_iter().map(|standing| standing.record).collect())
}

/// The keys of the runs that this build has yet to solve, and may not take over from another.
pub(super) fn held_by_other_builds<'a>(
    store: &Store,
    runs: &'a [Run],
) -> Result<BTreeSet<&'a str>, StoreError> {
    let choosy = runs.iter().filter(|run| run.config.store.reuse == Reuse::SameBuild);
    let is_stale =
        |(run, standing): &(&Run, Standing)| standing.is_hidden && run.config.has_work(&standing.record, 1);
    let runs = choosy.clone().zip(standings(store, choosy.map(Run::named))?);
    Ok(runs.filter(is_stale).map(|(run, _)| run.key.as_str()).collect())
}

/// Someone who has just changed the solver must not take the old build's results for those of the new.
pub(crate) fn note_on_other_builds<'a>(records: impl ExactSizeIterator<Item = &'a Record>) -> Option<String> {
    let (this, all) = (provenance(), records.len());
    let reused: Vec<_> = records.filter(|record| !record.is_only_by(this)).collect();
    let builds = reused.iter().flat_map(|record| &record.attempts).map(|attempt| attempt.provenance.build());
    let names: BTreeSet<String> = builds.filter(|&build| build != this.build()).map(build_name).collect();
    (!reused.is_empty()).then(|| {
        format!(
            "note: {} of {all} runs reuse the work of another build: {}. This is {}. To solve them again and keep both \
             results, add --set store.reuse=same-build",
            reused.len(),
            Vec::from_iter(names).join(", "),
            build_name(this.build())
        )
    })
}

fn standings<'a>(
    store: &Store,
    runs: impl Iterator<Item = (&'a str, &'a Config)> + Clone,
) -> Result<Vec<Standing>, StoreError> {
    let is_own = |record: &Record| record.is_only_by(provenance());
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
