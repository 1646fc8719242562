//! The index of labels against a plain scan, at sizes that fill several shelves.

use std::array::from_fn;
use std::ops::ControlFlow::Continue;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::cut_states::{CutStates, Slots};
use super::index::{LabelIndex, Match, Query};
use super::label::{Label, Rate};
use super::network::Vertex;
use super::rounding::{Extents, Rounding};
use crate::cuts::Memory;
use crate::pricing::problem::{NonRobustCut, Price};
use crate::simd::Simd;

const CUTS: usize = 70;
const MEMORY_BITS: usize = 12;

fn vertex(rng: &mut Pcg64Mcg) -> Vertex<1, 2, 1> {
    let cut = |_| NonRobustCut {
        penalty: Price::from_units(rng.random_range(1..300)),
        numerators: vec![(1, 1)],
        denominator: 4,
        memory: &Memory::Full,
        keeps_fraction: false,
    };
    let cuts: Vec<NonRobustCut> = (0..CUTS).map(cut).collect();
    let penalties = Slots::assign(&cuts, 2).penalties().remove(1);
    let extents =
        Extents { magnitude: Price::from_units(10_000), horizon: 100_000, limits: [200], level_count: 1 };
    let rounding = Rounding::new(extents, MEMORY_BITS, &penalties);
    Vertex { bit: [0], neighbours: Vec::new(), penalties, rounding, rate: Rate::default() }
}

/// Labels of one `family` share most of their bits, as those with the same last stops do.
fn label(rng: &mut Pcg64Mcg, family: u64, resource: i64) -> Label<1, 2, 1> {
    let mut shared = Pcg64Mcg::seed_from_u64(family);
    let mut bits = |mask: u64| {
        let sparse = |rng: &mut Pcg64Mcg, draws| (0..draws).fold(mask, |bits, _| bits & rng.random::<u64>());
        sparse(&mut shared, 2) ^ sparse(rng, 5)
    };
    let masks = [u64::MAX, (1 << (CUTS - 64)) - 1];
    let states =
        CutStates { low: from_fn(|word| bits(masks[word])), high: from_fn(|word| bits(masks[word])) };
    let memory = [bits((1 << MEMORY_BITS) - 1)];
    let cost = Price::from_units(rng.random_range(0..3000) - resource / 20);
    Label { cost, resource, levels: [rng.random_range(0..=200)], memory, states, ..Label::START }
}

#[test]
fn a_search_shows_just_the_labels_that_match() {
    let (mut rng, mut matches) = (Pcg64Mcg::seed_from_u64(1), 0);
    let (vertex, mut index, mut labels) = (vertex(&mut rng), LabelIndex::default(), Vec::new());
    for count in 1..=9300 {
        labels.push(label(&mut rng, count % 7, 10 * count as i64));
        index.push(&labels[labels.len() - 1], &vertex);
        if count % 61 > 0 && count % 512 > 1 {
            continue;
        }
        let resource = rng.random_range(0..12 * count as i64);
        let Label { cost, levels, memory, states, .. } = label(&mut rng, count % 7, resource);
        let query =
            Query { cost: cost + Price::from_units(1000), resource, levels, barred: [!memory[0]], states };
        let priced = labels.iter().zip(0..).map(|(own, position)| {
            (position, own.cost + vertex.penalties.of_excess(&own.states, &states), own)
        });
        let is_match = |&(_, cost, own): &(u32, Price, &Label<1, 2, 1>)| {
            cost <= query.cost
                && own.resource <= resource
                && own.levels <= levels
                && own.memory[0] & !memory[0] == 0
        };
        let expected: Vec<(u32, Price)> = priced.filter(is_match).map(|own| (own.0, own.1)).collect();
        for simd in Simd::available() {
            let mut found = Vec::new();
            _ = index.search(simd, &query, &vertex, &mut 0, |own: Match| {
                found.push((own.position, own.cost));
                Continue(query.cost)
            });
            found.sort_unstable();
            assert_eq!(found, expected, "{count} labels with {simd:?}");
        }
        matches += expected.len();
    }
    assert!(matches > 3000, "{matches}");
}
