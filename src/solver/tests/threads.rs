//! A tree on several threads, and in several parts.

use std::ops::Range;
use std::sync::LazyLock;
use std::sync::atomic::Ordering;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::cuts::CutFamily;
use crate::frozen;
use crate::model::testing::{euclidean, with_windows};
use crate::model::{Definition, Instance, Route};
use crate::solver::control::{Limits, Observer, Progress};
use crate::solver::parts::{Deal, deal, gather};
use crate::solver::proof::testing::assert_holds;
use crate::solver::results::{Logbook, Outcome, Snapshot, Status};

use crate::solver::settings::{Formulation, Settings, Tuning};
use crate::solver::solve::{Start, solve};
use crate::solver::testing::{optimum, preset, run};

/// Set partitioning with so little help that it has to branch.
fn weak() -> Settings {
    Settings {
        formulation: Formulation::SetPartitioning,
        cuts: vec![CutFamily::RoundedCapacity],
        mip_finish: false,
        tuning: Tuning { cover_rounds: 0.0, ..Tuning::default() },
        ..Settings::default()
    }
}

/// The sizes of tree that fill a pipeline and are quickly searched.
const NODES: Range<u64> = 15..120;

/// For each kind of search, the first seeded instance on which it has such a tree.
pub(super) static TREES: LazyLock<Vec<(Instance, Settings)>> = LazyLock::new(|| {
    let plain: fn(u64) -> Definition = |seed| euclidean(seed, 22, 5);
    let timed: fn(u64) -> Definition = |seed| with_windows(euclidean(seed, 24, 6), seed, 300);
    let kinds = [
        (plain, Settings { enumeration: false, cuts: vec![], ..weak() }),
        (plain, Settings { heuristic: false, ..weak() }),
        (timed, Settings { cuts: vec![], ..weak() }),
        (|seed| euclidean(seed, 18, 5), preset("ralphs2003")),
        (|seed| euclidean(seed, 18, 5), Settings { heuristic: true, ..preset("bhm2004") }),
        (
            plain,
            Settings {
                proof: true,
                enumeration: false,
                ng_size: 2,
                ng_growth: false,
                strong_branching: false,
                ..weak()
            },
        ),
        (timed, Settings { proof: true, cuts: vec![], heuristic: false, ..weak() }),
    ];
    let has_tree = |instance: &Instance, settings: &Settings| {
        let limits = Limits::default();
        let mut killer = Killer { limits: limits.clone(), at_node: NODES.end, saves: false, last: None };
        let outcome = solve(instance, settings, 1, Start::Cold, &limits, &mut killer).unwrap();
        outcome.status == Status::Optimal && NODES.contains(&outcome.snapshot.summary.nodes)
    };
    let first = |(data, settings): (fn(u64) -> Definition, Settings)| {
        let settings =
            Settings { tuning: Tuning { window_work: 2_000, ..settings.tuning.clone() }, ..settings };
        let found =
            (0..60).map(|seed| Instance::new(data(seed))).find(|instance| has_tree(instance, &settings));
        (found.unwrap_or_else(|| panic!("no instance has a tree with {settings:?}")), settings)
    };
    kinds.into_iter().map(first).collect()
});

#[derive(Default)]
struct Rows(Logbook);

impl Observer for Rows {
    fn logbook(&mut self) -> Option<&mut Logbook> {
        Some(&mut self.0)
    }
}

/// All that a solve tells, but for its times.
pub(super) fn account(
    instance: &Instance,
    settings: &Settings,
    limits: &Limits,
) -> (Status, Snapshot, Vec<String>) {
    let mut rows = Rows(Logbook::new(true));
    let Outcome { status, mut snapshot } =
        solve(instance, settings, 1, Start::Cold, limits, &mut rows).unwrap();
    snapshot.summary.seconds = 0.0;
    snapshot.summary.phase_seconds.clear();
    let nodes = rows.0.begun.iter().map(|begun| {
        let origin = begun.origin.as_ref().map(|origin| (origin.parent, &origin.decision));
        format!("{} {origin:?} {}", begun.node, begun.bound)
    });
    let ends =
        rows.0.ended.iter().map(|ended| format!("{} {:?} {:?}", ended.node, ended.outcome, ended.bound));
    let steps = rows.0.iterations.iter().map(|step| format!("{step:?}"));
    let trials = rows.0.trials.iter().flat_map(|(node, trials)| {
        trials.iter().map(move |trial| format!("{node} {:?} {}", trial.gains, trial.work))
    });
    (status, snapshot, nodes.chain(ends).chain(steps).chain(trials).collect())
}

#[test]
fn nodes_bounds_cuts_and_routes_are_the_same_on_any_number_of_threads() {
    let roots = [
        (euclidean(3, 36, 9), Settings { formulation: Formulation::SetPartitioning, ..Settings::default() }),
        (euclidean(19, 36, 13), Settings::default()),
    ];
    let cases =
        TREES.clone().into_iter().chain(roots.map(|(data, settings)| (Instance::new(data), settings)));
    for (case, (instance, settings)) in cases.enumerate() {
        let one = account(&instance, &settings, &Limits::default());
        for threads in [2, 3, 8] {
            let several = account(&instance, &Settings { threads, ..settings.clone() }, &Limits::default());
            assert!(several == one, "case {case} on {threads} threads");
        }
    }
}

/// Keeps the last checkpoint, and interrupts once the search has begun so many nodes.
struct Killer {
    limits: Limits,
    at_node: u64,
    saves: bool,
    last: Option<Snapshot>,
}

impl Observer for Killer {
    fn progress(&mut self, progress: &Progress) {
        self.limits.interrupt.store(progress.nodes >= self.at_node, Ordering::Relaxed);
    }

    fn wants_checkpoint(&mut self) -> bool {
        self.saves
    }

    fn checkpoint(&mut self, snapshot: &Snapshot) {
        self.last.iter().for_each(|last| assert_no_loss(last, snapshot));
        self.last = Some(snapshot.clone());
    }
}

fn assert_no_loss(earlier: &Snapshot, later: &Snapshot) {
    let cost = |snapshot: &Snapshot| snapshot.summary.best.as_ref().map_or(i64::MAX, |best| best.cost);
    assert!(earlier.summary.lower_bound <= later.summary.lower_bound && cost(earlier) >= cost(later));
}

#[test]
fn a_search_that_is_cut_off_at_random_goes_on_from_its_checkpoints_on_any_threads() {
    let (mut rng, mut most_in_work) = (Pcg64Mcg::seed_from_u64(1), 0);
    for (instance, settings) in TREES.clone() {
        let best = optimum(&run(&instance, &settings, Start::Cold)).unwrap();
        let (mut saved, mut at_node) = (None::<Snapshot>, 0);
        let outcome = loop {
            at_node += rng.random_range(1..8);
            let (limits, threads) = (Limits::default(), [1, 2, 3, 8][rng.random_range(0..4)]);
            let mut killer = Killer { limits: limits.clone(), at_node, saves: true, last: saved.clone() };
            let start = saved.take().map_or(Start::Cold, |snapshot| Start::Resume(Box::new(snapshot)));
            let settings = Settings { threads, ..settings.clone() };
            let outcome = solve(&instance, &settings, 1, start, &limits, &mut killer).unwrap();
            killer.last.iter().for_each(|last| assert_no_loss(last, &outcome.snapshot));
            for snapshot in killer.last.iter().chain([&outcome.snapshot]).filter(|_| settings.proof) {
                assert_holds(&instance, &settings, snapshot);
            }
            if outcome.status != Status::Interrupted {
                break outcome;
            }
            // A kill leaves the last checkpoint, and an interrupt the outcome.
            let snapshot = killer.last.filter(|_| rng.random()).unwrap_or(outcome.snapshot);
            assert!(snapshot.summary.lower_bound <= Some(best as f64));
            most_in_work =
                most_in_work.max(frozen::Search::decode(snapshot.open_nodes(), 0).unwrap().in_work.len());
            saved = Some(snapshot);
        };
        assert_eq!(optimum(&outcome), Some(best));
    }
    assert!(most_in_work > 1);
}

/// Wants to deal once the part has begun so many nodes.
struct Dealer {
    at_node: u64,
    nodes: u64,
    outside: Option<Vec<Route>>,
    logbook: Logbook,
}

impl Observer for Dealer {
    fn progress(&mut self, progress: &Progress) {
        self.nodes = progress.nodes;
    }

    fn logbook(&mut self) -> Option<&mut Logbook> {
        Some(&mut self.logbook)
    }

    fn outside_solution(&mut self) -> Option<Vec<Route>> {
        self.outside.take()
    }

    fn wants_to_deal(&mut self) -> bool {
        self.nodes >= self.at_node
    }
}

#[test]
fn parts_that_are_dealt_again_and_again_prove_the_optimum_only_together() {
    deal_again_and_again(usize::is_power_of_two);
}

#[test]
#[ignore = "slow: it checks a whole proof at every step"]
fn the_proof_of_parts_holds_at_every_step() {
    deal_again_and_again(|_| true);
}

/// A proof is checked at the end, and at the steps that `is_checked` picks.
fn deal_again_and_again(is_checked: fn(usize) -> bool) {
    let mut rng = Pcg64Mcg::seed_from_u64(2);
    for (case, (instance, settings)) in TREES.clone().into_iter().enumerate() {
        let settings = Settings { threads: 1 + case % 2, ..settings };
        let best = optimum(&run(&instance, &settings, Start::Cold)).unwrap();
        let mut dealer = Dealer { at_node: 3, nodes: 0, outside: None, logbook: Logbook::default() };
        let advance = |start, dealer: &mut Dealer| {
            solve(&instance, &settings, 1, start, &Limits::default(), dealer).unwrap().snapshot
        };
        let gathered =
            |all: &[Snapshot]| gather(&instance, &settings, all[0].clone(), all[1..].to_vec()).unwrap();
        let mut all = vec![advance(Start::Cold, &mut dealer)];
        for step in 1.. {
            let whole: Outcome = gathered(&all);
            let open: Vec<usize> = (0..all.len()).filter(|&part| all[part].has_open_nodes()).collect();
            assert!(whole.snapshot.summary.lower_bound <= Some(best as f64));
            if settings.proof && (open.is_empty() || is_checked(step)) {
                assert_holds(&instance, &settings, &whole.snapshot);
            }
            if open.is_empty() {
                assert_eq!(optimum(&whole), Some(best));
                assert_eq!(whole.snapshot.summary.nodes, dealer.logbook.begun.len() as u64);
                break;
            }
            assert_eq!(whole.status, Status::Interrupted);
            if all.len() == 4 {
                assert_eq!(
                    optimum(&run(&instance, &settings, Start::Resume(Box::new(whole.snapshot.clone())))),
                    Some(best)
                );
            }
            let part = open[rng.random_range(0..open.len())];
            let first_numbers = [all.len() as u64 * 1000];
            if let Some(Deal { kept, given }) = deal(&instance, &settings, &all[part], &first_numbers) {
                all[part] = kept;
                all.extend(given);
            }
            dealer.outside = whole.snapshot.summary.best.map(|best| best.routes).filter(|_| rng.random());
            (dealer.nodes, dealer.at_node) = (0, all[part].summary.nodes + rng.random_range(1..6));
            all[part] = advance(Start::Resume(Box::new(all[part].clone())), &mut dealer);
        }
        let mut numbers: Vec<u64> = dealer.logbook.begun.iter().map(|begun| begun.node).collect();
        numbers.sort_unstable();
        assert!(all.len() > 2 && numbers.is_sorted_by(|a, b| a < b), "case {case}");
    }
}
