//! The counts of vehicle types beside `problem.vehicles` and `problem.fleet`.

use super::*;
use crate::model::Fleet;

#[test]
fn a_number_of_vehicles_replaces_the_count_of_a_sole_type() {
    for (count, vehicles, is_warned) in [(1, 2, true), (0, 2, true), (2, 2, false), (3, 2, false)] {
        let toml = format!("vehicles = {vehicles}\nvehicle_types = [{{ count = {count} }}]");
        let loaded = load_with(VRPLIB, &toml).unwrap();
        assert_eq!(loaded.instance.fleet(), Fleet::AtMost(vehicles), "{toml}");
        assert_eq!(loaded.warnings.concat().contains("replaces the count"), is_warned, "{toml}");
    }
    let dear = load_with(VRPLIB, "vehicles = 2\nvehicle_types = [{ count = 1, fixed_cost = 1 }]").unwrap();
    assert_eq!(cost(&dear, &[(1, &[1, 2]), (1, &[3])]), Ok(24.0));
    let kept = load_with(VRPLIB, "vehicles = 'unlimited'\nvehicle_types = [{ count = 2 }]").unwrap();
    assert_eq!(kept.instance.fleet(), Fleet::AtMost(2));
}

#[test]
fn exactly_counts_every_vehicle_of_every_type() {
    let exactly = |rest: &str, first: &str, second: &str| {
        let types = format!("[{{ count = {first} }}, {{ count = {second}, fixed_cost = 1 }}]");
        load_with(VRPLIB, &format!("fleet = 'exactly'\n{rest}\nvehicle_types = {types}"))
    };
    let too_many = exactly("", "3", "2").unwrap().instance;
    assert_eq!(
        too_many.obstacle().unwrap(),
        "exactly 5 vehicles must be used, but there are only 3 customers"
    );
    let one_each = exactly("", "3", "0").unwrap();
    assert_eq!(cost(&one_each, &[(1, &[1]), (1, &[2]), (1, &[3])]), Ok(28.0));
    assert!(cost(&one_each, &[(1, &[1, 2]), (1, &[3])]).is_err());
    assert_fails(exactly("", "3", "'unlimited'"), "vehicle type 2 has no count");
    assert_fails(exactly("vehicles = 6", "3", "2"), "the vehicle types have only 5");
    assert_fails(load_with(VRPLIB, "fleet = 'exactly'"), "the fleet is unlimited");
}
