//! What a picture costs to make, as far as its name and size tell. Only the ratios between the estimates matter.

use super::Picture;
use crate::media::encode::{Effort, Format};
use crate::names::split_extension;

/// What any source costs, in microseconds, however small it is.
const LEAST: f64 = 100.0;
/// Nanoseconds for each pixel.
const DECODING: f64 = 15.0;

impl Picture<'_> {
    /// In microseconds.
    pub fn cost(&self, name: &str, size: u64) -> u64 {
        let pixels = size as f64 * pixels_a_byte(name);
        let drawn_at = self.drawing(name).scale;
        let area: f64 = self.scales.iter().map(|scale| scale * scale / (drawn_at * drawn_at)).sum();
        let encoding: f64 = self.formats(Format::Png).iter().map(|&format| encoding(format, self.options.effort)).sum();
        (LEAST + pixels * (DECODING + area * encoding) / 1000.0) as u64
    }
}

/// Clear pixels take no bytes and cost little, so a file's size follows its cost better than its area does.
fn pixels_a_byte(name: &str) -> f64 {
    match &*split_extension(name).1.to_ascii_lowercase() {
        "bmp" | "tga" => 0.3,
        "jpg" | "jpeg" | "webp" => 5.0,
        "svg" | "svgz" => 20.0,
        _ => 1.0,
    }
}

/// Nanoseconds for each pixel.
fn encoding(format: Format, effort: Effort) -> f64 {
    let normal = match format {
        _ if format.gpu().is_some() => 150.0,
        Format::Webp | Format::WebpLossless | Format::PalettePng => 170.0,
        Format::Avif => 2000.0,
        Format::Png | Format::Jpeg => 30.0,
        _ => 5.0,
    };
    match effort {
        Effort::Smallest if format.uses("effort") => normal * 10.0,
        _ => normal,
    }
}
