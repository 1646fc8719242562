//! A snapshot that the released library took in the tree, as JSON and in a format without names.

use vrplab::{Conventions, Formulation, Limits, Observer, Progress, Settings, Snapshot, Solver, Status};

use crate::{assert_keeps, released, released_json};

const OPTIMUM: f64 = 701.0;

/// Holds the search to the bound that it had, and to the optimum.
struct Bounded(f64);

impl Observer for Bounded {
    fn progress(&mut self, progress: &Progress) {
        assert!((self.0..=OPTIMUM).contains(&progress.lower_bound), "{progress:?}");
    }
}

#[test]
fn a_snapshot_resumes_with_its_bound_to_the_optimum() {
    let saved = released_json("snapshot.json");
    let snapshot: Snapshot = serde_json::from_value(saved.clone()).unwrap();
    assert_keeps(&serde_json::to_value(snapshot.summary()).unwrap(), &saved["summary"], "summary");
    let packed = std::fs::read(released("snapshot.postcard")).unwrap();
    assert!(postcard::from_bytes::<Snapshot>(&packed).unwrap() == snapshot);

    let instance =
        vrplab::read_instance(released("scattered-30.vrp"), &Conventions::default()).unwrap().instance;
    let mut settings = Settings::default();
    settings.formulation = Formulation::SetPartitioning;
    settings.enumeration = false;
    settings.cuts.clear();
    let mut observer = Bounded(snapshot.summary().lower_bound.unwrap());
    let ended =
        Solver::new(&instance, settings, 1).resume(snapshot, &Limits::default(), &mut observer).unwrap();
    assert_eq!((ended.status, ended.snapshot.summary().lower_bound), (Status::Optimal, Some(OPTIMUM)));
}
