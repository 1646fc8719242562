//! A user's own cuts and branching candidates.
//!
//! Branching on any set of arcs is valid. A cut is taken on trust, so it gets a family of its own, which
//! `solver.cuts` cannot name. A run inherits only the families that it names, so no other run ever takes such a cut.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::context::Context;
use super::refusals::{Refusal, refuse_if};
use super::watch::Halt;
use super::{Settings, SolveError};
use crate::cuts::{ArcCut, ArcFlow, ArcSet, CutFamily, EdgeCut, Row};
use crate::model::Instance;
use crate::verify::{Fault, check_cut};

/// A cut that is violated by less, in units of its largest coefficient, is not worth its row.
const LEAST_VIOLATION: f64 = 1e-3;

/// A fractional solution. Every depot is vertex 0, and a customer who is left out counts as a route of its own, so
/// one unit enters and leaves each customer. In a symmetric CVRP each direction of an edge has half its flow.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flows {
    /// The tail, the head and the flow of each arc that has any, in ascending order.
    pub arcs: Vec<(usize, usize, f64)>,
}

type Function<T> = dyn Fn(&Flows) -> Result<Vec<T>, String> + Send + Sync;

/// A function of the user's, with the name that stands for it in a run's identity. Only the name is saved and
/// compared.
#[derive(Clone)]
pub struct Extension<T> {
    name: String,
    /// `None` if it was read back from saved settings.
    function: Option<Arc<AssertUnwindSafe<Box<Function<T>>>>>,
}

/// Gives inequalities that every solution of the instance satisfies. Those that the flows violate are added.
pub type Separator = Extension<ArcCut>;

/// Gives sets of arcs, the most promising first. The search branches on the total flow of one of them, unless all
/// those totals are whole.
pub type BranchingRule = Extension<Vec<(usize, usize)>>;

impl<T> Extension<T> {
    /// Change `name` whenever `function` changes. It may be called on several threads at once, and its error ends
    /// the solve.
    pub fn new(
        name: impl Into<String>,
        function: impl Fn(&Flows) -> Result<Vec<T>, String> + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), function: Some(Arc::new(AssertUnwindSafe(Box::new(function)))) }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    fn call(&self, context: &Context, flow: &ArcFlow) -> Result<Vec<T>, Halt> {
        let function = self.function.as_ref().expect("settings without their function are refused");
        // A function that gives up because the solve must stop has not failed.
        function.0(&Flows::of(context.instance, flow)).map_err(|cause| match context.watch.is_over() {
            true => context.watch.cause(),
            false => self.fault(format!("says: {cause}")),
        })
    }

    fn fault(&self, cause: String) -> Halt {
        Halt::Failed(SolveError::Extension(format!("`{}` {cause}", self.name)))
    }
}

impl Flows {
    fn of(instance: &Instance, flow: &ArcFlow) -> Self {
        if !instance.is_symmetric_cvrp() {
            return Self { arcs: flow.arcs().to_vec() };
        }
        let halves = flow.arcs().iter().flat_map(|&(i, j, value)| [(i, j, value / 2.0), (j, i, value / 2.0)]);
        Self { arcs: ArcFlow::new(instance.vertex_count(), halves).arcs().to_vec() }
    }
}

impl Settings {
    /// Whether bounds rest on cuts that the solver takes on trust.
    pub(crate) fn has_user_cuts(&self) -> bool {
        self.user_cuts.is_some()
    }

    pub(super) fn has_no_cuts(&self) -> bool {
        self.cuts.is_empty() && !self.has_user_cuts()
    }

    pub(super) fn validate_extensions(&self) -> Result<(), Refusal> {
        let reason = "names a function that only a Rust or Python program can give";
        refuse_if(self.user_cuts.as_ref().is_some_and(|own| own.function.is_none()), "user_cuts", reason)?;
        let rule = self.user_branching.as_ref();
        refuse_if(rule.is_some_and(|own| own.function.is_none()), "user_branching", reason)?;
        refuse_if(rule.is_some() && self.is_flow(), "user_branching", "needs set partitioning")?;
        let has = |family| self.cuts.contains(&family);
        refuse_if(
            has(CutFamily::User),
            "cuts",
            "has \"user\", which a separator adds by itself; leave it out",
        )?;
        // They would be derived from the user's cuts, under the name of a family that is trusted.
        refuse_if(
            has(CutFamily::Gomory) && self.has_user_cuts(),
            "cuts",
            "cannot have \"gomory\" beside a separator",
        )
    }
}

/// Up to `limit` of the user's cuts that `flow` violates, the most violated first.
pub(super) fn user_cuts(context: &Context, flow: &ArcFlow, limit: usize) -> Result<Vec<EdgeCut>, Halt> {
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
pub(super) fn user_arc_sets(context: &Context, flow: &ArcFlow) -> Result<Vec<ArcSet>, Halt> {
    let Some(rule) = &context.settings.user_branching else { return Ok(Vec::new()) };
    let checked = |arcs: &Vec<(usize, usize)>| {
        ArcSet::of_user(context.instance, arcs)
            .map_err(|cause| rule.fault(format!("gave a candidate with {cause}")))
    };
    rule.call(context, flow)?.iter().map(checked).collect()
}

impl<T> fmt::Debug for Extension<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Extension").field(&self.name).finish()
    }
}

impl<T> PartialEq for Extension<T> {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl<T> Serialize for Extension<T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.name.serialize(out)
    }
}

impl<'de, T> Deserialize<'de> for Extension<T> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        Ok(Self { name: String::deserialize(source)?, function: None })
    }
}
