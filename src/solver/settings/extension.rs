//! A user's own cuts and branching candidates.
//!
//! Branching on any set of arcs is valid. A cut is taken on trust, so it gets a family of its own, which
//! `solver.cuts` cannot name. A run inherits only the families that it names, so no other run ever takes such a cut.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::refusals::{Refusal, refuse_if};
use super::switches::Settings;
use crate::cuts::{ArcCut, CutFamily};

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

    pub(crate) fn apply(&self, flows: &Flows) -> Result<Vec<T>, String> {
        self.function.as_ref().expect("settings without their function are refused").0(flows)
    }
}

impl Settings {
    /// Whether bounds rest on cuts that the solver takes on trust.
    pub(crate) fn has_user_cuts(&self) -> bool {
        self.user_cuts.is_some()
    }

    pub(crate) fn has_no_cuts(&self) -> bool {
        self.cuts.is_empty() && !self.has_user_cuts()
    }

    pub(crate) fn validate_extensions(&self) -> Result<(), Refusal> {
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
