//! Routes that end at their last customer, and LKH's tours.

use super::*;
use crate::formats::solution::check::{Verdict, examine};

/// The routes 1 2 and 3, which open are 5 + 5 and √8 long.
const TOUR: &str = "NAME : kite\nCOMMENT : Length = 12828\nTYPE : TOUR\nDIMENSION : 5\nTOUR_SECTION\n1\n2\n3\n5\n4\n-1\nEOF\n";

fn open() -> String {
    edit(&edit(VRPLIB, "CVRP", "OVRP"), "EUC_2D", "EXACT_2D")
}

fn verdict(instance: &str, tour: &str) -> Result<Verdict, Fault> {
    let draft = parse_draft(instance)?;
    examine(&draft, &Numbering::of(&draft).parse(tour)?, &Conventions::default())
}

#[test]
fn the_way_back_costs_nothing_and_takes_no_time() {
    let text = edit(&open(), "EOF", "DISTANCE : 14\nSERVICE_TIME : 2");
    let loaded = load(&text, "").unwrap();
    assert!(
        loaded.instance.envelope().has_open_routes()
            && !load(VRPLIB, "").unwrap().instance.envelope().has_open_routes()
    );
    assert_eq!(loaded.instance.check(vec![vec![1, 2], vec![3]]).unwrap().cost, 12_828_427);
    // This way round takes 6 + 2 + 5 + 2: the last service counts.
    assert!(loaded.instance.check(vec![vec![2, 1], vec![3]]).is_err());
    assert_round_trips(&text, &loaded);
    let times = edit(&open(), "EOF", "TRAVEL_TIME_SECTION\n0 1 1 1\n9 0 1 1\ninf 1 0 1\n9 1 1 0");
    assert!(load(times, "").unwrap().instance.envelope().has_open_routes());
}

#[test]
fn the_depot_may_close_before_a_route_ends() {
    let text = edit(&open(), "EOF", "TIME_WINDOW_SECTION\n1 0 7\n2 0 5\n3 20 30\n4 0 inf");
    assert!(load(&text, "").unwrap().instance.check(vec![vec![1, 2], vec![3]]).is_ok());
    assert_warns(&text, "", "closing time of 7 does not limit");
}

#[test]
fn a_tour_is_split_at_the_copies_of_the_depot() {
    let rotated = edit(TOUR, "1\n2\n3\n5\n4", "3 5 6 4 1 2");
    for tour in [TOUR, &rotated, &edit(TOUR, "Length = ", "Cost = 0_")] {
        let found = verdict(&open(), tour).unwrap();
        assert_eq!((found.valid, found.routes), (true, 2));
        assert_eq!((found.cost, found.stated_cost), (Some(12.828427), Some(12.828)));
    }
    assert!(verdict(VRPLIB, &edit(TOUR, "12828", "22")).unwrap().valid);
    let depot_second = edit(&edit(VRPLIB, "1 0\n2 4\n", "1 4\n2 0\n"), "1\n-1", "2\n-1");
    let routes =
        Numbering::of(&parse_draft(&depot_second).unwrap()).parse("TOUR_SECTION 2 1 3 5 4").unwrap().routes;
    assert_eq!(routes, [vec![1, 2], vec![3]]);
}

#[test]
fn a_wrong_tour_is_found_out() {
    for (old, new, fault) in [
        ("12828", "12838", "states a cost of 12.838"),
        ("5\n4", "4", "carries 15"),
        ("\n4\n", "\n", "customer 3"),
    ] {
        let found = verdict(&open(), &edit(TOUR, old, new)).unwrap().fault.unwrap();
        assert!(found.contains(fault), "{found}");
    }
    for (old, new, cause) in [
        ("\n3\n", "\n0\n", "not positive"),
        ("1\n2\n3\n5", "2\n3", "through the depot"),
        ("EOF", "1 2", "follows the tour"),
    ] {
        let found = verdict(&open(), &edit(TOUR, old, new)).unwrap_err().cause;
        assert!(found.contains(cause), "{found}");
    }
}
