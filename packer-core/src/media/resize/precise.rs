//! Mixing in floats, where 8 bits are too few. Only the basic operations are used, in a fixed order, so every CPU rounds
//! alike.

use std::array::from_fn;
use std::ops::Range;

use super::kernel::{Kernel, Window};
use crate::media::Pixels;
use crate::media::pixels::Rgba;

type Samples = [f32; 4];

/// Works out any run of pixels of a resized image.
pub struct Mixer<'a, P> {
    pixels: &'a [P],
    width: usize,
    columns: Vec<Window>,
    rows: Vec<Window>,
}

impl<'a, P: Copy> Mixer<'a, P> {
    pub fn new(pixels: &'a [P], from: (u32, u32), to: (u32, u32), kernel: Option<Kernel>) -> Self {
        let columns = Window::along(from.0, to.0, kernel);
        Self { pixels, width: from.0 as usize, columns, rows: Window::along(from.1, to.1, kernel) }
    }

    /// Some pixels of the row `y`, one at least. It mixes down each column that they cover, and then across. `read` gives
    /// what a pixel adds at a weight.
    pub fn run(&self, y: usize, run: Range<usize>, read: impl Fn(P, f32) -> Samples) -> impl Iterator<Item = Samples> {
        let columns = &self.columns[run];
        let left = columns[0].start;
        let length = columns[columns.len() - 1].covered().end - left;
        // With each channel's sums apart, the compiler takes several pixels at a time.
        let mut sums = vec![0.0; 4 * length];
        let (first, second) = sums.split_at_mut(2 * length);
        let (reds, greens) = first.split_at_mut(length);
        let (blues, alphas) = second.split_at_mut(length);
        for (row, &weight) in self.rows[y].covered().zip(&self.rows[y].weights) {
            let pixels = &self.pixels[row * self.width + left..][..length];
            for x in 0..length {
                let [r, g, b, alpha] = read(pixels[x], weight);
                reds[x] += r;
                greens[x] += g;
                blues[x] += b;
                alphas[x] += alpha;
            }
        }
        let line: Vec<Samples> = (0..length).map(|x| [reds[x], greens[x], blues[x], alphas[x]]).collect();
        columns.iter().map(move |window| {
            let weighted = line[window.start - left..].iter().zip(&window.weights);
            weighted.fold([0.0; 4], |sum, (&samples, &weight)| from_fn(|at| sum[at] + samples[at] * weight))
        })
    }
}

/// What some pixels have in common.
#[derive(Clone, Copy, PartialEq)]
enum Cover {
    Clear,
    Opaque,
    Mixed,
}

/// Corrects an image that was `resized` with no regard to alpha. That is right only where all that went into a pixel
/// was opaque. Where all was clear the pixel is cleared, and the rest are mixed again.
pub fn weigh_by_alpha(image: &Pixels, resized: &mut Pixels, kernel: Kernel) {
    let size = (resized.width, resized.height);
    let mixer = Mixer::new(image.as_rgba(), (image.width, image.height), size, Some(kernel));
    let alphas: Vec<u8> = image.as_rgba().iter().map(|&pixel| (u32::from_le_bytes(pixel) >> 24) as u8).collect();
    for (y, row) in resized.as_rgba_mut().chunks_mut(mixer.columns.len()).enumerate() {
        let mix_again = |row: &mut [Rgba], run: Range<usize>| {
            if !run.is_empty() {
                let mixed = mixer.run(y, run.clone(), by_alpha);
                row[run].iter_mut().zip(mixed).for_each(|(pixel, samples)| *pixel = divided(samples));
            }
        };
        let mut done = 0;
        for (cover, stretch) in even_stretches(&alphas, mixer.width, mixer.rows[y].covered()) {
            let first = mixer.columns.partition_point(|window| window.start < stretch.start);
            let end = mixer.columns.partition_point(|window| window.covered().end <= stretch.end);
            if first < end {
                mix_again(row, done..first);
                if cover == Cover::Clear {
                    row[first..end].fill([0; 4]);
                }
                done = end;
            }
        }
        mix_again(row, done..mixer.columns.len());
    }
}

/// The ranges of columns that are wholly clear or wholly opaque in some rows.
fn even_stretches(alphas: &[u8], width: usize, rows: Range<usize>) -> Vec<(Cover, Range<usize>)> {
    let mut least = vec![u8::MAX; width];
    let mut most = vec![0; width];
    for row in alphas[rows.start * width..rows.end * width].chunks(width) {
        least.iter_mut().zip(row).for_each(|(least, &alpha)| *least = alpha.min(*least));
        most.iter_mut().zip(row).for_each(|(most, &alpha)| *most = alpha.max(*most));
    }
    let mut stretches = Vec::new();
    let mut start = 0;
    while start < width {
        let (cover, length) = match (least[start], most[start]) {
            (_, 0) => (Cover::Clear, leading(&most[start..], 0)),
            (u8::MAX, _) => (Cover::Opaque, leading(&least[start..], u8::MAX)),
            _ => (Cover::Mixed, 1),
        };
        if cover != Cover::Mixed {
            stretches.push((cover, start..start + length));
        }
        start += length;
    }
    stretches
}

/// How many of the first values are this one. Stretches are long, so it steps by 16 while it can.
fn leading(values: &[u8], value: u8) -> usize {
    let whole = 16 * values.as_chunks().0.iter().take_while(|&&chunk| chunk == [value; 16]).count();
    whole + values[whole..].iter().take_while(|&&other| other == value).count()
}

fn by_alpha(pixel: Rgba, weight: f32) -> Samples {
    // Shifts vectorise, where taking bytes out of the array does not.
    let sample = |shift: u32| f32::from((u32::from_le_bytes(pixel) >> shift) as u8);
    let share = sample(24) * weight;
    [sample(0) * share, sample(8) * share, sample(16) * share, share]
}

/// Alpha is clipped only after the division, so a filter's overshoot cancels out.
fn divided([r, g, b, alpha]: Samples) -> Rgba {
    if alpha < 0.5 {
        return [0; 4];
    }
    [r / alpha, g / alpha, b / alpha, alpha].map(|sample| (sample + 0.5) as u8)
}
