//! Solution files that give vehicle types: ours, PyVRP's and Cordeau's.

use super::*;
use crate::formats::solution::check::{Verdict, examine};
use crate::formats::write_solution;

fn verdict(instance: &str, solution: &str) -> Verdict {
    let draft = parse_draft(instance).unwrap();
    examine(&draft, &Numbering::of(&draft).parse(solution).unwrap(), &Conventions::default()).unwrap()
}

#[track_caller]
fn assert_wrong(instance: &str, solution: &str, words: &str) {
    assert_fails(verdict(instance, solution).fault.map_or(Ok(()), Err), words);
}

#[test]
fn a_written_solution_keeps_its_types() {
    for text in [GOLDEN, CORDEAU, PYVRP] {
        let instance = load(text, "").unwrap().instance;
        let dearer = instance.check_with_types(vec![vec![1], vec![2], vec![3]], &[1, 1, 2]).unwrap();
        let written = write_solution(&instance, &dearer);
        assert!(written.contains("\nVehicle types: 1 1 2\n"));
        let found = verdict(text, &written);
        assert!(found.valid && found.warnings.is_empty(), "{found}");
        assert_eq!(
            (found.cost, found.route_types),
            (Some(instance.to_file_units(dearer.cost)), Some(vec![1, 1, 2]))
        );
        assert_wrong(text, &edit(&written, "1 1 2", "1 1 3"), "the types are 1 to 2");
    }
    assert!(Numbering::of(&parse_draft(GOLDEN).unwrap()).parse("Route #1: 1\nVehicle types: 1 2").is_err());
}

#[test]
fn a_solution_may_leave_everyone_out() {
    let text = edit(VRPLIB, "EOF", "PRIZE_SECTION\n1 0\n2 1\n3 1\n4 1");
    let instance = load(&text, "").unwrap().instance;
    let found = verdict(&text, &write_solution(&instance, &instance.check(Vec::new()).unwrap()));
    assert_eq!((found.valid, found.cost, found.left_out), (true, Some(3.0), Some(vec![1, 2, 3])));
}

#[test]
fn pyvrp_counts_nodes_and_vehicles_and_scales_its_cost() {
    let text = "Route #1:\nRoute #2: 4\nRoute #3: 2 3\nRoute #4:\nCost: 17656";
    let found = verdict(PYVRP, text);
    assert_eq!((found.valid, found.stated_cost, found.route_types), (true, Some(17.656), Some(vec![1, 2])));
    assert_wrong(PYVRP, &edit(text, "17656", "17657"), "states a cost of 17.657");
    assert_wrong(PYVRP, &edit(text, "17656", "1765.6"), "states a cost");
    assert_wrong(
        PYVRP,
        "Route #1: 2 3\nRoute #2: 4\nRoute #3:\nRoute #4:\nCost: 17656",
        "routes cost 21.656",
    );
    assert_wrong(PYVRP, &edit(text, "#3", "#5"), "the vehicles are 1 to 4");

    let mixed =
        edit(VRPLIB, "CAPACITY : 10", "CAPACITY : 15\nVEHICLES_UNIT_DISTANCE_COST_SECTION\n1 100\n2 150");
    assert!(verdict(&mixed, "Route #1: 3\nRoute #2: 1 2\nCost: 29.66").valid);
    assert_wrong(VRPLIB, "Route #1: 1 2\nRoute #2: 3\nCost 22000", "states a cost");
}

#[test]
fn routes_that_name_no_vehicles_get_the_cheapest_types() {
    for (instance, solution, warnings) in [
        (CORDEAU, "Route #1: 1 2\nRoute #2: 3\nCost 17.66", 0),
        (PYVRP, "Route #1: 1 2\nRoute #2: 3\nCost 17.656", 1),
        (PYVRP, "Route #1: 2 3\nRoute #2: 4\nCost 17.656", 1),
    ] {
        let found = verdict(instance, solution);
        assert_eq!(
            (found.valid, found.route_types, found.warnings.len()),
            (true, Some(vec![2, 1]), warnings)
        );
    }
}

#[test]
fn cordeau_names_the_depot_of_each_route() {
    for text in [
        "17.66\n1 1 5.66 6 0 3 0\n2 1 12.00 9 0 1 2 0",
        "17.66\n1 1 5.66 6 4 (0.00) 3(2.83) 4 (5.66)\n\n2 1 12 9.00 5 (0) 1 (3) 2 (8) 5 (12)\n2 2 0 0 5 5",
    ] {
        assert!(verdict(CORDEAU, text).valid, "{text}");
    }
    assert_wrong(CORDEAU, "17.66\n1 1 5.66 6 0 3 0\n1 2 12 9 0 1 2 0", "routes cost 21.65");
    assert_wrong(CORDEAU, "17.66\n3 1 5.66 6 0 3 0\n2 1 12 9 0 1 2 0", "the types are 1 to 2");
    let numbering = Numbering::of(&parse_draft(CORDEAU).unwrap());
    for text in ["9\n1 1 5.66 6 5 3 5", "9\n1 1 5.66 6 0 3", "9\n1 1", "9\n1 1 5 6 0 3 (2 0"] {
        assert_eq!(numbering.parse(text).unwrap_err().line, Some(2), "{text}");
    }
    assert!(numbering.parse("TOUR_SECTION 1 2 3 4").is_err());
}
