//! What a store holds, and making it smaller. No result, attempt or certificate is ever removed.

use std::collections::BTreeMap;
use std::fs;

use serde::Serialize;

use super::checkpoint::RECENT_DONORS;
use super::filesystem::beside;
use super::{Fault, State, Store, StoreError, task_file};

/// Whether the row of `runs` at hand has been replaced by a rerun, or is a rerun that a merge set aside.
pub(super) const SUPERSEDED: &str =
    "EXISTS (SELECT 1 FROM runs AS newer WHERE newer.key = runs.key AND newer.generation > runs.generation)";
const FINISHED: &str = "status IN ('optimal', 'infeasible', 'cutoff', 'root-only')";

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
    pub task_stores: usize,
    pub builds: Vec<String>,
    pub search_bytes: i64,
    pub knowledge_bytes: i64,
    pub certificate_bytes: i64,
}

/// What `prune` gives up besides what nothing can use.
#[derive(Clone, Copy)]
pub(crate) struct Pruning {
    /// All the warm-start material of finished runs.
    pub knowledge: bool,
    /// The open nodes of unfinished runs, which then resume from their root.
    pub searches: bool,
    /// Only count.
    pub dry_run: bool,
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct Pruned {
    /// The runs that lost their routes, duals and cuts.
    pub knowledge: i64,
    /// The runs that lost their open nodes.
    pub searches: i64,
    pub task_stores: usize,
    pub bytes_before: u64,
    pub bytes_after: u64,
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
                task_stores: self.task_keys().len(),
                builds: builds.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?,
                search_bytes: bytes_of("search")?
                    + number("SELECT coalesce(sum(octet_length(bytes)), 0) FROM search_pieces")?,
                knowledge_bytes: bytes_of("knowledge")?,
                certificate_bytes: bytes_of("certificate")?,
            })
        })
    }

    pub fn prune(&self, pruning: Pruning) -> Result<Pruned, StoreError> {
        let mut pruned = Pruned { bytes_before: self.bytes(), ..Pruned::default() };
        let kept = if pruning.knowledge { 0 } else { RECENT_DONORS };
        let drawn_on = format!(
            "SELECT id FROM (SELECT id, row_number() OVER (PARTITION BY instance ORDER BY updated_at DESC) AS recency
                             FROM runs) WHERE recency <= {kept}
             UNION SELECT id FROM (SELECT id, min(objective) FROM runs WHERE {kept} > 0 GROUP BY instance)"
        );
        let spare_knowledge = format!("({FINISHED} OR {SUPERSEDED}) AND id NOT IN ({drawn_on})");
        let spare_search = format!("{SUPERSEDED} OR {}", pruning.searches);
        (pruned.knowledge, pruned.searches) = self.write(|db| {
            let clear = |column: &str, spare: &str| {
                let rows =
                    format!("octet_length({column}) > 0 AND run IN (SELECT id FROM runs WHERE {spare})");
                if pruning.dry_run {
                    return db.query_row(
                        &format!("SELECT count(*) FROM checkpoints WHERE {rows}"),
                        [],
                        |row| row.get(0),
                    );
                }
                let sql =
                    format!("UPDATE checkpoints SET {column} = NULL, {column}_digest = NULL WHERE {rows}");
                db.execute(&sql, []).map(|count| count as i64)
            };
            let counts = (clear("knowledge", &spare_knowledge)?, clear("search", &spare_search)?);
            if !pruning.dry_run {
                db.execute(
                    &format!(
                        "DELETE FROM search_pieces WHERE run IN (SELECT id FROM runs WHERE {spare_search})"
                    ),
                    [],
                )?;
            }
            Ok(counts)
        })?;
        for key in self.task_keys() {
            if !self.is_running(&key) && self.collect_task(&key)? && self.record(&key)?.state.is_finished() {
                pruned.task_stores += 1;
                if !pruning.dry_run {
                    self.remove_task_store(&key).map_err(|cause| Fault::from(cause).at(&self.path))?;
                }
            }
        }
        if !pruning.dry_run {
            let compact = self.connection.execute_batch("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)");
            compact.map_err(|cause| Fault::from(cause).at(&self.path))?;
        }
        Ok(Pruned { bytes_after: self.bytes(), ..pruned })
    }

    fn remove_task_store(&self, key: &str) -> std::io::Result<()> {
        let file = task_file(&self.task_folder, key);
        // There is no lock file if the task never started.
        let _ = fs::remove_file(beside(&file, "-locks"));
        fs::remove_file(file)
    }

    fn bytes(&self) -> u64 {
        ["", "-wal"]
            .iter()
            .filter_map(|suffix| fs::metadata(beside(&self.path, suffix)).ok())
            .map(|file| file.len())
            .sum()
    }
}
