//! The roundings themselves, the choice of `auto` among them, and the warnings about it.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;

fn with_points(points: &str) -> String {
    edit(VRPLIB, "2 3 4\n3 6 0\n4 2 -2", points)
}

#[test]
fn planar_roundings_agree_with_integer_square_roots() {
    let mut rng = Pcg64Mcg::seed_from_u64(3);
    for _ in 0..300 {
        // Points on a coarse grid have many distances that are whole, or just not.
        let step: i64 = [1, 500_000, 100_000_000, 1_000_000_000, 10_000_000_000_000][rng.random_range(0..5)];
        let mut axis = || step * rng.random_range(0..13) + i64::from(rng.random_bool(0.1));
        let points: Vec<_> = (0..40).map(|_| [axis(), axis()]).collect();
        let rows: String = points.iter().map(|[x, y]| format!("{x}e-9,{y}e-9,0\n")).collect();
        let (rule, places) = (["trunc", "ceil", "round"][rng.random_range(0..3)], rng.random_range(1..=6));
        let data =
            figures(format!("x,y,demand\n{rows}"), &format!("capacity = 1\ndistance = '{rule}{places}'"));
        let unit = 10i128.pow(9 - places);
        for (i, j) in (0..40).flat_map(|i| (0..40).map(move |j| (i, j))) {
            let square: i128 = (0..2).map(|axis| i128::from(points[i][axis] - points[j][axis]).pow(2)).sum();
            let below = square.isqrt() / unit;
            let expected = match rule {
                "trunc" => below,
                "ceil" => below + i128::from((below * unit).pow(2) < square),
                _ => ((4 * square).isqrt() / unit + 1) / 2,
            };
            let found = i128::from(data.distance[(i, j)]) * 10i128.pow(places) / i128::from(data.cost_scale);
            assert_eq!(found, expected, "{rule}{places} from {:?} to {:?}", points[i], points[j]);
        }
    }
}

#[test]
fn auto_keeps_the_decimals_that_a_rounding_would_erase() {
    for text in [
        &with_points("2 0.3 0.4\n3 0.6 0\n4 0.2 -0.2"),
        &with_points("2 90.3 0.4\n3 90.6 0\n4 90.2 -0.2"),
        "x,y,demand\n11.5,48.1,0\n11.53,48.14,4\n11.56,48.1,5",
        "x,y,demand,ready,due\n11.5,48.1,0,0,9\n11.53,48.14,4,0,9\n11.56,48.1,5,0,9",
    ] {
        let loaded = load(text, "capacity = 10").unwrap();
        assert_eq!(loaded.conventions.distance.to_string(), "exact", "{text}");
        assert_warns(text, "capacity = 10", "the decimals are kept");
        assert_round_trips(text, &loaded);
    }
}

#[test]
fn a_rounding_that_is_asked_for_or_harmless_stays() {
    let tiny = with_points("2 0.3 0.4\n3 0.6 0\n4 0.2 -0.2");
    assert_eq!(upper(&figures(&tiny, "distance = 'round'")), [1, 1, 0, 1, 1, 0]);
    assert_warns(&tiny, "distance = 'round'", "erases their distances");
    assert_warns(&with_points("2 3e-7 4e-7\n3 6e-7 0\n4 2e-7 0"), "distance = 'exact'", "a smaller unit");

    let wide = with_points("2 30.5 40\n3 60 0\n4 20 -20");
    assert_eq!(figures(&wide, "").cost_scale, 1);
    assert_warns(&wide, "", "");
    let table = "x,y,demand\n0,0,0\n3.5,4,4\n12,0,5";
    assert_eq!(figures(table, "capacity = 10").cost_scale, 1);
    assert_warns(table, "capacity = 10", "the coordinates have decimals");
}

#[test]
fn a_stated_optimum_with_decimals_points_to_exact() {
    for (remark, warning) in [
        ("COMMENT : 21.66", "\"exact\""),
        ("COMMENT : (Us, No of trucks: 2, Best value: 21.66)", "\"exact\""),
        ("BEST_KNOWN : 21.657", "\"exact\""),
        ("COMMENT : Optimal value: 22.00", ""),
        ("COMMENT : version 1.5", ""),
    ] {
        let text = format!("{remark}\n{VRPLIB}");
        assert_eq!(upper(&figures(&text, "")), ROUNDED);
        assert_warns(&text, "", warning);
        assert_warns(&text, "distance = 'round'", "");
    }
}

#[test]
fn geo_warns_of_decimal_degrees() {
    for (point, warning) in [("0 1.30", ""), ("0 -1.75", "decimal degrees"), ("0.125 1", "decimal degrees")] {
        assert_warns(&edit(&edit(VRPLIB, "EUC_2D", "GEO"), "2 3 4", &format!("2 {point}")), "", warning);
    }
}
