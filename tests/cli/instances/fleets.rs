//! Vehicle types in an experiment, from its layers and sweeps to its hand-over.

use serde_json::json;

use crate::lab::{Lab, checkout, column};

/// The rounded distances are 5, 6, 3 from the depot; 5, 6 from `a`; and 4 from `b`.
const KITE: &str = "id,x,y,demand\ndepot,0,0,0\na,3,4,4\nb,6,0,5\nc,2,-2,6\n";
/// Three vans cost 34, and the truck alone 35.5. With fewer vans nothing is cheaper than the truck.
const FLEET: &str = "instances = ['kite.csv']
[[problem.vehicle_types]]
name = 'van'
capacity = 6
fixed_cost = 2

[[problem.vehicle_types]]
name = 'truck'
count = 1
capacity = 15
fixed_cost = 10
distance_cost = 1.5
";

fn lab(rest: &str) -> Lab {
    let lab = Lab::empty();
    lab.write("kite.csv", KITE);
    lab.write("e.toml", &format!("{FLEET}{rest}"));
    lab
}

#[test]
fn one_key_of_one_type_can_be_swept_set_and_handed_over() {
    let lab = lab("[sweep]\n'problem.vehicle_types.van.count' = [0, 2, 3]");
    let results = lab.results("run e.toml");
    assert_eq!(column(&results, "/objective"), [35.5, 35.5, 34.0]);
    assert_eq!(results[1]["config"]["problem"]["vehicle_types"][0]["count"], 2);

    let cheaper = "e.toml --set problem.vehicle_types.2.fixed_cost=1";
    let results = lab.results(&format!("run {cheaper}"));
    assert_eq!(column(&results, "/objective"), [26.5; 3]);
    lab.run(&format!("store export --output copy --experiment {cheaper}")).expect(0);
    let again = lab.results("run copy/experiment.toml --store fresh.db");
    assert_eq!(column(&again, "/id"), column(&results, "/id"));

    let id = results[0]["id"].as_str().unwrap();
    lab.run(&format!("store export {id} --output one")).expect(0);
    assert_eq!(lab.results("run one/experiment.toml --store other.db")[0]["id"], id);
    lab.run("check one/instance.vrp one/solution.sol").expect(0).prints("cost 26.5");
}

#[test]
fn whole_fleets_can_be_swept_and_are_named_in_tables() {
    let lab = lab(
        "[sweep]\n'problem.vehicle_types' = [[{ name = 'van', count = 2, capacity = 9 }], [{ capacity = 15 }]]",
    );
    lab.run("run e.toml").expect(0).prints("2 van").prints("(capacity=15)");
    // One type whose routes cost their length is the plain problem, and so the same run.
    let plain = lab.json("solve kite.csv --set problem.capacity=15");
    assert_eq!(lab.results("run e.toml")[1]["id"], plain["id"]);
    assert!(plain["config"]["problem"].get("vehicle_types").is_none());
}

#[test]
fn a_solution_is_saved_checked_and_started_from_with_its_types() {
    let lab = lab("");
    let fleet = "--set problem.vehicle_types=[{capacity=6,count=1},{capacity=9,fixed_cost=3}]";
    lab.run(&format!("solve kite.csv {fleet} --output s.sol"))
        .expect(0)
        .prints("capacity = 9, fixed_cost = 3");
    let checked = lab.json(&format!("check kite.csv s.sol {fleet}"));
    assert_eq!([&checked["cost"], &checked["stated_cost"]], [&json!(25.0); 2]);

    lab.write(
        "depots",
        "2 1 2 2\n0 9\n0 9\n1 3 4 0 4 1 2 1 2\n2 6 0 0 5 1 2 1 2\n3 0 0 0 0 0 0\n4 6 4 0 0 0 0",
    );
    lab.write("depots.res", "16.00\n1 1 16.00 9 0 1 2 0");
    lab.run("check depots depots.res").expect(0).prints("cost 16");
    assert_eq!(lab.json("solve depots --set solver.start=depots.res")["objective"], 12.0);
}

#[test]
fn fewest_vehicles_can_come_first() {
    let solve = "solve kite.csv --set problem.vehicle_types=[{capacity=6},{capacity=15,distance_cost=2}]";
    let lab = lab("");
    assert_eq!(lab.json(solve)["objective"], 28.0);
    let first = lab.run(&format!("{solve} --set problem.objective=vehicles-first --json"));
    assert_eq!(first.says("100 for each vehicle").json()["objective"], 134.0);
}

#[test]
fn a_wrong_type_is_refused_with_its_line() {
    lab("hours = [08:00:00, 17:00:00]").run("run e.toml --dry-run").expect(0);
    let lab = lab("fixd_cost = 3");
    lab.run("run e.toml").expect(2).says("e.toml:13").says("did you mean `problem.vehicle_types.fixed_cost`");
    lab.write("e.toml", FLEET);
    for (setting, cause) in [
        ("problem.vehicle_types.bus.count=1", "no vehicle type `bus`, only van, truck"),
        ("problem.vehicle_types.van.count=-1", "must be a whole number"),
        ("problem.vehicle_types.count=1", "must be a list of tables"),
        ("problem.vehicle_types=none", "gives no vehicle capacity"),
    ] {
        lab.run(&format!("run e.toml --set {setting}")).expect(2).says(cause);
    }
}

#[test]
fn the_shipped_fleets_are_read_without_a_guess() {
    let (lab, example) = (Lab::empty(), checkout("configs/fleets.toml"));
    let done = lab.run(&format!("run {} --dry-run --json", example.display()));
    assert!(!done.stderr.contains("warning"), "{}", done.stderr);
    assert_eq!(done.json().as_array().unwrap().len(), 4);
}
