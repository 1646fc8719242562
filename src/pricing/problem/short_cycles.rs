//! Elimination of the cycles of k or fewer arcs (Irnich and Villeneuve 2006).
//!
//! A label remembers its last k vertices. One better label rarely allows all that another does, so
//! a label is dropped when each way of continuing it is open to at least one of several better ones.

use crate::model::{DEPOT, Instance};

/// Enough for the number of any vertex, and few enough for five of them to fit a word.
const VERTEX_BITS: usize = 12;
const _: () = assert!(Instance::MAX_CUSTOMERS < 1 << VERTEX_BITS);
/// The most vertices that fit a history.
pub(crate) const LONGEST_CYCLE: usize = 64 / VERTEX_BITS;

/// The rule for one k. A *history* packs the last k vertices of a path, the latest lowest.
#[derive(Clone, Copy)]
pub(crate) struct ShortCycles {
    pub length: usize,
}

/// The vertex `age` arcs before the end of the path; the depot before its start.
fn visited(history: u64, age: usize) -> usize {
    (history >> (age * VERTEX_BITS)) as usize & ((1 << VERTEX_BITS) - 1)
}

impl ShortCycles {
    /// Whether a path may not be at `customer` after `arcs` more arcs.
    pub fn bars(self, history: u64, customer: usize, arcs: usize) -> bool {
        customer != DEPOT && (0..=self.length - arcs).any(|age| visited(history, age) == customer)
    }

    pub fn extend(self, history: u64, customer: usize) -> u64 {
        (history << VERTEX_BITS | customer as u64) & ((1 << (self.length * VERTEX_BITS)) - 1)
    }

    /// Whether an arc may join the ends of two paths.
    pub fn joins(self, history: u64, opposite: u64) -> bool {
        (0..self.length).all(|age| !self.bars(history, visited(opposite, age), age + 1))
    }

    /// Whether some continuation is open to `history` and to none of `rivals`, which end where it does.
    pub fn escapes(self, history: u64, rivals: &[u64]) -> bool {
        self.can_bar(history, rivals, [DEPOT; LONGEST_CYCLE])
    }

    /// `next[a]` is the customer chosen for `a` arcs ahead. Each open rival must be barred by one more.
    fn can_bar(self, history: u64, rivals: &[u64], next: [usize; LONGEST_CYCLE]) -> bool {
        let is_open = |&rival: &u64| (1..self.length).all(|arcs| !self.bars(rival, next[arcs], arcs));
        let Some(open) = rivals.iter().position(is_open) else { return true };
        (1..self.length).filter(|&arcs| next[arcs] == DEPOT).any(|arcs| {
            (1..=self.length - arcs).map(|age| visited(rivals[open], age)).any(|customer| {
                let mut next = next;
                next[arcs] = customer;
                customer != DEPOT
                    && !self.bars(history, customer, arcs)
                    && self.can_bar(history, &rivals[open + 1..], next)
            })
        })
    }
}
