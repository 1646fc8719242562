//! Sets as words of bits.

use crate::hard_paths::skipped_bits;

#[inline(always)]
pub(crate) fn set_bit(words: &mut [u64], bit: usize) {
    words[bit / 64] |= 1 << (bit % 64);
}

#[inline(always)]
pub(crate) fn has_bit(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

/// For each of so many vertices, the bits that it has taken before any call of [`take_common_bit`].
pub(crate) fn none_taken<const WORDS: usize>(vertices: usize) -> Vec<[u64; WORDS]> {
    let mut taken = [0; WORDS];
    (0..skipped_bits()).for_each(|bit| set_bit(&mut taken, bit));
    vec![taken; vertices]
}

/// Takes the lowest bit that none of `vertices` has taken yet, for all of them; `None` if there is none.
pub(crate) fn take_common_bit<const WORDS: usize>(
    taken: &mut [[u64; WORDS]],
    vertices: impl Iterator<Item = usize> + Clone,
) -> Option<usize> {
    let bit = (0..WORDS).find_map(|word| {
        let used = vertices.clone().fold(0, |used, vertex| used | taken[vertex][word]);
        (used != u64::MAX).then(|| word * 64 + used.trailing_ones() as usize)
    })?;
    vertices.for_each(|vertex| set_bit(&mut taken[vertex], bit));
    Some(bit)
}
