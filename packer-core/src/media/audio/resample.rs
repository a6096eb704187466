//! Changes the rate with a Kaiser-windowed sinc.
//!
//! Resampling crates choose SIMD code by CPU and fill their tables from the platform's `sin`. Here the table comes
//! from `libm` and every sum has a fixed order, so the samples are the same on every machine.

use std::f64::consts::PI;

use super::sound::Sound;
use crate::media::par;

/// The filter's reach to each side, in frames of the lower rate.
const REACH: u64 = 64;
/// With this reach and shape, the filter passes 90% of the lower rate's band and stops all that lies above the band.
const CUTOFF: f64 = 0.95;
const KAISER_BETA: f64 = 10.0;
/// The most filter phases in one frame of the lower rate. Places between two phases are interpolated.
const PHASES: u64 = 1024;
/// Running sums in a dot product: independent, so the compiler can use SIMD without reordering any of them.
const LANES: usize = 8;

/// The frame at rate `to` that is nearest in time to `frame` at rate `from`.
pub fn rescale(frame: u64, from: u32, to: u32) -> u64 {
    (frame * u64::from(to) + u64::from(from / 2)) / u64::from(from)
}

/// The sound at another rate, with no delay, and with its loops moved to match.
pub fn resample(sound: &Sound, rate: u32) -> Sound {
    let filter = Filter::new(sound.rate, rate);
    let frames = rescale(sound.frames(), sound.rate, rate).max(1);
    let planes = par::map(sound.planes.len(), |index| filter.apply(&sound.planes[index], &sound.loops, frames));
    let loops = sound.loops.iter().map(|&(start, end)| {
        let start = rescale(start, sound.rate, rate).min(frames - 1);
        (start, rescale(end, sound.rate, rate).clamp(start + 1, frames))
    });
    Sound { rate, planes, speakers: sound.speakers, loops: loops.collect() }
}

struct Filter {
    /// The two rates, in lowest terms.
    from: u64,
    to: u64,
    phases: u64,
    taps: usize,
    /// `phases + 1` rows of `taps` weights. Row `p` is for a place `p / phases` past an input frame.
    weights: Vec<f32>,
}

impl Filter {
    fn new(from: u32, to: u32) -> Self {
        let common = gcd(from, to);
        let (from, to) = (u64::from(from / common), u64::from(to / common));
        let lower = from.min(to);
        let phases = to.min((PHASES * lower).div_ceil(from));
        let taps = ((2 * REACH * from).div_ceil(lower) as usize).next_multiple_of(LANES);
        let (half, band) = ((taps / 2) as f64, CUTOFF * lower as f64 / from as f64);
        let mut weights = Vec::new();
        for phase in 0..=phases {
            let weight = |tap: usize| {
                let distance = (tap + 1) as f64 - half - phase as f64 / phases as f64;
                let (angle, edge) = (PI * band * distance, distance / half);
                let sinc = if angle == 0.0 { 1.0 } else { libm::sin(angle) / angle };
                sinc * bessel_i0(KAISER_BETA * (1.0 - edge * edge).max(0.0).sqrt())
            };
            let row: Vec<f64> = (0..taps).map(weight).collect();
            let total: f64 = row.iter().sum();
            weights.extend(row.iter().map(|weight| (weight / total) as f32));
        }
        Self { from, to, phases, taps, weights }
    }

    fn apply(&self, input: &[f32], loops: &[(u64, u64)], frames: u64) -> Vec<f32> {
        let row = |phase: u64| &self.weights[phase as usize * self.taps..][..self.taps];
        let mut edge = Vec::new();
        let sample = |frame: u64| {
            let (whole, part) = (frame * self.from / self.to, frame * self.from % self.to * self.phases);
            let first = whole as i64 + 1 - self.taps as i64 / 2;
            let inside = usize::try_from(first).ok().and_then(|first| input.get(first..first + self.taps));
            let window = inside.unwrap_or_else(|| {
                edge.clear();
                edge.extend((first..).take(self.taps).map(|at| extended(input, loops, at)));
                &edge
            });
            let (phase, between) = (part / self.to, (part % self.to) as f32 / self.to as f32);
            let near = dot(window, row(phase));
            if between == 0.0 { near } else { near + (dot(window, row(phase + 1)) - near) * between }
        };
        (0..frames).map(sample).collect()
    }
}

/// The sample at any frame. Past an end lies silence, unless the first loop touches that end: then the loop goes
/// on, as it will in the game, and so its seam gains no click.
fn extended(input: &[f32], loops: &[(u64, u64)], at: i64) -> f32 {
    let frames = input.len() as i64;
    match loops.first().map(|&(start, end)| (start as i64, end as i64)) {
        _ if (0..frames).contains(&at) => input[at as usize],
        Some((start, end)) if (at < 0 && start == 0) || (at > 0 && end == frames) => {
            input[(start + (at - start).rem_euclid(end - start)) as usize]
        }
        _ => 0.0,
    }
}

fn dot(samples: &[f32], weights: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (samples, weights) in samples.as_chunks::<LANES>().0.iter().zip(weights.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += samples[lane] * weights[lane];
        }
    }
    sums.iter().sum()
}

/// The modified Bessel function of order 0, by its power series. 25 terms are plenty up to `KAISER_BETA`.
fn bessel_i0(x: f64) -> f64 {
    let (mut sum, mut term) = (1.0, 1.0);
    for k in 1..=25 {
        term *= x * x / f64::from(4 * k * k);
        sum += term;
    }
    sum
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
