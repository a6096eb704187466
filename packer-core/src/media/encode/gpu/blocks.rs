//! Compresses one level, a block of 4×4 pixels at a time. A block's bits depend on its own pixels alone.

use std::array::from_fn;

use packer_blocks::{Bits, Block, Kind};

use super::memo::Encoder;
use crate::media::{Pixels, Rect, par};

/// The rows of blocks in one piece of parallel work. A small image is not worth a thread.
const BAND: usize = 16;

/// The blocks in rows from the top, each in `length` bytes.
pub fn compress(image: &Pixels, encoder: &Encoder, length: usize) -> Vec<u8> {
    let width = image.width as usize;
    let height = image.height as usize;
    let bands = par::map(height.div_ceil(4 * BAND), |band| {
        let mut bytes = Vec::with_capacity(width.div_ceil(4) * BAND * length);
        // Much of a page is empty or flat, so the last flat block is kept.
        let mut flat: Option<(Block, Bits)> = None;
        for top in (band * 4 * BAND..height).step_by(4).take(BAND) {
            for left in (0..width).step_by(4) {
                let block = block_at(image, left, top);
                let bits = match flat {
                    Some((last, bits)) if last == block => bits,
                    _ if block == [block[0]; 16] => flat.insert((block, encoder.recipe.encode(block))).1,
                    _ => encoder.encode(block),
                };
                bytes.extend_from_slice(&bits.to_le_bytes()[..length]);
            }
        }
        bytes
    });
    bands.concat()
}

/// One that hangs over an edge repeats the edge's pixels.
fn block_at(image: &Pixels, left: usize, top: usize) -> Block {
    let mut block = Block::default();
    for (down, row) in block.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let pixels = &image.row((top + down).min(image.height as usize - 1) as u32)[left..];
        *row = pixels.first_chunk().copied().unwrap_or_else(|| from_fn(|at| pixels[at.min(pixels.len() - 1)]));
    }
    block
}

/// The pixels of a level, unless it is too short or a block is not valid.
pub fn expand(level: &[u8], kind: Kind, length: usize, (width, height): (u32, u32)) -> Option<Pixels> {
    let mut padded = Pixels::clear(width.next_multiple_of(4), height.next_multiple_of(4));
    let stride = padded.width as usize;
    let mut blocks = level.chunks_exact(length);
    for rows in padded.as_rgba_mut().chunks_mut(4 * stride) {
        for left in (0..stride).step_by(4) {
            let mut bytes = [0; 16];
            bytes[..length].copy_from_slice(blocks.next()?);
            for (down, row) in kind.decode(Bits::from_le_bytes(bytes))?.chunks(4).enumerate() {
                rows[down * stride + left..][..4].copy_from_slice(row);
            }
        }
    }
    Some(padded.crop(Rect { x: 0, y: 0, w: width, h: height }))
}
