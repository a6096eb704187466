//! PNG with a palette of its own.

use super::{Effort, Options, quantize, raw};
use crate::media::pixels::Rgba;
use crate::media::{Pixels, png};

/// An indexed PNG at the least bit depth that holds its colours.
pub fn encode(image: &Pixels, options: &Options) -> Vec<u8> {
    // Alpha is the top byte, so in sorted order clear colours come first and opaque ones last.
    let key = |pixel: &Rgba| u32::from_le_bytes(*pixel);
    let mut keys: Vec<u32> = image.as_rgba().iter().map(key).collect();
    keys.sort_unstable();
    let counted: Vec<(Rgba, u32)> =
        keys.chunk_by(u32::eq).map(|run| (run[0].to_le_bytes(), run.len() as u32)).collect();
    drop(keys);

    let rounds = match options.effort {
        Effort::Fast => 1,
        Effort::Normal => 4,
        Effort::Smallest => 16,
    };
    let (colours, index_of) = quantize::reduce(&counted, options.colors.into(), rounds);
    let bits = [1, 2, 4].into_iter().find(|bits| colours.len() <= 1 << bits).unwrap_or(8);
    let (mut rows, mut indices) = (Vec::new(), Vec::new());
    for y in 0..image.height {
        indices.clear();
        for run in image.row(y).chunk_by(|a, b| a == b) {
            let place = counted.partition_point(|(colour, _)| key(colour) < key(&run[0]));
            indices.resize(indices.len() + run.len(), index_of[place]);
        }
        // No row filter: the difference of two indices means nothing.
        rows.push(0);
        raw::pack_row(&indices, bits, &mut rows);
    }

    let mut palette = Pixels { width: colours.len() as u32, height: 1, data: colours.into_flattened() };
    if options.premultiply {
        palette.premultiply();
    }
    let rgb: Vec<u8> = palette.as_rgba().iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
    let mut alphas: Vec<u8> = palette.as_rgba().iter().map(|colour| colour[3]).collect();
    while alphas.pop_if(|alpha| *alpha == 255).is_some() {}
    let data = png::deflate(&rows, if options.effort == Effort::Fast { 2 } else { 7 });
    let mut chunks = vec![(b"PLTE", &rgb[..]), (b"tRNS", &alphas), (b"IDAT", &data)];
    chunks.retain(|(_, data)| !data.is_empty());
    png::assemble(image.width, image.height, [bits, 3], &chunks)
}
