//! A search as a snapshot holds it: the nodes that wait, the nodes in work, and a few counters.

use serde::{Deserialize, Serialize};

use super::pieces::Reader;
use super::{EdgeCut, Pieces, released};

/// The first bytes of an encoded search.
pub(crate) const ENCODING: &[u8] = b"vrplab search 4\n";

/// The state of each node is an encoded [`Node`](super::Node), followed by its working state if it has one.
pub(crate) struct Search {
    pub parents: Vec<Parent>,
    /// In the order of their dealing. A closed one has no state.
    pub in_work: Vec<(Heading, Pieces)>,
    pub counters: Counters,
    /// That of the search itself, such as its pseudo-costs; see [`node`](super::node).
    pub working_state: Pieces,
}

/// A node that has been branched on. Each child that waits is this state with one more decision.
pub(crate) struct Parent {
    pub state: Pieces,
    pub fork: Fork,
    /// `None` if the first encoding saved it, which had no numbers.
    pub number: Option<u64>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Fork {
    /// In cost units, and never above the exact bound.
    pub bound: f64,
    pub depth: usize,
    pub is_bulky: bool,
    /// The next child is last.
    pub children: Vec<EdgeCut>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Heading {
    pub bound: f64,
    pub depth: usize,
    /// `None` for a root.
    pub origin: Option<Origin>,
    pub number: Option<u64>,
    pub is_bulky: bool,
    pub standing: Standing,
}

/// The number of the node that was branched on, and what its child adds to it.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Origin {
    pub parent: Option<u64>,
    pub decision: EdgeCut,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Standing {
    /// Its state is still its parent's.
    Waiting,
    Begun,
    Closed,
    Branched(Vec<EdgeCut>),
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Counters {
    pub work: u64,
    /// The greatest number of a node.
    pub last_number: u64,
    /// Whether the tree may yet be given up for a root of another formulation.
    pub may_hand_over: bool,
}

impl Parent {
    /// It holds the very pieces of the state.
    pub fn encode(&self) -> Pieces {
        let mut encoded = Pieces::encode(&self.state.len());
        encoded.append(&self.state);
        encoded.append(&Pieces::encode(&(&self.fork, self.number)));
        encoded
    }

    pub(super) fn read_all(reader: &mut Reader, has_numbers: bool) -> Option<Vec<Self>> {
        let count: usize = reader.value()?;
        let read = |_| {
            let length = reader.value()?;
            let (state, fork) = (reader.pieces(length)?, reader.value()?);
            Some(Self { state, fork, number: if has_numbers { reader.value()? } else { None } })
        };
        (0..count).map(read).collect()
    }
}

impl Search {
    /// The `parents` come encoded, so that a tree encodes each only once.
    pub fn encode<'a>(
        parents: impl ExactSizeIterator<Item = &'a Pieces>,
        in_work: &[(Heading, Pieces)],
        counters: &Counters,
        working_state: &Pieces,
    ) -> Pieces {
        let mut encoded = Pieces::from(ENCODING.to_vec());
        encoded.append(&Pieces::encode(&parents.len()));
        parents.for_each(|parent| encoded.append(parent));
        let outline: Vec<_> = in_work.iter().map(|(heading, state)| (heading, state.len())).collect();
        encoded.append(&Pieces::encode(&outline));
        in_work.iter().for_each(|(_, state)| encoded.append(state));
        encoded.append(&Pieces::encode(counters));
        encoded.append(working_state);
        encoded
    }

    /// `None` if it is damaged, or of a later build's encoding. `nodes` is the count in the snapshot's summary.
    pub fn decode(encoded: Pieces, nodes: u64) -> Option<Self> {
        let mut reader = Reader::new(encoded);
        let mark: Vec<u8> = reader.pieces(ENCODING.len())?.bytes().copied().collect();
        if mark != ENCODING {
            return released::read(&mark, reader, nodes);
        }
        Some(Self {
            parents: Parent::read_all(&mut reader, true)?,
            in_work: read_in_work(&mut reader)?,
            counters: reader.value()?,
            working_state: reader.rest()?,
        })
    }
}

pub(super) fn read_in_work(reader: &mut Reader) -> Option<Vec<(Heading, Pieces)>> {
    let outline: Vec<_> = reader.value()?;
    outline.into_iter().map(|(heading, length)| Some((heading, reader.pieces(length)?))).collect()
}
