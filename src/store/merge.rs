//! Copying runs from one store into another.
//!
//! Of two copies of a run the further one stands, and a finished one is never replaced. The attempts
//! of the other stay, each with its bounds and its solution, but are set aside. A second merge of the
//! same store finds nothing further, and so changes nothing.

use rusqlite::types::Value;
use rusqlite::{Connection, OptionalExtension, params_from_iter};
use serde::Serialize;

use super::checkpoint::{checked, donors};
use super::search::{Change, Outline};
use super::{Fault, State, Store, StoreError};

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
}

/// How far a run has come; the greater is the further.
#[derive(PartialEq, PartialOrd)]
struct Reach {
    finished: bool,
    lower_bound: Option<f64>,
    seconds: Option<f64>,
    updated_at: Option<String>,
}

type Rows = Vec<Vec<Value>>;

/// What the other store has of a run, read before anything is written.
struct Parcel {
    instance: Rows,
    /// With its checkpoint; empty unless it is further than ours.
    run: Rows,
    checkpoint: Rows,
    /// The pieces of the search are only checked, as they may not fit in memory.
    search: Option<Change>,
    attempts: Rows,
    bounds: Rows,
}

impl Store {
    /// Copies all the runs of `other` that can be read, and counts them in `merged`.
    pub fn merge(&self, other: &Store, merged: &mut Merged) -> Result<(), StoreError> {
        let mut runs = Vec::new();
        let listed = other.read(|db| {
            let mut query = db.prepare("SELECT id, key FROM runs ORDER BY rowid")?;
            for run in query.query_map([], |row| row.try_into())? {
                runs.push(run?);
            }
            Ok(())
        });
        merged.faults.extend(listed.err().map(|error| error.to_string()));
        self.copy_runs(other, &runs, merged)
    }

    /// Copies one run of `other`; with `warm`, also those that a warm start would draw on.
    pub(super) fn fetch(&self, other: &Store, key: &str, warm: bool) -> Result<Merged, StoreError> {
        let record = other.record(key)?;
        let mut ids = if warm { other.read(|db| Ok(donors(db, &record)?))? } else { Vec::new() };
        ids.push(record.id);
        let with_key = |id: String| (id.clone(), id.split('.').next().unwrap_or_default().to_owned());
        let mut merged = Merged::default();
        self.copy_runs(other, &ids.into_iter().map(with_key).collect::<Vec<_>>(), &mut merged)?;
        Ok(merged)
    }

    /// `runs` holds ids with their keys.
    fn copy_runs(
        &self,
        other: &Store,
        runs: &[(String, String)],
        merged: &mut Merged,
    ) -> Result<(), StoreError> {
        for batch in runs.chunks(BATCH) {
            // Held until the commit, so that no worker begins on a copy that is being replaced.
            let mut claims = Vec::new();
            self.write(|db| {
                for (id, key) in batch {
                    let Some(claim) = self.locks.claim(key)? else {
                        merged.busy += 1;
                        continue;
                    };
                    claims.push(claim);
                    let ours = reach(db, id)?;
                    let copied = other.read(|theirs| {
                        let parcel = Parcel::read(theirs, id, ours.as_ref(), db)?;
                        Ok((parcel.write(db, theirs, id), parcel))
                    });
                    match copied {
                        Ok((written, parcel)) => {
                            written?;
                            *match ours {
                                None => &mut merged.added,
                                Some(_) if parcel.run.is_empty() => &mut merged.unchanged,
                                Some(_) => &mut merged.advanced,
                            } += 1;
                        }
                        Err(error) => merged.faults.push(format!("run {id}: {error}")),
                    }
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}

fn reach(db: &Connection, id: &str) -> rusqlite::Result<Option<Reach>> {
    let mut query =
        db.prepare_cached("SELECT status, lower_bound, seconds, updated_at FROM runs WHERE id = ?")?;
    let reach = query.query_row([id], |row| {
        let (state, lower_bound, seconds, updated_at): (State, _, _, _) = row.try_into()?;
        Ok(Reach { finished: state.is_finished(), lower_bound, seconds, updated_at })
    });
    reach.optional()
}

impl Parcel {
    fn read(theirs: &Connection, id: &str, ours: Option<&Reach>, target: &Connection) -> Result<Self, Fault> {
        let their_reach = reach(theirs, id)?;
        let further = ours.is_none_or(|ours| !ours.finished && their_reach.as_ref() > Some(ours));
        let hash: String = theirs
            .prepare_cached("SELECT instance FROM runs WHERE id = ?")?
            .query_row([id], |row| row.get(0))?;
        let lacking = !target.prepare_cached("SELECT 1 FROM instances WHERE hash = ?")?.exists([&hash])?;
        let rows = |wanted: bool, sql: &str, name: &str| -> rusqlite::Result<Rows> {
            if !wanted {
                return Ok(Vec::new());
            }
            let mut query = theirs.prepare_cached(sql)?;
            let columns = query.column_count();
            query.query_map([name], |row| (0..columns).map(|column| row.get(column)).collect())?.collect()
        };
        let search = || {
            let column = checked(theirs, id, "search")?.unwrap_or_default();
            let change = Outline::read(theirs, id, &column)?.change(target, id)?;
            change.check(theirs, id).map(|()| change)
        };
        Ok(Self {
            search: further.then(search).transpose()?,
            instance: rows(lacking, "SELECT * FROM instances WHERE hash = ?", &hash)?,
            run: rows(further, "SELECT * FROM runs WHERE id = ?", id)?,
            checkpoint: rows(further, "SELECT * FROM checkpoints WHERE run = ?", id)?,
            attempts: rows(true, "SELECT * FROM attempts WHERE run = ?", id)?,
            bounds: rows(
                true,
                "SELECT bounds.* FROM attempts JOIN bounds ON attempt = id WHERE run = ?",
                id,
            )?,
        })
    }

    fn write(&self, db: &Connection, theirs: &Connection, id: &str) -> Result<(), Fault> {
        let insert = |verb: &str, rows: &Rows, on_conflict: &str| {
            rows.iter().try_for_each(|row| {
                let sql = format!("{verb} VALUES ({}) {on_conflict}", vec!["?"; row.len()].join(", "));
                db.prepare_cached(&sql)?.execute(params_from_iter(row)).map(drop)
            })
        };
        insert("INSERT INTO instances", &self.instance, "")?;
        insert("REPLACE INTO runs", &self.run, "")?;
        let mut counted = db.prepare_cached("SELECT id FROM attempts WHERE run = ? AND NOT set_aside")?;
        let mut standing: Vec<Value> =
            counted.query_map([id], |row| row.get(0))?.collect::<Result<_, _>>()?;
        if let Some(search) = &self.search {
            search.copy(db, theirs, id)?;
            db.prepare_cached("DELETE FROM checkpoints WHERE run = ?")?.execute([id])?;
            insert("INSERT INTO checkpoints", &self.checkpoint, "")?;
            // An attempt's row starts with its id, its run, and whether it is set aside.
            let counts = |row: &&Vec<Value>| row[2] == Value::Integer(0);
            standing = self.attempts.iter().filter(counts).map(|row| row[0].clone()).collect();
        }
        insert(
            "INSERT INTO attempts",
            &self.attempts,
            "ON CONFLICT (id) DO UPDATE
             SET (ended_at, status, error, wall_seconds, cpu_seconds, peak_memory, summary) =
                 (excluded.ended_at, excluded.status, excluded.error, excluded.wall_seconds,
                  excluded.cpu_seconds, excluded.peak_memory, excluded.summary)
             WHERE ended_at IS NULL AND excluded.wall_seconds >= wall_seconds",
        )?;
        insert("INSERT OR IGNORE INTO bounds", &self.bounds, "")?;
        db.prepare_cached("UPDATE attempts SET set_aside = 1 WHERE run = ?")?.execute([id])?;
        let mut restore = db.prepare_cached("UPDATE attempts SET set_aside = 0 WHERE id = ?")?;
        Ok(standing.iter().try_for_each(|attempt| restore.execute([attempt]).map(drop))?)
    }
}
