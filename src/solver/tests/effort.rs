//! The counted work and the counts, and the limits on work, nodes and gap.

use super::threads::{TREES, account};
use crate::model::testing::euclidean;
use crate::model::{Definition, Fleet, Instance};
use crate::solver::control::Limits;
use crate::solver::proof::testing::assert_holds;
use crate::solver::results::{Counts, Phase, Snapshot, Status, Summary, gap};
use crate::solver::settings::{Formulation, Settings};
use crate::solver::solve::{Start, solve};
use crate::solver::testing::{optimum, run};

fn gap_of(summary: &Summary) -> Option<f64> {
    Some(gap(summary.lower_bound?, summary.best.as_ref()?.cost as f64))
}

#[test]
fn a_counted_limit_stops_at_one_point_on_any_threads_and_the_run_goes_on_from_there() {
    let mut stops = Vec::new();
    for (position, (instance, settings)) in TREES.iter().enumerate() {
        let whole = run(instance, settings, Start::Cold).snapshot.summary;
        let root_gap = gap(whole.root_bound.unwrap(), whole.lower_bound.unwrap());
        let limits = [
            Limits { work: Some(whole.root_work / 2), ..Limits::default() },
            Limits { work: Some((whole.root_work + 2 * whole.work) / 3), ..Limits::default() },
            Limits { nodes: Some(whole.nodes / 2), ..Limits::default() },
            Limits { gap: Some(root_gap / 2.0), ..Limits::default() },
        ];
        // Each kind of search has half of them.
        for limits in limits.into_iter().skip(position % 2).step_by(2) {
            let one = account(instance, settings, &limits);
            assert!(
                account(instance, &Settings { threads: 3, ..settings.clone() }, &limits) == one,
                "{limits:?}"
            );
            let (status, snapshot, _) = one;
            let summary = snapshot.summary.clone();
            match status {
                Status::WorkLimit => assert!((limits.work.unwrap()..whole.work).contains(&summary.work)),
                Status::NodeLimit => assert_eq!(Some(summary.nodes), limits.nodes),
                Status::GapLimit => assert!(gap_of(&summary).unwrap() <= limits.gap.unwrap()),
                // The first solution that is good enough may be the one that closes the gap.
                status => {
                    assert!(status == Status::Optimal && limits.gap.is_some(), "{status:?} at {limits:?}")
                }
            }
            stops.push(status);
            assert!(summary.lower_bound <= whole.lower_bound);
            if status != Status::Optimal {
                let resumed = run(instance, settings, Start::Resume(Box::new(snapshot)));
                assert_eq!(optimum(&resumed).map(|cost| cost as f64), whole.lower_bound);
                assert!(resumed.snapshot.summary.work > summary.work && resumed.snapshot.summary.is_counted);
                if settings.proof {
                    assert_holds(instance, settings, &resumed.snapshot);
                }
            }
        }
    }
    assert!(stops.contains(&Status::GapLimit), "{stops:?}");
}

#[test]
fn a_wide_gap_ends_a_run_inside_its_root() {
    let instance = Instance::new(euclidean(3, 36, 9));
    let settings = Settings { formulation: Formulation::SetPartitioning, ..Settings::default() };
    let limits = Limits { gap: Some(60.0), ..Limits::default() };
    let outcome = solve(&instance, &settings, 1, Start::Cold, &limits, &mut ()).unwrap();
    let summary = outcome.snapshot.summary;
    assert_eq!((outcome.status, summary.root_bound), (Status::GapLimit, None));
    assert!(gap_of(&summary).is_some_and(|gap| gap > 0.0 && gap <= 60.0));
}

#[test]
fn the_figures_add_up_and_outlast_any_format_of_a_snapshot() {
    let (instance, settings) = &TREES[0];
    let settings = Settings { cuts: Settings::default().cuts[..1].to_vec(), ..settings.clone() };
    let (_, snapshot, rows) = account(instance, &settings, &Limits { nodes: Some(2), ..Limits::default() });
    let Summary { work, phase_work, root_work, counts, root_counts, nodes, .. } = &snapshot.summary;
    assert_eq!((*nodes, *work), (2, phase_work.values().sum()));
    for phase in
        [Phase::Heuristic, Phase::Master, Phase::Pricing, Phase::Separation, Phase::Fixing, Phase::Branching]
    {
        assert!(phase_work[&phase] > 0, "{phase:?}");
    }
    assert!(0 < *root_work && root_work < work);
    for name in Counts::NAMES {
        assert!(Some(0) < root_counts.get(name) && root_counts.get(name) <= counts.get(name), "{name}");
    }
    assert!(counts.dominated_labels < counts.labels && root_counts.iterations < counts.iterations);
    let steps = rows.iter().filter(|row| row.starts_with("RootIteration")).count();
    assert_eq!(steps as u64, root_counts.iterations);

    let of_json: Snapshot = serde_json::from_str(&serde_json::to_string(&snapshot).unwrap()).unwrap();
    let of_postcard: Snapshot = postcard::from_bytes(&postcard::to_stdvec(&snapshot).unwrap()).unwrap();
    assert!(of_json == snapshot && of_postcard == snapshot);
}

#[test]
fn the_heuristic_goes_on_in_a_long_first_round_while_it_has_no_solution() {
    // Three vehicles carry the demand, but take only 99 of the customers.
    let mut data = Definition { capacity: 135, fleet: Fleet::AtMost(3), ..euclidean(1, 100, 30) };
    data.demand[1..].fill(4);
    let (instance, settings) =
        (Instance::new(data), Settings { formulation: Formulation::SetPartitioning, ..Settings::default() });
    let summary_at = |work| {
        let limits = Limits { work: Some(work), ..Limits::default() };
        solve(&instance, &settings, 1, Start::Cold, &limits, &mut ()).unwrap().snapshot.summary
    };
    let [early, late] = [110_000, 260_000].map(summary_at);
    assert_eq!(late.counts.rounds, 0);
    assert!(late.phase_work[&Phase::Heuristic] > early.phase_work[&Phase::Heuristic]);
}
