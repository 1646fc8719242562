//! A solve of the library, as a table of a release's `snapshots.toml` describes it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::Ordering;

use serde::Deserialize;
use vrplab::{
    ArcCut, BranchingRule, Flows, Instance, Limits, Observer, ProblemSettings, Progress, Separator, Settings,
    Snapshot, Solver,
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    pub file: String,
    #[serde(default)]
    pub problem: toml::Table,
    #[serde(default)]
    pub solver: Settings,
    /// Whether it has a separator and a branching rule of the user's.
    #[serde(default)]
    extended: bool,
}

/// Keeps the open nodes of the first report.
struct FirstCount(Option<usize>);

impl Observer for FirstCount {
    fn progress(&mut self, progress: &Progress) {
        self.0.get_or_insert(progress.open_nodes);
    }
}

/// Limits that stop a solve before it does any work.
pub fn at_once() -> Limits {
    let limits = Limits::default();
    limits.interrupt.store(true, Ordering::Relaxed);
    limits
}

impl Case {
    pub fn all_in(release: &Path) -> BTreeMap<String, Self> {
        toml::from_str(&std::fs::read_to_string(release.join("snapshots.toml")).unwrap()).unwrap()
    }

    pub fn instance(&self, release: &Path) -> Instance {
        let problem: ProblemSettings = self.problem.clone().try_into().unwrap();
        vrplab::read_problem(release.join(&self.file), &problem).unwrap().instance
    }

    pub fn solver<'a>(&self, instance: &'a Instance, threads: usize) -> Solver<'a> {
        let mut settings = self.solver.clone();
        settings.threads = threads;
        if self.extended {
            let inner = |flows: &Flows| -> Vec<_> {
                flows
                    .arcs
                    .iter()
                    .filter(|arc| arc.0 != 0 && arc.1 != 0)
                    .map(|arc| [(arc.0, arc.1), (arc.1, arc.0)])
                    .collect()
            };
            settings.user_cuts = Some(Separator::new("each edge once", move |flows: &Flows| {
                Ok(inner(flows)
                    .into_iter()
                    .map(|edge| ArcCut::at_most(edge.map(|arc| (arc, 1)), 1))
                    .collect())
            }));
            settings.user_branching = Some(BranchingRule::new("inner edges", move |flows: &Flows| {
                Ok(inner(flows).into_iter().map(Vec::from).collect())
            }));
        }
        Solver::new(instance, settings, 1)
    }

    /// Takes a search up and saves it again at once. The count is of its open nodes beside the first.
    pub fn save_again(&self, instance: &Instance, snapshot: Snapshot) -> (Snapshot, usize) {
        let mut count = FirstCount(None);
        let outcome = self.solver(instance, 1).resume(snapshot, &at_once(), &mut count).unwrap();
        (outcome.snapshot, count.0.unwrap())
    }
}
