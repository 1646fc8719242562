//! What a store holds.

use std::collections::BTreeMap;
use std::fs;

use serde::Serialize;

use super::file::filesystem::beside;
use super::runs::SUPERSEDED;
use super::{Fault, State, Store, StoreError};

#[derive(Debug, Serialize)]
pub(crate) struct Inventory {
    pub schema_version: i64,
    /// Of the file with its log.
    pub bytes: u64,
    pub instances: i64,
    /// The newest generations, by their stored state.
    pub runs: BTreeMap<State, i64>,
    pub superseded_runs: i64,
    pub attempts: i64,
    pub routes: i64,
    pub cuts: i64,
    pub nodes: i64,
    pub task_stores: usize,
    pub builds: Vec<String>,
    pub search_bytes: i64,
    pub knowledge_bytes: i64,
    pub certificate_bytes: i64,
}

impl Store {
    /// Reads the whole file, and so also finds damage.
    pub fn inventory(&self) -> Result<Inventory, StoreError> {
        self.read(|db| {
            let finding: String = db.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
            if finding != "ok" {
                return Err(Fault::Damaged(finding.replace('\n', " ")));
            }
            let number = |sql: &str| db.query_row(sql, [], |row| row.get(0));
            let bytes_of =
                |column| number(&format!("SELECT coalesce(sum(octet_length({column})), 0) FROM checkpoints"));
            let mut states = db.prepare("SELECT status, count(*) FROM results GROUP BY status")?;
            let mut builds =
                db.prepare("SELECT DISTINCT version || ' (' || git_commit || ')' FROM attempts ORDER BY 1")?;
            Ok(Inventory {
                schema_version: number("PRAGMA user_version")?,
                bytes: self.bytes(),
                instances: number("SELECT count(*) FROM instances")?,
                runs: states.query_map([], |row| row.try_into())?.collect::<Result<_, _>>()?,
                superseded_runs: number(&format!("SELECT count(*) FROM runs WHERE {SUPERSEDED}"))?,
                attempts: number("SELECT count(*) FROM attempts")?,
                routes: number("SELECT count(*) FROM routes")?,
                cuts: number("SELECT count(*) FROM cuts")?,
                nodes: number("SELECT count(*) FROM nodes")?,
                task_stores: self.task_keys().len() + self.keys_in_parts().len(),
                builds: builds.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?,
                search_bytes: bytes_of("search")?
                    + number("SELECT coalesce(sum(octet_length(bytes)), 0) FROM search_pieces")?,
                knowledge_bytes: bytes_of("knowledge")?,
                certificate_bytes: bytes_of("certificate")?,
            })
        })
    }

    pub(super) fn bytes(&self) -> u64 {
        ["", "-wal"]
            .iter()
            .filter_map(|suffix| fs::metadata(beside(&self.path, suffix)).ok())
            .map(|file| file.len())
            .sum()
    }
}
