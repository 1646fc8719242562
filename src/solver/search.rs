//! The one tree search, and what it shares with the formulations: bounds, incumbent and accounts.
//!
//! The search looks only for solutions below its *ceiling*: the incumbent's cost, the cutoff, or
//! failing both a cost that no solution can reach. A node's bound need hold only for those, and a
//! bound that reaches the ceiling closes the node. Infeasibility is proven in the same way.

use serde::{Deserialize, Serialize};

use super::history::History;
use super::incumbent::Improver;
use super::pieces::{Pieces, Reader};
use super::plain_bounds;
use super::tree::{Node, Position, Tree, Verdict};
use super::watch::{Halt, Watch};
use super::{Observer, Outcome, Phase, Progress, Settings, Snapshot, SolveError, Status};
use crate::cuts::CutFamily;
use crate::model::{Cost, Instance, Route};
use crate::pricing::Pricer;

/// The first bytes of an encoded search. Change them with any type that the encoding holds.
/// `pinned.txt` has them beside digests of snapshots, so a test tells when that may be due.
pub(super) const ENCODING: &[u8] = b"vrplab search 1\n";

/// The part of a snapshot that only this module reads, but for the node in hand.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct State {
    /// It encodes itself, ahead of the rest.
    #[serde(skip)]
    tree: Tree,
    position: Position,
    pub history: History,
    pub improver: Option<Improver>,
    pub pool: super::flow::Pool,
    /// Counted work of the exact search, in units of about a microsecond.
    pub work: u64,
}

impl State {
    /// With `node`, the one in hand.
    fn encode(&self, node: &Node) -> Pieces {
        let mut encoded = Pieces::from(ENCODING.to_vec());
        self.tree.encode_into(&mut encoded);
        encoded.append(&Pieces::encode(self));
        encoded.append(&Pieces::encode(node));
        encoded
    }

    pub fn decode(encoded: Pieces) -> Option<(Self, Node)> {
        let mut reader = Reader::new(encoded);
        if reader.pieces(ENCODING.len())? != ENCODING.to_vec().into() {
            return None;
        }
        let tree = Tree::decode(&mut reader)?;
        let (state, node) = reader.rest()?.decode()?;
        Some((Self { tree, ..state }, node))
    }
}

pub(super) struct Search<'a> {
    pub instance: &'a Instance,
    pub settings: &'a Settings,
    pub watch: &'a Watch,
    pub pricer: &'a Pricer<'a>,
    /// The formulations keep `knowledge` and `certificate` up to date; `search` is left empty.
    pub record: Snapshot,
    pub state: State,
    observer: &'a mut dyn Observer,
    /// The ceiling before any solution is known.
    cutoff: Cost,
    phase: Phase,
    phase_began: f64,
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
        let unreachable = plain_bounds::upper(instance) + 1;
        let cutoff =
            settings.cutoff.map_or(unreachable, |cutoff| in_cost_units(instance, cutoff).min(unreachable));
        let (state, phase, phase_began) = (State::default(), Phase::Master, watch.seconds());
        Self { instance, settings, watch, pricer, record, state, observer, cutoff, phase, phase_began }
    }

    /// Takes up the search of the snapshot, if it can be read, and gives the node that was in hand.
    pub fn restore(&mut self) -> Option<Node> {
        let encoded = std::mem::take(&mut self.record.search);
        if encoded.is_empty() {
            return None;
        }
        let Some((state, node)) = State::decode(encoded) else {
            tracing::warn!(
                "warning: this build cannot read the saved open nodes, so they are dropped; \
                 the run keeps its bounds and its best solution, and goes on from its root"
            );
            return None;
        };
        self.state = state;
        Some(node)
    }

    /// Searches the tree from `node`, which is the root or the node that was in hand.
    pub fn run(mut self, mut node: Node) -> Result<Outcome, SolveError> {
        self.record.summary.nodes = self.record.summary.nodes.max(1);
        loop {
            // With `root_only` the relaxation is wanted for its own sake.
            let verdict = if self.is_pruned() && !self.settings.root_only {
                Ok(Verdict::Closed)
            } else {
                node.evaluate(&mut self)
            };
            match verdict {
                Ok(Verdict::Closed) => self.state.position.bound = self.ceiling() as f64,
                Ok(Verdict::Branch(children)) => self.state.tree.branch(&node, self.state.position, children),
                Ok(Verdict::RootDone) => {
                    self.end_root();
                    return Ok(self.finish(Status::RootOnly, None));
                }
                Err(Halt::Limit(status)) => return Ok(self.finish(status, Some(&node))),
                Err(Halt::Failed(error)) => return Err(error),
            }
            self.end_root();
            match self.state.tree.next(self.ceiling()) {
                Some(next) => (node, self.state.position) = next,
                None => return Ok(self.conclude()),
            }
            self.record.summary.nodes += 1;
            self.report();
        }
    }

    /// Drops the tree, so that the node in hand can become a new root with the bound proven so far.
    pub fn restart(&mut self) {
        let State { tree, position, history, pool, .. } = &mut self.state;
        *position = Position { bound: position.bound.min(tree.bound()), depth: 0 };
        (*tree, *history, *pool) = Default::default();
    }

    /// Ends a search that has no node left.
    pub fn conclude(mut self) -> Outcome {
        self.state.position.bound = self.ceiling() as f64;
        let status = match &self.record.summary.best {
            Some(best) if best.cost < self.cutoff => Status::Optimal,
            _ if self.cutoff > plain_bounds::upper(self.instance)
                || self.record.summary.explanation.is_some() =>
            {
                Status::Infeasible
            }
            _ => Status::Cutoff,
        };
        let mut outcome = self.finish(status, None);
        if status == Status::Infeasible {
            let summary = &mut outcome.snapshot.summary;
            (summary.lower_bound, summary.root_bound) = (None, None);
            summary.ascent_bounds.clear();
        }
        outcome
    }

    fn finish(mut self, status: Status, node: Option<&Node>) -> Outcome {
        self.report();
        Outcome { status, snapshot: self.snapshot(node) }
    }

    /// Only solutions that cost less than this matter.
    pub fn ceiling(&self) -> Cost {
        self.record.summary.best.as_ref().map_or(self.cutoff, |best| best.cost.min(self.cutoff))
    }

    /// Whether the ceiling comes from a solution or a cutoff, and so says something of the gap.
    pub fn has_ceiling(&self) -> bool {
        self.record.summary.best.is_some() || self.settings.cutoff.is_some()
    }

    /// Takes `routes` as the incumbent if they are a solution below the ceiling. Tells whether they
    /// are a solution at all.
    pub fn offer(&mut self, routes: Vec<Route>) -> bool {
        let Ok(solution) = self.instance.check(routes) else { return false };
        if self.record.knowledge.best.as_ref().is_none_or(|best| solution.cost < best.cost) {
            self.record.knowledge.best = Some(solution.clone());
        }
        if solution.cost < self.ceiling() {
            tracing::info!(
                "solution {} with {} routes",
                self.in_file_units(solution.cost as f64),
                solution.routes.len()
            );
            self.record.summary.best = Some(solution);
            self.report();
        }
        true
    }

    /// Records that no solution of the node in hand costs less than `numerator / denominator`.
    pub fn raise_bound(&mut self, numerator: i128, denominator: i64) {
        // The whole part is exact in a double, and a fraction can round down to zero but not past one.
        let denominator = i128::from(denominator);
        let whole = numerator.div_euclid(denominator).min(i128::from(self.ceiling())) as f64;
        let fraction = numerator.rem_euclid(denominator) as f64 / denominator as f64;
        let bound = if fraction > 0.0 { (whole + fraction).max(whole.next_up()) } else { whole };
        self.state.position.bound = self.state.position.bound.max(bound);
    }

    /// The bound of the node in hand, in cost units.
    pub fn bound(&self) -> f64 {
        self.state.position.bound
    }

    pub fn is_pruned(&self) -> bool {
        self.state.position.rounded_bound() >= self.ceiling()
    }

    /// The depth of the node in hand; zero at the root.
    pub fn depth(&self) -> usize {
        self.state.position.depth
    }

    /// Notes the root's bound. Call it before a MIP finish; only the first call counts.
    pub fn end_root(&mut self) {
        let bound = self.in_file_units(self.bound());
        let summary = &mut self.record.summary;
        summary.root_bound.get_or_insert(bound);
        if let [_, second] = summary.ascent_bounds[..] {
            summary.ascent_bounds.push(bound.max(second));
        }
    }

    pub fn count_cut(&mut self, family: CutFamily) {
        *self.record.summary.cut_counts.entry(family).or_default() += 1;
    }

    pub fn in_file_units(&self, cost: f64) -> f64 {
        cost / self.instance.data().cost_scale as f64
    }

    /// Charges the time from now on to `phase`, and gives the phase that it ends.
    pub fn enter(&mut self, phase: Phase) -> Phase {
        let now = self.watch.seconds();
        *self.record.summary.phase_seconds.entry(self.phase).or_default() += now - self.phase_began;
        self.phase_began = now;
        std::mem::replace(&mut self.phase, phase)
    }

    /// Reports progress, saves a snapshot if one is due, and stops at a limit. Call it often, at
    /// points where `node` can give the state of the node in hand.
    pub fn pause(&mut self, node: impl FnOnce() -> Node) -> Result<(), Halt> {
        self.report();
        self.watch.check()?;
        if self.observer.wants_checkpoint() {
            let phase = self.enter(Phase::Checkpoint);
            let snapshot = self.snapshot(Some(&node()));
            self.observer.checkpoint(&snapshot);
            self.enter(phase);
        }
        Ok(())
    }

    /// Brings the summary up to date and tells the observer.
    fn report(&mut self) {
        let ceiling = self.instance.to_file_units(self.ceiling());
        let proven = self.in_file_units(self.bound().min(self.state.tree.bound()).ceil());
        let summary = &mut self.record.summary;
        let lower_bound = summary.lower_bound.unwrap_or(0.0).max(proven).min(ceiling);
        summary.lower_bound = Some(lower_bound);
        summary.root_bound = summary.root_bound.map(|bound| bound.min(ceiling));
        summary.ascent_bounds.iter_mut().for_each(|bound| *bound = bound.min(ceiling));
        summary.seconds = self.watch.seconds();
        self.observer.progress(&Progress {
            seconds: summary.seconds,
            lower_bound,
            objective: summary.best.as_ref().map(|best| self.instance.to_file_units(best.cost)),
            nodes: summary.nodes,
            open_nodes: self.state.tree.len(),
            phase: self.phase,
        });
    }

    fn snapshot(&mut self, node: Option<&Node>) -> Snapshot {
        self.enter(self.phase);
        Snapshot {
            search: node.map(|node| self.state.encode(node)).unwrap_or_default(),
            ..self.record.clone()
        }
    }
}

/// The least whole cost that, in the units of the file, is not below `cutoff`.
fn in_cost_units(instance: &Instance, cutoff: f64) -> Cost {
    // The product is off by less than two units wherever a solution's cost can lie.
    let near = (cutoff * instance.data().cost_scale as f64).min(Instance::ENDLESS as f64) as Cost;
    (near - 2..near + 2).find(|&cost| instance.to_file_units(cost) >= cutoff).unwrap_or(near + 2)
}
