//! A set of customers in a few words, which is cheap to copy and to hash.

use std::array::from_fn;

const WORDS: usize = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Customers([u64; WORDS]);

impl Customers {
    /// The vertices of the largest instance whose customers fit.
    pub const MAX_VERTICES: usize = 64 * WORDS;

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    #[inline(always)]
    pub fn without(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] & !other.0[word]))
    }

    #[inline(always)]
    pub fn with(mut self, customer: usize) -> Self {
        self.0[customer / 64] |= 1 << (customer % 64);
        self
    }

    /// The members, in ascending order.
    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let (mut word, mut rest) = (0, self.0[0]);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                while rest == 0 {
                    word += 1;
                    rest = *self.0.get(word)?;
                }
                let member = word * 64 + rest.trailing_zeros() as usize;
                rest &= rest - 1;
                Some(member)
            },
        )
    }
}

impl FromIterator<usize> for Customers {
    fn from_iter<I: IntoIterator<Item = usize>>(customers: I) -> Self {
        customers.into_iter().fold(Self::default(), Self::with)
    }
}
