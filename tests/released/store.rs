//! The stores of the releases, beside what each printed of its own with `--json`.

use std::fs;

use serde_json::{Value, json};

use crate::lab::{Lab, STORE, column, number};
use crate::release::{FIRST, RELEASES, Release, SECOND, assert_keeps};

/// What a check of a stored run has found, apart from figures that depend on how far the checker goes.
const FINDINGS: [&str; 4] = ["/id", "/verdict", "/checked_cost", "/claimed_bound"];

fn assert_whole(release: &Release, lab: &Lab) {
    release.assert_printed(&lab.json("status"), "all");
    for name in release.finished.iter().chain(&["stopped"]) {
        release.assert_printed(&lab.json(&format!("status {name}.toml")), name);
    }
    release.assert_printed(&lab.json("store info"), "counts");
    let (now, then) = (lab.results("verify"), release.json("verify"));
    for finding in FINDINGS {
        assert_eq!(column(&now, finding), column(then.as_array().unwrap(), finding), "{finding}");
    }
}

/// Runs the experiment of which the release printed `NAME.json` when it had stopped.
fn assert_resumes(release: &Release, lab: &Lab, name: &str, optima: &[f64]) {
    let (stopped, done) = (release.json(name), lab.run(&format!("run {name}.toml --json")).expect(0));
    assert!(!done.stderr.contains("warning"), "{}", done.stderr);
    let (ended, audits) = (done.parsed(), lab.results(&format!("verify {name}.toml")));
    assert_eq!([ended.as_array().unwrap().len(), audits.len()], [optima.len(); 2]);
    for (run, (&optimum, audit)) in optima.iter().zip(&audits).enumerate() {
        let (now, then) = (&ended[run], &stopped[run]);
        assert_eq!((now["status"].as_str(), number(&now["objective"])), (Some("optimal"), optimum));
        assert_eq!((&now["id"], now["resumed"].as_bool()), (&then["id"], Some(true)));
        assert_keeps(&now["attempts"][0], &then["attempts"][0], "the first attempt");
        let id = then["id"].as_str().unwrap();
        let least: f64 = lab.query(&format!(
            "SELECT min(lower_bound) FROM bounds JOIN attempts ON attempt = id WHERE run = '{id}' AND seconds > {}",
            then["seconds"]
        ));
        assert!(least >= number(&then["lower_bound"]), "{least} after {then}");
        if number(&then["nodes"]) > 1.0 {
            // A tree that had lost its open nodes would go on from a second root.
            let roots = format!("SELECT node FROM nodes WHERE run = '{id}' AND depth = 0 AND node > 1");
            assert_eq!(lab.rows(&roots), [Value::Null; 0], "{then}");
        }
        if then["config"]["solver"]["proof"] == true {
            assert_eq!((&audit["id"], &audit["optimality_proved"]), (&then["id"], &json!(true)));
        }
    }
}

#[test]
fn a_store_opens_whole() {
    RELEASES.iter().for_each(|release| assert_whole(release, &release.lab()));
}

/// Each route, cut and dual of the first release's checkpoints is a row.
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
fn the_first_releases_routes_cuts_and_duals_become_rows() {
    let lab = FIRST.lab();
    lab.json("store info");
    assert_has_rows(&lab);
}

#[test]
fn a_store_can_be_read_where_it_cannot_be_migrated() {
    for release in RELEASES {
        let lab = release.lab();
        for done in [lab.run_read_only("status --json"), lab.run_within("-f 0", "status --json")] {
            release.assert_printed(&done.json(), "all");
        }
        release.assert_printed(&lab.run_read_only("store info --json").json(), "counts");
        lab.json("store merge store.db --store new.db");
        for file in [STORE, "store.db"] {
            assert!(fs::read(lab.path(file)).unwrap() == release.bytes("store.db"));
        }
    }
}

#[test]
fn the_same_experiments_find_their_runs_and_solve_nothing_again() {
    for release in RELEASES {
        let lab = release.lab();
        for name in release.finished {
            release.assert_printed(&lab.json(&format!("run {name}.toml")), name);
        }
        release.assert_printed(&lab.json("store info"), "counts");
    }
}

#[test]
fn unfinished_runs_go_on_from_their_open_nodes() {
    RELEASES.iter().for_each(|release| assert_resumes(release, &release.lab(), "stopped", release.optima));
}

/// Its files, with a new store into which the released one has been merged.
fn merged(release: &Release) -> Lab {
    let lab = release.lab();
    fs::remove_file(lab.path(STORE)).unwrap();
    lab.json("store merge store.db");
    assert_whole(release, &lab);
    lab
}

#[test]
fn a_store_merges_whole_into_a_new_one() {
    let [first, second] = RELEASES.each_ref().map(merged);
    assert_has_rows(&first);
    assert_answers_queries(&second);
    assert_resumes(&FIRST, &first, "stopped", FIRST.optima);
    assert_resumes(&SECOND, &second, "stopped", SECOND.optima);
}

#[test]
fn a_run_in_parts_is_gathered_and_ends_with_a_proof() {
    let lab = SECOND.lab();
    fs::remove_dir_all(lab.path("store")).unwrap();
    fs::rename(lab.path("parts"), lab.path("store")).unwrap();
    fs::rename(lab.path("store/store.db"), lab.path(STORE)).unwrap();
    fs::rename(lab.path("store/store.db-tasks"), lab.path(&format!("{STORE}-tasks"))).unwrap();
    SECOND.assert_printed(&lab.json("status parts.toml"), "parts");
    assert_resumes(&SECOND, &lab, "parts", &[398.0]);
}

#[test]
fn a_new_run_draws_on_the_stored_ones() {
    for release in RELEASES {
        let results = release.lab().results("run warm.toml --set seed=3");
        assert_eq!(column(&results, "/warm_start"), [true, true]);
        assert_eq!(
            column(&results, "/objective"),
            column(release.json("warm").as_array().unwrap(), "/objective")
        );
    }
}

#[test]
fn a_run_exports_as_it_did() {
    for release in RELEASES {
        let (lab, exported) = (release.lab(), release.json("export"));
        lab.json(&format!("store export {} --output out", exported["result.json"]["id"].as_str().unwrap()));
        for (file, then) in exported.as_object().unwrap() {
            assert_keeps(&serde_json::from_str(&lab.read(&format!("out/{file}"))).unwrap(), then, file);
        }
    }
}

#[test]
fn an_exported_run_still_checks_and_finds_its_result() {
    let lab = SECOND.lab();
    let checked = lab.json("check exported/instance.vrp exported/solution.sol --proof exported/proof.jsonl");
    SECOND.assert_printed(&checked, "check");
    let (now, then) = (lab.results("status exported/experiment.toml"), &SECOND.json("export")["result.json"]);
    assert_eq!([&now[0]["id"], &now[0]["objective"]], [&then["id"], &then["objective"]]);
}

#[test]
fn each_stored_proof_exports_and_proves_its_bound() {
    let (lab, mut runs) = (SECOND.lab(), SECOND.json("all").as_array().unwrap().clone());
    runs.retain(|run| run["config"]["solver"]["proof"] == true);
    assert_eq!(runs.len(), 7);
    for run in runs {
        let id = run["id"].as_str().unwrap();
        lab.json(&format!("store export {id} --output {id}"));
        let checked = lab.json(&format!("check {id}/instance.vrp --proof {id}/proof.jsonl"));
        let expected = json!({"proved_bound": run["lower_bound"], "infeasibility_proved": run["status"] == "infeasible"});
        assert_keeps(&checked, &expected, id);
    }
}

#[test]
fn a_report_has_the_same_runs_and_summary() {
    let lab = SECOND.lab();
    SECOND.assert_printed(&lab.json("report finished.toml"), "finished");
    SECOND.assert_printed(&lab.json("report delta.toml --only summary"), "summary");
}

#[test]
fn the_first_releases_query_gives_the_same_rows() {
    let lab = FIRST.lab();
    lab.json("store info");
    let rows: String = lab.query(
        "SELECT json_group_array(json_array(ng_size, runs, round(share, 6))) FROM (
             SELECT config ->> '$.solver.ng_size' AS ng_size, count(*) AS runs,
                    avg(100 * root_bound / objective) AS share, avg(seconds)
             FROM results WHERE experiment = 'finished' AND status = 'optimal' GROUP BY ng_size)",
    );
    assert_eq!(rows, "[[8,4,100.0]]");
}

/// The queries of the second release's manual. Rows that tie come in any order, and sums differ in their last bits.
fn assert_answers_queries(lab: &Lab) {
    let comparable = |rows: &[Value]| {
        let cell =
            |cell: &Value| cell.as_f64().map_or_else(|| cell.to_string(), |figure| format!("{figure:.9}"));
        let mut rows: Vec<Vec<_>> =
            rows.iter().map(|row| row.as_array().unwrap().iter().map(cell).collect()).collect();
        rows.sort();
        rows
    };
    let (text, answers) = (lab.read("queries.sql"), SECOND.json("queries"));
    let queries: Vec<_> = text.split_terminator(";\n").collect();
    assert_eq!(queries.len(), 5);
    for (position, query) in queries.into_iter().enumerate() {
        let then = comparable(answers[position].as_array().unwrap());
        assert!(!then.is_empty());
        assert_eq!(comparable(&lab.rows(query)), then, "{query}");
    }
}

#[test]
fn the_second_releases_queries_give_the_same_rows() {
    let lab = SECOND.lab();
    lab.json("store info");
    assert_answers_queries(&lab);
}
