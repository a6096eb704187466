//! Changes the rate with a Kaiser-windowed sinc.
//!
//! Resampling crates choose SIMD code by CPU and fill their tables from the platform's `sin`. Here the table comes
//! from `libm` and every sum has a fixed order, so the samples are the same on every machine.

use std::array::from_fn;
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
/// The output frames that are worked out at once. Their sums just fit in the registers of SSE2.
const TOGETHER: usize = 4;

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
        let half = (taps / 2) as f64;
        let band = CUTOFF * lower as f64 / from as f64;
        let mut weights = Vec::new();
        for phase in 0..=phases {
            let weight = |tap: usize| {
                let distance = (tap + 1) as f64 - half - phase as f64 / phases as f64;
                let angle = PI * band * distance;
                let edge = distance / half;
                let sinc = if angle == 0.0 { 1.0 } else { libm::sin(angle) / angle };
                sinc * bessel_i0(KAISER_BETA * (1.0 - edge * edge).max(0.0).sqrt())
            };
            let row: Vec<f64> = (0..taps).map(weight).collect();
            let total: f64 = row.iter().sum();
            weights.extend(row.iter().map(|weight| (weight / total) as f32));
        }
        Self { from, to, phases, taps, weights }
    }

    /// Output frames that lie `to` apart fall at the same phase, so [`TOGETHER`] of them share each load of a weight.
    fn apply(&self, input: &[f32], loops: &[(u64, u64)], frames: u64) -> Vec<f32> {
        let mut output = vec![0.0; frames as usize];
        let mut edges: [Vec<f32>; TOGETHER] = Default::default();
        let period = self.to as usize;
        for (stripe, samples) in (0..).zip(output.chunks_mut(TOGETHER * period)) {
            for offset in 0..period.min(samples.len()) {
                let frame = stripe * TOGETHER as u64 * self.to + offset as u64;
                let mut first = (frame * self.from / self.to) as i64 + 1 - self.taps as i64 / 2;
                let windows = edges.each_mut().map(|edge| {
                    let window = self.window(input, loops, first, edge);
                    first += self.from as i64;
                    window
                });
                for (sample, value) in samples[offset..].iter_mut().step_by(period).zip(self.weigh(windows, frame)) {
                    *sample = value;
                }
            }
        }
        output
    }

    /// The frames under the filter, from `first` on. Those that reach past an end are put together in `edge`.
    fn window<'a>(&self, input: &'a [f32], loops: &[(u64, u64)], first: i64, edge: &'a mut Vec<f32>) -> &'a [f32] {
        if let Some(inside) = usize::try_from(first).ok().and_then(|first| input.get(first..first + self.taps)) {
            return inside;
        }
        edge.clear();
        edge.extend((first..).take(self.taps).map(|at| extended(input, loops, at)));
        edge
    }

    /// The sample in the middle of each window, at the phase of this output frame.
    fn weigh(&self, windows: [&[f32]; TOGETHER], frame: u64) -> [f32; TOGETHER] {
        let row = |phase: u64| &self.weights[phase as usize * self.taps..][..self.taps];
        let part = frame * self.from % self.to * self.phases;
        let phase = part / self.to;
        let between = (part % self.to) as f32 / self.to as f32;
        let near = dots(windows, row(phase));
        if between == 0.0 {
            return near;
        }
        let far = dots(windows, row(phase + 1));
        from_fn(|at| near[at] + (far[at] - near[at]) * between)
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

fn dots(windows: [&[f32]; TOGETHER], weights: &[f32]) -> [f32; TOGETHER] {
    let weights = weights.as_chunks::<LANES>().0;
    let windows = windows.map(|window| &window.as_chunks::<LANES>().0[..weights.len()]);
    let mut sums = [[0.0; LANES]; TOGETHER];
    for (at, weights) in weights.iter().enumerate() {
        for (sums, window) in sums.iter_mut().zip(windows) {
            *sums = from_fn(|lane| sums[lane] + window[at][lane] * weights[lane]);
        }
    }
    // Without this, the compiler lays the lanes across the windows to suit the last sums, and the loop is mostly shuffles.
    std::hint::black_box(sums).map(|sums| sums.iter().sum())
}

/// The modified Bessel function of order 0, by its power series. 25 terms are plenty up to `KAISER_BETA`.
fn bessel_i0(x: f64) -> f64 {
    let mut sum = 1.0;
    let mut term = 1.0;
    for k in 1..=25 {
        term *= x * x / f64::from(4 * k * k);
        sum += term;
    }
    sum
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
