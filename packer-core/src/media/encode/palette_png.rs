//! PNG with a palette of its own.

use super::quantize::{self, Counted, Goal, Reduced, Space};
use super::{Effort, Format, Options, dither, raw};
use crate::media::{Pixels, Rect, png};

/// An indexed PNG at the least bit depth that holds its colours.
pub fn encode(image: &Pixels, sprites: &[Rect], options: &Options) -> Vec<u8> {
    let rounds = match options.effort {
        Effort::Fast => 1,
        Effort::Normal => 2,
        Effort::Smallest => 16,
    };
    let runs = Runs::of(image);
    let space = Space(options.channels(Format::PalettePng));
    let goal = Goal { colours: options.colors.into(), psnr: options.palette_psnr, rounds, space };
    let Reduced { palette: colours, indices } = quantize::reduce(&runs.counted(), goal);
    let bits = [1, 2, 4].into_iter().find(|bits| colours.len() <= 1 << bits).unwrap_or(8);
    let mut painted = runs.paint(&indices);
    if options.dither {
        dither::to_own_palette(image, sprites, &colours, space, &mut painted);
    }
    let mut rows = Vec::new();
    for row in painted.chunks(image.width as usize) {
        // No row filter: the difference of two indices means nothing.
        rows.push(0);
        raw::pack_row(row, bits, &mut rows);
    }

    let mut palette = Pixels { width: colours.len() as u32, height: 1, data: colours.into_flattened() };
    if options.premultiply {
        palette.premultiply();
    }
    let rgb: Vec<u8> = palette.as_rgba().iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
    let mut alphas: Vec<u8> = palette.as_rgba().iter().map(|colour| colour[3]).collect();
    while alphas.pop_if(|alpha| *alpha == 255).is_some() {}
    let data = png::deflate(&rows, if options.effort == Effort::Fast { 2 } else { 9 });
    let mut chunks = vec![(b"PLTE", &rgb[..]), (b"tRNS", &alphas), (b"IDAT", &data)];
    chunks.retain(|(_, data)| !data.is_empty());
    png::assemble(image.width, image.height, [bits, 3], &chunks)
}

/// An image as runs of equal pixels, sorted by colour. Sprites have far fewer runs than pixels.
struct Runs {
    sorted: Vec<Run>,
    pixels: usize,
}

struct Run {
    /// Alpha is the top byte, so clear colours sort first and opaque ones last.
    colour: u32,
    start: u32,
    length: u32,
}

impl Runs {
    fn of(image: &Pixels) -> Self {
        let mut sorted = Vec::new();
        let mut start = 0;
        for run in image.as_rgba().chunk_by(|a, b| a == b) {
            let length = run.len() as u32;
            sorted.push(Run { colour: u32::from_le_bytes(run[0]), start, length });
            start += length;
        }
        sorted.sort_unstable_by_key(|run| run.colour);
        Self { sorted, pixels: start as usize }
    }

    fn by_colour(&self) -> impl Iterator<Item = &[Run]> {
        self.sorted.chunk_by(|a, b| a.colour == b.colour)
    }

    fn counted(&self) -> Vec<Counted> {
        let count = |runs: &[Run]| Counted {
            colour: runs[0].colour.to_le_bytes(),
            pixels: runs.iter().map(|run| run.length).sum(),
        };
        self.by_colour().map(count).collect()
    }

    /// An index for each pixel, from one for each counted colour.
    fn paint(self, indices: &[u8]) -> Vec<u8> {
        let mut painted = vec![0; self.pixels];
        for (runs, &index) in self.by_colour().zip(indices) {
            for run in runs {
                painted[run.start as usize..][..run.length as usize].fill(index);
            }
        }
        painted
    }
}
