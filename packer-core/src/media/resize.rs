//! Scaling, with the same result on every CPU.

use fast_image_resize::images::{Image, ImageRef};
use fast_image_resize::{FilterType, PixelType, ResizeAlg, ResizeOptions, Resizer};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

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

/// The image at another size. Colours are mixed with premultiplied alpha, so clear pixels tint nothing.
pub fn resize(image: &Pixels, width: u32, height: u32, filter: Filter) -> Result<Pixels> {
    limits::check_size(width.into(), height.into())?;
    let failed = |cause: &dyn std::error::Error| MediaError::new("bad_image", format!("cannot resize it: {cause}"));
    let algorithm = match filter {
        Filter::Nearest => ResizeAlg::Nearest,
        Filter::Box => ResizeAlg::Convolution(FilterType::Box),
        Filter::Bilinear => ResizeAlg::Convolution(FilterType::Bilinear),
        Filter::Mitchell => ResizeAlg::Convolution(FilterType::Mitchell),
        Filter::CatmullRom => ResizeAlg::Convolution(FilterType::CatmullRom),
        Filter::Lanczos3 => ResizeAlg::Convolution(FilterType::Custom(
            fast_image_resize::Filter::new("lanczos3", lanczos3, 3.0).map_err(|e| failed(&e))?,
        )),
    };
    let source = ImageRef::new(image.width, image.height, &image.data, PixelType::U8x4).map_err(|e| failed(&e))?;
    let mut target = Image::new(width, height, PixelType::U8x4);
    let options = ResizeOptions::new().resize_alg(algorithm).use_alpha(!image.is_opaque());
    Resizer::new().resize(&source, &mut target, &options).map_err(|e| failed(&e))?;
    Ok(Pixels { width, height, data: target.into_vec() })
}

/// The built-in Lanczos calls the platform's `sin`, whose last bits differ between systems.
fn lanczos3(x: f64) -> f64 {
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { libm::sin(x * std::f64::consts::PI) / (x * std::f64::consts::PI) };
    if x.abs() < 3.0 { sinc(x) * sinc(x / 3.0) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_round_half_up_to_one_at_least() {
        assert_eq!([scaled(5, 0.5), scaled(45, 0.7), scaled(1, 0.1), scaled(3, 2.0)], [3, 32, 1, 6]);
    }

    #[test]
    fn colour_under_clear_pixels_tints_nothing() {
        let image = Pixels { width: 2, height: 1, data: vec![255, 0, 0, 255, 0, 255, 0, 0] };
        for filter in [Filter::Box, Filter::Bilinear, Filter::Mitchell, Filter::CatmullRom, Filter::Lanczos3] {
            assert_eq!(resize(&image, 1, 1, filter).unwrap().data, [255, 0, 0, 128]);
        }
    }

    #[test]
    fn nearest_repeats_pixels_exactly() {
        let image = Pixels { width: 2, height: 1, data: vec![9, 8, 7, 1, 1, 2, 3, 255] };
        let wide = resize(&image, 4, 1, Filter::Nearest).unwrap();
        assert_eq!(wide.as_rgba(), [[9, 8, 7, 1], [9, 8, 7, 1], [1, 2, 3, 255], [1, 2, 3, 255]]);
    }
}
