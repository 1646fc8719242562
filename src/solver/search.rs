//! The one tree search, for every formulation.
//!
//! The search looks only for solutions below its *ceiling*: the incumbent's cost, the cutoff, or
//! failing both a cost that no solution can reach. A node's bound need hold only for those, and a
//! bound that reaches the ceiling closes the node. Infeasibility is proven in the same way.
//!
//! A node is evaluated on a read-only view, and gives back a verdict and findings. Only this module
//! applies them.

use super::context::{Context, View};
use super::logbook::Origin;
use super::state::{SavedSearch, State};
use super::tree::{Child, Evaluated, Node, Position, Tree, Verdict};
use super::watch::{Halt, Watch};
use super::{
    Knowledge, NodeEnd, NodeOutcome, NodeStart, Observer, Outcome, Phase, Progress, Settings, Snapshot,
    SolveError, Status, partitioning, plain_bounds,
};
use crate::cuts::EdgeCut;
use crate::model::{Cost, Instance};
use crate::pricing::Pricer;

pub(super) struct Search<'a> {
    instance: &'a Instance,
    settings: &'a Settings,
    watch: &'a Watch,
    pricer: &'a Pricer<'a>,
    state: State,
    tree: Tree,
    /// When the node in hand was begun or taken up.
    first_ceiling: Cost,
    observer: &'a mut dyn Observer,
}

impl<'a> Search<'a> {
    pub fn new(
        settings: &'a Settings,
        watch: &'a Watch,
        pricer: &'a Pricer<'a>,
        record: Snapshot,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let instance = pricer.instance;
        let state = State::new(instance, settings, record);
        Self {
            instance,
            settings,
            watch,
            pricer,
            first_ceiling: state.ceiling(),
            state,
            tree: Tree::default(),
            observer,
        }
    }

    /// Takes up the search of the snapshot, if it can be read, and gives the node that was in hand.
    pub fn restore(&mut self) -> Option<Node> {
        let encoded = std::mem::take(&mut self.state.record.search);
        if encoded.is_empty() {
            return None;
        }
        let Some(saved) = SavedSearch::decode(encoded) else {
            tracing::warn!(
                "warning: this build cannot read the saved open nodes, so they are dropped; \
                 the run keeps its bounds and its best solution, and goes on from its root"
            );
            return None;
        };
        self.tree = saved.tree;
        self.state.memory = saved.memory;
        Some(saved.node)
    }

    /// Makes the node in hand a root, which keeps its number if a search has gone before.
    pub fn begin_root(&mut self) {
        self.state.record.summary.nodes = self.state.record.summary.nodes.max(1);
        self.log_start(None);
    }

    /// Searches the tree from `node`, which is the root or the node that was in hand.
    pub fn run(mut self, mut node: Node) -> Result<Outcome, SolveError> {
        loop {
            let Evaluated { node: reached, verdict } = self.with_context(|context| node.evaluate(context));
            match verdict {
                Ok(Verdict::Closed) => self.close(),
                Ok(Verdict::Branch(children)) => self.branch(&reached, children),
                Ok(Verdict::Open) => {
                    node = reached;
                    continue;
                }
                Ok(Verdict::HandOver(warm)) => {
                    node = self.restart_on_set_partitioning(warm);
                    continue;
                }
                Ok(Verdict::RootDone) => return Ok(self.stop_at_root()),
                Err(Halt::Limit(status)) => return Ok(self.suspend(status, &reached)),
                Err(Halt::Failed(error)) => return Err(error),
            }
            drop(reached);
            self.end_root();
            match self.next_node() {
                Some(next) => node = next,
                None => return Ok(self.conclude()),
            }
        }
    }

    /// Lets `work` read the search, and then applies what it found.
    pub fn with_context<T>(&mut self, work: impl FnOnce(&mut Context) -> T) -> T {
        let Self { settings, watch, pricer, .. } = *self;
        let view = View { settings, watch, pricer, state: &self.state, tree: &self.tree };
        let mut context = Context::new(view, self.observer);
        let result = work(&mut context);
        let findings = context.into_findings();
        self.state.apply(findings);
        result
    }

    fn close(&mut self) {
        let ceiling = self.state.ceiling();
        self.state.memory.position.bound = ceiling as f64;
        self.log_end(match ceiling {
            _ if ceiling > plain_bounds::upper(self.instance) => NodeOutcome::Infeasible,
            _ if ceiling < self.first_ceiling => NodeOutcome::Improved,
            _ => NodeOutcome::Pruned,
        });
    }

    fn branch(&mut self, node: &Node, children: Vec<EdgeCut>) {
        self.tree.branch(node, self.state.record.summary.nodes, self.state.memory.position, children);
        self.log_end(NodeOutcome::Branched);
    }

    fn next_node(&mut self) -> Option<Node> {
        let Child { node, position, origin } = self.tree.next(self.state.ceiling())?;
        self.state.memory.position = position;
        self.state.record.summary.nodes += 1;
        self.first_ceiling = self.state.ceiling();
        self.log_start(Some(origin));
        self.report();
        Some(node)
    }

    fn log_start(&mut self, origin: Option<Origin>) {
        let (node, Position { bound, depth }) = (self.state.record.summary.nodes, self.state.memory.position);
        if let Some(logbook) = self.observer.logbook() {
            logbook.begun.push(NodeStart {
                node,
                depth,
                origin,
                bound: self.instance.bound_in_file_units(bound),
            });
        }
    }

    fn log_end(&mut self, outcome: NodeOutcome) {
        let bound = self.instance.bound_in_file_units(self.state.memory.position.bound);
        let (node, bound) =
            (self.state.record.summary.nodes, (outcome != NodeOutcome::Infeasible).then_some(bound));
        if let Some(logbook) = self.observer.logbook() {
            logbook.ended.push(NodeEnd { node, outcome, bound, seconds: self.watch.seconds() });
        }
    }

    /// Drops the tree of branch-and-cut, and gives a new root with the bound proven so far.
    fn restart_on_set_partitioning(&mut self, mut warm: Vec<Knowledge>) -> Node {
        tracing::info!("set partitioning takes over from branch-and-cut");
        let (tree, memory) = (std::mem::take(&mut self.tree), &mut self.state.memory);
        memory.position = Position { bound: memory.position.bound.min(tree.bound()), depth: 0 };
        memory.pseudo_costs = Default::default();
        memory.cut_pool = Default::default();
        self.state.record.summary.relaxation_bound = None;
        self.begin_root();
        warm.push(self.state.record.knowledge.clone());
        self.with_context(|context| Node::Partitioning(Box::new(partitioning::Node::root(context, warm))))
    }

    fn end_root(&mut self) {
        self.state.end_root(self.instance.bound_in_file_units(self.state.memory.position.bound));
    }

    fn stop_at_root(mut self) -> Outcome {
        self.end_root();
        self.log_end(NodeOutcome::RootOnly);
        self.report();
        Outcome { status: Status::RootOnly, snapshot: self.state.record }
    }

    fn suspend(mut self, status: Status, node: &Node) -> Outcome {
        self.log_end(NodeOutcome::Open);
        self.report();
        Outcome { status, snapshot: self.state.into_snapshot(&self.tree, node) }
    }

    /// Ends a search that has no node left.
    fn conclude(mut self) -> Outcome {
        self.state.memory.position.bound = self.state.ceiling() as f64;
        self.report();
        let State { mut record, cutoff, .. } = self.state;
        let status = match &record.summary.best {
            Some(best) if best.cost < cutoff => Status::Optimal,
            _ if cutoff > plain_bounds::upper(self.instance) => Status::Infeasible,
            _ => Status::Cutoff,
        };
        if status == Status::Infeasible {
            record.summary.forget_bounds();
        }
        Outcome { status, snapshot: record }
    }

    /// Brings the summary up to date and tells the observer.
    fn report(&mut self) {
        self.state.summarise(self.instance, &self.tree, self.watch.seconds());
        let summary = &self.state.record.summary;
        self.observer.progress(&Progress {
            seconds: summary.seconds,
            lower_bound: summary.lower_bound.unwrap_or(0.0),
            objective: summary.best.as_ref().map(|best| self.instance.to_file_units(best.cost)),
            nodes: summary.nodes,
            open_nodes: self.tree.len(),
            phase: Phase::Branching,
        });
    }
}
