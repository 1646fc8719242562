//! Labels rounded to a few bytes and stored field by field, so that 64 are tested against a query at once.
//!
//! Every figure is rounded in the label's favour. So the test passes each label that matches the query, and
//! a few that do not. The penalties of eight cuts are summed by looking up the two halves of a byte.

use super::cut_states::{CutPenalties, CutStates};
use super::index::Query;
use super::label::Label;
use crate::pricing::problem::Price;
use crate::simd::{Bytes, LANES};

/// The unit of a rounded cost is at most the mean penalty over this. A byte holds 255 units: a finer unit
/// caps more sums of penalties, and a coarser one rounds more of them away.
const UNITS_PER_MEAN_PENALTY: i64 = 6;
/// Rounded costs lie within this of zero, so that no difference overflows.
const COST_RANGE: i64 = 1 << 29;
/// The unit is coarse enough for that range to hold this many times the magnitude of the prices.
const MAGNITUDES: i64 = 16;
/// A limit beyond the range still leaves this much room above every cost, which passes any penalties.
const FULL_ROOM: i64 = 256;

/// What all vertices of a network round alike.
#[derive(Clone, Copy)]
pub(crate) struct Extents<const LEVELS: usize> {
    /// Costs of labels are seldom much further from zero.
    pub magnitude: Price,
    pub horizon: i64,
    pub limits: [i64; LEVELS],
    /// The first levels, which are all that labels follow.
    pub level_count: usize,
}

/// How the labels of one vertex are rounded.
pub(crate) struct Rounding<const CUTS: usize, const LEVELS: usize> {
    cost_shift: u32,
    resource_shift: u32,
    level_shifts: [u32; LEVELS],
    level_count: usize,
    /// The first bytes of a memory and of the cut states, which are all that this vertex uses.
    memory_bytes: usize,
    state_bytes: usize,
    /// For each half of each byte of slots, the rounded sum of the penalties of each subset.
    penalty_tables: [[[[u8; 16]; 2]; 8]; CUTS],
}

impl<const CUTS: usize, const LEVELS: usize> Rounding<CUTS, LEVELS> {
    /// No label of the vertex has a bit of its ng-memory beyond the first `memory_bits`.
    pub fn new(extents: Extents<LEVELS>, memory_bits: usize, penalties: &CutPenalties<CUTS>) -> Self {
        let penalties = penalties.by_slot();
        let slots = penalties.iter().rposition(|&penalty| penalty > Price::ZERO).map_or(0, |last| last + 1);
        let count = penalties[..slots].iter().filter(|&&penalty| penalty > Price::ZERO).count().max(1);
        let mean = penalties[..slots].iter().copied().sum::<Price>() / count as i64;
        let unit = (mean / UNITS_PER_MEAN_PENALTY).max(extents.magnitude / (COST_RANGE / MAGNITUDES));
        let cost_shift = unit.units().max(1).ilog2();

        let penalty_tables = penalty_tables(&penalties[..slots.next_multiple_of(4)], cost_shift);
        let shift_for = |limit: i64| (limit.max(1).ilog2() + 1).saturating_sub(i16::BITS - 1);
        Self {
            cost_shift,
            resource_shift: shift_for(extents.horizon),
            level_shifts: extents.limits.map(shift_for),
            level_count: extents.level_count,
            memory_bytes: memory_bits.div_ceil(8),
            state_bytes: slots.div_ceil(8),
            penalty_tables,
        }
    }

    /// The same rounding, for lower `penalties`.
    pub fn with_penalties(&self, penalties: &CutPenalties<CUTS>) -> Self {
        let used = &penalties.by_slot()[..8 * self.state_bytes];
        Self { penalty_tables: penalty_tables(used, self.cost_shift), ..*self }
    }

    #[inline(always)]
    fn cost(&self, cost: Price) -> i32 {
        (cost.units() >> self.cost_shift).clamp(-COST_RANGE, COST_RANGE - FULL_ROOM) as i32
    }

    /// One more than the greatest rounded cost, with rounded penalties, of a label within `limit`.
    #[inline(always)]
    pub fn cost_above(&self, limit: Price) -> i32 {
        (limit.units() >> self.cost_shift).clamp(FULL_ROOM - COST_RANGE, COST_RANGE) as i32 + 1
    }

    #[inline(always)]
    pub fn query<const NG: usize>(&self, query: &Query<NG, CUTS, LEVELS>) -> RoundedQuery<NG, CUTS, LEVELS> {
        let [some, two] = thresholds(&query.states);
        RoundedQuery {
            resource: narrow(query.resource, self.resource_shift),
            levels: std::array::from_fn(|level| narrow(query.levels[level], self.level_shifts[level])),
            barred: query.barred.map(u64::to_le_bytes),
            lacks_some: some.map(|word| (!word).to_le_bytes()),
            lacks_two: two.map(|word| (!word).to_le_bytes()),
        }
    }
}

fn penalty_tables<const CUTS: usize>(penalties: &[Price], cost_shift: u32) -> [[[[u8; 16]; 2]; 8]; CUTS] {
    let mut tables = [[[[0; 16]; 2]; 8]; CUTS];
    for (table, four) in tables.as_flattened_mut().as_flattened_mut().iter_mut().zip(penalties.chunks(4)) {
        let mut sums = [Price::ZERO; 16];
        for subset in 1..16_usize {
            sums[subset] = sums[subset & (subset - 1)] + four[subset.trailing_zeros() as usize];
        }
        *table = sums.map(|sum| (sum.units() >> cost_shift).min(u8::MAX.into()) as u8);
    }
    tables
}

#[inline(always)]
fn narrow(amount: i64, shift: u32) -> i16 {
    (amount >> shift).clamp(-1, i16::MAX.into()) as i16
}

/// The slots that hold at least one, and those that hold at least two. Three is not told from two.
#[inline(always)]
fn thresholds<const CUTS: usize>(states: &CutStates<CUTS>) -> [[u64; CUTS]; 2] {
    [std::array::from_fn(|word| states.low[word] | states.high[word]), states.high]
}

pub(crate) struct RoundedQuery<const NG: usize, const CUTS: usize, const LEVELS: usize> {
    resource: i16,
    levels: [i16; LEVELS],
    barred: [[u8; 8]; NG],
    lacks_some: [[u8; 8]; CUTS],
    lacks_two: [[u8; 8]; CUTS],
}

/// A label in each lane.
#[derive(Clone)]
#[repr(align(64))]
pub(super) struct Block<const NG: usize, const CUTS: usize, const LEVELS: usize> {
    cost: [i32; LANES],
    resource: [i16; LANES],
    levels: [[i16; LANES]; LEVELS],
    memory: [[[u8; LANES]; 8]; NG],
    /// For each byte of slots, both of its [`thresholds`].
    states: [[[[u8; LANES]; 2]; 8]; CUTS],
}

impl<const NG: usize, const CUTS: usize, const LEVELS: usize> Block<NG, CUTS, LEVELS> {
    /// Its lanes cost too much to pass any test.
    pub const EMPTY: Self = Self {
        cost: [2 * COST_RANGE as i32; LANES],
        resource: [0; LANES],
        levels: [[0; LANES]; LEVELS],
        memory: [[[0; LANES]; 8]; NG],
        states: [[[[0; LANES]; 2]; 8]; CUTS],
    };

    #[inline(always)]
    pub fn write(&mut self, lane: usize, label: &Label<NG, CUTS, LEVELS>, rounding: &Rounding<CUTS, LEVELS>) {
        self.cost[lane] = rounding.cost(label.cost);
        self.resource[lane] = narrow(label.resource, rounding.resource_shift);
        for level in 0..rounding.level_count.min(LEVELS) {
            self.levels[level][lane] = narrow(label.levels[level], rounding.level_shifts[level]);
        }
        let memory = label.memory.map(u64::to_le_bytes);
        for (row, &byte) in
            self.memory.as_flattened_mut().iter_mut().zip(memory.as_flattened()).take(rounding.memory_bytes)
        {
            row[lane] = byte;
        }
        let [some, two] = thresholds(&label.states).map(|words| words.map(u64::to_le_bytes));
        for (byte, rows) in self.states.as_flattened_mut().iter_mut().enumerate().take(rounding.state_bytes) {
            rows[0][lane] = some.as_flattened()[byte];
            rows[1][lane] = two.as_flattened()[byte];
        }
    }

    /// A bit for each lane that may match `query` at a rounded cost below `cost_above`.
    #[inline(always)]
    pub fn test<V: Bytes>(
        &self,
        query: &RoundedQuery<NG, CUTS, LEVELS>,
        cost_above: i32,
        rounding: &Rounding<CUTS, LEVELS>,
    ) -> u64 {
        let mut faults = V::exceeding(query.resource, &self.resource);
        for level in 0..rounding.level_count.min(LEVELS) {
            faults = faults.or(V::exceeding(query.levels[level], &self.levels[level]));
        }
        for byte in 0..rounding.memory_bytes.min(8 * NG) {
            let barred = V::splat(query.barred.as_flattened()[byte]);
            faults = faults.or(V::load(&self.memory.as_flattened()[byte]).and(barred));
        }
        let mut needed = V::splat(1);
        for byte in 0..rounding.state_bytes.min(8 * CUTS) {
            let [some, two] = &self.states.as_flattened()[byte];
            let by_some = V::load(some).and(V::splat(query.lacks_some.as_flattened()[byte]));
            let by_two = V::load(two).and(V::splat(query.lacks_two.as_flattened()[byte]));
            needed = needed
                .saturating_add(by_some.or(by_two).look_up(&rounding.penalty_tables.as_flattened()[byte]));
        }
        faults.or(needed.saturating_sub(V::room_below(cost_above, &self.cost))).zeros()
    }
}
