//! What the search knows apart from its tree, and how the findings of a node are taken into it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::findings::{Findings, RootFindings};
use super::flow::{CutPool, auto};
use super::incumbent::Improver;
use super::proof::Log;
use super::pseudo_costs::PseudoCosts;
use super::{Outcome, Phase, Settings, Snapshot, Status, plain_bounds};
use crate::model::{Cost, Instance, Solution, VertexSet};

#[derive(Clone)]
pub(super) struct State {
    /// Its `search` is empty.
    pub record: Snapshot,
    pub memory: SearchMemory,
    /// The ceiling before any solution is known.
    pub cutoff: Cost,
    /// Those of a warm start, for a root of set partitioning.
    pub lead_neighbourhoods: Arc<[VertexSet]>,
    /// The time of all threads in each phase, in this resumption.
    busy_seconds: BTreeMap<Phase, f64>,
    /// The summary's time and its phases before this resumption.
    earlier_seconds: f64,
    earlier_phases: BTreeMap<Phase, f64>,
}

/// The part of the state that only a resumed search needs.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct SearchMemory {
    pub pseudo_costs: PseudoCosts,
    pub improver: Option<Improver>,
    pub cut_pool: CutPool,
    /// Counted work of the exact search, in units of about a microsecond.
    pub work: u64,
    /// The greatest number of a node. Where a run has had several parts, it exceeds their count.
    pub last_number: u64,
    /// Whether the tree is one of branch-and-cut and whole, so that it may yet be given up for a new root.
    pub may_hand_over: bool,
}

impl State {
    pub fn new(instance: &Instance, settings: &Settings, record: Snapshot) -> Self {
        let unreachable = plain_bounds::upper(instance) + 1;
        let cutoff = settings.cutoff.map_or(unreachable, |cutoff| in_cost_units(instance, cutoff));
        Self {
            busy_seconds: BTreeMap::new(),
            earlier_seconds: record.summary.seconds,
            earlier_phases: record.summary.phase_seconds.clone(),
            record,
            memory: SearchMemory::default(),
            cutoff: cutoff.min(unreachable),
            lead_neighbourhoods: Arc::default(),
        }
    }

    /// Only solutions that cost less than this matter.
    pub fn ceiling(&self) -> Cost {
        self.record.summary.best.as_ref().map_or(self.cutoff, |best| best.cost.min(self.cutoff))
    }

    /// Whether a solution below the cutoff is known.
    pub fn has_incumbent(&self) -> bool {
        self.ceiling() < self.cutoff
    }

    /// How a tree with this `bound` stands, if it may yet give way to set partitioning.
    pub fn trial<'a>(
        &self,
        instance: &'a Instance,
        settings: &'a Settings,
        bound: f64,
    ) -> Option<auto::Trial<'a>> {
        let ceiling = (self.has_incumbent() || settings.cutoff.is_some()).then(|| self.ceiling());
        let trial =
            auto::Trial { instance, settings, is_root: false, ceiling, bound, work: self.memory.work };
        self.memory.may_hand_over.then_some(trial)
    }

    /// Takes in the findings of a node that saw the search as `seen`.
    pub fn apply(&mut self, instance: &Instance, findings: Findings, seen: &Self) {
        if let Some(solution) = findings.solution {
            self.take_solution(solution);
        }
        self.take_root(findings.root);

        let memory = &mut self.memory;
        memory.work += findings.work;
        findings.scores.into_iter().for_each(|score| memory.pseudo_costs.record(score));
        memory.cut_pool.merge(&findings.cut_pool);
        match (findings.improver, &mut memory.improver, &seen.memory.improver) {
            (Some(copy), Some(improver), Some(origin)) => improver.merge(instance, copy, origin),
            (Some(first), improver, _) => *improver = Some(first),
            (None, ..) => {}
        }

        for (family, count) in findings.cut_counts {
            *self.record.summary.cut_counts.entry(family).or_default() += count;
        }
        for (phase, seconds) in findings.phase_seconds {
            *self.busy_seconds.entry(phase).or_default() += seconds;
        }
    }

    /// A solution above the cutoff is no result, but is still worth passing on to other runs.
    pub fn take_solution(&mut self, solution: Solution) {
        if self.record.knowledge.best.as_ref().is_none_or(|best| solution.cost < best.cost) {
            self.record.knowledge.best = Some(solution.clone());
        }
        if solution.cost < self.ceiling() {
            self.record.summary.best = Some(solution);
        }
    }

    fn take_root(&mut self, root: RootFindings) {
        self.memory.may_hand_over |= root.branches_on_flows;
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

    /// The run's bound in the units of the file, if no open node has a solution below both the ceiling and `bound`.
    pub fn bound_with(&self, instance: &Instance, bound: f64) -> f64 {
        let earlier = self.record.summary.lower_bound.unwrap_or(0.0);
        earlier.max(instance.bound_in_file_units(bound.ceil())).min(instance.to_file_units(self.ceiling()))
    }

    /// The record as it stands at `seconds`, when the least bound of an open node is `bound`.
    pub fn into_record(mut self, instance: &Instance, bound: f64, seconds: f64) -> (Snapshot, SearchMemory) {
        self.record.summary.lower_bound = Some(self.bound_with(instance, bound));
        let ceiling = instance.to_file_units(self.ceiling());
        let summary = &mut self.record.summary;
        summary.root_bound = summary.root_bound.map(|bound| bound.min(ceiling));
        summary.ascent_bounds.iter_mut().for_each(|bound| *bound = bound.min(ceiling));
        summary.seconds = seconds;
        // The wall time is shared out as the time of the threads is.
        let busy = self.busy_seconds.values().sum::<f64>().max(f64::MIN_POSITIVE);
        summary.phase_seconds = self.earlier_phases;
        for (phase, own) in self.busy_seconds {
            *summary.phase_seconds.entry(phase).or_default() += own / busy * (seconds - self.earlier_seconds);
        }
        (self.record, self.memory)
    }

    /// The end of a search that has no open node left.
    pub fn conclude(self, instance: &Instance, seconds: f64, log: &Log) -> Outcome {
        let status = match self.has_incumbent() {
            true => Status::Optimal,
            false if self.cutoff > plain_bounds::upper(instance) => Status::Infeasible,
            false => Status::Cutoff,
        };
        let (mut snapshot, _) = self.into_record(instance, f64::INFINITY, seconds);
        snapshot.search = log.join(Default::default());
        if status == Status::Infeasible {
            snapshot.summary.forget_bounds();
        }
        Outcome { status, snapshot }
    }
}

/// The least whole cost that, in the units of the file, is not below `cutoff`.
fn in_cost_units(instance: &Instance, cutoff: f64) -> Cost {
    // The product is off by less than two units wherever a solution's cost can lie.
    let near = (cutoff * instance.cost_scale() as f64).min(Instance::ENDLESS as f64) as Cost;
    (near - 2..near + 2).find(|&cost| instance.to_file_units(cost) >= cutoff).unwrap_or(near + 2)
}
