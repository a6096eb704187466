//! BC1, and BC3, which is its colour beside a block of alpha.
//!
//! A block has two end colours of 5, 6 and 5 bits, and each pixel is an end or a mix of them. The library fits the
//! ends. It lacks three things, which are done here:
//!
//! - Flat colour. The library rounds it to an end, which is off by up to 4. A mix of two ends is off by 1 at most.
//! - BC1's mode with three colours and clear.
//! - Premultiplied clear pixels, which stay black only if an end is.

use std::array::from_fn;
use std::sync::LazyLock;

use block_compression::CompressionVariant;

use crate::block::{apart, end_from_black, fit, has_one_colour, unbalanced};
use crate::{Bits, Block, Hidden, Rgba};

/// Of red, green and blue in an end.
const WIDTHS: [u32; 3] = [5, 6, 5];
const SHIFTS: [u32; 3] = [11, 5, 0];

/// A block whose samples are this close to its mean may be better off as flat.
const NEARLY_FLAT: u8 = 4;

pub fn bc1(block: Block) -> Bits {
    let shows = |pixel: &Rgba| pixel[3] >= 128;
    let Some(&visible) = block.iter().find(|pixel| shows(pixel)) else { return 0xffff_ffff_0000_0000 };
    let filled = block.map(|pixel| if shows(&pixel) { pixel } else { visible });
    let fitted = || Colours::read(fit(unbalanced(filled), CompressionVariant::BC1) as u64);
    if block.iter().all(shows) {
        return fitted().or_flat(&block).bits();
    }
    let ends = if has_one_colour(&filled) { Mode::Halves.ends_around(visible) } else { fitted().ends };
    let mut colours = Colours::nearest(&block, ends, Mode::Halves);
    colours.indices = from_fn(|at| if shows(&block[at]) { colours.indices[at] } else { 3 });
    colours.bits()
}

pub fn bc3(block: Block, hidden: Hidden) -> Bits {
    let fitted = fit(unbalanced(block), CompressionVariant::BC3);
    let mut colours = Colours::read((fitted >> 64) as u64).or_flat(&block);
    if hidden.glows(&block, || colours.decoded()) {
        colours = Colours::nearest(&block, [packed(end_from_black(&block)), 0], Mode::Thirds);
    }
    Bits::from(fitted as u64) | (colours.bits() << 64)
}

/// What lies between the ends. A decoder tells by their order.
#[derive(Clone, Copy)]
enum Mode {
    /// Two mixes, with the greater end first.
    Thirds,
    /// One mix, and then clear.
    Halves,
}

/// For each sample, the levels of two ends whose first mix is nearest to it.
type Pairs = [[u16; 2]; 256];

impl Mode {
    /// How many parts of the first end are in the first mix, to one of the second.
    fn weight(self) -> u32 {
        match self {
            Self::Thirds => 2,
            Self::Halves => 1,
        }
    }

    /// The ends whose first mix is nearest to a colour.
    fn ends_around(self, colour: Rgba) -> [u16; 2] {
        static TABLES: LazyLock<[[Pairs; 2]; 2]> =
            LazyLock::new(|| [Mode::Thirds, Mode::Halves].map(|mode| [5, 6].map(|width| mode.pairs(width))));
        let pair = |at: usize| TABLES[self as usize][WIDTHS[at] as usize - 5][usize::from(colour[at])];
        from_fn(|end| (0..3).map(|at| pair(at)[end] << SHIFTS[at]).sum())
    }

    fn pairs(self, width: u32) -> Pairs {
        let parts = self.weight() + 1;
        let mut best = [(u32::MAX, [0; 2]); 256];
        for levels in (0..1 << width).flat_map(|first| (0..1 << width).map(move |second| [first, second])) {
            let [first, second] = levels.map(|level| u32::from(widened(level, width)));
            let sum = self.weight() * first + second;
            let down = sum / parts;
            let up = (sum + parts / 2) / parts;
            for sample in down.saturating_sub(2)..=(up + 2).min(255) {
                // Decoders round a mix down or to the nearest, and GPUs may miss it by 3% of the distance between the ends.
                let cost = 100 * sample.abs_diff(down).max(sample.abs_diff(up)) + 3 * first.abs_diff(second);
                best[sample as usize] = best[sample as usize].min((cost, levels));
            }
        }
        best.map(|(_, levels)| levels)
    }

    /// The colour for each index that has one.
    fn palette(self, ends: [u16; 2]) -> Vec<Rgba> {
        let [first, second] = ends.map(unpacked);
        let weight = self.weight();
        let mix = |near: Rgba, far: Rgba| {
            from_fn(|at| ((weight * u32::from(near[at]) + u32::from(far[at])) / (weight + 1)) as u8)
        };
        match self {
            Self::Thirds => vec![first, second, mix(first, second), mix(second, first)],
            Self::Halves => vec![first, second, mix(first, second)],
        }
    }
}

/// The colour of a block.
struct Colours {
    ends: [u16; 2],
    indices: [u8; 16],
}

impl Colours {
    fn read(bits: u64) -> Self {
        Self { ends: [bits as u16, (bits >> 16) as u16], indices: from_fn(|at| (bits >> (32 + 2 * at)) as u8 & 3) }
    }

    fn bits(&self) -> Bits {
        let indices = self.indices.iter().rev().fold(0, |bits, &index| (bits << 2) | Bits::from(index));
        Bits::from(self.ends[0]) | (Bits::from(self.ends[1]) << 16) | (indices << 32)
    }

    /// Each pixel as the nearest colour that two ends give. A tie goes to the lower index, so equal ends use no mix.
    fn nearest(block: &Block, [a, b]: [u16; 2], mode: Mode) -> Self {
        let ends = match mode {
            Mode::Thirds => [a.max(b), a.min(b)],
            Mode::Halves => [a.min(b), a.max(b)],
        };
        let palette = mode.palette(ends);
        let index = |pixel: Rgba| (0..palette.len()).min_by_key(|&at| apart(&palette[at][..3], &pixel)).unwrap_or(0);
        Self { ends, indices: block.map(|pixel| index(pixel) as u8) }
    }

    /// The pixels of a block in thirds, with no alpha.
    fn decoded(&self) -> Block {
        let palette = Mode::Thirds.palette(self.ends);
        self.indices.map(|index| palette[usize::from(index)])
    }

    /// These, or the ends around the block's mean if they are better.
    fn or_flat(self, block: &Block) -> Self {
        let mean: Rgba = from_fn(|at| ((block.iter().map(|pixel| u32::from(pixel[at])).sum::<u32>() + 8) / 16) as u8);
        if block.iter().any(|pixel| (0..3).any(|at| pixel[at].abs_diff(mean[at]) > NEARLY_FLAT)) {
            return self;
        }
        let flat = Self::nearest(block, Mode::Thirds.ends_around(mean), Mode::Thirds);
        let error = |colours: &Self| -> u32 {
            block.iter().zip(colours.decoded()).map(|(pixel, back)| apart(&pixel[..3], &back)).sum()
        };
        if has_one_colour(block) || error(&flat) < error(&self) { flat } else { self }
    }
}

fn widened(level: u16, width: u32) -> u8 {
    ((level << (8 - width)) | (level >> (2 * width - 8))) as u8
}

fn unpacked(end: u16) -> Rgba {
    let sample = |at: usize| widened((end >> SHIFTS[at]) & ((1 << WIDTHS[at]) - 1), WIDTHS[at]);
    [sample(0), sample(1), sample(2), 0]
}

fn packed(colour: Rgba) -> u16 {
    (0..3).map(|at| ((u16::from(colour[at]) * ((1 << WIDTHS[at]) - 1) + 127) / 255) << SHIFTS[at]).sum()
}
