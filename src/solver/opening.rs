//! What precedes the root: bounds that need no linear program, the heuristic's first solutions, and the
//! choice of the formulation. On a large instance the root's graph is dear to build and to save, so a
//! short time limit ends the search here.

use serde::{Deserialize, Serialize};

use super::context::Context;
use super::tree::{Evaluated, Node, Verdict};
use super::watch::Halt;
use super::{Formulation, Knowledge, flow, incumbent, partitioning, plain_bounds};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Opening {
    /// What earlier runs left, for the root to start from.
    warm: Vec<Knowledge>,
}

impl Opening {
    pub fn new(context: &mut Context, seed: u64, warm: Vec<Knowledge>) -> Self {
        let instance = context.instance;
        // A proof has no step for these.
        if !context.settings.proof {
            context.raise_bound(plain_bounds::lower(instance).into(), 1);
            context.raise_bound(plain_bounds::radial(instance), instance.envelope().capacity());
        }
        for best in warm.iter().filter_map(|knowledge| knowledge.best.as_ref()) {
            context.offer_untyped(best.routes.clone());
        }
        // Unlike an earlier run's, a user's solution may be poor.
        let has_good_solution = context.best_solution().is_some();
        if let Some(routes) = &context.settings.start {
            context.offer_untyped(routes.clone());
        }
        incumbent::prepare_heuristic(context, seed, has_good_solution);
        Self { warm }
    }

    pub fn evaluate(self, context: &mut Context) -> Evaluated {
        if let Err(halt) = self.run_heuristic(context) {
            return Evaluated { node: Node::Opening(self), verdict: Err(halt) };
        }
        let is_flow = match context.settings.formulation {
            Formulation::SetPartitioning => false,
            Formulation::TwoIndex | Formulation::TwoCommodity => true,
            Formulation::Auto => flow::auto::is_worth_trying(context.instance, context.settings),
        };
        let root = match is_flow {
            true => Node::Flow(Box::new(flow::Node::root(context, self.warm))),
            false => Node::Partitioning(Box::new(partitioning::Node::root(context, self.warm))),
        };
        Evaluated { node: root, verdict: Ok(Verdict::Open) }
    }

    fn run_heuristic(&self, context: &mut Context) -> Result<(), Halt> {
        let mut due = incumbent::slice_due(context);
        while let Some(slice) = due {
            incumbent::run_heuristic(context, slice, &[]);
            due = incumbent::slice_due(context).filter(|_| !context.is_pruned());
            if due.is_some() {
                context.pause(|| Node::Opening(self.clone()))?;
            }
        }
        context.watch.check()
    }
}
