//! A shared palette, and the index that each pixel takes in it.

use std::collections::HashMap;

use super::{Options, dither, palette_file};
use crate::media::pixels::Rgba;
use crate::media::{MediaError, Pixels, Rect, Result};

/// From 1 to 256 colours, in the order of their file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Palette {
    pub(super) colours: Vec<Rgba>,
}

impl Palette {
    /// Reads a GIMP, JASC or hex palette, or an image, telling them apart by content.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        Ok(Self { colours: palette_file::read(bytes)? })
    }

    /// The colour that an index stands for.
    pub fn colour(&self, index: u8) -> Option<Rgba> {
        self.colours.get(usize::from(index)).copied()
    }

    /// Refuses an image with a colour outside the palette, naming the first such pixel.
    pub fn check(&self, image: &Pixels) -> Result<()> {
        self.matched(image, false).map(drop)
    }

    /// The image that its indices stand for.
    pub fn applied(&self, image: &Pixels, sprites: &[Rect], options: &Options) -> Result<Pixels> {
        let data =
            self.indices(image, sprites, options)?.into_iter().flat_map(|index| self.colours[usize::from(index)]);
        Ok(Pixels { width: image.width, height: image.height, data: data.collect() })
    }

    /// An index a pixel.
    pub(super) fn indices(&self, image: &Pixels, sprites: &[Rect], options: &Options) -> Result<Vec<u8>> {
        let mut indices = self.matched(image, options.nearest_color)?;
        if options.dither {
            dither::to_shared_palette(image, sprites, self, &mut indices);
        }
        Ok(indices)
    }

    /// Each pixel's own entry, or its `nearest`. A colour that is listed twice takes its first place.
    fn matched(&self, image: &Pixels, nearest: bool) -> Result<Vec<u8>> {
        let clear = self.colours.iter().position(|colour| colour[3] == 0).unwrap_or(0) as u8;
        let mut known: HashMap<Rgba, u8> = self.entries().rev().collect();
        let mut indices = Vec::with_capacity(image.as_rgba().len());
        for run in image.as_rgba().chunk_by(|a, b| a == b) {
            let index = match (run[0], known.get(&run[0])) {
                ([.., 0], _) => clear,
                (_, Some(&index)) => index,
                (pixel, None) if !nearest => return Err(self.outside(pixel, indices.len(), image.width as usize)),
                ([.., ..128], None) => clear,
                (pixel, None) => *known.entry(pixel).or_insert(self.nearest(pixel).0),
            };
            indices.resize(indices.len() + run.len(), index);
        }
        Ok(indices)
    }

    fn entries(&self) -> impl DoubleEndedIterator<Item = (Rgba, u8)> {
        self.colours.iter().enumerate().map(|(index, &colour)| (colour, index as u8))
    }

    /// The closest entry that is not clear. The weights follow the eye, which sees most in green.
    pub(super) fn nearest(&self, pixel: Rgba) -> (u8, Rgba) {
        let distance = |colour: Rgba| -> u32 {
            (0..4).map(|at| [3, 4, 2, 3][at] * u32::from(colour[at].abs_diff(pixel[at])).pow(2)).sum()
        };
        let best = self.entries().min_by_key(|&(colour, _)| (colour[3] == 0, distance(colour)));
        best.map(|(colour, index)| (index, colour)).unwrap_or_default()
    }

    fn outside(&self, pixel: Rgba, at: usize, width: usize) -> MediaError {
        let (x, y, (index, near)) = (at % width, at / width, self.nearest(pixel));
        let message = format!("the pixel at x {x}, y {y} is {}, which is not in the palette", spelled(pixel));
        let help =
            format!("the nearest is {} at index {index}: repaint it, or set `nearest_color: true`", spelled(near));
        MediaError::new("outside_palette", message).with_help(help)
    }
}

fn spelled([r, g, b, alpha]: Rgba) -> String {
    let colour = format!("#{r:02x}{g:02x}{b:02x}");
    if alpha == 255 { colour } else { format!("{colour} with alpha {alpha}") }
}
