//! Travel times apart from distances, and the limit on a route's duration.

use super::*;
use crate::formats::known::fingerprint;
use crate::model::Instance;

/// Going round the kite takes 1 + 2 + 3.5 one way, and 27 the other.
const TIMES: &str = "0 1 9 4\n9 0 2 7\n3.5 9 0 8\n5 6 7 0";

fn with_times(text: &str, times: &str) -> String {
    edit(text, "DEMAND_SECTION", &format!("TRAVEL_TIME_SECTION\n{times}\nDEMAND_SECTION"))
}

#[test]
fn times_are_read_as_written_and_limit_the_duration() {
    let text = with_times(&edit(VRPLIB, "EOF", "VEHICLES_MAX_DURATION : 9"), TIMES);
    let loaded = load(&text, "").unwrap();
    let (instance, data) = (&loaded.instance, loaded.instance.definition());
    assert_eq!((data.cost_scale, upper(data)), (10, ROUNDED.map(|length| 10 * length).into()));
    assert_eq!(instance.envelope().travel_times().row(2), [35, 90, 0, 80]);
    assert_eq!(instance.check(vec![vec![1, 2], vec![3]]).unwrap().cost, 220);
    assert!(instance.check(vec![vec![2, 1], vec![3]]).is_err());
    assert_round_trips(&text, &loaded);
    assert_eq!(figures(edit(&text, "TRAVEL_TIME", "EDGE_DURATION"), ""), figures(&text, ""));
    assert_eq!(figures(&text, "customers = 1").travel_time.unwrap().row(1), [9, 0]);
}

#[test]
fn times_follow_their_nodes_in_any_layout() {
    let numbered: String = (1..).zip(TIMES.lines()).map(|(node, row)| format!("{node} {row}\n")).collect();
    assert_eq!(figures(with_times(VRPLIB, &numbered), ""), figures(with_times(VRPLIB, TIMES), ""));
    let lower = with_times(&with_matrix("LOWER_ROW", "5 6 5 3 6 4"), "1 2 3 4 5 6");
    assert_eq!(figures(lower, "").travel_time.unwrap().row(1), [1, 0, 3, 5]);
    let moved = edit(&edit(VRPLIB, "1 0\n2 4\n", "1 4\n2 0\n"), "1\n-1", "2\n-1");
    assert_eq!(figures(with_times(&moved, TIMES), "").travel_time.unwrap().row(0), [0, 90, 20, 70]);
    assert_refused(with_times(VRPLIB, "1 2 3"), "", Some(11), "TRAVEL_TIME_SECTION has 3 figures");
    assert_refused(with_times(VRPLIB, &edit(TIMES, "3.5", "-3")), "", Some(14), "a travel time is `-3`");
}

#[test]
fn only_times_that_differ_make_another_instance() {
    let same = with_times(VRPLIB, "0 5 6 3\n5 0 5 6\n6 5 0 4\n3 6 4 0");
    assert_eq!(figures(&same, ""), figures(VRPLIB, ""));
    let [plain, slow] = [&same, &edit(&same, "4 0\n", "5 0\n")].map(|text| load(text, "").unwrap().instance);
    assert_ne!(fingerprint(&plain), fingerprint(&slow));
}

#[test]
fn either_matrix_forbids_an_arc() {
    let lengths = with_matrix("FULL_MATRIX", "0 5 6 3\n5 0 5 inf\n6 5 0 4\n3 6 4 0");
    for (endless, warning) in [("inf", ""), ("1e12", "travel times of 1000000000000 or more")] {
        let text = with_times(&lengths, &edit(TIMES, "0 8", &format!("0 {endless}")));
        let loaded = load(&text, "").unwrap();
        for arc in [(1, 3), (2, 3)] {
            assert!(!loaded.instance.envelope().allows_arc(arc.0, arc.1));
            assert_eq!(loaded.instance.envelope().travel_times()[arc], Instance::FORBIDDEN);
        }
        assert_warns(&text, "", warning);
        assert_round_trips(&text, &loaded);
    }
}

#[test]
fn an_open_window_outlasts_the_slowest_route() {
    let windows = edit(VRPLIB, "EOF", "TIME_WINDOW_SECTION\n1 0 inf\n2 0 inf\n3 0 inf\n4 0 inf");
    let instance = load(with_times(&windows, &TIMES.replace('9', "900")), "").unwrap().instance;
    assert!(instance.check(vec![vec![2, 1], vec![3]]).is_ok());
}
