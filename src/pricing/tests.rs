//! Labeling, fixing and enumeration against a list of all walks, under random prices.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::enumeration::EnumerationLimits;
use super::fleet::FleetPricer;
use super::parameters::{Options, Parameters};
use super::pricer::{Effort, Pricer, PricingRequest, ReductionRequest};
use super::problem::{
    CapacityRule, CycleRule, Elementary, Neighbourhoods, Price, PricedRoute, Prices, PricingProblem, RowDual,
    cycles_of,
};
use super::work::Statistics;
use crate::cuts::{EdgeCut, Memory, Rank1Cut, Row, VisitCut};
use crate::model::testing::{awkward, awkward_times, euclidean, walks, with_windows};
use crate::model::testing_resources::constrained_plain;
use crate::model::{Definition, Instance, Route, TypedRoute, VertexSet};
use crate::simd::Simd;
use crate::workers::Workers;

const SCALE: i64 = 16;

/// The two ends of the ranges of the parameters that labeling reads.
fn extreme_parameters() -> [Parameters; 2] {
    let lowest = Parameters {
        routes_per_vertex: 1,
        routes_at_depot: 1,
        light_heuristic_arcs: 1,
        heavy_heuristic_arcs: 1,
        heavy_heuristic_labels: 1,
        min_buckets: 16,
        max_buckets: 16,
        labels_per_bucket: 1,
        ..Parameters::DEFAULT
    };
    let highest = Parameters {
        routes_per_vertex: 1_000,
        routes_at_depot: 10_000,
        light_heuristic_arcs: 1_000,
        heavy_heuristic_arcs: 1_000,
        heavy_heuristic_labels: 1_000,
        min_buckets: 4_096,
        max_buckets: 4_096,
        labels_per_bucket: 1_000,
        ..Parameters::DEFAULT
    };
    [lowest, highest]
}

/// An awkward instance whose routes have at most five stops, with duals for it.
struct Case {
    instance: Instance,
    vertices: Vec<i64>,
    cuts: Vec<(Row, i64)>,
    /// Whether the load parts the two directions, if the instance has times.
    is_load_scarcer: bool,
}

impl Case {
    fn new(seed: u64) -> Self {
        Self::on(&awkward(seed, 6), seed)
    }

    fn with_travel_times(seed: u64) -> Self {
        Self::on(&awkward_times(seed, 6), seed)
    }

    /// Wide windows, and a limit on the duration that rules many of their routes out.
    fn with_shifts(seed: u64) -> Self {
        let data = with_windows(euclidean(seed, 6, 5), seed, [100, 200, 300][seed as usize % 3]);
        Self::on(&Instance::new(Definition { route_limit: Some(150 + seed as i64 % 7 * 25), ..data }), seed)
    }

    fn with_constraints(seed: u64) -> Self {
        Self::on(&Instance::new(constrained_plain(seed, 6)), seed)
    }

    fn on(instance: &Instance, seed: u64) -> Self {
        let (mut data, mut random) = (instance.definition().clone(), Pcg64Mcg::seed_from_u64(seed));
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
        Self { cuts: (0..count).map(cut).collect(), instance, vertices, is_load_scarcer: seed / 4 % 2 == 1 }
    }

    fn prices(&self) -> Prices<'_> {
        let rows = self.cuts.iter().map(|(row, dual)| RowDual { row, dual: Price::from_units(*dual) });
        Prices::new(&self.instance, SCALE, self.vertices.iter().copied().map(Price::from_units), rows)
    }

    fn pricer(&self, bidirectional: bool, parameters: Parameters) -> Pricer<'_> {
        let options = Options { bidirectional, long_walks: true, provable: false, one_order: false };
        let mut pricer = FleetPricer::new(&self.instance, options, parameters).by_type.remove(0);
        let secondary = &mut pricer.vehicle.secondary;
        secondary.has_leader = self.is_load_scarcer && secondary.can_defer();
        pricer
    }

    fn reduced_cost(&self, route: &[usize]) -> Price {
        let units = SCALE * self.instance.vehicle_graph(0).cost_of(route)
            - route.iter().chain([&0]).map(|&stop| self.vertices[stop]).sum::<i64>()
            - self.cuts.iter().map(|(row, dual)| dual * row.coefficient(0, route)).sum::<i64>();
        Price::from_units(units)
    }

    fn problems(&self, pricer: &Pricer) -> Vec<PricingProblem> {
        let whole = |cycles| pricer.vehicle.whole_problem(cycles, CapacityRule::Enforced);
        let near =
            |size| whole(CycleRule::Ng(Neighbourhoods::by_distance(self.instance.envelope(), |_| size)));
        let short = |length| whole(CycleRule::KCycle(length));
        let decremental = PricingProblem { elementary: Some(Elementary::Decremental), ..near(1) };
        vec![near(1), near(3), near(6), short(2), short(3), short(4), decremental]
    }

    fn priced_walks(&self) -> Vec<PricedRoute> {
        let priced =
            |route: Route| PricedRoute { reduced_cost: self.reduced_cost(&route), route: route.into() };
        // A further load that no elementary route can exceed does not limit the walks either.
        let free = Definition { constraints: Vec::new(), ..self.instance.definition().clone() };
        walks(&Instance::new(free)).into_iter().map(priced).collect()
    }

    /// The routes and the work of one pricing, whose routes must be what it says they are.
    fn price(&self, pricer: &Pricer, problem: &PricingProblem, effort: Effort) -> (Vec<PricedRoute>, u64) {
        let request = PricingRequest {
            problem,
            prices: &self.prices(),
            effort,
            work_limit: u64::MAX,
            workers: &Workers::single(),
        };
        let mut statistics = Statistics::default();
        let found = pricer.price(request, &mut None, &mut statistics).unwrap().routes;
        assert!(found.is_sorted());
        for PricedRoute { reduced_cost, route: TypedRoute { customers: route, .. } } in &found {
            assert!(*reduced_cost < Price::ZERO && pricer.vehicle.allows(problem, route));
            assert_eq!(*reduced_cost, self.reduced_cost(route));
        }
        (found, statistics.work)
    }
}

/// The least reduced cost of the walks that `problem` allows; zero if none is negative.
fn least_of(walks: &[PricedRoute], pricer: &Pricer, problem: &PricingProblem) -> Price {
    let negative = walks.iter().filter(|walk| walk.reduced_cost < Price::ZERO);
    let allowed = negative.filter(|walk| pricer.vehicle.allows(problem, &walk.route.customers));
    allowed.map(|walk| walk.reduced_cost).min().unwrap_or(Price::ZERO)
}

#[test]
fn exact_pricing_finds_the_cheapest_walk_in_every_mode() {
    let mut negative = 0;
    for case in (0..120)
        .map(Case::new)
        .chain((0..30).map(Case::with_travel_times))
        .chain((0..40).map(Case::with_shifts))
        .chain((0..60).map(Case::with_constraints))
    {
        let (pricer, walks) = (case.pricer(true, Parameters::DEFAULT), case.priced_walks());
        for problem in case.problems(&pricer) {
            let least = least_of(&walks, &pricer, &problem);
            negative += usize::from(least < Price::ZERO);
            for bidirectional in [true, false] {
                let mut pricer = case.pricer(bidirectional, Parameters::DEFAULT);
                let mut price = |simd| {
                    pricer.vehicle.simd = simd;
                    case.price(&pricer, &problem, Effort::Exact)
                };
                let found = price(Simd::SCALAR);
                Simd::available().skip(1).for_each(|simd| assert_eq!(price(simd), found));
                assert_eq!(
                    PricedRoute::least(&found.0),
                    least,
                    "{} {:?}",
                    case.instance.name(),
                    problem.cycles
                );
            }
        }
    }
    assert!(negative > 300);
}

#[test]
fn pricing_is_right_at_both_ends_of_each_range() {
    let mut heuristic_routes = [0; 2];
    for case in (0..30).map(Case::new) {
        let walks = case.priced_walks();
        for (parameters, count) in extreme_parameters().into_iter().zip(&mut heuristic_routes) {
            for pricer in [true, false].map(|bidirectional| case.pricer(bidirectional, parameters)) {
                for problem in case.problems(&pricer) {
                    let (found, _) = case.price(&pricer, &problem, Effort::Exact);
                    assert_eq!(PricedRoute::least(&found), least_of(&walks, &pricer, &problem));
                    for effort in [Effort::LightHeuristic, Effort::HeavyHeuristic] {
                        *count += case.price(&pricer, &problem, effort).0.len();
                    }
                }
            }
        }
    }
    assert!(0 < heuristic_routes[0] && heuristic_routes[0] < heuristic_routes[1], "{heuristic_routes:?}");
}

#[test]
fn fixing_earlier_duals_and_enumeration_keep_the_best_route_of_each_set_in_the_gap() {
    let (mut listed, mut fixed, mut shortlisted, mut reused) = (0, 0, 0, 0);
    let usual = (0..120)
        .map(Case::new)
        .chain((0..40).map(Case::with_shifts))
        .chain((0..60).map(Case::with_constraints))
        .map(|case| (case, Parameters::DEFAULT));
    let extreme =
        (0..20).flat_map(|seed| extreme_parameters().map(|parameters| (Case::new(seed), parameters)));
    for (case, parameters) in usual.chain(extreme) {
        let (instance, prices, threshold) = (&case.instance, case.prices(), Price::from_cost(10, SCALE));
        let pricer = case.pricer(true, parameters);
        let mut by_set: BTreeMap<VertexSet, Vec<Route>> = BTreeMap::new();
        for route in walks(instance).into_iter().filter(|walk| cycles_of(walk).next().is_none()) {
            by_set.entry(route.iter().copied().collect()).or_default().push(route);
        }
        for mut problem in case.problems(&pricer) {
            let (workers, limits) =
                (&Workers::single(), EnumerationLimits { paths: 100_000, routes: 100_000 });
            let reduce = |problem: &PricingProblem, met| {
                let request = ReductionRequest { problem, prices: &prices, threshold, workers };
                let mut reduction = pricer.reduce(request, met, &mut Statistics::default()).unwrap();
                let list = reduction.enumerate(problem, threshold, limits).unwrap().routes;
                (reduction.reduced, list)
            };
            let (first, first_list) = reduce(&problem, None);
            let request = PricingRequest {
                problem: &problem,
                prices: &prices,
                effort: Effort::Exact,
                work_limit: u64::MAX,
                workers,
            };
            if let Some(met) = pricer.price(request, &mut None, &mut Statistics::default()).unwrap().labels {
                let (again, list) = reduce(&problem, Some(met));
                assert_eq!((&again.graph, &list), (&first.graph, &first_list), "{}", instance.name());
                reused += 1;
            }
            fixed += problem.graph.arc_count() - first.graph.arc_count();
            problem.graph = first.graph;
            problem.add_earlier_duals(first.duals);
            for list in [first_list, reduce(&problem, None).1] {
                let cheapest = list.cheapest(&prices, 1, &Workers::single());
                let whole = list.cheapest_with_shortlist(&prices, 1, &Workers::single());
                assert_eq!(whole.routes, cheapest);
                if let Some(shortlist) = whole.shortlist {
                    let least = PricedRoute::least;
                    assert_eq!(least(&shortlist.cheapest(&prices, 1, &Workers::single())), least(&cheapest));
                    shortlisted += 1;
                }
                let list: Vec<Route> =
                    (0..list.len()).map(|position| list.route(position).customers).collect();
                assert!(list.iter().all(|route| case.reduced_cost(route) <= threshold
                    && by_set.values().flatten().any(|known| known == route)));
                listed += list.len();
                for routes in by_set.values() {
                    assert!(routes.iter().all(|route| case.reduced_cost(route) > threshold
                        || pricer.vehicle.allows(&problem, route)));
                    let least = routes.iter().map(|route| instance.vehicle_graph(0).cost_of(route)).min();
                    let best: Vec<&Route> = routes
                        .iter()
                        .filter(|route| Some(instance.vehicle_graph(0).cost_of(route)) == least)
                        .collect();
                    let is_needed = best.iter().all(|route| case.reduced_cost(route) <= threshold);
                    assert!(
                        !is_needed || best.iter().any(|route| list.contains(route)),
                        "{} {best:?}",
                        instance.name()
                    );
                }
            }
        }
    }
    assert!(
        listed > 5000 && fixed > 500 && shortlisted > 0 && reused > 500,
        "{listed} {fixed} {shortlisted} {reused}"
    );
}

#[test]
fn tabu_search_finds_feasible_routes_with_their_reduced_costs() {
    let mut found = 0;
    for case in (0..120).step_by(4).map(Case::new) {
        let pricer = case.pricer(true, Parameters::DEFAULT);
        let starts: Vec<Route> = case.instance.customers().map(|customer| vec![customer]).collect();
        for PricedRoute { reduced_cost, route: TypedRoute { customers: route, .. } } in
            pricer.vehicle.tabu_search(
                &case.problems(&pricer)[0],
                &case.prices(),
                &starts,
                &mut Statistics::default(),
                &Workers::single(),
            )
        {
            assert!(
                reduced_cost == case.reduced_cost(&route)
                    && case.instance.envelope().fits(&route)
                    && case.instance.vehicle_graph(0).is_on_time(&route)
            );
            found += 1;
        }
    }
    assert!(found > 100);
}
