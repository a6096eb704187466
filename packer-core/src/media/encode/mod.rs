//! Every image format that whypack writes. `specs/formats.md` is the contract.

#[cfg(feature = "avif")]
mod avif;
mod dither;
mod format;
#[cfg(feature = "gpu")]
mod gpu;
mod loss;
mod palette;
mod palette_file;
mod palette_png;
mod quantize;
mod raw;
#[cfg(test)]
mod tests;
#[cfg(feature = "webp")]
mod webp;

use std::borrow::Cow;

pub use format::{Effort, Format, Gpu, Options};
#[cfg(feature = "gpu")]
pub use gpu::decode as decode_texture;
pub use loss::Loss;
pub use palette::Palette;

use super::deep::Deep;
use super::{MediaError, Pixels, Rect, Result, jpeg, limits, png};

/// What an encoding leaves to speed up the next one of a similar image. It never changes a file, and may be empty.
#[derive(Default)]
pub struct Memo(pub Vec<u8>);

/// The file for an image that is one sprite.
#[cfg(test)]
pub fn encode(image: &Pixels, format: Format, options: &Options, palette: Option<&Palette>) -> Result<Vec<u8>> {
    encode_page(image, &[image.bounds()], format, options, palette, &mut Memo::default())
}

/// The file for an image with straight alpha, which is clear but for some sprites that must not affect one another.
/// Only a format that [needs one](Format::needs_palette) reads `palette`, and only a GPU texture replaces `memo`.
pub fn encode_page(
    image: &Pixels,
    sprites: &[Rect],
    format: Format,
    options: &Options,
    palette: Option<&Palette>,
    #[cfg_attr(not(feature = "gpu"), allow(unused_variables))] memo: &mut Memo,
) -> Result<Vec<u8>> {
    limits::check_size(image.width.into(), image.height.into())?;
    format.available()?;
    format.check(options)?;
    let multiplied_if = |wanted: bool| {
        let mut samples = Cow::Borrowed(image);
        if wanted {
            samples.to_mut().premultiply();
        }
        samples
    };
    let samples = || multiplied_if(options.premultiply);
    // For a format with no alpha, colour is laid over black, and data stays as it is.
    let flattened = || multiplied_if(options.srgb);
    let indexed = |bits| {
        let palette = palette.ok_or_else(|| {
            MediaError::new("bad_setting", format!("the format {format:?} needs a palette"))
                .with_help("set `palette` to the path of a .gpl, .pal, .hex or image file among the sources")
        })?;
        raw::indexed(image, sprites, palette, bits, options)
    };
    match format {
        Format::Png => finish_png(png::encode(&samples()), options.effort),
        Format::PalettePng => finish_png(palette_png::encode(image, sprites, options), options.effort),
        Format::Jpeg => jpeg::encode(&flattened(), options.quality, options.progressive),
        #[cfg(feature = "webp")]
        Format::Webp | Format::WebpLossless => webp::encode(&samples(), format == Format::WebpLossless, options),
        #[cfg(not(feature = "webp"))]
        Format::Webp | Format::WebpLossless => Err(format::left_out("WebP", "webp")),
        #[cfg(feature = "gpu")]
        Format::Ktx2(_) | Format::Ktx(_) | Format::Dds(_) => gpu::encode(image, format, options, memo),
        #[cfg(not(feature = "gpu"))]
        Format::Ktx2(_) | Format::Ktx(_) | Format::Dds(_) => Err(format::left_out("GPU textures", "gpu")),
        #[cfg(feature = "avif")]
        Format::Avif => avif::encode(image, options),
        #[cfg(not(feature = "avif"))]
        Format::Avif => Err(format::left_out("AVIF", "avif")),
        Format::Rgba8 => Ok(samples().into_owned().data),
        Format::Rgb565 => Ok(raw::rgb565(&flattened(), options.dither)),
        Format::Indexed4 => indexed(4),
        Format::Indexed8 => indexed(8),
    }
}

/// A PNG of 16-bit data, which keeps its depth and its channels.
pub fn encode_deep(image: &Deep, effort: Effort) -> Result<Vec<u8>> {
    finish_png(image.encode(), effort)
}

fn finish_png(file: Vec<u8>, effort: Effort) -> Result<Vec<u8>> {
    if effort == Effort::Smallest { smallest_png(&file) } else { Ok(file) }
}

/// The same pixels in as few bytes as oxipng finds, and never more. The preset has no timeout.
#[cfg(feature = "oxipng")]
fn smallest_png(file: &[u8]) -> Result<Vec<u8>> {
    // Some engines load a grey PNG as a texture of one channel, which does not draw as grey.
    let mut options = oxipng::Options { grayscale_reduction: false, ..oxipng::Options::from_preset(4) };
    // A game reads data by its depth and its channels, which must not change with its values.
    if super::deep::Layout::of(file).is_some() {
        options.bit_depth_reduction = false;
        options.color_type_reduction = false;
    }
    oxipng::optimize_from_memory(file, &options)
        .map_err(|cause| MediaError::new("encode_failed", format!("cannot make the PNG smaller: {cause}")))
}

#[cfg(not(feature = "oxipng"))]
fn smallest_png(_: &[u8]) -> Result<Vec<u8>> {
    Err(format::left_out("PNG at `effort: Smallest`", "oxipng"))
}
