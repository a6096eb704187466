//! BC7. The library searches its modes, and two kinds of block that it gets wrong are written here:
//!
//! - Flat colour, which mode 5 holds exactly, as a mix of two ends.
//! - Premultiplied clear pixels, which stay black only if an end is.

use std::array::from_fn;

use block_compression::decode::decompress_blocks_as_rgba8;
use block_compression::{BC7Settings, CompressionVariant};

use super::block::{Bits, Block, Hidden, apart, end_from_black, fit, has_one_colour, unbalanced};
use crate::media::encode::Effort;
use crate::media::pixels::Rgba;

/// The 64ths of the second end at each index, for indices of 2 bits and of 4.
const COARSE: [u32; 4] = [0, 21, 43, 64];
const FINE: [u32; 16] = [0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64];

pub fn bc7(block: Block, effort: Effort, hidden: Hidden) -> Bits {
    if block == [block[0]; 16] {
        return one_colour(&block);
    }
    let better = |a: Bits, b: Bits| std::cmp::min_by_key(a, b, |&bits| error(&block, bits));
    let mut bits = searched(block, effort);
    if has_one_colour(&block) {
        bits = better(bits, one_colour(&block));
    }
    if hidden.glows(&block, || decoded(bits)) {
        let end = end_from_black(&block);
        bits = better(mode_5(&block, [[0; 4], end]), mode_6_from_black(&block, end));
    }
    bits
}

/// Most blocks are fitted well by the quick modes, so the slow ones are tried only on the rest.
fn searched(block: Block, effort: Effort) -> Bits {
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
    let first_error = error(&block, first);
    if first_error <= good_enough {
        return first;
    }
    let second = attempt(settings);
    if error(&block, second) < first_error { second } else { first }
}

fn decoded(bits: Bits) -> Block {
    let variant = CompressionVariant::BC7(BC7Settings::alpha_basic());
    let mut back = Block::default();
    decompress_blocks_as_rgba8(variant, 4, 4, &bits.to_le_bytes(), back.as_flattened_mut());
    back
}

/// The squared error of a block. Alpha counts for more than the library lets it, since a sprite's outline shows most.
fn error(block: &Block, bits: Bits) -> u32 {
    let of_pixel = |(pixel, back): (&Rgba, Rgba)| apart(&pixel[..3], &back) + 16 * apart(&pixel[3..], &back[3..]);
    block.iter().zip(decoded(bits)).map(of_pixel).sum()
}

/// A block whose pixels differ in alpha at most.
fn one_colour(block: &Block) -> Bits {
    let around = |sample: u8| {
        let near = || (sample.saturating_sub(4)..=sample.saturating_add(4)).map(in_seven_bits);
        let pairs = near().flat_map(|first| near().map(move |second| [first, second]));
        pairs.min_by_key(|&[first, second]| mixed(first, second, COARSE[1]).abs_diff(sample)).unwrap_or_default()
    };
    let alphas = || block.iter().map(|pixel| pixel[3]);
    let alpha = [alphas().min().unwrap_or(0), alphas().max().unwrap_or(0)];
    let [red, green, blue] = from_fn(|at| around(block[0][at]));
    mode_5(block, from_fn(|end| [red[end], green[end], blue[end], alpha[end]]))
}

/// Colour ends of 7 bits and alpha ends of 8, each with indices of 2 bits.
fn mode_5(block: &Block, ends: [Rgba; 2]) -> Bits {
    let ends = ends.map(|[r, g, b, alpha]| [in_seven_bits(r), in_seven_bits(g), in_seven_bits(b), alpha]);
    let colour = Line::through(block, ends, 0..3, &COARSE);
    let alpha = Line::through(block, ends, 3..4, &COARSE);
    let mut out = Writer::default();
    // The mode, and no rotation of the channels.
    out.push(1 << 5, 8);
    for at in 0..3 {
        colour.ends.iter().for_each(|end| out.push(end[at] >> 1, 7));
    }
    alpha.ends.iter().for_each(|end| out.push(end[3], 8));
    out.push_indices(&colour, 2);
    out.push_indices(&alpha, 2);
    out.bits
}

/// One line through colour and alpha, with indices of 4 bits. The samples of an end share their lowest bit.
fn mode_6_from_black(block: &Block, end: Rgba) -> Bits {
    let end = end.map(|sample| (sample & !1) | (end[3] & 1));
    let line = Line::through(block, [[0; 4], end], 0..4, &FINE);
    let mut out = Writer::default();
    out.push(1 << 6, 7);
    for at in 0..4 {
        line.ends.iter().for_each(|end| out.push(end[at] >> 1, 7));
    }
    line.ends.iter().for_each(|end| out.push(end[3] & 1, 1));
    out.push_indices(&line, 4);
    out.bits
}

/// Two ends, and each pixel's place between them.
struct Line {
    ends: [Rgba; 2],
    indices: [u8; 16],
}

impl Line {
    fn through(block: &Block, ends: [Rgba; 2], channels: std::ops::Range<usize>, weights: &[u32]) -> Self {
        let palette: Vec<Rgba> =
            weights.iter().map(|&weight| from_fn(|at| mixed(ends[0][at], ends[1][at], weight))).collect();
        let nearest = |pixel: Rgba| {
            let distance = |&index: &usize| apart(&palette[index][channels.clone()], &pixel[channels.clone()]);
            (0..palette.len()).min_by_key(distance).unwrap_or(0) as u8
        };
        let indices = block.map(nearest);
        let last = weights.len() as u8 - 1;
        // The top bit of the first index is not stored, so it must be 0.
        if indices[0] > last / 2 {
            return Self { ends: [ends[1], ends[0]], indices: indices.map(|index| last - index) };
        }
        Self { ends, indices }
    }
}

#[derive(Default)]
struct Writer {
    bits: Bits,
    length: u32,
}

impl Writer {
    fn push(&mut self, value: u8, width: u32) {
        self.bits |= Bits::from(value) << self.length;
        self.length += width;
    }

    fn push_indices(&mut self, line: &Line, width: u32) {
        self.push(line.indices[0], width - 1);
        line.indices[1..].iter().for_each(|&index| self.push(index, width));
    }
}

/// The sample that a decoder makes of this one's top seven bits.
fn in_seven_bits(sample: u8) -> u8 {
    (sample & !1) | (sample >> 7)
}

fn mixed(first: u8, second: u8, weight: u32) -> u8 {
    (((64 - weight) * u32::from(first) + weight * u32::from(second) + 32) >> 6) as u8
}
