//! The one tree search. It knows the formulations only as an [`Evaluator`].
//!
//! The search looks only for solutions below its *ceiling*: the incumbent's cost, the cutoff, or
//! failing both a cost that no solution can reach. A node's bound need hold only for those, and a
//! bound that reaches the ceiling closes the node. Infeasibility is proven in the same way.
//!
//! A node is evaluated on a read-only copy of the search, and gives back a verdict and findings. Only this module
//! applies them, and nothing in this file depends on the threads. `waiting` has what does.

mod job;
pub(crate) mod parts;
mod pipeline;
mod results;
mod saved;
mod threads;
mod tree;
mod waiting;

use std::sync::Arc;

use waiting::Reported;

use super::control::{Halt, Observer, Watch};
use super::node::{Context, Engine, Evaluator, NodeInput, Reached, SavedNode, State, Verdict, incumbent};
use super::plain_bounds;
use super::results::{
    Knowledge, NodeEnd, NodeOutcome, NodeStart, Outcome, Snapshot, SolveError, Status, WarmStart, gap,
};
use crate::cuts::EdgeCut;
use crate::frozen::Log;
use crate::model::Cost;
use crate::workers::Workers;
use job::{End, NodeJob};
use pipeline::{Dealt, Pipeline};
use saved::SavedSearch;
use threads::NodeThreads;
use tree::{Heading, OpenNode, Position, Tree};

pub(crate) use threads::with_threads;

pub(super) struct Search<'a> {
    engine: Engine<'a>,
    evaluator: &'a dyn Evaluator,
    watch: &'a Watch,
    state: State,
    tree: Tree,
    pipeline: Pipeline,
    /// Empty unless a proof is kept.
    log: Log,
    /// The jobs that the threads have yet to get.
    fresh: Vec<Arc<NodeJob>>,
    /// The jobs made and the results applied in this resumption.
    tickets: u64,
    results: u64,
    /// When the first node of the pipeline became that.
    first_ceiling: Cost,
    /// No solution costs more.
    dearest: Cost,
    reported: Reported,
    observer: &'a mut dyn Observer,
}

impl<'a> Search<'a> {
    pub fn new(
        engine: Engine<'a>,
        evaluator: &'a dyn Evaluator,
        watch: &'a Watch,
        record: Snapshot,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let state = State::new(engine.instance, engine.settings, record);
        Self {
            engine,
            evaluator,
            watch,
            first_ceiling: state.ceiling(),
            dearest: plain_bounds::upper(engine.instance),
            state,
            tree: Tree::default(),
            pipeline: Pipeline::default(),
            log: Log::default(),
            fresh: Vec::new(),
            tickets: 0,
            results: 0,
            reported: Reported::default(),
            observer,
        }
    }

    /// Takes up the search of the snapshot. Tells whether there was one that can be read.
    pub fn restore(&mut self, seed: u64) -> bool {
        let (log, encoded) = Log::split(std::mem::take(&mut self.state.record.search));
        if encoded.is_empty() {
            return false;
        }
        let Some(saved) = SavedSearch::decode(encoded, self.state.record.summary.nodes) else {
            tracing::warn!(
                "warning: this build cannot read the saved open nodes, so they are dropped; \
                 the run keeps its bounds and its best solution, and goes on from its root"
            );
            return false;
        };
        self.log = log;
        self.tree = saved.tree;
        self.state.memory = saved.memory;
        if self.state.memory.improver.is_none() {
            self.state.memory.improver =
                incumbent::restarted(self.engine.instance, self.engine.settings, &self.state, seed);
        }
        self.deal(saved.in_work);
        true
    }

    /// Begins with a root, which keeps the last number if a search has gone before.
    pub fn open(&mut self, seed: u64, warm: WarmStart) {
        let nodes = &mut self.state.record.summary.nodes;
        *nodes = (*nodes).max(1);
        let number = *nodes;
        self.state.memory.last_number = number;
        if self.engine.settings.proof {
            self.log =
                Log::new(self.engine.pricer.vehicles().map(|vehicle| vehicle.resource.horizon).collect());
        }
        self.state.guidance = warm.guidance.into();
        self.plant(0.0, number, |evaluator, context| evaluator.first_root(context, seed, warm.knowledge));
    }

    /// Searches the tree, on `threads` or else on this one.
    pub fn run(mut self, threads: Option<&NodeThreads>) -> Result<Outcome, SolveError> {
        loop {
            self.fill_pipeline();
            if self.pipeline.nodes.is_empty() {
                return Ok(self.conclude());
            }
            if let Some(status) = self.counted_limit() {
                return Ok(self.suspend(status));
            }
            self.number_first();
            let (node, end) = match (self.wait_for_first(threads), &self.pipeline.nodes[0].end) {
                (Err(status), _) | (_, &Some(Err(Halt::Counted(status)))) => return Ok(self.suspend(status)),
                _ => self.apply_first(),
            };
            match end {
                Ok(Verdict::Closed) => self.close(node),
                Ok(Verdict::Branch(children)) => self.branch(node, children),
                Ok(Verdict::HandOver(warm)) => self.hand_over(&node, warm),
                Ok(Verdict::RootDone) => return Ok(self.stop_at_root(&node)),
                Err(Halt::Failed(error)) => return Err(error),
                Err(Halt::Limit(_) | Halt::Counted(_)) => unreachable!("a limit suspends the search"),
            }
        }
    }

    /// The counted limit that keeps the first node of the pipeline from beginning. One that has begun minds them itself.
    fn counted_limit(&self) -> Option<Status> {
        if self.pipeline.nodes[0].number.is_some() {
            return None;
        }
        let (instance, limits, summary) =
            (self.engine.instance, self.watch.limits(), &self.state.record.summary);
        let lower_bound = self.state.bound_with(instance, self.dealt_bound());
        let gap = summary.best.as_ref().map(|best| gap(lower_bound, instance.to_file_units(best.cost)));
        let at_node_limit = limits.nodes.is_some_and(|limit| summary.nodes >= limit);
        limits.reached_by(summary.work, gap).or(at_node_limit.then_some(Status::NodeLimit))
    }

    /// Brings the pipeline up to date with the ceiling, and deals nodes to it while it has room.
    fn fill_pipeline(&mut self) {
        self.take_outside_solution();
        let ceiling = self.state.ceiling();
        self.tree.prune(ceiling);
        let mut nodes = Vec::new();
        for entry in std::mem::take(&mut self.pipeline.nodes) {
            if !entry.is_stale(ceiling) {
                self.pipeline.nodes.push_back(entry);
                continue;
            }
            entry.job.input.watch.cancel();
            let node = entry.dealt();
            // A node with a number has a row, which is to say how it ended.
            if entry.number.is_some() || !node.heading.position.is_pruned_by(ceiling) {
                nodes.push(node);
            }
        }
        self.deal(nodes);
        let room = self.pipeline.room(&self.tree, self.state.memory.work, &self.engine.settings.tuning);
        let nodes = (0..room).map_while(|_| self.tree.next()).collect();
        self.deal(nodes);
        self.note_tree();
    }

    fn deal(&mut self, nodes: Vec<OpenNode>) {
        if nodes.is_empty() {
            return;
        }
        let state = Arc::new(self.state.clone());
        let mut quota = incumbent::quota(
            self.engine.instance,
            self.engine.settings,
            &self.state,
            self.pipeline.promised(),
        );
        for node in nodes {
            let job = Arc::new(self.job(node, Arc::clone(&state), std::mem::take(&mut quota)));
            self.fresh.push(Arc::clone(&job));
            self.pipeline.nodes.push_back(Dealt::new(job, self.results));
        }
    }

    fn job(&mut self, node: OpenNode, state: Arc<State>, quota: u64) -> NodeJob {
        self.tickets += 1;
        let ahead = self.pipeline.nodes.iter().filter(|entry| entry.number.is_none()).count() as u64;
        let input = NodeInput {
            ticket: self.tickets,
            expected_number: node.heading.number.unwrap_or(self.state.memory.last_number + ahead + 1),
            bound: node.bound(),
            depth: node.heading.position.depth,
            state,
            has_logbook: self.observer.logbook().is_some(),
            keeps_trials: self.observer.logbook().is_some_and(|logbook| logbook.keeps_trials),
            quota,
            watch: self.watch.for_node(),
        };
        NodeJob { node, input }
    }

    /// Makes what `make` gives the root and the only open node.
    fn plant(
        &mut self,
        bound: f64,
        number: u64,
        make: impl FnOnce(&dyn Evaluator, &mut Context) -> SavedNode,
    ) {
        let heading = Heading::begun(Position { bound, depth: 0 }, number);
        self.log_start(&heading, number);
        let blank = OpenNode { heading, state: Default::default() };
        let NodeJob { mut node, input } = self.job(blank, Arc::new(self.state.clone()), 0);
        let watch = self.watch;
        let must_stop = || watch.must_stop();
        let (workers, mut link) = (Workers::new(1, &must_stop), ());
        let mut context = Context::new(self.engine, &input, &workers, &mut link);
        let root = make(self.evaluator, &mut context);
        let reached = context.reached(root);

        (node.state, node.heading.position.bound) = (reached.node.state, reached.bound);
        self.state.apply(self.engine.instance, reached.findings, &input);
        self.deal(vec![node]);
    }

    fn number_first(&mut self) {
        let first = &mut self.pipeline.nodes[0];
        if first.number.is_none() {
            self.state.record.summary.nodes += 1;
            self.state.memory.last_number += 1;
            let (number, job) = (*first.number.insert(self.state.memory.last_number), Arc::clone(&first.job));
            self.first_ceiling = self.state.ceiling();
            self.log_start(&job.node.heading, number);
            self.report();
        }
    }

    /// Takes the first node, which has ended, off the pipeline, and its findings into the search.
    fn apply_first(&mut self) -> (OpenNode, End) {
        let entry = self.pipeline.nodes.pop_front().expect("the pipeline has a first node");
        let node = entry.latest();
        let (Reached { mut findings, .. }, end) = entry.reached.zip(entry.end).expect("it has ended");
        self.results += 1;
        tracing::debug!(
            "result {}: node {}, child of {}, dealt after result {}, took {:.6} s",
            self.results,
            entry.number.unwrap_or_default(),
            node.heading.origin.as_ref().and_then(|origin| origin.parent).unwrap_or_default(),
            entry.dealt_after,
            findings.phase_seconds.values().sum::<f64>()
        );
        self.log.add_steps(node.heading.frozen_origin(), &findings.steps.frozen());
        if let Some(logbook) = self.observer.logbook().filter(|_| !findings.trials.is_empty()) {
            logbook.trials.push((entry.number.unwrap_or_default(), std::mem::take(&mut findings.trials)));
        }
        self.state.apply(self.engine.instance, findings, &entry.job.input);
        (node, end)
    }

    fn close(&mut self, mut node: OpenNode) {
        let ceiling = self.state.ceiling();
        node.heading.position.bound = ceiling as f64;
        self.end_root(&node);
        let outcome = match ceiling {
            _ if ceiling > self.dearest => NodeOutcome::Infeasible,
            _ if ceiling < self.first_ceiling => NodeOutcome::Improved,
            _ => NodeOutcome::Pruned,
        };
        self.log_end(&node.heading, outcome);
    }

    fn branch(&mut self, node: OpenNode, children: Vec<EdgeCut>) {
        self.end_root(&node);
        let bound = self.dealt_bound().min(node.bound());
        if self.state.memory.may_hand_over && self.evaluator.gives_way(&self.state, bound) {
            return self.hand_over(&node, Vec::new());
        }
        self.log_end(&node.heading, NodeOutcome::Branched);
        if self.engine.settings.proof {
            let decisions = children.iter().map(Into::into).collect();
            self.log.add_branch(node.heading.frozen_origin(), node.heading.number, decisions);
        }
        self.tree.branch(node, children);
    }

    /// Drops the tree, and puts a new root in the place of `node`, with the bound proven so far.
    fn hand_over(&mut self, node: &OpenNode, mut warm: Vec<Knowledge>) {
        let bound = self.dealt_bound().min(node.bound());
        self.tree = Tree::default();
        if self.engine.settings.proof {
            self.log.add_new_tree();
        }
        self.pipeline.nodes.drain(..).for_each(|entry| entry.job.input.watch.cancel());
        let memory = &mut self.state.memory;
        memory.pseudo_costs = Default::default();
        memory.cut_pool = Default::default();
        memory.may_hand_over = false;
        self.state.record.summary.relaxation_bound = None;
        warm.push(self.state.record.knowledge.clone());
        let number = node.heading.number.unwrap_or_default();
        self.plant(bound, number, |evaluator, context| evaluator.second_root(context, warm));
    }

    /// The least bound of the waiting nodes and of those in the pipeline, as they were dealt.
    fn dealt_bound(&self) -> f64 {
        self.tree.bound().min(self.pipeline.dealt_bound())
    }

    fn end_root(&mut self, node: &OpenNode) {
        self.state.end_root(self.engine.instance.bound_in_file_units(node.bound()));
    }

    fn stop_at_root(mut self, root: &OpenNode) -> Outcome {
        self.end_root(root);
        self.log_end(&root.heading, NodeOutcome::RootOnly);
        self.report_with(root.bound());
        let bound = self.bound_to_keep(root.bound());
        let (record, _) = self.state.into_record(self.engine.instance, bound, self.watch.seconds());
        Outcome {
            status: Status::RootOnly,
            snapshot: Snapshot { search: self.log.join(Default::default()), ..record },
        }
    }

    fn suspend(mut self, status: Status) -> Outcome {
        let numbered = self.pipeline.nodes.iter().filter(|entry| entry.number.is_some());
        for node in numbered.map(Dealt::latest).collect::<Vec<_>>() {
            self.log_end(&node.heading, NodeOutcome::Open);
        }
        self.report();
        Outcome { status, snapshot: self.last_snapshot() }
    }

    fn conclude(mut self) -> Outcome {
        self.take_best_heard();
        self.report();
        self.state.conclude(self.engine.instance, self.watch.seconds(), &self.log)
    }

    fn log_start(&mut self, heading: &Heading, node: u64) {
        let Position { bound, depth } = heading.position;
        if let Some(logbook) = self.observer.logbook() {
            let (origin, bound) = (heading.origin.clone(), self.engine.instance.bound_in_file_units(bound));
            logbook.begun.push(NodeStart { node, depth, origin, bound });
        }
    }

    fn log_end(&mut self, heading: &Heading, outcome: NodeOutcome) {
        let bound = self.engine.instance.bound_in_file_units(heading.position.bound);
        let bound = (outcome != NodeOutcome::Infeasible).then_some(bound);
        if let Some((logbook, node)) = self.observer.logbook().zip(heading.number) {
            logbook.ended.push(NodeEnd { node, outcome, bound, seconds: self.watch.seconds() });
        }
    }
}
