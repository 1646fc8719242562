//! A store of the release, beside what the release printed of it with `--json`.

use std::fs;

use serde_json::Value;

use crate::lab::{Lab, OPTIMA, STORE, column, number};
use crate::{assert_keeps, released, released_json};

/// Whether `state.rs` still reads the encoding of the release. If not, the user must be told.
const READS_THE_OPEN_NODES: bool = true;
const FINISHED: [&str; 3] = ["finished", "warm", "rerun"];

/// A copy of the released files, with the store in its usual place.
fn lab() -> Lab {
    let lab = Lab::empty();
    for file in fs::read_dir(released("")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), lab.path("").join(file.file_name())).unwrap();
    }
    fs::create_dir(lab.path("store")).unwrap();
    fs::copy(released("store.db"), lab.path(STORE)).unwrap();
    lab
}

fn assert_prints(lab: &Lab, words: &str, file: &str) {
    assert_keeps(&lab.json(words), &released_json(&format!("{file}.json")), file);
}

fn assert_whole(lab: &Lab) {
    assert_prints(lab, "status", "all");
    for name in FINISHED.into_iter().chain(["stopped"]) {
        assert_prints(lab, &format!("status {name}.toml"), name);
    }
    assert_prints(lab, "store info", "counts");
    let verdicts = |audits: Value| column(audits.as_array().unwrap(), "/verdict");
    assert_eq!(verdicts(lab.json("verify")), verdicts(released_json("verify.json")));
}

fn assert_resumes(lab: &Lab) {
    let stopped = released_json("stopped.json");
    let ended = lab.run("run stopped.toml --json").expect(0);
    assert_eq!(
        ended.stderr.contains("open nodes, so they are dropped"),
        !READS_THE_OPEN_NODES,
        "{}",
        ended.stderr
    );
    let ended = ended.parsed().as_array().unwrap().clone();
    assert_eq!(ended.len(), 5);
    for (now, then) in ended.iter().zip(stopped.as_array().unwrap()) {
        let (_, optimum) = OPTIMA.into_iter().find(|(name, _)| now["instance"] == *name).unwrap();
        assert_eq!((now["status"].as_str(), number(&now["objective"])), (Some("optimal"), optimum));
        assert_eq!((&now["id"], now["resumed"].as_bool()), (&then["id"], Some(true)));
        assert_keeps(&now["attempts"][0], &then["attempts"][0], "the first attempt");
        let least: f64 = lab.query(&format!(
            "SELECT min(lower_bound) FROM bounds JOIN attempts ON attempt = id WHERE run = '{}' AND seconds > {}",
            then["id"].as_str().unwrap(),
            then["seconds"]
        ));
        assert!(least >= number(&then["lower_bound"]), "{least} after {then}");
    }
}

#[test]
fn the_store_opens_whole() {
    assert_whole(&lab());
}

/// Each route, cut and dual of the release's checkpoints is a row.
fn assert_has_rows(lab: &Lab) {
    let listed =
        |part: &str| format!("SELECT run, item.* FROM checkpoints, json_each(knowledge, '$.{part}') AS item");
    for (part, has_row) in [
        (
            "routes",
            "FROM root_columns AS own JOIN routes USING (route) WHERE own.run = item.run AND item.value IN (customers,
                 (SELECT json_group_array(value) FROM (SELECT value FROM json_each(customers) ORDER BY key DESC)))",
        ),
        ("cuts", "FROM cut_duals AS own JOIN cuts USING (cut) WHERE own.run = item.run AND definition = item.value"),
        ("duals.vertices", "FROM root_duals AS own WHERE own.run = item.run AND customer = item.key"),
    ] {
        let found = format!("SELECT min(EXISTS (SELECT 1 {has_row})) FROM ({}) AS item", listed(part));
        assert!(lab.query::<bool>(&found), "{part}");
    }
    let of_relaxation =
        "SELECT sum(value), min(reduced_cost) FROM (SELECT value, NULL AS reduced_cost FROM root_duals
                         WHERE run = 'd2b0f8a524b2420e' UNION ALL SELECT 0, reduced_cost FROM root_columns
                         WHERE run = 'd2b0f8a524b2420e')";
    let figures = lab.rows(of_relaxation).remove(0);
    assert!(
        (number(&figures[0]) - 383.857_143).abs() < 1e-5 && number(&figures[1]).abs() < 1e-5,
        "{figures}"
    );
    assert_eq!(lab.rows("SELECT id FROM results EXCEPT SELECT id FROM experiment_results"), [Value::Null; 0]);
}

#[test]
fn its_routes_cuts_and_duals_become_rows() {
    let lab = lab();
    lab.json("store info");
    assert_has_rows(&lab);
}

#[test]
fn the_store_can_be_read_where_it_cannot_be_migrated() {
    let lab = lab();
    for done in [lab.run_read_only("status --json"), lab.run_within("-f 0", "status --json")] {
        assert_keeps(&done.json(), &released_json("all.json"), "all");
    }
    assert_keeps(&lab.run_read_only("store info --json").json(), &released_json("counts.json"), "counts");
    lab.json("store merge store.db --store new.db");
    for file in [STORE, "store.db"] {
        assert!(fs::read(lab.path(file)).unwrap() == fs::read(released("store.db")).unwrap());
    }
}

#[test]
fn the_same_experiments_find_their_runs_and_solve_nothing_again() {
    let lab = lab();
    for name in FINISHED {
        assert_prints(&lab, &format!("run {name}.toml"), name);
    }
}

#[test]
fn unfinished_runs_go_on_from_their_bounds() {
    assert_resumes(&lab());
}

#[test]
fn the_store_merges_whole_into_a_new_one() {
    let lab = lab();
    fs::remove_file(lab.path(STORE)).unwrap();
    lab.json("store merge store.db");
    assert_whole(&lab);
    assert_has_rows(&lab);
    assert_resumes(&lab);
}

#[test]
fn a_new_run_draws_on_the_stored_ones() {
    let lab = lab();
    let results = lab.results("run warm.toml --set seed=3");
    assert_eq!(column(&results, "/warm_start"), [true, true]);
    assert_eq!(
        column(&results, "/objective"),
        column(released_json("warm.json").as_array().unwrap(), "/objective")
    );
}

#[test]
fn a_run_exports_as_it_did() {
    let lab = lab();
    let exported = released_json("export.json");
    lab.json(&format!("store export {} --output out", exported["result.json"]["id"].as_str().unwrap()));
    for (file, then) in exported.as_object().unwrap() {
        assert_keeps(&serde_json::from_str(&lab.read(&format!("out/{file}"))).unwrap(), then, file);
    }
}

#[test]
fn the_documented_query_gives_the_same_rows() {
    let lab = lab();
    lab.json("store info");
    let rows: String = lab.query(
        "SELECT json_group_array(json_array(ng_size, runs, round(share, 6))) FROM (
             SELECT config ->> '$.solver.ng_size' AS ng_size, count(*) AS runs,
                    avg(100 * root_bound / objective) AS share, avg(seconds)
             FROM results WHERE experiment = 'finished' AND status = 'optimal' GROUP BY ng_size)",
    );
    assert_eq!(rows, "[[8,4,100.0]]");
}
