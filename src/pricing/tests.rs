//! Labeling, fixing and enumeration against a list of all walks, under random prices.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::lanes::Simd;
use super::{
    Allowance, Cycles, Effort, Elementary, Focus, Neighbourhoods, Pricer, Prices, RouteSpace, Tally,
    cycles_of,
};
use crate::cuts::{EdgeCut, Memory, Rank1Cut, Row, VisitCut};
use crate::model::testing::{awkward, walks};
use crate::model::{Instance, Route, VertexSet};
use crate::workers::Workers;

const SCALE: i64 = 16;

/// An awkward instance whose routes have at most five stops, with duals for it.
struct Case {
    instance: Instance,
    vertices: Vec<i64>,
    cuts: Vec<(Row, i64)>,
}

impl Case {
    fn new(seed: u64) -> Self {
        let (mut data, mut random) = (awkward(seed, 6).data().clone(), Pcg64Mcg::seed_from_u64(seed));
        data.demand[1..].iter_mut().for_each(|demand| *demand = data.capacity / 6 + 1 + *demand / 8);
        let instance = Instance::new(data);
        let vertices = (0..instance.vertex_count()).map(|_| 2 * SCALE * random.random_range(0..50)).collect();
        let count = [0, 4, 90, 300][seed as usize % 4];
        let cut = |number: usize| {
            let mut some =
                |share| instance.customers().filter(|_| random.random_bool(share)).collect::<VertexSet>();
            let (set, mut memory, denominator) = (some(0.6), some(0.4), 2 + (number % 3) as u8);
            memory.extend(set.iter());
            let pairs = memory.iter().flat_map(|i| memory.iter().map(move |j| (i as u16, j as u16)));
            let arcs = Memory::Arcs(pairs.filter(|(i, j)| usize::from(i + j) % 3 != number % 3).collect());
            let rows = set.iter().map(|customer| (customer, random.random_range(1..denominator))).collect();
            let row = match random.random_range(0..6) {
                0 => Row::Edge(EdgeCut::entered(set, 1)),
                1 => Row::Visits(VisitCut { set, at_least: 1 }),
                2 => Row::Rank1(Rank1Cut { rows, denominator, memory: Memory::Full }),
                3 => Row::Rank1(Rank1Cut { rows, denominator, memory: arcs }),
                _ => Row::Rank1(Rank1Cut { rows, denominator, memory: Memory::Vertices(memory) }),
            };
            (row, 2 * random.random_range(1..3 + 50 * SCALE / count as i64))
        };
        Self { cuts: (0..count).map(cut).collect(), instance, vertices }
    }

    fn prices(&self) -> Prices<'_> {
        Prices::new(&self.instance, SCALE, &self.vertices, self.cuts.iter().map(|(row, dual)| (row, *dual)))
    }

    fn reduced_cost(&self, route: &[usize]) -> i64 {
        SCALE * self.instance.cost_of(route)
            - route.iter().chain([&0]).map(|&stop| self.vertices[stop]).sum::<i64>()
            - self.cuts.iter().map(|(row, dual)| dual * row.coefficient(route)).sum::<i64>()
    }

    fn spaces(&self, pricer: &Pricer) -> Vec<RouteSpace> {
        let near = |size| {
            pricer.whole_space(
                Cycles::Remembered(Neighbourhoods::by_distance(&self.instance, size)),
                true,
                true,
            )
        };
        let short = |length| pricer.whole_space(Cycles::Short(length), true, true);
        let decremental = RouteSpace { elementary: Some(Elementary::Decremental), ..near(1) };
        vec![near(1), near(3), near(6), short(2), short(3), short(4), decremental]
    }
}

#[test]
fn exact_pricing_finds_the_cheapest_walk_in_every_mode() {
    let mut negative = 0;
    for case in (0..120).map(Case::new) {
        let (prices, mut pricer) = (case.prices(), Pricer::new(&case.instance, Workers::single(), true));
        let all: Vec<(i64, Route)> =
            walks(&case.instance).into_iter().map(|walk| (case.reduced_cost(&walk), walk)).collect();
        for space in case.spaces(&pricer) {
            let least = all
                .iter()
                .filter(|(cost, walk)| *cost < 0 && pricer.allows(&space, walk))
                .map(|(cost, _)| *cost)
                .min();
            negative += usize::from(least.is_some());
            for bidirectional in [true, false] {
                pricer = Pricer::new(&case.instance, Workers::single(), bidirectional);
                let mut price = |simd| {
                    pricer.simd = simd;
                    pricer
                        .price(
                            (&space, &prices),
                            (Effort::Exact, u64::MAX),
                            &mut Focus::default(),
                            &mut Tally::default(),
                        )
                        .unwrap()
                };
                let found = price(Simd::Scalar);
                Simd::available().into_iter().for_each(|simd| assert_eq!(price(simd), found, "{simd:?}"));
                assert_eq!(
                    found.first().map(|(cost, _)| *cost),
                    least,
                    "{} {:?}",
                    case.instance.name(),
                    space.cycles
                );
                assert!(
                    found.iter().all(
                        |(cost, route)| *cost == case.reduced_cost(route) && pricer.allows(&space, route)
                    )
                );
            }
        }
    }
    assert!(negative > 300);
}

#[test]
fn fixing_sieves_and_enumeration_keep_the_best_route_of_each_set_in_the_gap() {
    let (mut listed, mut fixed, mut shortlisted) = (0, 0, 0);
    for case in (0..120).map(Case::new) {
        let (instance, prices, most) = (&case.instance, case.prices(), 10 * SCALE);
        let pricer = Pricer::new(instance, Workers::single(), true);
        let mut by_set: BTreeMap<VertexSet, Vec<Route>> = BTreeMap::new();
        for route in walks(instance).into_iter().filter(|walk| cycles_of(walk).next().is_none()) {
            by_set.entry(route.iter().copied().collect()).or_default().push(route);
        }
        for mut space in case.spaces(&pricer) {
            let reduce = |space: &RouteSpace| {
                let allowance = Some(Allowance { paths: 100_000, routes: 100_000 });
                pricer.reduce((space, &prices), most, allowance, &mut Tally::default()).unwrap()
            };
            let first = reduce(&space);
            fixed += space.graph.arc_count() - first.graph.arc_count();
            space.graph = first.graph;
            space.add_sieve(first.sieve);
            for pool in [first.pool.unwrap(), reduce(&space).pool.unwrap()] {
                let cheapest = pool.cheapest(&prices, 1, &pricer.workers);
                let (same, shortlist) = pool.cheapest_with_shortlist(&prices, 1, &pricer.workers);
                assert_eq!(same, cheapest);
                if let Some(shortlist) = shortlist {
                    let least = |found: &[(i64, Route)]| found.first().map(|(cost, _)| *cost);
                    assert_eq!(least(&shortlist.cheapest(&prices, 1, &pricer.workers)), least(&cheapest));
                    shortlisted += 1;
                }
                let pool: Vec<Route> = (0..pool.len()).map(|position| pool.route(position)).collect();
                assert!(pool.iter().all(|route| case.reduced_cost(route) <= most
                    && by_set.values().flatten().any(|known| known == route)));
                listed += pool.len();
                for routes in by_set.values() {
                    assert!(
                        routes
                            .iter()
                            .all(|route| case.reduced_cost(route) > most || pricer.allows(&space, route))
                    );
                    let least = routes.iter().map(|route| instance.cost_of(route)).min();
                    let best: Vec<&Route> =
                        routes.iter().filter(|route| Some(instance.cost_of(route)) == least).collect();
                    let is_needed = best.iter().all(|route| case.reduced_cost(route) <= most);
                    assert!(
                        !is_needed || best.iter().any(|route| pool.contains(route)),
                        "{} {best:?}",
                        instance.name()
                    );
                }
            }
        }
    }
    assert!(listed > 5000 && fixed > 500 && shortlisted > 0, "{listed} {fixed} {shortlisted}");
}

#[test]
fn tabu_search_finds_feasible_routes_with_their_reduced_costs() {
    let mut found = 0;
    for case in (0..120).step_by(4).map(Case::new) {
        let pricer = Pricer::new(&case.instance, Workers::single(), true);
        let starts: Vec<(f64, Route)> =
            case.instance.customers().map(|customer| (1.0, vec![customer])).collect();
        for (cost, route) in
            pricer.tabu_search((&case.spaces(&pricer)[0], &case.prices()), &starts, &mut Tally::default())
        {
            assert!(
                cost == case.reduced_cost(&route)
                    && case.instance.fits(&route)
                    && case.instance.is_on_time(&route)
            );
            found += 1;
        }
    }
    assert!(found > 100);
}
