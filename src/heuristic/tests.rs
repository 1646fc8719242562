use std::cell::Cell;

use super::*;
use crate::model::testing::{awkward, awkward_times, brute_force, euclidean, with_windows};
use crate::model::testing_resources::constrained;
use crate::model::{Definition, Fleet, testing_rich};

fn searched(instance: &Instance, seed: u64, effort: u64) -> Heuristic {
    let mut heuristic = Heuristic::new(seed);
    heuristic.improve(instance, effort, &|| false);
    heuristic
}

fn misses_the_optimum(instance: &Instance, seed: u64) -> bool {
    let mut heuristic = Heuristic::new(seed);
    let optimum =
        if instance.rich().is_some() { testing_rich::brute_force(instance) } else { brute_force(instance) };
    (0..8).all(|doublings| {
        heuristic.improve(instance, 1000 << doublings, &|| false);
        heuristic.best().map(|best| best.cost) != optimum
    })
}

#[test]
fn finds_the_optimum_of_awkward_instances() {
    let wrong = |&seed: &u64| misses_the_optimum(&awkward(seed, 7), seed);
    assert_eq!((0..1000).filter(wrong).collect::<Vec<_>>(), [0; 0]);
}

#[test]
fn finds_the_optimum_where_times_are_not_distances() {
    let wrong = |&seed: &u64| misses_the_optimum(&awkward_times(seed, 7), seed);
    assert_eq!((0..200).filter(wrong).collect::<Vec<_>>(), [0; 0]);
}

#[test]
fn finds_the_optimum_of_rich_instances() {
    let instance = |seed| testing_rich::rich(seed, 6);
    let mut seeds: Vec<u64> = (0..400).filter(|&seed| instance(seed).obstacle().is_none()).collect();
    assert!(seeds.len() > 200, "{}", seeds.len());
    seeds.retain(|&seed| misses_the_optimum(&instance(seed), seed));
    assert_eq!(seeds, [0; 0]);
}

#[test]
fn finds_the_optimum_with_further_resources() {
    let mut seeds: Vec<u64> = (0..300).filter(|&seed| constrained(seed, 6).obstacle().is_none()).collect();
    assert!(seeds.len() > 200, "{}", seeds.len());
    seeds.retain(|&seed| misses_the_optimum(&constrained(seed, 6), seed));
    assert_eq!(seeds, [0; 0]);
}

#[test]
fn continues_the_same_way_after_serialising() {
    let instance = Instance::new(with_windows(euclidean(1, 40, 6), 1, 100));
    let mut original = searched(&instance, 5, 30_000);
    let mut copy: Heuristic = postcard::from_bytes(&postcard::to_stdvec(&original).unwrap()).unwrap();
    original.improve(&instance, 30_000, &|| false);
    copy.improve(&instance, 30_000, &|| false);
    assert!(original.best().is_some());
    assert_eq!(postcard::to_stdvec(&original).unwrap(), postcard::to_stdvec(&copy).unwrap());
}

#[test]
fn hands_on_distinct_feasible_routes() {
    let instance = Instance::new(with_windows(euclidean(2, 50, 5), 2, 150));
    let heuristic = searched(&instance, 1, 60_000);
    let (routes, best) = (heuristic.routes(), heuristic.best().unwrap());
    assert!(routes.starts_with(&best.partition(&instance)) && routes.len() > best.routes.len());
    assert!(
        routes
            .iter()
            .all(|route| route.fits(&instance) && instance.vehicle_graph(0).is_on_time(&route.customers))
    );
    assert_eq!(routes.iter().collect::<BTreeSet<_>>().len(), routes.len());
}

#[test]
fn stops_at_any_poll_and_keeps_its_best() {
    let instance = Instance::new(euclidean(3, 600, 8));
    for allowed in 0..30 {
        let (mut heuristic, polls) = (Heuristic::new(1), Cell::new(0));
        heuristic.improve(&instance, u64::MAX, &|| polls.replace(polls.get() + 1) >= allowed);
        assert_eq!(polls.get(), allowed + 1);
    }
    let mut heuristic = searched(&instance, 1, 100_000);
    let before = heuristic.best().cloned().unwrap();
    heuristic.improve(&instance, u64::MAX, &|| true);
    assert_eq!(heuristic.best(), Some(&before));
}

#[test]
fn takes_an_offered_solution_at_once() {
    let instance = Instance::new(euclidean(4, 30, 5));
    let good = searched(&instance, 1, 20_000).best().cloned().unwrap();
    let mut heuristic = Heuristic::new(2);
    heuristic.offer(&instance, &good.partition(&instance));
    assert_eq!(heuristic.best(), Some(&good));
}

#[test]
fn repairs_any_offer() {
    let instance = Instance::new(Definition { fleet: Fleet::Exactly(5), ..euclidean(5, 7, 4) });
    let offers = [
        vec![],
        vec![vec![], vec![0, 99, 3]],
        vec![vec![1, 2, 1, 3], vec![3, 2, 4], vec![4, 5]],
        vec![instance.customers().collect()],
        instance.customers().map(|customer| vec![customer]).collect(),
    ];
    for offer in offers {
        let mut heuristic = Heuristic::new(1);
        heuristic.offer(&instance, &offer.iter().cloned().map(TypedRoute::from).collect::<Vec<_>>());
        heuristic.improve(&instance, 1500, &|| false);
        assert_eq!(heuristic.best().map(|best| best.cost), brute_force(&instance), "{offer:?}");
    }
}
