//! ETC2's T and H modes, which have two colours of 4 bits a channel, and a distance along grey.
//!
//! In T the first colour stands alone, and the second is also brighter and darker by the distance. In H each is only
//! brighter and darker. The colours are the means of two clusters of the block's pixels.

use std::array::from_fn;

use super::{
    Colour, DIFFERENTIAL, Painted, Target, Trial, brightened, in_range, index_bits, nearest_level, overflowing, widened,
};
use crate::Effort;
use crate::fit::{Channels, Lanes, Mask, Spread};

const DISTANCES: [f32; 8] = [3.0, 6.0, 11.0, 16.0, 23.0, 32.0, 41.0, 64.0];

/// A colour of the block, and the pixels that it is for.
#[derive(Clone, Copy)]
struct Cluster {
    levels: [u8; 3],
    colour: Colour,
    /// Their weights, and how far in brightness each is from the colour. Both are 0 for the other pixels.
    weights: Lanes,
    apart: Lanes,
}

impl Cluster {
    fn of(target: &Target, pixels: Mask) -> Self {
        let levels = target.mean(pixels).map(|sample| nearest_level(sample, 4));
        let colour = levels.map(|level| widened(level, 4));
        let members = Lanes::of_mask(pixels);
        let brightness = target.brightness_over(colour) * members;
        Self {
            levels,
            colour,
            weights: target.texels.colour_weights * members,
            apart: brightness.max(brightness * -1.0),
        }
    }

    fn bits(&self) -> u64 {
        self.levels.iter().fold(0, |bits, &level| bits << 4 | u64::from(level))
    }
}

pub fn fit(target: &Target, effort: Effort) -> impl Iterator<Item = Trial> {
    // Brightness can be left to the distance, so the first split is mostly by hue.
    let by_hue = split(target, 0.7);
    let by_colour = if effort == Effort::Fast { by_hue } else { split(target, 0.0) };
    // With this one, T holds the pixels that must stay black exactly.
    let black = target.texels.black;
    let splits = [by_hue, if by_colour == by_hue { 0 } else { by_colour }, black];
    splits.into_iter().filter(|&split| split != 0 && split != Mask::MAX).flat_map(move |split| {
        let [first, second] = [split, !split].map(|pixels| Cluster::of(target, pixels));
        [t_mode(target, &first, &second), t_mode(target, &second, &first), h_mode(target, &first, &second)]
    })
}

/// One of two clusters, once a share of each pixel's brightness is taken away.
fn split(target: &Target, share: f32) -> Mask {
    let grey = target.brightness_over([0.0; 3]) * share;
    let samples = from_fn(|channel| target.texels.samples[channel] - grey);
    Spread::of(&samples, Channels::COLOUR, target.texels.colour_weights).cluster(&samples, Channels::COLOUR)
}

fn best_distance(error: impl Fn(f32) -> f32) -> usize {
    let errors = DISTANCES.map(error);
    (1..8).fold(0, |best, at| if errors[at] < errors[best] { at } else { best })
}

fn t_mode(target: &Target, alone: &Cluster, spread: &Cluster) -> Trial {
    let at = best_distance(|by| (spread.apart.squared().min((spread.apart - by).squared()) * spread.weights).sum());
    let by = DISTANCES[at];
    let colours = [alone.colour, brightened(spread.colour, by), spread.colour, brightened(spread.colour, -by)];
    let Painted { indices, errors } = target.paint(colours);

    let first = alone.bits();
    let at = at as u64;
    let colours = (first >> 10) << 59 | (first & 0x3ff) << 48 | spread.bits() << 36;
    let bits = colours | (at >> 1) << 34 | (at & 1) << 32 | DIFFERENTIAL | index_bits(indices);
    Trial { bits: overflowing(bits, 0), error: errors.sum() }
}

fn h_mode(target: &Target, a: &Cluster, b: &Cluster) -> Trial {
    let mut at = best_distance(|by| ((a.apart + b.apart - by).squared() * (a.weights + b.weights)).sum());
    // The distance's lowest bit is not stored. It is 1 unless the first colour is the lesser.
    if a.bits() == b.bits() {
        at |= 1;
    }
    let [first, second] = if (a.bits() >= b.bits()) == (at & 1 == 1) { [a, b] } else { [b, a] };
    let by = DISTANCES[at];
    let colours = [(first, by), (first, -by), (second, by), (second, -by)];
    let Painted { indices, errors } = target.paint(colours.map(|(cluster, by)| brightened(cluster.colour, by)));

    let first = first.bits();
    let at = at as u64;
    let colours = (first >> 5) << 56 | (first >> 3 & 3) << 51 | (first & 7) << 47 | second.bits() << 35;
    let bits = colours | (at >> 2) << 34 | (at >> 1 & 1) << 32 | DIFFERENTIAL | index_bits(indices);
    Trial { bits: overflowing(in_range(bits, 0), 1), error: errors.sum() }
}
