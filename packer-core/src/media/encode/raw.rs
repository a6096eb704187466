//! Pixels with no header: rows from the top, each starting on a byte.

use super::{Options, Palette, dither};
use crate::media::{MediaError, Pixels, Rect, Result};

/// Little-endian 16-bit pixels with red in the top bits. Alpha is ignored.
pub fn rgb565(image: &Pixels, dithered: bool) -> Vec<u8> {
    let width = image.width as usize;
    let pack = |(at, &[r, g, b, _]): (usize, &[u8; 4])| {
        let level = |sample: u8, bits: u32| {
            if dithered {
                dither::to_level(sample, bits, at % width, at / width)
            } else {
                (u32::from(sample) * ((1 << bits) - 1) + 127) / 255
            }
        };
        (((level(r, 5) << 11) | (level(g, 6) << 5) | level(b, 5)) as u16).to_le_bytes()
    };
    image.as_rgba().iter().enumerate().flat_map(pack).collect()
}

/// Each pixel's index in the palette, in 4 or 8 bits.
pub fn indexed(image: &Pixels, sprites: &[Rect], palette: &Palette, bits: u8, options: &Options) -> Result<Vec<u8>> {
    let count = palette.colours.len();
    let most = 1 << bits;
    if count > most {
        let message = format!("the palette has {count} colours, and {bits}-bit pixels can name only {most}");
        return Err(MediaError::new("bad_palette", message).with_help("shorten the palette, or use `Indexed8`"));
    }
    let indices = palette.indices(image, sprites, options)?;
    let mut packed = Vec::with_capacity(indices.len() * usize::from(bits) / 8);
    for row in indices.chunks(image.width as usize) {
        pack_row(row, bits, &mut packed);
    }
    Ok(packed)
}

/// Adds indices of 1, 2, 4 or 8 bits, the left pixel in the high bits, and fills the last byte with zeros.
pub fn pack_row(row: &[u8], bits: u8, out: &mut Vec<u8>) {
    let byte =
        |group: &[u8]| group.iter().zip(1..).fold(0, |byte, (index, place)| byte | (index << (8 - place * bits)));
    out.extend(row.chunks(usize::from(8 / bits)).map(byte));
}
