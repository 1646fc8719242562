//! The keywords to which PyVRP gives another meaning than the model has.

use super::*;

#[test]
fn a_limit_on_distance_alone_is_refused_beside_service() {
    let with = |lines: &str| edit(VRPLIB, "EOF", lines);
    assert_eq!(figures(with("VEHICLES_MAX_DISTANCE : 16"), ""), figures(with("DISTANCE : 16"), ""));
    assert_eq!(figures(with("VEHICLES_MAX_DISTANCE : 16\nSERVICE_TIME : 0"), "").route_limit, Some(16));
    for service in ["SERVICE_TIME : 2", "SERVICE_TIME_SECTION\n1 0\n2 0\n3 1\n4 0"] {
        let limited = with(&format!("vehicles_max_distance : 16\n{service}"));
        assert_refused(limited, "", Some(19), "VEHICLES_MAX_DISTANCE together with service times");
        assert_eq!(figures(with(&format!("DISTANCE : 16\n{service}")), "").route_limit, Some(16));
        assert_eq!(figures(with(&format!("VEHICLES_MAX_DISTANCE : inf\n{service}")), "").route_limit, None);
    }
}

#[test]
fn service_at_a_depot_counts_and_is_warned_of() {
    let with = |depot: u32| edit(VRPLIB, "EOF", &format!("SERVICE_TIME_SECTION\n1 {depot}\n2 1\n3 1\n4 1"));
    assert_eq!(figures(with(7), "").service, [7, 1, 1, 1]);
    assert_warns(&with(7), "", "line 20: the depot's service time of 7");
    assert_warns(&with(0), "", "");
    assert_warns(&edit(PYVRP, "EOF", "SERVICE_TIME_SECTION\n2 3\n3 0\n4 0\n5 0"), "", "service time of 3");
}
