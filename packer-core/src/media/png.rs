//! Writes PNG with the row filter chosen by content, and keeps a PNG's compressed data where no pixel changes.

use std::borrow::Cow;

use image::metadata::Orientation;
use libdeflater::{CompressionLvl, Compressor};

use super::{Pixels, decode};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// The file with only the chunks that make pixels, if it is in a form that every engine reads alike.
/// The bytes must be known to decode, with no change from a profile. Of an APNG this is the still picture.
pub fn stripped(bytes: &[u8]) -> Option<Vec<u8>> {
    let &[depth, colour, _, _, interlace] = bytes.get(24..)?.first_chunk()?;
    if depth == 16 || interlace != 0 || orientation(bytes).is_some() {
        return None;
    }
    let mut kept = Vec::with_capacity(bytes.len());
    kept.extend_from_slice(SIGNATURE);
    for (kind, chunk) in chunks(bytes) {
        match kind {
            // Loaders disagree about a colour key.
            b"tRNS" if colour != 3 => return None,
            b"IHDR" | b"PLTE" | b"tRNS" | b"IDAT" => kept.extend_from_slice(chunk),
            _ => {}
        }
    }
    write_chunk(&mut kept, b"IEND", &[]);
    Some(kept)
}

pub(super) fn orientation(bytes: &[u8]) -> Option<Orientation> {
    let (_, chunk) = chunks(bytes).find(|(kind, _)| *kind == b"eXIf")?;
    decode::exif_turn(&chunk[8..])
}

/// Each whole chunk before `IEND`, with its kind.
pub(super) fn chunks(bytes: &[u8]) -> impl Iterator<Item = (&[u8; 4], &[u8])> {
    let mut rest = bytes.get(SIGNATURE.len()..).unwrap_or_default();
    std::iter::from_fn(move || {
        let length = u32::from_be_bytes(*rest.first_chunk()?) as usize;
        let chunk;
        (chunk, rest) = rest.split_at_checked(length.checked_add(12)?)?;
        Some((chunk[4..].first_chunk().filter(|kind| *kind != b"IEND")?, chunk))
    })
}

/// The file, with an `IEND` chunk added if it stops after a whole chunk and has none.
pub(super) fn ended(bytes: &[u8]) -> Cow<'_, [u8]> {
    let mut file = Cow::Borrowed(bytes);
    if SIGNATURE.len() + chunks(bytes).map(|(_, chunk)| chunk.len()).sum::<usize>() == bytes.len() {
        write_chunk(file.to_mut(), b"IEND", &[]);
    }
    file
}

/// RGBA, or RGB when every pixel is opaque, with no chunk but the pixels.
pub fn encode(image: &Pixels) -> Vec<u8> {
    let rgb: Option<Vec<[u8; 3]>> =
        image.is_opaque().then(|| image.as_rgba().iter().map(|&[r, g, b, _]| [r, g, b]).collect());
    let (samples, colour) = rgb.as_ref().map_or((&image.data[..], 6), |rgb| (rgb.as_flattened(), 2));
    encode_samples(image.width, image.height, [8, colour], samples)
}

/// A PNG file from its size, its bit depth and colour type, and pixels of a whole number of bytes.
pub fn encode_samples(width: u32, height: u32, form: [u8; 2], samples: &[u8]) -> Vec<u8> {
    let stride = samples.len() / height as usize;
    let rows = Rows { samples, channels: stride / width as usize, stride };
    let data = rows.best_filter().compress(&rows);
    assemble(width, height, form, &[(b"IDAT", &data)])
}

/// A PNG file from its size, its bit depth and colour type, and the chunks between `IHDR` and `IEND`.
pub fn assemble(width: u32, height: u32, form: [u8; 2], chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let mut file = Vec::with_capacity(chunks.iter().map(|(_, data)| data.len() + 12).sum::<usize>() + 45);
    file.extend_from_slice(SIGNATURE);
    write_chunk(&mut file, b"IHDR", &[&width.to_be_bytes()[..], &height.to_be_bytes(), &form, &[0; 3]].concat());
    for (kind, data) in chunks {
        write_chunk(&mut file, kind, data);
    }
    write_chunk(&mut file, b"IEND", &[]);
    file
}

fn write_chunk(file: &mut Vec<u8>, kind: &[u8; 4], data: &[u8]) {
    file.extend_from_slice(&(data.len() as u32).to_be_bytes());
    let start = file.len();
    file.extend_from_slice(kind);
    file.extend_from_slice(data);
    file.extend_from_slice(&libdeflater::crc32(&file[start..]).to_be_bytes());
}

/// A zlib stream at a libdeflate level of 1 to 12.
pub fn deflate(bytes: &[u8], level: i32) -> Vec<u8> {
    let mut compressor = Compressor::new(CompressionLvl::new(level).unwrap_or_default());
    let mut packed = vec![0; compressor.zlib_compress_bound(bytes.len())];
    let size = compressor.zlib_compress(bytes, &mut packed).expect("the buffer has the size of the bound");
    packed.truncate(size);
    packed
}

/// Pixel art repeats exact runs, which any filter breaks up. Painted art changes smoothly, and wants one.
#[derive(Debug, Clone, Copy, PartialEq)]
enum RowFilter {
    None = 0,
    Paeth = 4,
}

impl RowFilter {
    fn compress(self, rows: &Rows) -> Vec<u8> {
        // Filtered paint has few long matches, so a deeper search gains it next to nothing.
        deflate(&rows.filtered(self, 0..rows.count()), if self == Self::None { 6 } else { 2 })
    }
}

struct Rows<'a> {
    samples: &'a [u8],
    channels: usize,
    stride: usize,
}

impl Rows<'_> {
    fn count(&self) -> usize {
        self.samples.len() / self.stride
    }

    /// The filter under which a sample of the rows compresses best.
    fn best_filter(&self) -> RowFilter {
        let every = (self.count() / 8).clamp(1, 48);
        let size = |filter| deflate(&self.filtered(filter, (every / 2..self.count()).step_by(every)), 1).len();
        // Single rows hide the matches between rows, which only unfiltered data has.
        if size(RowFilter::Paeth) * 10 < size(RowFilter::None) * 9 { RowFilter::Paeth } else { RowFilter::None }
    }

    fn filtered(&self, filter: RowFilter, lines: impl ExactSizeIterator<Item = usize>) -> Vec<u8> {
        let step = self.channels;
        let blank = vec![0; self.stride];
        let line = |y: usize| &self.samples[y * self.stride..][..self.stride];
        let mut out = Vec::with_capacity(lines.len() * (self.stride + 1));
        for y in lines {
            out.push(filter as u8);
            let row = line(y);
            let above = y.checked_sub(1).map_or(&blank[..], line);
            if filter == RowFilter::None {
                out.extend_from_slice(row);
                continue;
            }
            out.extend(row[..step].iter().zip(above).map(|(sample, up)| sample.wrapping_sub(*up)));
            let neighbours = row.iter().zip(&above[step..]).zip(above);
            out.extend(row[step..].iter().zip(neighbours).map(|(x, ((&a, &b), &c))| x.wrapping_sub(paeth(a, b, c))));
        }
        out
    }
}

/// The Paeth predictor, in 8-bit operations with no branch, so that it vectorises.
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let from_left = up.abs_diff(corner);
    let from_up = left.abs_diff(corner);
    // With both neighbours on one side of the corner, it is the farthest of the three.
    let from_corner = if (left < corner) == (up < corner) { 255 } else { from_left.abs_diff(from_up) };
    if from_left <= from_up && from_left <= from_corner {
        left
    } else if from_up <= from_corner {
        up
    } else {
        corner
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn image(pixel: impl FnMut((u32, u32)) -> [u8; 4]) -> Pixels {
        let data = (0..64).flat_map(|y| (0..96).map(move |x| (x, y))).flat_map(pixel).collect();
        Pixels { width: 96, height: 64, data }
    }

    fn filter_for(image: &Pixels) -> RowFilter {
        Rows { samples: &image.data, channels: 4, stride: 96 * 4 }.best_filter()
    }

    #[test]
    fn paint_gets_a_filter_and_pixel_art_does_not() {
        let mut rng = fastrand::Rng::with_seed(1);
        let paint = image(|(x, y)| [(x * 2) as u8 + rng.u8(..3), (y * 3) as u8, (x + y) as u8, 255]);
        let palette = [[200, 30, 9, 255], [7, 99, 250, 255], [0; 4], [90, 200, 41, 255]];
        let art = image(|_| palette[rng.usize(..4)]);
        assert_eq!((filter_for(&paint), filter_for(&art)), (RowFilter::Paeth, RowFilter::None));
        for image in [paint, art] {
            assert_eq!(decode::decode(&encode(&image)).unwrap(), image);
        }
    }

    #[test]
    fn paeth_agrees_with_the_specification() {
        let values = || (0..=255i16).step_by(3);
        for (a, b, c) in values().flat_map(|a| values().flat_map(move |b| values().map(move |c| (a, b, c)))) {
            let wanted = [a, b, c].into_iter().min_by_key(|value| (a + b - c - value).abs()).unwrap();
            assert_eq!(paeth(a as u8, b as u8, c as u8), wanted as u8);
        }
    }

    #[test]
    fn stripping_drops_gamma_and_keeps_pixels() {
        let plain = encode(&image(|(x, y)| [x as u8, y as u8, 0, 9]));
        let mut with_gamma = plain[..33].to_vec();
        write_chunk(&mut with_gamma, b"gAMA", &45455u32.to_be_bytes());
        with_gamma.extend_from_slice(&plain[33..]);
        assert_eq!(stripped(&with_gamma).unwrap(), plain);
    }
}
