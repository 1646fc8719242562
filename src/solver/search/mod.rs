//! The one tree search, for every formulation.
//!
//! The search looks only for solutions below its *ceiling*: the incumbent's cost, the cutoff, or
//! failing both a cost that no solution can reach. A node's bound need hold only for those, and a
//! bound that reaches the ceiling closes the node. Infeasibility is proven in the same way.
//!
//! A node is evaluated on a read-only view, and gives back a verdict and findings. Only this module
//! applies them, and nothing in this file depends on the threads. `attendance` has what does.

mod attendance;

use std::sync::Arc;

use super::context::Context;
use super::crew::Crew;
use super::job::{End, Job, Reached, View};
use super::opening::Opening;
use super::proof::Log;
use super::saved::SavedSearch;
use super::state::State;
use super::tree::{Heading, Node, OpenNode, Position, Step, Tree};
use super::watch::{Halt, Watch};
use super::window::{Place, Window};
use super::{
    Knowledge, NodeEnd, NodeOutcome, NodeStart, Observer, Outcome, Settings, Snapshot, SolveError, Status,
    WarmStart, incumbent, partitioning, plain_bounds,
};
use crate::model::{Cost, Instance};
use crate::pricing::{FleetPricer, Pricer};
use attendance::Hearsay;

pub(super) struct Search<'a> {
    instance: &'a Instance,
    settings: &'a Settings,
    watch: &'a Watch,
    pricer: &'a FleetPricer<'a>,
    state: State,
    tree: Tree,
    window: Window,
    /// Empty unless a proof is kept.
    log: Log,
    /// The jobs that the crew has yet to get.
    fresh: Vec<Arc<Job>>,
    /// The jobs made and the results applied in this resumption.
    tickets: u64,
    results: u64,
    /// When the first node of the window became that.
    first_ceiling: Cost,
    /// No solution costs more.
    dearest: Cost,
    hearsay: Hearsay,
    observer: &'a mut dyn Observer,
}

impl<'a> Search<'a> {
    pub fn new(
        settings: &'a Settings,
        watch: &'a Watch,
        pricer: &'a FleetPricer<'a>,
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
            dearest: plain_bounds::upper(instance),
            state,
            tree: Tree::default(),
            window: Window::default(),
            log: Log::default(),
            fresh: Vec::new(),
            tickets: 0,
            results: 0,
            hearsay: Hearsay::default(),
            observer,
        }
    }

    /// Takes up the search of the snapshot. Tells whether there was one that can be read.
    pub fn restore(&mut self) -> bool {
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
        self.deal(saved.in_work);
        true
    }

    /// Begins with a root, which keeps the last number if a search has gone before.
    pub fn open(&mut self, seed: u64, warm: WarmStart) {
        let nodes = &mut self.state.record.summary.nodes;
        *nodes = (*nodes).max(1);
        let number = *nodes;
        self.state.memory.last_number = number;
        if self.settings.proof {
            self.log = Log::new(self.pricer.by_type.iter().map(Pricer::horizon).collect());
        }
        self.state.lead_neighbourhoods = warm.neighbourhoods.into();
        self.plant(0.0, number, |context| Node::Opening(Opening::new(context, seed, warm.knowledge)));
    }

    /// Searches the tree, with the threads of `crew` or else on this one.
    pub fn run(mut self, crew: Option<&Crew>) -> Result<Outcome, SolveError> {
        loop {
            self.fill_window();
            if self.window.places.is_empty() {
                return Ok(self.conclude());
            }
            self.number_first();
            let (node, end) = match self.wait_for_first(crew) {
                Ok(()) => self.apply_first(),
                Err(status) => return Ok(self.suspend(status)),
            };
            match end {
                End::Settled => self.settle(node),
                End::HandOver(warm) => self.restart_on_set_partitioning(&node, warm),
                End::RootDone => return Ok(self.stop_at_root(&node)),
                End::Halted(Halt::Failed(error)) => return Err(error),
                End::Halted(Halt::Limit(_)) => unreachable!("a limit ends the waiting"),
            }
        }
    }

    /// Brings the window up to date with the ceiling, and deals nodes to its free places.
    fn fill_window(&mut self) {
        self.take_outside_solution();
        let ceiling = self.state.ceiling();
        self.tree.prune(ceiling);
        let mut nodes = Vec::new();
        for place in std::mem::take(&mut self.window.places) {
            if !place.is_stale(ceiling) {
                self.window.places.push_back(place);
                continue;
            }
            place.job.watch.cancel();
            let node = place.dealt();
            // A node with a number has a row, which is to say how it ended.
            if place.number.is_some() || !node.heading.position.is_pruned_by(ceiling) {
                nodes.push(node);
            }
        }
        self.deal(nodes);
        let room = self.window.room(&self.tree, self.state.memory.work, &self.settings.tuning);
        let nodes = (0..room).map_while(|_| self.tree.next()).collect();
        self.deal(nodes);
        self.note_tree();
    }

    fn deal(&mut self, nodes: Vec<OpenNode>) {
        if nodes.is_empty() {
            return;
        }
        let view = self.view();
        let mut quota = incumbent::quota(self.instance, self.settings, &self.state, self.window.promised());
        for node in nodes {
            let job = Arc::new(self.job(node, view.clone(), std::mem::take(&mut quota)));
            self.fresh.push(Arc::clone(&job));
            self.window.places.push_back(Place::new(job, self.results));
        }
    }

    fn view(&mut self) -> View {
        View { state: Arc::new(self.state.clone()), has_logbook: self.observer.logbook().is_some() }
    }

    fn job(&mut self, node: OpenNode, view: View, quota: u64) -> Job {
        self.tickets += 1;
        let ahead = self.window.places.iter().filter(|place| place.number.is_none()).count() as u64;
        let expected_number = node.heading.number.unwrap_or(self.state.memory.last_number + ahead + 1);
        Job { ticket: self.tickets, node, view, quota, expected_number, watch: self.watch.for_node() }
    }

    /// Makes what `make` gives the root and the only open node.
    fn plant(&mut self, bound: f64, number: u64, make: impl FnOnce(&mut Context) -> Node) {
        let heading = Heading::begun(Position { bound, depth: 0 }, number);
        self.log_start(&heading, number);
        let view = self.view();
        let (job, mut link) = (self.job(OpenNode { heading, state: Default::default() }, view, 0), ());
        let mut context = Context::new(&job, self.settings, self.pricer, &mut link);
        let root = make(&mut context);
        let Reached { node, findings, .. } = context.reached(Some(&root), Step::Begun);
        self.state.apply(self.instance, findings, &job.view.state);
        self.deal(vec![node]);
    }

    fn number_first(&mut self) {
        let first = &mut self.window.places[0];
        if first.number.is_none() {
            self.state.record.summary.nodes += 1;
            self.state.memory.last_number += 1;
            let (number, job) = (*first.number.insert(self.state.memory.last_number), Arc::clone(&first.job));
            self.first_ceiling = self.state.ceiling();
            self.log_start(&job.node.heading, number);
            self.report();
        }
    }

    /// Takes the first node, which has ended, off the window, and its findings into the search.
    fn apply_first(&mut self) -> (OpenNode, End) {
        let place = self.window.places.pop_front().expect("the window has a first node");
        let node = place.latest();
        let (Reached { findings, .. }, end) = place.reached.zip(place.end).expect("it has ended");
        self.results += 1;
        tracing::debug!(
            "result {}: node {}, child of {}, dealt after result {}, took {:.6} s",
            self.results,
            place.number.unwrap_or_default(),
            node.heading.origin.as_ref().and_then(|origin| origin.parent).unwrap_or_default(),
            place.dealt_after,
            findings.phase_seconds.values().sum::<f64>()
        );
        self.log.add_steps(&node.heading.origin, &findings.steps);
        self.state.apply(self.instance, findings, &place.job.view.state);
        (node, end)
    }

    /// Closes the node or branches on it, as its step says.
    fn settle(&mut self, mut node: OpenNode) {
        let ceiling = self.state.ceiling();
        let Step::Branched(children) = std::mem::replace(&mut node.heading.step, Step::Begun) else {
            node.heading.position.bound = ceiling as f64;
            self.end_root(&node);
            let outcome = match ceiling {
                _ if ceiling > self.dearest => NodeOutcome::Infeasible,
                _ if ceiling < self.first_ceiling => NodeOutcome::Improved,
                _ => NodeOutcome::Pruned,
            };
            return self.log_end(&node.heading, outcome);
        };
        self.end_root(&node);
        let trial = self.state.trial(self.instance, self.settings, self.dealt_bound().min(node.bound()));
        if trial.is_some_and(|trial| trial.gives_way()) {
            return self.restart_on_set_partitioning(&node, Vec::new());
        }
        self.log_end(&node.heading, NodeOutcome::Branched);
        if self.settings.proof {
            self.log.add_branch(&node.heading.origin, node.heading.number, &children);
        }
        self.tree.branch(node, children);
    }

    /// The least bound of the waiting nodes and of those in the window, as they were dealt.
    fn dealt_bound(&self) -> f64 {
        self.tree.bound().min(self.window.dealt_bound())
    }

    /// Drops the tree of branch-and-cut, and puts a new root in the place of `node`, with the bound proven so far.
    fn restart_on_set_partitioning(&mut self, node: &OpenNode, mut warm: Vec<Knowledge>) {
        tracing::info!("set partitioning takes over from branch-and-cut");
        let bound = self.dealt_bound().min(node.bound());
        self.tree = Tree::default();
        self.window.places.drain(..).for_each(|place| place.job.watch.cancel());
        let memory = &mut self.state.memory;
        memory.pseudo_costs = Default::default();
        memory.cut_pool = Default::default();
        memory.may_hand_over = false;
        self.state.record.summary.relaxation_bound = None;
        warm.push(self.state.record.knowledge.clone());
        let root =
            |context: &mut Context| Node::Partitioning(Box::new(partitioning::Node::root(context, warm)));
        self.plant(bound, node.heading.number.unwrap_or_default(), root);
    }

    fn end_root(&mut self, node: &OpenNode) {
        self.state.end_root(self.instance.bound_in_file_units(node.bound()));
    }

    fn stop_at_root(mut self, root: &OpenNode) -> Outcome {
        self.end_root(root);
        self.log_end(&root.heading, NodeOutcome::RootOnly);
        self.report_with(root.bound());
        let bound = self.bound_to_keep(root.bound());
        let (record, _) = self.state.into_record(self.instance, bound, self.watch.seconds());
        Outcome {
            status: Status::RootOnly,
            snapshot: Snapshot { search: self.log.join(Default::default()), ..record },
        }
    }

    fn suspend(mut self, status: Status) -> Outcome {
        let numbered = self.window.places.iter().filter(|place| place.number.is_some());
        for node in numbered.map(Place::latest).collect::<Vec<_>>() {
            self.log_end(&node.heading, NodeOutcome::Open);
        }
        self.report();
        Outcome { status, snapshot: self.last_snapshot() }
    }

    fn conclude(mut self) -> Outcome {
        self.take_best_heard();
        self.report();
        self.state.conclude(self.instance, self.watch.seconds(), &self.log)
    }

    fn log_start(&mut self, heading: &Heading, node: u64) {
        let Position { bound, depth } = heading.position;
        if let Some(logbook) = self.observer.logbook() {
            let (origin, bound) = (heading.origin.clone(), self.instance.bound_in_file_units(bound));
            logbook.begun.push(NodeStart { node, depth, origin, bound });
        }
    }

    fn log_end(&mut self, heading: &Heading, outcome: NodeOutcome) {
        let bound = self.instance.bound_in_file_units(heading.position.bound);
        let bound = (outcome != NodeOutcome::Infeasible).then_some(bound);
        if let Some((logbook, node)) = self.observer.logbook().zip(heading.number) {
            logbook.ended.push(NodeEnd { node, outcome, bound, seconds: self.watch.seconds() });
        }
    }
}
