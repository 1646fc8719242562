//! The large parts of a snapshot: what resumes a run, what warms others, and what proves its bound.
//!
//! SQLite does not notice a changed byte inside a value, and a changed cut or node could end in a
//! wrong "optimal". So what the solver will trust carries a digest. A certificate needs none: it is
//! only ever proved again.

use rusqlite::{Connection, OptionalExtension, params};

use super::search::{self, Outline};
use crate::model::Instance;
use crate::solver::{Certificate, Knowledge, Pieces, Proof, Settings, Snapshot};
use crate::store::{Fault, Record, Store, StoreError, digest, from_json, to_json};

/// A snapshot's large parts, encoded before the write lock is taken.
pub(in crate::store) struct Encoded<'a> {
    certificate: Option<String>,
    knowledge: String,
    knowledge_digest: String,
    search: &'a Pieces,
    outline: Outline,
}

impl<'a> Encoded<'a> {
    pub fn new(snapshot: &'a Snapshot) -> Self {
        let knowledge = to_json(&snapshot.knowledge);
        Self {
            certificate: snapshot.certificate.as_ref().filter(|proof| proof.bound.is_finite()).map(to_json),
            knowledge_digest: digest(knowledge.as_bytes()),
            knowledge,
            search: &snapshot.search,
            outline: Outline::of(&snapshot.search),
        }
    }

    pub fn write(&self, db: &Connection, run: &str) -> Result<(), Fault> {
        self.outline.write(db, run, self.search)?;
        let outline = self.outline.column();
        // Unlike a replacement, an update that keeps the row's size writes only the pages that differ.
        db.execute(
            "INSERT INTO checkpoints VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT (run) DO UPDATE
             SET (knowledge_digest, search_digest, certificate, knowledge, search) = (?2, ?3, ?4, ?5, ?6)",
            params![run, self.knowledge_digest, digest(&outline), self.certificate, self.knowledge, outline],
        )?;
        Ok(())
    }
}

impl Store {
    /// The last checkpoint of a run, if it has one.
    pub fn snapshot(&self, record: &Record) -> Result<Option<Snapshot>, StoreError> {
        self.read(|db| read(db, record))
    }

    /// The proof in the furthest saved search of a run. A run that is in parts has none.
    pub fn proof<'a>(
        &self,
        id: &str,
        instance: &'a Instance,
        settings: &Settings,
    ) -> Result<Option<Proof<'a>>, StoreError> {
        if self.shown_first_part(id).is_some() {
            return Ok(None);
        }
        // One transaction, so that the search and its figures are of one moment.
        let snapshot = self.read_run(id, |db| {
            let (summary, search) = (Record::read(db, id)?.summary, search::read(db, id)?);
            Ok(summary.map(|summary| Snapshot { summary, search, ..Snapshot::default() }))
        })?;
        Ok(snapshot.and_then(|snapshot| Proof::of(instance, settings, &snapshot)))
    }

    pub fn certificate(&self, id: &str) -> Result<Option<Certificate>, StoreError> {
        let Some(file) = self.shown_first_part(id) else {
            return self.read_run(id, |db| certificate(db, id));
        };
        let first = Store::open_part(&file)?;
        first.certificate(&first.part()?.record.id)
    }

    /// The routes, cuts and duals of a run's root; none once they are pruned.
    pub fn knowledge(&self, id: &str) -> Result<Knowledge, StoreError> {
        self.read_run(id, |db| Ok(knowledge(db, id)?.unwrap_or_default()))
    }
}

pub(in crate::store) fn read(db: &Connection, record: &Record) -> Result<Option<Snapshot>, Fault> {
    let Some(summary) = record.summary.clone() else { return Ok(None) };
    Ok(Some(Snapshot {
        summary,
        knowledge: knowledge(db, &record.id)?.unwrap_or_default(),
        certificate: certificate(db, &record.id)?,
        search: search::read(db, &record.id)?,
        run: record.key.clone(),
    }))
}

/// Fails where `read` would, but does not hold the open nodes in memory.
pub(in crate::store) fn check(db: &Connection, id: &str) -> Result<(), Fault> {
    knowledge(db, id)?;
    certificate(db, id)?;
    search::check(db, id)
}

fn certificate(db: &Connection, id: &str) -> Result<Option<Certificate>, Fault> {
    let text: Option<Option<String>> = db
        .query_row("SELECT certificate FROM checkpoints WHERE run = ?", [id], |row| row.get(0))
        .optional()?;
    text.flatten().map(|text| from_json(&text, "certificate", id)).transpose()
}

pub(in crate::store) fn knowledge(db: &Connection, id: &str) -> Result<Option<Knowledge>, Fault> {
    let bytes = checked(db, id, "knowledge")?;
    bytes.map(|bytes| from_json(&String::from_utf8_lossy(&bytes), "knowledge", id)).transpose()
}

/// A column that has a digest beside it.
pub(in crate::store) fn checked(
    db: &Connection,
    id: &str,
    column: &'static str,
) -> Result<Option<Vec<u8>>, Fault> {
    let sql = format!(
        "SELECT CAST({column} AS BLOB), {column}_digest FROM checkpoints WHERE run = ? AND {column} IS NOT NULL"
    );
    match db.query_row(&sql, [id], |row| <(Vec<u8>, String)>::try_from(row)).optional()? {
        Some((bytes, expected)) if digest(&bytes) != expected => {
            Err(Fault::Damaged(format!("the {column} of run {id} does not match its digest")))
        }
        found => Ok(found.map(|(bytes, _)| bytes)),
    }
}
