//! The steps of all the nodes of a search, in the order in which they came.
//!
//! A log only grows, so a store writes each entry once. The logs of a run's parts, one after another, are the run's.
//! In a snapshot it stands before the open nodes, and it stays when the search has ended.

use serde::{Deserialize, Serialize};

use super::steps::{NodeSteps, Step};
use crate::cuts::EdgeCut;
use crate::model::Cost;
use crate::solver::logbook::Origin;
use crate::solver::pieces::{Pieces, Reader};

/// The first bytes of a search that has a log. Finished runs keep theirs, so every later build has to read it.
const MARK: &[u8] = b"vrplab proof log 1\n";

#[derive(Clone, Default)]
pub(in crate::solver) struct Log(Pieces);

#[derive(Serialize, Deserialize)]
pub(super) enum Entry {
    /// That of each view's resource.
    Horizons(Vec<i64>),
    /// Some steps of a node follow, in so many bytes. An origin of `None` is the root's.
    Steps {
        origin: Option<Origin>,
        closes: Cost,
        bytes: usize,
    },
    Branch {
        origin: Option<Origin>,
        number: Option<u64>,
        children: Vec<EdgeCut>,
    },
}

impl Log {
    pub fn new(horizons: Vec<i64>) -> Self {
        Self(Pieces::encode(&Entry::Horizons(horizons)))
    }

    /// Takes a snapshot's search apart into its log, which may be empty, and its open nodes.
    pub fn split(search: Pieces) -> (Self, Pieces) {
        if !search.bytes().take(MARK.len()).eq(MARK) {
            return (Self::default(), search);
        }
        let mut reader = Reader::new(search.clone());
        let log =
            reader.pieces(MARK.len()).and_then(|_| reader.value()).and_then(|bytes| reader.pieces(bytes));
        log.map(Self).zip(reader.rest()).unwrap_or((Self::default(), search))
    }

    /// The reverse of [`Self::split`].
    pub fn join(&self, open_nodes: Pieces) -> Pieces {
        if self.is_empty() {
            return open_nodes;
        }
        let mut search = Pieces::from(MARK.to_vec());
        [&Pieces::encode(&self.0.len()), &self.0, &open_nodes]
            .into_iter()
            .for_each(|part| search.append(part));
        search
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn append(&mut self, other: &Self) {
        self.0.append(&other.0);
    }

    pub fn add_steps(&mut self, origin: &Option<Origin>, steps: &NodeSteps) {
        let Some(closes) = steps.steps.iter().map(Step::closes).max() else { return };
        let body = Pieces::encode(&steps.compacted());
        let head = Pieces::encode(&Entry::Steps { origin: origin.clone(), closes, bytes: body.len() });
        self.0.append(&head.bytes().chain(body.bytes()).copied().collect::<Vec<_>>().into());
    }

    pub fn add_branch(&mut self, origin: &Option<Origin>, number: Option<u64>, children: &[EdgeCut]) {
        self.0.append(&Pieces::encode(&Entry::Branch {
            origin: origin.clone(),
            number,
            children: children.to_vec(),
        }));
    }

    /// Each entry with the bytes that follow it, up to any that cannot be read.
    pub(super) fn entries(self) -> impl Iterator<Item = (Entry, Pieces)> {
        let mut reader = Reader::new(self.0);
        std::iter::from_fn(move || {
            let entry = reader.value()?;
            let body = reader.pieces(if let Entry::Steps { bytes, .. } = entry { bytes } else { 0 })?;
            Some((entry, body))
        })
    }
}
