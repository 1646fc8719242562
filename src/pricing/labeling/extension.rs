//! The extension of a label along an arc (i, j), in two halves.
//!
//! *Crossing* the arc adds its reduced cost and its consumption, and forgets the customers and the cut
//! states that the arc does not keep. *Visiting* j adds j to the memory, its numerators to the cut states,
//! and the penalty of each cut that completes a unit. Under the ng rule the two together give
//! Π′ = (Π ∩ N(j)) ∪ {j}, and are allowed if j ∉ Π.
//!
//! They stand apart because an opposite label at j has visited j already. So it is a label that has
//! crossed, and not visited, that is concatenated with one.

use super::label::Label;
use super::network::{Network, OrientedArc};
use crate::pricing::problem::Price;

impl<const NG: usize, const CUTS: usize> OrientedArc<NG, CUTS> {
    #[inline(always)]
    pub fn resource_after(&self, resource: i64) -> i64 {
        self.arrive_from.max(resource + self.consumption)
    }

    /// The path that has crossed this arc and has yet to visit its end. The caller checks `depart_by`.
    #[inline(always)]
    pub fn cross(&self, label: &Label<NG, CUTS>) -> Label<NG, CUTS> {
        Label {
            cost: (label.cost + self.cost).max(-Price::LIMIT),
            resource: self.resource_after(label.resource),
            memory: std::array::from_fn(|word| label.memory[word] & self.memory_kept[word]),
            states: label.states.masked(&self.states_kept),
            ..*label
        }
    }
}

impl<const NG: usize, const CUTS: usize> Network<'_, NG, CUTS> {
    /// Whether a path that has crossed an arc into `vertex` may visit it.
    #[inline(always)]
    pub fn may_visit(&self, label: &Label<NG, CUTS>, vertex: usize) -> bool {
        let visited = &self.vertices[vertex];
        label.secondary + visited.secondary <= self.secondary_limit
            && match self.short_cycles {
                None => (0..NG).all(|word| label.memory[word] & visited.bit[word] == 0),
                Some(rule) => !rule.bars(label.memory[0], vertex, 1),
            }
    }

    #[inline(always)]
    pub fn visit(&self, label: &mut Label<NG, CUTS>, vertex: usize) {
        let visited = &self.vertices[vertex];
        label.secondary += visited.secondary;
        label.cost += visited.penalties.visit(&mut label.states);
        match self.short_cycles {
            None => (0..NG).for_each(|word| label.memory[word] |= visited.bit[word]),
            Some(rule) => label.memory[0] = rule.extend(label.memory[0], vertex),
        }
    }
}
