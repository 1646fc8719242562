//! Times and loads that have to be rounded, on cases worked out on paper.

use super::*;
use crate::formats::text::decimal::Decimal;
use crate::model::Window;

const TWO_THIRDS: &str = "0.6666666666666666";
const ROUNDED_TIMES: &str = "some times have more decimals than can be kept";

/// The kite with a capacity for all, on which every arc is `length` long.
fn even(length: &str, rest: &str) -> String {
    let text = with_matrix("LOWER_ROW", &format!("{length} ").repeat(6));
    edit(&edit(&text, "CAPACITY : 10", "CAPACITY : 15"), "EOF", rest)
}

fn with_demands(demand: &str) -> String {
    edit(VRPLIB, "2 4\n3 5\n4 6", &format!("2 {demand}\n3 {demand}\n4 {demand}"))
}

#[test]
fn only_the_noise_of_doubles_is_dropped_unsaid() {
    for (text, read) in [
        ("0.30000000000000004", "0.3"),
        ("0.10000000000002274", "0.1"),
        ("1234567.0999999999", "1234567.1"),
        ("-1e-10", "0"),
        ("0.5000000001", "0.5000000001"),
        ("1700000000.1234567", "1700000000.1234567"),
        (TWO_THIRDS, "0.666666666666667"),
    ] {
        assert_eq!(Decimal::parse(text).unwrap().to_string(), read);
    }
}

#[test]
fn a_distance_costs_its_nearest_and_lasts_no_longer_than_it_is() {
    let text = even(TWO_THIRDS, "DISTANCE : 2");
    let loaded = load(&text, "").unwrap();
    assert_eq!(cost(&loaded, &[(1, &[1, 2]), (1, &[3])]), Ok(3.333335));
    assert_eq!(loaded.instance.envelope().travel_times()[(0, 1)], 666_666);
    assert_warns(&text, "", "by less than 0.00001 may count as feasible");
    assert_round_trips(&text, &loaded);

    // Without a limit there is nothing to round down for, and another rule says what the distances are.
    for (text, toml) in [(even(TWO_THIRDS, ""), ""), (text, "distance = 'round6'")] {
        assert_eq!(figures(&text, toml), figures(edit(&text, TWO_THIRDS, "0.666667"), ""));
        assert_warns(&text, toml, "");
    }
}

#[test]
fn a_figure_with_few_digits_is_taken_as_written() {
    let long = load(even("0.666667", "DISTANCE : 2"), "").unwrap();
    assert_fails(cost(&long, &[(1, &[1, 2]), (1, &[3])]), "2.000001");
    let heavy = load(with_demands("0.666666667"), "capacity = 2").unwrap();
    assert_fails(cost(&heavy, &[(1, &[1, 2, 3])]), "2.000000001");
    assert_eq!([long.warnings, heavy.warnings], [[""; 0]; 2]);
}

#[test]
fn a_route_that_passes_a_limit_by_dropped_digits_is_warned_of() {
    let late = even("0.6666667", "DISTANCE : 2");
    assert!(cost(&load(&late, "").unwrap(), &[(1, &[1, 2]), (1, &[3])]).is_ok());
    assert_warns(&late, "", ROUNDED_TIMES);
    assert_warns(&with_demands("0.5000000001"), "capacity = 1", "passes its capacity by less than 0.000003");
    assert_warns(&even("1", "DISTANCE : 2.9999999999"), "", ROUNDED_TIMES);
}

#[test]
fn digits_that_cannot_matter_get_no_warning() {
    assert_warns(&even(TWO_THIRDS, "DISTANCE : 3"), "", "");
    assert_warns(&with_demands(TWO_THIRDS), "capacity = 2.1", "");
    assert_warns(&with_demands(TWO_THIRDS), "capacity = 'unlimited'", "");
    // Whole figures pass a limit just if they pass it rounded down.
    assert_warns(&even("1", "DISTANCE : 3.6666666666666665"), "", "");
    assert_warns(VRPLIB, "capacity = 10.666666666666666", "");
}

#[test]
fn loads_keep_as_many_decimals_as_fit() {
    for (demand, capacity, units, scale) in [
        (TWO_THIRDS, "2", 666_666, 1_000_000),
        (TWO_THIRDS, "1500", 666_666, 1_000_000),
        ("666.666666667", "1500", 666_666_666, 1_000_000),
        ("66666666.666666664", "2e8", 66_666_666_666, 1000),
        ("0.000000002", "1", 2, 1_000_000_000),
    ] {
        let (text, toml) = (with_demands(demand), format!("capacity = {capacity}"));
        let loaded = load(&text, &toml).unwrap();
        let data = loaded.instance.definition();
        assert_eq!((data.demand[1], data.load_scale), (units, scale), "{demand}");
        assert_eq!(loaded.conventions.capacity, settings(&toml).capacity);
        assert_round_trips(&text, &loaded);
    }
}

#[test]
fn times_keep_their_ties_where_large_figures_leave_few_decimals() {
    let text = even("6666666.666666667", "DISTANCE : 2e7");
    let loaded = load(&text, "").unwrap();
    assert_eq!(cost(&loaded, &[(1, &[1, 2]), (1, &[3])]), Ok(33_333_333.333_5));
    assert!(loaded.warnings.concat().contains("by less than 0.001 "), "{:?}", loaded.warnings);
    assert_round_trips(&text, &loaded);
}

#[test]
fn a_duration_between_two_rounded_ends_is_rounded_up() {
    // Leaving at 8:59:40 and being back at 9:06:00 takes 380 s.
    let table = "Speed,60 km/h\nx (km),y (km),demand,ready,due\n0,0,0,6:00,18:00\n\
                 1,0,1,9:00,9:00:40\n0,1,1,9:05,9:30\n";
    let route = |seconds: u32| {
        let toml = format!("vehicle_types = [{{ capacity = 2, max_duration = '{seconds} s' }}]");
        cost(&load_with(table, &toml).unwrap(), &[(1, &[1, 2])])
    };
    assert_eq!(route(380), Ok(3.4));
    assert!(route(379).is_err());
}

#[test]
fn exact_lengths_between_points_keep_their_ties() {
    let exact = "capacity = 2\ndistance = 'exact'";
    let line = format!(
        "Max duration,2.6666666666666665\nx,y,demand\n0,0,0\n{TWO_THIRDS},0,1\n1.3333333333333333,0,1"
    );
    assert_eq!(cost(&load(&line, exact).unwrap(), &[(1, &[1, 2])]), Ok(2.666667));
    let diagonal = |limit: f64| format!("Max duration,{limit}\nx,y,demand\n0,0,0\n1,1,1");
    assert_eq!(cost(&load(diagonal(8f64.sqrt()), exact).unwrap(), &[(1, &[1])]), Ok(2.828428));
    // Short figures cannot tie with a root, so the published instances have one matrix.
    assert_eq!(figures(diagonal(3.0), exact).travel_time, None);
}

#[test]
fn a_window_of_one_moment_may_be_written_in_two_units() {
    let table = "x,y,demand,ready (h),due (min)\n0,0,0,0,600\n3,4,1,8.011111111111112,480.66666666666663";
    let window = figures(table, "capacity = 1").windows.unwrap()[1];
    assert_eq!(window, Window { opens: 480_666_666, closes: 480_666_666 });
}

#[test]
fn a_speed_whose_times_are_rounded_is_warned_of() {
    let table = "x (km),y (km),demand,ready,due (min)\n0,0,0,0,20\n3,4,1,0,10";
    for (speed, is_warned) in [("30 km/h", false), ("29.9999 km/h", true)] {
        let loaded = load_with(table, &format!("capacity = 1\nspeed = '{speed}'")).unwrap();
        assert_eq!(cost(&loaded, &[(1, &[1])]), Ok(10.0));
        assert_eq!(loaded.warnings.concat().contains(ROUNDED_TIMES), is_warned, "{speed}");
    }
}
