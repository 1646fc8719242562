//! A run's encoded search as rows of pieces, of which a checkpoint writes only the new.
//!
//! The column `checkpoints.search` holds an *outline*: the digests of *lists*, each of which holds the
//! digests of some consecutive pieces. A list ends where a digest happens to start low, so a piece that
//! comes or goes changes one list and leaves the others as they are. Each level vouches for the next.

use rusqlite::{Connection, OptionalExtension, params};
use rustc_hash::FxHashSet;

use super::checkpoint::checked;
use crate::solver::{Piece, PieceDigest, Pieces};
use crate::store::Fault;

/// Starts an outline. Anything else in its column is a whole search: an empty one, or one of schema 1.
const OUTLINE_MARK: &[u8] = b"vrplab outline 1\n";
/// A digest whose first byte is below this ends its list. Longer lists make the outline shorter, and a
/// change dearer.
const LIST_END: u8 = 2;
/// Bounds a list of pieces that are all alike.
const LONGEST_LIST: usize = 1024;

/// The lists that name the pieces of a search.
pub(in crate::store) struct Outline {
    lists: Vec<Piece>,
}

/// What turns the pieces that a store has of a run into those of an outline. The default drops them all.
#[derive(Default)]
pub(in crate::store) struct Change {
    added: FxHashSet<PieceDigest>,
    /// `None` if all must go, because the store has no outline that can be read.
    dropped: Option<FxHashSet<PieceDigest>>,
}

impl Outline {
    pub fn of(search: &Pieces) -> Self {
        let groups = search.as_slice().split_inclusive(|piece| piece.digest()[0] < LIST_END);
        let lists = groups.flat_map(|group| group.chunks(LONGEST_LIST));
        Self { lists: lists.map(|pieces| Piece::new(names_of(pieces))).collect() }
    }

    /// The outline in `column`; it has no lists if the column holds a whole search.
    pub fn read(db: &Connection, run: &str, column: &[u8]) -> Result<Self, Fault> {
        let names = digests_in(column.strip_prefix(OUTLINE_MARK).unwrap_or_default());
        Ok(Self { lists: names.iter().map(|name| piece(db, run, name)).collect::<Result<_, _>>()? })
    }

    /// The value of `checkpoints.search`.
    pub fn column(&self) -> Vec<u8> {
        if self.lists.is_empty() { Vec::new() } else { [OUTLINE_MARK, &names_of(&self.lists)].concat() }
    }

    /// Stores the pieces of `search`, whose outline this is. The caller then writes the column.
    pub fn write(&self, db: &Connection, run: &str, search: &Pieces) -> Result<(), Fault> {
        let mut change = self.change(db, run)?;
        change.drop_pieces(db, run)?;
        let pieces = self.lists.iter().chain(search.as_slice());
        pieces
            .filter(|piece| change.added.remove(piece.digest()))
            .try_for_each(|piece| insert(db, run, piece))
    }

    /// Compares with the run's stored outline, and reads only the lists that this one lacks.
    pub fn change(&self, db: &Connection, run: &str) -> Result<Change, Fault> {
        match self.change_from_stored(db, run) {
            Ok(Some(change)) => Ok(change),
            Ok(None) | Err(Fault::Damaged(_)) => {
                Ok(Change { added: self.lists.iter().flat_map(with_entries).collect(), dropped: None })
            }
            Err(fault) => Err(fault),
        }
    }

    fn change_from_stored(&self, db: &Connection, run: &str) -> Result<Option<Change>, Fault> {
        let column = checked(db, run, "search")?.unwrap_or_default();
        let Some(names) = column.strip_prefix(OUTLINE_MARK) else { return Ok(None) };
        let stored: FxHashSet<_> = digests_in(names).iter().collect();
        let wanted: FxHashSet<_> = self.lists.iter().map(Piece::digest).collect();
        let mut dropped = FxHashSet::default();
        for name in stored.difference(&wanted) {
            dropped.extend(with_entries(&piece(db, run, name)?));
        }
        let new_lists = self.lists.iter().filter(|list| !stored.contains(list.digest()));
        let added = new_lists.flat_map(with_entries).filter(|name| !dropped.contains(name)).collect();
        // Equal pieces share a row, so any list may still need one.
        for name in self.lists.iter().flat_map(with_entries) {
            dropped.remove(&name);
        }
        Ok(Some(Change { added, dropped: Some(dropped) }))
    }
}

impl Change {
    /// Finds any damage in the pieces that `copy` would take from `source`.
    pub fn check(&self, source: &Connection, run: &str) -> Result<(), Fault> {
        self.added.iter().try_for_each(|name| piece(source, run, name).map(drop))
    }

    /// Makes the change in `db`, one piece of `source` at a time.
    pub fn copy(&self, db: &Connection, source: &Connection, run: &str) -> Result<(), Fault> {
        self.drop_pieces(db, run)?;
        self.added.iter().try_for_each(|name| insert(db, run, &piece(source, run, name)?))
    }

    fn drop_pieces(&self, db: &Connection, run: &str) -> rusqlite::Result<()> {
        let Some(dropped) = &self.dropped else {
            return db.prepare_cached("DELETE FROM search_pieces WHERE run = ?")?.execute([run]).map(drop);
        };
        let mut delete = db.prepare_cached("DELETE FROM search_pieces WHERE run = ? AND digest = ?")?;
        dropped.iter().try_for_each(|name| delete.execute(params![run, name]).map(drop))
    }
}

/// The search of a run's last checkpoint; empty if it has none.
pub(in crate::store) fn read(db: &Connection, run: &str) -> Result<Pieces, Fault> {
    let column = checked(db, run, "search")?.unwrap_or_default();
    if !column.starts_with(OUTLINE_MARK) {
        return Ok(column.into());
    }
    let lists = Outline::read(db, run, &column)?.lists;
    lists.iter().flat_map(|list| digests_in(list.bytes())).map(|name| piece(db, run, name)).collect()
}

/// Finds any damage in the search of a run's last checkpoint, without holding it in memory.
pub(in crate::store) fn check(db: &Connection, run: &str) -> Result<(), Fault> {
    let lists = Outline::read(db, run, &checked(db, run, "search")?.unwrap_or_default())?.lists;
    lists.iter().flat_map(|list| digests_in(list.bytes())).try_for_each(|name| piece(db, run, name).map(drop))
}

fn piece(db: &Connection, run: &str, name: &PieceDigest) -> Result<Piece, Fault> {
    let mut query =
        db.prepare_cached("SELECT CAST(bytes AS BLOB) FROM search_pieces WHERE run = ? AND digest = ?")?;
    let bytes: Option<Vec<u8>> = query.query_row(params![run, name], |row| row.get(0)).optional()?;
    (bytes.map(Piece::new).filter(|piece| piece.digest() == name))
        .ok_or_else(|| Fault::Damaged(format!("the search of run {run} does not match its digest")))
}

fn insert(db: &Connection, run: &str, piece: &Piece) -> Result<(), Fault> {
    let mut insert = db.prepare_cached("INSERT OR IGNORE INTO search_pieces VALUES (?, ?, ?)")?;
    insert.execute(params![run, piece.digest(), piece.bytes()])?;
    Ok(())
}

fn names_of(pieces: &[Piece]) -> Vec<u8> {
    pieces.iter().map(|piece| *piece.digest()).collect::<Vec<_>>().into_flattened()
}

fn digests_in(names: &[u8]) -> &[PieceDigest] {
    names.as_chunks().0
}

/// The digest of a list, and those in it.
fn with_entries(list: &Piece) -> impl Iterator<Item = PieceDigest> {
    std::iter::once(list.digest()).chain(digests_in(list.bytes())).copied()
}
