//! Notes, for a proof, each use of duals that the node's bound rests on.

use std::borrow::Cow;

use super::Subproblem;
use crate::cuts::Row;
use crate::frozen::{Hints, Purpose, Weighing};
use crate::pricing::{CycleRule, Neighbourhoods};
use crate::solver::node::Context;
use crate::solver::partitioning::master::LagrangianBound;

impl Subproblem<'_> {
    /// Call it before the node's bound is raised to `bound`.
    pub fn record_bound(&self, context: &mut Context, bound: &LagrangianBound) {
        if context.needs_to_record(bound.rounded_up()) {
            self.record(context, bound, Purpose::Bound);
        }
    }

    /// Call it once `bound` has narrowed the graphs.
    pub fn record_fixing(&self, context: &mut Context, bound: &LagrangianBound) {
        if context.settings.proof && context.settings.arc_fixing {
            let graphs =
                self.routes.problems().iter().map(|problem| problem.graph.clone().into_passages()).collect();
            self.record(context, bound, Purpose::Fix(graphs));
        }
    }

    /// Call it once the routes within the gap of `bound` have been listed and searched, and before they replace the
    /// graphs. If the node is then pruned and no bound has done that, the search has.
    pub fn record_list(&self, context: &mut Context, bound: &LagrangianBound) {
        let purpose = if context.is_pruned() { Purpose::Cover(context.ceiling()) } else { Purpose::List };
        self.record(context, bound, purpose);
    }

    /// Any duals show that an empty list makes no solution.
    pub fn record_empty_list(context: &mut Context) {
        if context.settings.proof {
            let customers = vec![0; context.instance.customer_count()];
            let weighing = Weighing { scale: 0, least: 0, customers, rows: Vec::new(), bound: 0 };
            let purpose = Purpose::Cover(context.ceiling());
            context.findings.steps.add(purpose, weighing, None);
        }
    }

    /// The relaxation of the node's graphs, as ng sets; `None` for a list.
    pub fn hints(&self, context: &Context) -> Option<Hints> {
        let problems = self.routes.problems();
        let frozen = |own: &Neighbourhoods| own.sets().iter().map(Into::into).collect();
        let ng_sets = match &problems.first()?.cycles {
            CycleRule::Ng(neighbourhoods) => frozen(neighbourhoods),
            CycleRule::KCycle(length) => {
                frozen(&Neighbourhoods::like_short_cycles(context.instance.envelope(), *length))
            }
        };
        Some(Hints { ng_sets, ignores_load: problems.iter().any(|problem| !problem.with_capacity) })
    }

    fn record(&self, context: &mut Context, bound: &LagrangianBound, purpose: Purpose) {
        if !context.settings.proof {
            return;
        }
        let (mut vertices, mut rows) = (bound.duals.vertices.clone(), Vec::new());
        for (constraint, &dual) in self.master.model.constraints.iter().zip(&bound.duals.cuts) {
            match constraint.as_branched() {
                _ if dual <= 0 => {}
                // The boundary is twice the visits less twice the arcs inside.
                Some((set, row)) => {
                    set.iter().for_each(|customer| vertices[customer] -= 2 * dual * row.terms[0].0);
                    rows.push((Cow::Owned(Row::Edge(row)), 2 * dual));
                }
                None => rows.push((Cow::Borrowed(&constraint.row), dual)),
            }
        }
        let weighing = Weighing {
            scale: bound.duals.scale,
            least: bound.per_route().units(),
            customers: vertices.split_off(1),
            rows: rows.iter().map(|(row, dual)| (&**row, *dual)).collect(),
            bound: bound.rounded_up(),
        };
        let hints = self.hints(context);
        context.findings.steps.add(purpose, weighing, hints);
    }
}
