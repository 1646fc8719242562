//! Vehicle types and the objective, as the settings give them.

use super::*;

const TOWN: &str = "\
id,name,x,y,demand,ready,due
N,north depot,0,0,0,6:00,
17,bakery,3,4,4,,
23,mill,6,0,5,,
S,south depot,6,4,0,6:00,20:00
";

fn types(list: &str) -> String {
    format!("vehicle_types = [{list}]")
}

#[track_caller]
fn assert_same(text: &str, toml: &str, other: &str, conventions: &str) {
    let data = load_with(text, toml).unwrap().instance.definition().clone();
    assert_eq!(Definition { name: String::new(), ..data }, figures(other, conventions), "{toml}");
}

#[test]
fn types_replace_the_fleet_of_any_format() {
    let fleet = types(
        "{ count = 2, capacity = 6, fixed_cost = 2 }, { count = 1, capacity = 15, fixed_cost = 10, distance_cost = 1.5 }",
    );
    let other = edit(GOLDEN, "15 10", "99 1");
    for text in [&format!("VEHICLES : 1\n{VRPLIB}"), &other, "x,y,demand\n0,0,0\n3,4,4\n6,0,5\n2,-2,6"] {
        assert_same(text, &format!("distance = 'exact'\ncapacity = 3\n{fleet}"), GOLDEN, "");
    }
    let depots =
        types("{ count = 2, max_duration = 'unlimited' }, { count = 2, start_depot = 2, max_duration = 20 }");
    assert_same(CORDEAU, &depots, CORDEAU, "");
    assert!(load_with(CORDEAU, &types("{}")).unwrap().warnings[1].contains("starts or ends at depot 2"));
}

#[test]
fn one_type_that_costs_its_length_is_a_plain_instance() {
    assert_same(SOLOMON, &types("{ name = 'van', count = 2 }"), SOLOMON, "");
    assert_same(SOLOMON, &types("{ count = 2, hours = [0, 90] }"), &edit(SOLOMON, "100", "90"), "");
    assert_same(VRPLIB, &types("{ end_depot = 'open' }"), &edit(VRPLIB, "CVRP", "OVRP"), "");
    let limited = edit(&edit(VRPLIB, "CVRP", "OVRP"), "EOF", "DISTANCE : 9");
    assert_same(&limited, &types("{}"), &limited, "");
    let hours = load_with(VRPLIB, &types("{ hours = [100, 115] }")).unwrap();
    assert_eq!(hours.instance.rich(), None);
    assert_fails(cost(&hours, &[(1, &[1, 2]), (1, &[3])]), "at time 116");
}

#[test]
fn places_go_by_id_name_or_number_and_times_by_the_clock() {
    let fleet = types(
        "{ name = 'night', hours = ['22:00', '25:00'], barred = [23], end_depot = 'open', time_cost = 2 },
         { start_depot = 'south depot', end_depot = 1, max_duration = '0.25 h', serves = ['mill', '17'] },
         { start_depot = 'S', hours = [08:00:00, 08:11:00] }",
    );
    let loaded = load_with(TOWN, &format!("capacity = 10\n{fleet}")).unwrap();
    assert_eq!(loaded.labels.type_names, ["night", "", ""]);
    assert_eq!(loaded.labels.ids, ["N", "17", "23", "S"]);
    // An open window is still open at night.
    assert_eq!(cost(&loaded, &[(1, &[1]), (2, &[2])]), Ok(15.0 + 10.0));
    assert_eq!(cost(&loaded, &[(2, &[1, 2])]), Ok(14.0));
    assert_fails(cost(&loaded, &[(1, &[1, 2])]), "may not serve");
    assert_fails(cost(&loaded, &[(3, &[1, 2])]), "at time 492");
    assert_eq!(load(write_instance(&loaded.instance), "").unwrap().instance, loaded.instance);
}

#[test]
fn hours_far_from_zero_restart_the_clock() {
    let fleet =
        types("{ hours = [1700000000, 1700000016] }, { hours = [1700000100, 1700000115], fixed_cost = 1 }");
    let loaded = load_with(VRPLIB, &format!("distance = 'exact'\n{fleet}")).unwrap();
    assert_eq!(cost(&loaded, &[(1, &[1, 2]), (2, &[3])]), Ok(22.656854));
    assert!(cost(&loaded, &[(2, &[1, 2]), (2, &[3])]).is_err());
}

#[test]
fn vehicles_count_first_by_a_power_of_ten() {
    let loaded = load_with(SOLOMON, "objective = 'vehicles-first'").unwrap();
    assert_eq!(cost(&loaded, &[(1, &[1, 2]), (1, &[3])]), Ok(221.6));
    assert!(loaded.warnings[0].contains("100 for each vehicle"));
    assert_same(SOLOMON, "objective = 'cost'", SOLOMON, "");
    let far = edit(VRPLIB, "3 6 0", "3 600000 0");
    assert_fails(load_with(&far, "objective = 'vehicles-first'\ndistance = 'round6'"), "for each vehicle");
}

#[test]
fn wrong_types_are_refused() {
    for (fleet, cause) in [
        ("{ name = 'van' }, { name = 'Van' }", "type `Van` of problem.vehicle_types: an earlier type"),
        ("{ name = '2' }", "needs a letter"),
        ("{ start_depot = 3 }", "numbered from 1 to 2"),
        ("{ end_depot = 'mill' }", "no depot has the id or the name `mill`"),
        ("{ barred = [1] }", "no customer has the id or the name 1"),
        ("{ hours = [8, 16] }", "a bare number"),
        ("{ hours = ['22:00', '6:00'] }", "past midnight"),
        ("{ max_duration = 0 }", "must be positive"),
        ("{ count = 0 }", "no vehicles"),
        (&"{},".repeat(201), "limit of 200"),
    ] {
        assert_fails(load_with(TOWN, &format!("capacity = 10\n{}", types(fleet))), cause);
    }
    assert_fails(load_with(TOWN, &types("{}")), "has no capacity");
    assert_fails(load_with(SOLOMON, &types("{ hours = [101, 200] }")), "can never drive");
    for wrong in [
        "count = 1.5",
        "fixed_cost = -1",
        "time_cost = nan",
        "hours = [1]",
        "max_duration = '1 week'",
        "serves = [-1]",
    ] {
        assert!(toml::from_str::<ProblemSettings>(&types(&format!("{{ {wrong} }}"))).is_err(), "{wrong}");
    }
}

#[test]
fn what_the_types_overrule_or_leave_unclear_is_said() {
    let table = "id,x (km),y (km),demand\ndepot,0,0,0\na,10,0,1\nb,0,10,1";
    let (limited, speed) = (format!("Max route length,25\n{table}"), "speed = '60 km/h'");
    let trucks = format!("COMMENT : No of trucks: 2\n{VRPLIB}");
    for (text, key, fleet, words) in [
        (&*limited, "", "{ capacity = 9, max_duration = 480 }", "lifts the file's limit of 25"),
        (table, speed, "{ capacity = 9, time_cost = 20 }", "taken to count in min"),
        (table, speed, "{ capacity = 9, hours = [8, 11] }", "taken to count in min"),
        (&*trucks, "objective = 'vehicles-first'", "", "exactly 2 vehicles"),
    ] {
        let fleet = if fleet.is_empty() { String::new() } else { types(fleet) };
        let warnings = load_with(text, &format!("{key}\n{fleet}")).unwrap().warnings;
        assert!(warnings.iter().any(|warning| warning.contains(words)), "{words}: {warnings:?}");
    }
    assert_fails(load_with(table, &types("{ capacity = 9, hours = [8, '16 h'] }")), "a bare number");
}
