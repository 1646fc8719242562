//! Branch-and-cut on the two-index and two-commodity flow formulations of the symmetric CVRP.
//!
//! There is a variable for each edge, a degree equation for each vertex, and a row for each cut and
//! branching decision. The linear program holds only a core of the edges; the others are priced, and
//! removed for good when their reduced cost exceeds the gap.

pub(crate) mod auto;
mod branching;
mod commodity;
mod constraint;
mod core_graph;
mod cutting;
mod gomory;
mod prices;
mod program;
mod recording;
mod saved;
#[cfg(test)]
mod tests;

use core_graph::Edge;
use serde::{Deserialize, Serialize};

use super::control::Halt;
use super::node::{Context, IntegerPoint, Verdict, incumbent};
use super::plain_bounds;
use super::results::{Knowledge, Phase};
use super::settings::Formulation;
use crate::cuts::{ArcFlow, CutFamily, EdgeCut, Row};
use crate::lp::Basis;
use crate::model::TypedRoute;
use constraint::Constraint;
use prices::Prices;
use program::Program;

/// How far a value of the LP may be from what it stands for; ten times the solver's own tolerance.
const TOLERANCE: f64 = 1e-6;
/// Edges for each customer that stay in the core between nodes: fewer make pivots cheap and pricing
/// frequent.
const CORE_PER_CUSTOMER: usize = 5;
/// The rounds for which a slack cut stays in the program.
const PATIENCE: u32 = 2;
/// When cutting ends, at the root and below it: longer cutting makes nodes fewer and dearer.
const ROOT_TAILING_OFF: TailingOff = TailingOff { rounds: 8, share: 0.004 };
const NODE_TAILING_OFF: TailingOff = TailingOff { rounds: 2, share: 0.04 };
/// Below the root, only so many rounds separate every family; the later ones keep to the cheapest.
const THOROUGH_ROUNDS: usize = 2;
/// In the LP a typical edge costs at most two to this power, and a typical dearest edge two to that one,
/// which suits the solver's absolute tolerances.
const TYPICAL_COST_BITS: u32 = 10;
const DEAREST_COST_BITS: u32 = 24;
/// The gap is taken to be at most this share of the bound, as it is before a good solution is known.
const WIDEST_GAP: f64 = 0.03;
/// A proof lists the edges that each fixing leaves. So with one, a fixing waits until it leaves at most this share.
const RECORDED_FIXING: f64 = 0.7;

/// So many rounds have together closed less than this share of the gap.
struct TailingOff {
    rounds: usize,
    share: f64,
}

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
struct LpSolution {
    value: f64,
    flow: ArcFlow,
}

impl Node {
    /// The root, with the cuts of `warm` that belong to the configured families in the pool.
    pub fn root(context: &mut Context, warm: Vec<Knowledge>) -> Self {
        let (instance, settings) = (context.instance, context.settings);
        let mut seen = rustc_hash::FxHashSet::default();
        let known = warm
            .iter()
            .flat_map(|knowledge| &knowledge.cuts)
            .filter(|cut| settings.cuts.contains(&cut.family));
        for (family, row) in known.filter(|&cut| seen.insert(cut)).cloned().filter_map(cutting::on_edges) {
            context.findings.cut_pool.insert(family, row);
        }
        let vertices = instance.vertex_count();
        let pairs = (0..vertices).flat_map(|i| (i + 1..vertices).map(move |j| (i, j)));
        // Two commodities leave no flow for an edge whose ends overload a vehicle.
        let usable = pairs.filter(|&(i, j)| instance.envelope().allows_arc(i, j)).filter(|&(i, j)| {
            settings.formulation != Formulation::TwoCommodity || instance.envelope().fits(&[i, j])
        });
        let per_customer = (plain_bounds::lower(instance) >> TYPICAL_COST_BITS)
            .max(plain_bounds::upper(instance) >> DEAREST_COST_BITS)
            / instance.customer_count() as i64;
        Self {
            alive: core_graph::mask_of(vertices, usable.map(|(i, j)| (i as u16, j as u16))),
            core: core_graph::first_core(instance),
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

    pub fn evaluate(&mut self, context: &mut Context) -> Result<Verdict, Halt> {
        if context.instance.envelope().route_counts().is_empty() {
            return Ok(Verdict::Closed);
        }
        context.enter(Phase::Master);
        let mut program = Program::new(self, context);
        let relaxed = self.tighten(&mut program, context);
        self.catch_up(&program, context);
        let Some(relaxed) = relaxed? else {
            return Ok(Verdict::Closed);
        };
        if context.depth() == 0 && auto::Outlook::of_root(context).gives_way() {
            return Ok(Verdict::HandOver(std::mem::take(&mut self.warm)));
        } else if context.settings.root_only {
            return Ok(Verdict::RootDone);
        }
        self.warm.clear();
        context.enter(Phase::Branching);
        let children = branching::choose(&mut program, context, &relaxed.flow, relaxed.value)?;
        context.findings.root.may_hand_over = context.depth() == 0;
        Ok(Verdict::Branch(children))
    }

    fn catch_up(&mut self, program: &Program, context: &mut Context) {
        program.write_into(self);
        if context.depth() == 0 {
            context.findings.root.cuts = Some(cutting::valid_cuts(program));
        }
    }

    /// Cuts until the node is pruned, or is fractional and no longer worth cutting.
    fn tighten(&mut self, program: &mut Program, context: &mut Context) -> Result<Option<LpSolution>, Halt> {
        loop {
            if context.depth() == 0 {
                context.findings.root.cuts = Some(cutting::valid_cuts(program));
            }
            context.pause(|| {
                let mut node = self.clone();
                program.write_into(&mut node);
                node.save()
            })?;
            if let Some(slice) = incumbent::slice_due(context) {
                incumbent::run_heuristic(context, slice, &[]);
                continue;
            }
            let relaxed = relax(program, context)?;
            if let Some(logbook) = context.root_logbook() {
                logbook.root = Some(cutting::written_down(program));
            }
            let Some((relaxed, prices)) = relaxed else {
                return Ok(None);
            };
            self.values.push(relaxed.value);
            context.enter(Phase::Separation);
            let rows = match IntegerPoint::of(context.instance, &relaxed.flow, TOLERANCE) {
                Some(point) => settle(&point, &relaxed.flow, context),
                None => self.cuts(program, context, &relaxed.flow)?,
            };
            if context.is_pruned() {
                return Ok(None);
            }
            tracing::debug!(
                "depth {}: LP {:.3}, {} rows, {} of {} edges, {} pivots, {} new cuts",
                context.depth(),
                context.in_file_units(relaxed.value),
                program.lines.len(),
                program.graph.core.len(),
                program.graph.edges.len(),
                program.lp.pivots,
                rows.len()
            );
            context.enter(Phase::Fixing);
            fix_edges(program, context, &prices, rows.is_empty());
            context.enter(Phase::Master);
            cutting::retire(program, context, if rows.is_empty() { 0 } else { PATIENCE });
            if rows.is_empty() {
                return Ok(Some(relaxed));
            }
            context.findings.counts.cut_rounds += 1;
            program.add_constraints(rows);
        }
    }

    /// The cuts for a fractional point; none once cutting has tailed off.
    fn cuts(
        &mut self,
        program: &Program,
        context: &mut Context,
        flow: &ArcFlow,
    ) -> Result<Vec<Constraint>, Halt> {
        let is_root = context.depth() == 0;
        let thorough = is_root || self.values.len() <= THOROUGH_ROUNDS;
        let mut cuts = if self.is_tailing_off(context) {
            Vec::new()
        } else {
            cutting::separate(context, flow, thorough)?
        };
        let wants_gomory = is_root && context.settings.cuts.contains(&CutFamily::Gomory);
        if cuts.is_empty() && wants_gomory && !self.has_gomory_round {
            self.has_gomory_round = true;
            cuts = gomory::separate(program);
            cuts.iter().for_each(|_| context.count_cut(CutFamily::Gomory));
            self.values.clear();
        }
        Ok(cuts)
    }

    fn is_tailing_off(&self, context: &Context) -> bool {
        // Exactly separated families are cut to the end, so that the root gives their true bound.
        let is_exact =
            |family: &CutFamily| matches!(family, CutFamily::FractionalCapacity | CutFamily::LargeMultistar);
        let TailingOff { rounds, share } = match context.depth() {
            0 if context.settings.cuts.iter().all(is_exact) && !context.settings.has_user_cuts() => {
                return false;
            }
            0 => ROOT_TAILING_OFF,
            _ => NODE_TAILING_OFF,
        };
        let mut recent = self.values.iter().rev();
        let (Some(&now), Some(&before)) = (recent.next(), recent.nth(rounds - 1)) else {
            return false;
        };
        now - before <= share * (context.ceiling() as f64 - now).min(WIDEST_GAP * now).max(1.0)
    }
}

/// Solves the node's relaxation over all its edges, unless the bound prunes the node first.
fn relax(program: &mut Program, context: &mut Context) -> Result<Option<(LpSolution, Prices)>, Halt> {
    loop {
        context.enter(Phase::Master);
        let value = program.solve(context)?;
        context.enter(Phase::Pricing);
        let prices = Prices::new(program, context.settings.proof);
        recording::record_bound(context, program, &prices);
        context.raise_bound(prices.bound, prices.scale);
        let is_plain = !context.has_relaxation_bound();
        let is_infeasible = prices.bound > i128::from(prices.scale) * (context.ceiling() as i128)
            && program.uses_artificial();
        if context.is_pruned() && (!is_plain || is_infeasible) {
            return Ok(None);
        }
        let entering = prices.entering(program, context.instance.vertex_count());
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
            context.findings.root.relaxation_bound = Some(context.in_file_units(value));
        }
        return Ok((!context.is_pruned()).then_some((LpSolution { value, flow }, prices)));
    }
}

/// Takes an integer point as a solution if it is one, and gives rows that cut it off.
fn settle(point: &IntegerPoint, flow: &ArcFlow, context: &mut Context) -> Vec<Constraint> {
    let cuts = if context.offer_untyped(point.routes()) {
        Vec::new()
    } else {
        cutting::enforce_capacity(context, flow)
    };
    if !cuts.is_empty() || context.is_pruned() {
        return cuts;
    }
    // Inexact duals have left the proven bound short of the solution's cost.
    let exclusion = point.exclusion();
    if context.settings.proof {
        let routes = point.routes().into_iter().map(TypedRoute::from).collect();
        context.findings.steps.exclude(routes, &Row::Edge(exclusion.clone()));
    }
    vec![Constraint::Decision(exclusion)]
}

/// Removes the edges that no solution below the ceiling uses, and thins a core that has grown.
fn fix_edges(program: &mut Program, context: &mut Context, prices: &Prices, is_last_round: bool) {
    let edges = program.graph.edges.len();
    let mut alive: Vec<bool> = (0..edges)
        .map(|index| !context.settings.arc_fixing || prices.admits(index, context.ceiling()))
        .collect();
    if context.settings.proof {
        let left = alive.iter().filter(|&&is_alive| is_alive).count();
        if left as f64 > RECORDED_FIXING * edges as f64 {
            alive.fill(true);
        } else {
            recording::record_fixing(context, program, prices, &alive);
        }
    }
    let size = CORE_PER_CUSTOMER * context.instance.customer_count();
    let mut wanted = vec![true; prices.reduced_costs.len()];
    if is_last_round || program.graph.core.len() > 2 * size {
        wanted.fill(false);
        prices
            .cheapest(size, |index| program.graph.position[index].is_some())
            .into_iter()
            .for_each(|index| wanted[index] = true);
    }
    program.retain_edges(|index| alive[index], |index| wanted[index]);
}
