//! Copying runs from one store into another.
//!
//! Of two copies of a run the further one stands, and a finished one is never replaced. The attempts
//! of the other stay, each with its bounds and its solution, but are set aside. A second merge of the
//! same store finds nothing further, and so changes nothing.
//!
//! An unfinished rerun that would hide a finished result is set aside too: its generation is stored as
//! a negative number, which makes it older than any other, until a merge brings it finished.

pub(super) mod tasks;
pub(super) mod transfer;

use std::collections::BTreeSet;
use std::path::Path;

use rusqlite::{Connection, params};
use serde::Serialize;

use super::warm::chief_donors;
use super::{Fault, Patience, Record, State, Store, StoreError};
use transfer::{Transfer, reach};

/// The runs of one transaction: fewer syncs against a longer wait for the workers.
const BATCH: usize = 200;

/// What became of the runs of a merge.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Merged {
    pub added: usize,
    pub advanced: usize,
    pub unchanged: usize,
    /// Left out, because a process is working on this store's copy.
    pub busy: usize,
    /// Why some could not be read.
    pub faults: Vec<String>,
    /// Of those added, the unfinished reruns that would have hidden a finished result.
    pub set_aside: usize,
    #[serde(skip)]
    pub(super) met_damage: bool,
}

impl Merged {
    pub fn is_complete(&self) -> bool {
        self.faults.is_empty() && self.busy == 0
    }

    pub(super) fn warn(&self) {
        self.faults.iter().for_each(|fault| tracing::warn!("warning: {fault}"));
    }

    fn note(&mut self, what: &str, error: &StoreError) {
        self.faults.push(format!("{what}: {}", error.of_source()));
        self.met_damage |= error.is_damage();
    }
}

impl Store {
    /// Copies all that can be read of the store in `file`, and counts its runs in `merged`.
    pub fn merge_file(&self, file: &Path, merged: &mut Merged) -> Result<(), StoreError> {
        self.merge_file_with(file, Patience::Full, merged)
    }

    fn merge_file_with(
        &self,
        file: &Path,
        patience: Patience,
        merged: &mut Merged,
    ) -> Result<(), StoreError> {
        match Store::open_source_with(file, patience) {
            Ok(Some(other)) => return self.merge(&other, merged),
            Ok(None) => {}
            Err(error) => merged.note("all runs", &error),
        }
        Ok(())
    }

    /// Copies all the runs of `other` that can be read, and counts them in `merged`.
    pub fn merge(&self, other: &Store, merged: &mut Merged) -> Result<(), StoreError> {
        let (mut ids, mut seen) = (Vec::new(), BTreeSet::new());
        let mut list = |order: &str| {
            other.read(|db| {
                for id in db
                    .prepare(&format!("SELECT id FROM runs ORDER BY {order}"))?
                    .query_map([], |row| row.get(0))?
                {
                    let id: String = id?;
                    ids.extend(seen.insert(id.clone()).then_some(id));
                }
                Ok(())
            })
        };
        if let Err(error) = list("rowid") {
            merged.note("the list of runs", &error);
            // The index, or the table from its end, may reach the runs behind a damaged page.
            let _ = (list("id"), list("rowid DESC"));
        }
        self.copy_runs(other, &ids, merged)
    }

    /// Copies every generation of the runs with these keys.
    pub fn merge_runs<'a>(
        &self,
        other: &Store,
        keys: impl Iterator<Item = &'a str>,
    ) -> Result<Merged, StoreError> {
        let ids = other.read(|db| {
            let (mut query, mut ids) =
                (db.prepare("SELECT id FROM runs WHERE key = ? ORDER BY rowid")?, Vec::new());
            for key in keys {
                ids.extend(query.query_map([key], |row| row.get(0))?.collect::<Result<Vec<String>, _>>()?);
            }
            Ok(ids)
        })?;
        let mut merged = Merged::default();
        self.copy_runs(other, &ids, &mut merged)?;
        Ok(merged)
    }

    /// Copies one run of `other`; with `warm`, also what a warm start would draw on.
    pub(super) fn fetch(&self, other: &Store, key: &str, warm: bool) -> Result<Merged, StoreError> {
        let record = other.record(key)?;
        let mut ids = if warm { other.read(|db| chief_donors(db, &record))? } else { Vec::new() };
        ids.push(record.id.clone());
        let mut merged = Merged::default();
        self.copy_runs(other, &ids, &mut merged)?;
        if warm && record.summary.is_none() && merged.faults.is_empty() {
            self.fetch_pool(other, &record.instance_hash)?;
        }
        // A task is to work on this very generation, whatever it has finished before.
        if is_rerun(&record.id) {
            self.write(|db| Ok(set_aside(db, &record.id, false)?))?;
        }
        Ok(merged)
    }

    fn copy_runs(&self, other: &Store, ids: &[String], merged: &mut Merged) -> Result<(), StoreError> {
        // A run that is new here comes as the other store shows it, so that a merge can make a true copy.
        let known: BTreeSet<&str> = self.read(|db| {
            let mut query = db.prepare_cached("SELECT 1 FROM runs WHERE key = ?")?;
            let mut known = BTreeSet::new();
            for key in ids.iter().filter(|id| is_rerun(id)).map(|id| key_of(id)) {
                known.extend(query.exists([key])?.then_some(key));
            }
            Ok(known)
        })?;
        for batch in ids.chunks(BATCH) {
            // Held until the commit, so that no worker begins on a copy that is being replaced.
            let mut claims = Vec::new();
            self.write(|db| {
                for id in batch {
                    match self.locks.claim(key_of(id))? {
                        Some(claim) => claims.push(claim),
                        None => {
                            merged.busy += 1;
                            continue;
                        }
                    }
                    copy_run(db, other, id, known.contains(key_of(id)), merged)?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}

/// `is_known` tells that `db` had some generation of the run before the merge.
fn copy_run(
    db: &Connection,
    other: &Store,
    id: &str,
    is_known: bool,
    merged: &mut Merged,
) -> Result<(), Fault> {
    let ours = reach(db, id)?;
    let would_hide = is_known && is_rerun(id) && shows_a_finished_result(db, key_of(id))?;
    let copied = other.read(|theirs| {
        let transfer = Transfer::read(theirs, db, id, ours.as_ref())?;
        Ok((transfer.write(db, theirs), transfer))
    });
    let transfer = match copied {
        Ok((written, transfer)) => written.map(|()| transfer)?,
        Err(error) => {
            merged.note(&format!("run {id}"), &error);
            return Ok(());
        }
    };
    let Some(theirs) = &transfer.further else {
        merged.unchanged += 1;
        return Ok(());
    };
    if is_rerun(id) {
        let aside =
            !theirs.finished && ours.as_ref().map_or(would_hide || theirs.set_aside, |ours| ours.set_aside);
        set_aside(db, id, aside)?;
        merged.set_aside += usize::from(aside && ours.is_none());
    }
    *if ours.is_some() { &mut merged.advanced } else { &mut merged.added } += 1;
    if let Some(fault) = transfer.lost_checkpoint {
        merged.note(
            &format!("the checkpoint of run {id}, which keeps its bounds and its solution"),
            &fault.at(other.path()),
        );
    }
    Ok(())
}

fn shows_a_finished_result(db: &Connection, key: &str) -> rusqlite::Result<bool> {
    db.prepare_cached("SELECT status FROM runs WHERE key = ? ORDER BY generation DESC")?
        .query_row([key], |row| row.get(0).map(State::is_finished))
}

fn set_aside(db: &Connection, id: &str, aside: bool) -> rusqlite::Result<()> {
    db.prepare_cached("UPDATE runs SET generation = iif(?, -1, 1) * abs(generation) WHERE id = ?")?
        .execute(params![aside, id])
        .map(drop)
}

/// The generations of the run `key` that a merge would take from `theirs`.
pub(super) fn further_runs(theirs: &Connection, ours: &Connection, key: &str) -> Result<Vec<Record>, Fault> {
    let mut further = Vec::new();
    for id in theirs.prepare("SELECT id FROM runs WHERE key = ?")?.query_map([key], |row| row.get(0))? {
        let id: String = id?;
        let own = reach(ours, &id)?;
        if reach(theirs, &id)?.is_some_and(|reach| reach.replaces(own.as_ref())) {
            further.push(Record::read(theirs, &id)?);
        }
    }
    Ok(further)
}

pub(super) fn key_of(id: &str) -> &str {
    id.split('.').next().unwrap_or_default()
}

fn is_rerun(id: &str) -> bool {
    key_of(id) != id
}
