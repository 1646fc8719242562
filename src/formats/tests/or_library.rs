//! OR-Library's files.

use super::*;

const KITE: &str = " 3 10 999999 0\n 0 0\n 3 4 4\n 6 0 5\n 2 -2 6\n";

#[test]
fn distances_are_not_rounded_and_the_limit_counts_service() {
    assert_eq!(figures(KITE, ""), figures(VRPLIB, "distance = 'exact'"));
    let limited = edit(VRPLIB, "EOF", "DISTANCE : 19\nSERVICE_TIME : 2");
    assert_eq!(figures(edit(KITE, "999999 0", "19 2"), ""), figures(limited, "distance = 'exact'"));
}

#[test]
fn a_wrong_file_is_refused() {
    assert_refused(edit(KITE, " 2 -2 6\n", ""), "", Some(1), "announces 3 customers, but has 2");
    assert_refused(edit(KITE, "6 0 5", "6 0"), "", Some(4), "this has 2 figures");
    assert_refused(edit(KITE, "6 0 5", "6 0 -5"), "", Some(4), "negative");
}
