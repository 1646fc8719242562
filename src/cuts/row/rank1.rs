//! Rank-1 cuts with limited memory (Pecin, Pessoa, Poggi and Uchoa 2017).
//!
//! Multiplying the partitioning row of each customer i by pᵢ and rounding down gives
//! Σᵣ ⌊Σᵢ pᵢ aᵢᵣ⌋ λᵣ ≤ ⌊Σᵢ pᵢ⌋. A route gathers the multipliers as it goes and scores one for each
//! whole unit. With limited memory it drops the fraction in hand whenever it uses an arc outside
//! the memory. That can only lower a coefficient, so the cut is valid for any memory.

use crate::model::{DEPOT, VertexSet};

/// The arcs along which a route keeps the fraction that it has gathered.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Memory {
    /// Every arc.
    Full,
    /// The arcs with both ends in this set, which includes the cut's own customers.
    Vertices(VertexSet),
    /// These `(tail, head)` arcs, in ascending order.
    Arcs(Vec<(u16, u16)>),
}

impl Memory {
    #[inline]
    pub fn keeps(&self, tail: usize, head: usize) -> bool {
        match self {
            Self::Full => true,
            Self::Vertices(set) => set.contains(tail) && set.contains(head),
            Self::Arcs(arcs) => arcs.binary_search(&(tail as u16, head as u16)).is_ok(),
        }
    }
}

/// A rank-1 cut whose multipliers are `numerator / denominator`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rank1Cut {
    /// `(customer, numerator)` by ascending customer; each numerator is below the denominator.
    pub rows: Vec<(usize, u8)>,
    pub denominator: u8,
    pub memory: Memory,
}

impl Rank1Cut {
    /// The right-hand side.
    pub fn limit(&self) -> i64 {
        self.rows.iter().map(|&(_, numerator)| i64::from(numerator)).sum::<i64>()
            / i64::from(self.denominator)
    }

    #[inline]
    pub fn numerator(&self, vertex: usize) -> u8 {
        self.rows.iter().find(|&&(customer, _)| customer == vertex).map_or(0, |&(_, numerator)| numerator)
    }

    /// The whole units that `route` gathers: its coefficient.
    pub fn count(&self, route: &[usize]) -> i64 {
        let (mut units, mut fraction, mut tail) = (0, 0, DEPOT);
        for &head in route {
            if fraction > 0 && !self.memory.keeps(tail, head) {
                fraction = 0;
            }
            fraction += self.numerator(head);
            if fraction >= self.denominator {
                fraction -= self.denominator;
                units += 1;
            }
            tail = head;
        }
        units
    }
}
