//! A string of bytes, kept as immutable pieces that its copies share.
//!
//! An encoded search holds the very pieces that the tree holds, and a piece remembers its digest. So a
//! snapshot copies no waiting node, and a store can tell which pieces it has without reading them.
//! Where the pieces end means nothing: to serde and to `==`, they are one list of bytes.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::{fmt, io};

use serde::de::DeserializeOwned;
use serde::ser::SerializeSeq;
use serde::{Deserialize, Serialize, Serializer};
use sha2::{Digest, Sha256};

/// The longest piece: fewer rows in a store against more bytes written for a small change.
const PIECE_BYTES: usize = 1 << 16;

/// 128 bits of SHA-256. Two pieces that shared one would put one node in another's place.
pub(crate) type PieceDigest = [u8; 16];

#[derive(Clone)]
pub(crate) struct Piece(Arc<Content>);

struct Content {
    bytes: Box<[u8]>,
    digest: OnceLock<PieceDigest>,
}

impl Piece {
    pub fn new(bytes: impl Into<Box<[u8]>>) -> Self {
        Self(Arc::new(Content { bytes: bytes.into(), digest: OnceLock::new() }))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    pub fn digest(&self) -> &PieceDigest {
        self.0.digest.get_or_init(|| {
            let whole = Sha256::digest(self.bytes());
            std::array::from_fn(|position| whole[position])
        })
    }
}

#[derive(Clone, Default, Deserialize)]
#[serde(from = "Vec<u8>")]
pub(crate) struct Pieces(Vec<Piece>);

impl Pieces {
    /// Plain data in postcard's encoding.
    pub fn encode(value: &impl Serialize) -> Self {
        postcard::to_stdvec(value).expect("it is plain data").into()
    }

    /// The value at its front.
    pub fn decode<T: DeserializeOwned>(&self) -> Option<T> {
        postcard::from_bytes(&self.joined()).ok()
    }

    pub fn joined(&self) -> Cow<'_, [u8]> {
        match &self.0[..] {
            [only] => only.bytes().into(),
            all => all.iter().map(Piece::bytes).collect::<Vec<_>>().concat().into(),
        }
    }

    /// Shares the pieces of `other`.
    pub fn append(&mut self, other: &Self) {
        self.0.extend_from_slice(&other.0);
    }

    pub fn as_slice(&self) -> &[Piece] {
        &self.0
    }

    /// In bytes.
    pub fn len(&self) -> usize {
        self.0.iter().map(|piece| piece.bytes().len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.bytes().next().is_none()
    }

    pub fn bytes(&self) -> impl Iterator<Item = &u8> {
        self.0.iter().flat_map(Piece::bytes)
    }
}

impl From<Vec<u8>> for Pieces {
    fn from(bytes: Vec<u8>) -> Self {
        bytes.chunks(PIECE_BYTES).map(Piece::new).collect()
    }
}

impl FromIterator<Piece> for Pieces {
    fn from_iter<I: IntoIterator<Item = Piece>>(pieces: I) -> Self {
        Self(pieces.into_iter().collect())
    }
}

impl Serialize for Pieces {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(Some(self.len()))?;
        self.bytes().try_for_each(|byte| list.serialize_element(byte))?;
        list.end()
    }
}

impl PartialEq for Pieces {
    fn eq(&self, other: &Self) -> bool {
        self.bytes().eq(other.bytes())
    }
}

impl fmt::Debug for Pieces {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} bytes", self.len())
    }
}

/// Takes pieces apart from the front. It lets go of what it has passed, so nothing is held twice.
pub(super) struct Reader {
    left: VecDeque<Piece>,
    /// The bytes of the first piece that have been read.
    offset: usize,
}

impl Reader {
    pub fn new(pieces: Pieces) -> Self {
        Self { left: pieces.0.into(), offset: 0 }
    }

    /// The next value, which must hold no text.
    pub fn value<T: DeserializeOwned>(&mut self) -> Option<T> {
        let mut room_for_a_number = [0; 8];
        postcard::from_io((self, &mut room_for_a_number)).ok().map(|(value, _)| value)
    }

    /// The next `length` bytes. A piece that lies wholly in them is shared.
    pub fn pieces(&mut self, mut length: usize) -> Option<Pieces> {
        let mut taken = Vec::new();
        while length > 0 {
            let first = self.left.front()?;
            let count = length.min(first.bytes().len() - self.offset);
            taken.push(match count == first.bytes().len() {
                true => first.clone(),
                false => Piece::new(&first.bytes()[self.offset..][..count]),
            });
            self.advance(count);
            length -= count;
        }
        Some(Pieces(taken))
    }

    pub fn rest(mut self) -> Option<Pieces> {
        let length: usize = self.left.iter().map(|piece| piece.bytes().len()).sum();
        self.pieces(length - self.offset)
    }

    fn advance(&mut self, count: usize) {
        self.offset += count;
        if self.left.front().is_some_and(|first| first.bytes().len() == self.offset) {
            self.left.pop_front();
            self.offset = 0;
        }
    }
}

impl io::Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut unread = self.left.front().map_or(&[][..], |first| &first.bytes()[self.offset..]);
        let count = unread.read(buffer)?;
        self.advance(count);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn where_the_pieces_end_makes_no_difference() {
        let value = (300_u32, 0.1_f64, vec![7_u8; 20], -5_i64);
        let bytes = postcard::to_stdvec(&value).unwrap();
        for size in 1..=bytes.len() {
            let pieces: Pieces = bytes.chunks(size).map(Piece::new).collect();
            assert_eq!(pieces, Pieces::encode(&value));
            assert_eq!(postcard::to_stdvec(&pieces), postcard::to_stdvec(&bytes));
            assert_eq!(serde_json::json!(pieces), serde_json::json!(bytes));

            let mut reader = Reader::new(pieces);
            assert_eq!(reader.value(), Some((300_u32, 0.1_f64, 20_usize)));
            assert_eq!(reader.pieces(20), Some(vec![7; 20].into()));
            assert_eq!(reader.rest().unwrap().decode(), Some(-5_i64));
        }
    }

    #[test]
    fn reading_past_the_end_gives_nothing() {
        let reader = || Reader::new(vec![1, 2, 3].into());
        assert_eq!(reader().pieces(4), None);
        assert_eq!(reader().value::<f64>(), None);
    }
}
