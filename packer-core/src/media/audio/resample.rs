//! Changes the rate with a Kaiser-windowed sinc.
//!
//! The table comes from `libm` and every sum has a fixed order, so the samples are the same on every machine.
//! `rubato` takes its table from the platform's `sin`, and picks its SIMD by CPU with no way to ask for none:
//! 7,319 of 10,000 samples differ between its AVX and scalar code.
//!
//! A loop repeats after a whole number of frames, which its length at the new rate seldom is. So a sound is cut into
//! spans, before, in and after its loop, and each is stretched by under a frame to fill its place exactly. Beyond the
//! ends of a loop the filter sees the loop again, as a listener will.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::Range;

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

/// The sound at another rate, with no delay, and with its loops moved to match. `looping` joins its end to its start.
pub fn resample(sound: &Sound, rate: u32, looping: bool) -> Sound {
    let frames = rescale(sound.frames(), sound.rate, rate).max(1);
    let moved = |&(start, end): &(u64, u64)| {
        let start = rescale(start, sound.rate, rate).min(frames - 1);
        (start, rescale(end, sound.rate, rate).clamp(start + 1, frames))
    };
    let first_loop = sound.loops.first().copied();
    let whole = (0, sound.frames());
    let beyond = if looping { Some(whole) } else { first_loop };
    // A loop that clicks already is likely a stray mark, and joining its ends would harm a sound that plays through.
    let seam = first_loop.filter(|&it| looping || is_seamless(sound, it)).or(looping.then_some(whole));
    let spans = match seam {
        None => {
            let step = Ratio::new(sound.rate.into(), rate.into());
            vec![Span { view: 0..sound.frames(), beyond, origin: 0, step, frames }]
        }
        Some(seam @ (start, end)) => {
            let (new_start, new_end) = moved(&seam);
            let outer = |old: Range<u64>, frames| {
                let step = Ratio::new(old.end - old.start, frames);
                Span { view: 0..sound.frames(), beyond, origin: old.start, step, frames }
            };
            let length = end - start;
            let inner = Span { view: start..end, beyond: Some((0, length)), ..outer(0..length, new_end - new_start) };
            vec![outer(0..start, new_start), inner, outer(end..sound.frames(), frames - new_end)]
        }
    };
    let rates = Ratio::new(sound.rate.into(), rate.into());
    let spans = spans.into_iter().filter(|span| span.frames > 0);
    let filters: Vec<Filter> = spans.map(|span| Filter::new(rates, span)).collect();
    let planes = par::map(sound.planes.len(), |index| {
        let mut output = Vec::with_capacity(frames as usize);
        filters.iter().for_each(|filter| filter.append(&sound.planes[index], &mut output));
        output
    });
    Sound { speakers: sound.speakers, loops: sound.loops.iter().map(moved).collect(), ..Sound::of(rate, planes) }
}

/// Whether the wave bends no more sharply where the loop joins than it does inside the loop, near its ends.
fn is_seamless(sound: &Sound, (start, end): (u64, u64)) -> bool {
    let bend = |three: &[f32]| (three[0] - 2.0 * three[1] + three[2]).abs();
    let sharpest = |samples: &[f32]| samples.windows(3).map(bend).fold(0.0, f32::max);
    sound.planes.iter().all(|plane| {
        let cycle = &plane[start as usize..end as usize];
        let near = cycle.len().min(4 * REACH as usize);
        let head = &cycle[..near];
        let tail = &cycle[cycle.len() - near..];
        let (Some(last), Some(first)) = (tail.last_chunk::<2>(), head.first_chunk::<2>()) else { return false };
        sharpest(&[*last, *first].concat()) <= 2.0 * sharpest(head).max(sharpest(tail))
    })
}

/// So many input frames for so many output frames, in lowest terms.
#[derive(Clone, Copy)]
struct Ratio {
    from: u64,
    to: u64,
}

impl Ratio {
    fn new(from: u64, to: u64) -> Self {
        let common = gcd(from, to).max(1);
        Self { from: from / common, to: to / common }
    }
}

/// A run of output frames that moves through the input at one speed.
struct Span {
    /// The input frames that the filter sees. The other places count from its start.
    view: Range<u64>,
    /// The loop that goes on past the ends of the view.
    beyond: Option<(u64, u64)>,
    /// The input frame at which the first output frame lies.
    origin: u64,
    step: Ratio,
    frames: u64,
}

struct Filter {
    span: Span,
    phases: u64,
    taps: usize,
    /// `phases + 1` rows of `taps` weights. Row `p` is for a place `p / phases` past an input frame.
    weights: Vec<f32>,
}

impl Filter {
    fn new(rates: Ratio, span: Span) -> Self {
        let Ratio { from, to } = rates;
        let lower = from.min(to);
        let phases = span.step.to.min((PHASES * lower).div_ceil(from));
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
        Self { span, phases, taps, weights }
    }

    /// Adds the span's frames of one plane.
    fn append(&self, plane: &[f32], output: &mut Vec<f32>) {
        let Span { ref view, step, frames, .. } = self.span;
        let input = &plane[view.start as usize..view.end as usize];
        let start = output.len();
        output.resize(start + frames as usize, 0.0);
        if frames >= TOGETHER as u64 * step.to {
            self.fill::<TOGETHER>(input, &mut output[start..]);
        } else {
            self.fill::<1>(input, &mut output[start..]);
        }
    }

    /// Output frames that lie `to` apart fall at the same phase, so `N` of them share each load of a weight.
    fn fill<const N: usize>(&self, input: &[f32], output: &mut [f32]) {
        let Ratio { from, to } = self.span.step;
        let mut edges: [Vec<f32>; N] = from_fn(|_| Vec::new());
        let period = to as usize;
        for (stripe, samples) in (0..).zip(output.chunks_mut(N * period)) {
            for offset in 0..period.min(samples.len()) {
                let frame = stripe * N as u64 * to + offset as u64;
                let mut first = (self.span.origin + frame * from / to) as i64 + 1 - self.taps as i64 / 2;
                let windows = edges.each_mut().map(|edge| {
                    let window = self.window(input, first, edge);
                    first += from as i64;
                    window
                });
                for (sample, value) in samples[offset..].iter_mut().step_by(period).zip(self.weigh(windows, frame)) {
                    *sample = value;
                }
            }
        }
    }

    /// The frames under the filter, from `first` on. Those that reach past an end are put together in `edge`.
    fn window<'a>(&self, input: &'a [f32], first: i64, edge: &'a mut Vec<f32>) -> &'a [f32] {
        if let Some(inside) = usize::try_from(first).ok().and_then(|first| input.get(first..first + self.taps)) {
            return inside;
        }
        edge.clear();
        edge.extend((first..).take(self.taps).map(|at| extended(input, self.span.beyond, at)));
        edge
    }

    /// The sample in the middle of each window, at the phase of this output frame.
    fn weigh<const N: usize>(&self, windows: [&[f32]; N], frame: u64) -> [f32; N] {
        let Ratio { from, to } = self.span.step;
        let row = |phase: u64| &self.weights[phase as usize * self.taps..][..self.taps];
        let part = frame * from % to * self.phases;
        let phase = part / to;
        let between = (part % to) as f32 / to as f32;
        let near = dots(windows, row(phase));
        if between == 0.0 {
            return near;
        }
        let far = dots(windows, row(phase + 1));
        from_fn(|at| near[at] + (far[at] - near[at]) * between)
    }
}

/// The sample at any frame. Past an end lies silence, unless the loop touches that end: then the loop goes
/// on, as it will in the game, and so its seam gains no click.
fn extended(input: &[f32], beyond: Option<(u64, u64)>, at: i64) -> f32 {
    let frames = input.len() as i64;
    match beyond.map(|(start, end)| (start as i64, end as i64)) {
        _ if (0..frames).contains(&at) => input[at as usize],
        Some((start, end)) if (at < 0 && start == 0) || (at > 0 && end == frames) => {
            input[(start + (at - start).rem_euclid(end - start)) as usize]
        }
        _ => 0.0,
    }
}

fn dots<const N: usize>(windows: [&[f32]; N], weights: &[f32]) -> [f32; N] {
    let weights = weights.as_chunks::<LANES>().0;
    let windows = windows.map(|window| &window.as_chunks::<LANES>().0[..weights.len()]);
    let mut sums = [[0.0; LANES]; N];
    for (at, weights) in weights.iter().enumerate() {
        for (sums, window) in sums.iter_mut().zip(windows) {
            *sums = from_fn(|lane| sums[lane] + window[at][lane] * weights[lane]);
        }
    }
    // Without this, the compiler lays the lanes across the windows to suit the last sums, and the loop is mostly
    // shuffles.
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

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
