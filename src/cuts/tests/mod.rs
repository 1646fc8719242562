//! Each family on arcs against brute force, at the points of a cutting-plane loop.

mod on_routes;

use rustc_hash::FxHashSet;

use super::robust::separate_edge_cuts;
use super::row::CutFamily::*;
use super::row::{CutFamily, EdgeCut, Row};
use super::support::ArcFlow;
use crate::lp::{Batch, Lp, LpSolver, LpStatus, Simplex};
use crate::model::testing::{all_routes, awkward, awkward_times, euclidean, with_windows};
use crate::model::{DEPOT, Fleet, Instance, Matrix, Route, arcs_of};
use crate::workers::Workers;

/// The assignment relaxation of an instance, to which cuts are added.
struct Relaxed<'a> {
    instance: &'a Instance,
    arcs: Vec<(usize, usize)>,
    lp: Lp,
}

impl<'a> Relaxed<'a> {
    fn new(instance: &'a Instance) -> Self {
        let (size, counts) = (instance.vertex_count(), instance.envelope().route_counts());
        let arcs: Vec<_> =
            (0..size * size).map(|k| (k / size, k % size)).filter(|arc| arc.0 != arc.1).collect();
        let (mut lp, mut rows, mut columns) =
            (Lp::new(LpSolver::Auto, 1e-3), Batch::default(), Batch::default());
        for row in 0..2 * size {
            let (least, most) = if row % size == DEPOT { (*counts.start(), *counts.end()) } else { (1, 1) };
            rows.row(least as f64, most.max(least) as f64, []);
        }
        for &(tail, head) in &arcs {
            columns.column(
                instance.envelope().distance(tail, head) as f64,
                0.0,
                1.0,
                [(tail, 1.0), (size + head, 1.0)],
            );
        }
        lp.add_rows(&rows);
        lp.add_columns(&columns);
        Self { instance, arcs, lp }
    }

    /// Cuts with `families` for some rounds, and gives the cuts of the last of them.
    fn cut(&mut self, families: &[CutFamily], rounds: usize) -> Vec<EdgeCut> {
        let mut found = Vec::new();
        for _ in 0..rounds {
            if self.lp.solve(Simplex::Dual, None, &Workers::single()) != Ok(LpStatus::Optimal) {
                break;
            }
            let values =
                self.arcs.iter().zip(&self.lp.values).map(|(&(tail, head), &value)| (tail, head, value));
            let flow = ArcFlow::new(self.instance.vertex_count(), values);
            let cuts: Vec<_> = families
                .iter()
                .flat_map(|&family| {
                    separate_edge_cuts(family, self.instance.envelope(), &flow, 20, &Workers::single())
                })
                .collect();
            if cuts.is_empty() {
                break;
            }
            let mut rows = Batch::default();
            for cut in cuts {
                let Row::Edge(row) = cut.row else { panic!("{:?} is not on arcs", cut.family) };
                let entries =
                    self.arcs.iter().map(|&(tail, head)| row.on_arc(0, tail, head) as f64).enumerate();
                rows.row(row.at_least as f64, f64::INFINITY, entries);
                found.extend((Some(&cut.family) == families.last()).then_some(row));
            }
            self.lp.add_rows(&rows);
        }
        found
    }
}

/// Whether some solution, made of `routes`, falls short of `cut`.
pub(super) fn removes_a_solution(instance: &Instance, routes: &[Route], cut: &Row) -> bool {
    const NONE: i64 = i64::MAX / 4;
    let sets = 1usize << instance.customer_count();
    let mut single = vec![NONE; sets];
    for route in routes {
        let set: usize = route.iter().map(|customer| 1 << (customer - 1)).sum();
        single[set] = single[set].min(cut.coefficient(0, route));
    }
    let served: Vec<usize> = (1..sets).filter(|&set| single[set] < NONE).collect();
    let mut least = single.clone();
    (1..=*instance.envelope().route_counts().end()).any(|count| {
        let falls_short =
            instance.envelope().route_counts().contains(&count) && least[sets - 1] < cut.at_least();
        let fewer = std::mem::replace(&mut least, vec![NONE; sets]);
        for done in (1..sets).filter(|&done| fewer[done] < NONE && done & 1 == 1) {
            for &set in served.iter().filter(|&&set| set & done == 0) {
                least[done | set] = least[done | set].min(fewer[done] + single[set]);
            }
        }
        falls_short
    })
}

/// A CVRP whose fleet has almost no room to spare.
fn tight(seed: u64, customers: usize) -> Instance {
    let (mut data, vehicles) = (euclidean(seed, customers, 3), 3 + seed as usize % 2);
    data.capacity = (data.demand.iter().sum::<i64>() / vehicles as i64 + 1 + seed as i64 % 3).max(20);
    data.fleet = if seed % 4 < 2 { Fleet::AtMost(vehicles) } else { Fleet::Exactly(vehicles) };
    Instance::new(data)
}

/// Two cheap triangles joined by three free paths: the relaxation takes half of each triangle.
fn prism(seed: u64) -> Instance {
    let mut data = euclidean(seed, 7, 4 + seed as i64 % 6);
    let place = |vertex: usize| (vertex + seed as usize) % 8;
    let cost = |i: usize, j: usize| match (place(i).min(place(j)), place(i).max(place(j))) {
        (0, 3) | (1, 6) | (4, 6) | (2, 7) | (5, 7) => 0,
        (0..=2, 0..=2) | (3..=5, 3..=5) => 10,
        _ => 20 + data.distance[(i, j)] / 4,
    };
    data.distance = Matrix::from_fn(8, cost);
    Instance::new(data)
}

/// No cut of `family` removes a solution, and the family raises the bound that `base` leaves.
fn check(family: CutFamily, base: &[CutFamily]) {
    let mut checked = 0;
    let instances = (0..120).flat_map(|seed| [awkward(seed, 7), tight(seed, 8), prism(seed)]);
    for instance in instances.chain((0..60).map(|seed| awkward_times(seed, 7))) {
        let mut cuts = Relaxed::new(&instance).cut(&[family], 3);
        let mut relaxed = Relaxed::new(&instance);
        relaxed.cut(&[RoundedCapacity], 20);
        cuts.extend(relaxed.cut(&[RoundedCapacity, family], 4));
        let (routes, mut seen) = (all_routes(&instance), FxHashSet::default());
        for cut in cuts.iter().rev().filter(|&cut| seen.insert(cut)).take(12) {
            let (size, mut weights) = (instance.vertex_count(), Matrix::filled(instance.vertex_count(), 0));
            for (weight, arcs) in &cut.terms {
                arcs.for_each(size, |tail, head| weights[(tail, head)] += weight);
            }
            assert!(
                (0..size * size)
                    .map(|k| (k / size, k % size))
                    .all(|(i, j)| i == j || weights[(i, j)] == cut.on_arc(0, i, j))
            );
            assert!(routes.iter().all(
                |route| cut.coefficient(0, route) == arcs_of(route).map(|arc| weights[arc]).sum::<i64>()
            ));
            assert!(
                !removes_a_solution(&instance, &routes, &Row::Edge(cut.clone())),
                "{}: {cut:?}",
                instance.name()
            );
            checked += 1;
        }
    }
    assert!(checked >= 30, "only {checked} cuts were found");

    let raises = |instance: Instance| {
        let mut relaxed = Relaxed::new(&instance);
        relaxed.cut(base, 100);
        let before = relaxed.lp.objective;
        relaxed.cut(&[family], 5);
        relaxed.lp.solve(Simplex::Dual, None, &Workers::single()) == Ok(LpStatus::Optimal)
            && relaxed.lp.objective > before + 0.01
    };
    let timed = |seed| Instance::new(with_windows(euclidean(seed, 12, 6), seed, 60));
    assert!((0..60).any(|seed| raises(tight(seed, 14)) || raises(timed(seed)) || raises(prism(seed))));
}

macro_rules! families {
    ($($name:ident: $family:ident over $base:expr;)*) => {$(
        #[test]
        fn $name() {
            check($family, &$base);
        }
    )*};
}

families! {
    fractional_capacity_is_valid_and_useful: FractionalCapacity over [];
    rounded_capacity_is_valid_and_useful: RoundedCapacity over [FractionalCapacity];
    generalized_capacity_is_valid_and_useful: GeneralizedCapacity over [RoundedCapacity];
    framed_capacity_is_valid_and_useful: FramedCapacity over [RoundedCapacity];
    path_bin_is_valid_and_useful: PathBin over [RoundedCapacity];
    comb_is_valid_and_useful: Comb over [RoundedCapacity];
    multistar_is_valid_and_useful: Multistar over [RoundedCapacity];
    partial_multistar_is_valid_and_useful: PartialMultistar over [RoundedCapacity];
    large_multistar_is_valid_and_useful: LargeMultistar over [RoundedCapacity];
    hypotour_is_valid_and_useful: Hypotour over [RoundedCapacity];
    two_path_is_valid_and_useful: TwoPath over [RoundedCapacity];
    k_path_is_valid_and_useful: KPath over [RoundedCapacity, TwoPath];
    reachability_is_valid_and_useful: Reachability over [RoundedCapacity, TwoPath];
}

#[test]
fn a_capacity_cut_on_the_boundary_asks_the_same_of_every_route() {
    let instance = Instance::new(euclidean(1, 6, 6));
    for members in [&[2][..], &[1, 4], &[1, 2, 3, 6]] {
        let inside = Row::Edge(EdgeCut::entered(members.iter().copied().collect(), 2));
        let mut boundary = inside.clone();
        boundary.restate_on_boundary();
        assert_eq!(boundary.at_least(), 4);
        for route in all_routes(&instance) {
            let visits = route.iter().filter(|stop| members.contains(stop)).count() as i64;
            assert_eq!(
                boundary.coefficient(0, &route),
                2 * (visits + inside.coefficient(0, &route)),
                "{route:?}"
            );
        }
    }
}

#[test]
fn rounded_capacity_is_exact_on_integer_points() {
    let mut verdicts = [0, 0];
    for seed in 0..400 {
        let instance = awkward(seed, 9);
        let customers: Vec<usize> = instance.customers().collect();
        let stretches: Vec<&[usize]> = customers.chunks(2 + seed as usize % 4).collect();
        // In every third point the first stretch is a cycle that misses the depot.
        let has_subtour = seed % 3 == 0 && stretches[0].len() > 1;
        let mut arcs: Vec<(usize, usize)> = stretches.iter().flat_map(|stretch| arcs_of(stretch)).collect();
        if has_subtour {
            arcs[stretches[0].len()].1 = arcs[0].1;
            arcs.remove(0);
        }
        let flow = ArcFlow::new(instance.vertex_count(), arcs.iter().map(|&(tail, head)| (tail, head, 1.0)));
        let is_feasible = !has_subtour && stretches.iter().all(|stretch| instance.envelope().fits(stretch));
        assert_eq!(
            separate_edge_cuts(RoundedCapacity, instance.envelope(), &flow, 1, &Workers::single()).is_empty(),
            is_feasible,
            "seed {seed}"
        );
        verdicts[usize::from(is_feasible)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 50));
}
