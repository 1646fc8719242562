//! The evaluation of one node, as a piece of work that any thread can do.
//!
//! Its result depends only on what the job holds, and that never changes.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use super::tree::{OpenNode, Standing};
use crate::solver::control::{Halt, Watch};
use crate::solver::node::{Context, Engine, Evaluator, Link, NodeInput, Reached, SavedNode, Verdict};
use crate::workers::Workers;

pub(super) struct NodeJob {
    pub node: OpenNode,
    pub input: NodeInput,
}

/// Why a job is over.
pub(super) type End = Result<Verdict, Halt>;

impl NodeJob {
    /// Evaluates the node. `helpers` is the number of other threads that it may keep busy.
    pub fn run(
        &self,
        engine: Engine,
        evaluator: &dyn Evaluator,
        helpers: Arc<AtomicUsize>,
        link: &mut dyn Link,
    ) -> (Reached, End) {
        let OpenNode { heading, state } = &self.node;
        let decision = match &heading.standing {
            Standing::Waiting => heading.origin.as_ref().map(|origin| &origin.decision),
            Standing::Begun => None,
            Standing::Closed => return self.as_dealt(Verdict::Closed),
            Standing::Branched(children) => return self.as_dealt(Verdict::Branch(children.clone())),
        };
        let must_stop = || self.input.watch.must_stop();
        let workers = Workers::rationed(helpers, &must_stop);
        let mut context = Context::new(engine, &self.input, &workers, link);
        let (node, end) = evaluator.evaluate(&mut context, state, decision);
        if matches!(end, Ok(Verdict::Closed)) {
            context.prune();
        }
        (context.reached(node), end)
    }

    /// For a node that had its verdict before the search was saved.
    fn as_dealt(&self, verdict: Verdict) -> (Reached, End) {
        let node = SavedNode { state: self.node.state.clone(), is_bulky: self.node.heading.is_bulky };
        let (findings, logbook) = Default::default();
        (Reached { node, bound: self.node.bound(), findings, logbook }, Ok(verdict))
    }

    /// The same job, to be done again from its beginning.
    pub fn again(&self, watch: Watch) -> Self {
        let input = NodeInput { state: Arc::clone(&self.input.state), watch, ..self.input };
        Self { node: self.node.clone(), input }
    }
}
