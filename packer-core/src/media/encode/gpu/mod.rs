//! Block-compressed textures, and the two files that hold them.

mod bc1;
mod bc7;
mod block;
mod blocks;
mod container;
mod mips;
#[cfg(test)]
mod tests;

use self::block::Hidden;
use self::mips::Curve;
use super::{Format, Gpu, Options};
use crate::media::Pixels;
use crate::media::pixels::Channels;

/// A compressed texture that is not yet in a file.
pub struct Texture {
    kind: Gpu,
    width: u32,
    height: u32,
    srgb: bool,
    premultiplied: bool,
    /// The blocks of each mip level, the largest first.
    levels: Vec<Vec<u8>>,
}

impl Texture {
    /// Compresses an image with straight alpha, and its mipmaps if they are asked for.
    pub fn new(image: &Pixels, kind: Gpu, options: &Options) -> Self {
        let format = Format::Ktx2(kind);
        let channels = options.channels(format);
        let srgb = options.is_marked_srgb(format);
        let premultiplied = options.premultiply && kind.holds_colour();
        let hidden = match channels {
            Channels::Data => Hidden::Data,
            Channels::Colour if premultiplied => Hidden::Black,
            Channels::Colour => Hidden::Free,
        };
        let blending = Curve::new(srgb);
        let compress = |level: &Pixels| {
            // BC1 needs no multiplying: its pixels are opaque, or clear and black.
            if premultiplied && kind != Gpu::Bc1 {
                blocks::compress(&blending.premultiplied(level), kind, options.effort, hidden)
            } else {
                blocks::compress(level, kind, options.effort, hidden)
            }
        };
        let mut levels = vec![compress(image)];
        if options.mipmaps {
            let light = Curve::new(options.srgb && kind.holds_colour());
            for mut level in mips::below(image, &light, channels.is_colour()) {
                // A GPU mixes each pixel with the next, and whatever colour lay around a shape has shrunk to nothing.
                if hidden == Hidden::Free {
                    level.bleed(1, channels);
                }
                levels.push(compress(&level));
            }
        }
        Self { kind, width: image.width, height: image.height, srgb, premultiplied, levels }
    }
}
