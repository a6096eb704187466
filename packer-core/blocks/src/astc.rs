//! ASTC at 4×4, with a weight for every pixel.
//!
//! ASTC counts the values that a field can have by *ranges*. A block names the range of its weights, and its ends get
//! the largest range that fits in the bits that are left. So the modes here are every layout with every kind of ends and every range of weights.

use std::array::from_fn;
use std::collections::BTreeSet;
use std::sync::LazyLock;

use basisu::astc::decode::{compute_texel_partition, decode_block_ldr8};
use basisu::astc::dequant::{dequant_bise_endpoint, dequant_bise_weight};
use basisu::astc::pack::{pack_astc_block, pack_void_extent_ldr};
use basisu::astc::unpack::{LogAstcBlock, ise_levels, ise_sequence_bits, unpack_block};

use crate::block::is_flat;
use crate::fit::{ALPHA, Catalogue, Found, Layout, Levels, Mask, Mode, Partition, Precision, Ramp, Texels};
use crate::{Bits, Block, Effort, Hidden};

/// How ends are stored, by the number of that colour endpoint mode.
#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    ScaledRgb = 6,
    Rgb = 8,
    ScaledRgba = 10,
    Rgba = 12,
}

impl Ends {
    fn has_alpha(self) -> bool {
        matches!(self, Self::ScaledRgba | Self::Rgba)
    }

    fn is_scaled(self) -> bool {
        matches!(self, Self::ScaledRgb | Self::ScaledRgba)
    }

    /// How many values a subset has.
    fn count(self) -> usize {
        self as usize / 4 * 2 + 2
    }
}

/// The ranges of a mode, and the symbols that stand for their values.
pub struct Ranges {
    kind: Ends,
    weights: u32,
    pub ends: u32,
    /// For each index along a line.
    weight_symbols: Vec<u8>,
    /// For each sample that an end can have.
    pub end_symbols: [u8; 256],
}

static CATALOGUE: LazyLock<Catalogue<Ranges>> = LazyLock::new(|| {
    let mut modes = Vec::new();
    for layout in [Layout::OneLine, Layout::TwoPlanes, Layout::TwoSubsets] {
        for kind in [Ends::Rgb, Ends::Rgba, Ends::ScaledRgb, Ends::ScaledRgba] {
            // The search ranks partitions by a layout's first mode, so that is one with 4 weights.
            for weights in [2, 0, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11] {
                if let Some(ends) = range_of_ends(layout, kind, weights) {
                    modes.push(mode(layout, kind, weights, ends));
                }
            }
        }
    }
    Catalogue::new(modes, partitions(), true)
});

/// The largest that fits, if the weights are allowed and leave room for any.
fn range_of_ends(layout: Layout, kind: Ends, weights: u32) -> Option<u32> {
    let samples = kind.count() as i32;
    let (header_bits, weight_count, sample_count) = match layout {
        Layout::OneLine => (17, 16, samples),
        Layout::TwoPlanes => (19, 32, samples),
        Layout::TwoSubsets => (29, 16, 2 * samples),
    };
    let weight_bits = Some(ise_sequence_bits(weight_count, weights)).filter(|bits| (24..=96).contains(bits))?;
    (4..=20).rev().find(|&range| header_bits + weight_bits + ise_sequence_bits(sample_count, range) <= 128)
}

pub fn mode(layout: Layout, kind: Ends, weights: u32, ends: u32) -> Mode<Ranges> {
    let weight = |symbol: &u8| dequant_bise_weight((*symbol).into(), weights) as u8;
    let mut weight_symbols = Vec::from_iter(0..ise_levels(weights) as u8);
    weight_symbols.sort_by_key(weight);
    let ramp = Ramp::new(&Vec::from_iter(weight_symbols.iter().map(weight)));

    let samples = Vec::from_iter((0..ise_levels(ends)).map(|symbol| dequant_bise_endpoint(symbol, ends) as u8));
    let mut end_symbols = [0; 256];
    for (symbol, &sample) in samples.iter().enumerate() {
        end_symbols[usize::from(sample)] = symbol as u8;
    }
    let levels = Levels::new(samples.into_iter());
    let precision = if kind.is_scaled() {
        Precision::Scaled(levels)
    } else {
        Precision::Direct { colour: levels.clone(), alpha: levels }
    };
    let code = Ranges { kind, weights, ends, weight_symbols, end_symbols };
    Mode { layout, has_alpha: kind.has_alpha(), ramps: [ramp; 2], precision, code }
}

/// The first seed for each way to split a block in two.
fn partitions() -> Vec<Partition> {
    let mut seen = BTreeSet::from([0]);
    let of_seed = |number: u16| {
        let subset = |at: u32| compute_texel_partition(number.into(), at % 4, at / 4, 0, 2, true) as Mask;
        Partition { second: (0..16).map(|at| subset(at) << at).sum(), number }
    };
    (0..1024).map(of_seed).filter(|partition| seen.insert(partition.second.min(!partition.second))).collect()
}

pub fn encode(block: &Block, effort: Effort, hidden: Hidden) -> Bits {
    if is_flat(block) {
        let [red, green, blue, alpha] = block[0].map(|sample| u16::from(sample) * 257);
        return Bits::from_le_bytes(pack_void_extent_ldr(red, green, blue, alpha));
    }
    let mut found = CATALOGUE.search(&Texels::new(block, hidden), effort);
    put_darker_ends_first(&mut found);
    Bits::from_le_bytes(pack_astc_block(&logical(&found)).expect("every mode of the catalogue is legal"))
}

/// Scaled ends have no other order, and for direct ones it is a sign to the decoder to pull them towards blue.
fn put_darker_ends_first(found: &mut Found<Ranges>) {
    for subset in 0..found.subsets() {
        let [first, second] =
            found.ends(subset).map(|end| end[..3].iter().map(|&sample| u32::from(sample)).sum::<u32>());
        if first > second {
            found.lines[subset].reverse();
            if found.own_plane().is_some() {
                found.lines[1].reverse();
            }
        }
    }
}

/// The symbols of the ends in the order that they are stored.
pub fn end_symbols<'a, T>(found: &'a Found<T>, ranges: &'a Ranges) -> impl Iterator<Item = u8> + 'a {
    let of_subset = move |subset| {
        let [first, second] = found.ends(subset);
        let samples = if ranges.kind.is_scaled() {
            [second[0], second[1], second[2], found.lines[subset].scale, first[ALPHA], second[ALPHA], 0, 0]
        } else {
            from_fn(|at| [first, second][at % 2][at / 2])
        };
        samples.into_iter().take(ranges.kind.count())
    };
    (0..found.subsets()).flat_map(of_subset).map(|sample| ranges.end_symbols[usize::from(sample)])
}

fn logical(found: &Found<Ranges>) -> LogAstcBlock {
    let ranges = &found.mode.code;
    let planes = [found.indices(), found.lines[1].indices];
    let plane_count = if found.own_plane().is_some() { 2 } else { 1 };
    let mut block = LogAstcBlock {
        grid_width: 4,
        grid_height: 4,
        dual_plane: plane_count == 2,
        color_component_selector: found.own_plane().unwrap_or(0) as u32,
        weight_ise_range: ranges.weights,
        endpoint_ise_range: ranges.ends,
        num_partitions: found.subsets() as u32,
        partition_id: found.partition.number.into(),
        color_endpoint_modes: [ranges.kind as u8; 4],
        ..LogAstcBlock::default()
    };
    for (slot, symbol) in block.endpoints.iter_mut().zip(end_symbols(found, ranges)) {
        *slot = symbol;
    }
    for (pixel, slots) in block.weights.chunks_mut(plane_count).take(16).enumerate() {
        for (slot, indices) in slots.iter_mut().zip(&planes) {
            *slot = ranges.weight_symbols[usize::from(indices[pixel])];
        }
    }
    block
}

pub fn decode(bits: Bits) -> Option<Block> {
    let mut block = Block::default();
    decode_block_ldr8(&unpack_block(&bits.to_le_bytes(), 4, 4)?, 4, 4, true, &mut block)?;
    Some(block)
}
