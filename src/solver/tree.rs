//! The open nodes of the branch-and-bound tree, for every formulation.
//!
//! A waiting node is its parent's final state, encoded once for all its children, and one
//! inequality on the arcs. So the tree is small in memory and costs little to put in a snapshot.

use serde::{Deserialize, Serialize};

use super::search::Search;
use super::watch::Halt;
use super::{flow, partitioning};
use crate::cuts::EdgeCut;
use crate::model::Cost;

/// A subproblem in one of the formulations, as plain data.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Node {
    Partitioning(Box<partitioning::Node>),
    Flow(Box<flow::Node>),
}

/// What became of a node.
pub(super) enum Verdict {
    /// It holds no solution below the ceiling, once the incumbent is counted.
    Closed,
    /// The root has its bound, and `root_only` asks for no more.
    RootDone,
    /// Each of its solutions meets one of these inequalities; the most promising comes first.
    Branch(Vec<EdgeCut>),
}

impl Node {
    /// Bounds the node. Whatever the result, `self` is left at the state that the work reached.
    pub fn evaluate(&mut self, search: &mut Search) -> Result<Verdict, Halt> {
        match self {
            Self::Partitioning(node) => node.evaluate(search),
            Self::Flow(node) => match node.evaluate(search)? {
                Some(verdict) => Ok(verdict),
                None => {
                    let warm = node.hand_over(search);
                    *self = Self::Partitioning(Box::new(partitioning::Node::root(search, warm)));
                    self.evaluate(search)
                }
            },
        }
    }

    fn restrict(&mut self, decision: EdgeCut) {
        match self {
            Self::Partitioning(node) => node.restrict(decision),
            Self::Flow(node) => node.restrict(decision),
        }
    }

    /// Whether the node is so large that its subtree should be finished before any other is begun.
    fn is_bulky(&self) -> bool {
        match self {
            Self::Partitioning(node) => node.is_enumerated(),
            Self::Flow(_) => false,
        }
    }

    pub fn encode(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("a node is plain data")
    }
}

/// A node that has been branched on, with the children that have yet to begin.
#[derive(Serialize, Deserialize)]
struct Parent {
    state: Vec<u8>,
    bound: f64,
    depth: usize,
    bulky: bool,
    /// The next child is last.
    children: Vec<EdgeCut>,
}

/// Where the node in hand stands in the tree.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Position {
    /// In cost units, and never above the exact bound, so that rounding it up is safe.
    pub bound: f64,
    pub depth: usize,
}

impl Position {
    pub fn rounded_bound(&self) -> Cost {
        self.bound.ceil() as Cost
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Tree {
    parents: Vec<Parent>,
}

impl Tree {
    pub fn len(&self) -> usize {
        self.parents.iter().map(|parent| parent.children.len()).sum()
    }

    /// The least bound of a waiting node; infinite if there is none.
    pub fn bound(&self) -> f64 {
        self.parents.iter().map(|parent| parent.bound).fold(f64::INFINITY, f64::min)
    }

    pub fn branch(&mut self, node: &Node, Position { bound, depth }: Position, mut children: Vec<EdgeCut>) {
        children.reverse();
        self.parents.push(Parent { state: node.encode(), bound, depth, bulky: node.is_bulky(), children });
    }

    /// Takes the waiting node of least bound, except that a bulky subtree is searched depth first.
    pub fn next(&mut self, ceiling: Cost) -> Option<(Node, Position)> {
        self.parents.retain(|parent| !parent.children.is_empty() && (parent.bound.ceil() as Cost) < ceiling);
        let parent = match self.parents.last()?.bulky {
            true => self.parents.last_mut()?,
            false => self.parents.iter_mut().rev().min_by(|a, b| a.bound.total_cmp(&b.bound))?,
        };
        let mut node: Node = postcard::from_bytes(&parent.state).expect("the tree encoded it");
        node.restrict(parent.children.pop()?);
        let position = Position { bound: parent.bound, depth: parent.depth + 1 };
        self.parents.retain(|parent| !parent.children.is_empty());
        Some((node, position))
    }
}
