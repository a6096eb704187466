//! Pixels with no header: rows from the top, each starting on a byte.

use super::Palette;
use crate::media::{MediaError, Pixels, Result};

/// Little-endian 16-bit pixels with red in the top bits, laid over black.
pub fn rgb565(image: &Pixels) -> Vec<u8> {
    let pack = |&[r, g, b, alpha]: &[u8; 4]| {
        let cut = |sample: u8, most: u32| (u32::from(sample) * u32::from(alpha) * most + 255 * 255 / 2) / (255 * 255);
        (((cut(r, 31) << 11) | (cut(g, 63) << 5) | cut(b, 31)) as u16).to_le_bytes()
    };
    image.as_rgba().iter().flat_map(pack).collect()
}

/// Each pixel's index in the palette, in 4 or 8 bits.
pub fn indexed(image: &Pixels, palette: &Palette, bits: u8, nearest: bool) -> Result<Vec<u8>> {
    let count = palette.colours.len();
    let most = 1 << bits;
    if count > most {
        let message = format!("the palette has {count} colours, and {bits}-bit pixels can name only {most}");
        return Err(MediaError::new("bad_palette", message).with_help("shorten the palette, or use `Indexed8`"));
    }
    let indices = palette.indices(image, nearest)?;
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
