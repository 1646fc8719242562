//! Certificates of instances with vehicle types, depots, shifts and optional customers.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::certificates::{SCALE, coefficient, random_cut, random_set, rounded_up, validity};
use crate::cuts::{CutFamily, EdgeCut, Row, fleet_rows};
use crate::model::testing::{all_routes, euclidean, with_windows};
use crate::model::testing_rich::{brute_force, rich, routes_by_definition};
use crate::model::{Cost, Definition, Fleet, Instance, TypedRoute, VertexSet};
use crate::run::{Audit, Verdict};
use crate::solver::{Certificate, Duals, Formulation, Limits, Settings, Start, solve};
use crate::verify::Fault;
use crate::verify::rows::vehicles;

/// Every column that a solution may have, with its cost.
fn columns(instance: &Instance) -> Vec<(TypedRoute, Cost)> {
    if instance.rich().is_none() {
        let with_cost = |route: Vec<usize>| (route.clone().into(), instance.vehicle_graph(0).cost_of(&route));
        return all_routes(instance).into_iter().map(with_cost).collect();
    }
    let left_out = |own| Some((TypedRoute::new(instance.type_count(), vec![own]), instance.penalty(own)?));
    routes_by_definition(instance).into_iter().chain(instance.customers().filter_map(left_out)).collect()
}

/// Random duals, cuts and ng sets that claim the bound which listing every column gives.
fn random_certificate(instance: &Instance, seed: u64) -> Option<Certificate> {
    let rng = &mut Pcg64Mcg::seed_from_u64(seed);
    let mut cuts = fleet_rows(instance);
    cuts.extend((0..rng.random_range(0..5)).map(|_| random_cut(instance, rng)));
    let duals = Duals {
        scale: SCALE,
        vertices: (0..instance.vertex_count()).map(|_| rng.random_range(-10 * SCALE..150 * SCALE)).collect(),
        cuts: cuts.iter().map(|_| rng.random_range(1..30 * SCALE)).collect(),
    };
    let over_cuts = |figure: &dyn Fn(&Row) -> i64| -> i64 {
        cuts.iter().zip(&duals.cuts).map(|(cut, dual)| dual * figure(&cut.row)).sum()
    };
    let price = |(route, cost): (TypedRoute, Cost)| {
        let prizes: i64 = route.customers.iter().map(|&customer| duals.vertices[customer]).sum();
        SCALE * cost - prizes - over_cuts(&|row| coefficient(row, route.vehicle_type, &route.customers))
    };
    let least = columns(instance).into_iter().map(price).min()?;
    let constant = duals.vertices[1..].iter().sum::<i64>() + over_cuts(&Row::at_least);
    let needed = vehicles::for_load(instance, instance.customers());
    let counts =
        instance.envelope().route_counts().map(|count| count as i64).filter(|&count| count >= needed);
    let bound = counts.map(|count| constant + count * least).min()? as f64 / SCALE as f64;
    let share = rng.random();
    let neighbourhoods = (0..instance.vertex_count()).map(|_| random_set(instance, share, rng)).collect();
    Some(Certificate { bound, duals, cuts, neighbourhoods, ignores_capacity: rng.random() })
}

/// The listed bound is proved, and the next higher one is refuted. Gives the former, rounded up.
fn assert_proves_the_listed_bound(instance: &Instance, seed: u64) -> Option<Cost> {
    let mut certificate = random_certificate(instance, seed)?;
    let proof = Audit::of_certificate(instance, &certificate, None);
    assert_eq!(proof.verdict, Verdict::Verified, "seed {seed}: {proof:?}");
    assert_eq!(proof.proved_bound, Some(certificate.bound), "seed {seed}");
    certificate.bound += 1.0 / SCALE as f64;
    let raised = Audit::of_certificate(instance, &certificate, None);
    assert_eq!((raised.verdict, raised.proved_bound), (Verdict::Failed, proof.proved_bound), "seed {seed}");
    rounded_up(&proof)
}

#[test]
fn proves_exactly_what_listing_the_routes_of_all_types_gives() {
    let mut compared = 0;
    for seed in 0..600 {
        let instance = rich(seed, 6);
        let Some(bound) = assert_proves_the_listed_bound(&instance, seed) else { continue };
        assert!(brute_force(&instance).is_none_or(|optimum| bound <= optimum), "seed {seed}");
        compared += 1;
    }
    assert!(compared > 400, "{compared}");
}

#[test]
fn prices_only_the_routes_within_a_duration_limit_beside_windows() {
    let mut limited = 0;
    for seed in 0..400 {
        let free = with_windows(euclidean(seed, 6, 5), seed, [60, 150, 300][seed as usize % 3]);
        let instance = Instance::new(Definition { route_limit: Some(120 + seed as i64 / 2), ..free.clone() });
        let bounds = [&instance, &Instance::new(free)].map(|own| assert_proves_the_listed_bound(own, seed));
        limited += usize::from(bounds[0] > bounds[1]);
    }
    assert!(limited > 50, "{limited}");
}

#[test]
fn proves_what_the_solver_claims() {
    let settings = Settings {
        formulation: Formulation::SetPartitioning,
        certify: true,
        root_only: true,
        heuristic: false,
        ng_size: 3,
        ..Settings::default()
    };
    let mut with_fleet_rows = 0;
    for instance in (0..200).map(|seed| rich(seed, 9)) {
        let outcome = solve(&instance, &settings, 1, Start::Cold, &Limits::default(), &mut ()).unwrap();
        let Some(certificate) = &outcome.snapshot.certificate else { continue };
        let proof = Audit::of_certificate(&instance, certificate, outcome.snapshot.summary.best.as_ref());
        assert_eq!(proof.verdict, Verdict::Verified, "{}: {proof:?}", instance.name());
        with_fleet_rows += usize::from(certificate.cuts.iter().any(|cut| cut.family == CutFamily::Fleet));
    }
    assert!(with_fleet_rows > 10, "{with_fleet_rows}");
}

#[test]
fn a_limit_on_routes_is_valid_only_if_the_numbers_of_vehicles_imply_it() {
    // Types with two and three vehicles, and one optional customer of nine.
    let mut data =
        (0..).map(|seed| rich(seed, 9)).find(|own| own.type_count() == 2).unwrap().definition().clone();
    let model = data.rich.as_mut().unwrap();
    model.vehicle_types.iter_mut().zip([2, 3]).for_each(|(kind, count)| kind.count = Some(count));
    model.penalties = (0..data.demand.len()).map(|vertex| (vertex == 1).then_some(5)).collect();
    for (fleet, types, fewest, most) in [
        (Fleet::Unlimited, &[0][..], 0, 2),
        (Fleet::Unlimited, &[0, 1, 2], 0, 6),
        (Fleet::AtMost(4), &[0, 1], 0, 4),
        (Fleet::Exactly(4), &[0, 1], 4, 4),
        (Fleet::Exactly(4), &[1, 2], 2, 4),
    ] {
        let instance = Instance::new(Definition { fleet, ..data.clone() });
        let types = || types.iter().copied().collect::<VertexSet>();
        let judge = |row: &EdgeCut| validity(&instance, &Row::Edge(row.clone()));
        for row in [EdgeCut::at_least_routes(types(), fewest), EdgeCut::at_most_routes(types(), most)] {
            assert_eq!(judge(&row), Ok(()), "{row}");
            let tighter = EdgeCut { at_least: row.at_least + 1, ..row };
            assert!(matches!(judge(&tighter), Err(Fault::Wrong(_))), "{tighter}");
        }
        let strange = EdgeCut::at_most_routes([3].into_iter().collect(), 9);
        assert!(matches!(judge(&strange), Err(Fault::Wrong(cause)) if cause.contains("lacks")));
    }
}

#[test]
fn a_cut_on_the_mix_is_valid_only_if_the_demand_implies_it() {
    // A demand of 100 needs three vehicles of 40, or one of 40 and one of 80.
    let mut data = (0..)
        .map(|seed| rich(seed, 4))
        .find(|own| own.type_count() == 2 && own.customer_count() == 4)
        .unwrap()
        .definition()
        .clone();
    data.demand = vec![0, 40, 30, 30, 35];
    let model = data.rich.as_mut().unwrap();
    model.vehicle_types.iter_mut().zip([40, 80]).for_each(|(kind, capacity)| kind.capacity = capacity);
    model.penalties = vec![None, None, None, None, Some(5)];
    let instance = Instance::new(data);
    let cut = crate::cuts::mixed_capacity_cuts(&instance).pop().unwrap();
    assert_eq!(cut.row.to_string(), "types(1; boundary(0)) + 2 types(2; boundary(0)) >= 6");
    assert_eq!(validity(&instance, &cut.row), Ok(()));
    let Row::Edge(row) = cut.row else { unreachable!() };
    let tighter = Row::Edge(EdgeCut { at_least: 7, ..row });
    assert!(matches!(validity(&instance, &tighter), Err(Fault::Wrong(_))));
}
