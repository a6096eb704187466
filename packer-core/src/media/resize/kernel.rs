//! The filters, and the weights that one gives along a side.

use std::f64::consts::PI;
use std::ops::Range;

use super::Filter;

/// A filter that mixes: a pixel's weight by its distance.
#[derive(Clone, Copy)]
pub struct Kernel {
    pub weight: fn(f64) -> f64,
    /// The distance from which the weight is 0.
    pub reach: f64,
}

impl Kernel {
    pub fn of(filter: Filter) -> Option<Self> {
        match filter {
            Filter::Nearest => None,
            Filter::Box => Some(Self { weight: |x| f64::from(x > -0.5 && x <= 0.5), reach: 0.5 }),
            Filter::Bilinear => Some(Self { weight: |x| (1.0 - x.abs()).max(0.0), reach: 1.0 }),
            Filter::Mitchell => Some(Self { weight: |x| cubic(x, 1.0 / 3.0, 1.0 / 3.0), reach: 2.0 }),
            Filter::CatmullRom => Some(Self { weight: |x| cubic(x, 0.0, 0.5), reach: 2.0 }),
            Filter::Lanczos3 => Some(Self { weight: lanczos3, reach: 3.0 }),
        }
    }
}

/// Mitchell and Netravali's family of cubics.
fn cubic(x: f64, b: f64, c: f64) -> f64 {
    let x = x.abs();
    let factors = match x {
        ..1.0 => [12.0 - 9.0 * b - 6.0 * c, -18.0 + 12.0 * b + 6.0 * c, 0.0, 6.0 - 2.0 * b],
        ..2.0 => [-b - 6.0 * c, 6.0 * b + 30.0 * c, -12.0 * b - 48.0 * c, 8.0 * b + 24.0 * c],
        _ => return 0.0,
    };
    factors.into_iter().fold(0.0, |sum, factor| sum * x + factor) / 6.0
}

/// With libm's `sin`, since the last bits of the platform's differ between systems.
fn lanczos3(x: f64) -> f64 {
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { libm::sin(x * PI) / (x * PI) };
    if x.abs() < 3.0 { sinc(x) * sinc(x / 3.0) } else { 0.0 }
}

/// The pixels of a side that are mixed into one new pixel. Along a side, neither end of it ever moves back.
pub struct Window {
    pub start: usize,
    /// Their sum is 1.
    pub weights: Vec<f32>,
}

impl Window {
    /// One for each pixel of a side whose length changes `from` one `to` another.
    pub fn along(from: u32, to: u32, kernel: Option<Kernel>) -> Vec<Self> {
        let step = f64::from(from) / f64::from(to);
        let window = |index: u32| {
            let centre = (f64::from(index) + 0.5) * step;
            let nearest = || Self { start: centre as usize, weights: vec![1.0] };
            let Some(kernel) = kernel.filter(|_| from != to) else { return nearest() };
            // To shrink, the filter is widened until it covers every pixel.
            let width = step.max(1.0);
            let start = (centre - kernel.reach * width) as usize;
            let end = ((centre + kernel.reach * width).ceil() as usize).min(from as usize);
            let mut weights: Vec<f64> =
                (start..end).map(|at| (kernel.weight)((at as f64 + 0.5 - centre) / width)).collect();
            // Rounding can leave a box between two pixels.
            if weights.iter().all(|&weight| weight == 0.0) {
                weights.fill(1.0);
            }
            let total: f64 = weights.iter().sum();
            Self { start, weights: weights.iter().map(|weight| (weight / total) as f32).collect() }
        };
        (0..to).map(window).collect()
    }

    pub fn covered(&self) -> Range<usize> {
        self.start..self.start + self.weights.len()
    }
}
