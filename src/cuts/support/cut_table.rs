//! Many cuts, laid out by vertex so that a point is tested against 64 of their sets at once.

use std::array::from_fn;

use super::arc_flow::ArcFlow;
use crate::cuts::row::{ArcSet, EdgeCut};
use crate::simd::vectorised;

const LANES: usize = 64;
/// Flows are summed as whole multiples of one over this, rounded up.
const FLOW_UNITS: f64 = 65_536.0;

pub(crate) struct CutTable {
    vertex_count: usize,
    /// For each block of sets and then each vertex: all ones in the lanes of the sets that hold it.
    members: Vec<[i8; LANES]>,
    /// The weight of each set in its cut.
    weights: Vec<f64>,
    /// For each cut, its number of sets and its right-hand side. It is `None` unless all its terms limit the
    /// flow inside a set.
    cuts: Vec<Option<(usize, f64)>>,
}

impl CutTable {
    pub fn new<'a>(vertex_count: usize, rows: impl Iterator<Item = &'a EdgeCut>) -> Self {
        let mut table = Self { vertex_count, members: Vec::new(), weights: Vec::new(), cuts: Vec::new() };
        for row in rows {
            let fits = row.terms.iter().all(|term| matches!(term, (..0, ArcSet::Inside(_))));
            table.cuts.push(fits.then_some((row.terms.len(), row.at_least as f64)));
            for (weight, arcs) in row.terms.iter().filter(|_| fits) {
                let ArcSet::Inside(set) = arcs else { continue };
                let (block, lane) = (table.weights.len() / LANES, table.weights.len() % LANES);
                table.members.resize((block + 1) * vertex_count, [0; LANES]);
                let members = &mut table.members[block * vertex_count..];
                set.iter().for_each(|vertex| members[vertex][lane] = -1);
                table.weights.push(*weight as f64);
            }
        }
        table
    }

    /// The positions of the cuts that `flow` violates by more than `least`, and of a few others.
    pub fn suspects(&self, flow: &ArcFlow, least: f64) -> impl Iterator<Item = usize> {
        let arcs: Vec<(usize, usize, i32)> =
            flow.arcs().iter().map(|&(i, j, value)| (i, j, (value * FLOW_UNITS).ceil() as i32)).collect();
        let mut insides = Vec::with_capacity(self.weights.len() + LANES);
        vectorised(
            #[inline(always)]
            || {
                for members in self.members.chunks(self.vertex_count) {
                    let mut sums = [0; LANES];
                    for &(i, j, value) in &arcs {
                        let (tails, heads) = (&members[i], &members[j]);
                        sums = from_fn(|lane| sums[lane] + (i32::from(tails[lane] & heads[lane]) & value));
                    }
                    insides.extend(sums);
                }
            },
        );
        let mut terms = insides.into_iter().zip(&self.weights).map(|(sum, weight)| weight * f64::from(sum));
        let is_suspect = move |(_, cut): &(usize, &Option<(usize, f64)>)| {
            cut.is_none_or(|(sets, at_least)| {
                at_least - terms.by_ref().take(sets).sum::<f64>() / FLOW_UNITS > least
            })
        };
        self.cuts.iter().enumerate().filter(is_suspect).map(|(position, _)| position)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;
    use crate::model::VertexSet;

    #[test]
    fn the_suspects_are_the_violated_cuts_and_those_of_another_form() {
        let mut rng = Pcg64Mcg::seed_from_u64(1);
        let arcs: Vec<_> =
            (0..120).map(|_| (rng.random_range(0..70), rng.random_range(0..70), rng.random())).collect();
        let flow = ArcFlow::new(70, arcs);
        let mut draw = |number: usize| {
            let mut set = || (1..70).filter(|_| rng.random_bool(0.4)).collect::<VertexSet>();
            let terms = match number % 10 {
                0 => vec![(1, ArcSet::Boundary(set()))],
                1 => vec![(-1, ArcSet::Inside(set())), (-2, ArcSet::Inside(set()))],
                _ => vec![(-1, ArcSet::Inside(set()))],
            };
            EdgeCut { terms, at_least: -10 }
        };
        let cuts: Vec<EdgeCut> = (0..300).map(&mut draw).collect();
        let is_wanted = |&position: &usize| {
            let cut = &cuts[position];
            position % 10 == 0 || flow.violation(cut) * cut.largest_weight() as f64 > 0.001
        };
        let expected: Vec<usize> = (0..300).filter(is_wanted).collect();
        assert!((100..250).contains(&expected.len()), "{}", expected.len());
        assert_eq!(CutTable::new(70, cuts.iter()).suspects(&flow, 0.001).collect::<Vec<_>>(), expected);
    }
}
