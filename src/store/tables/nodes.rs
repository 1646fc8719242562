//! The nodes that a run has begun, as rows. They only describe a search, which resumes from its checkpoint.

use rusqlite::{Connection, params};

use super::{Rows, insert, rows};
use crate::solver::{Logbook, NodeEnd, NodeOutcome, NodeStart};
use crate::store::{Store, StoreError, from_json, to_json, word};

/// What a drawing of the tree needs of a node.
pub(crate) struct TreeNode {
    pub node: i64,
    pub parent: Option<i64>,
    pub bound: Option<f64>,
    pub outcome: NodeOutcome,
}

pub(in crate::store) fn write(db: &Connection, run: &str, logbook: &Logbook) -> rusqlite::Result<()> {
    let mut insert = db.prepare_cached("REPLACE INTO nodes VALUES (?, ?, ?, ?, ?, 'open', ?, NULL)")?;
    for NodeStart { node, depth, origin, bound } in &logbook.begun {
        let parent = origin.as_ref().and_then(|origin| origin.parent).map(|parent| parent as i64);
        let decision = origin.as_ref().map(|origin| origin.decision.to_string());
        insert.execute(params![run, *node as i64, parent, *depth as i64, bound, decision])?;
    }
    let mut update = db.prepare_cached(
        "UPDATE nodes SET (outcome, bound, seconds) = (?, ?, ?) WHERE run = ? AND node = ?",
    )?;
    for NodeEnd { node, outcome, bound, seconds } in &logbook.ended {
        update.execute(params![word(outcome), bound, seconds, run, *node as i64])?;
    }
    Ok(())
}

/// The last node of a run, or zero.
pub(in crate::store) fn last(db: &Connection, run: &str) -> rusqlite::Result<i64> {
    db.prepare_cached("SELECT coalesce(max(node), 0) FROM nodes WHERE run = ?")?
        .query_row([run], |row| row.get(0))
}

/// The first node whose row may still change: the earliest that is open, or else the last.
pub(in crate::store) fn first_unsettled(db: &Connection, run: &str) -> rusqlite::Result<i64> {
    let mut query = db.prepare_cached("SELECT min(node) FROM nodes WHERE run = ? AND outcome = 'open'")?;
    query.query_row([run], |row| row.get::<_, Option<i64>>(0))?.map_or_else(|| last(db, run), Ok)
}

/// The rows of a run's nodes from the number `first` on.
pub(in crate::store) struct NodeRows {
    first: i64,
    rows: Rows,
}

impl NodeRows {
    pub fn read(db: &Connection, run: &str, first: i64) -> rusqlite::Result<Self> {
        Ok(Self {
            first,
            rows: rows(db, &format!("SELECT * FROM nodes WHERE run = ? AND node >= {first}"), run)?,
        })
    }

    pub fn write(&self, db: &Connection, run: &str) -> rusqlite::Result<()> {
        db.prepare_cached("DELETE FROM nodes WHERE run = ? AND node >= ?")?
            .execute(params![run, self.first])?;
        insert(db, "INSERT INTO nodes", &self.rows, "")
    }
}

impl Store {
    /// The first nodes of a run's latest tree, each after its parent.
    pub fn tree(&self, id: &str, most: usize) -> Result<Vec<TreeNode>, StoreError> {
        self.read_run(id, |db| {
            let mut query = db.prepare_cached(
                "SELECT node, parent, bound, outcome FROM nodes
                 WHERE run = ?1 AND node >= (SELECT coalesce(max(node), 0) FROM nodes WHERE run = ?1 AND depth = 0)
                 ORDER BY node LIMIT ?2",
            )?;
            let nodes = query.query_and_then(params![id, most as i64], |row| {
                let (node, parent, bound, outcome): (_, _, _, String) = row.try_into()?;
                Ok(TreeNode { node, parent, bound, outcome: from_json(&to_json(&outcome), "nodes", id)? })
            })?;
            nodes.collect()
        })
    }
}
