//! Products of the matrix with dense vectors, on two threads where that pays.

use super::DenseSimplex;

/// Beginning a column's product takes as long as this many of its entries.
pub(in crate::lp) const ENTRIES_PER_COLUMN: usize = 12;
/// A second thread pays from this many entries of the matrix for each nanosecond of a handover.
const SHARED_MATRIX_ENTRIES: f64 = 12.0;

impl DenseSimplex<'_> {
    /// The products of the variables' columns with `N` interleaved vectors.
    pub(super) fn products<const N: usize>(
        &self,
        variables: impl ExactSizeIterator<Item = usize>,
        vectors: &[[f64; N]],
    ) -> Vec<[f64; N]> {
        let program = &*self.program;
        if (self.effort_for(variables.len()) as f64) < SHARED_MATRIX_ENTRIES * self.handover {
            return variables.map(|variable| program.dot(variable, vectors)).collect();
        }
        let variables: Vec<u32> = variables.map(|variable| variable as u32).collect();
        let effort = |&variable: &u32| program.entries(variable as usize).len() + ENTRIES_PER_COLUMN;
        let mut left = variables.iter().map(effort).sum::<usize>() / 2;
        let middle = variables
            .iter()
            .take_while(|variable| {
                left = left.saturating_sub(effort(variable));
                left > 0
            })
            .count();
        let (head, tail) = variables.split_at(middle);
        let (mut first, mut second) = (Vec::new(), Vec::new());
        self.workers.both(true, [(head, &mut first), (tail, &mut second)], |(variables, products)| {
            *products = variables.iter().map(|&variable| program.dot(variable as usize, vectors)).collect();
        });
        [first, second].concat()
    }

    /// What the products of so many variables take on average, in entries.
    pub(super) fn effort_for(&self, count: usize) -> usize {
        count * (self.program.indices.len() / self.program.variables.len().max(1) + ENTRIES_PER_COLUMN)
    }
}
