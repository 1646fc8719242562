//! A set of customers in a few words, which is cheap to copy and to hash.

use std::array::from_fn;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Customers<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Default for Customers<WORDS> {
    fn default() -> Self {
        Self([0; WORDS])
    }
}

impl<const WORDS: usize> Customers<WORDS> {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        (0..WORDS).fold(0, |shared, word| shared | self.0[word] & other.0[word]) != 0
    }

    #[inline(always)]
    pub fn among(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] & other.0[word]))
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

impl<const WORDS: usize> FromIterator<usize> for Customers<WORDS> {
    fn from_iter<I: IntoIterator<Item = usize>>(customers: I) -> Self {
        customers.into_iter().fold(Self::default(), Self::with)
    }
}
