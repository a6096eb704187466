//! ETC2's gradient: the colours at the block's corner, and four pixels right of it and below it.

use std::array::from_fn;

use super::{DIFFERENTIAL, Target, Trial, in_range, nearest_level, overflowing, widened};
use crate::fit::Lanes;

const WIDTHS: [u32; 3] = [6, 7, 6];

/// The plane of least squares through each channel.
pub fn fit(target: &Target) -> Trial {
    let across = Lanes::each(|at| (at % 4) as f32);
    let down = Lanes::each(|at| (at / 4) as f32);
    let mut errors = Lanes::default();
    let channels: [[u64; 3]; 3] = from_fn(|channel| {
        let samples = target.texels.samples[channel];
        let slope = |along: Lanes| ((along - 1.5) * samples).sum() / 20.0;
        let slopes = [slope(across), slope(down)];
        let corner = samples.sum() / 16.0 - 1.5 * (slopes[0] + slopes[1]);
        let wanted = [corner, corner + 4.0 * slopes[0], corner + 4.0 * slopes[1]];
        let levels = wanted.map(|sample| nearest_level(sample, WIDTHS[channel]));

        let [corner, right, below] = levels.map(|level| widened(level, WIDTHS[channel]));
        let back = (across * (right - corner) + down * (below - corner)) / 4.0 + corner;
        errors = errors + (back.max(Lanes::all(0.0)).min(Lanes::all(255.0)) - samples).squared();
        levels.map(u64::from)
    });
    Trial { bits: packed(channels), error: (errors * target.stakes).sum() }
}

fn packed([red, green, blue]: [[u64; 3]; 3]) -> u64 {
    let corner = red[0] << 57
        | (green[0] >> 6) << 56
        | (green[0] & 63) << 49
        | (blue[0] >> 5) << 48
        | (blue[0] >> 3 & 3) << 43
        | (blue[0] & 7) << 39;
    let right = (red[1] >> 1) << 34 | (red[1] & 1) << 32 | green[1] << 25 | blue[1] << 19;
    let below = red[2] << 13 | green[2] << 6 | blue[2];
    overflowing(in_range(in_range(corner | right | below | DIFFERENTIAL, 0), 1), 2)
}
