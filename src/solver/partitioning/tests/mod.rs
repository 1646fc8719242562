//! Branch-cut-and-price against brute force, and against itself with other switches.

mod fleets;
mod long_routes;
mod methods;
mod neighbourhoods;
mod tuning;

use crate::cuts::CutFamily;
use crate::model::testing::{awkward, awkward_times, brute_force, euclidean, with_windows};
use crate::model::{Cost, DEPOT, Definition, Instance};
use crate::solver::control::{Limits, Observer};
use crate::solver::results::{Phase, Snapshot, Status, Summary};
use crate::solver::settings::{Formulation, Settings, Tuning};
use crate::solver::solve::{Start, solve};
use crate::solver::testing;

fn by_routes() -> Settings {
    Settings { formulation: Formulation::SetPartitioning, ..Settings::default() }
}

pub(super) fn exact_only() -> Settings {
    Settings { heuristic: false, ..by_routes() }
}

fn run(instance: &Instance, settings: &Settings, start: Start) -> (Status, Summary) {
    let outcome = testing::run(instance, settings, start);
    (outcome.status, outcome.snapshot.summary)
}

pub(super) fn assert_solves(instance: &Instance, settings: &Settings, optimum: Option<Cost>) -> Summary {
    let (status, summary) = run(instance, settings, Start::Cold);
    let expected = (if optimum.is_some() { Status::Optimal } else { Status::Infeasible }, optimum);
    assert_eq!(
        (status, summary.best.as_ref().map(|best| best.cost)),
        expected,
        "{} with {settings:?}",
        instance.name()
    );
    assert_eq!(summary.lower_bound, optimum.map(|cost| cost as f64));
    assert!(summary.root_bound <= summary.lower_bound);
    summary
}

/// Settings that each leave the proof to another part of the solver.
pub(super) fn variants() -> Vec<Settings> {
    let unlisted = Settings { enumeration: false, ..exact_only() };
    let tuning = Tuning { cover_rounds: 0.0, ..Tuning::default() };
    let unsearched = Settings { cuts: vec![], ng_size: 2, tuning, ..by_routes() };
    vec![
        exact_only(),
        Settings {
            cuts: vec![],
            ng_size: 1,
            ng_growth: false,
            arc_fixing: false,
            smoothing: false,
            ..unlisted.clone()
        },
        Settings { cuts: vec![CutFamily::Rank1], ng_size: 3, ng_growth: false, ..unlisted.clone() },
        Settings { cuts: vec![], ng_size: 2, strong_branching: false, heuristic: true, ..unlisted },
        Settings { mip_finish: false, ..unsearched.clone() },
        unsearched,
        Settings { cuts: vec![], ng_size: 2, ..by_routes() },
        Settings {
            enumeration: false,
            tuning: Tuning { proximal_stops: 0.0, ..Tuning::default() },
            ..by_routes()
        },
    ]
}

/// Instances too large for brute force, with a gap at the root.
pub(super) fn medium(seed: u64) -> Instance {
    let data = euclidean(seed, 17, 4 + seed as i64 % 3);
    Instance::new(if seed.is_multiple_of(2) { data } else { with_windows(data, seed, 250) })
}

#[test]
fn agrees_with_brute_force_on_awkward_instances() {
    let variants = variants();
    for seed in 0..500 {
        let instance = awkward(seed, 7);
        let optimum = brute_force(&instance);
        variants.iter().for_each(|settings| _ = assert_solves(&instance, settings, optimum));
    }
}

#[test]
fn agrees_with_brute_force_where_times_are_not_distances() {
    let (variants, mut decided_by_times) = (variants(), 0);
    for instance in (0..200).map(|seed| awkward_times(seed, 7)) {
        let optimum = brute_force(&instance);
        variants.iter().for_each(|settings| _ = assert_solves(&instance, settings, optimum));
        let plain = Instance::new(Definition { travel_time: None, ..instance.definition().clone() });
        decided_by_times += u32::from(brute_force(&plain) != optimum);
    }
    assert!(decided_by_times > 80, "{decided_by_times}");
}

#[test]
fn agrees_with_brute_force_on_open_routes() {
    let variants = variants();
    for seed in 0..80 {
        let mut data =
            if seed % 4 > 0 { awkward(seed, 7) } else { awkward_times(seed, 7) }.definition().clone();
        for matrix in std::iter::once(&mut data.distance).chain(&mut data.travel_time) {
            (0..matrix.size()).for_each(|tail| matrix[(tail, DEPOT)] = 0);
        }
        let instance = Instance::new(data);
        let optimum = brute_force(&instance);
        variants.iter().for_each(|settings| _ = assert_solves(&instance, settings, optimum));
    }
}

#[test]
fn a_cutoff_is_strict() {
    let mut solvable = 0;
    for instance in (500..700).map(|seed| awkward(seed, 7)) {
        let Some(optimum) = brute_force(&instance) else { continue };
        solvable += 1;
        for settings in [exact_only(), Settings { enumeration: false, ..exact_only() }] {
            assert_solves(
                &instance,
                &Settings { cutoff: Some(optimum as f64 + 1.0), ..settings.clone() },
                Some(optimum),
            );
            let (status, summary) =
                run(&instance, &Settings { cutoff: Some(optimum as f64), ..settings }, Start::Cold);
            assert_eq!(
                (status, summary.best, summary.lower_bound),
                (Status::Cutoff, None, Some(optimum as f64))
            );
        }
    }
    assert!(solvable > 100, "{solvable}");
}

#[test]
fn branching_rank1_cuts_enumeration_and_the_mip_reach_the_same_optimum() {
    let (mut branched, mut cut, mut listed, mut finished) = (0, 0, 0, 0);
    for instance in (0..12).map(medium) {
        let optimum = run(&instance, &by_routes(), Start::Cold).1.best.map(|best| best.cost);
        for settings in
            variants().into_iter().map(|settings| Settings { ng_size: settings.ng_size + 3, ..settings })
        {
            let summary = assert_solves(&instance, &settings, optimum);
            branched += u32::from(summary.nodes > 1);
            cut += u32::from(summary.cut_counts.contains_key(&CutFamily::Rank1));
            listed += u32::from(summary.phase_seconds.contains_key(&Phase::Enumeration));
            finished += u32::from(summary.phase_seconds.contains_key(&Phase::Mip));
        }
    }
    assert!(
        [branched, cut, listed, finished].iter().all(|&count| count >= 3),
        "{branched} {cut} {listed} {finished}"
    );
}

pub(super) struct Collector(pub Vec<Snapshot>);

impl Observer for Collector {
    fn wants_checkpoint(&mut self) -> bool {
        true
    }

    fn checkpoint(&mut self, snapshot: &Snapshot) {
        self.0.push(snapshot.clone());
    }
}

#[test]
fn every_snapshot_resumes_to_the_optimum() {
    let (mut resumptions, mut foreign) = (0, 0);
    for (seed, settings) in (0..).zip(variants()) {
        let (instance, mut snapshots) = (medium(seed), Collector(Vec::new()));
        let settings = Settings { ng_size: settings.ng_size + 3, ..settings };
        let whole = solve(&instance, &settings, 1, Start::Cold, &Limits::default(), &mut snapshots)
            .unwrap()
            .snapshot
            .summary;
        assert!(snapshots.0.is_sorted_by(|a, b| a.summary.lower_bound <= b.summary.lower_bound));
        let stride = snapshots.0.len() / 6 + 1;
        for (position, mut snapshot) in snapshots.0.into_iter().step_by(stride).enumerate() {
            if position == 3 {
                snapshot.search = b"an encoding of another release".to_vec().into();
                foreign += 1;
            }
            let (status, resumed) = run(&instance, &settings, Start::Resume(Box::new(snapshot)));
            assert_eq!((status, resumed.lower_bound), (Status::Optimal, whole.lower_bound));
            resumptions += 1;
        }
    }
    assert!(resumptions > 20 && foreign > 2, "{resumptions} {foreign}");
}

#[test]
fn a_warm_start_keeps_the_relaxation_bound_and_the_optimum() {
    for instance in (0..4).map(medium) {
        let earlier = |settings| {
            solve(&instance, &settings, 1, Start::Cold, &Limits::default(), &mut ()).unwrap().snapshot
        };
        let relaxation = |ng_size| Settings { ng_size, cuts: vec![], root_only: true, ..exact_only() };
        let (loose, whole) =
            (earlier(relaxation(2)), earlier(Settings { enumeration: false, ..by_routes() }));
        let warm = || Start::Warm(vec![loose.knowledge.clone(), whole.knowledge.clone()].into());
        let [cold, warmed] = [Start::Cold, warm()]
            .map(|start| run(&instance, &relaxation(8), start).1.relaxation_bound.unwrap());
        assert!((cold - warmed).abs() < 1e-4 && loose.summary.relaxation_bound.unwrap() < cold + 1e-4);
        assert_eq!(run(&instance, &exact_only(), warm()).1.lower_bound, whole.summary.lower_bound);
    }
}
