//! The cover search against brute force, and against branching on the same lists.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::last_route::LastRoutes;
use super::meter::Meter;
use crate::cuts::CutFamily;
use crate::hard_paths::HardPath;
use crate::hard_paths::testing::{take_counts, with_shrunk_thresholds};
use crate::model::testing::{brute_force, euclidean, with_windows};
use crate::model::testing_resources::constrained_plain;
use crate::model::{Cost, DEPOT, Definition, Fleet, Instance, Matrix, testing_rich};
use crate::pricing::ReducedGraph;
use crate::solver::control::{Limits, Watch};
use crate::solver::partitioning::tests::{assert_solves, exact_only};
use crate::solver::results::Phase;
use crate::solver::settings::{Settings, Tuning};
use crate::solver::solve::Start;
use crate::solver::testing;

fn with_cover_rounds(cover_rounds: f64) -> Settings {
    Settings { mip_finish: false, tuning: Tuning { cover_rounds, ..Tuning::default() }, ..exact_only() }
}

/// By seed it has windows, and a fleet that is free, as small as can be, or one vehicle too large.
fn instance(seed: u64, customers: usize) -> Instance {
    let mut data = euclidean(seed, customers, 3 + seed as i64 % 3);
    let needed = (data.demand.iter().sum::<i64>() as usize).div_ceil(data.capacity as usize);
    data.fleet = [Fleet::Unlimited, Fleet::AtMost(needed), Fleet::Exactly(needed + 1), Fleet::Unlimited]
        [seed as usize % 4];
    Instance::new(if seed % 4 == 3 { with_windows(data, seed, 200) } else { data })
}

/// Solves with and without a cutoff just above `optimum`. That one leaves no budget to spare, so a loss that
/// is counted too high loses the optimum. Tells whether the search closed a root that had a gap.
fn closes_a_gap(instance: &Instance, settings: Settings, optimum: Option<Cost>) -> bool {
    assert_solves(instance, &settings, optimum);
    let Some(cost) = optimum else { return false };
    let summary = assert_solves(instance, &Settings { cutoff: Some(cost as f64 + 1.0), ..settings }, optimum);
    let has_gap = summary.root_bound.is_some_and(|bound| bound < cost as f64 - 1.0);
    has_gap && summary.nodes == 1 && summary.phase_seconds.contains_key(&Phase::Cover)
}

#[test]
fn it_closes_small_roots_at_the_optimum_of_brute_force() {
    let mut closed = 0;
    for instance in (0..120).map(|seed| instance(seed, 9)) {
        let optimum = brute_force(&instance);
        for cuts in [vec![], vec![CutFamily::RoundedCapacity]] {
            closed +=
                u32::from(closes_a_gap(&instance, Settings { cuts, ..with_cover_rounds(1000.0) }, optimum));
        }
    }
    assert!(closed >= 30, "{closed}");
}

#[test]
fn it_agrees_with_branching_whatever_work_it_may_take() {
    let mut closed = 0;
    for instance in (0..24).map(|seed| instance(seed, 32)) {
        let by_branching =
            testing::run(&instance, &Settings { heuristic: true, ..with_cover_rounds(0.0) }, Start::Cold);
        assert!(!by_branching.snapshot.summary.phase_seconds.contains_key(&Phase::Cover));
        // With less work it succeeds later: under the duals of more cuts, or below the root.
        for rounds in [0.01, 0.1, 1000.0] {
            closed += u32::from(closes_a_gap(
                &instance,
                with_cover_rounds(rounds),
                testing::optimum(&by_branching),
            ));
        }
    }
    assert!(closed >= 15, "{closed}");
}

/// The same places, with symmetric costs that break the triangle inequality and often tie.
fn with_random_costs(data: Definition, rng: &mut Pcg64Mcg) -> Definition {
    let half = Matrix::from_fn(data.demand.len(), |_, _| rng.random_range(0..40));
    let distance = Matrix::from_fn(half.size(), |i, j| if i == j { 0 } else { half[(i.min(j), i.max(j))] });
    Definition { distance, coordinates: None, ..data }
}

/// The shortest way from `tail` through all of `left` to the depot.
fn shortest_path(lengths: &Matrix<Option<Cost>>, tail: usize, left: &[usize]) -> Option<Cost> {
    let through = |&head: &usize| {
        let rest: Vec<usize> = left.iter().copied().filter(|&other| other != head).collect();
        Some(lengths[(tail, head)]? + shortest_path(lengths, head, &rest)?)
    };
    if left.is_empty() { lengths[(tail, DEPOT)] } else { left.iter().filter_map(through).min() }
}

#[test]
fn the_last_route_is_the_shortest_of_all_orders_on_the_edges_left() {
    let (mut rng, watch) = (Pcg64Mcg::seed_from_u64(1), Watch::new(&Limits::default(), 0.0));
    for seed in 0..60 {
        let data = Definition { capacity: 10_000, ..euclidean(seed, 8, 8) };
        let instance = Instance::new(if seed % 2 == 0 { data } else { with_random_costs(data, &mut rng) });
        let is_left = Matrix::from_fn(9, |_, _| rng.random_bool(0.8));
        let length = |i: usize, j: usize| {
            (i != j && is_left[(i.min(j), i.max(j))]).then(|| instance.envelope().distance(i, j))
        };
        let lengths = Matrix::from_fn(9, length);
        let arcs = (0..81).map(|arc| (arc / 9, arc % 9)).filter(|&arc| lengths[arc].is_some());
        let graph = ReducedGraph::of_passages(arcs.map(|(tail, head)| (tail, head, 0, 0)).collect());
        let mut routes = LastRoutes::new(&instance, &graph);
        for _ in 0..20 {
            let customers: Vec<usize> = (1..9).filter(|&own| own == 8 || rng.random_bool(0.6)).collect();
            let least = shortest_path(&lengths, DEPOT, &customers);
            for limit in least.map_or([0, 1_000, 1 << 40], |least| [least - 1, least, least + 50]) {
                let found = routes.shortest(customers.iter().copied(), limit, &mut Meter::new(&watch));
                let cost =
                    found.continue_value().unwrap().map(|route| instance.vehicle_graph(0).cost_of(&route));
                assert_eq!(cost, least.filter(|&least| least <= limit), "seed {seed}, {customers:?}");
            }
        }
    }
}

#[test]
fn a_list_of_half_the_gap_loses_no_optimum() {
    let (mut rng, mut with_unlisted_route, mut compacted) = (Pcg64Mcg::seed_from_u64(2), 0, 0);
    for seed in 0..150 {
        let customers = if seed % 5 == 0 { 24 } else { 10 };
        let mut data = euclidean(seed, customers, 3 + seed as i64 % 4);
        let needed = (data.demand.iter().sum::<i64>() as usize).div_ceil(data.capacity as usize);
        data.fleet = [Fleet::Unlimited, Fleet::AtMost(needed), Fleet::Exactly(needed + 1)][seed as usize % 3];
        let instance = Instance::new(if seed % 7 < 5 { data } else { with_random_costs(data, &mut rng) });
        let optimum = match customers {
            10 => brute_force(&instance),
            _ => testing::optimum(&testing::run(&instance, &with_cover_rounds(0.0), Start::Cold)),
        };
        for cuts in [vec![], vec![CutFamily::RoundedCapacity, CutFamily::Rank1]] {
            let settings = Settings { cuts, ng_size: 2, ..with_cover_rounds(1000.0) };
            take_counts();
            with_shrunk_thresholds(0, || closes_a_gap(&instance, settings, optimum));
            let taken = take_counts();
            with_unlisted_route += usize::from(taken.contains_key(&HardPath::UnlistedRoute));
            compacted += usize::from(taken.contains_key(&HardPath::CompactedCover));
        }
    }
    assert!(with_unlisted_route >= 20 && compacted >= 20, "{with_unlisted_route}, {compacted}");
}

#[test]
fn an_unlisted_route_keeps_to_every_further_resource() {
    for seed in 0..150 {
        let instance = Instance::new(constrained_plain(seed, 8));
        let settings = Settings { cuts: vec![], ng_size: 2, ..with_cover_rounds(1000.0) };
        with_shrunk_thresholds(0, || closes_a_gap(&instance, settings, testing_rich::brute_force(&instance)));
    }
}

#[test]
fn nests_of_dolls_lose_no_optimum() {
    let (mut rng, mut nested) = (Pcg64Mcg::seed_from_u64(3), 0);
    for seed in 0..120 {
        let customers = if seed % 3 == 0 { 36 } else { 10 };
        // Asymmetric costs keep the search from looking beyond its list, which nests do not.
        let mut data = instance(seed / 3, customers).definition().clone();
        let plain = data.distance.clone();
        data.distance =
            Matrix::from_fn(plain.size(), |i, j| plain[(i, j)] + i64::from(i != j) * rng.random_range(0..3));
        let instance = Instance::new(Definition { coordinates: None, ..data });
        let optimum = match customers {
            10 => brute_force(&instance),
            _ => testing::optimum(&testing::run(
                &instance,
                &Settings { heuristic: true, ..with_cover_rounds(0.0) },
                Start::Cold,
            )),
        };
        for cuts in [vec![CutFamily::RoundedCapacity], vec![CutFamily::RoundedCapacity, CutFamily::Rank1]] {
            let settings =
                Settings { cuts, ng_size: 2, ..with_cover_rounds(if seed % 2 == 0 { 1000.0 } else { 0.3 }) };
            take_counts();
            with_shrunk_thresholds(0, || closes_a_gap(&instance, settings, optimum));
            nested += usize::from(take_counts().contains_key(&HardPath::NestedCover));
        }
    }
    assert!(nested >= 30, "{nested}");
}

#[test]
fn nests_of_dolls_keep_to_a_mixed_fleet() {
    let mut nested = 0;
    for instance in (0..200).map(|seed| testing_rich::rich(seed, 8)) {
        let settings = Settings { cuts: vec![], ng_size: 2, ..with_cover_rounds(1000.0) };
        take_counts();
        with_shrunk_thresholds(0, || closes_a_gap(&instance, settings, testing_rich::brute_force(&instance)));
        nested += usize::from(take_counts().contains_key(&HardPath::NestedCover));
    }
    assert!(nested >= 10, "{nested}");
}
