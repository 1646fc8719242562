//! Users' files from end to end: their results, their warnings and their customers' names.

use serde_json::{Value, json};

use crate::lab::{Lab, column};

/// A kite in tenths: 0.5 + 0.5 + 0.6 for one route, and 2√0.08 for the other.
const SMALL: &str = "x,y,demand\n0,0,0\n0.3,0.4,4\n0.6,0,5\n0.2,-0.2,6\n";
const NAMED: &str =
    "id,name,x,y,demand\nD,depot,0,0,0\n70,bakery,3,4,4\n60,\"mill, old\",6,0,5\n90,inn,2,-2,6\n";

fn is_warned(result: &Value) -> bool {
    matches!(&result["warnings"].as_array().unwrap()[..], [text] if text.to_string().contains("decimals are kept"))
}

#[test]
fn a_warning_is_in_every_result_and_once_on_stderr() {
    let lab = Lab::empty();
    lab.write("small.csv", SMALL);
    lab.write("e.toml", "instances = ['small.csv']\n[sweep]\nproblem.capacity = [10, 9]\nseed = [1, 2]");
    for command in ["run e.toml", "run e.toml", "status e.toml", "report e.toml"] {
        let done = lab.run(&format!("{command} --json"));
        assert_eq!(done.stderr.matches("warning: ").count(), 1, "{}", done.stderr);
        let results = done.says("small.csv: the points lie").json();
        let results = results.as_array().unwrap();
        assert_eq!(column(results, "/config/problem/capacity"), [10, 10, 9, 9]);
        assert_eq!(column(results, "/objective"), [2.165686; 4]);
        assert!(results.iter().all(is_warned), "{command}");
    }
    lab.run("store merge store/vrplab.db --store other.db").expect(0);
    for store in ["store/vrplab.db", "other.db"] {
        let results = lab.results(&format!("status --store {store}"));
        assert!(results.len() == 4 && results.iter().all(is_warned), "{store}");
    }
    lab.run("status e.toml").expect(0).prints("2.165686");
    lab.run("report e.toml --format html").expect(0).prints("decimals are kept");
    let solved = lab.run("solve small.csv --set problem.capacity=10 --output s.sol --json");
    assert!(is_warned(&solved.says("warning: ").json()));
    assert!(is_warned(
        &lab.run("check small.csv s.sol --set problem.capacity=10 --json").says("warning: ").json()
    ));

    let asked = lab.json("solve small.csv --set problem.capacity=10 --set problem.distance=exact");
    assert_eq!(asked["warnings"], json!([]));
}

#[test]
fn a_result_shows_the_ids_and_names_of_its_own_table() {
    let lab = Lab::empty();
    lab.write("named.csv", NAMED);
    lab.write("plain.csv", &SMALL.replace("0.", ""));
    let named = lab.json("solve named.csv --set problem.capacity=9");
    let stops = |field: &str| -> Vec<Value> {
        serde_json::from_value::<Vec<Vec<_>>>(named[field].clone()).unwrap().concat()
    };
    let mut visits: Vec<_> = (0..3)
        .map(|at| json!(["routes", "route_ids", "route_names"].map(|f| stops(f)[at].clone())))
        .collect();
    visits.sort_by_key(Value::to_string);
    assert_eq!(json!(visits), json!([[1, "70", "bakery"], [2, "60", "mill, old"], [3, "90", "inn"]]));
    lab.run("solve named.csv --set problem.capacity=9").expect(0).prints("90 (inn)");
    assert_eq!(lab.results("status")[0]["route_names"], named["route_names"]);

    let plain = lab.json("solve plain.csv --set problem.capacity=9");
    assert_eq!([&plain["id"], &plain["routes"]], [&named["id"], &named["routes"]]);
    assert!(plain["route_ids"].is_null() && plain["route_names"].is_null());
}

#[test]
fn a_forbidden_arc_is_not_travelled_and_survives_an_export() {
    let lab = Lab::empty();
    lab.write(
        "barred.vrp",
        "DIMENSION : 4\nCAPACITY : 10\nEDGE_WEIGHT_FORMAT : UPPER_ROW\nEDGE_WEIGHT_SECTION\n5 6 2.828\n1e12 6 4\n\
         DEMAND_SECTION\n2 4\n3 5\n4 6\n",
    );
    let result = lab.json("solve barred.vrp");
    assert_eq!([&result["status"], &result["objective"]], [&json!("optimal"), &json!(25.828)]);
    lab.write("short.sol", "Route #1: 1 2\nRoute #2: 3\n");
    lab.run("check barred.vrp short.sol").expect(1).prints("infeasible");
    lab.run("store export --output copy").expect(0);
    assert_eq!(lab.json("solve copy/instance.vrp")["id"], result["id"]);
}

#[test]
fn open_windows_allow_routes_of_any_length() {
    let lab = Lab::empty();
    // With six decimals, this tour of the three points outlasts any time that a file can state.
    let points = "0,0,0,0,inf\n300000,400000,4,0,500000\n600000,0,5,0,\n1,1,1,0,2\n";
    lab.write("far.csv", &format!("x,y,demand,ready,due\n{points}"));
    let result = lab.json("solve far.csv --set problem.capacity=inf --set problem.distance=exact");
    assert_eq!([&result["status"], &result["objective"]], [&json!("optimal"), &json!(1_600_002.828_428)]);
    lab.run("store export --output copy").expect(0);
    assert_eq!(lab.json("solve copy/instance.vrp")["id"], result["id"]);
}

#[test]
fn travel_times_decide_the_routes_and_survive_a_merge_and_an_export() {
    let lab = Lab::empty();
    let kite = "DIMENSION : 4\nCAPACITY : 10\nVEHICLES_MAX_DURATION : 20\nEDGE_WEIGHT_FORMAT : UPPER_ROW\n\
                EDGE_WEIGHT_SECTION\n5 6 3\n5 6 4\nDEMAND_SECTION\n2 4\n3 5\n4 6\n";
    lab.write("quick.vrp", kite);
    // The cheapest pair, customers 1 and 2, now takes too long. Only 3 and then 1 is in time.
    lab.write("slow.vrp", &format!("{kite}TRAVEL_TIME_SECTION\n0 5 6 3\n5 0 30 30\n6 30 0 4\n3 6 4 0\n"));
    let slow = lab.json("solve slow.vrp --set solver.certify=true");
    assert_eq!(slow["objective"], 26.0);
    assert!(slow["routes"].as_array().unwrap().contains(&json!([3, 1])));
    lab.run("store merge store/vrplab.db --store other.db").expect(0);
    lab.run("verify --store other.db").expect(0);
    lab.run("store export --store other.db --output copy").expect(0);
    assert_eq!(lab.json("solve copy/instance.vrp")["instance_hash"], slow["instance_hash"]);
    assert_eq!(lab.json("solve quick.vrp")["objective"], 22.0);
}
