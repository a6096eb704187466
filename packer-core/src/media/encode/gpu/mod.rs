//! Block-compressed textures, and the two files that hold them.

mod blocks;
mod container;
mod mips;
#[cfg(test)]
mod tests;

use super::{Gpu, Options};
use crate::media::Pixels;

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
        let colour = kind.holds_colour();
        let srgb = colour && options.srgb;
        let premultiplied = colour && options.premultiply;
        let curve = mips::Curve::new(srgb);
        let compress = |level: &Pixels| {
            // BC1 needs no multiplying: its pixels are opaque, or clear and black.
            if premultiplied && kind != Gpu::Bc1 {
                blocks::compress(&curve.premultiplied(level), kind, options.effort, false)
            } else {
                // Linear data may mean something under alpha 0.
                blocks::compress(level, kind, options.effort, srgb && kind != Gpu::Bc1)
            }
        };
        let mut levels = vec![compress(image)];
        if options.mipmaps {
            levels.extend(mips::below(image, &curve, colour).map(|level| compress(&level)));
        }
        Self { kind, width: image.width, height: image.height, srgb, premultiplied, levels }
    }
}
