//! The *working state* of a node or a search: what is saved beside its frozen part, in the solver's own types.
//!
//! With it, a search goes on exactly as if it had not been saved. Without it, as in a later build, the search goes on
//! from the frozen part alone, and works the rest out again.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::frozen::{self, Pieces};

/// Raise it with any change to a type that a working state holds. Then no build reads another's as its own.
pub(crate) const WORKING_STATE_VERSION: u32 = 5;

/// A node as the search holds it.
#[derive(Clone, Default)]
pub(crate) struct SavedNode {
    pub state: Pieces,
    /// Whether it is so large that its subtree should be finished before any other is begun.
    pub is_bulky: bool,
}

impl SavedNode {
    pub fn new(lasting: &frozen::Node, working_state: &impl Serialize, is_bulky: bool) -> Self {
        Self { state: Pieces::encode(&(lasting, WORKING_STATE_VERSION, working_state)), is_bulky }
    }
}

/// An encoded working state, which may be empty or of another version.
#[derive(Clone, Copy)]
pub(crate) struct WorkingState<'a>(pub &'a [u8]);

impl<'a> WorkingState<'a> {
    pub fn encode(value: &impl Serialize) -> Pieces {
        Pieces::encode(&(WORKING_STATE_VERSION, value))
    }

    /// Takes the state of a [`SavedNode`] apart; `None` if it is damaged.
    pub fn split(node: &'a [u8]) -> Option<(frozen::Node, Self)> {
        postcard::take_from_bytes(node).ok().map(|(lasting, rest)| (lasting, Self(rest)))
    }

    /// `None` unless it is of this build's version.
    pub fn decode<T: DeserializeOwned>(self) -> Option<T> {
        let (version, rest) = postcard::take_from_bytes::<u32>(self.0).ok()?;
        (version == WORKING_STATE_VERSION).then(|| postcard::from_bytes(rest).ok())?
    }
}
