//! BLAKE3 hashes, of bytes and of lists of named parts.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The BLAKE3 hash of some bytes.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Hash(pub [u8; 32]);

impl Hash {
    pub fn of(bytes: &[u8]) -> Self {
        blake3::hash(bytes).into()
    }

    /// Enough to tell two values apart in an explanation. Nothing is ever looked up by it.
    pub fn brief(self) -> u64 {
        u64::from_le_bytes(std::array::from_fn(|at| self.0[at]))
    }

    /// The `brief` hash of plain data.
    pub fn brief_of(value: &impl Serialize) -> u64 {
        Self::of(&postcard::to_stdvec(value).expect("it is plain data")).brief()
    }

    /// Its digits, as `Display` gives them.
    pub fn hex(self) -> [u8; 64] {
        let digit = |at: usize| self.0[at / 2] >> if at.is_multiple_of(2) { 4 } else { 0 } & 15;
        std::array::from_fn(|at| b"0123456789abcdef"[usize::from(digit(at))])
    }
}

impl From<blake3::Hash> for Hash {
    fn from(hash: blake3::Hash) -> Self {
        Self(*hash.as_bytes())
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&blake3::Hash::from_bytes(self.0).to_hex())
    }
}

impl fmt::Debug for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:.12}")
    }
}

/// Hashes a list of parts. Each carries its length, so no two lists give the same bytes.
#[derive(Default)]
pub struct Digest(Vec<u8>);

impl Digest {
    pub fn new(purpose: &str) -> Self {
        let mut digest = Self(Vec::with_capacity(256));
        digest.text(purpose);
        digest
    }

    /// An empty one, which takes this many bytes without growing.
    pub fn with_room(bytes: usize) -> Self {
        Self(Vec::with_capacity(bytes))
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.number(bytes.len() as u64).0.extend_from_slice(bytes);
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.bytes(text.as_bytes())
    }

    pub fn number(&mut self, number: u64) -> &mut Self {
        self.0.extend_from_slice(&number.to_le_bytes());
        self
    }

    pub fn hash(&mut self, hash: Hash) -> &mut Self {
        self.0.extend_from_slice(&hash.0);
        self
    }

    pub fn finish(&self) -> Hash {
        Hash::of(&self.0)
    }
}

/// A map whose keys are hashes already.
pub type HashedMap<K, V> = std::collections::HashMap<K, V, std::hash::BuildHasherDefault<Prehashed>>;

/// Takes eight bytes of a key as its hash.
#[derive(Default)]
pub struct Prehashed(u64);

impl std::hash::Hasher for Prehashed {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().take(8).rfold(0, |number, &byte| number << 8 | u64::from(byte));
    }
}

#[test]
fn moving_a_boundary_changes_the_digest() {
    assert_ne!(Digest::new("").text("ab").text("c").finish(), Digest::new("").text("a").text("bc").finish());
}
