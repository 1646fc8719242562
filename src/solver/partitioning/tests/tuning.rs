//! Each tuning key at both ends of its range, against brute force.

use serde_json::{Value, json};

use super::{assert_solves, exact_only, medium};
use crate::model::Instance;
use crate::model::testing::{awkward, brute_force};
use crate::solver::settings::{Settings, Tuning};
use crate::solver::solve::Start;
use crate::solver::testing;

fn tuning_with(key: &str, value: Value) -> Tuning {
    serde_json::from_value(json!({ key.trim_start_matches("tuning."): value })).unwrap()
}

/// Whole numbers are written as such, as they are in a file.
fn number(value: f64) -> Value {
    if value.fract() == 0.0 { json!(value as u64) } else { json!(value) }
}

fn extremes() -> Vec<Tuning> {
    let ends = Tuning::RANGES
        .iter()
        .flat_map(|range| [range.least, range.greatest].map(|end| (range.key, number(end))));
    let memories = ["vertices", "arcs", "full"].map(|memory| ("rank1_memory", json!(memory)));
    ends.chain(memories).map(|(key, value)| tuning_with(key, value)).collect()
}

/// One that enumerates, and one that has to cut and branch by labeling.
fn methods(tuning: &Tuning) -> [Settings; 2] {
    let listing = Settings { tuning: tuning.clone(), heuristic: true, mip_finish: false, ..exact_only() };
    let labeling = Settings { enumeration: false, heuristic: false, ng_size: 3, ..listing.clone() };
    [listing, labeling]
}

#[test]
fn each_key_at_either_end_gives_the_optimum() {
    let small = (0..25).map(|seed| awkward(seed, 7)).map(|instance| (brute_force(&instance), instance));
    let by_default = |instance: Instance| {
        (testing::optimum(&testing::run(&instance, &exact_only(), Start::Cold)), instance)
    };
    let cases: Vec<_> = small.chain((0..3).map(medium).map(by_default)).collect();
    for settings in extremes().iter().flat_map(methods) {
        for (optimum, instance) in &cases {
            assert_solves(instance, &settings, *optimum);
        }
    }
}

#[test]
fn a_value_out_of_range_is_refused_by_its_key() {
    for range in Tuning::RANGES {
        let settings = Settings {
            tuning: tuning_with(range.key, number(range.greatest.ceil() + 1.0)),
            ..Settings::default()
        };
        assert_eq!(settings.validate().map_err(|refusal| refusal.key), Err(range.key));
    }
}

#[test]
fn the_manual_gives_each_key_its_default_and_range() {
    let manual = include_str!("../../../../docs/tuning.md").replace(',', "");
    let defaults = json!(Tuning::default());
    for range in Tuning::RANGES {
        let key = range.key.trim_start_matches("tuning.");
        let default = defaults[key].as_f64().unwrap();
        let line = format!("| `{key}` | {default} | {} to {} |", range.least, range.greatest);
        assert!(manual.contains(&line), "docs/tuning.md lacks: {line}");
    }
}
