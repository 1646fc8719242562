//! The solver's proofs pass the checker, whatever the instance, the settings and the ending.

use std::collections::BTreeMap;

use super::testing::{CONSTRAINED_SEEDS, assert_holds, brute_force, text_of, tiny, variants};
use crate::cuts::CutFamily;
use crate::frozen::Entry;
use crate::model::testing::{awkward, awkward_times, euclidean, with_windows};
use crate::model::testing_resources::constrained;
use crate::model::testing_rich::rich;
use crate::model::{Definition, Fleet, Instance, Matrix};
use crate::solver::settings::CHECKED_FAMILIES;
use crate::solver::testing::{optimum, preset, run};
use crate::solver::{Limits, Relaxation, Settings, Start, Status, solve};

/// Solves, checks the proof, and counts its steps of each kind.
fn solve_and_check(instance: &Instance, settings: &Settings, counts: &mut BTreeMap<String, usize>) -> Status {
    let outcome = run(instance, settings, Start::Cold);
    assert_holds(instance, settings, &outcome.snapshot);
    count_steps(&text_of(instance, settings, &outcome.snapshot), counts);
    outcome.status
}

fn count_steps(text: &str, counts: &mut BTreeMap<String, usize>) {
    for line in text.lines() {
        *counts.entry(line.split('"').nth(1).unwrap().into()).or_default() += 1;
    }
}

fn medium(seed: u64) -> Instance {
    let data = euclidean(seed, 13, 4 + seed as i64 % 3);
    match seed % 4 {
        0 => Instance::new(data),
        1 => Instance::new(with_windows(data, seed, 250)),
        2 => Instance::new(Definition { route_limit: Some(260), ..with_windows(data, seed, 300) }),
        _ => rich(seed, 11),
    }
}

#[test]
fn each_proof_of_a_tiny_instance_shows_the_optimum() {
    let mut infeasible = 0;
    for instance in (0..330).chain(CONSTRAINED_SEEDS..CONSTRAINED_SEEDS + 200).map(tiny) {
        let best = brute_force(&instance);
        infeasible += usize::from(best.is_none() && instance.obstacle().is_none());
        for settings in variants() {
            let outcome = run(&instance, &settings, Start::Cold);
            let proved = assert_holds(&instance, &settings, &outcome.snapshot);
            assert_eq!((optimum(&outcome), (!proved.is_infeasible).then_some(proved.bound)), (best, best));
        }
    }
    assert!(infeasible > 5, "{infeasible}");
}

#[test]
fn proofs_with_many_steps_of_each_kind_pass() {
    for instance_of in [medium, |seed| constrained(seed, 12)] {
        let (mut counts, variants) = (BTreeMap::new(), variants());
        let listing = Settings { heuristic: true, ..variants[1].clone() };
        for seed in 0..56 {
            solve_and_check(&instance_of(seed), &variants[seed as usize % variants.len()], &mut counts);
            solve_and_check(&instance_of(seed + 100), &variants[6], &mut counts);
            solve_and_check(&instance_of(seed + 200), &listing, &mut counts);
        }
        for kind in ["cut", "branch", "hints", "fix", "list", "cover", "close"] {
            assert!(counts[kind] > 10, "{counts:?}");
        }
    }
}

/// With long routes and no rank-1 cuts, branch-and-cut goes first.
fn on_flows() -> Settings {
    Settings { proof: true, cuts: vec![CutFamily::RoundedCapacity], ..Settings::default() }
}

#[test]
fn branch_and_cut_has_proofs() {
    let mut counts = BTreeMap::new();
    for seed in 0..60 {
        let mut data = euclidean(seed, 30, 11 + seed as i64 % 5);
        match seed % 4 {
            0 => data.demand[1..8].fill(0),
            1 => data.fleet = Fleet::Exactly(4),
            2 => data.distance = Matrix::from_fn(31, |tail, head| 300_000 * data.distance[(tail, head)]),
            _ => {}
        }
        let (instance, settings) = (Instance::new(data), Settings { heuristic: seed % 3 > 0, ..on_flows() });
        let outcome = run(&instance, &settings, Start::Cold);
        assert_holds(&instance, &settings, &outcome.snapshot);
        assert_eq!(outcome.status, Status::Optimal);
        let text = text_of(&instance, &settings, &outcome.snapshot);
        // Only set partitioning gives hints.
        if !text.contains("hints") {
            count_steps(&text, &mut counts);
        }
    }
    for kind in ["vrplab_proof", "cut", "branch", "fix", "close"] {
        assert!(counts[kind] > 30, "{counts:?}");
    }
}

#[test]
fn a_bound_keeps_its_proof_when_set_partitioning_takes_over() {
    let (settings, mut by_dropped_tree, mut by_new_tree) = (on_flows(), 0, 0);
    for seed in 0..12 {
        let instance = Instance::new(euclidean(seed, 36, 7));
        for work in (8..20).map(|power| 1 << power) {
            let limits = Limits { work: Some(work), ..Limits::default() };
            let outcome = solve(&instance, &settings, 1, Start::Cold, &limits, &mut ()).unwrap();
            assert_holds(&instance, &settings, &outcome.snapshot);
            if outcome.snapshot.log().entries().any(|(entry, _)| matches!(entry, Entry::NewTree)) {
                let has_hints = text_of(&instance, &settings, &outcome.snapshot).contains("hints");
                *(if has_hints { &mut by_new_tree } else { &mut by_dropped_tree }) += 1;
            }
            if outcome.status == Status::Optimal {
                break;
            }
        }
    }
    assert!(by_dropped_tree > 3 && by_new_tree > 3, "{by_dropped_tree}, {by_new_tree}");
}

#[test]
fn each_obstacle_has_a_proof() {
    let settings = Settings { proof: true, cutoff: Some(5.0), ..Settings::default() };
    let instances = (0..1500)
        .flat_map(|seed| [awkward(seed, 6), awkward_times(seed, 6), rich(seed, 6), constrained(seed, 6)]);
    let mut kinds = BTreeMap::<_, usize>::new();
    for instance in instances {
        let Some(obstacle) = instance.find_obstacle() else { continue };
        assert!(
            assert_holds(&instance, &settings, &run(&instance, &settings, Start::Cold).snapshot)
                .is_infeasible
        );
        *kinds.entry((instance.rich().is_some(), obstacle.customer.is_some())).or_default() += 1;
    }
    assert!(kinds.len() == 4 && kinds.values().all(|&count| count > 10), "{kinds:?}");
}

#[test]
fn a_cutoff_and_a_root_have_proofs_of_their_bounds() {
    let (mut counts, variants, mut roots) = (BTreeMap::new(), variants(), 0);
    for seed in 200..240 {
        let (instance, settings) = (medium(seed), variants[seed as usize % variants.len()].clone());
        let Some(best) = optimum(&run(&instance, &Settings::default(), Start::Cold)) else { continue };
        let cutoff = Some(instance.to_file_units(best - seed as i64 % 3));
        assert_eq!(
            solve_and_check(&instance, &Settings { cutoff, ..settings.clone() }, &mut counts),
            Status::Cutoff
        );
        let status = solve_and_check(&instance, &Settings { root_only: true, ..settings }, &mut counts);
        roots += usize::from(status == Status::RootOnly);
    }
    assert!(roots > 10, "{roots}");
}

#[test]
fn every_relaxation_and_every_family_that_is_allowed_has_proofs() {
    let base = Settings { proof: true, enumeration: false, ..Settings::default() };
    let mut all: Vec<Settings> =
        ["desrochers1992", "feillet2004", "irnich2006", "jpsp2008", "kohl1999", "righini2006"]
            .map(|name| Settings { proof: true, ..preset(name) })
            .into();
    all.extend(CHECKED_FAMILIES.map(|family| Settings { cuts: vec![family], ..base.clone() }));
    all.extend([
        Settings { cuts: vec![CutFamily::KPath], lifted_paths: true, ..base.clone() },
        Settings { relaxation: Relaxation::TRoute, enumeration: true, ..base.clone() },
        Settings { relaxation: Relaxation::PartialElementary, bidirectional: false, ..base.clone() },
        Settings { ng_capacity: false, arc_fixing: false, enumeration: true, ..base },
    ]);
    for settings in all {
        let fits = |instance: &Instance| settings.validate_for(instance).is_ok();
        let instances: Vec<_> = (300..308).map(medium).filter(fits).take(4).collect();
        assert_eq!(instances.len(), 4, "{settings:?}");
        for instance in instances {
            solve_and_check(&instance, &settings, &mut BTreeMap::new());
        }
    }
}

#[test]
fn the_version_is_the_first_that_can_state_the_problem_unless_another_is_asked_for() {
    let (plain, further) = (Instance::new(euclidean(1, 6, 3)), constrained(3, 6));
    let with = |proof_version| Settings { proof: true, proof_version, ..Settings::default() };
    for (instance, asked, header) in [
        (&plain, None, r#"{"vrplab_proof":1,"#),
        (&plain, Some(2), r#"{"vrplab_proof":2,"#),
        (&further, None, r#"{"vrplab_proof":2,"#),
    ] {
        let snapshot = run(instance, &with(asked), Start::Cold).snapshot;
        let text = text_of(instance, &with(asked), &snapshot);
        assert!(text.starts_with(header) && text.contains("instance_hash") == header.contains('2'), "{text}");
        assert_holds(instance, &with(asked), &snapshot);
    }
    assert_eq!(with(Some(1)).validate_for(&further).unwrap_err().key, "proof_version");
    assert_eq!(with(Some(3)).validate().unwrap_err().key, "proof_version");
}

#[test]
fn what_has_no_proof_is_refused() {
    for (name, cause) in
        [("lle2004", "needs \"set-partitioning\""), ("bmr2011", "genroute"), ("fll2006", "no test")]
    {
        let refusal = Settings { proof: true, ..preset(name) }.validate().unwrap_err().to_string();
        assert!(refusal.starts_with("solver.proof") && refusal.contains(cause), "{refusal}");
    }
}
