//! A saved search as a later build meets it: with its frozen part, and none of its working state.

use std::collections::BTreeMap;

use crate::cuts::CutFamily;
use crate::frozen::{self, Pieces, RoutesLeft};
use crate::model::testing::{euclidean, with_windows};
use crate::model::{Cost, Instance};
use crate::solver::node::WORKING_STATE_VERSION;
use crate::solver::proof::testing::{assert_holds, brute_force, tiny, variants};
use crate::solver::testing::{optimum, preset, run};
use crate::solver::{Limits, Observer, Settings, Snapshot, SolveError, Start, Tuning, solve};

#[derive(Default)]
struct Checkpoints(Vec<Snapshot>);

impl Observer for Checkpoints {
    fn wants_checkpoint(&mut self) -> bool {
        true
    }

    fn checkpoint(&mut self, snapshot: &Snapshot) {
        self.0.push(snapshot.clone());
    }
}

/// `snapshot` with the state of each node changed by `edit`, and without the search's own working state.
fn edited(snapshot: &Snapshot, mut edit: impl FnMut(&Pieces) -> Pieces) -> Snapshot {
    let mut search = frozen::Search::decode(snapshot.open_nodes(), 0).unwrap();
    let waiting = search.parents.iter_mut().map(|parent| &mut parent.state);
    let in_work = search.in_work.iter_mut().map(|(_, state)| state);
    waiting.chain(in_work).filter(|state| !state.is_empty()).for_each(|state| *state = edit(state));
    let parents: Vec<Pieces> = search.parents.iter().map(frozen::Parent::encode).collect();
    let open = frozen::Search::encode(parents.iter(), &search.in_work, &search.counters, &Pieces::default());
    Snapshot { search: snapshot.log().join(open), ..snapshot.clone() }
}

fn kind_of(state: &Pieces) -> &'static str {
    match state.decode().unwrap() {
        frozen::Node::BeforeRoot => "before the root",
        frozen::Node::Flow(_) => "flow",
        frozen::Node::Partitioning(own) => match own.routes_left {
            RoutesLeft::Enumerated { .. } => "enumerated",
            _ if own.has_fixed_arcs => "fixed arcs",
            _ if own.is_in_last_stage => "whole graph",
            _ => "early root",
        },
    }
}

/// For each kind of node in work, the middle one of the checkpoints that have it.
fn one_of_each_kind(checkpoints: &[Snapshot]) -> impl Iterator<Item = &Snapshot> {
    let mut by_kind: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for snapshot in checkpoints {
        let search = frozen::Search::decode(snapshot.open_nodes(), 0).unwrap();
        by_kind.entry(kind_of(&search.in_work[0].1)).or_default().push(snapshot);
    }
    by_kind.into_values().map(|own| own[own.len() / 2])
}

/// The nodes that have been worked out again, by their kind.
#[derive(Debug, Default)]
struct Rebuilt(BTreeMap<&'static str, usize>);

impl Rebuilt {
    fn with_another_version(&mut self, state: &Pieces) -> Pieces {
        *self.0.entry(kind_of(state)).or_default() += 1;
        Pieces::encode(&(
            state.decode::<frozen::Node>().unwrap(),
            WORKING_STATE_VERSION + 1,
            "what another build keeps",
        ))
    }

    /// Without an `oracle`, the solve that was never stopped is one.
    fn check(&mut self, instance: &Instance, settings: &Settings, oracle: Option<Option<Cost>>) {
        let mut checkpoints = Checkpoints::default();
        let whole = solve(instance, settings, 1, Start::Cold, &Limits::default(), &mut checkpoints).unwrap();
        let expected = oracle.unwrap_or(optimum(&whole));
        for snapshot in one_of_each_kind(&checkpoints.0) {
            let start = Start::Resume(Box::new(edited(snapshot, |state| self.with_another_version(state))));
            let outcome = run(instance, settings, start);
            assert_eq!(optimum(&outcome), expected, "{} with {settings:?}", instance.name());
            if settings.proof {
                assert_holds(instance, settings, &outcome.snapshot);
            }
        }
    }

    fn assert_has(&self, kinds: &[&str], least: usize) {
        for kind in kinds {
            assert!(self.0.get(kind).is_some_and(|&count| count >= least), "too few of {kind} in {self:?}");
        }
    }
}

#[test]
fn the_frozen_part_alone_leads_to_the_optimum_and_its_proof() {
    let (mut rebuilt, variants) = (Rebuilt::default(), variants());
    for seed in 0..308 {
        let instance = if seed % 2 == 0 { tiny(seed / 2) } else { Instance::new(euclidean(seed, 9, 3)) };
        rebuilt.check(&instance, &variants[seed as usize % variants.len()], Some(brute_force(&instance)));
    }
    rebuilt.assert_has(&["enumerated", "fixed arcs", "whole graph", "early root"], 10);
}

#[test]
fn whole_trees_go_on_without_their_working_state() {
    let mut rebuilt = Rebuilt::default();
    let tuning = Tuning { cover_rounds: 0.0, ..Tuning::default() };
    let weak = Settings { cuts: vec![], proof: true, tuning, ..Settings::default() };
    let labeled = Settings { cuts: vec![CutFamily::Rank1], enumeration: false, ..weak.clone() };
    let listed = Settings { enumeration: true, ..labeled.clone() };
    for seed in 0..4 {
        let plain = Instance::new(euclidean(seed, 16, 5));
        let timed = Instance::new(with_windows(euclidean(seed, 16, 5), seed, 150));
        for settings in [&weak, &labeled, &listed, &Settings::default()] {
            [&plain, &timed].into_iter().for_each(|instance| rebuilt.check(instance, settings, None));
        }
        for name in ["lle2004", "bhm2004", "fll2006", "bcm2008", "bmr2011"] {
            rebuilt.check(&plain, &Settings { heuristic: true, ..preset(name) }, None);
        }
        for name in ["righini2006", "irnich2006", "jpsp2008", "dhl2008"] {
            rebuilt.check(&timed, &preset(name), None);
        }
    }
    rebuilt.assert_has(&["flow", "enumerated", "fixed arcs", "whole graph", "early root"], 10);
}

#[test]
fn a_damaged_node_is_an_error() {
    let (instance, settings) = (Instance::new(euclidean(0, 9, 3)), Settings::default());
    let mut checkpoints = Checkpoints::default();
    solve(&instance, &settings, 1, Start::Cold, &Limits::default(), &mut checkpoints).unwrap();
    let start = Start::Resume(Box::new(edited(&checkpoints.0[0], |_| vec![u8::MAX].into())));
    let error = solve(&instance, &settings, 1, start, &Limits::default(), &mut ()).unwrap_err();
    assert_eq!(error, SolveError::Unsupported("an open node of the saved search is damaged".into()));
}
