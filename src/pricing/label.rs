//! A label: a path from the depot, reduced to what decides how it can go on.

use super::Price;
use super::cut_states::CutStates;

#[derive(Clone, Copy, Debug)]
pub(super) struct Label<const NG: usize, const CUTS: usize> {
    /// The reduced cost of the path.
    pub cost: Price,
    pub resource: i64,
    /// The secondary resource; zero unless that is followed.
    pub secondary: i64,
    /// The customers that may not come next: the ng-memory as bits, or the last k vertices.
    pub memory: [u64; NG],
    pub states: CutStates<CUTS>,
    /// The label that this one extends.
    pub parent: LabelId,
}

/// The vertex of a label, and its position in the list that holds it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LabelId {
    pub vertex: u32,
    pub position: u32,
}

impl<const NG: usize, const CUTS: usize> Label<NG, CUTS> {
    /// The empty path, at the depot.
    pub const START: Self = Self {
        cost: Price::ZERO,
        resource: 0,
        secondary: 0,
        memory: [0; NG],
        states: CutStates::ZERO,
        parent: LabelId { vertex: 0, position: 0 },
    };
}

/// The position of a label in some list, with its cost to sort by.
#[derive(Clone, Copy)]
pub(super) struct Ranked {
    pub cost: Price,
    pub position: u32,
}

#[inline(always)]
pub(super) fn set_bit(words: &mut [u64], bit: usize) {
    words[bit / 64] |= 1 << (bit % 64);
}

#[inline(always)]
pub(super) fn has_bit(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

/// Takes the lowest bit that none of `vertices` has taken yet, for all of them; `None` if there is none.
pub(super) fn take_common_bit<const WORDS: usize>(
    taken: &mut [[u64; WORDS]],
    vertices: impl Iterator<Item = usize> + Clone,
) -> Option<usize> {
    let bit = (0..WORDS).find_map(|word| {
        let used = vertices.clone().fold(0, |used, vertex| used | taken[vertex][word]);
        (used != u64::MAX).then(|| word * 64 + used.trailing_ones() as usize)
    })?;
    vertices.for_each(|vertex| set_bit(&mut taken[vertex], bit));
    Some(bit)
}
