//! A block's pixels, with what an error in each costs.

use std::array::from_fn;

use super::{Lanes, Mask};
use crate::{Block, Hidden, Rgba};

/// The channel's number.
pub const ALPHA: usize = 3;

/// Colour under less alpha than this still counts as much as here, since filtering mixes it into its neighbours.
const FAINT: f32 = 0.25;

pub struct Texels {
    /// For each channel.
    pub samples: [Lanes; 4],
    /// What a squared error in a pixel's colour costs. In its alpha it costs 1.
    pub colour_weights: Lanes,
    /// The pixels whose alpha must come back as 0.
    pub clear: Mask,
    /// The pixels whose alpha must come back as 255.
    pub opaque: Mask,
    /// The pixels whose colour must come back black.
    pub black: Mask,
}

impl Texels {
    pub fn new(block: &Block, hidden: Hidden) -> Self {
        let samples: [Lanes; 4] = from_fn(|channel| Lanes::each(|at| f32::from(block[at][channel])));
        let alpha = samples[ALPHA];
        let clear = !alpha.above(0.0);
        let opaque = alpha.above(254.0);
        let plain = Self { samples, colour_weights: Lanes::all(1.0), clear, opaque, black: 0 };
        match hidden {
            Hidden::Free => Self { colour_weights: (alpha / 255.0).max(Lanes::all(FAINT)).squared(), ..plain },
            Hidden::Black => Self { black: clear, ..plain },
            Hidden::Data if opaque == Mask::MAX || clear == Mask::MAX => plain,
            Hidden::Data => Self { clear: 0, opaque: 0, ..plain },
        }
    }

    pub fn is_opaque(&self) -> bool {
        self.opaque == Mask::MAX
    }

    pub fn has_one_alpha(&self) -> bool {
        self.samples[ALPHA].0 == [self.samples[ALPHA].0[0]; 16]
    }

    /// The error of a block that comes back like this. It is infinite if a pixel is not as it must be.
    pub fn error(&self, back: &Block) -> f32 {
        let keeps = |(at, pixel): (usize, &Rgba)| {
            let is_in = |mask: Mask| mask >> at & 1 == 1;
            !(is_in(self.clear) && pixel[ALPHA] != 0
                || is_in(self.opaque) && pixel[ALPHA] != 255
                || is_in(self.black) && *pixel != [0; 4])
        };
        if !back.iter().enumerate().all(keeps) {
            return f32::INFINITY;
        }
        let off = |channel: usize| (Lanes::each(|at| f32::from(back[at][channel])) - self.samples[channel]).squared();
        ((off(0) + off(1) + off(2)) * self.colour_weights + off(ALPHA)).sum()
    }
}
