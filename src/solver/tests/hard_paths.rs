//! The paths for hard instances against brute force, with a count that each was taken.

use std::collections::BTreeMap;

use crate::cuts::CutFamily;
use crate::hard_paths::HardPath;
use crate::hard_paths::testing::{take_counts, with_shrunk_thresholds};
use crate::model::testing::{awkward, euclidean, with_windows};
use crate::model::{Cost, DEPOT, Definition, Fleet, Instance, Matrix};
use crate::solver::proof::testing::{assert_holds, brute_force, tiny, variants};
use crate::solver::testing::{optimum, run};
use crate::solver::{Settings, Start, Tuning};

/// The solves, of those that agree with brute force, in which each path was taken.
#[derive(Debug, Default)]
struct Solves(BTreeMap<HardPath, usize>);

impl Solves {
    fn check(&mut self, instance: &Instance, settings: &Settings, expected: Option<Cost>) {
        take_counts();
        let outcome = run(instance, settings, Start::Cold);
        assert_eq!(optimum(&outcome), expected, "{} with {settings:?}", instance.name());
        if settings.proof {
            assert_holds(instance, settings, &outcome.snapshot);
        }
        take_counts().into_keys().for_each(|path| *self.0.entry(path).or_default() += 1);
    }

    fn assert_taken(&self, paths: &[HardPath], least: usize) {
        for path in paths {
            assert!(
                self.0.get(path).is_some_and(|&solves| solves >= least),
                "{path:?} is too rare in {self:?}"
            );
        }
    }
}

#[test]
fn shrunk_thresholds_leave_every_optimum_as_it_is() {
    // Heuristic pricing that finds all routes would leave nothing to the wide one.
    let tuning = Tuning { heuristic_pricing_arcs: 1, heuristic_pricing_labels: 1, ..Tuning::default() };
    let labeled = Settings {
        cuts: vec![CutFamily::Rank1],
        ng_size: 3,
        enumeration: false,
        tuning,
        ..Settings::default()
    };
    let mut solves = Solves::default();
    for seed in 0..150 {
        let instance = if seed % 2 == 0 { tiny(seed / 2) } else { Instance::new(euclidean(seed, 9, 4)) };
        let expected = brute_force(&instance);
        for settings in [
            Settings { heuristic: false, ..labeled.clone() },
            Settings { proof: true, ..labeled.clone() },
            Settings { enumeration: true, proof: seed % 4 < 2, ..labeled.clone() },
        ] {
            let skipped_bits = [0, 62, 126][seed as usize % 3];
            with_shrunk_thresholds(skipped_bits, || solves.check(&instance, &settings, expected));
        }
    }
    use HardPath::*;
    solves.assert_taken(
        &[
            FarleyBound,
            Rollback,
            WideHeuristic,
            ShrunkNeighbourhoods,
            Rank1Walk,
            TwoMemoryWords,
            MoreMemoryWords,
            SecondWordOfCuts,
        ],
        20,
    );
}

/// `core` after so many customers who each need a vehicle of their own, at no cost. So the optimum stays.
fn padded(core: &Definition, padding: usize) -> Instance {
    let own = |vertex: usize| {
        if vertex == DEPOT { Some(DEPOT) } else { vertex.checked_sub(padding).filter(|&own| own > 0) }
    };
    let size = core.demand.len() + padding;
    let widened = |figures: &Matrix<Cost>| {
        Matrix::from_fn(size, |tail, head| match own(tail).zip(own(head)) {
            Some(arc) => figures[arc],
            None if tail == head || tail.min(head) == DEPOT => 0,
            None => Instance::FORBIDDEN,
        })
    };
    let each = |figures: &[i64], other| {
        (0..size).map(|vertex| own(vertex).map_or(other, |own| figures[own])).collect()
    };
    Instance::new(Definition {
        distance: widened(&core.distance),
        travel_time: core.travel_time.as_ref().map(widened),
        demand: each(&core.demand, core.capacity),
        service: each(&core.service, 0),
        windows: core
            .windows
            .as_ref()
            .map(|windows| (0..size).map(|vertex| windows[own(vertex).unwrap_or(DEPOT)]).collect()),
        fleet: match core.fleet {
            Fleet::Unlimited => Fleet::Unlimited,
            Fleet::AtMost(most) => Fleet::AtMost(most + padding),
            Fleet::Exactly(count) => Fleet::Exactly(count + padding),
        },
        coordinates: None,
        ..core.clone()
    })
}

#[test]
fn customers_on_both_sides_of_a_words_end_have_the_same_optimum() {
    let (mut solves, variants) = (Solves::default(), variants());
    for seed in 0..70 {
        let core = match seed % 3 {
            0 => awkward(seed, 7).definition().clone(),
            1 => with_windows(euclidean(seed, 9, 4), seed, 200),
            _ => euclidean(seed, 9, 3),
        };
        let instance = padded(
            &core,
            match seed % 35 {
                1 => 252,
                3 => 444,
                own if own % 5 == 0 => 124,
                _ => 60,
            },
        );
        let expected = brute_force(&Instance::new(core));
        let unsearched = Settings {
            proof: seed % 2 == 0 && instance.vertex_count() < 256,
            ..variants[seed as usize % variants.len()].clone()
        };
        let searched = Settings {
            cuts: vec![],
            ng_size: 2,
            proof: seed % 2 == 1 && instance.vertex_count() < 256,
            ..Settings::default()
        };
        [unsearched, searched].iter().for_each(|settings| solves.check(&instance, settings, expected));
    }
    solves.assert_taken(&[HardPath::WideEnumeration, HardPath::WideCoverSearch], 15);
}
