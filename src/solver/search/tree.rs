//! The open nodes of the branch-and-bound tree, for every formulation.
//!
//! A waiting node is its parent's final state, encoded once for all its children, and one
//! inequality on the arcs. So the tree is small in memory, and a snapshot shares it with no copy.

use crate::cuts::EdgeCut;
use crate::frozen::{self, Pieces};
use crate::model::Cost;
use crate::solver::results::Origin;

/// A node that has been branched on, with the children that have yet to begin.
#[derive(Clone)]
struct Parent {
    number: Option<u64>,
    state: Pieces,
    fork: Fork,
    /// All of the above, with the very pieces of `state`.
    encoded: Pieces,
}

#[derive(Clone)]
struct Fork {
    position: Position,
    bulky: bool,
    /// The next child is last.
    children: Vec<EdgeCut>,
}

impl Parent {
    fn new(number: Option<u64>, state: Pieces, fork: Fork) -> Self {
        let (Position { bound, depth }, children) =
            (fork.position, fork.children.iter().map(Into::into).collect());
        let saved = frozen::Parent {
            state,
            fork: frozen::Fork { bound, depth, is_bulky: fork.bulky, children },
            number,
        };
        Self { number, encoded: saved.encode(), state: saved.state, fork }
    }

    /// It leaves `encoded` out of date.
    fn next_child(&mut self) -> Option<OpenNode> {
        let Fork { position, bulky, children } = &mut self.fork;
        let heading = Heading {
            position: Position { depth: position.depth + 1, ..*position },
            origin: Some(Origin { parent: self.number, decision: children.pop()? }),
            number: None,
            is_bulky: *bulky,
            standing: Standing::Waiting,
        };
        Some(OpenNode { heading, state: self.state.clone() })
    }
}

/// A node that has left the tree, as far as the work on it has come.
#[derive(Clone)]
pub(super) struct OpenNode {
    pub heading: Heading,
    /// That of a [`SavedNode`](crate::solver::node::SavedNode).
    pub state: Pieces,
}

#[derive(Clone)]
pub(super) struct Heading {
    pub position: Position,
    /// `None` for a root.
    pub origin: Option<Origin>,
    /// It gets one when all the nodes dealt before it have ended.
    pub number: Option<u64>,
    pub is_bulky: bool,
    pub standing: Standing,
}

#[derive(Clone, PartialEq)]
pub(super) enum Standing {
    /// Its state is still its parent's.
    Waiting,
    Begun,
    /// These two have a verdict that the search has yet to apply.
    Closed,
    Branched(Vec<EdgeCut>),
}

impl Heading {
    /// Of a node with no known parent.
    pub fn begun(position: Position, number: u64) -> Self {
        Self { position, origin: None, number: Some(number), is_bulky: false, standing: Standing::Begun }
    }

    pub fn frozen_origin(&self) -> Option<frozen::Origin> {
        self.origin.as_ref().map(Into::into)
    }
}

impl OpenNode {
    pub fn bound(&self) -> f64 {
        self.heading.position.bound
    }
}

/// Where a node stands in the tree.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    /// In cost units, and never above the exact bound, so that rounding it up is safe.
    pub bound: f64,
    pub depth: usize,
}

impl Position {
    pub fn is_pruned_by(&self, ceiling: Cost) -> bool {
        self.bound.ceil() as Cost >= ceiling
    }
}

#[derive(Clone, Default)]
pub(super) struct Tree {
    parents: Vec<Parent>,
}

impl Tree {
    pub fn len(&self) -> usize {
        self.parents.iter().map(|parent| parent.fork.children.len()).sum()
    }

    /// The least bound of a waiting node; infinite if there is none.
    pub fn bound(&self) -> f64 {
        self.parents.iter().map(|parent| parent.fork.position.bound).fold(f64::INFINITY, f64::min)
    }

    /// The bytes of the bulky nodes.
    pub fn bulk(&self) -> usize {
        self.parents.iter().filter(|parent| parent.fork.bulky).map(|parent| parent.state.len()).sum()
    }

    pub fn branch(&mut self, node: OpenNode, mut children: Vec<EdgeCut>) {
        let Heading { position, number, is_bulky, .. } = node.heading;
        children.reverse();
        self.parents.push(Parent::new(number, node.state, Fork { position, bulky: is_bulky, children }));
    }

    /// Takes `node` back if nothing has been done with it since `next` gave it, and otherwise returns it.
    pub fn take_back(&mut self, node: OpenNode) -> Option<OpenNode> {
        let Heading { position, origin: Some(origin), number: None, is_bulky, standing: Standing::Waiting } =
            node.heading
        else {
            return Some(node);
        };
        let position = Position { depth: position.depth - 1, ..position };
        let fork = Fork { position, bulky: is_bulky, children: vec![origin.decision] };
        self.parents.push(Parent::new(origin.parent, node.state, fork));
        None
    }

    /// Drops the nodes that have no solution below `ceiling`.
    pub fn prune(&mut self, ceiling: Cost) {
        self.parents
            .retain(|Parent { fork, .. }| !fork.children.is_empty() && !fork.position.is_pruned_by(ceiling));
    }

    /// Takes the waiting node of least bound, except that bulky subtrees come first and go depth first.
    pub fn next(&mut self) -> Option<OpenNode> {
        let bound_at = |place: &usize| self.parents[*place].fork.position.bound;
        let best = || (0..self.parents.len()).rev().min_by(|a, b| bound_at(a).total_cmp(&bound_at(b)));
        let place = self.parents.iter().rposition(|parent| parent.fork.bulky).or_else(best)?;
        let mut parent = self.parents.remove(place);
        let node = parent.next_child();
        if !parent.fork.children.is_empty() {
            self.parents.insert(place, Parent::new(parent.number, parent.state, parent.fork));
        }
        node
    }

    /// All the waiting nodes.
    pub fn into_nodes(self) -> impl Iterator<Item = OpenNode> {
        self.parents.into_iter().flat_map(|mut parent| std::iter::from_fn(move || parent.next_child()))
    }

    pub fn append(&mut self, mut other: Self) {
        self.parents.append(&mut other.parents);
    }

    /// Each as a [`frozen::Parent`].
    pub fn encoded_parents(&self) -> impl ExactSizeIterator<Item = &Pieces> {
        self.parents.iter().map(|parent| &parent.encoded)
    }

    pub fn of_frozen(parents: Vec<frozen::Parent>) -> Self {
        let parent = |frozen::Parent { state, fork, number }| {
            let (position, children) = (Position { bound: fork.bound, depth: fork.depth }, fork.children);
            let children = children.into_iter().map(Into::into).collect();
            Parent::new(number, state, Fork { position, bulky: fork.is_bulky, children })
        };
        Self { parents: parents.into_iter().map(parent).collect() }
    }
}
