//! The states of the non-robust cuts: the fraction that a path holds for each, 64 to a pair of words.
//!
//! A visit adds the customer's numerator to the state. When that reaches the denominator, the path pays
//! the cut's penalty and keeps the remainder. An arc outside the cut's memory sets the state to zero
//! (Pecin, Pessoa, Poggi and Uchoa 2017).
//!
//! A state is 0 to 3, so its two bits lie in a `low` and a `high` word and all 64 are added or compared by
//! a few logical operations. Cuts whose memories share no vertex share a *slot*; a slot means what its
//! vertex's [`CutPenalties`] say, and an arc clears the slots that it does not keep.

use crate::cuts::Memory;
use crate::model::{Matrix, VertexSet};
use crate::pricing::problem::{NonRobustCut, Price, none_taken, set_bit, take_common_bit};

/// The most non-robust cuts that pricing can charge at one vertex: the slots of the largest label.
pub(crate) const MAX_CUT_STATES: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CutStates<const CUTS: usize> {
    pub low: [u64; CUTS],
    pub high: [u64; CUTS],
}

impl<const CUTS: usize> CutStates<CUTS> {
    pub const ZERO: Self = Self { low: [0; CUTS], high: [0; CUTS] };

    /// The lesser state in each slot.
    #[inline(always)]
    pub fn least_with(&self, other: &Self) -> Self {
        let low = |word: usize| {
            let [own_is_less, other_is_less] =
                [!self.high[word] & other.high[word], self.high[word] & !other.high[word]];
            (self.low[word] | other_is_less) & (other.low[word] | own_is_less)
        };
        Self {
            low: std::array::from_fn(low),
            high: std::array::from_fn(|word| self.high[word] & other.high[word]),
        }
    }

    #[inline(always)]
    pub fn masked(&self, kept: &[u64; CUTS]) -> Self {
        Self {
            low: std::array::from_fn(|word| self.low[word] & kept[word]),
            high: std::array::from_fn(|word| self.high[word] & kept[word]),
        }
    }
}

/// What the slots mean at one vertex.
#[derive(Clone)]
pub(crate) struct CutPenalties<const CUTS: usize> {
    /// What a visit adds.
    numerators: CutStates<CUTS>,
    /// The slots with denominator 2 and 3; the others have 4.
    halves: [u64; CUTS],
    thirds: [u64; CUTS],
    keeps_fraction: [u64; CUTS],
    penalties: [[Price; 64]; CUTS],
}

impl<const CUTS: usize> CutPenalties<CUTS> {
    const NONE: Self = Self {
        numerators: CutStates::ZERO,
        halves: [0; CUTS],
        thirds: [0; CUTS],
        keeps_fraction: [0; CUTS],
        penalties: [[Price::ZERO; 64]; CUTS],
    };

    /// With this `share` of each penalty.
    pub fn scaled(&self, share: f64) -> Self {
        Self {
            penalties: self.penalties.map(|word| word.map(|penalty| penalty.scaled(share))),
            ..self.clone()
        }
    }

    /// Zero for a slot that this vertex does not use.
    pub fn by_slot(&self) -> &[Price] {
        self.penalties.as_flattened()
    }

    /// The penalties of the cuts in which `states` is greater than `other`.
    #[inline(always)]
    pub fn of_excess(&self, states: &CutStates<CUTS>, other: &CutStates<CUTS>) -> Price {
        let mut sum = Price::ZERO;
        for word in 0..CUTS {
            let (low, high) = (states.low[word], states.high[word]);
            sum += self.of_slots(
                word,
                high & !other.high[word] | !(high ^ other.high[word]) & low & !other.low[word],
            );
        }
        sum
    }

    /// The sum of the penalties of some slots of `word`.
    #[inline(always)]
    fn of_slots(&self, word: usize, mut slots: u64) -> Price {
        let mut sum = Price::ZERO;
        while slots != 0 {
            sum += self.penalties[word][slots.trailing_zeros() as usize % 64];
            slots &= slots - 1;
        }
        sum
    }

    /// The most that holding `states` can cost a path over holding nothing.
    pub fn of_all_held(&self, states: &CutStates<CUTS>) -> Price {
        (0..CUTS).map(|word| self.of_slots(word, states.low[word] | states.high[word])).sum()
    }

    /// Adds this vertex's numerators to `states`, and gives the penalties of the units completed.
    #[inline(always)]
    pub fn visit(&self, states: &mut CutStates<CUTS>) -> Price {
        let mut paid = Price::ZERO;
        for word in 0..CUTS {
            // A two-bit adder: the sum has the bits `ones`, `twos` and `fours`.
            let ones = states.low[word] ^ self.numerators.low[word];
            let carry = states.low[word] & self.numerators.low[word];
            let one_high = states.high[word] ^ self.numerators.high[word];
            let twos = one_high ^ carry;
            let fours = states.high[word] & self.numerators.high[word] | one_high & carry;
            // Where the sum reaches the denominator, that is taken off.
            let (halves, thirds) = (self.halves[word], self.thirds[word]);
            let completed = fours | twos & (halves | thirds & ones);
            states.low[word] =
                ones & !(thirds & twos) | thirds & fours | completed & self.keeps_fraction[word];
            states.high[word] = twos & !(completed & (halves | thirds));
            paid += self.of_slots(word, completed);
        }
        paid
    }

    /// The greatest states that can be added to `states` without completing a unit.
    #[inline(always)]
    pub fn room(&self, states: &CutStates<CUTS>) -> CutStates<CUTS> {
        CutStates {
            low: std::array::from_fn(|word| states.low[word] ^ !self.thirds[word]),
            high: std::array::from_fn(|word| {
                !(states.high[word] | self.halves[word] | self.thirds[word] & states.low[word])
            }),
        }
    }

    fn enter(&mut self, slot: usize, cut: &NonRobustCut) {
        self.penalties[slot / 64][slot % 64] = cut.penalty;
        match cut.denominator {
            2 => set_bit(&mut self.halves, slot),
            3 => set_bit(&mut self.thirds, slot),
            other => invariant!(other == 4, "a state of two bits cannot count to {other}"),
        }
        if cut.keeps_fraction {
            set_bit(&mut self.keeps_fraction, slot);
        }
    }
}

/// The slot of each cut. One that finds none is not charged, which only lowers reduced costs.
pub(crate) struct Slots<'a> {
    placed: Vec<PlacedCut<'a>>,
    vertex_count: usize,
}

struct PlacedCut<'a> {
    cut: &'a NonRobustCut<'a>,
    slot: usize,
    /// Those at which a path can hold a state of it.
    vertices: VertexSet,
}

impl<'a> Slots<'a> {
    pub fn assign(cuts: &'a [NonRobustCut<'a>], vertex_count: usize) -> Self {
        let mut taken = none_taken::<{ MAX_CUT_STATES / 64 }>(vertex_count);
        let place = |cut: &'a NonRobustCut<'a>| {
            let mut vertices: VertexSet = match cut.memory {
                Memory::Full => (0..vertex_count).collect(),
                Memory::Vertices(set) => set.clone(),
                Memory::Arcs(arcs) => {
                    arcs.iter().flat_map(|&(tail, head)| [tail.into(), head.into()]).collect()
                }
            };
            vertices.extend(cut.numerators.iter().map(|&(customer, _)| customer));
            let slot = take_common_bit(&mut taken, vertices.iter())?;
            Some(PlacedCut { cut, slot, vertices })
        };
        Self { placed: cuts.iter().filter_map(place).collect(), vertex_count }
    }

    /// The words that the slots fill.
    pub fn words(&self) -> usize {
        self.placed.iter().map(|placed| placed.slot / 64 + 1).max().unwrap_or(0)
    }

    /// One for each vertex.
    pub fn penalties<const CUTS: usize>(&self) -> Vec<CutPenalties<CUTS>> {
        let mut penalties = vec![CutPenalties::NONE; self.vertex_count];
        for &PlacedCut { cut, slot, ref vertices } in &self.placed {
            vertices.iter().for_each(|vertex| penalties[vertex].enter(slot, cut));
            for &(customer, numerator) in &cut.numerators {
                invariant!(numerator < cut.denominator, "a visit completes at most one unit");
                let numerators = &mut penalties[customer].numerators;
                numerators.low[slot / 64] |= u64::from(numerator & 1) << (slot % 64);
                numerators.high[slot / 64] |= u64::from(numerator >> 1) << (slot % 64);
            }
        }
        penalties
    }

    /// The slots that each arc keeps.
    pub fn kept<const CUTS: usize>(&self) -> Matrix<[u64; CUTS]> {
        let mut everywhere = [0; CUTS];
        for placed in self.placed.iter().filter(|placed| *placed.cut.memory == Memory::Full) {
            set_bit(&mut everywhere, placed.slot);
        }
        let mut kept = Matrix::filled(self.vertex_count, everywhere);
        for placed in &self.placed {
            let mut keep = |tail: usize, head: usize| set_bit(&mut kept[(tail, head)], placed.slot);
            match placed.cut.memory {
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
