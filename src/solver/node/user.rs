//! Calls a user's separator or branching rule, and checks what it gives.

use rustc_hash::FxHashSet;

use super::context::Context;
use crate::cuts::{ArcFlow, ArcSet, EdgeCut, Row};
use crate::model::Instance;
use crate::solver::control::Halt;
use crate::solver::results::SolveError;
use crate::solver::settings::{Extension, Flows};
use crate::verify::{Fault, check_cut};

/// A cut that is violated by less, in units of its largest coefficient, is not worth its row.
const LEAST_VIOLATION: f64 = 1e-3;

impl Flows {
    fn of(instance: &Instance, flow: &ArcFlow) -> Self {
        if !instance.is_symmetric_cvrp() {
            return Self { arcs: flow.arcs().to_vec() };
        }
        let halves = flow.arcs().iter().flat_map(|&(i, j, value)| [(i, j, value / 2.0), (j, i, value / 2.0)]);
        Self { arcs: ArcFlow::new(instance.vertex_count(), halves).arcs().to_vec() }
    }
}

/// Up to `limit` of the user's cuts that `flow` violates, the most violated first.
pub(crate) fn user_cuts(context: &Context, flow: &ArcFlow, limit: usize) -> Result<Vec<EdgeCut>, Halt> {
    let Some(separator) = &context.settings.user_cuts else { return Ok(Vec::new()) };
    let (mut violated, mut seen) = (Vec::new(), FxHashSet::default());
    for cut in separator.call(context, flow)? {
        let row =
            cut.row(context.instance).map_err(|cause| separator.fault(format!("gave a cut with {cause}")))?;
        check_on_best_solution(context, &row).map_err(|cause| separator.fault(cause))?;
        let violation = flow.violation(&row);
        if violation > LEAST_VIOLATION && seen.insert(row.clone()) {
            if context.settings.proof {
                check_for_proof(context.instance, &row).map_err(|cause| separator.fault(cause))?;
            }
            violated.push((violation, row));
        }
    }
    violated.sort_by(|a, b| b.0.total_cmp(&a.0));
    Ok(violated.into_iter().take(limit).map(|(_, row)| row).collect())
}

/// A cut that the checker would refuse ends the solve now, and not once its proof is made.
fn check_for_proof(instance: &Instance, row: &EdgeCut) -> Result<(), String> {
    let json = serde_json::json!(Row::Edge(row.clone())).to_string();
    check_cut(instance, &json).map_err(|(Fault::Wrong(cause) | Fault::Limit(cause))| {
        format!("gave the cut {row}, which a proof cannot have: {cause}")
    })
}

/// It proves no cut valid, but finds most that are not.
fn check_on_best_solution(context: &Context, row: &EdgeCut) -> Result<(), String> {
    let Some(best) = context.best_solution() else { return Ok(()) };
    let routes = best.partition(context.instance);
    let activity: i64 =
        routes.iter().map(|route| row.coefficient(route.vehicle_type, &route.customers)).sum();
    match activity >= row.at_least {
        true => Ok(()),
        false => Err(format!("gave the invalid cut {row}, which the solution {:?} violates", best.routes)),
    }
}

/// The sets of arcs that the user would branch on at `flow`.
pub(crate) fn user_arc_sets(context: &Context, flow: &ArcFlow) -> Result<Vec<ArcSet>, Halt> {
    let Some(rule) = &context.settings.user_branching else { return Ok(Vec::new()) };
    let checked = |arcs: &Vec<(usize, usize)>| {
        ArcSet::of_user(context.instance, arcs)
            .map_err(|cause| rule.fault(format!("gave a candidate with {cause}")))
    };
    rule.call(context, flow)?.iter().map(checked).collect()
}

impl<T> Extension<T> {
    fn call(&self, context: &Context, flow: &ArcFlow) -> Result<Vec<T>, Halt> {
        // A function that gives up because the solve must stop has not failed.
        self.apply(&Flows::of(context.instance, flow)).map_err(|cause| match context.watch.is_over() {
            true => context.watch.cause(),
            false => self.fault(format!("says: {cause}")),
        })
    }

    fn fault(&self, cause: String) -> Halt {
        Halt::Failed(SolveError::Extension(format!("`{}` {cause}", self.name())))
    }
}
