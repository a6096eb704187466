//! Block-compressed textures, and the three files that hold them. `packer-blocks` compresses each block.

mod blocks;
mod dds;
mod ktx1;
mod ktx2;
mod memo;
mod mips;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use packer_blocks::{Hidden, Kind, Recipe};

use self::memo::Encoder;
use self::mips::Curve;
use super::format::left_out;
use super::{Effort, Format, Gpu, Memo, Options};
use crate::media::pixels::Channels;
use crate::media::{Pixels, Result};

/// The key in either kind of KTX file that says which way the rows run.
const ORIENTATION: &str = "KTXorientation";

/// The file for an image with straight alpha.
pub fn encode(image: &Pixels, format: Format, options: &Options, memo: &mut Memo) -> Result<Vec<u8>> {
    let texture = Texture::new(image, format, options, memo)?;
    match format {
        Format::Dds(_) => dds::write(&texture),
        Format::Ktx(_) => ktx1::write(&texture),
        _ => ktx2::write(&texture, options.zstd.then(|| zstd_level(format, options))),
    }
}

fn zstd_level(format: Format, options: &Options) -> i32 {
    if format.uses("effort") && options.effort == Effort::Smallest { 19 } else { 3 }
}

/// A compressed texture that is not yet in a file.
struct Texture {
    kind: Gpu,
    width: u32,
    height: u32,
    srgb: bool,
    premultiplied: bool,
    is_opaque: bool,
    /// Whether the bottom row comes first.
    is_flipped: bool,
    /// The blocks of each mip level, the largest first.
    levels: Vec<Vec<u8>>,
}

impl Texture {
    /// Compresses an image, and its mipmaps if they are asked for.
    fn new(image: &Pixels, format: Format, options: &Options, memo: &mut Memo) -> Result<Self> {
        let kind = format.gpu().expect("it is a texture's format");
        let channels = options.channels(format);
        let srgb = options.is_marked_srgb(format);
        let premultiplied = options.premultiply && kind.holds_colour();
        let is_flipped = options.flip_y && format.uses("flip_y");
        let image = if is_flipped { Cow::Owned(upside_down(image)) } else { Cow::Borrowed(image) };
        let hidden = match channels {
            Channels::Data => Hidden::Data,
            Channels::Colour if premultiplied => Hidden::Black,
            Channels::Colour => Hidden::Free,
        };
        let effort = match options.effort {
            Effort::Fast => packer_blocks::Effort::Fast,
            Effort::Normal => packer_blocks::Effort::Normal,
            Effort::Smallest => packer_blocks::Effort::Best,
        };
        let encoder = Encoder::new(Recipe { kind: block_kind(kind)?, effort, hidden }, memo);

        let blending = Curve::new(srgb);
        let compress = |level: &Pixels| {
            // BC1 needs no multiplying: its pixels are opaque, or clear and black.
            let is_multiplied = premultiplied && kind != Gpu::Bc1;
            let level = if is_multiplied { Cow::Owned(blending.premultiplied(level)) } else { Cow::Borrowed(level) };
            blocks::compress(&level, &encoder, kind.block_bytes())
        };
        let mut levels = vec![compress(&image)];
        if options.mipmaps {
            let light = Curve::new(options.srgb && kind.holds_colour());
            for mut level in mips::below(&image, &light, channels.is_colour()) {
                // A GPU mixes each pixel with the next, and whatever colour lay around a shape has shrunk to nothing.
                if hidden == Hidden::Free {
                    level.bleed(1, channels);
                }
                levels.push(compress(&level));
            }
        }
        *memo = encoder.into_memo();
        let is_opaque = image.is_opaque();
        Ok(Self { kind, width: image.width, height: image.height, srgb, premultiplied, is_opaque, is_flipped, levels })
    }
}

fn block_kind(kind: Gpu) -> Result<Kind> {
    match kind {
        Gpu::Bc1 => Ok(Kind::Bc1),
        Gpu::Bc3 => Ok(Kind::Bc3),
        Gpu::Bc4 => Ok(Kind::Bc4),
        Gpu::Bc5 => Ok(Kind::Bc5),
        Gpu::Bc7 => Ok(Kind::Bc7),
        #[cfg(feature = "astc")]
        Gpu::Astc4x4 => Ok(Kind::Astc),
        #[cfg(feature = "etc2")]
        Gpu::Etc2 => Ok(Kind::Etc2),
        #[cfg(feature = "uastc")]
        Gpu::Uastc => Ok(Kind::Uastc),
        #[allow(unreachable_patterns, reason = "it is reached where a feature is off")]
        _ => Err(left_out(&format!("{kind:?}"), kind.feature())),
    }
}

fn upside_down(image: &Pixels) -> Pixels {
    let rows: Vec<&[u8]> = image.data.chunks(image.width as usize * 4).rev().collect();
    Pixels { data: rows.concat(), ..*image }
}

/// The largest level of a file that whypack wrote.
struct TopLevel<'a> {
    /// Other bytes may follow them.
    blocks: Cow<'a, [u8]>,
    srgb: bool,
    is_flipped: bool,
}

/// A texture as a GPU reads it.
pub struct Sampled {
    /// With the top row first.
    pub pixels: Pixels,
    pub is_marked_srgb: bool,
}

/// The largest level of a file that whypack wrote in this format and at this size.
pub fn decode(file: &[u8], format: Format, (width, height): (u32, u32)) -> Option<Sampled> {
    let kind = format.gpu()?;
    let level = match format {
        Format::Dds(_) => dds::read(file, kind),
        Format::Ktx(_) => ktx1::read(file, kind),
        _ => ktx2::read(file, format.gpu_bytes(width, height, false) as usize),
    }?;
    let pixels = blocks::expand(&level.blocks, block_kind(kind).ok()?, kind.block_bytes(), (width, height))?;
    Some(Sampled { pixels: if level.is_flipped { upside_down(&pixels) } else { pixels }, is_marked_srgb: level.srgb })
}

/// One entry of a KTX file's keys and values, which both versions store alike.
fn key_and_value(key: &str, value: &str) -> Vec<u8> {
    let text = format!("{key}\0{value}\0");
    let mut entry = [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    entry.resize(entry.len().next_multiple_of(4), 0);
    entry
}

/// The little-endian word at an offset.
fn word(file: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*file.get(at..)?.first_chunk()?))
}
