//! Adding runs and looking them up.

use rusqlite::{Connection, params};

use super::{BoundPoint, Fault, Holders, Record, State, Store, StoreError};

/// Whether the row of `runs` at hand has been replaced by a rerun, or is a rerun that a merge set aside.
pub(super) const SUPERSEDED: &str =
    "EXISTS (SELECT 1 FROM runs AS newer WHERE newer.key = runs.key AND newer.generation > runs.generation)";

/// Whether the row at hand has the status of a search that has ended.
pub(super) const FINISHED: &str = "status IN ('optimal', 'infeasible', 'cutoff', 'root-only')";

/// A run that an experiment asks for. Its instance must be in the store.
pub(crate) struct NewRun<'a> {
    pub key: &'a str,
    pub instance_hash: &'a str,
    pub instance_name: &'a str,
    pub experiment: &'a str,
    /// JSON.
    pub config: String,
    /// JSON, if its file gave any.
    pub remarks: Option<String>,
    /// Whether it gets a new, empty generation if it has begun and is not being worked on. The old one stays.
    pub again: bool,
}

/// A run with what names it, for a reader that has no experiment file.
pub(crate) struct Listed {
    pub instance_name: String,
    pub customers: usize,
    pub experiment: String,
    /// JSON.
    pub config: String,
    /// JSON, from the first of its files that gave any.
    pub remarks: Option<String>,
    pub record: Record,
}

impl Store {
    /// Adds the runs that are new, and notes which experiment asked for each.
    pub fn register<'a>(&self, runs: impl Iterator<Item = NewRun<'a>>) -> Result<(), StoreError> {
        self.write(|db| {
            let mut newest = db.prepare(
                "SELECT coalesce(max(abs(generation)), 0),
                        (SELECT status FROM runs WHERE key = ?1 ORDER BY generation DESC)
                 FROM runs WHERE key = ?1",
            )?;
            let mut insert = db.prepare(
                "INSERT INTO runs (id, key, generation, instance, name, experiment, config)
                 VALUES (?, ?, ?, ?, ?, ?, ?)",
            )?;
            let mut remark = db.prepare("INSERT OR IGNORE INTO remarks VALUES (?, ?)")?;
            let mut ask = db.prepare("INSERT OR IGNORE INTO experiment_runs VALUES (?, ?)")?;
            for NewRun { key, instance_hash, instance_name, experiment, config, remarks, again } in runs {
                ask.execute([key, experiment])?;
                if let Some(remarks) = remarks {
                    remark.execute([key, &remarks])?;
                }
                let (generation, state): (i64, Option<State>) =
                    newest.query_row([key], |row| row.try_into())?;
                let id = match state {
                    None => key.to_owned(),
                    Some(state) if again && state != State::Pending && !self.is_running(key) => {
                        format!("{key}.{}", generation + 1)
                    }
                    Some(_) => continue,
                };
                insert.execute(params![
                    id,
                    key,
                    generation + 1,
                    instance_hash,
                    instance_name,
                    experiment,
                    config
                ])?;
            }
            Ok(())
        })
    }

    /// Whether another process is working on the run, in this store or as a cluster task.
    pub fn is_running(&self, key: &str) -> bool {
        self.is_running_here(key) || self.task_is_running(key) || self.parts_folder(key).has_tasks()
    }

    /// Who that is, in words for the user.
    pub fn worker_on(&self, key: &str) -> String {
        if self.is_running_here(key) {
            Holders::of_store(&self.path).name(Some(key)).unwrap_or_else(|| self.locks.holder(key))
        } else if self.task_is_running(key) {
            self.task_holder(key)
        } else {
            self.parts_folder(key).some_task()
        }
    }

    pub fn is_running_here(&self, key: &str) -> bool {
        self.locks.is_taken(key)
    }

    /// The newest generation of a run.
    pub fn record(&self, key: &str) -> Result<Record, StoreError> {
        self.read(|db| self.newest(db, key))
    }

    /// The newest generation of each of these runs.
    pub fn records<'a>(&self, keys: impl Iterator<Item = &'a str>) -> Result<Vec<Record>, StoreError> {
        self.read(|db| keys.map(|key| self.newest(db, key)).collect())
    }

    /// Every generation of each of these runs, the newest first.
    pub fn generations<'a>(
        &self,
        keys: impl Iterator<Item = &'a str>,
    ) -> Result<Vec<Vec<Record>>, StoreError> {
        self.read(|db| {
            let mut query = db.prepare(&format!(
                "SELECT {} FROM runs WHERE key = ? ORDER BY generation DESC",
                Record::COLUMNS
            ))?;
            keys.map(|key| {
                query.query_and_then([key], |row| Ok(self.up_to_date(Record::from_row(db, row)?)))?.collect()
            })
            .collect()
        })
    }

    pub(super) fn newest(&self, db: &Connection, key: &str) -> Result<Record, Fault> {
        let sql =
            format!("SELECT {} FROM runs WHERE key = ? ORDER BY generation DESC LIMIT 1", Record::COLUMNS);
        match db.prepare_cached(&sql)?.query([key])?.next()? {
            Some(row) => Ok(self.up_to_date(Record::from_row(db, row)?)),
            None => Ok(Record::pending(key)),
        }
    }

    /// The newest generation of every run, in the order in which they were added.
    pub fn list(&self) -> Result<Vec<Listed>, StoreError> {
        self.listed(&format!("NOT {SUPERSEDED}"), [])
    }

    /// The runs with the id `name`, and the newest ones whose id starts so or whose instance is called so.
    pub fn find(&self, name: &str) -> Result<Vec<Listed>, StoreError> {
        self.listed(&format!("id = ?1 OR (instr(id, ?1) = 1 OR name = ?1) AND NOT {SUPERSEDED}"), [name])
    }

    fn listed(&self, condition: &str, values: impl rusqlite::Params) -> Result<Vec<Listed>, StoreError> {
        let columns = Record::COLUMNS;
        let sql = format!(
            "SELECT {columns}, name, experiment, config,
                    (SELECT customers FROM instances WHERE hash = instance) AS customers,
                    (SELECT remarks FROM remarks WHERE remarks.key = runs.key) AS remarks
             FROM runs WHERE {condition} ORDER BY rowid"
        );
        self.read(|db| {
            let mut query = db.prepare(&sql)?;
            let listed = query.query_and_then(values, |row| {
                Ok(Listed {
                    instance_name: row.get("name")?,
                    customers: row.get::<_, u32>("customers")? as usize,
                    experiment: row.get("experiment")?,
                    config: row.get("config")?,
                    remarks: row.get("remarks")?,
                    record: self.up_to_date(Record::from_row(db, row)?),
                })
            })?;
            listed.collect()
        })
    }

    /// A run is stored as interrupted from the moment it begins, which is true if its process dies.
    fn up_to_date(&self, stored: Record) -> Record {
        let mut record = self.unmerged.borrow().get(&stored.id).map_or(stored, |own| own.record.clone());
        if record.state == State::Interrupted && self.is_running(&record.key) {
            record.state = State::Running;
        }
        record
    }

    /// The bounds of a run over time, through all its attempts.
    pub fn bounds_over_time(&self, id: &str) -> Result<Vec<BoundPoint>, StoreError> {
        self.read_run(id, |db| bounds_over_time(db, id))
    }
}

pub(super) fn bounds_over_time(db: &Connection, id: &str) -> Result<Vec<BoundPoint>, Fault> {
    let mut query = db.prepare_cached(
        "SELECT seconds, lower_bound, objective, nodes
         FROM attempts JOIN bounds ON attempt = id WHERE run = ? AND NOT set_aside ORDER BY seconds",
    )?;
    let points = query.query_map([id], |row| {
        let (seconds, lower_bound, objective, nodes): (_, _, _, i64) = row.try_into()?;
        Ok(BoundPoint { seconds, lower_bound, objective, nodes: nodes as u64 })
    })?;
    Ok(points.collect::<Result<_, _>>()?)
}
