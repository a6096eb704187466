//! Compresses one level, a block of 4×4 pixels at a time.

use std::array::from_fn;

use block_compression::decode::decompress_blocks_as_rgba8;
use block_compression::encode::compress_rgba8;
use block_compression::{BC7Settings, CompressionVariant};

use crate::media::encode::{Effort, Gpu};
use crate::media::pixels::Rgba;
use crate::media::{Pixels, par};

type Block = [Rgba; 16];

/// A compressed block, little-endian. The 8-byte kinds use the low half.
type Bits = u128;

/// The rows of blocks in one piece of parallel work. A small image is not worth a thread.
const BAND: usize = 16;

/// The bytes in one block.
pub fn size(kind: Gpu) -> usize {
    if matches!(kind, Gpu::Bc1 | Gpu::Bc4) { 8 } else { 16 }
}

/// The blocks in rows from the top. One that hangs over an edge repeats the edge's pixels.
/// With `repaint`, the colour of clear pixels beside visible ones may change.
pub fn compress(image: &Pixels, kind: Gpu, effort: Effort, repaint: bool) -> Vec<u8> {
    let width = image.width as usize;
    let height = image.height as usize;
    let pixels = image.as_rgba();
    let bands = par::map(height.div_ceil(4 * BAND), |band| {
        let mut bytes = Vec::with_capacity(width.div_ceil(4) * BAND * size(kind));
        // Much of a page is empty or flat, so the last flat block is kept.
        let mut flat: Option<(Block, Bits)> = None;
        for top in (band * 4 * BAND..height).step_by(4).take(BAND) {
            for left in (0..width).step_by(4) {
                let block =
                    from_fn(|at| pixels[(top + at / 4).min(height - 1) * width + (left + at % 4).min(width - 1)]);
                let bits = match flat {
                    Some((known, bits)) if known == block => bits,
                    _ => one(if repaint { repainted(block) } else { block }, kind, effort),
                };
                if block == [block[0]; 16] {
                    flat = Some((block, bits));
                }
                bytes.extend_from_slice(&bits.to_le_bytes()[..size(kind)]);
            }
        }
        bytes
    });
    bands.concat()
}

/// Gives each clear pixel the colour of the nearest visible one, so that no precision goes to what does not show.
fn repainted(block: Block) -> Block {
    from_fn(|at| {
        if block[at][3] != 0 {
            return block[at];
        }
        let apart = |other: &usize| (other % 4).abs_diff(at % 4).pow(2) + (other / 4).abs_diff(at / 4).pow(2);
        let [r, g, b, _] = block[(0..16).filter(|&other| block[other][3] != 0).min_by_key(apart).unwrap_or(at)];
        [r, g, b, 0]
    })
}

fn one(block: Block, kind: Gpu, effort: Effort) -> Bits {
    match kind {
        Gpu::Bc1 => bc1(block),
        Gpu::Bc3 => fit(unbalanced(block), CompressionVariant::BC3),
        Gpu::Bc4 => fit(block, CompressionVariant::BC4),
        Gpu::Bc5 => fit(block, CompressionVariant::BC5),
        Gpu::Bc7 => bc7(block, effort),
    }
}

fn fit(block: Block, variant: CompressionVariant) -> Bits {
    let mut bytes = [0; 16];
    compress_rgba8(variant, block.as_flattened(), &mut bytes, 4, 4, 16);
    Bits::from_le_bytes(bytes)
}

/// The library starts its search for a block's colour axis along grey. Colours of one sum, such as pure red beside
/// pure green, do not differ that way and would merge into one. Moving one sample by 1 gives the search a start.
fn unbalanced(mut block: Block) -> Block {
    let sum = |pixel: &Rgba| pixel[..3].iter().map(|&sample| u16::from(sample)).sum::<u16>();
    if block.iter().all(|pixel| sum(pixel) == sum(&block[0])) && block.iter().any(|pixel| pixel[..3] != block[0][..3]) {
        block[0][2] ^= 1;
    }
    block
}

/// The library writes only opaque BC1. A block with clear pixels takes its end colours from there, and is put into
/// the mode with three colours and clear.
fn bc1(block: Block) -> Bits {
    let shows = |pixel: &Rgba| pixel[3] >= 128;
    let Some(&visible) = block.iter().find(|pixel| shows(pixel)) else { return 0xffff_ffff_0000_0000 };
    let filled = block.map(|pixel| if shows(&pixel) { pixel } else { visible });
    let opaque = fit(unbalanced(filled), CompressionVariant::BC1);
    if block.iter().all(shows) {
        return opaque;
    }
    let a = opaque as u16;
    let b = (opaque >> 16) as u16;
    let ends = [a.min(b), a.max(b)];
    let [low, high] = ends.map(|end| {
        let r = end >> 11;
        let g = (end >> 5) & 63;
        let b = end & 31;
        [(r << 3) | (r >> 2), (g << 2) | (g >> 4), (b << 3) | (b >> 2)].map(i32::from)
    });
    let colours = [low, high, from_fn(|at| (low[at] + high[at]) / 2)];
    let index = |pixel: &Rgba| {
        let error = |&index: &usize| (0..3).map(|at| (colours[index][at] - i32::from(pixel[at])).pow(2)).sum::<i32>();
        (0..3).min_by_key(error).filter(|_| shows(pixel)).unwrap_or(3) as Bits
    };
    let indices = block.iter().rev().fold(0, |indices, pixel| (indices << 2) | index(pixel));
    Bits::from(ends[0]) | (Bits::from(ends[1]) << 16) | (indices << 32)
}

/// Most blocks are fitted well by the quick modes, so the slow ones are tried only on the rest.
fn bc7(block: Block, effort: Effort) -> Bits {
    let [clear, opaque] = [0, 255].map(|alpha| block.iter().all(|pixel| pixel[3] == alpha));
    let [quick, slower, slowest] = if opaque {
        [BC7Settings::opaque_ultra_fast(), BC7Settings::opaque_very_fast(), BC7Settings::opaque_basic()]
    } else {
        [BC7Settings::alpha_ultrafast(), BC7Settings::alpha_very_fast(), BC7Settings::alpha_basic()]
    };
    let attempt = |settings| {
        let bits = fit(unbalanced(block), CompressionVariant::BC7(settings));
        // In mode 6 alpha shares its lowest bit with colour, and the library lets 255 become 254, or 0 become 1.
        const LOWEST_BITS: Bits = 0b11 << 63;
        match bits.trailing_zeros() {
            6 if opaque => bits | LOWEST_BITS,
            6 if clear => bits & !LOWEST_BITS,
            _ => bits,
        }
    };
    let first = attempt(quick);
    let (settings, good_enough) = match effort {
        Effort::Normal if opaque => (slower, 16 * 3 * 5),
        Effort::Smallest if !clear => (slowest, 0),
        _ => return first,
    };
    let error = bc7_error(&block, first);
    if error <= good_enough {
        return first;
    }
    let second = attempt(settings);
    if bc7_error(&block, second) < error { second } else { first }
}

/// The squared error of a block. Alpha counts for more than the library lets it, since a sprite's outline shows most.
fn bc7_error(block: &Block, bits: Bits) -> u32 {
    let variant = CompressionVariant::BC7(BC7Settings::alpha_basic());
    let mut back = Block::default();
    decompress_blocks_as_rgba8(variant, 4, 4, &bits.to_le_bytes(), back.as_flattened_mut());
    let samples = block.as_flattened().iter().zip(back.as_flattened()).zip([1, 1, 1, 16].iter().cycle());
    samples.map(|((a, b), weight)| u32::from(a.abs_diff(*b)).pow(2) * weight).sum()
}
