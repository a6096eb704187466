//! Scaling, with the same result on every CPU.
//!
//! fast_image_resize mixes each 8-bit channel by itself, in integers, so its vector code gives what its plain code does.
//! That is right for data and for opaque colour. Other colour must be multiplied by alpha first, so that clear pixels tint
//! nothing, and divided by it afterwards. The library does that in 8 bits, which changes the colour of a shape's rim: a
//! faint pixel keeps little of its colour, and where a sharp filter overshoots, alpha is clipped and the product is not.
//! So pixels that are near any soft alpha are mixed again here, in floats. On painted portraits, where that is a sixth of
//! them, it takes 2.9 times as long as the 8-bit code alone, and the library's 16-bit code over the whole image 4.1 times.

mod kernel;
mod nine_slice;
mod precise;

use fast_image_resize::images::{Image, ImageRef};
use fast_image_resize::{FilterType, PixelType, ResizeAlg, ResizeOptions, Resizer};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::kernel::Kernel;
pub use self::nine_slice::{Margins, NineSlice};
use self::precise::Mixer;
use super::pixels::Channels;
use super::{MediaError, Pixels, Result, limits};

/// How pixels are mixed when an image changes size.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Filter {
    /// No mixing, for pixel art.
    Nearest,
    /// The mean of the pixels covered.
    Box,
    /// Soft.
    Bilinear,
    /// Cubic and smooth, with little ringing.
    Mitchell,
    /// Cubic and sharp.
    #[default]
    CatmullRom,
    /// The sharpest.
    Lanczos3,
}

/// A length at a scale: rounded half up, and 1 at least.
pub fn scaled(length: u32, scale: f64) -> u32 {
    // 45 × 0.7 is 31.499999999999996 in binary, and the user means 31.5.
    ((f64::from(length) * scale + 0.5 + 1e-9).floor() as u32).max(1)
}

/// The image at another size.
pub fn resize(image: &Pixels, width: u32, height: u32, filter: Filter, channels: Channels) -> Result<Pixels> {
    limits::check_size(width.into(), height.into())?;
    if (image.width, image.height) == (width, height) {
        return Ok(image.clone());
    }
    let kernel = Kernel::of(filter);
    let algorithm = match kernel {
        None => ResizeAlg::Nearest,
        Some(Kernel { weight, reach }) => ResizeAlg::Convolution(FilterType::Custom(
            fast_image_resize::Filter::new("whypack", weight, reach).map_err(failed)?,
        )),
    };
    let source = ImageRef::new(image.width, image.height, &image.data, PixelType::U8x4).map_err(failed)?;
    let mut target = Image::new(width, height, PixelType::U8x4);
    let options = ResizeOptions::new().resize_alg(algorithm).use_alpha(false);
    Resizer::new().resize(&source, &mut target, &options).map_err(failed)?;
    let mut resized = Pixels { width, height, data: target.into_vec() };
    if let Some(kernel) = kernel.filter(|_| channels.is_colour() && !image.is_opaque()) {
        precise::weigh_by_alpha(image, &mut resized, kernel);
    }
    Ok(resized)
}

/// 16-bit data at another size.
pub fn resize_deep(pixels: &[[u16; 4]], from: (u32, u32), to: (u32, u32), filter: Filter) -> Result<Vec<[u16; 4]>> {
    limits::check_size(to.0.into(), to.1.into())?;
    let mixer = Mixer::new(pixels, from, to, Kernel::of(filter));
    let row = |y: usize| mixer.run(y, 0..to.0 as usize, |pixel, weight| pixel.map(|sample| f32::from(sample) * weight));
    Ok((0..to.1 as usize).flat_map(row).map(|samples| samples.map(|sample| (sample + 0.5) as u16)).collect())
}

fn failed(cause: impl std::error::Error) -> MediaError {
    MediaError::new("bad_image", format!("cannot resize it: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIXING: [Filter; 5] = [Filter::Box, Filter::Bilinear, Filter::Mitchell, Filter::CatmullRom, Filter::Lanczos3];

    #[test]
    fn sizes_round_half_up_to_one_at_least() {
        assert_eq!([scaled(5, 0.5), scaled(45, 0.7), scaled(1, 0.1), scaled(3, 2.0)], [3, 32, 1, 6]);
    }

    #[test]
    fn colour_under_clear_pixels_tints_nothing() {
        let image = Pixels { width: 2, height: 1, data: vec![255, 0, 0, 255, 0, 255, 0, 0] };
        for filter in MIXING {
            assert_eq!(resize(&image, 1, 1, filter, Channels::Colour).unwrap().data, [255, 0, 0, 128]);
            assert_eq!(resize(&image, 1, 1, filter, Channels::Data).unwrap().data, [128, 128, 0, 128]);
        }
    }

    #[test]
    fn a_flat_shape_keeps_its_colour_however_faint_its_rim() {
        let mut random = fastrand::Rng::with_seed(1);
        for [r, g, b] in [[200, 120, 60], [255, 1, 0], [17, 254, 99]] {
            // Bands that are clear, of any alpha, and opaque, with another colour hidden under the clear.
            let pixel = |at: usize| match [0, [0, 1, 7, 100, 255][random.usize(..5)], 255, 0][at % 64 / 16] {
                0 => [9, 9, 9, 0],
                alpha => [r, g, b, alpha],
            };
            let image = Pixels::of(64, 8, (0..64 * 8).map(pixel).collect());
            for (filter, width) in MIXING.into_iter().flat_map(|filter| [7, 32, 48, 192].map(|width| (filter, width))) {
                let resized = resize(&image, width, width / 7, filter, Channels::Colour).unwrap();
                let is_right = |pixel: &&[u8; 4]| **pixel == [0; 4] || pixel[..3] == [r, g, b];
                assert_eq!(resized.as_rgba().iter().find(|pixel| !is_right(pixel)), None, "{filter:?} to {width}");
            }
        }
    }

    #[test]
    fn nearest_repeats_pixels_exactly() {
        let image = Pixels { width: 2, height: 1, data: vec![9, 8, 7, 1, 1, 2, 3, 255] };
        let wide = resize(&image, 4, 1, Filter::Nearest, Channels::Colour).unwrap();
        assert_eq!(wide.as_rgba(), [[9, 8, 7, 1], [9, 8, 7, 1], [1, 2, 3, 255], [1, 2, 3, 255]]);
    }
}
