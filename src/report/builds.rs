//! A report with the build as one more axis.

use std::collections::{BTreeMap, BTreeSet};

use super::{Report, Row};
use crate::store::{Build, Provenance, Record, Store, StoreError};

pub(super) const BUILD: &str = "build";

impl Report {
    /// Gives each run a row for each build that has worked on the experiment, with that build's newest generation.
    /// The builds stand in the order in which they began. Before there is any, there is `this` one.
    pub fn split_by_build(&mut self, store: Option<&Store>, this: &Provenance) -> Result<(), StoreError> {
        let generations = match store {
            Some(store) => store.generations(self.rows.iter().map(|row| row.record.key.as_str()))?,
            None => vec![Vec::new(); self.rows.len()],
        };
        let attempts = || generations.iter().flatten().flat_map(|record| &record.attempts);
        let builds: BTreeSet<Build> = attempts().map(|attempt| attempt.provenance.build()).collect();
        let mut first_starts: BTreeMap<String, &str> = BTreeMap::new();
        for record in generations.iter().flatten() {
            let Some(start) = record.attempts.first().map(|attempt| attempt.started_at.as_str()) else {
                continue;
            };
            let first = first_starts.entry(name_of(record, &builds)).or_insert(start);
            *first = start.min(first);
        }
        let mut names: Vec<&String> = first_starts.keys().collect();
        names.sort_by_key(|&name| first_starts[name]);
        if names.is_empty() {
            names.push(&this.commit);
        }

        for (row, records) in std::mem::take(&mut self.rows).into_iter().zip(&generations) {
            for &name in &names {
                let found = records.iter().find(|record| name_of(record, &builds) == *name);
                let record = found.cloned().unwrap_or_else(|| Record::pending(&row.record.key));
                let mut own = Row {
                    record: Record { instance_hash: row.record.instance_hash.clone(), ..record },
                    ..row.clone()
                };
                own.point.push(name.as_str().into());
                self.rows.push(own);
            }
        }
        self.axes.push(BUILD.into());
        Ok(())
    }
}

/// The commit, with more where two of `builds` share it. A run that one build began and another resumed has both.
fn name_of(record: &Record, builds: &BTreeSet<Build>) -> String {
    let name = |(version, commit, highs): Build| match builds.iter().filter(|other| other.1 == commit).count()
    {
        1 => commit.to_owned(),
        _ => format!("{commit} ({version}, HiGHS {highs})"),
    };
    let mut names: Vec<String> =
        record.attempts.iter().map(|attempt| name(attempt.provenance.build())).collect();
    names.dedup();
    names.join(" + ")
}
