//! A label: a path from the depot, reduced to what decides how it can go on.

use super::cut_states::CutStates;
use crate::pricing::problem::Price;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Label<const NG: usize, const CUTS: usize, const LEVELS: usize> {
    /// The reduced cost of the path.
    pub cost: Price,
    /// The main resource.
    pub resource: i64,
    /// Those of the secondary resources; zero for any that is not followed.
    pub levels: [i64; LEVELS],
    /// The customers that may not come next: the ng-memory as bits, or the last k vertices.
    pub memory: [u64; NG],
    pub states: CutStates<CUTS>,
    /// The label that this one extends.
    pub parent: LabelId,
}

/// The vertex of a label, and its position in the list that holds it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LabelId {
    pub vertex: u32,
    pub position: u32,
}

impl<const NG: usize, const CUTS: usize, const LEVELS: usize> Label<NG, CUTS, LEVELS> {
    /// The empty path, at the depot.
    pub const START: Self = Self {
        cost: Price::ZERO,
        resource: 0,
        levels: [0; LEVELS],
        memory: [0; NG],
        states: CutStates::ZERO,
        parent: LabelId { vertex: 0, position: 0 },
    };

    /// A label that has no more of anything than either of the two.
    #[inline(always)]
    pub fn least_with(&self, other: &Self) -> Self {
        Self {
            cost: self.cost.min(other.cost),
            resource: self.resource.min(other.resource),
            levels: std::array::from_fn(|level| self.levels[level].min(other.levels[level])),
            memory: std::array::from_fn(|word| self.memory[word] & other.memory[word]),
            states: self.states.least_with(&other.states),
            parent: self.parent,
        }
    }
}

/// A price for each unit of the resource.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rate(pub f64);

impl Rate {
    #[inline(always)]
    pub fn of(self, amount: i64) -> Price {
        Price::from_units((self.0 * amount as f64) as i64)
    }
}
