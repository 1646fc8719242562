//! A customer table with matrix files beside it, from the experiment to its hand-over.

use std::fs;

use serde_json::json;

use crate::lab::{Lab, column};

const STOPS: &str = "id,demand,ready,due,service\nD,0,8:00,12:00,0\nB,4,8:00,9:00,10\nM,5,8:00,9:00,10\n";
/// One route D, B, M costs 16, the other way round 19, and a route for each 23.
const ROADS: &str = "km,D,B,M\nD,0,5,6\nB,6,0,5\nM,6,7,0\n";
const FREE: &str = "min,D,B,M\nD,0,20,20\nB,20,0,20\nM,20,20,0\n";

fn lab() -> Lab {
    let lab = Lab::empty();
    lab.write("study/town.csv", STOPS);
    lab.write("study/roads/town.csv", ROADS);
    lab.write("study/free.csv", FREE);
    lab.write("study/jam.csv", &FREE.replace("B,20,0,20", "B,20,0,31"));
    lab.write(
        "study/e.toml",
        "instances = ['town.csv']\nproblem = { capacity = 10, distances = 'roads/{instance}.csv' }\n\
         sweep.problem.times = ['free.csv', 'jam.csv']",
    );
    lab
}

#[test]
fn the_content_of_a_matrix_and_not_its_path_makes_the_run() {
    let lab = lab();
    let results = lab.results("run study/e.toml");
    assert_eq!(column(&results, "/objective"), [16.0, 19.0]);
    assert_eq!(column(&results, "/route_ids"), [json!([["B", "M"]]), json!([["M", "B"]])]);
    assert_eq!(column(&results, "/config/problem/times"), ["free.csv", "jam.csv"]);

    lab.write("d.csv", &ROADS.replace(',', ";"));
    let problem = "--set problem.capacity=10 --set problem.distances=d.csv --set problem.times=study/jam.csv";
    assert_eq!(lab.json(&format!("solve study/town.csv {problem} --output s.sol"))["id"], results[1]["id"]);
    lab.run(&format!("check study/town.csv s.sol {problem}")).expect(0).prints("cost 19");
    lab.run(&format!("solve study/town.csv {problem} --output d.csv"))
        .expect(2)
        .says("would overwrite d.csv");

    lab.write("study/jam.csv", &FREE.replace("20\n", "21\n"));
    assert_eq!(column(&lab.results("status study/e.toml"), "/status"), ["optimal", "pending"]);
    lab.run("run study/e.toml --set problem.distances=none").expect(2).says("needs problem.distances");
}

#[test]
fn an_exported_study_carries_its_matrices() {
    let lab = lab();
    let results = lab.results("run study/e.toml");
    lab.run("store export --experiment study/e.toml --output copy").expect(0);
    fs::remove_dir_all(lab.path("study")).unwrap();
    assert_eq!(lab.read("copy/matrices/1/town.csv"), ROADS);
    let again = lab.results("run copy/experiment.toml --store fresh.db");
    for field in ["/id", "/objective"] {
        assert_eq!(column(&again, field), column(&results, field));
    }
}

#[test]
fn speeds_can_be_swept() {
    let lab = lab();
    let results =
        lab.results("run study/e.toml --set sweep.problem.times=[none] --set sweep.problem.speed=[30,10,4]");
    assert_eq!(column(&results, "/objective"), [json!(16.0), json!(23.0), json!(null)]);
}
