//! How some pixels are spread in colour space: their mean, and the direction in which they differ most.

use std::array::from_fn;

use super::{Lanes, Mask};

/// Some of the four channels, with red in the lowest bit.
#[derive(Clone, Copy, PartialEq)]
pub struct Channels(u8);

impl Channels {
    pub const COLOUR: Self = Self(0b0111);
    pub const ALL: Self = Self(0b1111);

    pub fn only(channel: usize) -> Self {
        Self(1 << channel)
    }

    pub fn without(self, channel: usize) -> Self {
        Self(self.0 & !(1 << channel))
    }

    #[inline(always)]
    pub fn has(self, channel: usize) -> bool {
        self.0 >> channel & 1 == 1
    }

    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..4).filter(move |&channel| self.has(channel))
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }
}

type Vector = [f32; 4];

#[derive(Clone, Copy)]
pub struct Spread {
    /// The sum of the pixels' weights.
    pub mass: f32,
    pub mean: Vector,
    /// Not divided by the mass.
    covariance: [Vector; 4],
}

/// The direction in which pixels differ most.
#[derive(Clone, Copy)]
pub struct Axis {
    /// Of length 1, or 0 if they do not differ.
    pub direction: Vector,
    /// The weighted sum of their squared distances from it, which no line can undercut.
    pub residual: f32,
    /// The same of their distances along it.
    pub along: f32,
}

impl Spread {
    /// Some weight must be more than 0.
    pub fn of(samples: &[Lanes; 4], channels: Channels, weights: Lanes) -> Self {
        let mass = weights.sum();
        let mean = from_fn(|channel| (samples[channel] * weights).sum() / mass);
        let mut covariance = [[0.0; 4]; 4];
        for first in channels.iter() {
            let weighted = (samples[first] - mean[first]) * weights;
            for second in channels.iter().filter(|&second| second <= first) {
                covariance[first][second] = (weighted * (samples[second] - mean[second])).sum();
                covariance[second][first] = covariance[first][second];
            }
        }
        Self { mass, mean, covariance }
    }

    /// By power iteration, from the channel that varies most.
    pub fn axis(&self, channels: Channels) -> Axis {
        let kept: Vector = from_fn(|channel| if channels.has(channel) { 1.0 } else { 0.0 });
        let variances: Vector = from_fn(|channel| self.covariance[channel][channel] * kept[channel]);
        let total = dot(variances, kept);
        if total < 1e-3 {
            return Axis { direction: [0.0; 4], residual: 0.0, along: 0.0 };
        }
        let widest =
            (1..4).fold(0, |widest, channel| if variances[channel] > variances[widest] { channel } else { widest });
        // Dividing by the total keeps the powers within what a float holds.
        let scale = kept.map(|kept| kept / total);
        let times = |vector: Vector| -> Vector {
            let [a, b, c, d] = self.covariance;
            from_fn(|at| {
                ((a[at] * vector[0] + b[at] * vector[1]) + (c[at] * vector[2] + d[at] * vector[3])) * scale[at]
            })
        };
        let start = from_fn(|at| self.covariance[widest][at] * scale[at]);
        let long = times(times(start));
        let inverse_length = 1.0 / dot(long, long).sqrt();
        let direction = long.map(|part| part * inverse_length);
        let along = total * dot(direction, times(direction));
        Axis { direction, residual: (total - along).max(0.0), along }
    }

    /// The error that is added if the colours of an axis must lie on a line through black.
    pub fn off_shading(&self, axis: &Axis) -> f32 {
        let colour = |[red, green, blue, _]: Vector| [red, green, blue, 0.0];
        let [mean, direction] = [self.mean, axis.direction].map(colour);
        let shared = dot(mean, direction);
        axis.along * (dot(direction, direction) - shared * shared / (dot(mean, mean) + 1e-3)).max(0.0)
    }

    /// How far along a direction each pixel is from the mean.
    pub fn distances(&self, samples: &[Lanes; 4], direction: Vector) -> Lanes {
        let part = |channel: usize| (samples[channel] - self.mean[channel]) * direction[channel];
        (part(0) + part(1)) + (part(2) + part(3))
    }

    /// One of two clusters along the axis, by two steps of k-means. It is empty if the pixels do not differ.
    pub fn cluster(&self, samples: &[Lanes; 4], channels: Channels) -> Mask {
        let distances = self.distances(samples, self.axis(channels).direction);
        let mut far = distances.above(0.0);
        for _ in 0..2 {
            if far == 0 || far == Mask::MAX {
                return 0;
            }
            let mean = |mask: Mask| (distances * Lanes::of_mask(mask)).sum() / mask.count_ones() as f32;
            far = distances.above((mean(far) + mean(!far)) / 2.0);
        }
        if far == Mask::MAX { 0 } else { far }
    }
}

fn dot(a: Vector, b: Vector) -> f32 {
    (a[0] * b[0] + a[2] * b[2]) + (a[1] * b[1] + a[3] * b[3])
}
