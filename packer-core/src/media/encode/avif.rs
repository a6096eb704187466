//! AVIF, in 8 bits with full chroma.

use ravif::{AlphaColorMode, BitDepth, ColorModel, Encoder, Img, RGBA8};

use super::{Effort, Options};
use crate::media::{MediaError, Pixels, Result};

pub fn encode(image: &Pixels, options: &Options) -> Result<Vec<u8>> {
    let speed = match options.effort {
        Effort::Fast => 10,
        Effort::Normal => 8,
        Effort::Smallest => 4,
    };
    // Colour may take whatever is cheapest under a clear pixel. Data keeps its channels apart, and all its values.
    let (model, clear_pixels) = match options.srgb {
        true => (ColorModel::YCbCr, AlphaColorMode::UnassociatedClean),
        false => (ColorModel::RGB, AlphaColorMode::UnassociatedDirty),
    };
    let encoder = Encoder::new()
        .with_quality(options.quality.into())
        .with_alpha_quality(options.alpha_quality.into())
        .with_speed(speed)
        .with_bit_depth(BitDepth::Eight)
        .with_internal_color_model(model)
        .with_alpha_color_mode(clear_pixels)
        // The number of threads sets the number of tiles, and so the bytes.
        .with_num_threads(Some(1));
    let pixels: Vec<RGBA8> = image.as_rgba().iter().map(|&[r, g, b, a]| RGBA8 { r, g, b, a }).collect();
    let encoded = encoder.encode_rgba(Img::new(&pixels[..], image.width as usize, image.height as usize));
    let failed = |cause| MediaError::new("encode_failed", format!("the AVIF encoder failed: {cause}"));
    Ok(encoded.map_err(failed)?.avif_file)
}
