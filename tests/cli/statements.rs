//! Each verdict of `check` and `verify` states the problem that it is about.

use serde_json::json;

use crate::lab::{Lab, Running, column};

/// Its distances round to 5, 6 and 3 from the depot, and to 5, 6 and 4 between customers.
const KITE: &str = "NAME : kite\nCOMMENT : (No of trucks: 3)\nDIMENSION : 4\nCAPACITY : 10\nEDGE_WEIGHT_TYPE : EUC_2D\n\
    NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 0\n4 2 -2\nDEMAND_SECTION\n1 0\n2 4\n3 5\n4 6\n";

fn solved(settings: &str) -> Lab {
    let lab = Lab::empty();
    lab.write("kite.vrp", KITE);
    lab.run(&format!("solve kite.vrp --output best.sol --proof proof {settings}")).expect(0);
    lab
}

#[test]
fn check_states_the_fleet_the_rounding_and_what_a_variable_has_set() {
    let lab = solved("--set problem.capacity=7");
    let check = |rest: &str| {
        Running::start(lab.command(&format!("check kite.vrp {rest}")).env("VRPLAB_PROBLEM__CAPACITY", "7"))
            .finish()
    };
    for files in ["best.sol", "--proof proof", "best.sol --proof proof"] {
        check(files)
            .expect(0)
            .prints(
                "problem: kite, 3 customers, exactly 3 vehicles\n  vehicle type 1: count = 3, capacity = 7\n",
            )
            .prints("distance = \"round\"")
            .prints("problem.capacity is set by the variable VRPLAB_PROBLEM__CAPACITY");
        let statement = &check(&format!("{files} --json")).json()["statement"];
        let settings =
            json!({"customers": 3, "distance": "round", "vehicles": 3, "fleet": "exactly", "capacity": 7});
        assert_eq!([&statement["settings"], &statement["fleet"]], [&settings, &json!("exactly 3 vehicles")]);
        assert_eq!(statement["set_by"], json!({"problem.capacity": "the variable VRPLAB_PROBLEM__CAPACITY"}));
        assert_eq!(statement["instance_hash"], lab.results("status")[0]["instance_hash"]);
    }
}

#[test]
fn a_proof_of_another_problem_is_refused_as_such() {
    let lab = solved("");
    for (setting, stated) in
        [("distance=exact", "distance = \"exact\""), ("fleet=at-most", "at most 3 vehicles")]
    {
        let check = format!("check kite.vrp --proof proof --set problem.{setting}");
        lab.run(&check).expect(1).prints("A proof holds only for its own problem").prints(stated);
        assert!(lab.run(&format!("{check} --json")).expect(1).parsed()["proof_hint"].is_string());
    }
    assert!(lab.json("check kite.vrp --proof proof")["proof_hint"].is_null());
}

#[test]
fn verify_tells_the_problems_of_one_file_apart() {
    let lab = solved("");
    let types = "problem.vehicle_types=[{capacity=6},{count=1,capacity=15,fixed_cost=2.5}]";
    lab.run(&format!("solve kite.vrp --set problem.vehicles=unlimited --set {types}")).expect(0);
    lab.run("verify")
        .expect(0)
        .prints("problem 2: kite, 3 customers")
        .prints("exactly 3 vehicles")
        .prints("vehicle type 2: count = 1, capacity = 15, fixed_cost = 2.5");
    let mut fleets = column(&lab.results("verify"), "/statement/fleet");
    fleets.sort_by_key(ToString::to_string);
    assert_eq!(fleets, ["as many vehicles as each type has", "exactly 3 vehicles"]);
}
