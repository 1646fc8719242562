//! A path from the depot, reduced to what decides how it can go on.

use super::cut_states::States;

/// No label is dearer, and none is recorded as cheaper than its negative, so sums of a few of them
/// cannot overflow. Only cycles reach so far: duals are capped to keep elementary paths within it.
pub(super) const DEAREST: i64 = 1 << 60;

/// `M` words of memory, and `B` pairs of words of cut states.
#[derive(Clone, Copy, Debug)]
pub(super) struct Label<const M: usize, const B: usize> {
    pub cost: i64,
    pub resource: i64,
    /// The second resource; zero unless that is followed.
    pub load: i64,
    /// The customers that may not come next, as the route relaxation encodes them.
    pub memory: [u64; M],
    pub states: States<B>,
    pub parent: Place,
}

/// Where a label is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub vertex: u32,
    pub id: u32,
}

impl<const M: usize, const B: usize> Label<M, B> {
    /// The empty path, at the depot.
    pub const START: Self = Self {
        cost: 0,
        resource: 0,
        load: 0,
        memory: [0; M],
        states: States::ZERO,
        parent: Place { vertex: 0, id: 0 },
    };
}
