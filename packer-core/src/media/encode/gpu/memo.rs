//! The blocks of a texture's last encoding, by a hash of their pixels, so that an edit encodes only what it touched.
//!
//! A block is found wherever it has moved to, in any mip level, so a new layout of a page costs no more than a repaint.
//! A memo is a hash of the encoder's version and settings, and then each block's digest and bits.

use std::collections::HashMap;

use packer_blocks::{Bits, Block, Recipe};

use crate::hash::Hash;
use crate::media::encode::{Effort, Format, Gpu, Memo};

/// Fewer blocks are encoded in about the time that it takes to keep a file.
const FEWEST: usize = 512;

/// Half of a block's BLAKE3 hash.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Digest([u8; 16]);

impl Digest {
    pub fn of(block: &Block) -> Self {
        let hash = Hash::of(block.as_flattened());
        Self(std::array::from_fn(|at| hash.0[at]))
    }
}

/// A digest, and then its bits.
type Entry = [[u8; 16]; 2];

fn header(recipe: Recipe) -> Hash {
    let codecs = Format::Ktx2(Gpu::Bc7).codecs(Effort::Normal);
    Hash::of(format!("{recipe:?} {codecs}").as_bytes())
}

/// What the last encoding left.
#[derive(Default)]
pub struct Known(HashMap<Digest, Bits>);

impl Known {
    /// Nothing, if the memo is of another recipe.
    pub fn read(memo: &Memo, recipe: Recipe) -> Self {
        let Some(rest) = memo.0.strip_prefix(&header(recipe).0) else { return Self::default() };
        let entries: &[Entry] = rest.as_chunks().0.as_chunks().0;
        Self(entries.iter().map(|&[digest, bits]| (Digest(digest), Bits::from_le_bytes(bits))).collect())
    }

    pub fn get(&self, digest: Digest) -> Option<Bits> {
        self.0.get(&digest).copied()
    }
}

/// What this encoding will leave.
#[derive(Default)]
pub struct Learnt(Vec<Entry>);

impl Learnt {
    pub fn add(&mut self, digest: Digest, bits: Bits) {
        self.0.push([digest.0, bits.to_le_bytes()]);
    }

    pub fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn into_memo(self, recipe: Recipe) -> Memo {
        if self.0.len() < FEWEST {
            return Memo::default();
        }
        Memo([&header(recipe).0, self.0.as_flattened().as_flattened()].concat())
    }
}
