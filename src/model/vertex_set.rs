//! A set of vertices as a bit mask.

use serde::{Deserialize, Serialize};

/// A set of vertices. It is serialised as the ascending list of its members.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<u16>", into = "Vec<u16>")]
pub(crate) struct VertexSet {
    /// Never ends in a zero word, so that equal sets compare equal.
    words: Vec<u64>,
}

impl VertexSet {
    #[inline]
    pub fn contains(&self, vertex: usize) -> bool {
        self.words.get(vertex / 64).is_some_and(|word| word >> (vertex % 64) & 1 == 1)
    }

    /// Adds `vertex`, and tells whether it was new.
    pub fn insert(&mut self, vertex: usize) -> bool {
        let new = !self.contains(vertex);
        if self.words.len() <= vertex / 64 {
            self.words.resize(vertex / 64 + 1, 0);
        }
        self.words[vertex / 64] |= 1 << (vertex % 64);
        new
    }

    pub fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.words.iter().zip(&other.words).any(|(a, b)| a & b != 0)
    }

    /// How many vertices are in only one of the two.
    pub fn differences(&self, other: &Self) -> usize {
        let shared: u32 = self.words.iter().zip(&other.words).map(|(a, b)| (a & b).count_ones()).sum();
        self.len() + other.len() - 2 * shared as usize
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.words.len() <= other.words.len() && self.words.iter().zip(&other.words).all(|(a, b)| a & !b == 0)
    }

    pub fn clear(&mut self) {
        self.words.clear();
    }

    /// The members, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)))
                .take_while(|&rest| rest != 0)
                .map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }
}

impl Extend<usize> for VertexSet {
    fn extend<I: IntoIterator<Item = usize>>(&mut self, vertices: I) {
        for vertex in vertices {
            self.insert(vertex);
        }
    }
}

impl FromIterator<usize> for VertexSet {
    fn from_iter<I: IntoIterator<Item = usize>>(vertices: I) -> Self {
        let mut set = Self::default();
        set.extend(vertices);
        set
    }
}

impl From<Vec<u16>> for VertexSet {
    fn from(vertices: Vec<u16>) -> Self {
        vertices.into_iter().map(usize::from).collect()
    }
}

impl From<VertexSet> for Vec<u16> {
    fn from(set: VertexSet) -> Self {
        (&set).into()
    }
}

impl From<&VertexSet> for Vec<u16> {
    fn from(set: &VertexSet) -> Self {
        set.iter().map(|vertex| vertex as u16).collect()
    }
}
