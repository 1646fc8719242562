//! Figures of extreme size, against brute force: huge, offset, barred and forbidden arcs, and
//! capacities and windows that never bind.

use std::sync::atomic::Ordering;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::lp::LpSolver;
use crate::model::testing::{awkward, brute_force};
use crate::model::{Cost, DEPOT, Definition, Instance};
use crate::solver::control::{Limits, Observer};
use crate::solver::proof::testing::{assert_holds, text_of, variants};
use crate::solver::results::{Outcome, Snapshot, Status};
use crate::solver::settings::{Formulation, Settings};
use crate::solver::solve::{Start, solve};
use crate::solver::testing::preset;

/// A search that pauses more often than this on seven customers has stalled.
const MOST_PAUSES: usize = 20_000;
const KINDS: u64 = 7;

/// An awkward instance whose figures have the kind of scale that `seed` picks.
fn extreme(seed: u64) -> Instance {
    let (mut data, mut rng) = (awkward(seed, 7).definition().clone(), Pcg64Mcg::seed_from_u64(seed));
    let is_timed = data.windows.is_some() || data.route_limit.is_some();
    let share = rng.random_range(0.05..0.6);
    let mut some = |length: Cost, other: Cost| if rng.random_bool(share) { other } else { length };
    match seed % KINDS {
        0 => change_edges(&mut data, |_, length| some(length, Instance::FORBIDDEN)),
        1 => change_edges(&mut data, |_, length| some(length, Instance::MAX_FIGURE)),
        2 => change_edges(&mut data, |_, length| some(length, 1_000_000_000)),
        3 if !is_timed => change_edges(&mut data, |_, length| length + Instance::MAX_FIGURE - 200),
        4 if !is_timed => {
            change_edges(&mut data, |end, length| length + if end == DEPOT { 400_000_000_000 } else { 0 })
        }
        5 if !is_timed => change_edges(&mut data, |_, length| length * 2_000_000_000 + length % 3),
        _ => {
            data.capacity *= 1000;
            data.windows
                .iter_mut()
                .flatten()
                .step_by(2)
                .for_each(|window| window.closes = Instance::MAX_FIGURE);
        }
    }
    Instance::new(data)
}

/// Changes the arcs by their lower end and their length, so that a symmetric matrix stays symmetric.
fn change_edges(data: &mut Definition, mut changed: impl FnMut(usize, Cost) -> Cost) {
    for (i, j) in (0..data.demand.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
        let (there, back) = (data.distance[(i, j)], data.distance[(j, i)]);
        data.distance[(i, j)] = changed(i, there);
        data.distance[(j, i)] = if there == back { data.distance[(i, j)] } else { changed(i, back) };
    }
}

fn methods(instance: &Instance) -> Vec<Settings> {
    let exact_only = Settings { heuristic: false, ..Settings::default() };
    let mut methods = vec![Settings::default(), exact_only.clone(), preset("irnich2006"), preset("kohl1999")];
    methods.push(Settings { lp_solver: LpSolver::Highs, ..exact_only.clone() });
    if instance.is_reversible() {
        methods.push(Settings { formulation: Formulation::TwoIndex, ..exact_only });
    }
    methods
}

/// Interrupts a search at its `limit`-th pause.
struct Patience<'a> {
    limits: &'a Limits,
    limit: usize,
}

impl Observer for Patience<'_> {
    fn wants_checkpoint(&mut self) -> bool {
        self.limit = self.limit.saturating_sub(1);
        self.limits.interrupt.store(self.limit == 0, Ordering::Relaxed);
        false
    }
}

fn run(instance: &Instance, settings: &Settings, start: Start, pauses: usize) -> Outcome {
    let limits = Limits::default();
    let outcome =
        solve(instance, settings, 1, start, &limits, &mut Patience { limits: &limits, limit: pauses });
    outcome.unwrap_or_else(|error| panic!("{}: {error} with {settings:?}", instance.name()))
}

fn assert_ends(instance: &Instance, settings: &Settings, start: Start, status: Status, cost: Option<Cost>) {
    let outcome = run(instance, settings, start, MOST_PAUSES);
    let found = outcome.snapshot.summary.best.map(|best| best.cost);
    assert_eq!((outcome.status, found), (status, cost), "{} with {settings:?}", instance.name());
}

fn status_for(optimum: Option<Cost>) -> Status {
    if optimum.is_some() { Status::Optimal } else { Status::Infeasible }
}

#[test]
fn every_scale_gives_the_optimum() {
    for instance in (0..25 * KINDS).map(extreme) {
        let optimum = brute_force(&instance);
        for settings in methods(&instance) {
            assert_ends(&instance, &settings, Start::Cold, status_for(optimum), optimum);
        }
    }
}

#[test]
fn every_scale_has_a_proof() {
    let (variants, mut exclusions) = (variants(), 0);
    // An exclusion is rare, and any change to the search moves it. So the seeds go on until one has come.
    for seed in 0..2000 * KINDS {
        let (instance, settings) = (extreme(seed), &variants[(seed as usize + 2) % 6]);
        let snapshot = run(&instance, settings, Start::Cold, MOST_PAUSES).snapshot;
        let proved = assert_holds(&instance, settings, &snapshot);
        assert_eq!((!proved.is_infeasible).then_some(proved.bound), brute_force(&instance));
        exclusions += text_of(&instance, settings, &snapshot).matches("exclude").count();
        if exclusions > 0 && seed >= 20 * KINDS {
            break;
        }
    }
    assert!(exclusions > 0, "no duals were so coarse that an integer point had to be excluded");
}

#[test]
fn a_cutoff_is_strict_to_the_last_decimal() {
    let mut solvable = 0;
    for seed in 1000..1000 + 10 * KINDS {
        let instance = Instance::new(Definition { cost_scale: 1000, ..extreme(seed).definition().clone() });
        let Some(optimum) = brute_force(&instance) else { continue };
        solvable += 1;
        let below = |cost| Settings { cutoff: Some(instance.to_file_units(cost)), ..preset("jpsp2008") };
        assert_ends(&instance, &below(optimum + 1), Start::Cold, Status::Optimal, Some(optimum));
        assert_ends(&instance, &below(optimum), Start::Cold, Status::Cutoff, None);
    }
    assert!(solvable > 5 * KINDS, "{solvable}");
}

#[test]
fn a_warm_root_gives_the_cold_relaxation() {
    let mut compared = 0;
    let root = Settings { root_only: true, cuts: vec![], ..Settings::default() };
    let plain = (0..150).map(|seed| awkward(seed, 7));
    for instance in plain.chain((2000..2000 + 6 * KINDS).map(extreme)) {
        let earlier = run(&instance, &Settings::default(), Start::Cold, MOST_PAUSES).snapshot.knowledge;
        let [cold, warm] = [Start::Cold, Start::Warm(vec![earlier].into())]
            .map(|start| run(&instance, &root, start, MOST_PAUSES).snapshot.summary.relaxation_bound);
        let is_same = |(cold, warm): (f64, f64)| (cold - warm).abs() < 0.01 + 1e-12 * cold;
        assert!(cold.zip(warm).map_or(cold == warm, is_same), "{}: {cold:?} and {warm:?}", instance.name());
        compared += usize::from(cold.is_some());
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn every_scale_resumes_to_the_optimum() {
    let mut interrupted = 0;
    for (pauses, instance) in (3..9).cycle().zip((3000..3000 + 10 * KINDS).map(extreme)) {
        let (optimum, settings) =
            (brute_force(&instance), Settings { heuristic: false, ..Settings::default() });
        let Outcome { status, snapshot: stopped, .. } = run(&instance, &settings, Start::Cold, pauses);
        interrupted += u64::from(status == Status::Interrupted);
        let saved: Snapshot = serde_json::from_str(&serde_json::to_string(&stopped).unwrap()).unwrap();
        assert_ends(&instance, &settings, Start::Resume(Box::new(saved)), status_for(optimum), optimum);
    }
    assert!(interrupted > KINDS, "{interrupted}");
}
