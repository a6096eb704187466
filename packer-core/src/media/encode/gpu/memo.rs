//! The blocks that need no encoding, by a hash of their pixels: those that a texture repeats, as the frames of an
//! animation do, and those of its last encoding, so that an edit encodes only what it touched.
//!
//! A block is found wherever it has moved to, in any mip level, so a new layout of a page costs no more than a repaint.
//! A memo is a hash of the encoder's version and settings, and then each block's digest and bits, in no order.

use std::sync::Mutex;

use packer_blocks::{Bits, Block, Recipe};

use crate::hash::{Hash, HashedMap};
use crate::media::encode::{Effort, Format, Gpu, Memo};
use crate::mutex::lock;

/// Fewer blocks are encoded in about the time that it takes to keep a file.
const FEWEST: usize = 512;
/// So that threads seldom wait for each other.
const SHELVES: usize = 32;

/// Half of a block's BLAKE3 hash.
type Digest = [u8; 16];

/// A digest, and then its bits.
type Entry = [[u8; 16]; 2];

fn header(recipe: Recipe) -> Hash {
    let codecs = Format::Ktx2(Gpu::Bc7).codecs(Effort::Normal);
    Hash::of(format!("{recipe:?} {codecs}").as_bytes())
}

/// Encodes the blocks of one texture.
pub struct Encoder {
    pub recipe: Recipe,
    /// What the last encoding left.
    earlier: HashedMap<Digest, Bits>,
    /// The blocks of this one so far.
    seen: [Mutex<HashedMap<Digest, Bits>>; SHELVES],
}

impl Encoder {
    /// A memo of another recipe is of no use.
    pub fn new(recipe: Recipe, memo: &Memo) -> Self {
        let entries: &[Entry] = memo.0.strip_prefix(&header(recipe).0).unwrap_or_default().as_chunks().0.as_chunks().0;
        let earlier = entries.iter().map(|&[digest, bits]| (digest, Bits::from_le_bytes(bits))).collect();
        Self { recipe, earlier, seen: Default::default() }
    }

    pub fn encode(&self, block: Block) -> Bits {
        let hash = Hash::of(block.as_flattened());
        let digest: Digest = std::array::from_fn(|at| hash.0[at]);
        let shelf = &self.seen[usize::from(hash.0[31]) % SHELVES];
        if let Some(&bits) = lock(shelf).get(&digest) {
            return bits;
        }
        let bits = self.earlier.get(&digest).copied().unwrap_or_else(|| self.recipe.encode(block));
        lock(shelf).insert(digest, bits);
        bits
    }

    /// What this encoding leaves for the next.
    pub fn into_memo(self) -> Memo {
        let mut entries: Vec<Entry> = Vec::new();
        for shelf in &self.seen {
            entries.extend(lock(shelf).iter().map(|(&digest, bits)| [digest, bits.to_le_bytes()]));
        }
        if entries.len() < FEWEST {
            return Memo::default();
        }
        Memo([&header(self.recipe).0, entries.as_flattened().as_flattened()].concat())
    }
}
