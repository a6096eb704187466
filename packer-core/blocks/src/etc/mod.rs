//! ETC2 RGBA: 8 bytes of alpha, then 8 of colour, each big-endian.
//!
//! Colour has four kinds of mode. Each is tried that may suit the block, and the least error wins:
//!
//! - [`halves`]: each half of the block is one colour at four brightnesses. This is all that ETC1 has.
//! - [`planar`]: a gradient.
//! - [`pairs`]: two colours anywhere in the block, with one or both at several brightnesses: the T and H modes.
//!
//! The last three are told apart by bits that would make the first one's red, green or blue overflow.

mod alpha;
mod halves;
mod pairs;
mod planar;

use std::array::from_fn;

pub use self::alpha::Alpha;
pub use self::halves::FlatColour;
#[cfg(feature = "uastc")]
pub use self::halves::Hints;
use crate::block::has_one_colour;
use crate::fit::{Lanes, Mask, Texels};
use crate::{Bits, Block, Effort, Hidden};

/// Set in every mode but the one whose halves have 4-bit colours.
const DIFFERENTIAL: u64 = 1 << 33;

type Colour = [f32; 3];

/// The colour of a block in one mode.
#[derive(Clone, Copy)]
struct Trial {
    bits: u64,
    error: f32,
}

impl Trial {
    fn or(self, other: Self) -> Self {
        if other.error < self.error { other } else { self }
    }
}

/// The pixels to be fitted.
struct Target {
    texels: Texels,
    /// What a squared error in each costs. For one that must stay black, that outweighs all the others.
    stakes: Lanes,
}

/// Each pixel as the nearest of four colours.
struct Painted {
    indices: Lanes,
    errors: Lanes,
}

impl Target {
    fn new(block: &Block, hidden: Hidden) -> Self {
        let texels = Texels::new(block, hidden);
        Self { stakes: texels.colour_weights + Lanes::of_mask(texels.black) * 1e7, texels }
    }

    /// Of pixels that are not none.
    fn mean(&self, pixels: Mask) -> Colour {
        let weights = self.texels.colour_weights * Lanes::of_mask(pixels);
        let mass = weights.sum();
        from_fn(|channel| (self.texels.samples[channel] * weights).sum() / mass)
    }

    /// How much brighter each pixel is than a colour, as the mean over the channels.
    fn brightness_over(&self, [red, green, blue]: Colour) -> Lanes {
        let samples = &self.texels.samples;
        (samples[0] + samples[1] + samples[2] - (red + green + blue)) * (1.0 / 3.0)
    }

    fn paint(&self, colours: [Colour; 4]) -> Painted {
        let distances = |colour: Colour| {
            let off = |channel: usize| (self.texels.samples[channel] - colour[channel]).squared();
            off(0) + off(1) + off(2)
        };
        let mut least = distances(colours[0]);
        let mut indices = Lanes::default();
        for (index, &colour) in colours.iter().enumerate().skip(1) {
            let own = distances(colour);
            indices = Lanes::each(|at| if own.0[at] < least.0[at] { index as f32 } else { indices.0[at] });
            least = least.min(own);
        }
        Painted { indices, errors: least * self.stakes }
    }
}

/// A colour with the same amount added to each channel.
fn brightened(colour: Colour, by: f32) -> Colour {
    colour.map(|sample| (sample + by).clamp(0.0, 255.0))
}

/// The sample that a decoder makes of a level.
fn widened(level: u8, width: u32) -> f32 {
    f32::from(level << (8 - width) | level >> (2 * width - 8))
}

fn nearest_level(sample: f32, width: u32) -> u8 {
    let top = (1_u8 << width) - 1;
    ((sample * (f32::from(top) / 255.0) + 0.5) as u8).min(top)
}

/// The low 32 bits of a block: the indices' high bits and then their low bits, each by columns.
fn index_bits(indices: Lanes) -> u64 {
    let of_pixel = |(at, index): (usize, u8)| (u64::from(index >> 1) << 16 | u64::from(index & 1)) << by_columns(at);
    indices.rounded().into_iter().enumerate().map(of_pixel).sum()
}

fn by_columns(pixel: usize) -> usize {
    pixel % 4 * 4 + pixel / 4
}

/// Sets the free bits of a channel's byte, so that as a 5-bit colour with a 3-bit difference it would overflow.
fn overflowing(bits: u64, channel: usize) -> u64 {
    let shift = 56 - 8 * channel;
    let byte = bits >> shift;
    let free = if (byte >> 3 & 3) + (byte & 3) >= 4 { 0b1110_0000 } else { 0b0000_0100 };
    bits | free << shift
}

/// Sets the top bit of a channel's byte, so that it cannot overflow.
fn in_range(bits: u64, channel: usize) -> u64 {
    let top = 63 - 8 * channel;
    bits | (!bits >> (top - 1) & 1) << top
}

pub fn encode(block: &Block, effort: Effort, hidden: Hidden) -> Bits {
    let alpha = Alpha::searched(block, effort, hidden).bits(block);
    let colour = colour(block, effort, hidden).bits;
    (Bits::from(alpha) << 64 | Bits::from(colour)).swap_bytes()
}

fn colour(block: &Block, effort: Effort, hidden: Hidden) -> Trial {
    let target = Target::new(block, hidden);
    let mut best = planar::fit(&target);
    if has_one_colour(block) {
        return best.or(FlatColour::nearest(block[0]).trial(&target));
    }
    best = best.or(halves::fit(&target, effort));
    let good_enough = match effort {
        Effort::Fast => 4000.0,
        Effort::Normal => 800.0,
        Effort::Best => 0.0,
    };
    if best.error > good_enough {
        best = pairs::fit(&target, effort).fold(best, Trial::or);
    }
    best
}

pub fn decode(bits: Bits) -> Block {
    let mut pixels = [0; 16];
    texture2ddecoder::decode_etc2_rgba8_block(&bits.to_le_bytes(), &mut pixels);
    pixels.map(u32::to_le_bytes).map(|[blue, green, red, alpha]| [red, green, blue, alpha])
}
