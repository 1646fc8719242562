//! A store that several builds have worked on.

use serde_json::json;

use crate::lab::{Lab, column};

const SAME: &str = "run e.toml --set store.reuse=same-build";

/// Makes the work of this build so far that of another.
fn rename_build(lab: &Lab, name: &str) {
    let latest = "(SELECT git_commit FROM attempts ORDER BY started_at DESC)";
    lab.database()
        .execute(&format!("UPDATE attempts SET git_commit = ? WHERE git_commit = {latest}"), [name])
        .unwrap();
}

#[test]
fn another_builds_results_are_reused_with_a_notice() {
    let lab = Lab::with_experiment("");
    assert!(!lab.run("run e.toml").expect(0).stderr.contains("another build"));
    rename_build(&lab, "0ld");
    for words in ["run e.toml", "run e.toml --dry-run", "solve windows-30.vrp --set problem.customers=12"] {
        lab.run(words)
            .expect(0)
            .says(concat!("another build: vrplab ", env!("CARGO_PKG_VERSION"), " (0ld)"))
            .says("store.reuse=same-build");
    }
    assert_eq!(lab.query::<i64>("SELECT count(*) FROM attempts"), 3);
}

#[test]
fn each_build_solves_once_and_the_report_sets_them_side_by_side() {
    let lab =
        Lab::with_experiment("sweep.seed = [1, 2]\nreport = { compare = 'build', labels.0ld = 'before' }");
    let old = lab.results("run e.toml");
    rename_build(&lab, "0ld");
    lab.run(&format!("{SAME} --dry-run")).expect(0).says("6 of 6 runs would be executed");
    let new = lab.results(SAME);
    assert_eq!(new[0]["id"], format!("{}.2", old[0]["id"].as_str().unwrap()));
    assert_eq!(lab.results(SAME), new);

    let both = lab.results("report e.toml");
    assert_eq!(column(&both[..2], "/id"), [old[0]["id"].clone(), new[0]["id"].clone()]);
    assert_eq!(column(&both, "/status"), ["optimal"; 12]);
    let report =
        lab.run("report e.toml").expect(0).prints("before ---").prints("over that of build = before");
    assert!(!report.stdout.contains("Mixed builds"), "{}", report.stdout);
    let all = lab.results("report e.toml --only comparison").pop().unwrap();
    assert_eq!([&all["baseline"], &all["pairs"]], [&json!("0ld"), &json!(6)]);
}

#[test]
fn going_back_to_a_build_finds_its_results() {
    let lab = Lab::with_experiment("");
    let first = lab.results("run e.toml");
    lab.json("run e.toml --rerun");
    lab.database()
        .execute_batch(
            "UPDATE attempts SET git_commit = 'later' WHERE run LIKE '%.2';
             UPDATE runs SET status = 'interrupted' WHERE id LIKE '%.2'",
        )
        .unwrap();
    assert_eq!(column(&lab.results(SAME), "/id"), column(&first, "/id"));
    assert_eq!(lab.query::<i64>("SELECT count(*) FROM attempts"), 6);
}
