//! Rows or columns gathered for one addition to a program.

/// Sparse rows or columns with their bounds; columns also have costs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Batch {
    pub(super) costs: Vec<f64>,
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    ends: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

impl Batch {
    /// Adds a row. Bounds may be infinite; no index may repeat, and zeros are left out.
    pub fn row(&mut self, lower: f64, upper: f64, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.column(0.0, lower, upper, entries);
    }

    /// Adds a column, on the same terms as a row.
    pub fn column(
        &mut self,
        cost: f64,
        lower: f64,
        upper: f64,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) {
        self.costs.push(cost);
        self.lower.push(lower);
        self.upper.push(upper);
        self.entries.extend(entries.into_iter().filter(|&(_, value)| value != 0.0));
        self.ends.push(self.entries.len());
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn entries(&self, line: usize) -> &[(usize, f64)] {
        &self.entries[line.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[line]]
    }
}
