//! What the encoders of one block share.

use std::array::from_fn;

use block_compression::CompressionVariant;
use block_compression::decode::decompress_blocks_as_rgba8;
use block_compression::encode::compress_rgba8;

use crate::Bits;

/// Red, green, blue and alpha.
pub type Rgba = [u8; 4];

/// 4×4 pixels, in rows.
pub type Block = [Rgba; 16];

/// The most that a premultiplied clear pixel may add to the screen.
const GLOW: u8 = 2;

/// What the colour of a clear pixel is to the game.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hidden {
    /// Nothing: alpha is straight.
    Free,
    /// Data like any other.
    Data,
    /// Premultiplied blending adds it to the screen, so it must stay black.
    Black,
}

impl Hidden {
    /// Gives each free pixel the colour of the nearest visible one, so that no precision goes to what does not show.
    pub(crate) fn prepared(self, block: Block) -> Block {
        if self != Self::Free || block.iter().all(|pixel| pixel[3] != 0) {
            return block;
        }
        from_fn(|at| {
            if block[at][3] != 0 {
                return block[at];
            }
            let apart = |other: &usize| (other % 4).abs_diff(at % 4).pow(2) + (other / 4).abs_diff(at / 4).pow(2);
            let [r, g, b, _] = block[(0..16).filter(|&other| block[other][3] != 0).min_by_key(apart).unwrap_or(at)];
            [r, g, b, 0]
        })
    }

    /// Whether a clear pixel of the block would show, if it came back like this.
    pub(crate) fn glows(self, block: &Block, back: impl FnOnce() -> Block) -> bool {
        let shows = |(pixel, back): (&Rgba, Rgba)| pixel[3] == 0 && back.iter().any(|&sample| sample > GLOW);
        self == Self::Black && block.iter().any(|pixel| pixel[3] == 0) && block.iter().zip(back()).any(shows)
    }
}

/// The library's encoding.
pub fn fit(block: Block, variant: CompressionVariant) -> Bits {
    let mut bytes = [0; 16];
    compress_rgba8(variant, block.as_flattened(), &mut bytes, 4, 4, 16);
    Bits::from_le_bytes(bytes)
}

/// The library's decoding.
pub fn decoded(bits: Bits, variant: CompressionVariant) -> Block {
    let mut block = Block::default();
    let length = variant.blocks_byte_size(4, 4);
    decompress_blocks_as_rgba8(variant, 4, 4, &bits.to_le_bytes()[..length], block.as_flattened_mut());
    block
}

/// The library starts its search for a block's colour axis along grey. Colours of one sum, such as pure red beside
/// pure green, do not differ that way and would merge into one. Moving one sample by 1 gives the search a start.
pub fn unbalanced(mut block: Block) -> Block {
    if block.iter().all(|pixel| brightness(pixel) == brightness(&block[0])) && !has_one_colour(&block) {
        block[0][2] ^= 1;
    }
    block
}

pub fn is_flat(block: &Block) -> bool {
    *block == [block[0]; 16]
}

pub fn has_one_colour(block: &Block) -> bool {
    block.iter().all(|pixel| pixel[..3] == block[0][..3])
}

fn brightness(pixel: &Rgba) -> u32 {
    pixel[..3].iter().map(|&sample| u32::from(sample)).sum()
}

/// The squared distance between some channels of two pixels.
pub fn apart(a: &[u8], b: &[u8]) -> u32 {
    a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2)).sum()
}

/// The far end of the line from black whose thirds lie nearest to a block's colours.
pub fn end_from_black(block: &Block) -> Rgba {
    let brightest = block.iter().map(brightness).max().unwrap_or(0).max(1);
    let thirds = block.map(|pixel| (3 * brightness(&pixel) + brightest / 2) / brightest);
    // Least squares, with each pixel at its third.
    let squares = thirds.iter().map(|third| third * third).sum::<u32>().max(1);
    let sample = |at: usize| {
        let products: u32 = block.iter().zip(thirds).map(|(pixel, third)| u32::from(pixel[at]) * third).sum();
        ((3 * products + squares / 2) / squares).min(255) as u8
    };
    [sample(0), sample(1), sample(2), 0]
}
