//! ETC1's modes. Each half of a block has a base colour, and a table of four amounts to brighten it by.
//!
//! The two bases have 4 bits a channel, or else 5 if they are close enough to be stored as a difference. The halves are
//! side by side, or *flipped* to lie one above the other.

use std::array::from_fn;

use super::{Colour, DIFFERENTIAL, Painted, Target, Trial, brightened, index_bits, nearest_level, widened};
use crate::fit::{Lanes, Mask};
use crate::{Effort, Rgba};

/// The small and the large amount of each table.
const TABLES: [[f32; 2]; 8] =
    [[2.0, 8.0], [5.0, 17.0], [9.0, 29.0], [13.0, 42.0], [18.0, 60.0], [24.0, 80.0], [33.0, 106.0], [47.0, 183.0]];

type Levels = [u8; 3];

fn halves(is_flipped: bool) -> [Mask; 2] {
    if is_flipped { [0x00ff, 0xff00] } else { [0x3333, 0xcccc] }
}

/// In the order of the indices.
fn amounts(table: u8) -> [f32; 4] {
    let [small, large] = TABLES[usize::from(table)];
    [small, large, -small, -large]
}

fn colour_of(levels: Levels, width: u32) -> Colour {
    levels.map(|level| widened(level, width))
}

fn are_close(first: Levels, second: Levels) -> bool {
    (0..3).all(|channel| (-4..=3).contains(&(second[channel] as i8 - first[channel] as i8)))
}

/// The table that suits some pixels by their brightness alone, with what that leaves as an error.
fn likeliest_table(brightness: Lanes, weights: Lanes) -> (u8, f32) {
    let size = brightness.max(brightness * -1.0);
    let error = |[small, large]: [f32; 2]| ((size - small).squared().min((size - large).squared()) * weights).sum();
    let errors = TABLES.map(error);
    let table = (1..8).fold(0, |best, table| if errors[table] < errors[best] { table } else { best });
    (table as u8, errors[table])
}

/// What one half wants, before its base is rounded.
#[derive(Clone, Copy)]
struct Wish {
    members: Lanes,
    base: Colour,
    table: u8,
}

impl Wish {
    /// From the mean, moved along grey by what the table leaves over.
    fn of(target: &Target, pixels: Mask) -> Self {
        let members = Lanes::of_mask(pixels);
        let weights = target.texels.colour_weights * members;
        let mean = target.mean(pixels);
        let brightness = target.brightness_over(mean);
        let (table, _) = likeliest_table(brightness, weights);
        let [small, large] = TABLES[usize::from(table)];
        let amount = |at: usize| {
            let own = brightness.0[at];
            let size = if own.abs() > (small + large) / 2.0 { large } else { small };
            size.copysign(own)
        };
        let left_over = ((brightness - Lanes::each(amount)) * weights).sum() / weights.sum();
        Self { members, base: mean.map(|sample| sample + left_over), table }
    }

    /// An error in brightness can be made up by the table, and one in hue cannot. So the channels are rounded together.
    fn rounded(&self, width: u32) -> Levels {
        let step = 255.0 / ((1 << width) - 1) as f32;
        let shifted = |by: f32| self.base.map(|sample| nearest_level(sample + by * step, width));
        let cost = |levels: Levels| {
            let [red, green, blue]: Colour = from_fn(|channel| widened(levels[channel], width) - self.base[channel]);
            let sum = red + green + blue;
            red * red + green * green + blue * blue - sum * sum * 0.25
        };
        let better = |a: Levels, b: Levels| if cost(b) < cost(a) { b } else { a };
        better(better(shifted(0.0), shifted(0.33)), shifted(-0.33))
    }

    /// With the best of the tables near the wished one.
    fn painted(&self, target: &Target, base: Colour, effort: Effort) -> Half {
        let with = |table: u8| {
            let Painted { indices, errors } = target.paint(amounts(table).map(|amount| brightened(base, amount)));
            Half { table, indices: indices * self.members, error: (errors * self.members).sum() }
        };
        let tables = match effort {
            Effort::Fast => self.table..=self.table,
            // A larger table may do better where its colours are clipped.
            Effort::Normal => self.table..=(self.table + 1).min(7),
            Effort::Best => 0..=7,
        };
        tables.map(with).min_by(|a, b| a.error.total_cmp(&b.error)).expect("there is a table")
    }
}

struct Half {
    table: u8,
    /// 0 for the other half's pixels.
    indices: Lanes,
    error: f32,
}

pub fn fit(target: &Target, effort: Effort) -> Trial {
    flipped_if(false, target, effort).or(flipped_if(true, target, effort))
}

fn flipped_if(is_flipped: bool, target: &Target, effort: Effort) -> Trial {
    let wishes = halves(is_flipped).map(|pixels| Wish::of(target, pixels));
    let with = |bases: [Levels; 2], width: u32| {
        let [first, second] = from_fn(|at| wishes[at].painted(target, colour_of(bases[at], width), effort));
        let bits = header(bases, width, [first.table, second.table], is_flipped);
        Trial { bits: bits | index_bits(first.indices + second.indices), error: first.error + second.error }
    };
    let coarse = || with(wishes.map(|wish| wish.rounded(4)), 4);
    let [first, second] = wishes.map(|wish| wish.rounded(5));
    match (are_close(first, second), effort) {
        (true, Effort::Best) => with([first, second], 5).or(coarse()),
        (true, _) => with([first, second], 5),
        (false, Effort::Best) => {
            let pulled = from_fn(|at| second[at].clamp(first[at].saturating_sub(4), first[at] + 3));
            with([first, pulled], 5).or(coarse())
        }
        (false, _) => coarse(),
    }
}

/// The high 32 bits of a block.
fn header([first, second]: [Levels; 2], width: u32, tables: [u8; 2], is_flipped: bool) -> u64 {
    let byte = |channel: usize| match width {
        4 => first[channel] << 4 | second[channel],
        _ => first[channel] << 3 | second[channel].wrapping_sub(first[channel]) & 7,
    };
    let control = tables[0] << 5 | tables[1] << 2 | u8::from(is_flipped);
    let bits = u64::from(u32::from_be_bytes([byte(0), byte(1), byte(2), control])) << 32;
    if width == 4 { bits } else { bits | DIFFERENTIAL }
}

/// One colour, as a 5-bit base and an amount of a table.
pub struct FlatColour {
    pub base: Levels,
    pub table: u8,
    /// Of the amount, from the least.
    #[cfg_attr(not(feature = "uastc"), allow(dead_code))]
    pub rank: u8,
}

impl FlatColour {
    pub fn nearest(pixel: Rgba) -> Self {
        const INDEX_OF_RANK: [usize; 4] = [3, 2, 0, 1];
        let with = |(table, rank): (u8, u8)| {
            let amount = amounts(table)[INDEX_OF_RANK[usize::from(rank)]];
            let base: Levels = from_fn(|channel| nearest_level(f32::from(pixel[channel]) - amount, 5));
            let back = brightened(colour_of(base, 5), amount);
            let error: u32 = (0..3).map(|channel| u32::from(pixel[channel].abs_diff(back[channel] as u8)).pow(2)).sum();
            (error, Self { base, table, rank })
        };
        // The larger tables' amounts leave the same remainders as these.
        let choices = (0..4).flat_map(|table| (0..4).map(move |rank| (table, rank)));
        choices.map(with).min_by_key(|(error, _)| *error).expect("there is a choice").1
    }

    pub(super) fn trial(&self, target: &Target) -> Trial {
        let base = colour_of(self.base, 5);
        let Painted { indices, errors } = target.paint(amounts(self.table).map(|amount| brightened(base, amount)));
        Trial { bits: header([self.base; 2], 5, [self.table; 2], false) | index_bits(indices), error: errors.sum() }
    }
}

/// What a UASTC transcoder is told of a block. It takes the bases from the halves' means.
#[cfg(feature = "uastc")]
#[derive(Default)]
pub struct Hints {
    pub is_flipped: bool,
    pub is_differential: bool,
    pub tables: [u8; 2],
}

#[cfg(feature = "uastc")]
impl Hints {
    /// In a mode with a bias hint, the transcoder keeps a base off its lowest and highest level.
    pub fn of(block: &crate::Block, has_bias: bool) -> Self {
        let target = Target::new(block, crate::Hidden::Data);
        let flipped_if = |is_flipped: bool| {
            let means = halves(is_flipped).map(|pixels| target.mean(pixels));
            let margin = u8::from(has_bias);
            let level = |sample: f32, width: u32| nearest_level(sample, width).clamp(margin, (1 << width) - 1 - margin);
            let bases = |width: u32| means.map(|mean| mean.map(|sample| level(sample, width)));
            let [first, second] = bases(5);
            let is_differential = are_close(first, second);
            let width = if is_differential { 5 } else { 4 };
            let mut error = 0.0;
            let tables = from_fn(|half| {
                let members = Lanes::of_mask(halves(is_flipped)[half]);
                let base = colour_of(bases(width)[half], width);
                let brightness = target.brightness_over(base);
                let (table, brightness_error) = likeliest_table(brightness, members);
                let hue = |channel: usize| (target.texels.samples[channel] - base[channel] - brightness).squared();
                error += 3.0 * brightness_error + ((hue(0) + hue(1) + hue(2)) * members).sum();
                table
            });
            (error, Self { is_flipped, is_differential, tables })
        };
        let (upright_error, upright) = flipped_if(false);
        let (flipped_error, flipped) = flipped_if(true);
        if flipped_error < upright_error { flipped } else { upright }
    }
}
