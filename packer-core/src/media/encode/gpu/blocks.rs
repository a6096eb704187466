//! Compresses one level, a block of 4×4 pixels at a time. A block's bits depend on its own pixels alone.

use std::array::from_fn;

use super::block::{Bits, Block, Hidden, fit};
use super::{bc1, bc7};
use crate::media::encode::{Effort, Gpu};
use crate::media::{Pixels, par};

/// The rows of blocks in one piece of parallel work. A small image is not worth a thread.
const BAND: usize = 16;

/// The bytes in one block.
pub fn size(kind: Gpu) -> usize {
    if matches!(kind, Gpu::Bc1 | Gpu::Bc4) { 8 } else { 16 }
}

/// The blocks in rows from the top. One that hangs over an edge repeats the edge's pixels.
pub fn compress(image: &Pixels, kind: Gpu, effort: Effort, hidden: Hidden) -> Vec<u8> {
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
                    _ => one(block, kind, effort, hidden),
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

fn one(block: Block, kind: Gpu, effort: Effort, hidden: Hidden) -> Bits {
    match kind {
        Gpu::Bc1 => bc1::bc1(block),
        Gpu::Bc3 => bc1::bc3(hidden.prepared(block), hidden),
        Gpu::Bc4 => fit(block, block_compression::CompressionVariant::BC4),
        Gpu::Bc5 => fit(block, block_compression::CompressionVariant::BC5),
        Gpu::Bc7 => bc7::bc7(hidden.prepared(block), effort, hidden),
    }
}
