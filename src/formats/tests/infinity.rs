//! Infinity, the figures that stand for it, and clocks that start far from zero.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::model::testing::{all_routes, euclidean, with_windows};
use crate::model::{Instance, Window};

const BARRED: i64 = Instance::FORBIDDEN;

fn with_arc(others: &str, arc: &str) -> String {
    with_matrix("UPPER_ROW", &format!("{others}\n{arc} 6 4"))
}

#[test]
fn infinity_forbids_an_arc_and_costs_no_decimal() {
    for (arc, warning) in [
        ("inf", ""),
        ("Infinity", ""),
        ("∞", ""),
        ("9223372036854775807", "stand for infinity"),
        ("2147483647", "stand for infinity"),
        ("1e30", "stand for infinity"),
        ("1.7976931348623157e308", "stand for infinity"),
        ("1e12", "stand for infinity"),
        ("9999999999.99", "stand for infinity"),
    ] {
        let text = with_arc("5 6 2.828", arc);
        let loaded = load(&text, "").unwrap();
        assert_eq!(upper(loaded.instance.definition()), [5000, 6000, 2828, BARRED, 6000, 4000], "{arc}");
        assert_warns(&text, "", warning);
        assert_round_trips(&text, &loaded);
    }
    assert_eq!(upper(&figures(with_arc("5 6 3", "1e15"), "")), [5, 6, 3, BARRED, 6, 4]);
}

#[test]
fn a_large_figure_that_fits_is_a_distance() {
    for (arc, warning) in [(100_000, ""), (1_000_000_000_000, ""), (2_147_483_647, "write inf")] {
        let text = with_arc("5 6 3", &arc.to_string());
        assert_eq!(upper(&figures(&text, "")), [5, 6, 3, arc, 6, 4]);
        assert_warns(&text, "", warning);
    }
    assert_eq!(upper(&figures(with_arc("5 6 2.8", "1e9"), ""))[3], 10_000_000_000);
}

#[test]
fn a_long_way_is_no_big_m() {
    let remote = with_matrix("UPPER_ROW", "5e7 6e7 3e7 5.000001 6 4");
    assert_eq!(upper(&figures(&remote, "")), [50_000_000, 60_000_000, 30_000_000, 5, 6, 4]);
    assert_warns(&remote, "", "rounded to 4 decimals");
    assert_refused(with_arc("5 6 9e11", "2e12"), "", Some(9), "limit of 1e12");
    assert_refused(with_matrix("UPPER_ROW", &"2e12 ".repeat(6)), "", Some(8), "limit of 1e12");
}

#[test]
fn an_infinite_capacity_fleet_or_route_limit_does_not_bind() {
    let fractional = edit(VRPLIB, "3 5\n", "3 5.125\n");
    for huge in ["inf", "1e30", "9223372036854775807", "1e12"] {
        let text = edit(&fractional, ": 10", &format!(": {huge}\nDISTANCE : {huge}"));
        let loaded = load(&text, "distance = 'exact'").unwrap();
        let data = loaded.instance.definition();
        assert_eq!((data.capacity, data.route_limit, data.cost_scale), (15_125, None, 1_000_000), "{huge}");
        assert_round_trips(&text, &loaded);
    }
    for toml in ["capacity = inf", "capacity = 'unlimited'"] {
        assert_eq!(figures(VRPLIB, toml).capacity, 15);
    }
    assert_eq!(figures(format!("VEHICLES : inf\n{VRPLIB}"), ""), figures(VRPLIB, ""));
    assert_eq!(figures(edit(SOLOMON, "2         10", "inf inf"), "").capacity, 15);
}

/// A matrix with three decimals, and these windows.
fn timed_text(data: &Definition, windows: &[[String; 2]]) -> String {
    let untimed = Definition { windows: None, cost_scale: 1000, ..data.clone() };
    let rows: String =
        (1..).zip(windows).map(|(node, [opens, closes])| format!("{node} {opens} {closes}\n")).collect();
    edit(&write_instance(&Instance::new(untimed)), "EOF", &format!("TIME_WINDOW_SECTION\n{rows}"))
}

#[test]
fn open_windows_and_epoch_times_leave_the_routes_and_the_decimals() {
    let mut compared = 0;
    for seed in 0..300 {
        let mut rng = Pcg64Mcg::seed_from_u64(seed);
        let mut data = with_windows(euclidean(seed, 5, 3), seed, 60);
        let epoch: i64 = [0, 1_700_000_000, 1_700_000_000_000][rng.random_range(0..3)];
        let never = ["inf", "1e30", "9223372036854775807"][rng.random_range(0..3)];
        let time = |units: i64| format!("{epoch}.{units:03}");
        let mut written = Vec::new();
        for window in data.windows.as_mut().unwrap() {
            let mut texts = [time(window.opens), time(window.closes)];
            window.opens += 1000 * epoch;
            window.closes += 1000 * epoch;
            if rng.random_bool(0.3) {
                (window.opens, texts[0]) = (0, "0".into());
            }
            if rng.random_bool(0.3) {
                (window.closes, texts[1]) = (Instance::ENDLESS, never.into());
            }
            written.push(texts);
        }
        let text = timed_text(&data, &written);
        let loaded = load(&text, "").unwrap();
        assert_eq!(loaded.instance.definition().distance, data.distance, "{text}");
        let routes = all_routes(&Instance::new(data));
        assert_eq!(all_routes(&loaded.instance), routes, "{text}");
        assert_round_trips(&text, &loaded);
        compared += routes.len();
    }
    assert!(compared > 3000, "{compared}");
}

#[test]
fn a_clock_is_restarted_only_if_it_must_be() {
    let text = "x,y,demand,ready,due\n0,0,0,1700000000,1700000100\n1,1,4,1700000010,1700000011";
    let window = |toml| figures(text, toml).windows.unwrap()[1];
    assert_eq!(window("capacity = 9"), Window { opens: 17_000_000_100, closes: 17_000_000_110 });
    assert_eq!(window("capacity = 9\ndistance = 'exact'"), Window { opens: 3_000_000, closes: 4_000_000 });
    assert_warns(text, "capacity = 9\ndistance = 'exact'", "counted from 1700000007");
}
