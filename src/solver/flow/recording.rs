//! Notes, for a proof, each use of duals that the node's bound rests on.
//!
//! A proof speaks of routes, and the duals of the two-index formulation are duals for those too. A customer's is twice that of
//! its degree equation. A route's price is then the reduced costs of its edges, plus twice the dual of the depot's degree. So that
//! is the least price, once no reduced cost is negative: the dual of an edge's limit makes up for any that is.

use super::core_graph::ends;
use super::prices::Prices;
use super::program::Program;
use crate::cuts::{EdgeCut, Row};
use crate::frozen::{Passage, Purpose, Weighing};
use crate::model::DEPOT;
use crate::solver::node::Context;

/// Call it before the node's bound is raised to that of `prices`.
pub(super) fn record_bound(context: &mut Context, program: &Program, prices: &Prices) {
    if context.needs_to_record(prices.rounded_up()) {
        record(context, program, prices, Purpose::Bound);
    }
}

/// Call it before `program` loses the edges that are not `kept`.
pub(super) fn record_fixing(context: &mut Context, program: &Program, prices: &Prices, kept: &[bool]) {
    let horizon = context.pricer.by_type[0].vehicle.resource.horizon;
    let edges = program.graph.edges.iter().zip(kept).filter(|(_, is_kept)| **is_kept);
    let mut arcs: Vec<Passage> = edges
        .flat_map(|(&edge, _)| [ends(edge), (ends(edge).1, ends(edge).0)])
        .map(|(tail, head)| (tail, head, horizon, 0))
        .collect();
    arcs.sort_unstable();
    record(context, program, prices, Purpose::Fix(vec![arcs]));
}

fn record(context: &mut Context, program: &Program, prices: &Prices, purpose: Purpose) {
    let mut potentials = prices.potentials.clone();
    let lines = program.lines.iter().zip(&prices.lines).filter(|(_, dual)| **dual > 0);
    let mut rows: Vec<(Row, i128)> = lines
        .filter_map(|(line, &dual)| Some((Row::Edge(line.constraint.as_row()?.clone()), dual)))
        .collect();
    for (&edge, &reduced) in
        program.graph.edges.iter().zip(&prices.reduced_costs).filter(|(_, own)| **own < 0)
    {
        match ends(edge) {
            // The limit of two follows from the customer's degree.
            (DEPOT, customer) => potentials[customer] += reduced,
            (i, j) => rows.push((Row::Edge(EdgeCut::entered([i, j].into_iter().collect(), 1)), -reduced)),
        }
    }
    let weighing = Weighing {
        scale: prices.scale,
        least: 2 * potentials[DEPOT] as i64,
        customers: potentials[1..].iter().map(|&potential| 2 * potential as i64).collect(),
        rows: rows.iter().map(|(row, dual)| (row, *dual as i64)).collect(),
        bound: prices.rounded_up(),
    };
    context.findings.steps.add(purpose, weighing, None);
}
