//! Dominance between the labels of one vertex.
//!
//! L′ dominates L if it has no more of the main resource or of any level, remembers only customers that L remembers or
//! can no longer reach, and
//!
//! cost(L′) + Σ { penalty(c) : L′ holds a greater fraction of cut c than L } ≤ cost(L).
//!
//! Every completion of L then completes L′ too. It pays for a cut at most once more after L′ than after
//! L, and only where L′ holds more, so it is no dearer (Jepsen, Petersen, Spoorendonk and Pisinger 2008).
//! Under a rule on short cycles several labels may dominate one together; see `short_cycles`.
//!
//! Few completions pay all those penalties. So a heuristic's dominance is *lenient*: it counts only a share of them, and
//! the few labels that it keeps then differ more.

use std::ops::ControlFlow::{Break, Continue};

use super::index::{LabelIndex, OnMatch, Query};
use super::label::Label;
use super::network::{Neighbour, Network, Vertex};
use crate::pricing::problem::{Direction, Price, ShortCycles, set_bit};

impl<const NG: usize, const CUTS: usize, const LEVELS: usize> Network<'_, NG, CUTS, LEVELS> {
    /// The bits of the neighbours of `vertex` that no path with this much resource can still visit
    /// (Feillet, Dejax, Gendreau and Gueguen 2004). Remembering them makes no difference.
    pub fn unreachable(&self, direction: Direction, vertex: usize, resource: i64) -> [u64; NG] {
        let mut bits = [0; NG];
        let Some(shortest) = self.vehicle.resource.shortest() else { return bits };
        for &Neighbour { customer, bit } in &self.vertices[vertex].neighbours {
            let window = self.vehicle.resource.windows[customer];
            let depart_by = match direction {
                Direction::Forward => window.closes - shortest[(vertex, customer)],
                Direction::Backward => self.horizon - window.opens - shortest[(customer, vertex)],
            };
            if resource > depart_by {
                set_bit(&mut bits, bit);
            }
        }
        bits
    }

    /// Whether the labels of `rivals` dominate `label`. All of them are at `vertex`.
    #[inline(always)]
    pub fn is_dominated(
        &self,
        label: &Label<NG, CUTS, LEVELS>,
        vertex: usize,
        unreachable: &[u64; NG],
        rivals: &LabelIndex<NG, CUTS, LEVELS>,
        steps: &mut u64,
    ) -> bool {
        let Label { cost, resource, levels, states, memory, .. } = *label;
        let here = self.for_dominance(vertex);
        let mut query = Query { cost, resource, levels, states, barred: [0; NG] };
        if let Some(rule) = self.short_cycles {
            return self.is_dominated_jointly(rule, memory[0], &query, here, rivals, steps);
        }
        query.barred = std::array::from_fn(|word| !(memory[word] | unreachable[word]));
        rivals.search(self.simd, &query, here, steps, |_| Break(())).is_break()
    }

    /// The same under a rule on short cycles, where one match of `query` seldom suffices.
    #[inline(never)]
    fn is_dominated_jointly(
        &self,
        rule: ShortCycles,
        history: u64,
        query: &Query<NG, CUTS, LEVELS>,
        here: &Vertex<NG, CUTS, LEVELS>,
        rivals: &LabelIndex<NG, CUTS, LEVELS>,
        steps: &mut u64,
    ) -> bool {
        let mut histories = Vec::new();
        let until_covered: OnMatch = &mut |rival| {
            if histories.contains(&rival.memory) {
                return Continue(query.cost);
            }
            histories.push(rival.memory);
            if rule.escapes(history, &histories) { Continue(query.cost) } else { Break(()) }
        };
        rivals.search(self.simd, query, here, steps, until_covered).is_break()
    }

    /// The cost from which `label` dominates every label at `vertex` with no less of each resource, if there is one:
    /// it must remember no other customer that can still be reached, and labels must have at most one level.
    #[inline(always)]
    pub fn dominates_all_from(
        &self,
        label: &Label<NG, CUTS, LEVELS>,
        vertex: usize,
        unreachable: &[u64; NG],
    ) -> Option<Price> {
        let here = self.for_dominance(vertex);
        let is_unhindered = self.levels.count <= 1
            && self.short_cycles.is_none()
            && (0..NG).all(|word| label.memory[word] & !(here.bit[word] | unreachable[word]) == 0);
        is_unhindered.then(|| label.cost + here.penalties.of_all_held(&label.states))
    }
}
