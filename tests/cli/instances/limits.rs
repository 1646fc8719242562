//! What is past a stated limit is refused, by a process that may not take 500 MB.

use std::fs::File;

use crate::lab::{Lab, column, number};

const MEMORY_CAP: &str = "-v 488000";

/// A VRPLIB file with three nodes, whatever `dimension` says.
fn vrplib(dimension: &str, demand: &str, coordinate: &str) -> String {
    format!(
        "DIMENSION: {dimension}\nCAPACITY: 10001\nEDGE_WEIGHT_TYPE: EUC_2D\n\
         NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 {coordinate} 0\nDEMAND_SECTION\n1 0\n2 1\n3 {demand}\n"
    )
}

/// A table of so many customers.
fn scattered(customers: usize) -> String {
    let rows: String = (1..=customers).map(|i| format!("{},{},1\n", i * 37 % 1009, i * 91 % 997)).collect();
    format!("x,y,demand\n0,0,0\n{rows}")
}

#[test]
fn instances_past_a_limit_are_refused() {
    let (lab, table) = (Lab::empty(), |rows| format!("x,y,demand\n0,0,0\n{}", "1,2,3\n".repeat(rows)));
    for (text, cause) in [
        (vrplib("3002", "9", "1"), "line 1: there are more customers than the limit of 3000"),
        (vrplib("1000000000000", "9", "1"), "line 1: there are more customers"),
        (
            vrplib("3", "1e999999999", "1"),
            "line 11: a demand is `1e999999999`, which is past the limit of 1e12",
        ),
        (vrplib("3", "9", "-1000000001"), "line 7: a coordinate is `-1000000001`, which is past the limit"),
        (vrplib("3", "10000000.000001", "1"), "past the limit of 12 digits"),
        (table(3001), "line 3003: there are more customers"),
        (table(1_500_000), "larger than the limit of 8 MiB"),
    ] {
        lab.write("instance", &text);
        lab.run_within(MEMORY_CAP, "solve instance").expect(2).says(cause);
    }
    File::create(lab.path("sparse")).unwrap().set_len(1 << 30).unwrap();
    for file in ["sparse", "/dev/zero"] {
        lab.run_within(MEMORY_CAP, &format!("solve {file}"))
            .expect(2)
            .says("larger than the limit of 128 MiB");
    }
    assert!(!lab.path("store").exists());
}

#[test]
fn experiments_past_a_limit_are_refused() {
    for (sweep, cause) in [
        ("seed = { from = 1, to = 333334 }".into(), "3 instances × 333334 of seed, more than the limit"),
        (
            "seed = { from = 1, to = 1e18 }\nsolver.cutoff = { from = 1, to = 1e18 }".into(),
            "more than the limit",
        ),
        (format!("seed = {:?}", Vec::from_iter(0..200_000)), "larger than the limit of 512 KiB"),
        // The densest file within the limit.
        (format!("seed = [{}]", "1,".repeat(262_000)), "holds 1 twice"),
    ] {
        let lab = Lab::with_experiment(&format!("[sweep]\n{sweep}"));
        lab.run_within(MEMORY_CAP, "run e.toml").expect(2).says(cause);
    }
}

#[test]
fn a_memory_limit_that_is_too_low_to_begin_names_one_that_is_not() {
    let lab = Lab::empty();
    lab.write("many.csv", &scattered(1000));
    let solve = "solve many.csv --set problem.capacity=10 --set limits.seconds=0.5 --set limits.memory=";
    let refused = lab.json(&format!("{solve}60MB"));
    assert_eq!(refused["status"], "memory-limit");
    let explanation = refused["explanation"].as_str().unwrap();
    let needed = explanation.split("at least ").nth(1).and_then(|rest| rest.split(' ').next()).unwrap();
    assert_eq!(lab.json(&format!("{solve}{needed}MB"))["status"], "time-limit");
}

#[test]
fn an_automatic_memory_limit_keeps_within_the_address_space() {
    let lab = Lab::empty();
    lab.write("many.csv", &scattered(1000));
    for limit in ["-v 250000", "-d 250000"] {
        let run = lab.run_within(limit, "solve many.csv --set problem.capacity=10 --rerun --json").json();
        assert_eq!(column(run["attempts"].as_array().unwrap(), "/status"), ["memory-limit"]);
        // Three eighths of what 256 MB are above 100 MB.
        assert_eq!(lab.query::<i64>("SELECT memory_limit FROM runs ORDER BY generation DESC"), 58_500_000);
    }
}

#[test]
fn an_instance_that_is_too_large_for_the_memory_limit_takes_little_more_than_its_matrix() {
    let lab = Lab::empty();
    let [least, peak] = [3, 3000].map(|customers| {
        lab.write("many.csv", &scattered(customers));
        let run = lab.json("solve many.csv --set problem.capacity=10 --set limits.memory=1MB");
        assert_eq!(run["status"], "memory-limit");
        number(&run["attempts"][0]["peak_memory"])
    });
    // The matrix takes 72 MB, and a copy of it as the store has it would take 18 MB.
    assert!(peak - least < 84e6, "{least} and {peak}");
}

#[test]
fn a_memory_limit_that_is_too_low_for_the_vehicle_types_names_them() {
    let lab = Lab::empty();
    lab.write("few.csv", &scattered(60));
    let types: Vec<String> = (1..=200).map(|n| format!("{{capacity={},fixed_cost={n}}}", 9 + n)).collect();
    let options = format!("--set problem.vehicle_types=[{}] --set limits.memory=100MB", types.join(","));
    let run = lab.json(&format!("solve few.csv {options}"));
    assert!(run["explanation"].as_str().unwrap().starts_with("60 customers and 200 vehicle types"), "{run}");
}
