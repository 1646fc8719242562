//! The open nodes of the branch-and-bound tree, for every formulation.
//!
//! A waiting node is its parent's final state, encoded once for all its children, and one
//! inequality on the arcs. So the tree is small in memory, and a snapshot shares it with no copy.

use serde::{Deserialize, Serialize};

use super::context::Context;
use super::logbook::Origin;
use super::opening::Opening;
use super::pieces::{Pieces, Reader};
use super::watch::Halt;
use super::{Knowledge, flow, partitioning};
use crate::cuts::EdgeCut;
use crate::model::Cost;

/// A subproblem in one of the formulations, as plain data.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Node {
    Partitioning(Box<partitioning::Node>),
    Flow(Box<flow::Node>),
    /// The root before it has a formulation.
    Opening(Opening),
}

/// What became of a node.
pub(super) enum Verdict {
    /// It holds no solution below the ceiling, once the incumbent is counted.
    Closed,
    /// The root has its bound, and `root_only` asks for no more.
    RootDone,
    /// Each of its solutions meets one of these inequalities; the most promising comes first.
    Branch(Vec<EdgeCut>),
    /// It has taken another form, in which it is to be evaluated again.
    Open,
    /// Branch-and-cut gives way to set partitioning, which starts from what these earlier runs left.
    HandOver(Vec<Knowledge>),
}

pub(super) struct Evaluated {
    /// As far as the work has come, whatever the verdict.
    pub node: Node,
    pub verdict: Result<Verdict, Halt>,
}

impl Node {
    /// Bounds the node. All else that it finds is left in the findings of `context`.
    pub fn evaluate(self, context: &mut Context) -> Evaluated {
        match self {
            Self::Opening(opening) => opening.evaluate(context),
            // With `root_only` the relaxation is wanted for its own sake.
            node if context.is_pruned() && !context.settings.root_only => {
                Evaluated { node, verdict: Ok(Verdict::Closed) }
            }
            Self::Partitioning(node) => node.evaluate(context),
            Self::Flow(mut node) => Evaluated { verdict: node.evaluate(context), node: Self::Flow(node) },
        }
    }

    pub fn restrict(&mut self, decision: EdgeCut) {
        match self {
            Self::Partitioning(node) => node.restrict(decision),
            Self::Flow(node) => node.restrict(decision),
            Self::Opening(_) => unreachable!("only a node with a formulation is branched on"),
        }
    }

    /// Whether the node is so large that its subtree should be finished before any other is begun.
    pub fn is_bulky(&self) -> bool {
        match self {
            Self::Partitioning(node) => node.is_enumerated(),
            Self::Flow(_) | Self::Opening(_) => false,
        }
    }
}

/// A node that has been branched on, with the children that have yet to begin.
#[derive(Clone)]
struct Parent {
    number: Option<u64>,
    state: Pieces,
    fork: Fork,
    /// The length of `state`, its very pieces, `fork` and `number`.
    encoded: Pieces,
}

#[derive(Clone, Serialize, Deserialize)]
struct Fork {
    position: Position,
    bulky: bool,
    /// The next child is last.
    children: Vec<EdgeCut>,
}

impl Parent {
    fn new(number: Option<u64>, state: Pieces, fork: Fork) -> Self {
        let mut encoded = Pieces::encode(&state.len());
        encoded.append(&state);
        encoded.append(&Pieces::encode(&(&fork, number)));
        Self { number, state, fork, encoded }
    }

    /// It leaves `encoded` out of date.
    fn next_child(&mut self) -> Option<OpenNode> {
        let Fork { position, bulky, children } = &mut self.fork;
        let heading = Heading {
            position: Position { depth: position.depth + 1, ..*position },
            origin: Some(Origin { parent: self.number, decision: children.pop()? }),
            number: None,
            is_bulky: *bulky,
            step: Step::Waiting,
        };
        Some(OpenNode { heading, state: self.state.clone() })
    }

    fn decode(reader: &mut Reader, has_number: bool) -> Option<Self> {
        let length = reader.value()?;
        let (state, fork) = (reader.pieces(length)?, reader.value()?);
        Some(Self::new(if has_number { reader.value()? } else { None }, state, fork))
    }
}

/// A node that has left the tree, as far as the work on it has come.
#[derive(Clone)]
pub(super) struct OpenNode {
    pub heading: Heading,
    /// An encoded [`Node`].
    pub state: Pieces,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Heading {
    pub position: Position,
    /// `None` for a root.
    pub origin: Option<Origin>,
    /// It gets one when all the nodes dealt before it have ended.
    pub number: Option<u64>,
    pub is_bulky: bool,
    pub step: Step,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) enum Step {
    /// Its state is still its parent's.
    Waiting,
    Begun,
    /// These two have a [`Verdict`] that the search has yet to apply.
    Closed,
    Branched(Vec<EdgeCut>),
}

impl Heading {
    /// Of a node with no known parent.
    pub fn begun(position: Position, number: u64) -> Self {
        Self { position, origin: None, number: Some(number), is_bulky: false, step: Step::Begun }
    }
}

impl OpenNode {
    pub fn bound(&self) -> f64 {
        self.heading.position.bound
    }
}

/// Where a node stands in the tree.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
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
        let Heading { position, origin: Some(origin), number: None, is_bulky, step: Step::Waiting } =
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

    pub fn encode_into(&self, encoded: &mut Pieces) {
        encoded.append(&Pieces::encode(&self.parents.len()));
        self.parents.iter().for_each(|parent| encoded.append(&parent.encoded));
    }

    pub fn decode(reader: &mut Reader, has_numbers: bool) -> Option<Self> {
        let count: usize = reader.value()?;
        Some(Self {
            parents: (0..count).map(|_| Parent::decode(reader, has_numbers)).collect::<Option<_>>()?,
        })
    }
}
