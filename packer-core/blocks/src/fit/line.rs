//! Fits one line: some channels of some pixels.
//!
//! The ends start at the extremes of the principal axis. Then the indices are chosen for the ends, and the ends for the
//! indices by least squares, in turns. A pixel that must stay clear, opaque or black is *pinned*: it is held at an end,
//! and that end is held at its value. So every fit keeps those pixels, and the search need only compare errors.

use std::array::from_fn;

use super::levels::Stored;
use super::spread::{Axis, Channels, Spread};
use super::{ALPHA, Lanes, Mask, Precision, Ramp, Texels};
use crate::Rgba;

type Ends = [[f32; 4]; 2];

/// A line before a mode is chosen for it.
#[derive(Clone, Copy)]
pub struct Line {
    pixels: Mask,
    channels: Channels,
    /// The pixels that are pinned to the first end, and to the second.
    pinned: [Mask; 2],
    ends: Ends,
    mass: f32,
    squared_length: f32,
    /// The error that is left with perfect ends and indices.
    residual: f32,
    /// What scaled ends would add to that.
    off_shading: f32,
}

/// A line as a mode stores it.
#[derive(Clone, Copy)]
pub struct Fitted {
    pub pixels: Mask,
    pub channels: Channels,
    /// As a decoder gives them back.
    pub ends: [Rgba; 2],
    /// Only for [`Precision::Scaled`].
    pub scale: u8,
    pub indices: [u8; 16],
    pub last_index: u8,
    pub error: f32,
}

impl Fitted {
    /// A line of every pixel that needed no search.
    pub fn whole(ends: [Rgba; 2], indices: [u8; 16], last_index: u8) -> Self {
        Self { pixels: Mask::MAX, channels: Channels::ALL, ends, scale: 0, indices, last_index, error: 0.0 }
    }

    /// The same colours, from the other end.
    pub fn reverse(&mut self) {
        self.ends.reverse();
        self.indices = self.indices.map(|index| self.last_index - index);
    }

    /// Makes the top bit of one pixel's index 0, for a format that does not store that bit.
    pub fn anchor(&mut self, pixel: usize) {
        if self.indices[pixel] > self.last_index / 2 {
            self.reverse();
        }
    }
}

impl Line {
    /// `spread` is that of these pixels.
    pub fn new(texels: &Texels, pixels: Mask, channels: Channels, spread: &Spread) -> Self {
        let axis = spread.axis(channels);
        let has_alpha = channels.has(ALPHA);
        let pinned =
            if has_alpha { [texels.clear & pixels, texels.opaque & pixels] } else { [texels.black & pixels, 0] };
        // Where all have one alpha, both ends get it unaided.
        let pinned = pinned.map(|pinned| if pinned == pixels { 0 } else { pinned });

        let [red, green, blue, alpha] = axis.direction;
        let rises = if has_alpha && alpha != 0.0 { alpha > 0.0 } else { red + green + blue >= 0.0 };
        let direction = if rises { axis.direction } else { axis.direction.map(|part| -part) };
        let distances = spread.distances(&texels.samples, direction) * Lanes::of_mask(pixels);
        let reach = [-(distances * -1.0).greatest(), distances.greatest()];
        let ends = reach.map(|reach| from_fn(|channel| spread.mean[channel] + direction[channel] * reach));
        let squared_length = (reach[1] - reach[0]) * (reach[1] - reach[0]);
        let off_shading = match channels.without(ALPHA).count() {
            0 => 0.0,
            3 => spread.off_shading(&axis),
            // One scale cannot serve colours on two lines.
            _ => f32::INFINITY,
        };
        let Axis { residual, .. } = axis;
        let mut line =
            Self { pixels, channels, pinned, ends, mass: spread.mass, squared_length, residual, off_shading };
        for channel in channels.iter() {
            for (end, held) in line.held(texels, channel).into_iter().enumerate() {
                line.ends[end][channel] = held.unwrap_or(line.ends[end][channel]);
            }
        }
        line
    }

    /// What the pinned pixels hold each end at, in one channel.
    fn held(&self, texels: &Texels, channel: usize) -> [Option<f32>; 2] {
        let is_alpha = channel == ALPHA;
        let first = self.pinned[0] != 0 && (is_alpha || texels.black != 0);
        let second = self.pinned[1] != 0 && is_alpha;
        [first.then_some(0.0), second.then_some(255.0)]
    }

    /// Roughly the error that it would have in a mode.
    pub fn foretold(&self, ramp: &Ramp, precision: &Precision) -> f32 {
        // A pixel mixes the errors of two ends, which partly cancel.
        let of_ends = precision.noise() * self.channels.count() as f32 * 0.6;
        let off_shading = if matches!(precision, Precision::Scaled(_)) { self.off_shading } else { 0.0 };
        self.residual + off_shading + self.mass * (self.squared_length * ramp.noise() + of_ends)
    }

    /// The best of at most `rounds` turns.
    pub fn fit(&self, texels: &Texels, ramp: &Ramp, precision: &Precision, rounds: u32) -> Fitted {
        let members = Lanes::of_mask(self.pixels);
        let fitter = Fitter {
            line: self,
            texels,
            colour_weights: texels.colour_weights * members,
            alpha_weights: members,
            least: Lanes::of_mask(self.pinned[1]),
            most: Lanes::of_mask(!self.pinned[0]),
        };
        let first_places = ramp.places(&ramp.indices(fitter.project(self.ends)));
        let mut best = fitter.with_ends(precision.nearest(fitter.solve(first_places)), ramp);
        for _ in 1..rounds {
            let stored = precision.nearest(fitter.solve(ramp.places(&best.indices)));
            if stored.ends == best.ends {
                break;
            }
            let next = fitter.with_ends(stored, ramp);
            if next.error >= best.error {
                break;
            }
            best = next;
        }
        best
    }
}

/// What the turns of one fit share.
struct Fitter<'a> {
    line: &'a Line,
    texels: &'a Texels,
    /// Both are 0 for the pixels of another line.
    colour_weights: Lanes,
    alpha_weights: Lanes,
    /// The bounds of each pixel's place.
    least: Lanes,
    most: Lanes,
}

impl Fitter<'_> {
    fn colour_channels(&self) -> impl Iterator<Item = usize> {
        self.line.channels.without(ALPHA).iter()
    }

    /// Each pixel's best place between two ends, from 0 to 1.
    fn project(&self, [first, second]: Ends) -> Lanes {
        let mut along = Lanes::default();
        let mut squared_length = 1e-6;
        for channel in self.colour_channels() {
            let step = second[channel] - first[channel];
            along = along + (self.texels.samples[channel] - first[channel]) * step;
            squared_length += step * step;
        }
        let places = if self.line.channels.has(ALPHA) {
            let step = second[ALPHA] - first[ALPHA];
            let weights = self.texels.colour_weights;
            (along * weights + (self.texels.samples[ALPHA] - first[ALPHA]) * step)
                / (weights * squared_length + step * step)
        } else {
            along * (1.0 / squared_length)
        };
        places.max(self.least).min(self.most)
    }

    fn with_ends(&self, Stored { ends, scale }: Stored, ramp: &Ramp) -> Fitted {
        let [first, second] = ends.map(|end| end.map(f32::from));
        let indices = ramp.indices(self.project([first, second]));
        let places = ramp.places(&indices);
        let off = |channel: usize| {
            (places * (second[channel] - first[channel]) + first[channel] - self.texels.samples[channel]).squared()
        };
        let mut errors =
            self.colour_channels().fold(Lanes::default(), |sum, channel| sum + off(channel)) * self.colour_weights;
        if self.line.channels.has(ALPHA) {
            errors = errors + off(ALPHA) * self.alpha_weights;
        }
        let Line { pixels, channels, .. } = *self.line;
        Fitted { pixels, channels, ends, scale, indices, last_index: ramp.last, error: errors.sum() }
    }

    /// The ends with the least error for pixels at these places.
    fn solve(&self, places: Lanes) -> Ends {
        let mut ends = self.line.ends;
        let mut solve = |equations: &Equations, channel: usize| {
            let held = self.line.held(self.texels, channel);
            [ends[0][channel], ends[1][channel]] = equations.solve(self.texels.samples[channel], held);
        };
        if self.line.channels != Channels::only(ALPHA) {
            let equations = Equations::new(places, self.colour_weights);
            self.colour_channels().for_each(|channel| solve(&equations, channel));
        }
        if self.line.channels.has(ALPHA) {
            solve(&Equations::new(places, self.alpha_weights), ALPHA);
        }
        ends
    }
}

/// The normal equations for two ends, less the samples.
struct Equations {
    /// Each pixel's weight times its share of the first end, and of the second.
    shares: [Lanes; 2],
    /// The sums of the products of shares: first with first, first with second, and second with second.
    near: f32,
    mixed: f32,
    far: f32,
}

impl Equations {
    fn new(places: Lanes, weights: Lanes) -> Self {
        let second = places * weights;
        let first = weights - second;
        let mixed = (first * places).sum();
        Self { shares: [first, second], near: first.sum() - mixed, mixed, far: second.sum() - mixed }
    }

    fn solve(&self, samples: Lanes, held: [Option<f32>; 2]) -> [f32; 2] {
        const TINY: f32 = 1e-4;
        let Self { near, mixed, far, .. } = *self;
        let first_sum = (self.shares[0] * samples).sum();
        let second_sum = (self.shares[1] * samples).sum();
        let determinant = near * far - mixed * mixed;
        let mass = near + far + 2.0 * mixed;
        match held {
            [Some(first), Some(second)] => [first, second],
            [Some(first), None] => [first, (second_sum - mixed * first) / far.max(TINY)],
            [None, Some(second)] => [(first_sum - mixed * second) / near.max(TINY), second],
            // All are at one place.
            [None, None] if determinant < TINY * mass * mass => [(first_sum + second_sum) / mass; 2],
            [None, None] => [
                (first_sum * far - second_sum * mixed) / determinant,
                (second_sum * near - first_sum * mixed) / determinant,
            ],
        }
    }
}
