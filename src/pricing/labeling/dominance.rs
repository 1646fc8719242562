//! Dominance between the labels of one vertex.
//!
//! L′ dominates L if it has no more of either resource, remembers only customers that L remembers or
//! can no longer reach, and
//!
//! cost(L′) + Σ { penalty(c) : L′ holds a greater fraction of cut c than L } ≤ cost(L).
//!
//! Every completion of L then completes L′ too. It pays for a cut at most once more after L′ than after
//! L, and only where L′ holds more, so it is no dearer (Jepsen, Petersen, Spoorendonk and Pisinger 2008).
//! Under a rule on short cycles several labels may dominate one together; see `short_cycles`. Under a
//! limit on the duration, see `shifts`.

use std::ops::ControlFlow::{Break, Continue};

use super::index::{LabelIndex, OnMatch, Query};
use super::label::Label;
use super::network::{Neighbour, Network, Vertex};
use crate::model::Shift;
use crate::pricing::problem::{Direction, Price, set_bit};

impl<const NG: usize, const CUTS: usize> Network<'_, NG, CUTS> {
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
        label: &Label<NG, CUTS>,
        shift: Option<Shift>,
        vertex: usize,
        unreachable: &[u64; NG],
        rivals: &LabelIndex<NG, CUTS>,
        steps: &mut u64,
    ) -> bool {
        let Label { cost, resource, secondary, states, memory, .. } = *label;
        let here = &self.vertices[vertex];
        let mut query = Query { cost, resource, secondary, states, barred: [0; NG] };
        if self.short_cycles.is_none() {
            query.barred = std::array::from_fn(|word| !(memory[word] | unreachable[word]));
            if shift.is_none() {
                return rivals.search(self.simd, &query, here, steps, |_| Break(())).is_break();
            }
        }
        self.is_dominated_in_full(memory[0], shift, &query, here, rivals, steps)
    }

    /// The same where a match of `query` does not suffice: under a rule on short cycles, or with shifts.
    #[inline(never)]
    fn is_dominated_in_full(
        &self,
        history: u64,
        shift: Option<Shift>,
        query: &Query<NG, CUTS>,
        here: &Vertex<NG, CUTS>,
        rivals: &LabelIndex<NG, CUTS>,
        steps: &mut u64,
    ) -> bool {
        let mut histories = Vec::new();
        let until_covered: OnMatch = &mut |rival| {
            let has_worse_shift =
                shift.zip(rivals.shift(rival.position)).is_some_and(|(own, other)| !other.dominates(own));
            if has_worse_shift || histories.contains(&rival.memory) {
                return Continue(query.cost);
            }
            let Some(rule) = self.short_cycles else { return Break(()) };
            histories.push(rival.memory);
            if rule.escapes(history, &histories) { Continue(query.cost) } else { Break(()) }
        };
        rivals.search(self.simd, query, here, steps, until_covered).is_break()
    }

    /// The cost from which `label` dominates every label at `vertex` with more resource, if there is one:
    /// it must remember no other customer that can still be reached, and have no secondary resource or shift.
    #[inline(always)]
    pub fn dominates_all_from(
        &self,
        label: &Label<NG, CUTS>,
        vertex: usize,
        unreachable: &[u64; NG],
    ) -> Option<Price> {
        let here = &self.vertices[vertex];
        let is_unhindered = !self.has_secondary
            && self.shift_limit.is_none()
            && self.short_cycles.is_none()
            && (0..NG).all(|word| label.memory[word] & !(here.bit[word] | unreachable[word]) == 0);
        is_unhindered.then(|| label.cost + here.penalties.of_all_held(&label.states))
    }
}
