//! BC7. An opaque block goes to `basisu`'s encoder. That lets alpha drift from 0 and 255, so a block with alpha goes
//! to [our search](crate::fit), over the four modes that hold alpha. At the best effort `block_compression` tries too.

use std::array::from_fn;
use std::sync::LazyLock;

use basisu::fastenc::bc7f::{fast_pack_bc7_auto_rgb, flags};
use basisu::uastc::bc7_tables::{G_BC7_ANCHOR_SECOND, G_BC7_PARTITION2};
use block_compression::{BC7Settings, CompressionVariant};

use crate::bits::Writer;
use crate::block::{decoded, fit, has_one_colour, is_flat, unbalanced};
use crate::fit::{ALPHA, Catalogue, Fitted, Found, Layout, Levels, Mask, Mode, Partition, Precision, Ramp, Texels};
use crate::{Bits, Block, Effort, Hidden, Rgba};

/// The 64ths of the second end at each index, for indices of 2, 3 and 4 bits.
const WEIGHTS: [&[u8]; 3] =
    [&[0, 21, 43, 64], &[0, 9, 18, 27, 37, 46, 55, 64], &[0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64]];

/// A mode's number, and the widths of its fields.
#[derive(Clone, Copy)]
struct Code {
    number: u32,
    colour: u32,
    alpha: u32,
    /// Whether the samples of an end have one more bit, which they share.
    has_shared_bit: bool,
    /// For each line.
    indices: [u32; 2],
}

const MODE_4: Code = Code { number: 4, colour: 5, alpha: 6, has_shared_bit: false, indices: [2, 3] };
const MODE_4_FINE_COLOUR: Code = Code { indices: [3, 2], ..MODE_4 };
const MODE_5: Code = Code { number: 5, colour: 7, alpha: 8, has_shared_bit: false, indices: [2, 2] };
const MODE_6: Code = Code { number: 6, colour: 7, alpha: 7, has_shared_bit: true, indices: [4, 4] };
const MODE_7: Code = Code { number: 7, colour: 5, alpha: 5, has_shared_bit: true, indices: [2, 2] };

static CATALOGUE: LazyLock<Catalogue<Code>> = LazyLock::new(|| {
    let partition = |(number, subsets): (usize, &[u8])| {
        let second = subsets.iter().enumerate().map(|(at, &subset)| Mask::from(subset) << at).sum();
        Partition { second, number: number as u16 }
    };
    let modes = [MODE_4, MODE_4_FINE_COLOUR, MODE_5, MODE_6, MODE_7].map(mode);
    Catalogue::new(modes.into(), G_BC7_PARTITION2.chunks(16).enumerate().map(partition).collect(), false)
});

fn mode(code: Code) -> Mode<Code> {
    let layout = match code.number {
        6 => Layout::OneLine,
        7 => Layout::TwoSubsets,
        _ => Layout::TwoPlanes,
    };
    let plain = |width: u32| Levels::new((0..1 << width).map(|level| widened(level, width)));
    let ending_in =
        |bit: u32| Levels::new((0..1 << code.colour).map(|level| widened(level << 1 | bit, code.colour + 1)));
    let precision = if code.has_shared_bit {
        Precision::SharedBit([ending_in(0), ending_in(1)])
    } else {
        Precision::Direct { colour: plain(code.colour), alpha: plain(code.alpha) }
    };
    let ramps = code.indices.map(|width| Ramp::new(WEIGHTS[width as usize - 2]));
    Mode { layout, has_alpha: true, ramps, precision, code }
}

/// The sample that a decoder makes of a level.
fn widened(level: u32, width: u32) -> u8 {
    ((level << 8 | level << (8 - width)) >> width) as u8
}

pub fn encode(block: &Block, effort: Effort, hidden: Hidden) -> Bits {
    if is_flat(block) {
        return one_colour(block, MODE_5);
    }
    let texels = Texels::new(block, hidden);
    let better = |a: Bits, b: Bits| if texels.error(&decode(b)) < texels.error(&decode(a)) { b } else { a };
    let mut bits = if texels.is_opaque() { opaque(block, effort) } else { written(CATALOGUE.search(&texels, effort)) };
    if effort == Effort::Best {
        let settings = if texels.is_opaque() { BC7Settings::opaque_basic() } else { BC7Settings::alpha_basic() };
        let thorough = fit(unbalanced(*block), CompressionVariant::BC7(settings));
        bits = better(bits, if texels.is_opaque() { kept_opaque(thorough) } else { thorough });
    }
    if has_one_colour(block) {
        // The search would trade colour for alpha, and so give a flat shape a rim of another colour.
        let faithful = better(one_colour(block, MODE_5), one_colour(block, MODE_4));
        let is_near = |pixel: &Rgba| (0..ALPHA).all(|channel| pixel[channel].abs_diff(block[0][channel]) <= 1);
        bits = if decode(bits).iter().all(is_near) { better(bits, faithful) } else { faithful };
    }
    bits
}

pub fn decode(bits: Bits) -> Block {
    decoded(bits, CompressionVariant::BC7(BC7Settings::alpha_basic()))
}

fn opaque(block: &Block, effort: Effort) -> Bits {
    let mut bytes = [0; 16];
    let flags = if effort == Effort::Fast { flags::DEFAULT } else { flags::DEFAULT_PARTIALLY_ANALYTICAL };
    fast_pack_bc7_auto_rgb(&mut bytes, block, flags);
    kept_opaque(Bits::from_le_bytes(bytes))
}

/// In mode 6 alpha shares its lowest bit with colour, and both libraries let 255 become 254.
fn kept_opaque(bits: Bits) -> Bits {
    const SHARED_BITS: Bits = 0b11 << 63;
    if bits.trailing_zeros() == MODE_6.number { bits | SHARED_BITS } else { bits }
}

/// A block whose pixels differ in alpha at most, with its colour as the first mix of two ends. Mode 5 so holds any
/// colour exactly. Mode 4 is off by 1 at most, and has finer steps of alpha.
fn one_colour(block: &Block, code: Code) -> Bits {
    static ENDS: LazyLock<[[[u8; 2]; 256]; 2]> =
        LazyLock::new(|| [MODE_4, MODE_5].map(|code| from_fn(|sample| ends_around(sample as u8, code.colour))));
    let pairs = &ENDS[usize::from(code.number == MODE_5.number)];
    let [red, green, blue] = from_fn(|channel| pairs[usize::from(block[0][channel])]);
    let alphas = || block.iter().map(|pixel| pixel[ALPHA]);
    let alpha = [alphas().min(), alphas().max()].map(|end| stored(end.unwrap_or(0), code.alpha));
    let ends: [Rgba; 2] = from_fn(|end| [red[end], green[end], blue[end], alpha[end]]);
    let weights = WEIGHTS[code.indices[1] as usize - 2];
    let top = weights.len() as u8 - 1;
    let nearest = |pixel: Rgba| {
        (0..=top).min_by_key(|&index| mixed(alpha, weights[usize::from(index)]).abs_diff(pixel[ALPHA])).unwrap_or(0)
    };
    let lines = [Fitted::whole(ends, [1; 16], 3), Fitted::whole(ends, block.map(nearest), top)];
    write(code, Partition::default(), lines)
}

/// What comes back of a sample in a field of this width.
fn stored(sample: u8, width: u32) -> u8 {
    widened(u32::from(sample) >> (8 - width), width)
}

fn ends_around(sample: u8, width: u32) -> [u8; 2] {
    let step = 1 << (8 - width);
    let samples = sample.saturating_sub(2 * step)..=sample.saturating_add(2 * step);
    let near = || samples.clone().step_by(step.into()).chain([sample]).map(|it| stored(it, width));
    let pairs = near().flat_map(|first| near().map(move |second| [first, second]));
    pairs.min_by_key(|&ends| mixed(ends, WEIGHTS[0][1]).abs_diff(sample)).unwrap_or_default()
}

/// With this many 64ths of the second.
fn mixed([first, second]: [u8; 2], weight: u8) -> u8 {
    let weight = u32::from(weight);
    (((64 - weight) * u32::from(first) + weight * u32::from(second) + 32) >> 6) as u8
}

fn written(found: Found<Code>) -> Bits {
    write(found.mode.code, found.partition, found.lines)
}

/// The lines are those of the subsets, or those of colour and of alpha.
fn write(code: Code, partition: Partition, mut lines: [Fitted; 2]) -> Bits {
    let has_subsets = code.number == MODE_7.number;
    let has_planes = !code.has_shared_bit;
    let second_anchor = if has_subsets { G_BC7_ANCHOR_SECOND[usize::from(partition.number)].into() } else { 0 };
    lines[0].anchor(0);
    lines[1].anchor(second_anchor);
    let subsets = &lines[..if has_subsets { 2 } else { 1 }];
    let ends = || subsets.iter().flat_map(|line| line.ends);

    let mut out = Writer::default();
    out.push(1_u32 << code.number, code.number + 1);
    if has_subsets {
        out.push(partition.number, 6);
    }
    if has_planes {
        // No channel changes places with alpha.
        out.push(0_u8, 2);
    }
    let is_colour_finer = code.indices[0] > code.indices[1];
    if code.number == MODE_4.number {
        out.push(is_colour_finer, 1);
    }
    for channel in 0..3 {
        ends().for_each(|end| out.push(end[channel] >> (8 - code.colour), code.colour));
    }
    let with_alpha = if has_planes { &lines[1..] } else { subsets };
    with_alpha.iter().flat_map(|line| line.ends).for_each(|end| out.push(end[ALPHA] >> (8 - code.alpha), code.alpha));
    if code.has_shared_bit {
        ends().for_each(|end| out.push(end[0] >> (7 - code.colour), 1));
    }

    let mut push_indices = |indices: [u8; 16], width: u32| {
        for (pixel, index) in indices.into_iter().enumerate() {
            out.push(index, width - u32::from(pixel == 0 || pixel == second_anchor));
        }
    };
    if has_planes {
        // The narrower indices come first.
        let order = if is_colour_finer { [1, 0] } else { [0, 1] };
        order.into_iter().for_each(|line| push_indices(lines[line].indices, code.indices[line]));
    } else {
        push_indices(from_fn(|at| lines[usize::from(partition.second >> at & 1)].indices[at]), code.indices[0]);
    }
    out.bits
}
