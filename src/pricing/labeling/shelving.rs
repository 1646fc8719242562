//! An order of labels in which those of one block have much in common, so that a search can skip the block as a whole.
//!
//! It is that of a k-d tree. The labels are parted by the bit of their memories or cut states that halves them best, and
//! by their costs where none does that well. Each part is then ordered in the same way.

use std::cmp::Reverse;

use super::label::Label;
use crate::pricing::problem::Price;
use crate::simd::LANES;

/// So many labels of a part choose its bit. It is less than 256, so that a byte can count them.
const SAMPLE: usize = 32;
/// A bit of the memory bars a label, and a cut's state only makes it dearer. So the first is worth this many times the second.
const MEMORY_WEIGHT: usize = 2;
/// The bits of a key that stand for the memory. The rest are for the cuts with the greatest penalties.
const MEMORY_BITS: usize = 32;
/// No bit is taken unless it has more than this share of the merit of one of the memory that halves the labels.
const LEAST_MERIT: f64 = 0.5;

#[derive(Clone, Copy)]
struct Key {
    bits: u64,
    cost: Price,
    position: u32,
}

/// The positions of `labels`, in that order.
pub(super) fn order<const NG: usize, const CUTS: usize, const LEVELS: usize>(
    labels: &[Label<NG, CUTS, LEVELS>],
) -> impl Iterator<Item = usize> {
    let key = |(label, position): (&Label<NG, CUTS, LEVELS>, u32)| {
        let held =
            label.states.low.first().zip(label.states.high.first()).map_or(0, |(low, high)| low | high);
        let memory = label.memory[0] << MEMORY_BITS >> MEMORY_BITS | label.memory[0] >> MEMORY_BITS;
        Key { bits: memory | held << MEMORY_BITS, cost: label.cost, position }
    };
    let mut keys: Vec<Key> = labels.iter().zip(0..).map(key).collect();
    arrange(&mut keys, 0, true);
    keys.into_iter().map(|key| key.position as usize)
}

/// `keys` come after `offset` others. Parts that meet take turns in `ones_first`, so that a block across them may still
/// share a bit.
fn arrange(keys: &mut [Key], offset: usize, ones_first: bool) {
    let count = keys.len();
    if count < LANES / 2 || offset / LANES == (offset + count - 1) / LANES {
        return;
    }
    let mut middle = 0;
    if let Some(bit) = best_bit(keys) {
        for place in 0..count {
            let goes_first = (keys[place].bits >> bit & 1 == 1) == ones_first;
            keys.swap(place, middle);
            middle += usize::from(goes_first);
        }
    } else {
        let end_of_block = (offset + count / 2 + LANES / 2) / LANES * LANES;
        middle = end_of_block.saturating_sub(offset).clamp(1, count - 1);
        keys.select_nth_unstable_by_key(middle, |key| (Reverse(key.cost), key.position));
    }
    let (first, second) = keys.split_at_mut(middle);
    arrange(first, offset, true);
    arrange(second, offset + middle, false);
}

/// Some of `keys` have it, and some do not.
fn best_bit(keys: &[Key]) -> Option<usize> {
    // Byte k of word b counts bit 8k + b.
    let (mut counts, mut sampled) = ([0u64; 8], 0);
    for key in keys.iter().step_by(keys.len().div_ceil(SAMPLE)) {
        sampled += 1;
        for (bit, count) in counts.iter_mut().enumerate() {
            *count += key.bits >> bit & u64::from_le_bytes([1; 8]);
        }
    }
    let merit = |&bit: &usize| {
        let ones = usize::from(counts[bit % 8].to_le_bytes()[bit / 8]);
        ones * (sampled - ones) * if bit < MEMORY_BITS { MEMORY_WEIGHT } else { 1 }
    };
    let least = LEAST_MERIT * (MEMORY_WEIGHT * sampled * sampled / 4) as f64;
    (0..u64::BITS as usize).max_by_key(merit).filter(|bit| merit(bit) as f64 > least)
}
