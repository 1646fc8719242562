//! The cover search against brute force, and against branching on the same lists.

use crate::cuts::CutFamily;
use crate::model::testing::{brute_force, euclidean, with_windows};
use crate::model::{Cost, Fleet, Instance};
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
