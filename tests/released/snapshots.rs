//! Snapshots that the released libraries took, as JSON and in a format without names.

use std::fs;
use std::io::{Read, Seek};
use std::ops::RangeInclusive;

use serde_json::{Value, json};
use tracing::Level;
use vrplab::{Instance, Limits, Observer, Progress, Snapshot};

use crate::case::Case;
use crate::lab::{Lab, number};
use crate::release::{FIRST, SECOND, assert_keeps};

/// Holds the search to the bound that it had, and to the one at which it ends.
struct Bounded(RangeInclusive<f64>);

impl Observer for Bounded {
    fn progress(&mut self, progress: &Progress) {
        assert!(self.0.contains(&progress.lower_bound), "{progress:?} is outside {:?}", self.0);
    }
}

/// A solver that cannot read the saved nodes warns, and starts again. In the root nothing else would show that.
fn without_warnings<T>(work: impl FnOnce() -> T) -> T {
    let mut log = tempfile::tempfile().unwrap();
    let listener =
        tracing_subscriber::fmt().with_max_level(Level::WARN).with_writer(log.try_clone().unwrap());
    let (result, mut warnings) = (tracing::subscriber::with_default(listener.finish(), work), String::new());
    log.rewind().and_then(|()| log.read_to_string(&mut warnings)).unwrap();
    assert_eq!(warnings, "");
    result
}

/// Takes up a search that had so many `open_nodes` beside its first, saves it in today's encoding, and finishes it
/// from there as `ends` says.
fn assert_resumes(
    case: &Case,
    instance: &Instance,
    snapshot: Snapshot,
    open_nodes: &Value,
    ends: &Value,
) -> Snapshot {
    let before = snapshot.summary().clone();
    let (again, count) = without_warnings(|| case.save_again(instance, snapshot));
    assert_eq!(count, *open_nodes);
    assert!(again.summary().nodes >= before.nodes);

    let again = postcard::from_bytes(&postcard::to_stdvec(&again).unwrap()).unwrap();
    let mut bounded = Bounded(before.lower_bound.unwrap()..=number(&ends["lower_bound"]));
    let solver = case.solver(instance, case.solver.threads);
    let ended = without_warnings(|| solver.resume(again, &Limits::default(), &mut bounded).unwrap());
    let summary = ended.snapshot.summary();
    assert_eq!(json!({"status": ended.status, "lower_bound": summary.lower_bound}), *ends);
    ended.snapshot
}

/// The command checks the proof in `snapshot`, and finds that it holds up to the snapshot's bound. With several nodes
/// in work it may hold further, but never beyond the bound at which the solve `ends`.
fn assert_proves_its_bound(case: &Case, instance: &Instance, snapshot: &Snapshot, ends: &Value) {
    let lab = Lab::empty();
    lab.write("instance.vrp", &vrplab::write_instance(instance));
    case.solver(instance, 1).write_proof(snapshot, fs::File::create(lab.path("proof")).unwrap()).unwrap();
    let checked = lab.json("check instance.vrp --proof proof");
    let right = snapshot.summary().lower_bound.unwrap()..=number(&ends["lower_bound"]);
    assert!(right.contains(&number(&checked["proved_bound"])), "{checked} is outside {right:?}");
}

#[test]
fn the_first_releases_snapshot_goes_on_from_its_open_nodes() {
    let saved = FIRST.json("snapshot");
    let snapshot: Snapshot = serde_json::from_value(saved.clone()).unwrap();
    assert_keeps(&json!(snapshot.summary()), &saved["summary"], "summary");
    assert!(postcard::from_bytes::<Snapshot>(&FIRST.bytes("snapshot.postcard")).unwrap() == snapshot);

    let case = "file = 'scattered-30.vrp'\nsolver = { formulation = 'set-partitioning', enumeration = false, cuts = [] }";
    let case: Case = toml::from_str(case).unwrap();
    let ends = json!({"status": "optimal", "lower_bound": 701.0});
    assert_resumes(&case, &case.instance(&FIRST.path("")), snapshot, &json!(2), &ends);
}

#[test]
fn the_second_releases_snapshots_go_on_from_their_open_nodes_and_keep_their_proofs() {
    let (cases, files) = (Case::all_in(&SECOND.path("")), SECOND.json("snapshots"));
    let files = files.as_object().unwrap();
    assert_eq!(files.len(), fs::read_dir(SECOND.path("snapshots")).unwrap().count());
    for (file, then) in files {
        // A failure shows this.
        println!("{file}");
        let (case, bytes) =
            (&cases[file.split('.').next().unwrap()], SECOND.bytes(&format!("snapshots/{file}")));
        let instance = case.instance(&SECOND.path(""));
        let snapshot: Snapshot = match file.ends_with(".json") {
            true => serde_json::from_slice(&bytes).unwrap(),
            false => postcard::from_bytes(&bytes).unwrap(),
        };
        assert_keeps(&json!(snapshot.summary()), &then["summary"], file);
        let ended = (!then["open_nodes"].is_null())
            .then(|| assert_resumes(case, &instance, snapshot.clone(), &then["open_nodes"], &then["ends"]));
        if case.solver.proof {
            ended
                .iter()
                .chain([&snapshot])
                .for_each(|snapshot| assert_proves_its_bound(case, &instance, snapshot, &then["ends"]));
        }
    }
}
