//! The inverse of a basis, as a dense matrix that pivots and edits update in place.
//!
//! Its rows are the *positions* of the basis, and it has a column for each row of the program. Sums
//! run in eight lanes without fused operations, so every processor computes the same numbers.

use super::program::{Place, Program};

const LANES: usize = 8;
/// Entries below this are rounding errors; dropping them lets a pivot skip their columns.
const NOISE: f64 = 1e-13;
/// A column with no larger pivot than this depends on those before it.
const SINGULAR: f64 = 1e-7;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Chunk([f64; LANES]);

/// A number for each position.
#[derive(Clone)]
pub(super) struct Vector(Vec<Chunk>);

impl std::ops::Index<usize> for Vector {
    type Output = f64;

    #[inline]
    fn index(&self, position: usize) -> &f64 {
        &self.0[position / LANES].0[position % LANES]
    }
}

impl std::ops::IndexMut<usize> for Vector {
    #[inline]
    fn index_mut(&mut self, position: usize) -> &mut f64 {
        &mut self.0[position / LANES].0[position % LANES]
    }
}

impl Vector {
    pub fn squared_length(&self) -> f64 {
        dot(&self.0, &self.0)
    }
}

/// Runs `work`, compiled for the widest vectors that the processor has.
#[inline(always)]
fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f")]
        fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        #[target_feature(enable = "avx2")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // Safety: each is called only where its instructions were detected.
        if is_x86_feature_detected!("avx512f") {
            return unsafe { with_avx512(work) };
        } else if is_x86_feature_detected!("avx2") {
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

#[inline(always)]
fn add_multiple(target: &mut [Chunk], factor: f64, source: &[Chunk]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = Chunk(std::array::from_fn(|lane| target.0[lane] + factor * source.0[lane]));
        // An opaque step keeps the compiler from vectorising across chunks, with gathers.
        std::hint::black_box(());
    }
}

#[inline(always)]
fn dot(a: &[Chunk], b: &[Chunk]) -> f64 {
    let add = |sum: [f64; LANES], a: &Chunk, b: &Chunk| {
        std::array::from_fn(|lane| sum[lane] + a.0[lane] * b.0[lane])
    };
    let (a, b) = (a.as_chunks::<2>().0, b.as_chunks::<2>().0);
    let (mut even, mut odd) = ([0.0; LANES], [0.0; LANES]);
    for (a, b) in a.iter().zip(b) {
        (even, odd) = (add(even, &a[0], &b[0]), add(odd, &a[1], &b[1]));
    }
    let sums = std::hint::black_box(Chunk(std::array::from_fn(|lane| even[lane] + odd[lane]))).0;
    ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]))
}

/// What a pivot computes on its way, from the inverse as it was, for the steepest-edge weights.
pub(super) enum ByProduct<'a> {
    Nothing,
    /// The inverse times its pivot row.
    Forward(&'a mut Vector),
    /// The entering column times the inverse, as the second of each pair.
    Backward,
}

#[derive(Clone)]
pub(super) struct Inverse {
    /// The variable at each position.
    pub basic: Vec<usize>,
    /// The position of each basic row, whose column is minus a unit vector.
    slack_at: Vec<Option<usize>>,
    /// The chunks of a column; an even number.
    stride: usize,
    chunks: Vec<Chunk>,
    /// Pivots since it was computed afresh.
    pub age: u64,
    /// Chunks read or written, until the caller takes the count.
    pub work: u64,
}

impl Inverse {
    fn of_rows(rows: usize) -> Self {
        let stride = 2 * rows.div_ceil(2 * LANES);
        let (basic, slack_at) = ((0..rows).collect(), (0..rows).map(Some).collect());
        let mut inverse =
            Self { basic, slack_at, stride, chunks: vec![Chunk::default(); rows * stride], age: 0, work: 0 };
        (0..rows).for_each(|row| *inverse.entry_mut(row, row) = -1.0);
        inverse
    }

    /// Inverts the program's basis, after mending it if it is singular or of the wrong size.
    pub fn new(program: &mut Program) -> Self {
        let (rows, mut inverse) = (program.rows, Self::of_rows(program.rows));
        let mut wanted: Vec<usize> = (rows..program.variables.len())
            .filter(|&column| program.variables[column].place == Place::Basic)
            .collect();
        wanted.sort_by_key(|&column| program.entries(column).len());
        let mut vacant: Vec<usize> =
            (0..rows).filter(|&row| program.variables[row].place != Place::Basic).collect();
        let (mut column, mut row) = (inverse.vector(), vec![[0.0; 2]; rows]);
        for variable in wanted {
            inverse.solve(program.entries(variable), &mut column);
            let largest = (0..vacant.len())
                .max_by(|&a, &b| column[vacant[a]].abs().total_cmp(&column[vacant[b]].abs()));
            let Some(choice) = largest.filter(|&choice| column[vacant[choice]].abs() > SINGULAR) else {
                program.variables[variable].rest();
                continue;
            };
            let position = vacant.swap_remove(choice);
            inverse.row(position, &mut row);
            inverse.pivot((position, variable), &mut column, &mut row, ByProduct::Nothing);
        }
        vacant.into_iter().for_each(|row| program.variables[row].place = Place::Basic);
        program.variables.iter_mut().for_each(|variable| variable.weight = 0.0);
        Self { age: 0, ..inverse }
    }

    pub fn vector(&self) -> Vector {
        Vector(vec![Chunk::default(); self.stride])
    }

    #[inline(always)]
    fn column(&self, row: usize) -> &[Chunk] {
        &self.chunks[row * self.stride..][..self.stride]
    }

    fn entry(&self, position: usize, row: usize) -> f64 {
        self.chunks[row * self.stride + position / LANES].0[position % LANES]
    }

    fn entry_mut(&mut self, position: usize, row: usize) -> &mut f64 {
        &mut self.chunks[row * self.stride + position / LANES].0[position % LANES]
    }

    /// Sets `result` to the inverse times a sparse column.
    pub fn solve(&mut self, entries: impl Iterator<Item = (usize, f64)>, result: &mut Vector) {
        vectorised(
            #[inline(always)]
            || {
                result.0.fill(Chunk::default());
                for (row, value) in entries {
                    match self.slack_at[row] {
                        Some(position) => result[position] -= value,
                        None => {
                            add_multiple(&mut result.0, value, self.column(row));
                            self.work += self.stride as u64;
                        }
                    }
                }
            },
        );
    }

    /// Adds `vector` times the inverse to `result`.
    pub fn add_transposed(&mut self, vector: &Vector, result: &mut [[f64; 1]]) {
        self.work += self.chunks.len() as u64;
        vectorised(
            #[inline(always)]
            || {
                for (row, [sum]) in result.iter_mut().enumerate() {
                    *sum += dot(self.column(row), &vector.0);
                }
            },
        );
    }

    /// The squared length of each row.
    pub fn squared_lengths(&mut self) -> Vector {
        let mut sums = self.vector();
        self.work += self.chunks.len() as u64;
        vectorised(
            #[inline(always)]
            || {
                for row in 0..self.basic.len() {
                    for (sum, chunk) in sums.0.iter_mut().zip(self.column(row)) {
                        *sum = Chunk(std::array::from_fn(|lane| sum.0[lane] + chunk.0[lane] * chunk.0[lane]));
                        std::hint::black_box(());
                    }
                }
            },
        );
        sums
    }

    /// Puts the row at `position` into the first of each pair.
    pub fn row(&self, position: usize, result: &mut [[f64; 2]]) {
        for (row, [value, _]) in result.iter_mut().enumerate() {
            let entry = self.entry(position, row);
            *value = if entry.abs() > NOISE { entry } else { 0.0 };
        }
    }

    /// Puts `variable` at `position`. `column` is what `solve` gives for it, and `row` that position's.
    pub fn pivot(
        &mut self,
        (position, variable): (usize, usize),
        column: &mut Vector,
        row: &mut [[f64; 2]],
        mut by_product: ByProduct,
    ) {
        let (pivot, stride) = (column[position], self.stride);
        if let ByProduct::Forward(sum) = &mut by_product {
            sum.0.fill(Chunk::default());
        }
        column[position] = pivot - 1.0;
        vectorised(
            #[inline(always)]
            || {
                let columns = self.chunks.chunks_exact_mut(stride).zip(&self.slack_at);
                for ((own, slack_at), [entry, backward]) in columns.zip(row) {
                    match (&mut by_product, slack_at) {
                        (ByProduct::Forward(sum), _) if *entry != 0.0 => {
                            add_multiple(&mut sum.0, *entry, own)
                        }
                        (ByProduct::Backward, None) => *backward = dot(own, &column.0) + *entry,
                        (ByProduct::Backward, Some(at)) => *backward = *entry - column[*at],
                        _ => {}
                    }
                    if *entry != 0.0 {
                        add_multiple(own, -*entry / pivot, &column.0);
                        self.work += 2 * stride as u64;
                    }
                }
            },
        );
        column[position] = pivot;
        let leaving = std::mem::replace(&mut self.basic[position], variable);
        if let Some(slack_at) = self.slack_at.get_mut(leaving) {
            *slack_at = None;
        }
        if variable < self.basic.len() {
            self.slack_at[variable] = Some(position);
            self.chunks[variable * stride..][..stride].fill(Chunk::default());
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
            wider.chunks[row * wider.stride..][..self.stride].copy_from_slice(self.column(row));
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
