//! Each family on routes against brute force, at the points of a cutting-plane loop.

use std::collections::BTreeMap;

use super::removes_a_solution;
use crate::cuts::route::{
    MemoryKind, Rank1Request, Selection, Support, separate_cliques, separate_lifted_paths, separate_rank1,
    separate_strengthened_capacity,
};
use crate::cuts::row::Row;
use crate::lp::{Batch, Lp, LpSolver, LpStatus, Simplex};
use crate::model::testing::{all_routes, awkward, awkward_times, euclidean, with_windows};
use crate::model::{Instance, Route, VertexSet};
use crate::workers::Workers;

/// No cut that `separate` finds removes a solution, each is violated, and some raise the bound.
fn check(separate: impl Fn(&Instance, &Support) -> Vec<Row>) {
    let (mut checked, mut raised) = (0, 0);
    let timed = |seed| Instance::new(with_windows(euclidean(seed, 8, 5), seed, 30));
    let instances =
        (0..150).flat_map(|seed| [awkward(seed, 7), Instance::new(euclidean(seed, 8, 3)), timed(seed)]);
    for instance in instances.chain((0..60).map(|seed| awkward_times(seed, 7))) {
        let mut routes = all_routes(&instance);
        routes.sort_by_key(|route| -instance.vehicle_graph(0).cost_of(route));
        let cheapest: BTreeMap<VertexSet, &Route> =
            routes.iter().map(|route| (route.iter().copied().collect(), route)).collect();
        let (mut lp, mut rows, mut columns) =
            (Lp::new(LpSolver::Auto, 1e-3), Batch::default(), Batch::default());
        instance.customers().for_each(|_| rows.row(1.0, 1.0, []));
        for route in cheapest.values() {
            columns.column(
                instance.vehicle_graph(0).cost_of(route) as f64,
                0.0,
                1.0,
                route.iter().map(|customer| (customer - 1, 1.0)),
            );
        }
        lp.add_rows(&rows);
        lp.add_columns(&columns);
        let mut before = f64::INFINITY;
        for _ in 0..3 {
            if cheapest.is_empty()
                || lp.solve(Simplex::Dual, None, &Workers::single()) != Ok(LpStatus::Optimal)
            {
                break;
            }
            raised += u32::from(lp.objective > std::mem::replace(&mut before, lp.objective) + 0.01);
            let used = lp.values.iter().zip(cheapest.values()).filter(|(value, _)| **value > 1e-6);
            let support: Vec<(f64, &[usize])> =
                used.map(|(&value, route)| (value, route.as_slice())).collect();
            let mut rows = Batch::default();
            for cut in separate(&instance, &support) {
                assert!(!removes_a_solution(&instance, &routes, &cut), "{}: {cut:?}", instance.name());
                assert!(
                    support
                        .iter()
                        .map(|(value, route)| value * cut.coefficient(0, route) as f64)
                        .sum::<f64>()
                        < cut.at_least() as f64
                );
                rows.row(
                    cut.at_least() as f64,
                    f64::INFINITY,
                    cheapest.values().map(|route| cut.coefficient(0, route) as f64).enumerate(),
                );
                checked += 1;
            }
            lp.add_rows(&rows);
        }
    }
    assert!(checked >= 30 && raised >= 3, "{checked} cuts raised {raised} bounds");
}

fn check_rank1(kind: MemoryKind, max_rows: usize) {
    let request = Rank1Request {
        memory: kind,
        max_rows,
        partners: usize::MAX,
        walks: max_rows > 5,
        max_cuts: 6,
        selection: Selection { shortlist: 6, per_customer: 6, likeness: 0.8 },
    };
    check(|instance, support| {
        separate_rank1(instance.envelope(), support, &[], request, &Workers::single())
            .0
            .into_iter()
            .map(Row::Rank1)
            .collect()
    });
}

#[test]
fn rank1_is_valid_and_useful() {
    check_rank1(MemoryKind::Vertices, 5);
    check_rank1(MemoryKind::Arcs, 5);
    check_rank1(MemoryKind::Vertices, 8);
}

#[test]
fn sr3_is_valid_and_useful() {
    check_rank1(MemoryKind::Full, 3);
}

#[test]
fn wsr3_is_valid_and_useful() {
    check_rank1(MemoryKind::OwnArcs, 3);
}

#[test]
fn clique_is_valid_and_useful() {
    check(|_, support| separate_cliques(support, 6).into_iter().map(Row::Clique).collect());
}

#[test]
fn strengthened_capacity_is_valid_and_useful() {
    check(|instance, support| {
        separate_strengthened_capacity(instance.envelope(), support, 6).into_iter().map(Row::Visits).collect()
    });
}

#[test]
fn lifted_k_path_is_valid_and_useful() {
    check(|instance, support| {
        separate_lifted_paths(instance.envelope(), support, 6).into_iter().map(Row::Visits).collect()
    });
}
