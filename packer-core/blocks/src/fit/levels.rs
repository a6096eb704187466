//! The values that a mode can store: samples for its ends, and places along a line for its indices.

use std::array::from_fn;

use super::{ALPHA, Lanes};
use crate::Rgba;

/// The samples that one channel of an end can have.
#[derive(Clone)]
pub struct Levels {
    /// For each half of a sample from 0 to 255, the nearest of them.
    nearest: [u8; 512],
    /// The mean squared error of taking the nearest.
    noise: f32,
}

impl Levels {
    pub fn new(samples: impl Iterator<Item = u8>) -> Self {
        let mut samples: Vec<u8> = samples.collect();
        samples.sort_unstable();
        let mut rest = &samples[..];
        let nearest = from_fn(|half| {
            while rest.len() > 1 && usize::from(rest[0]) + usize::from(rest[1]) <= half {
                rest = &rest[1..];
            }
            rest[0]
        });
        let step = 255.0 / (samples.len() - 1) as f32;
        Self { nearest, noise: step * step / 12.0 }
    }

    fn nearest(&self, sample: f32) -> u8 {
        self.nearest[((sample * 2.0) as usize).min(511)]
    }
}

/// The ends that a mode can store.
pub enum Precision {
    /// Each sample on its own.
    Direct { colour: Levels, alpha: Levels },
    /// The samples of an end share their lowest bit, so they are all from one of these.
    SharedBit([Levels; 2]),
    /// The darker end's colour is the other's times a scale, in 256ths. That suits shading, and leaves more bits.
    Scaled(Levels),
}

/// Two ends as a decoder gives them back.
#[derive(Clone, Copy, PartialEq)]
pub struct Stored {
    pub ends: [Rgba; 2],
    /// Only for [`Precision::Scaled`].
    pub scale: u8,
}

impl Precision {
    pub fn noise(&self) -> f32 {
        let (Self::Direct { colour: levels, .. } | Self::SharedBit([levels, _]) | Self::Scaled(levels)) = self;
        levels.noise
    }

    pub fn nearest(&self, ends: [[f32; 4]; 2]) -> Stored {
        match self {
            Self::Direct { colour, alpha } => Stored { ends: ends.map(|end| direct(end, colour, alpha)), scale: 0 },
            Self::SharedBit(choices) => Stored { ends: ends.map(|end| with_shared_bit(end, choices)), scale: 0 },
            Self::Scaled(levels) => scaled(ends, levels),
        }
    }
}

fn direct(end: [f32; 4], colour: &Levels, alpha: &Levels) -> Rgba {
    [colour.nearest(end[0]), colour.nearest(end[1]), colour.nearest(end[2]), alpha.nearest(end[ALPHA])]
}

/// An alpha of 0 or 255 is kept, whatever that costs the colour.
fn with_shared_bit(end: [f32; 4], choices: &[Levels; 2]) -> Rgba {
    let [even, odd] = choices.each_ref().map(|levels| direct(end, levels, levels));
    let alpha_weight = if (0.5..254.5).contains(&end[ALPHA]) { 1.0 } else { 1e6 };
    let error = |stored: Rgba| {
        let [red, green, blue, alpha] = from_fn(|channel| f32::from(stored[channel]) - end[channel]);
        red * red + green * green + blue * blue + alpha_weight * alpha * alpha
    };
    if error(odd) < error(even) { odd } else { even }
}

/// Moves both ends to the line from black through their middle.
fn scaled(ends: [[f32; 4]; 2], levels: &Levels) -> Stored {
    let [first, second] = ends.map(|end| end.map(|sample| sample.clamp(0.0, 255.0)));
    let middle: [f32; 4] = from_fn(|channel| first[channel] + second[channel]);
    let along = |end: [f32; 4]| end[0] * middle[0] + end[1] * middle[1] + end[2] * middle[2];
    let is_first_darker = along(first) <= along(second);
    let [dark, bright] = if is_first_darker { [first, second] } else { [second, first] };

    let reach = along(bright) / (along(middle) + 1e-3);
    let base = direct([middle[0] * reach, middle[1] * reach, middle[2] * reach, bright[ALPHA]], levels, levels);
    let scale = levels.nearest(256.0 * along(dark) / (along(base.map(f32::from)) + 1e-3));
    let mut shade = base.map(|sample| ((u16::from(sample) * u16::from(scale)) >> 8) as u8);
    shade[ALPHA] = levels.nearest(dark[ALPHA]);
    Stored { ends: if is_first_darker { [shade, base] } else { [base, shade] }, scale }
}

/// The places between two ends that an index can name. They are nearly evenly spaced, and symmetric.
#[derive(Clone, Copy)]
pub struct Ramp {
    /// From 0 to 1.
    places: [f32; 32],
    pub last: u8,
}

impl Ramp {
    /// From the 64ths of the second end at each index, in rising order.
    pub fn new(weights: &[u8]) -> Self {
        let places = from_fn(|index| weights.get(index).map_or(1.0, |&weight| f32::from(weight) / 64.0));
        Self { places, last: weights.len() as u8 - 1 }
    }

    /// The mean squared error of taking the nearest place, on a line of length 1.
    pub fn noise(&self) -> f32 {
        let count = f32::from(self.last) + 0.75;
        1.0 / (12.0 * count * count)
    }

    /// For places from 0 to 1.
    pub fn indices(&self, places: Lanes) -> [u8; 16] {
        (places * f32::from(self.last)).rounded()
    }

    pub fn places(&self, indices: &[u8; 16]) -> Lanes {
        Lanes::each(|at| self.places[usize::from(indices[at]) % 32])
    }
}
