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
pub struct Precision {
    /// Levels for colour and for alpha. There are two choices where the samples of an end share their lowest bit.
    choices: Vec<[Levels; 2]>,
}

impl Precision {
    pub fn new(colour: Levels, alpha: Levels) -> Self {
        Self { choices: vec![[colour, alpha]] }
    }

    /// Each end takes all its samples from one of these.
    pub fn either(levels: [Levels; 2]) -> Self {
        Self { choices: levels.map(|levels| [levels.clone(), levels]).into() }
    }

    pub fn noise(&self) -> f32 {
        self.choices[0][0].noise
    }

    /// The nearest end. An alpha of 0 or 255 is kept, whatever that costs the colour.
    pub fn nearest(&self, end: [f32; 4]) -> Rgba {
        let from = |[colour, alpha]: &[Levels; 2]| -> Rgba {
            [colour.nearest(end[0]), colour.nearest(end[1]), colour.nearest(end[2]), alpha.nearest(end[ALPHA])]
        };
        let first = from(&self.choices[0]);
        let Some(second) = self.choices.get(1).map(from) else { return first };
        let alpha_weight = if (0.5..254.5).contains(&end[ALPHA]) { 1.0 } else { 1e6 };
        let error = |stored: Rgba| {
            let off = |channel: usize| {
                (f32::from(stored[channel]) - end[channel]) * (f32::from(stored[channel]) - end[channel])
            };
            off(0) + off(1) + off(2) + alpha_weight * off(ALPHA)
        };
        if error(second) < error(first) { second } else { first }
    }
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
