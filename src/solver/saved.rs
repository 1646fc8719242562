//! A search as a snapshot holds it.

use super::pieces::{Pieces, Reader};
use super::state::SearchMemory;
use super::tree::{Heading, Node, OpenNode, Tree};

/// The first bytes of an encoded search. Change them with any type that the encoding holds.
pub(super) const ENCODING: &[u8] = b"vrplab search 3\n";
/// These have one node in work. In the first, the waiting nodes do not know their parents' numbers.
const FIRST_ENCODING: &[u8] = b"vrplab search 1\n";
const SECOND_ENCODING: &[u8] = b"vrplab search 2\n";

pub(super) struct SavedSearch {
    pub tree: Tree,
    /// The nodes in work, in the order of their dealing.
    pub in_work: Vec<OpenNode>,
    pub memory: SearchMemory,
}

impl SavedSearch {
    /// The least bound of an open node; infinite if there is none.
    pub fn bound(&self) -> f64 {
        self.in_work.iter().map(OpenNode::bound).fold(self.tree.bound(), f64::min)
    }

    /// Adds a node, to the tree if nothing has been done with it.
    pub fn add(&mut self, node: OpenNode) {
        self.in_work.extend(self.tree.take_back(node));
    }

    pub fn encode(&self) -> Pieces {
        let mut encoded = Pieces::from(ENCODING.to_vec());
        self.tree.encode_into(&mut encoded);
        let outline: Vec<_> = self.in_work.iter().map(|node| (&node.heading, node.state.len())).collect();
        encoded.append(&Pieces::encode(&outline));
        self.in_work.iter().for_each(|node| encoded.append(&node.state));
        encoded.append(&Pieces::encode(&self.memory));
        encoded
    }

    /// `None` if an unknown encoding wrote it. `nodes` is the count in the snapshot's summary.
    pub fn decode(encoded: Pieces, nodes: u64) -> Option<Self> {
        let mut reader = Reader::new(encoded);
        let mark: Vec<u8> = reader.pieces(ENCODING.len())?.bytes().copied().collect();
        if ![ENCODING, FIRST_ENCODING, SECOND_ENCODING].contains(&&*mark) {
            return None;
        }
        let tree = Tree::decode(&mut reader, mark != FIRST_ENCODING)?;
        if mark != ENCODING {
            let (position, pseudo_costs, improver, cut_pool, work, node) = reader.rest()?.decode()?;
            let may_hand_over = matches!(node, Node::Flow(_));
            let memory =
                SearchMemory { pseudo_costs, improver, cut_pool, work, last_number: nodes, may_hand_over };
            let node = OpenNode { heading: Heading::begun(position, nodes), state: Pieces::encode(&node) };
            return Some(Self { tree, in_work: vec![node], memory });
        }
        let outline: Vec<_> = reader.value()?;
        let with_state = |(heading, length)| Some(OpenNode { heading, state: reader.pieces(length)? });
        let in_work = outline.into_iter().map(with_state).collect::<Option<_>>()?;
        Some(Self { tree, in_work, memory: reader.rest()?.decode()? })
    }
}
