//! The fractions that a path holds for the cuts, 64 to a pair of words.
//!
//! A fraction is 0 to 3, so its two bits lie in a `low` and a `high` word and all 64 are added or
//! compared by a few logical operations. Cuts whose memories share no vertex share a slot; a slot
//! means what its vertex's [`Tariff`] says, and an arc clears the slots that it does not keep.

use super::prices::Charge;
use crate::cuts::Memory;
use crate::model::{Matrix, VertexSet};

/// The most cuts with states that pricing can charge at one vertex.
pub(crate) const MOST_STATES: usize = 512;
/// Bits of the rough prices that the vector filter adds up.
pub(super) const ROUGH_BITS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct States<const B: usize> {
    pub low: [u64; B],
    pub high: [u64; B],
}

impl<const B: usize> States<B> {
    pub const ZERO: Self = Self { low: [0; B], high: [0; B] };

    #[inline(always)]
    pub fn masked(&self, keep: &[u64; B]) -> Self {
        Self {
            low: std::array::from_fn(|w| self.low[w] & keep[w]),
            high: std::array::from_fn(|w| self.high[w] & keep[w]),
        }
    }

    /// The slots of word `w` in which the fraction `(low, high)` is greater than this one.
    #[inline(always)]
    pub fn exceeded_by(&self, w: usize, low: u64, high: u64) -> u64 {
        high & !self.high[w] | !(high ^ self.high[w]) & low & !self.low[w]
    }
}

/// What the slots mean at one vertex.
#[derive(Clone)]
pub(super) struct Tariff<const B: usize> {
    /// What a visit adds.
    gain: States<B>,
    /// The slots with denominator 2 and 3; the others have 4.
    halves: [u64; B],
    thirds: [u64; B],
    sticky: [u64; B],
    prices: [[i64; 64]; B],
    /// Bit k of each price, rounded down to a multiple of `1 << rough_shift` and capped.
    pub rough: [[u64; ROUGH_BITS]; B],
    pub rough_shift: u32,
}

impl<const B: usize> Tariff<B> {
    const FREE: Self = Self {
        gain: States::ZERO,
        halves: [0; B],
        thirds: [0; B],
        sticky: [0; B],
        prices: [[0; 64]; B],
        rough: [[0; ROUGH_BITS]; B],
        rough_shift: 0,
    };

    /// The sum of the prices of some slots of word `w`.
    #[inline(always)]
    pub fn price(&self, w: usize, mut slots: u64) -> i64 {
        let mut sum = 0;
        while slots != 0 {
            sum += self.prices[w][slots.trailing_zeros() as usize % 64];
            slots &= slots - 1;
        }
        sum
    }

    /// The most that holding `states` can cost a path over holding nothing.
    pub fn liability(&self, states: &States<B>) -> i64 {
        (0..B).map(|w| self.price(w, states.low[w] | states.high[w])).sum()
    }

    /// Adds this vertex's numerators to `states`, and gives the charge for the units completed.
    #[inline(always)]
    pub fn visit(&self, states: &mut States<B>) -> i64 {
        let mut charge = 0;
        for w in 0..B {
            let (halves, thirds) = (self.halves[w], self.thirds[w]);
            let (low, carry) = (states.low[w] ^ self.gain.low[w], states.low[w] & self.gain.low[w]);
            let either = states.high[w] ^ self.gain.high[w];
            let (high, four) = (either ^ carry, states.high[w] & self.gain.high[w] | either & carry);
            let unit = four | high & (halves | thirds & low);
            states.low[w] = low & !(thirds & high) | thirds & four | unit & self.sticky[w];
            states.high[w] = high & !(unit & (halves | thirds));
            charge += self.price(w, unit);
        }
        charge
    }

    /// The greatest fractions that can be added to `states` without completing a unit.
    #[inline(always)]
    pub fn room(&self, states: &States<B>) -> States<B> {
        States {
            low: std::array::from_fn(|w| states.low[w] ^ !self.thirds[w]),
            high: std::array::from_fn(|w| {
                !(states.high[w] | self.halves[w] | self.thirds[w] & states.low[w])
            }),
        }
    }

    fn enter(&mut self, slot: usize, charge: &Charge) {
        let (w, bit) = (slot / 64, 1 << (slot % 64));
        self.prices[w][slot % 64] = charge.price;
        self.halves[w] |= if charge.denominator == 2 { bit } else { 0 };
        self.thirds[w] |= if charge.denominator == 3 { bit } else { 0 };
        self.sticky[w] |= if charge.sticky { bit } else { 0 };
    }

    /// Picks a unit of about a quarter of the mean price: a finer one caps more prices, and a
    /// coarser one rounds more of them to zero.
    fn roughen(&mut self) {
        let prices = self.prices.as_flattened();
        let count = prices.iter().filter(|&&price| price > 0).count().max(1);
        self.rough_shift = (prices.iter().sum::<i64>() / count as i64 / 3).max(1).ilog2();
        for (slot, price) in prices.iter().enumerate() {
            let rough = (price >> self.rough_shift).min((1 << ROUGH_BITS) - 1) as u64;
            (0..ROUGH_BITS).for_each(|k| self.rough[slot / 64][k] |= (rough >> k & 1) << (slot % 64));
        }
    }
}

/// The slot of each charge. One that finds none is not charged, which only lowers reduced costs.
pub(super) struct Slots<'a> {
    placed: Vec<(usize, &'a Charge<'a>, VertexSet)>,
    vertices: usize,
}

impl<'a> Slots<'a> {
    pub fn assign(charges: &'a [Charge<'a>], vertices: usize) -> Self {
        let mut taken = vec![[0u64; MOST_STATES / 64]; vertices];
        let place = |charge: &'a Charge<'a>| {
            let mut reach: VertexSet = match charge.memory {
                Memory::Full => (0..vertices).collect(),
                Memory::Vertices(set) => set.clone(),
                Memory::Arcs(arcs) => {
                    arcs.iter().flat_map(|&(tail, head)| [tail.into(), head.into()]).collect()
                }
            };
            reach.extend(charge.rows.iter().map(|&(customer, _)| customer));
            let slot = (0..MOST_STATES / 64).find_map(|w| {
                let used = reach.iter().fold(0, |used, vertex| used | taken[vertex][w]);
                (used != u64::MAX).then(|| w * 64 + used.trailing_ones() as usize)
            })?;
            reach.iter().for_each(|vertex| taken[vertex][slot / 64] |= 1 << (slot % 64));
            Some((slot, charge, reach))
        };
        Self { placed: charges.iter().filter_map(place).collect(), vertices }
    }

    /// The words that the slots fill.
    pub fn words(&self) -> usize {
        self.placed.iter().map(|(slot, ..)| slot / 64 + 1).max().unwrap_or(0)
    }

    pub fn tariffs<const B: usize>(&self) -> Vec<Tariff<B>> {
        let mut tariffs = vec![Tariff::FREE; self.vertices];
        for (slot, charge, reach) in &self.placed {
            reach.iter().for_each(|vertex| tariffs[vertex].enter(*slot, charge));
            for &(customer, numerator) in &charge.rows {
                tariffs[customer].gain.low[slot / 64] |= u64::from(numerator & 1) << (slot % 64);
                tariffs[customer].gain.high[slot / 64] |= u64::from(numerator >> 1) << (slot % 64);
            }
        }
        tariffs.iter_mut().for_each(Tariff::roughen);
        tariffs
    }

    /// The slots that each arc keeps.
    pub fn kept<const B: usize>(&self) -> Matrix<[u64; B]> {
        let mut everywhere = [0; B];
        for (slot, ..) in self.placed.iter().filter(|(_, charge, _)| *charge.memory == Memory::Full) {
            everywhere[slot / 64] |= 1 << (slot % 64);
        }
        let mut kept = Matrix::filled(self.vertices, everywhere);
        for (slot, charge, _) in &self.placed {
            let mut keep = |tail: usize, head: usize| kept[(tail, head)][slot / 64] |= 1 << (slot % 64);
            match charge.memory {
                Memory::Full => {}
                Memory::Vertices(set) => {
                    let members: Vec<usize> = set.iter().collect();
                    members.iter().for_each(|&tail| members.iter().for_each(|&head| keep(tail, head)));
                }
                Memory::Arcs(arcs) => arcs.iter().for_each(|&(tail, head)| keep(tail.into(), head.into())),
            }
        }
        kept
    }
}
