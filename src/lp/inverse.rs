//! The inverse of a basis, as a dense matrix that pivots and edits update in place.
//!
//! Its rows are the *positions* of the basis, and it has a column for each row of the program. It is
//! stored in the same two halves as a [`Vector`], which two threads work on side by side.

use super::program::{BasisStatus, Program};
use super::vector::{
    Chunk, Vector, add_multiple, add_squares, chunks_for, dot, dot_and_add_multiple, locate, on_halves, total,
};
use crate::workers::Workers;

/// Entries below this are rounding errors; dropping them lets a pivot skip their columns.
const NOISE: f64 = 1e-13;
/// A column with no larger pivot than this depends on those before it.
const SINGULAR: f64 = 1e-7;

/// What a pivot computes on its way, from the inverse as it was, for the steepest-edge weights.
pub(super) enum ByProduct<'a> {
    Nothing,
    /// The inverse times its pivot row.
    Forward(&'a mut Vector),
    /// The entering column times the inverse, as the second of each pair.
    Backward,
}

/// Half of each column.
#[derive(Clone)]
struct Half {
    chunks: Vec<Chunk>,
    /// Its share of each column's last dot product.
    partial_dots: Vec<Chunk>,
}

#[derive(Clone)]
pub(super) struct Inverse {
    /// The variable at each position.
    pub basic: Vec<usize>,
    /// The position of each basic row, whose column is minus a unit vector.
    slack_at: Vec<Option<usize>>,
    /// The chunks of a column in each half.
    stride: usize,
    halves: [Half; 2],
    /// Whether a second thread takes one half. No result depends on it.
    pub is_shared: bool,
    /// Pivots since it was computed afresh.
    pub age: u64,
    /// Chunks read or written, until the caller takes the count.
    pub work: u64,
}

impl Inverse {
    fn of_rows(rows: usize) -> Self {
        let stride = chunks_for(rows);
        let zeros = |count| vec![Chunk::default(); count];
        let basic = (0..rows).collect();
        let slack_at = (0..rows).map(Some).collect();
        let halves =
            std::array::from_fn(|_| Half { chunks: zeros(rows * stride), partial_dots: zeros(rows) });
        let mut inverse = Self { basic, slack_at, stride, halves, is_shared: false, age: 0, work: 0 };
        (0..rows).for_each(|row| *inverse.entry_mut(row, row) = -1.0);
        inverse
    }

    /// Inverts the program's basis, after mending it if it is singular or of the wrong size.
    pub fn new(program: &mut Program, workers: &Workers) -> Self {
        let mut wanted: Vec<usize> = (program.rows..program.variables.len())
            .filter(|&column| program.variables[column].status == BasisStatus::Basic)
            .collect();
        wanted.sort_by_key(|&column| program.entries(column).len());
        Self::of_columns(program, wanted, SINGULAR, workers)
    }

    /// The same with the basic columns taken in this order, each only if it has a pivot above `least_pivot`.
    pub fn of_columns(
        program: &mut Program,
        wanted: Vec<usize>,
        least_pivot: f64,
        workers: &Workers,
    ) -> Self {
        let (rows, mut inverse) = (program.rows, Self::of_rows(program.rows));
        let mut vacant: Vec<usize> =
            (0..rows).filter(|&row| program.variables[row].status != BasisStatus::Basic).collect();
        let (mut column, mut row) = (inverse.vector(), vec![[0.0; 2]; rows]);
        for variable in wanted {
            inverse.solve(program.entries(variable), &mut column, workers);
            let largest = (0..vacant.len())
                .max_by(|&a, &b| column[vacant[a]].abs().total_cmp(&column[vacant[b]].abs()));
            let Some(choice) = largest.filter(|&choice| column[vacant[choice]].abs() > least_pivot) else {
                program.variables[variable].make_nonbasic();
                continue;
            };
            let position = vacant.swap_remove(choice);
            inverse.row(position, &mut row, workers);
            inverse.pivot(position, variable, &mut column, &mut row, ByProduct::Nothing, workers);
        }
        vacant.into_iter().for_each(|row| program.variables[row].status = BasisStatus::Basic);
        program.variables.iter_mut().for_each(|variable| variable.weight = 0.0);
        Self { age: 0, ..inverse }
    }

    pub fn vector(&self) -> Vector {
        Vector::zero(self.basic.len())
    }

    fn count_columns(&mut self, columns: usize) {
        self.work += (2 * self.stride * columns) as u64;
    }

    fn entry(&self, position: usize, row: usize) -> f64 {
        let (half, chunk, lane) = locate(position);
        self.halves[half].chunks[row * self.stride + chunk].0[lane]
    }

    fn entry_mut(&mut self, position: usize, row: usize) -> &mut f64 {
        let (half, chunk, lane) = locate(position);
        &mut self.halves[half].chunks[row * self.stride + chunk].0[lane]
    }

    /// Sets `result` to the inverse times a sparse column.
    pub fn solve(
        &mut self,
        entries: impl Iterator<Item = (usize, f64)> + Clone + Sync,
        result: &mut Vector,
        workers: &Workers,
    ) {
        let [first, second] = &mut result.0;
        let stride = self.stride;
        on_halves(
            workers,
            self.is_shared,
            [(0, first), (1, second)],
            #[inline(always)]
            |(half, result)| {
                let chunks = &self.halves[half].chunks[..];
                let slack_at = &self.slack_at[..];
                let result = &mut result[..];
                result.fill(Chunk::default());
                for (row, value) in entries.clone() {
                    match slack_at[row].map(locate) {
                        Some((owner, chunk, lane)) if owner == half => result[chunk].0[lane] -= value,
                        Some(_) => {}
                        None => add_multiple(result, value, &chunks[row * stride..][..stride]),
                    }
                }
            },
        );
        self.count_columns(entries.filter(|&(row, _)| self.slack_at[row].is_none()).count());
    }

    /// Adds `vector` times the inverse to `result`.
    pub fn add_transposed(&mut self, vector: &Vector, result: &mut [[f64; 1]], workers: &Workers) {
        let stride = self.stride;
        let [first, second] = &mut self.halves;
        on_halves(
            workers,
            self.is_shared,
            [(first, &vector.0[0]), (second, &vector.0[1])],
            #[inline(always)]
            |(half, vector)| {
                for (row, partial_dot) in half.partial_dots.iter_mut().enumerate() {
                    *partial_dot = dot(&half.chunks[row * stride..][..stride], vector);
                }
            },
        );
        result.iter_mut().enumerate().for_each(|(row, [sum])| *sum += self.last_dot(row));
        self.count_columns(self.basic.len());
    }

    fn last_dot(&self, row: usize) -> f64 {
        total(&self.halves[0].partial_dots[row], &self.halves[1].partial_dots[row])
    }

    /// The squared length of each row.
    pub fn squared_lengths(&mut self, workers: &Workers) -> Vector {
        let (mut sums, stride) = (self.vector(), self.stride);
        let [first, second] = &mut sums.0;
        let halves = [(first, &self.halves[0]), (second, &self.halves[1])];
        on_halves(
            workers,
            self.is_shared,
            halves,
            #[inline(always)]
            |(sums, half)| {
                for row in 0..self.basic.len() {
                    add_squares(sums, &half.chunks[row * stride..][..stride]);
                }
            },
        );
        self.count_columns(self.basic.len());
        sums
    }

    /// Puts the row at `position` into the first of each pair.
    pub fn row(&self, position: usize, result: &mut [[f64; 2]], workers: &Workers) {
        let is_second = locate(position).0 == 1;
        workers.both(is_second && self.is_shared, [&mut [], result], |result| {
            for (row, [value, _]) in result.iter_mut().enumerate() {
                let entry = self.entry(position, row);
                *value = if entry.abs() > NOISE { entry } else { 0.0 };
            }
        });
    }

    /// Puts `variable` at `position`. `column` is what `solve` gives for it, and `row` that position's.
    pub fn pivot(
        &mut self,
        position: usize,
        variable: usize,
        column: &mut Vector,
        row: &mut [[f64; 2]],
        by_product: ByProduct,
        workers: &Workers,
    ) {
        let pivot = column[position];
        let stride = self.stride;
        column[position] = pivot - 1.0;
        let is_backward = matches!(by_product, ByProduct::Backward);
        let [first_sum, second_sum] = match by_product {
            ByProduct::Forward(sum) => sum.0.each_mut().map(|half| Some(&mut half[..])),
            _ => [None, None],
        };
        let (slack_at, entries) = (&self.slack_at[..], &*row);
        let [first, second] = &mut self.halves;
        let halves = [(first, &column.0[0][..], first_sum), (second, &column.0[1][..], second_sum)];
        on_halves(
            workers,
            self.is_shared,
            halves,
            #[inline(always)]
            |(half, column, mut sum)| {
                sum.iter_mut().for_each(|sum| sum.fill(Chunk::default()));
                let columns = half.chunks.chunks_exact_mut(stride).zip(&mut half.partial_dots);
                for ((own, partial_dot), (slack_at, &[entry, _])) in columns.zip(slack_at.iter().zip(entries))
                {
                    match (entry != 0.0, is_backward && slack_at.is_none()) {
                        (true, true) => *partial_dot = dot_and_add_multiple(own, -entry / pivot, column),
                        (false, true) => *partial_dot = dot(own, column),
                        (true, false) => {
                            if let Some(sum) = &mut sum {
                                add_multiple(sum, entry, own);
                            }
                            add_multiple(own, -entry / pivot, column);
                        }
                        (false, false) => {}
                    }
                }
            },
        );
        self.count_columns(2 * row.iter().filter(|[entry, _]| *entry != 0.0).count());
        if is_backward {
            for (row, [entry, backward]) in row.iter_mut().enumerate() {
                *backward = *entry + self.slack_at[row].map_or_else(|| self.last_dot(row), |at| -column[at]);
            }
        }
        column[position] = pivot;
        let leaving = std::mem::replace(&mut self.basic[position], variable);
        if let Some(slack_at) = self.slack_at.get_mut(leaving) {
            *slack_at = None;
        }
        if variable < self.basic.len() {
            self.slack_at[variable] = Some(position);
            for half in &mut self.halves {
                half.chunks[variable * stride..][..stride].fill(Chunk::default());
            }
            *self.entry_mut(position, variable) = -1.0;
        }
        self.age += 1;
    }

    /// Follows the program, which has gained basic rows.
    pub fn extend(&mut self, program: &Program) {
        let (before, mut wider) = (self.basic.len(), Self::of_rows(program.rows));
        let mut added = vec![Vec::new(); program.rows - before];
        for (position, &variable) in self.basic.iter().enumerate() {
            wider.basic[position] = if variable < before { variable } else { variable + added.len() };
            let new_entries = program.entries(wider.basic[position]).filter(|&(row, _)| row >= before);
            new_entries.for_each(|(row, value)| added[row - before].push((position, value)));
        }
        wider.slack_at[..before].copy_from_slice(&self.slack_at);
        for row in 0..before {
            for (new, old) in wider.halves.iter_mut().zip(&self.halves) {
                new.chunks[row * wider.stride..][..self.stride]
                    .copy_from_slice(&old.chunks[row * self.stride..][..self.stride]);
            }
            for (position, entries) in (before..).zip(&added).filter(|_| self.slack_at[row].is_none()) {
                *wider.entry_mut(position, row) =
                    entries.iter().map(|&(at, value)| value * self.entry(at, row)).sum();
            }
        }
        let work = self.work + (before * added.iter().map(Vec::len).sum::<usize>()) as u64;
        *self = Self { age: self.age, work, ..wider };
    }

    /// Follows the program, which has lost basic rows and nonbasic columns; `numbers` are the new ones.
    pub fn retain(&mut self, numbers: &[Option<usize>]) {
        let kept: Vec<(usize, usize)> = (0..)
            .zip(&self.basic)
            .filter_map(|(position, &variable)| Some((position, numbers[variable]?)))
            .collect();
        if kept.len() < self.basic.len() {
            let mut narrower = Self::of_rows(kept.len());
            for (row, new_row) in (0..self.basic.len()).filter_map(|row| Some((row, numbers[row]?))) {
                narrower.slack_at[new_row] =
                    self.slack_at[row].map(|at| kept.partition_point(|kept| kept.0 < at));
                for (new_position, &(position, _)) in kept.iter().enumerate() {
                    *narrower.entry_mut(new_position, new_row) = self.entry(position, row);
                }
            }
            *self = Self { age: self.age, work: self.work, ..narrower };
        }
        self.basic = kept.into_iter().map(|(_, variable)| variable).collect();
    }
}
