//! A search that is set aside, and its way to and from the frozen form that a snapshot holds.

use super::tree::{Heading, OpenNode, Position, Standing, Tree};
use crate::frozen::{self, Pieces};
use crate::solver::node::{SearchMemory, WorkingState};
use crate::solver::results::Origin;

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
        let SearchMemory { pseudo_costs, improver, cut_pool, work, last_number, may_hand_over } =
            &self.memory;
        let in_work: Vec<_> =
            self.in_work.iter().map(|node| ((&node.heading).into(), node.state.clone())).collect();
        let counters =
            frozen::Counters { work: *work, last_number: *last_number, may_hand_over: *may_hand_over };
        let working_state = WorkingState::encode(&(pseudo_costs, improver, cut_pool));
        frozen::Search::encode(self.tree.encoded_parents(), &in_work, &counters, &working_state)
    }

    /// `None` if an unknown encoding wrote it. `nodes` is the count in the snapshot's summary.
    pub fn decode(encoded: Pieces, nodes: u64) -> Option<Self> {
        let frozen::Search { parents, in_work, counters, working_state } =
            frozen::Search::decode(encoded, nodes)?;
        let frozen::Counters { work, last_number, may_hand_over } = counters;
        let (pseudo_costs, improver, cut_pool) =
            WorkingState(&working_state.joined()).decode().unwrap_or_default();
        Some(Self {
            tree: Tree::of_frozen(parents),
            in_work: in_work
                .into_iter()
                .map(|(heading, state)| OpenNode { heading: heading.into(), state })
                .collect(),
            memory: SearchMemory { pseudo_costs, improver, cut_pool, work, last_number, may_hand_over },
        })
    }
}

impl From<&Heading> for frozen::Heading {
    fn from(heading: &Heading) -> Self {
        let Heading { position: Position { bound, depth }, number, is_bulky, .. } = *heading;
        let standing = match &heading.standing {
            Standing::Waiting => frozen::Standing::Waiting,
            Standing::Begun => frozen::Standing::Begun,
            Standing::Closed => frozen::Standing::Closed,
            Standing::Branched(children) => {
                frozen::Standing::Branched(children.iter().map(Into::into).collect())
            }
        };
        Self { bound, depth, origin: heading.frozen_origin(), number, is_bulky, standing }
    }
}

impl From<frozen::Heading> for Heading {
    fn from(frozen::Heading { bound, depth, origin, number, is_bulky, standing }: frozen::Heading) -> Self {
        let origin = origin.map(|own| Origin { parent: own.parent, decision: own.decision.into() });
        let standing = match standing {
            frozen::Standing::Waiting => Standing::Waiting,
            frozen::Standing::Begun => Standing::Begun,
            frozen::Standing::Closed => Standing::Closed,
            frozen::Standing::Branched(children) => {
                Standing::Branched(children.into_iter().map(Into::into).collect())
            }
        };
        Self { position: Position { bound, depth }, origin, number, is_bulky, standing }
    }
}
