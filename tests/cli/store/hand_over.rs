//! A study that is exported, and then used with nothing else.

use std::fs;

use crate::lab::{Lab, column};

const EXPERIMENT: &str = r#"
solver.root_only = false
report = { outside = "theirs.csv", labels = { "solver.ng_size" = "Δ" } }

[[instances]]
files = ["one/*.vrp", "two/*.vrp"]
class = "namesakes"
limits.retries = 5

[[instances]]
files = "windows-30.vrp"
solver.ng_growth = false

[[variants]]
name = "plain"

[[variants]]
name = "started"
solver.start = "{instance}.sol"

[sweep]
seed = { from = 1, to = 2 }
"solver.ng_size" = [4]
"#;
const SET: &str = "--set problem.customers=10 --set solver.ng_growth=true";
const STUDY: &str = "study/experiment.toml --store study/store.db";

#[test]
fn a_colleague_reports_verifies_and_reruns_an_exported_study() {
    let (lab, colleague) = (Lab::new(), Lab::empty());
    lab.write("one/same.vrp", &lab.read("scattered-30.vrp"));
    lab.write("two/same.vrp", &lab.read("villages-32.vrp"));
    let singles = String::from_iter((1..=10).map(|customer| format!("Route #{customer}: {customer}\n")));
    ["same.sol", "windows-30.sol"].iter().for_each(|file| lab.write(file, &singles));
    lab.write(
        "theirs.csv",
        "instance,method,status,objective,lower_bound,seconds\nwindows-30,rival,time-limit,,1,9\n",
    );
    lab.write("e.toml", &format!("problem.vehicles = 'unlimited'\n{EXPERIMENT}"));
    let results = lab.results(&format!("run e.toml {SET}"));
    lab.json("solve windows-30.vrp --set problem.customers=5");

    let export = format!("store export --experiment e.toml {SET} --output study");
    assert_eq!(lab.json(&export)["runs"], 12);
    lab.run(&export).expect(2).says("exists already");
    let report = lab.run(&format!("report e.toml {SET}")).expect(0).stdout;
    fs::rename(lab.path("study"), colleague.path("study")).unwrap();
    drop(lab);

    assert_eq!(colleague.results(&format!("status {STUDY}")), results);
    assert_eq!(colleague.results("status --store study/store.db").len(), 12);
    assert_eq!(
        colleague.run(&format!("report {STUDY}")).expect(0).prints("rival").prints("Δ").stdout,
        report
    );
    colleague.json(&format!("verify {STUDY}"));
    let again = colleague.results(&format!("run {STUDY} --rerun"));
    assert_eq!(column(&again, "/routes"), column(&results, "/routes"));

    fs::remove_file(colleague.path("study/instances/same.vrp")).unwrap();
    colleague.run(&format!("report {STUDY}")).expect(2).says("instances/same.vrp");
}
