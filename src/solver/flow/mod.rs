//! Branch-and-cut on the two-index and two-commodity flow formulations of the symmetric CVRP.
//!
//! There is a variable for each edge, a degree equation for each vertex, and a row for each cut and
//! branching decision. The linear program holds only a core of the edges; the others are priced, and
//! removed for good when their reduced cost exceeds the gap.

pub(super) mod auto;
mod branching;
mod commodity;
mod constraint;
mod cutting;
mod gomory;
mod graph;

mod pool;
mod prices;
mod program;

#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::integer_point::IntegerPoint;
use super::search::Search;
use super::tree::{self, Verdict};
use super::watch::Halt;
use super::{Formulation, Knowledge, Phase, plain_bounds};
use crate::cuts::{ArcFlow, CutFamily, EdgeCut};
use crate::lp::Basis;
use constraint::Constraint;
use graph::Edge;

pub(super) use pool::Pool;
use prices::{Prices, SCALE};
use program::Program;

/// How far a value of the LP may be from what it stands for; ten times the solver's own tolerance.
const TOLERANCE: f64 = 1e-6;
/// Edges for each customer that stay in the core between nodes: fewer make pivots cheap and pricing
/// frequent.
const CORE_PER_CUSTOMER: usize = 5;
/// The rounds for which a slack cut stays in the program.
const PATIENCE: u32 = 2;
/// Cutting ends when this many rounds have closed less than this share of the gap, at the root and
/// below it: longer cutting makes nodes fewer and dearer.
const ROOT_TAIL: (usize, f64) = (8, 0.004);
const TREE_TAIL: (usize, f64) = (2, 0.04);
/// The gap is taken to be at most this share of the bound, as it is before a good solution is known.
const WIDEST_GAP: f64 = 0.03;

/// A subproblem, as plain data.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Node {
    /// The edges that a solution below the ceiling may use, as a mask.
    alive: Vec<u64>,
    core: Vec<Edge>,
    constraints: Vec<Constraint>,
    basis: Option<Basis>,
    /// The cost units in one unit of the LP's objective.
    cost_unit: f64,
    /// The LP's value after each round of cutting at this node.
    values: Vec<f64>,
    has_gomory_round: bool,
    /// What earlier runs left, kept by the root in case set partitioning takes over.
    warm: Vec<Knowledge>,
}

/// A solved linear program, with no edge left to price in.
struct Relaxed {
    value: f64,
    flow: ArcFlow,
}

impl Node {
    /// The root, with the cuts of `warm` that belong to the configured families in the pool.
    pub fn root(search: &mut Search, warm: Vec<Knowledge>) -> Self {
        let (instance, settings) = (search.instance, search.settings);
        let mut seen = rustc_hash::FxHashSet::default();
        let known = warm
            .iter()
            .flat_map(|knowledge| &knowledge.cuts)
            .filter(|cut| settings.cuts.contains(&cut.family));
        for (family, row) in known.filter(|&cut| seen.insert(cut)).cloned().filter_map(cutting::on_edges) {
            search.state.pool.insert(family, row);
        }
        let vertices = instance.vertex_count();
        let pairs = (0..vertices).flat_map(|i| (i + 1..vertices).map(move |j| (i, j)));
        // Two commodities leave no flow for an edge whose ends overload a vehicle.
        let usable = pairs
            .filter(|&(i, j)| instance.allows_arc(i, j))
            .filter(|&(i, j)| settings.formulation != Formulation::TwoCommodity || instance.fits(&[i, j]));
        // A typical edge costs at most 2¹⁰ in the LP, and a typical dearest edge at most 2²⁴.
        let per_customer = (plain_bounds::lower(instance) >> 10).max(plain_bounds::upper(instance) >> 24)
            / instance.customer_count() as i64;
        Self {
            alive: graph::mask_of(vertices, usable.map(|(i, j)| (i as u16, j as u16))),
            core: graph::first_core(instance),
            constraints: Vec::new(),
            basis: None,
            cost_unit: (per_customer as u64).next_power_of_two() as f64,
            values: Vec::new(),
            has_gomory_round: false,
            warm: if settings.formulation == Formulation::Auto { warm } else { Vec::new() },
        }
    }

    pub fn restrict(&mut self, decision: EdgeCut) {
        self.constraints.push(Constraint::Decision(decision));
        self.values.clear();
    }

    /// Bounds the node. There is no verdict if the search is to start again on set partitioning.
    pub fn evaluate(&mut self, search: &mut Search) -> Result<Option<Verdict>, Halt> {
        if search.instance.route_counts().is_empty() {
            return Ok(Some(Verdict::Closed));
        }
        search.enter(Phase::Master);
        let mut program = Program::new(self, search);
        let relaxed = self.tighten(&mut program, search);
        self.save(&program, search);
        let Some(relaxed) = relaxed? else {
            return Ok(Some(Verdict::Closed));
        };
        if auto::gives_way(search) {
            return Ok(None);
        } else if search.settings.root_only {
            return Ok(Some(Verdict::RootDone));
        }
        self.warm.clear();
        search.enter(Phase::Branching);
        branching::choose(&mut program, search, &relaxed.flow, relaxed.value)
            .map(|children| Some(Verdict::Branch(children)))
    }

    /// Abandons the tree, and gives what set partitioning starts from: above all, the root's cuts.
    pub fn hand_over(&mut self, search: &mut Search) -> Vec<Knowledge> {
        tracing::info!("set partitioning takes over from branch-and-cut");
        search.restart();
        search.record.summary.relaxation_bound = None;
        self.warm.push(search.record.knowledge.clone());
        std::mem::take(&mut self.warm)
    }

    fn save(&mut self, program: &Program, search: &mut Search) {
        program.save(self);
        if search.depth() == 0 {
            search.record.knowledge.cuts = cutting::valid_cuts(program);
        }
    }

    /// Cuts until the node is pruned, or is fractional and no longer worth cutting.
    fn tighten(&mut self, program: &mut Program, search: &mut Search) -> Result<Option<Relaxed>, Halt> {
        loop {
            if search.depth() == 0 {
                search.record.knowledge.cuts = cutting::valid_cuts(program);
            }
            search.pause(|| {
                let mut node = self.clone();
                program.save(&mut node);
                tree::Node::Flow(Box::new(node))
            })?;
            if search.run_heuristic(&[]) {
                continue;
            }
            let Some((relaxed, prices)) = relax(program, search)? else {
                return Ok(None);
            };
            self.values.push(relaxed.value);
            search.enter(Phase::Separation);
            let rows = match IntegerPoint::of(search.instance, &relaxed.flow, TOLERANCE) {
                Some(point) => settle(&point, &relaxed.flow, search),
                None => self.cuts(program, search, &relaxed.flow),
            };
            if search.is_pruned() {
                return Ok(None);
            }
            tracing::debug!(
                "depth {}: LP {:.3}, {} rows, {} of {} edges, {} pivots, {} new cuts",
                search.depth(),
                search.in_file_units(relaxed.value),
                program.lines.len(),
                program.graph.core.len(),
                program.graph.edges.len(),
                program.lp.pivots,
                rows.len()
            );
            search.enter(Phase::Fixing);
            fix_edges(program, search, &prices, rows.is_empty());
            search.enter(Phase::Master);
            cutting::retire(program, search, if rows.is_empty() { 0 } else { PATIENCE });
            if rows.is_empty() {
                return Ok(Some(relaxed));
            }
            program.add_constraints(rows);
        }
    }

    /// The cuts for a fractional point; none once cutting has tailed off.
    fn cuts(&mut self, program: &Program, search: &mut Search, flow: &ArcFlow) -> Vec<Constraint> {
        let is_root = search.depth() == 0;
        let thorough = is_root || self.values.len() <= 2;
        let mut cuts =
            if self.is_tailing_off(search) { Vec::new() } else { cutting::separate(search, flow, thorough) };
        let wants_gomory = is_root && search.settings.cuts.contains(&CutFamily::Gomory);
        if cuts.is_empty() && wants_gomory && !std::mem::replace(&mut self.has_gomory_round, true) {
            cuts = gomory::separate(program);
            cuts.iter().for_each(|_| search.count_cut(CutFamily::Gomory));
            self.values.clear();
        }
        cuts
    }

    fn is_tailing_off(&self, search: &Search) -> bool {
        // Exactly separated families are cut to the end, so that the root gives their true bound.
        let is_exact =
            |family: &CutFamily| matches!(family, CutFamily::FractionalCapacity | CutFamily::LargeMultistar);
        let (rounds, share) = match search.depth() {
            0 if search.settings.cuts.iter().all(is_exact) => return false,
            0 => ROOT_TAIL,
            _ => TREE_TAIL,
        };
        let mut recent = self.values.iter().rev();
        let (Some(&now), Some(&before)) = (recent.next(), recent.nth(rounds - 1)) else {
            return false;
        };
        now - before <= share * (search.ceiling() as f64 - now).min(WIDEST_GAP * now).max(1.0)
    }
}

/// Solves the node's relaxation over all its edges, unless the bound prunes the node first.
fn relax(program: &mut Program, search: &mut Search) -> Result<Option<(Relaxed, Prices)>, Halt> {
    loop {
        search.enter(Phase::Master);
        let value = program.solve(search)?;
        search.enter(Phase::Pricing);
        let prices = Prices::new(program);
        search.raise_bound(prices.bound, SCALE);
        let is_plain = search.record.summary.relaxation_bound.is_none();
        let is_infeasible =
            prices.bound > i128::from(SCALE) * (search.ceiling() as i128) && program.uses_artificial();
        if search.is_pruned() && (!is_plain || is_infeasible) {
            return Ok(None);
        }
        let entering = prices.entering(program, search.instance.vertex_count());
        if !entering.is_empty() {
            program.add_edges(&entering);
            continue;
        }
        if program.uses_artificial() {
            program.raise_penalty()?;
            continue;
        }
        let flow = program.flow();
        let limits = cutting::edge_limits(&flow);
        if !limits.is_empty() {
            program.add_constraints(limits);
            continue;
        }
        if is_plain {
            search.record.summary.relaxation_bound = Some(search.in_file_units(value));
        }
        return Ok((!search.is_pruned()).then_some((Relaxed { value, flow }, prices)));
    }
}

/// Takes an integer point as a solution if it is one, and gives rows that cut it off.
fn settle(point: &IntegerPoint, flow: &ArcFlow, search: &mut Search) -> Vec<Constraint> {
    let cuts =
        if search.offer(point.routes()) { Vec::new() } else { cutting::enforce_capacity(search, flow) };
    // A solution closes its node, unless inexact duals leave the proven bound short of its cost.
    if cuts.is_empty() { vec![Constraint::Decision(point.exclusion())] } else { cuts }
}

/// Removes the edges that no solution below the ceiling uses, and thins a core that has grown.
fn fix_edges(program: &mut Program, search: &Search, prices: &Prices, is_last_round: bool) {
    let alive = |index| !search.settings.arc_fixing || prices.admits(index, search.ceiling());
    let size = CORE_PER_CUSTOMER * search.instance.customer_count();
    let mut wanted = vec![true; prices.reduced_costs.len()];
    if is_last_round || program.graph.core.len() > 2 * size {
        wanted.fill(false);
        prices
            .cheapest(size, |index| program.graph.position[index].is_some())
            .into_iter()
            .for_each(|index| wanted[index] = true);
    }
    program.retain_edges(alive, |index| wanted[index]);
}
