//! What the search knows apart from its tree, and how the findings of a node are taken into it.

use serde::{Deserialize, Serialize};

use super::findings::{Findings, RootFindings};
use super::flow::CutPool;
use super::incumbent::Improver;
use super::pieces::{Pieces, Reader};
use super::pseudo_costs::PseudoCosts;
use super::tree::{Node, Position, Tree};
use super::{Settings, Snapshot, plain_bounds};
use crate::model::{Cost, Instance, Solution};

/// The first bytes of an encoded search. Change them with any type that the encoding holds.
pub(super) const ENCODING: &[u8] = b"vrplab search 2\n";
/// Differs only in that its waiting nodes have no numbers.
const FIRST_ENCODING: &[u8] = b"vrplab search 1\n";

#[derive(Clone)]
pub(super) struct State {
    /// Its `search` is empty.
    pub record: Snapshot,
    pub memory: SearchMemory,
    /// The ceiling before any solution is known.
    pub cutoff: Cost,
    /// The moment up to which the time has been charged to phases.
    pub charged_until: f64,
}

/// The part of the state that only a resumed search needs.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct SearchMemory {
    /// Of the node in hand.
    pub position: Position,
    pub pseudo_costs: PseudoCosts,
    pub improver: Option<Improver>,
    pub cut_pool: CutPool,
    /// Counted work of the exact search, in units of about a microsecond.
    pub work: u64,
}

/// A search as a snapshot holds it.
pub(super) struct SavedSearch {
    pub tree: Tree,
    pub memory: SearchMemory,
    /// The one in hand.
    pub node: Node,
}

impl SavedSearch {
    /// `None` if another encoding wrote it.
    pub fn decode(encoded: Pieces) -> Option<Self> {
        let mut reader = Reader::new(encoded);
        let mark: Vec<u8> = reader.pieces(ENCODING.len())?.bytes().copied().collect();
        if mark != ENCODING && mark != FIRST_ENCODING {
            return None;
        }
        let tree = Tree::decode(&mut reader, mark == ENCODING)?;
        let (memory, node) = reader.rest()?.decode()?;
        Some(Self { tree, memory, node })
    }
}

impl State {
    pub fn new(instance: &Instance, settings: &Settings, record: Snapshot) -> Self {
        let unreachable = plain_bounds::upper(instance) + 1;
        let cutoff = settings.cutoff.map_or(unreachable, |cutoff| in_cost_units(instance, cutoff));
        Self {
            charged_until: record.summary.seconds,
            record,
            memory: SearchMemory::default(),
            cutoff: cutoff.min(unreachable),
        }
    }

    /// Only solutions that cost less than this matter.
    pub fn ceiling(&self) -> Cost {
        self.record.summary.best.as_ref().map_or(self.cutoff, |best| best.cost.min(self.cutoff))
    }

    pub fn apply(&mut self, findings: Findings) {
        if let Some(solution) = findings.solution {
            self.take_solution(solution);
        }
        self.take_root(findings.root);

        let memory = &mut self.memory;
        memory.position.bound = findings.bound;
        memory.work += findings.work;
        findings.scores.into_iter().for_each(|score| memory.pseudo_costs.record(score));
        if let Some(cut_pool) = findings.cut_pool {
            memory.cut_pool = cut_pool;
        }
        if let Some(improver) = findings.improver {
            memory.improver = Some(improver);
        }

        let summary = &mut self.record.summary;
        for (family, count) in findings.cut_counts {
            *summary.cut_counts.entry(family).or_default() += count;
        }
        for (phase, seconds) in findings.phase_seconds {
            *summary.phase_seconds.entry(phase).or_default() += seconds;
        }
        self.charged_until = findings.charged_until;
    }

    /// A solution above the cutoff is no result, but is still worth passing on to other runs.
    fn take_solution(&mut self, solution: Solution) {
        if self.record.knowledge.best.as_ref().is_none_or(|best| solution.cost < best.cost) {
            self.record.knowledge.best = Some(solution.clone());
        }
        if solution.cost < self.ceiling() {
            self.record.summary.best = Some(solution);
        }
    }

    fn take_root(&mut self, root: RootFindings) {
        let Snapshot { summary, knowledge, certificate, .. } = &mut self.record;
        summary.relaxation_bound = root.relaxation_bound.or(summary.relaxation_bound);
        if let Some(bounds) = root.ascent_bounds {
            summary.ascent_bounds = bounds;
        }
        if let Some(routes) = root.routes {
            knowledge.routes = routes;
        }
        if let Some(cuts) = root.cuts {
            knowledge.cuts = cuts;
        }
        if let Some(duals) = root.duals {
            knowledge.duals = Some(duals);
        }
        if let Some(stronger) = root.certificate {
            *certificate = Some(stronger);
        }
        if let Some(bound) = root.bound {
            self.end_root(bound);
        }
    }

    /// Notes the root's bound, in the units of the file. Only the first call counts.
    pub fn end_root(&mut self, bound: f64) {
        let summary = &mut self.record.summary;
        summary.root_bound.get_or_insert(bound);
        // The dual ascent's third bound is that of the root.
        if let [_, second] = summary.ascent_bounds[..] {
            summary.ascent_bounds.push(bound.max(second));
        }
    }

    /// Brings the summary's bounds up to date, given the waiting nodes.
    pub fn summarise(&mut self, instance: &Instance, tree: &Tree, seconds: f64) {
        let ceiling = instance.to_file_units(self.ceiling());
        let proven = instance.bound_in_file_units(self.memory.position.bound.min(tree.bound()).ceil());
        let summary = &mut self.record.summary;
        summary.lower_bound = Some(summary.lower_bound.unwrap_or(0.0).max(proven).min(ceiling));
        summary.root_bound = summary.root_bound.map(|bound| bound.min(ceiling));
        summary.ascent_bounds.iter_mut().for_each(|bound| *bound = bound.min(ceiling));
        summary.seconds = seconds;
    }

    /// The snapshot from which a search goes on with `tree`, and with `node` in hand.
    pub fn into_snapshot(self, tree: &Tree, node: &Node) -> Snapshot {
        let mut search = Pieces::from(ENCODING.to_vec());
        tree.encode_into(&mut search);
        search.append(&Pieces::encode(&self.memory));
        search.append(&Pieces::encode(node));
        Snapshot { search, ..self.record }
    }
}

/// The least whole cost that, in the units of the file, is not below `cutoff`.
fn in_cost_units(instance: &Instance, cutoff: f64) -> Cost {
    // The product is off by less than two units wherever a solution's cost can lie.
    let near = (cutoff * instance.data().cost_scale as f64).min(Instance::ENDLESS as f64) as Cost;
    (near - 2..near + 2).find(|&cost| instance.to_file_units(cost) >= cutoff).unwrap_or(near + 2)
}
