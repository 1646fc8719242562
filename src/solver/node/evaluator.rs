//! What the tree search asks of the formulations. To the search, a node is only bytes.

use super::context::Context;
use super::state::State;
use super::working_state::SavedNode;
use crate::cuts::EdgeCut;
use crate::frozen::Pieces;
use crate::solver::control::Halt;
use crate::solver::results::Knowledge;

/// What became of a node.
pub(crate) enum Verdict {
    /// It holds no solution below the ceiling, once the incumbent is counted.
    Closed,
    /// The root has its bound, and `root_only` asks for no more.
    RootDone,
    /// Each of its solutions meets one of these inequalities; the most promising comes first.
    Branch(Vec<EdgeCut>),
    /// The root gives way to one of another formulation, which starts from what these earlier runs left.
    HandOver(Vec<Knowledge>),
}

pub(crate) trait Evaluator: Sync {
    fn first_root(&self, context: &mut Context, seed: u64, warm: Vec<Knowledge>) -> SavedNode;

    /// The root that takes over from a tree that is given up.
    fn second_root(&self, context: &mut Context, warm: Vec<Knowledge>) -> SavedNode;

    /// Bounds `node`, or its child under `decision`. All else that it finds is left in the findings of `context`. It
    /// gives the node as far as the work has come, if it is branched on or halted.
    fn evaluate(
        &self,
        context: &mut Context,
        node: &Pieces,
        decision: Option<&EdgeCut>,
    ) -> (SavedNode, Result<Verdict, Halt>);

    /// Whether a tree with this `bound` should be given up.
    fn gives_way(&self, state: &State, bound: f64) -> bool;

    /// Whether it will hardly be given up later.
    fn is_settled(&self, state: &State) -> bool;
}

/// How well reduced costs must be known, in cost units: a bound loses this much for each route or edge.
pub(crate) const ACCURACY: f64 = 1e-3;
