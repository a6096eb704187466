//! UASTC: a few of ASTC's modes in a simpler layout, which a game transcodes to what its GPU reads.
//!
//! A block is its mode's code, hints for the transcoder, a partition or a plane's channel, the ends, and the indices.
//! The hints spare the transcoder a search when it makes ETC. Those for BC1 are left at 0, which is always valid.

use std::sync::LazyLock;

use basisu::uastc::patterns::ASTC_BC7_PATTERNS2;
use basisu::uastc::tables::{
    ASTC_BISE_RANGE_TABLE, ENDPOINT_RANGES, HAS_ALPHA, HAS_BC1_HINT0, HAS_BC1_HINT1, HAS_ETC1_BIAS, MODE_HUFF_CODES,
    PLANES, SUBSETS, WEIGHT_BITS, WEIGHT_RANGES,
};
use basisu::uastc::unpack::unpack_uastc;

use crate::astc::{self, Ends, Ranges};
use crate::bits::Writer;
use crate::block::is_flat;
use crate::etc::{Alpha, FlatColour, Hints};
use crate::fit::{Catalogue, Found, Layout, Mask, Mode, Partition, Texels};
use crate::{Bits, Block, Effort, Hidden, Rgba};

/// The modes that are searched. The rest are for grey, for three subsets, or for weights that BC7 cannot hold.
const MODES: [usize; 12] = [0, 1, 5, 6, 4, 2, 10, 12, 14, 11, 13, 9];
const FLAT_MODE: usize = 8;
/// The hint that moves neither half's colour.
const NO_BIAS: u8 = 13;

struct Code {
    number: usize,
    ranges: Ranges,
}

static CATALOGUE: LazyLock<Catalogue<Code>> = LazyLock::new(|| {
    let partition = |(number, subsets): (usize, &[u8; 16])| {
        let second = subsets.iter().enumerate().map(|(at, &subset)| Mask::from(subset) << at).sum();
        Partition { second, number: number as u16 }
    };
    Catalogue::new(MODES.map(mode).into(), ASTC_BC7_PATTERNS2.iter().enumerate().map(partition).collect(), true)
});

fn mode(number: usize) -> Mode<Code> {
    let layout = match (SUBSETS[number], PLANES[number]) {
        (2, _) => Layout::TwoSubsets,
        (_, 2) => Layout::TwoPlanes,
        _ => Layout::OneLine,
    };
    let has_alpha = HAS_ALPHA[number] == 1;
    let Mode { ramps, precision, code: ranges, .. } = astc::mode(
        layout,
        if has_alpha { Ends::Rgba } else { Ends::Rgb },
        WEIGHT_RANGES[number].into(),
        ENDPOINT_RANGES[number].into(),
    );
    Mode { layout, has_alpha, ramps, precision, code: Code { number, ranges } }
}

pub fn encode(block: &Block, effort: Effort, hidden: Hidden) -> Bits {
    if is_flat(block) {
        return flat(block[0]);
    }
    let mut found = CATALOGUE.search(&Texels::new(block, hidden), effort);
    for line in &mut found.lines {
        line.anchor(line.pixels.trailing_zeros() as usize);
    }
    let number = found.mode.code.number;
    let mut out = starting(number);
    push_hints(&mut out, number, None);
    if found.subsets() == 2 {
        out.push(found.partition.number, 5);
    }
    if let Some(channel) = found.own_plane() {
        out.push(channel as u32, 2);
    }
    push_ends(&mut out, &found);
    push_indices(&mut out, &found);

    // The transcoder applies the hints to the pixels that it decodes, and not to the source's.
    let back = decode(out.bits).expect("every mode of the catalogue is legal");
    let mut hints = starting(number);
    push_hints(&mut hints, number, Some(&back));
    out.bits | hints.bits
}

fn starting(mode: usize) -> Writer {
    let [code, width] = MODE_HUFF_CODES[mode];
    let mut out = Writer::default();
    out.push(code, width);
    out
}

fn flat(pixel: Rgba) -> Bits {
    let mut out = starting(FLAT_MODE);
    pixel.iter().for_each(|&sample| out.push(sample, 8));
    let FlatColour { base, table, rank } = FlatColour::nearest(pixel);
    // ETC's differential mode, whose colours have 5 bits.
    out.push(true, 1);
    out.push(table, 3);
    out.push(rank, 2);
    base.iter().for_each(|&level| out.push(level, 5));
    out.bits
}

/// With no pixels, the hints' bits are all 0.
fn push_hints(out: &mut Writer, mode: usize, pixels: Option<&Block>) {
    let has_bias = HAS_ETC1_BIAS[mode] == 1;
    let hints = pixels.map(|pixels| Hints::of(pixels, has_bias)).unwrap_or_default();
    out.push(0_u8, u32::from(HAS_BC1_HINT0[mode] + HAS_BC1_HINT1[mode]));
    out.push(hints.is_flipped, 1);
    out.push(hints.is_differential, 1);
    hints.tables.iter().for_each(|&table| out.push(table, 3));
    if has_bias {
        out.push(pixels.map_or(0, |_| NO_BIAS), 5);
    }
    if HAS_ALPHA[mode] == 1 {
        let alpha = pixels.map(Alpha::centred).unwrap_or_default();
        out.push(alpha.table, 4);
        out.push(alpha.multiplier, 4);
    }
}

/// A symbol is some plain bits, and above them a digit in base 3 or 5 if its range has one. The digits come first, in
/// bundles that are each one number.
fn push_ends(out: &mut Writer, found: &Found<Code>) {
    let ranges = &found.mode.code.ranges;
    let symbols = Vec::from_iter(astc::end_symbols(found, ranges).map(u32::from));
    let [plain_bits, trits, quints] = ASTC_BISE_RANGE_TABLE[ranges.ends as usize].map(|count| count as u32);
    if trits + quints > 0 {
        let (base, per_bundle) = if trits > 0 { (3_u32, 5) } else { (5, 3) };
        for bundle in symbols.chunks(per_bundle) {
            let number = bundle.iter().rev().fold(0, |number, symbol| number * base + (symbol >> plain_bits));
            out.push(number, base.pow(bundle.len() as u32).ilog2() + 1);
        }
    }
    symbols.iter().for_each(|&symbol| out.push(symbol, plain_bits));
}

/// The first pixel of each subset has no top bit.
fn push_indices(out: &mut Writer, found: &Found<Code>) {
    let full_width = u32::from(WEIGHT_BITS[found.mode.code.number]);
    let anchors = found.lines.map(|line| line.pixels.trailing_zeros() as usize);
    for (pixel, index) in found.indices().into_iter().enumerate() {
        let width = full_width - u32::from(anchors.contains(&pixel));
        out.push(index, width);
        if found.own_plane().is_some() {
            out.push(found.lines[1].indices[pixel], width);
        }
    }
}

pub fn decode(bits: Bits) -> Option<Block> {
    Some(unpack_uastc(&bits.to_le_bytes(), false)?.map(|pixel| pixel.c))
}
