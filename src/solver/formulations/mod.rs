//! The formulations as the search meets them: which one a root gets, and which one evaluates a saved node.

mod before_root;

use super::control::Halt;
use super::flow::{self, auto};
use super::node::{Context, Evaluator, SavedNode, State, Verdict, WorkingState};
use super::partitioning;
use super::results::{Knowledge, SolveError};
use super::settings::{Formulation, Settings};
use crate::cuts::EdgeCut;
use crate::frozen::{self, Pieces};
use crate::model::Instance;
use before_root::BeforeRoot;

pub(super) struct Formulations<'a> {
    pub instance: &'a Instance,
    pub settings: &'a Settings,
}

/// A subproblem in one of the formulations.
enum Node {
    BeforeRoot(BeforeRoot),
    Flow(Box<flow::Node>),
    Partitioning(Box<partitioning::Node>),
}

impl Evaluator for Formulations<'_> {
    fn first_root(&self, context: &mut Context, seed: u64, warm: Vec<Knowledge>) -> SavedNode {
        BeforeRoot::new(context, seed, warm).save()
    }

    fn second_root(&self, context: &mut Context, warm: Vec<Knowledge>) -> SavedNode {
        tracing::info!("set partitioning takes over from branch-and-cut");
        partitioning::Node::root(context, warm).save()
    }

    fn evaluate(
        &self,
        context: &mut Context,
        node: &Pieces,
        decision: Option<&EdgeCut>,
    ) -> (SavedNode, Result<Verdict, Halt>) {
        let Some(mut node) = Node::restore(context, node) else {
            let damage = SolveError::Unsupported("an open node of the saved search is damaged".into());
            return (SavedNode::default(), Err(Halt::Failed(damage)));
        };
        if let Some(decision) = decision {
            node.restrict(decision.clone());
        }
        let (node, verdict) = node.evaluate(context);
        let goes_on = matches!(verdict, Ok(Verdict::Branch(_)) | Err(_));
        (if goes_on { node.save() } else { SavedNode::default() }, verdict)
    }

    fn gives_way(&self, state: &State, bound: f64) -> bool {
        auto::Outlook::of_tree(self.instance, self.settings, state, bound).gives_way()
    }

    fn is_settled(&self, state: &State) -> bool {
        auto::Outlook::of_tree(self.instance, self.settings, state, 0.0).is_settled()
    }
}

impl Node {
    fn root(context: &mut Context, warm: Vec<Knowledge>) -> Self {
        let is_flow = match context.settings.formulation {
            Formulation::SetPartitioning => false,
            Formulation::TwoIndex | Formulation::TwoCommodity => true,
            Formulation::Auto => auto::is_worth_trying(context.instance, context.settings),
        };
        match is_flow {
            true => Self::Flow(Box::new(flow::Node::root(context, warm))),
            false => Self::Partitioning(Box::new(partitioning::Node::root(context, warm))),
        }
    }

    fn evaluate(self, context: &mut Context) -> (Self, Result<Verdict, Halt>) {
        match self {
            Self::BeforeRoot(node) => match node.run_heuristic(context) {
                Ok(()) => Self::root(context, node.warm).evaluate(context),
                Err(halt) => (Self::BeforeRoot(node), Err(halt)),
            },
            // With `root_only` the relaxation is wanted for its own sake.
            node if context.is_pruned() && !context.settings.root_only => (node, Ok(Verdict::Closed)),
            Self::Flow(mut node) => {
                let verdict = node.evaluate(context);
                (Self::Flow(node), verdict)
            }
            Self::Partitioning(node) => {
                let (node, verdict) = node.evaluate(context);
                (Self::Partitioning(Box::new(node)), verdict)
            }
        }
    }

    fn restrict(&mut self, decision: EdgeCut) {
        match self {
            Self::BeforeRoot(_) => unreachable!("only a node with a formulation is branched on"),
            Self::Flow(node) => node.restrict(decision),
            Self::Partitioning(node) => node.restrict(decision),
        }
    }

    fn save(self) -> SavedNode {
        match self {
            Self::BeforeRoot(node) => node.save(),
            Self::Flow(node) => node.save(),
            Self::Partitioning(node) => node.save(),
        }
    }

    fn restore(context: &mut Context, saved: &Pieces) -> Option<Self> {
        let bytes = saved.joined();
        let (lasting, working_state) = WorkingState::split(&bytes)?;
        Some(match lasting {
            frozen::Node::BeforeRoot => Self::BeforeRoot(working_state.decode().unwrap_or_default()),
            frozen::Node::Flow(lasting) => {
                Self::Flow(Box::new(flow::Node::restore(context, lasting, working_state)))
            }
            frozen::Node::Partitioning(lasting) => {
                Self::Partitioning(Box::new(partitioning::Node::restore(context, lasting, working_state)))
            }
        })
    }
}
