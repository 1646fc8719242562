//! Several processes on one store, and several stores made one.

use crate::lab::{ENDLESS, Lab, STORE, column, number};

#[test]
fn processes_on_one_store_share_the_work_and_do_nothing_twice() {
    let lab = Lab::with_experiment("store.checkpoint_seconds = 0\nsweep.seed = { from = 1, to = 10 }");
    let sweeps = [1, 2, 2].map(|jobs| lab.start(&format!("run e.toml --json --jobs {jobs}")));
    for _ in 0..10 {
        lab.run("status e.toml").expect(0);
    }
    let [first, second, third] = sweeps.map(|sweep| sweep.finish().json());
    assert_eq!(column(first.as_array().unwrap(), "/status"), ["optimal"; 30]);
    assert!(first == second && second == third);
    assert_eq!(lab.query::<i64>("SELECT count(*) FROM attempts"), 30);
}

#[test]
fn a_second_process_takes_over_a_run_whose_owner_has_died() {
    let lab = Lab::new();
    let owner = lab.start(&format!("solve {ENDLESS} --set store.checkpoint_seconds=0.02"));
    lab.await_run(|run| run["lower_bound"].is_number());
    let heir = lab.start(&format!("solve {ENDLESS} --set limits.seconds=0 --json"));
    drop(owner);
    let result = heir.finish().json();
    assert_eq!(column(result["attempts"].as_array().unwrap(), "/status"), ["interrupted", "time-limit"]);
    assert_eq!(result["resumed"], true);
}

#[test]
fn merging_is_idempotent_and_loses_nothing() {
    let lab = Lab::with_experiment("");
    let ours = lab.results("run e.toml --set sweep.seed=[1,2]");
    lab.json("run e.toml --set sweep.seed=[3] --set limits.seconds=0");
    let theirs = lab.results("run e.toml --set sweep.seed=[2,3,4] --store other.db");

    let counts =
        |merged: serde_json::Value| ["added", "advanced", "unchanged"].map(|count| number(&merged[count]));
    assert_eq!(counts(lab.json("store merge other.db")), [3.0, 3.0, 3.0]);
    let merged = lab.results("status e.toml --set sweep.seed=[1,2,3,4]");
    for instance in 0..3 {
        assert_eq!(merged[4 * instance..][..2], ours[2 * instance..][..2]);
        assert_eq!(merged[4 * instance + 2..][..2], theirs[3 * instance + 1..][..2]);
    }
    let rows = || {
        ["attempts", "bounds", "checkpoints"]
            .map(|table| lab.query::<i64>(&format!("SELECT count(*) FROM {table}")))
    };
    let before = rows();
    assert_eq!((before[0], before[2]), (18, 12));

    assert_eq!(counts(lab.json(&format!("store merge other.db {STORE}"))), [0.0, 0.0, 9.0]);
    assert_eq!(lab.results("status e.toml --set sweep.seed=[1,2,3,4]"), merged);
    assert_eq!(rows(), before);
    lab.run("store merge absent.db").expect(2).says("absent.db does not exist");
}

#[test]
fn a_run_goes_on_in_the_store_it_was_merged_into_and_can_come_back() {
    let lab = Lab::new();
    let solve = "solve scattered-30.vrp --set problem.customers=15";
    lab.json(&format!("{solve} --set limits.seconds=0"));
    lab.json(&format!("store merge {STORE} --store away.db"));
    let ended = lab.json(&format!("{solve} --store away.db"));
    assert_eq!(column(ended["attempts"].as_array().unwrap(), "/status"), ["time-limit", "optimal"]);
    lab.json("store merge away.db");
    assert_eq!(lab.json(solve), ended);
}

#[test]
fn an_unfinished_rerun_from_elsewhere_hides_no_finished_result() {
    let (lab, solve) = (Lab::new(), "solve scattered-30.vrp --set problem.customers=12");
    let finished = lab.json(solve);
    lab.json(&format!("store merge {STORE} --store away.db"));
    let rerun = lab.json(&format!("{solve} --store away.db --rerun --set limits.seconds=0"));
    let shown = |store: &str| lab.results(&format!("status --store {store}"))[0]["id"].clone();

    lab.run("store merge away.db").expect(0).says("set aside");
    assert_eq!(lab.json("store merge away.db")["unchanged"], 2);
    assert_eq!(lab.json(solve), finished);
    assert_eq!(lab.query::<String>("SELECT group_concat(status) FROM results"), "optimal");
    // A copy shows what its original shows.
    for (original, copy, result) in [("away.db", "a.db", &rerun), (STORE, "b.db", &finished)] {
        lab.json(&format!("store merge {original} --store {copy}"));
        assert_eq!(shown(copy), result["id"]);
    }
    assert!(lab.json(&format!("{solve} --store b.db --rerun"))["id"].as_str().unwrap().ends_with(".3"));

    let ended = lab.json(&format!("{solve} --store away.db"));
    lab.json("store merge away.db");
    assert_eq!((lab.json(solve), &ended["id"]), (ended.clone(), &rerun["id"]));
}
