//! Mipmaps, mixed in linear light. Only the basic float operations are used, which every CPU rounds alike.

use std::array::from_fn;
use std::iter::successors;

use crate::media::Pixels;

/// Straight colour in linear light, and alpha, each from 0 to 1.
type Light = [f32; 4];

/// The weight of a clear pixel: too little to tint a visible one, but it keeps the colour of wholly clear areas.
const CLEAR_WEIGHT: f32 = 1e-9;

/// Turns stored samples into light, and back.
pub struct Curve {
    light: [f32; 256],
    /// The light at which each sample gives way to the next.
    steps: [f32; 255],
}

impl Curve {
    /// The sRGB curve, or a straight line.
    pub fn new(srgb: bool) -> Self {
        let light = |sample: f64| match sample / 255.0 {
            value if !srgb => value as f32,
            value if value <= 0.04045 => (value / 12.92) as f32,
            value => libm::pow((value + 0.055) / 1.055, 2.4) as f32,
        };
        Self { light: from_fn(|at| light(at as f64)), steps: from_fn(|at| light(at as f64 + 0.5)) }
    }

    /// Multiplies light by alpha, because a GPU undoes the curve before it filters and blends.
    pub fn premultiplied(&self, image: &Pixels) -> Pixels {
        let mut image = image.clone();
        for pixel in image.as_rgba_mut().iter_mut().filter(|pixel| pixel[3] != 255) {
            let [r, g, b, alpha] = self.decode(*pixel);
            *pixel = if pixel[3] == 0 { [0; 4] } else { self.encode([r * alpha, g * alpha, b * alpha, alpha]) };
        }
        image
    }

    fn decode(&self, pixel: [u8; 4]) -> Light {
        from_fn(|at| if at == 3 { f32::from(pixel[3]) / 255.0 } else { self.light[usize::from(pixel[at])] })
    }

    fn encode(&self, [r, g, b, alpha]: Light) -> [u8; 4] {
        let sample = |light: f32| self.steps.partition_point(|&step| step <= light) as u8;
        [sample(r), sample(g), sample(b), (alpha * 255.0 + 0.5) as u8]
    }
}

/// A level that is not yet rounded, so that errors do not add up down the chain.
struct Level {
    width: usize,
    height: usize,
    pixels: Vec<Light>,
}

/// Each level below the image, down to 1×1. With `by_alpha`, a pixel's colour counts as much as it shows.
pub fn below(image: &Pixels, curve: &Curve, by_alpha: bool) -> impl Iterator<Item = Pixels> {
    let first = halved(image.width as usize, image.height as usize, by_alpha, |at| curve.decode(image.as_rgba()[at]));
    successors(first, move |level| halved(level.width, level.height, by_alpha, |at| level.pixels[at])).map(|level| {
        let data = level.pixels.iter().flat_map(|&light| curve.encode(light)).collect();
        Pixels { width: level.width as u32, height: level.height as u32, data }
    })
}

/// The next level, if there is one. Each of its pixels is the mean of the area that it covers.
fn halved(width: usize, height: usize, by_alpha: bool, source: impl Fn(usize) -> Light) -> Option<Level> {
    if (width, height) == (1, 1) {
        return None;
    }
    let columns = shares(width);
    let rows = shares(height);
    let mut pixels = Vec::with_capacity(columns.len() * rows.len());
    for (row, column) in rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column))) {
        let mut colour = [0.0; 3];
        let mut weights = 0.0;
        let mut alpha = 0.0;
        for &(y, tall) in row {
            for &(x, wide) in column {
                let light = source(y * width + x);
                let area = tall * wide;
                let weight = if by_alpha { area * light[3].max(CLEAR_WEIGHT) } else { area };
                colour = from_fn(|at| colour[at] + light[at] * weight);
                weights += weight;
                alpha += light[3] * area;
            }
        }
        pixels.push([colour[0] / weights, colour[1] / weights, colour[2] / weights, alpha]);
    }
    Some(Level { width: columns.len(), height: rows.len(), pixels })
}

/// For each pixel of a halved side, the pixels under it and their shares. An odd side loses no row.
fn shares(side: usize) -> Vec<Vec<(usize, f32)>> {
    let half = (side / 2).max(1);
    let under = |to: usize| {
        let start = to * side;
        let end = (to + 1) * side;
        let share = |from: usize| (end.min((from + 1) * half) - start.max(from * half)) as f32 / side as f32;
        (start / half..end.div_ceil(half)).map(|from| (from, share(from))).collect()
    };
    (0..half).map(under).collect()
}
