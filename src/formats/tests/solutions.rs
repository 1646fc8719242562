//! Solution files, and the check of one against an instance.

use super::*;
use crate::formats::solution::check::{Verdict, examine};
use crate::formats::solution::sol;

/// The kite's optimum: 16 + 6 when rounded, 16 + 2√8 = 21.656854 when not.
const ROUTES: &str = "Route #1: 1 2\nRoute #2: 3\n";

fn verdict(instance: &str, solution: &str, toml: &str) -> Verdict {
    examine(&parse_draft(instance).unwrap(), &sol::parse(solution).unwrap(), &settings(toml)).unwrap()
}

#[test]
fn other_solvers_files_give_the_same_routes() {
    for text in [
        "Route #1: 1 2\nRoute #2: 3\nCost 22",
        "COST: 22.0\nroute 1 :\t1\t2\n\nROUTE#2:3 \nRoute #3:\nTime 0.1",
        "Routes found by us\nRoute #1: 0, 1, 2, 0\nRoute #2: 0 3 0\nTotal cost = 2.2e1",
        "Route #1: 1 2\nRoute #2: 3\nDistance: 22",
        "Objective value = 22\nRoute #1: 1 2\nRoute #2: 3\nRun time 3 s",
        "Route #1: 1 2\nLength 16 km\nRoute #2: 3\nLength 6 km\nTotal length: 22 km",
        "22\n2\n1\n0\n0 1 1 16 9 4 0 1 2 0\n0 1 2 6 6 3 0 3 0",
    ] {
        let stated = sol::parse(text).unwrap();
        assert_eq!((stated.routes, stated.cost), (vec![vec![1, 2], vec![3]], Some(22.0)), "{text}");
    }
}

#[test]
fn unclear_solution_files_are_refused() {
    for (text, line) in [
        ("Route #1: 1\n2 3", Some(2)),
        ("Route #1: 1 two", Some(1)),
        ("Route 1 2 3", Some(1)),
        ("Route #1: 1\nCost NaN", Some(2)),
        ("Route #1: 1\nCost 1 000", Some(2)),
        ("Route #1: 1\nCost 1\nCost 2", Some(3)),
        ("Cost 22", None),
        ("22\n2\n0 1 1 16 9 4 0 1 2 0", Some(2)),
        ("22\n1\n0 1 1 16 9 5 0 1 2 0", Some(3)),
        ("22\n1 2\n3", Some(2)),
    ] {
        assert_eq!(sol::parse(text).unwrap_err().line, line, "{text}");
    }
}

#[test]
fn a_stated_cost_must_be_right_to_its_last_digit() {
    for (cost, toml, valid) in [
        ("22", "", true),
        ("21.999999999999996", "", true),
        ("23", "", false),
        ("22.01", "", false),
        ("21.66", "distance = 'exact'", true),
        ("21.65685424949238", "distance = 'exact'", true),
        ("21.70", "distance = 'exact'", false),
        ("22", "distance = 'exact'", false),
    ] {
        assert_eq!(verdict(VRPLIB, &format!("{ROUTES}Cost {cost}"), toml).valid, valid, "{cost} {toml}");
    }
    assert!(verdict(VRPLIB, ROUTES, "").valid);
}

#[test]
fn a_cost_by_another_name_is_checked_or_said_not_to_be() {
    assert!(!verdict(VRPLIB, &format!("{ROUTES}Distance: 20"), "").valid);
    for unclear in ["Cost 22\nDistance: 20", "Distance 16\nDistance 6", "Length: 1,234.5"] {
        let verdict = verdict(VRPLIB, &format!("{ROUTES}{unclear}"), "");
        assert!(verdict.valid && verdict.warnings[0].contains("is not checked"), "{unclear}");
    }
}

#[test]
fn routes_in_the_numbers_of_the_file_get_a_hint() {
    let table = "id,x,y,demand\n50,0,0,0\n70,3,4,4\n60,6,0,5\n90,2,-2,6";
    for (instance, solution) in [
        (VRPLIB, "Route #1: 2 3\nRoute #2: 4"),
        (VRPLIB, "Route #1: 1 2 3 1\nRoute #2: 1 4 1"),
        (table, "Route #1: 70 60\nRoute #2: 90"),
    ] {
        let verdict = verdict(instance, solution, "capacity = 10");
        assert!(!verdict.valid && verdict.to_string().contains("feasible and cost 22"), "{solution}");
    }
    for solution in [ROUTES, "Route #1: 1 2 3", "Route #1: 2 3"] {
        assert_eq!(verdict(VRPLIB, solution, "").hint, None);
    }
}

#[test]
fn a_wrong_solution_is_told_the_setting_that_makes_it_right() {
    let setting = |instance: &str, solution: &str| verdict(instance, solution, "").valid_with;
    assert_eq!(setting(VRPLIB, &format!("{ROUTES}Cost 21.66")).unwrap(), "problem.distance=exact");
    assert_eq!(setting(VRPLIB, &format!("{ROUTES}Cost 21.6")).unwrap(), "problem.distance=trunc1");
    assert_eq!(setting(VRPLIB, &format!("{ROUTES}Cost 30")), None);
    assert_eq!(
        setting(&format!("COMMENT : No of trucks: 3\n{VRPLIB}"), ROUTES).unwrap(),
        "problem.fleet=at-most"
    );

    let overloaded = verdict(VRPLIB, "Route #1: 1 2 3", "");
    assert!(!overloaded.valid && !overloaded.feasible);
    assert!(overloaded.to_string().contains("infeasible: route 1 carries 15"));
}
