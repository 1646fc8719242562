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

    fn restrict(&mut self, decision: EdgeCut) {
        match self {
            Self::Partitioning(node) => node.restrict(decision),
            Self::Flow(node) => node.restrict(decision),
            Self::Opening(_) => unreachable!("only a node with a formulation is branched on"),
        }
    }

    /// Whether the node is so large that its subtree should be finished before any other is begun.
    fn is_bulky(&self) -> bool {
        match self {
            Self::Partitioning(node) => node.is_enumerated(),
            Self::Flow(_) | Self::Opening(_) => false,
        }
    }
}

/// A node that has been branched on, with the children that have yet to begin.
struct Parent {
    number: Option<u64>,
    state: Pieces,
    fork: Fork,
    /// The length of `state`, its very pieces, `fork` and `number`.
    encoded: Pieces,
}

#[derive(Serialize, Deserialize)]
struct Fork {
    bound: f64,
    depth: usize,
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

    fn decode(reader: &mut Reader, has_number: bool) -> Option<Self> {
        let length = reader.value()?;
        let (state, fork) = (reader.pieces(length)?, reader.value()?);
        Some(Self::new(if has_number { reader.value()? } else { None }, state, fork))
    }
}

/// A node that has waited.
pub(super) struct Child {
    pub node: Node,
    pub position: Position,
    pub origin: Origin,
}

/// Where the node in hand stands in the tree.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Position {
    /// In cost units, and never above the exact bound, so that rounding it up is safe.
    pub bound: f64,
    pub depth: usize,
}

#[derive(Default)]
pub(super) struct Tree {
    parents: Vec<Parent>,
}

impl Tree {
    pub fn len(&self) -> usize {
        self.parents.iter().map(|parent| parent.fork.children.len()).sum()
    }

    /// The least bound of a waiting node; infinite if there is none.
    pub fn bound(&self) -> f64 {
        self.parents.iter().map(|parent| parent.fork.bound).fold(f64::INFINITY, f64::min)
    }

    pub fn branch(&mut self, node: &Node, number: u64, position: Position, mut children: Vec<EdgeCut>) {
        let Position { bound, depth } = position;
        children.reverse();
        let fork = Fork { bound, depth, bulky: node.is_bulky(), children };
        self.parents.push(Parent::new(Some(number), Pieces::encode(node), fork));
    }

    /// Takes the waiting node of least bound, except that a bulky subtree is searched depth first.
    pub fn next(&mut self, ceiling: Cost) -> Option<Child> {
        self.parents
            .retain(|Parent { fork, .. }| !fork.children.is_empty() && (fork.bound.ceil() as Cost) < ceiling);
        let bound_at = |place: &usize| self.parents[*place].fork.bound;
        let place = match self.parents.last()?.fork.bulky {
            true => self.parents.len() - 1,
            false => (0..self.parents.len()).rev().min_by(|a, b| bound_at(a).total_cmp(&bound_at(b)))?,
        };
        let Parent { number, state, mut fork, .. } = self.parents.remove(place);
        let mut node: Node = state.decode().expect("the tree encoded it");
        let decision = fork.children.pop()?;
        node.restrict(decision.clone());
        let position = Position { bound: fork.bound, depth: fork.depth + 1 };
        if !fork.children.is_empty() {
            self.parents.insert(place, Parent::new(number, state, fork));
        }
        Some(Child { node, position, origin: Origin { parent: number, decision } })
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
