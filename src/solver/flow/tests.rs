//! The flow formulations against brute force, against each other and against set partitioning.

use crate::solver::Formulation::{Auto, SetPartitioning, TwoCommodity, TwoIndex};
use std::sync::atomic::Ordering;

use super::prices::Prices;
use super::program::Program;
use super::{Node, auto, cutting, gomory, relax};
use crate::cuts::CutFamily::{self, FractionalCapacity, Gomory, LargeMultistar, Rank1, RoundedCapacity};
use crate::model::testing::{awkward, brute_force, euclidean, with_windows};
use crate::model::{Definition, Fleet, Instance, Matrix};
use crate::solver::control::{Limits, Observer, Progress};
use crate::solver::results::{Snapshot, Status};
use crate::solver::settings::{Formulation, Settings};
use crate::solver::solve::{Start, solve};
use crate::solver::testing::{in_root_context, optimum, preset, run};

const PRESETS: [&str; 4] = ["augerat1995", "ralphs2003", "lle2004", "bhm2004"];

fn with(formulation: Formulation, cuts: &[CutFamily]) -> Settings {
    Settings { formulation, cuts: cuts.to_vec(), heuristic: false, ..Settings::default() }
}

/// An awkward instance without its time constraints and its asymmetry.
fn symmetric(seed: u64, most: usize) -> Instance {
    let data = awkward(seed, most).definition().clone();
    let distance = Matrix::from_fn(data.demand.len(), |i, j| data.distance[(i.min(j), i.max(j))]);
    Instance::new(Definition { distance, windows: None, route_limit: None, ..data })
}

#[test]
fn each_preset_agrees_with_brute_force() {
    let bare = [with(TwoIndex, &[]), with(TwoCommodity, &[]), with(TwoIndex, &[Gomory])];
    let all: Vec<Settings> = PRESETS.map(preset).into_iter().chain(bare).collect();
    for instance in (0..200).map(|seed| symmetric(seed, 7)) {
        let expected = brute_force(&instance);
        for settings in &all {
            let found = optimum(&run(&instance, settings, Start::Cold));
            assert_eq!(found, expected, "{} with {settings:?}", instance.name());
        }
    }
}

#[test]
fn the_largest_figures_give_exact_optima() {
    for seed in 0..40 {
        let mut data = symmetric(seed, 7).definition().clone();
        data.distance = Matrix::from_fn(data.demand.len(), |i, j| {
            data.distance[(i, j)] * 7_000_000_000 + (i * j % 3) as i64
        });
        data.demand.iter_mut().for_each(|demand| *demand *= 19_999_999_999);
        data.capacity *= 19_999_999_999;
        let instance = Instance::new(data);
        for name in ["lle2004", "bhm2004"] {
            assert_eq!(
                optimum(&run(&instance, &preset(name), Start::Cold)),
                brute_force(&instance),
                "{seed} {name}"
            );
        }
    }
}

#[test]
fn the_presets_agree_where_they_must_branch_and_price() {
    let mut branched = 0;
    for seed in 0..8 {
        let mut data = euclidean(seed, 18, 4);
        let needed = (data.demand.iter().sum::<i64>() as usize).div_ceil(data.capacity as usize);
        data.fleet = [Fleet::Unlimited, Fleet::Exactly(needed)][seed as usize % 2];
        let instance = Instance::new(data);
        let plain = Settings { arc_fixing: false, strong_branching: false, ..preset("ralphs2003") };
        let expected = optimum(&run(&instance, &plain, Start::Cold));
        for name in PRESETS {
            let cutoff = expected.map(|cost| cost as f64 + 1.0);
            let outcome = run(&instance, &Settings { cutoff, ..preset(name) }, Start::Cold);
            assert_eq!(optimum(&outcome), expected, "{seed} {name}");
            branched += u32::from(outcome.snapshot.summary.nodes > 1);
        }
        let at_optimum = Settings { cutoff: expected.map(|cost| cost as f64), ..preset("lle2004") };
        assert_eq!(run(&instance, &at_optimum, Start::Cold).status, Status::Cutoff);
    }
    assert!(branched >= 8);
}

#[test]
fn two_commodities_and_elementary_routes_dominate_fractional_capacity() {
    let (mut compared, mut stronger) = (0, 0);
    for instance in (0..30).map(|seed| Instance::new(euclidean(seed, 14, 4))) {
        let root = |settings: Settings| {
            let settings = Settings { root_only: true, arc_fixing: false, ng_size: 14, ..settings };
            run(&instance, &settings, Start::Cold).snapshot.summary
        };
        let [fractional, multistar] =
            [FractionalCapacity, LargeMultistar].map(|family| root(with(TwoIndex, &[family])));
        let [commodity, elementary] = [TwoCommodity, SetPartitioning]
            .map(|formulation| root(with(formulation, &[])).relaxation_bound.unwrap());
        // An integer point on the way brings in rounded cuts, which the ordering does not speak of.
        if !fractional.cut_counts.contains_key(&RoundedCapacity) {
            let bound = fractional.root_bound.unwrap();
            assert!(commodity > bound - 1e-6 && elementary > commodity - 1e-6, "{}", instance.name());
            compared += 1;
            stronger += u32::from(commodity > bound + 0.1);
        }
        assert!(multistar.root_bound.unwrap() > fractional.relaxation_bound.unwrap() - 1e-6);
    }
    assert!(compared >= 5 && stronger >= 1, "{compared} {stronger}");
}

#[test]
fn duals_beyond_fixed_point_still_prove_that_one_vehicle_is_too_few() {
    let settings = with(TwoCommodity, &[]);
    for seed in 0..20 {
        let instance = Instance::new(Definition { fleet: Fleet::AtMost(1), ..euclidean(seed, 7, 3) });
        in_root_context(&instance, &settings, |context| {
            let mut program = Program::new(&Node::root(context, Vec::new()), context);
            (0..4).for_each(|_| program.raise_penalty().unwrap());
            program.solve(context).unwrap();
            program.lp.duals.iter_mut().for_each(|dual| *dual *= 1e30);
            for is_for_proof in [false, true] {
                assert!(Prices::new(&program, is_for_proof).rounded_up() > context.ceiling(), "seed {seed}");
            }
        });
    }
}

#[test]
fn gomory_cuts_keep_every_solution_and_raise_the_bound() {
    let (mut checked, mut raised) = (0, 0);
    for instance in (0..300).map(|seed| symmetric(seed, 7)).filter(|instance| brute_force(instance).is_some())
    {
        let settings = with(TwoIndex, &[RoundedCapacity, LargeMultistar]);
        in_root_context(&instance, &settings, |context| {
            let mut program = Program::new(&Node::root(context, Vec::new()), context);
            let mut before = f64::INFINITY;
            for _ in 0..8 {
                let (relaxed, _) = relax(&mut program, context).unwrap().unwrap();
                raised += u32::from(relaxed.value > before + 0.01);
                let (mut cuts, derived) =
                    (cutting::separate(context, &relaxed.flow, true).unwrap(), gomory::separate(&program));
                for cut in derived.iter().take(2) {
                    let distance = Matrix::from_fn(instance.vertex_count(), |i, j| {
                        cut.on_edge((i.min(j) as u16, i.max(j) as u16))
                    });
                    let least =
                        brute_force(&Instance::new(Definition { distance, ..instance.definition().clone() }));
                    assert!(least >= Some(cut.at_least()), "{}", instance.name());
                    checked += 1;
                }
                before = if cuts.is_empty() { relaxed.value } else { f64::INFINITY };
                if cuts.is_empty() {
                    cuts = derived;
                }
                program.add_constraints(cuts);
            }
        });
    }
    assert!(checked >= 100 && raised >= 3, "{checked} {raised}");
}

#[test]
fn auto_agrees_with_brute_force_on_any_instance() {
    for instance in (0..150).map(|seed| awkward(seed, 7)) {
        let settings = Settings { formulation: Auto, heuristic: false, ..Settings::default() };
        assert_eq!(
            optimum(&run(&instance, &settings, Start::Cold)),
            brute_force(&instance),
            "{}",
            instance.name()
        );
    }
}

#[test]
fn auto_stays_hands_over_at_the_root_or_starts_again() {
    let mut endings = std::collections::BTreeSet::new();
    for seed in 0..24 {
        let instance = Instance::new(euclidean(seed, 24, 6 + seed as i64 % 4 * 2));
        let expected = optimum(&run(&instance, &preset("ralphs2003"), Start::Cold));
        let cutoff = expected.filter(|_| seed % 3 > 0).map(|cost| cost as f64 + 1.0);
        for cuts in [&[RoundedCapacity][..], &[RoundedCapacity, Rank1]] {
            let outcome = run(&instance, &Settings { cutoff, ..with(Auto, cuts) }, Start::Cold);
            assert_eq!(optimum(&outcome), expected, "{seed}");
            let Snapshot { summary, knowledge, .. } = outcome.snapshot;
            endings.insert((summary.nodes > 1, !knowledge.routes.is_empty()));
        }
    }
    assert_eq!(endings.len(), 4, "(branched, priced routes): {endings:?}");
}

#[test]
fn a_root_only_run_takes_the_flow_root_only_where_pricing_would_stall() {
    let [medium, long] = [13, 25].map(|length| Instance::new(euclidean(1, 60, length)));
    let takes_flows = |instance: &Instance, root_only, smoothing| {
        auto::is_worth_trying(instance, &Settings { root_only, smoothing, ..Settings::default() })
    };
    assert!(takes_flows(&medium, false, true) && takes_flows(&long, false, true));
    assert!(!takes_flows(&medium, true, false) && !takes_flows(&long, true, true));
    assert!(takes_flows(&long, true, false));
}

/// Interrupts a solve after some reports.
struct Impatient(u32, Limits);

impl Observer for Impatient {
    fn progress(&mut self, _: &Progress) {
        self.0 = self.0.saturating_sub(1);
        self.1.interrupt.store(self.0 == 0, Ordering::Relaxed);
    }
}

#[test]
fn an_interrupted_search_resumes_to_the_same_optimum() {
    let instance = Instance::new(euclidean(3, 20, 4));
    for settings in ["lle2004", "bhm2004"].map(preset) {
        let (mut start, mut resumptions, mut bound) = (Start::Cold, 0, Some(0.0));
        let outcome = loop {
            let limits = Limits::default();
            let outcome =
                solve(&instance, &settings, 1, start, &limits, &mut Impatient(5, limits.clone())).unwrap();
            assert!(std::mem::replace(&mut bound, outcome.snapshot.summary.lower_bound) <= bound);
            if outcome.status != Status::Interrupted {
                break outcome;
            }
            (start, resumptions) = (Start::Resume(Box::new(outcome.snapshot)), resumptions + 1);
        };
        assert!(resumptions > 3);
        assert_eq!(optimum(&outcome), optimum(&run(&instance, &settings, Start::Cold)));
    }
}

#[test]
fn a_warm_start_takes_only_the_cuts_of_its_families() {
    let instance = Instance::new(euclidean(5, 24, 5));
    let root =
        |settings: Settings, start| run(&instance, &Settings { root_only: true, ..settings }, start).snapshot;
    let warm = || Start::Warm(vec![root(preset("lle2004"), Start::Cold).knowledge].into());
    let (cold, warmed) = (root(preset("ralphs2003"), Start::Cold), root(preset("ralphs2003"), warm()));
    assert!(warmed.knowledge.cuts.iter().all(|cut| cut.family == RoundedCapacity));
    assert!(warmed.summary.cut_counts[&RoundedCapacity] < cold.summary.cut_counts[&RoundedCapacity]);
    assert_eq!(warmed.summary.relaxation_bound, cold.summary.relaxation_bound);
}

#[test]
fn what_does_not_apply_is_refused_with_the_reason() {
    let refusal = |settings: Settings, data| {
        settings
            .validate_for(&Instance::new(data))
            .err()
            .map(|refusal| refusal.to_string())
            .unwrap_or_default()
    };
    let plain = || euclidean(0, 4, 3);
    let asymmetric = Definition { distance: Matrix::from_fn(5, |i, _| i as i64), ..plain() };
    assert!(refusal(preset("lle2004"), with_windows(plain(), 0, 50)).contains("has time windows"));
    assert!(refusal(preset("bhm2004"), asymmetric).contains("asymmetric"));
    assert!(refusal(with(TwoIndex, &[Rank1]), plain()).contains("\"rank-1\", which is stated on routes"));
    assert!(refusal(with(SetPartitioning, &[Gomory]), plain()).contains("needs the \"two-index\""));
    assert_eq!(refusal(Settings { formulation: TwoIndex, ..Settings::default() }, plain()), "");
}
