//! What serves long routes: branching on sets, trials that price, bounds that wait, and one order for a flat rate.

use super::{assert_solves, by_routes};
use crate::cuts::CutFamily;
use crate::hard_paths::testing::with_shrunk_thresholds;
use crate::model::testing::{brute_force, euclidean};
use crate::model::testing_rich::{self, rich};
use crate::model::{CostRate, Definition, Instance, RichModel, VehicleType};
use crate::solver::control::Limits;
use crate::solver::proof::testing::{assert_holds, text_of};
use crate::solver::results::Status;
use crate::solver::settings::{BranchingRule, Settings, Tuning};
use crate::solver::solve::{Start, solve};
use crate::solver::testing::{optimum, run};

/// Settings under which small instances branch, on an approximate master or on an exact one.
fn branching(seed: u64) -> Settings {
    let tuning = Tuning { proximal_stops: [0.0, 0.0, 100.0][seed as usize % 3], ..Tuning::default() };
    let cuts = [vec![], vec![CutFamily::RoundedCapacity]][seed as usize % 2].clone();
    Settings { cuts, ng_size: 2, ng_growth: false, enumeration: false, tuning, ..by_routes() }
}

#[test]
fn trees_that_branch_on_sets_and_put_their_bounds_off_reach_the_optimum_and_prove_it() {
    let mut on_sets = 0;
    for seed in 0..90 {
        let instance = Instance::new(euclidean(seed, 10, 4));
        let settings = Settings { proof: true, ..branching(seed) };
        let outcome = with_shrunk_thresholds(0, || run(&instance, &settings, Start::Cold));
        assert_eq!(optimum(&outcome), brute_force(&instance), "seed {seed}");
        assert_holds(&instance, &settings, &outcome.snapshot);
        let is_on_set = |line: &&str| {
            let step: serde_json::Value = serde_json::from_str(line).unwrap();
            let set = step["branch"][0]["terms"][0][1]["inside"].as_array();
            set.is_some_and(|set| (3..10).contains(&set.len()))
        };
        on_sets += text_of(&instance, &settings, &outcome.snapshot).lines().filter(is_on_set).count();
    }
    assert!(on_sets > 20, "{on_sets}");
}

#[test]
fn a_users_branching_on_boundaries_has_a_proof() {
    let boundary = |first: usize| {
        let inside = first..first + 3;
        let outside = (0..=9).filter(move |vertex| !(first..first + 3).contains(vertex));
        outside.flat_map(|tail| inside.clone().map(move |head| (tail, head))).collect::<Vec<_>>()
    };
    let rule = BranchingRule::new("boundaries", move |_| Ok((0..7).map(boundary).collect()));
    let mut nodes = 0;
    for seed in 0..20 {
        let instance = Instance::new(euclidean(seed, 9, 3));
        let settings = Settings { proof: true, user_branching: Some(rule.clone()), ..branching(2 * seed) };
        let outcome = run(&instance, &settings, Start::Cold);
        assert_eq!(optimum(&outcome), brute_force(&instance), "seed {seed}");
        assert_holds(&instance, &settings, &outcome.snapshot);
        nodes += outcome.snapshot.summary.nodes;
    }
    assert!(nodes > 40, "{nodes}");
}

#[test]
fn a_type_at_a_flat_rate_keeps_its_optimum_with_one_order_of_the_stops() {
    for seed in 0..200 {
        let mut data: Definition = rich(seed, 7).definition().clone();
        let types = &mut data.rich.as_mut().unwrap().vehicle_types;
        (types[0].distance_cost, types[0].time_cost) = (CostRate(0), CostRate(0));
        (types[0].fixed_cost, types[0].count) = (60, Some(1 + seed as usize % 2));
        let instance = Instance::new(data);
        let expected = testing_rich::brute_force(&instance);
        for settings in [by_routes(), Settings { heuristic: false, ..branching(seed) }] {
            assert_solves(&instance, &settings, expected);
        }
    }
}

#[test]
fn one_truck_at_a_flat_rate_needs_little_work() {
    let mut data = euclidean(3, 30, 7);
    let own = VehicleType::with_capacity(data.capacity);
    let truck = VehicleType { fixed_cost: 150, distance_cost: CostRate(0), count: Some(1), ..own.clone() };
    data.rich = Some(RichModel { vehicle_types: vec![own, truck], penalties: vec![None; 31] });
    let limits = Limits { work: Some(5_000_000), ..Limits::default() };
    let outcome =
        solve(&Instance::new(data), &Settings::default(), 1, Start::Cold, &limits, &mut ()).unwrap();
    assert_eq!(outcome.status, Status::Optimal);
}
