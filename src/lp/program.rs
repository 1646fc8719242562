//! A linear program in the form A·x − r = 0, with bounds on the columns x and on the rows' values r.
//!
//! Rows and columns are then both *variables*, the rows first. A row's column is minus a unit vector.

use serde::{Deserialize, Serialize};

use super::Batch;

/// Where a basis puts a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum BasisStatus {
    Lower,
    Upper,
    Basic,
}

/// Which columns and rows are basic, and at which bound the others are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Basis {
    pub(super) columns: Vec<BasisStatus>,
    pub(super) rows: Vec<BasisStatus>,
}

impl Basis {
    pub fn has_column(&self, column: usize) -> bool {
        self.columns[column] == BasisStatus::Basic
    }

    /// Whether the row's slack is basic, so that deleting the row keeps the basis.
    pub fn has_row(&self, row: usize) -> bool {
        self.rows[row] == BasisStatus::Basic
    }
}

/// What a solver found, for each variable. A row's reduced cost is its dual.
pub(super) struct RawSolution {
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    pub pivots: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub status: BasisStatus,
    /// The squared length of its edge for the primal method; zero if that is not known.
    pub weight: f64,
    /// In the last solution.
    pub value: f64,
}

impl Variable {
    /// The way in which a nonbasic variable can move.
    pub fn direction(&self) -> f64 {
        if self.status == BasisStatus::Upper { -1.0 } else { 1.0 }
    }

    /// The value of a nonbasic variable.
    pub fn bound(&self) -> f64 {
        if self.status == BasisStatus::Upper { self.upper } else { self.lower }
    }

    pub fn can_move(&self) -> bool {
        self.status != BasisStatus::Basic && self.lower < self.upper
    }

    /// Takes it out of the basis, to a finite bound if it has one.
    pub fn make_nonbasic(&mut self) {
        let is_upper = !self.lower.is_finite() || self.status == BasisStatus::Upper && self.upper.is_finite();
        self.status = if is_upper { BasisStatus::Upper } else { BasisStatus::Lower };
    }
}

#[derive(Clone)]
pub(super) struct Program {
    pub rows: usize,
    pub variables: Vec<Variable>,
    /// The matrix by variable; `starts` has one more item than `variables`.
    pub starts: Vec<usize>,
    pub indices: Vec<u32>,
    pub values: Vec<f64>,
}

impl Program {
    pub fn with_capacity(entries: usize) -> Self {
        let (indices, values) = (Vec::with_capacity(entries), Vec::with_capacity(entries));
        Self { rows: 0, variables: Vec::new(), starts: vec![0], indices, values }
    }

    #[inline]
    pub fn entries(&self, variable: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + Sync {
        let range = self.starts[variable]..self.starts[variable + 1];
        self.indices[range.clone()]
            .iter()
            .zip(&self.values[range])
            .map(|(&row, &value)| (row as usize, value))
    }

    /// The products of a variable's column with `N` interleaved vectors.
    #[inline]
    pub fn dot<const N: usize>(&self, variable: usize, vectors: &[[f64; N]]) -> [f64; N] {
        let range = self.starts[variable]..self.starts[variable + 1];
        let (indices, values) =
            (self.indices[range.clone()].as_chunks::<2>(), self.values[range].as_chunks::<2>());
        let add = |sum: [f64; N], row: u32, value: f64| {
            let factors = vectors[row as usize];
            std::array::from_fn(|k| sum[k] + value * factors[k])
        };
        // Two sums, so that each addition need not wait for the last.
        let (mut even, mut odd) = ([0.0; N], [0.0; N]);
        for (rows, values) in indices.0.iter().zip(values.0) {
            (even, odd) = (add(even, rows[0], values[0]), add(odd, rows[1], values[1]));
        }
        if let ([row], [value]) = (indices.1, values.1) {
            even = add(even, *row, *value);
        }
        std::array::from_fn(|k| even[k] + odd[k])
    }

    fn push(&mut self, variable: Variable, entries: impl Iterator<Item = (usize, f64)>) {
        self.variables.push(variable);
        entries.for_each(|(row, value)| {
            self.indices.push(row as u32);
            self.values.push(value);
        });
        self.starts.push(self.indices.len());
    }

    fn push_row(&mut self, variable: Variable) {
        self.push(Variable { weight: 0.0, ..variable }, [(self.rows, -1.0)].into_iter());
        self.rows += 1;
    }

    /// The new columns are nonbasic.
    pub fn add_columns(&mut self, batch: &Batch) {
        for column in 0..batch.len() {
            let mut variable = variable_of(batch, column);
            variable.make_nonbasic();
            self.push(variable, batch.entries(column).iter().copied());
        }
    }

    /// The new rows are basic.
    pub fn add_rows(&mut self, batch: &Batch) {
        let mut added = vec![Vec::new(); self.variables.len() - self.rows];
        // A quarter more room is a guess that saves most reallocations.
        let mut wider = Self::with_capacity(self.indices.len() * 5 / 4);
        self.variables[..self.rows].iter().for_each(|&row| wider.push_row(row));
        for row in 0..batch.len() {
            batch.entries(row).iter().for_each(|&(column, value)| added[column].push((wider.rows, value)));
            wider.push_row(variable_of(batch, row));
        }
        for (variable, added) in (self.rows..).zip(added) {
            let column = Variable { weight: 0.0, ..self.variables[variable] };
            wider.push(column, self.entries(variable).chain(added));
        }
        *self = wider;
    }

    /// Deletes the variables that `keep` refuses, and gives each one's new number.
    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) -> Vec<Option<usize>> {
        let (mut kept, mut numbers) = (Self::with_capacity(self.indices.len()), Vec::new());
        for (number, &variable) in self.variables.iter().enumerate() {
            numbers.push(keep(number).then_some(kept.variables.len()));
            if numbers[number].is_some() && number < self.rows {
                kept.push_row(variable);
            } else if numbers[number].is_some() {
                let weight = if kept.rows == self.rows { variable.weight } else { 0.0 };
                let entries = self.entries(number).filter_map(|(row, value)| Some((numbers[row]?, value)));
                kept.push(Variable { weight, ..variable }, entries);
            }
        }
        *self = kept;
        numbers
    }
}

fn variable_of(batch: &Batch, line: usize) -> Variable {
    Variable {
        cost: batch.costs[line],
        lower: batch.lower[line],
        upper: batch.upper[line],
        status: BasisStatus::Basic,
        weight: 0.0,
        value: 0.0,
    }
}
