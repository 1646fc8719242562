//! The code for hard instances, brought within reach of brute force.
//!
//! Some paths through the engine begin only at sizes that no oracle can solve. A test may shrink the thresholds at
//! which they begin, and then count that each was taken. Outside tests all of this compiles to nothing.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum HardPath {
    FarleyBound,
    Rollback,
    WideHeuristic,
    ShrunkNeighbourhoods,
    /// The cover search has found a solution with a route beyond its list.
    UnlistedRoute,
    /// It has gone on with a smaller matrix.
    CompactedCover,
    /// A doll's search has kept a part of its budget back for the dolls inside it.
    NestedCover,
    Rank1Walk,
    TwoMemoryWords,
    MoreMemoryWords,
    SecondWordOfCuts,
    /// A set of customers needs more than one word.
    WideEnumeration,
    WideCoverSearch,
}

/// A size at which a hard path begins.
#[derive(Clone, Copy)]
pub(crate) struct Threshold<T> {
    pub usual: T,
    /// What it is while a test has shrunk the thresholds.
    pub shrunk: T,
}

impl<T> Threshold<T> {
    #[inline(always)]
    pub fn get(self) -> T {
        if shrinking().is_some() { self.shrunk } else { self.usual }
    }
}

/// The first bits of a label's memory and of its cut states that stay unused, so that the rest lie in later words.
#[inline(always)]
pub(crate) fn skipped_bits() -> usize {
    shrinking().unwrap_or(0)
}

impl HardPath {
    #[inline(always)]
    pub fn note_if(self, is_taken: bool) {
        if is_taken {
            #[cfg(test)]
            testing::TAKEN.with_borrow_mut(|taken| *taken.entry(self).or_default() += 1);
        }
    }

    #[inline(always)]
    pub fn note(self) {
        self.note_if(true);
    }
}

/// The skipped bits, if the thresholds are shrunk.
#[inline(always)]
fn shrinking() -> Option<usize> {
    #[cfg(test)]
    return testing::SHRINKING.get();
    #[cfg(not(test))]
    None
}

/// Both functions speak of the calling thread, on which a solve with one thread does all its work.
#[cfg(test)]
pub(crate) mod testing {
    use std::cell::{Cell, RefCell};
    use std::collections::BTreeMap;

    use super::HardPath;

    thread_local! {
        pub(super) static SHRINKING: Cell<Option<usize>> = const { Cell::new(None) };
        pub(super) static TAKEN: RefCell<BTreeMap<HardPath, usize>> = RefCell::default();
    }

    pub fn with_shrunk_thresholds<T>(skipped_bits: usize, work: impl FnOnce() -> T) -> T {
        SHRINKING.set(Some(skipped_bits));
        let result = work();
        SHRINKING.set(None);
        result
    }

    /// How often each path has been taken since the last call.
    pub fn take_counts() -> BTreeMap<HardPath, usize> {
        TAKEN.take()
    }
}
