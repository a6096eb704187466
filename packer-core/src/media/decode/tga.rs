//! TGA: grey, mapped or true colour, plain or in runs.
//!
//! A fourth channel means what the extension area says, or without one what the header's count of attribute bits says.
//! `image` reads neither, drops the alpha of 16-bit pixels, and refuses a count that does not fit the depth, which GIMP
//! and Pillow write. So this reader is ours.

use image::ImageFormat;

use super::{Decoding, MediaError, Pixels, Result, alpha, little_endian};
use crate::media::pixels::Rgba;

const FOOTER: &[u8] = b"TRUEVISION-XFILE.\0";
/// The length of the extension area, whose last byte is the type of its alpha.
const EXTENSION: usize = 495;

/// What a file says of its fourth channel.
enum Fourth {
    /// The extension area says that it is no alpha.
    Other,
    /// The header counts no attribute bits.
    Uncounted,
    /// The header counts some, and no extension area says what they are.
    Counted,
    Straight,
    Premultiplied,
}

/// TGA has no signature, so its header must make sense: map type, image type and depth.
pub fn is_tga(bytes: &[u8]) -> bool {
    matches!(bytes, [_, 0 | 1, 1..=3 | 9..=11, _, _, _, _, _, _, _, _, _, _, _, _, _, 8 | 15 | 16 | 24 | 32, _, ..])
        && !matches!(bytes, [_, 0, 1 | 9, ..])
}

pub fn stated_size(bytes: &[u8]) -> Result<(u32, u32)> {
    little_endian(bytes, 12, 2).zip(little_endian(bytes, 14, 2)).ok_or_else(|| damaged("it has no header"))
}

/// The bytes must be known to be TGA.
pub fn still(bytes: &[u8], decoding: &mut Decoding) -> Result<Pixels> {
    let (width, height) = stated_size(bytes)?;
    let [id_length, has_map, kind, _, _, _, _, entry_bits] = *bytes.first_chunk().unwrap_or(&[0; 8]);
    let [first_index, entries] = [3, 5].map(|at| little_endian(bytes, at, 2).unwrap_or(0) as usize);
    let pixel_bits = bytes[16];
    let entry_size = usize::from(entry_bits.div_ceil(8));
    let map_size = usize::from(has_map) * entries * entry_size;
    let body = bytes.get(18 + usize::from(id_length)..).and_then(|rest| rest.split_at_checked(map_size));
    let (map, body) = body.ok_or_else(|| damaged("it ends before its pixels"))?;

    let is_mapped = kind & 7 == 1;
    let is_grey = kind & 7 == 3;
    if is_mapped && !(1..=4).contains(&entry_size) {
        return Err(damaged(format!("its colour map has entries of {entry_bits} bits")));
    }
    let pixel = |stored: &[u8]| {
        if !is_mapped {
            return Some(colour(stored, is_grey));
        }
        let index = (little_endian(stored, 0, stored.len())? as usize).checked_sub(first_index)?;
        map.chunks_exact(entry_size).nth(index).map(|entry| colour(entry, false))
    };
    let count = width as usize * height as usize;
    let pixels = unpack(body, usize::from(pixel_bits.div_ceil(8)), kind >= 9, count, pixel)?;
    let mut image = Pixels { width, height, data: pixels.into_flattened() };
    orient(&mut image, bytes[17]);

    let colour_bits = if is_mapped { entry_bits } else { pixel_bits };
    match colour_bits {
        32 => settle_alpha(&mut image, fourth(bytes), decoding),
        16 if is_grey => settle_alpha(&mut image, fourth(bytes), decoding),
        16 => settle_bit(&mut image, fourth(bytes), decoding),
        _ => alpha::make_opaque(&mut image),
    }
    Ok(image)
}

fn colour(stored: &[u8], is_grey: bool) -> Rgba {
    match *stored {
        [grey] => [grey, grey, grey, 255],
        [grey, alpha] if is_grey => [grey, grey, grey, alpha],
        [low, high] => {
            let bits = u16::from_le_bytes([low, high]);
            let channel = |shift: u16| (((bits >> shift & 31) * 255 + 15) / 31) as u8;
            [channel(10), channel(5), channel(0), if high & 0x80 == 0 { 0 } else { 255 }]
        }
        [blue, green, red] => [red, green, blue, 255],
        [blue, green, red, alpha] => [red, green, blue, alpha],
        _ => [0; 4],
    }
}

/// `count` pixels of `size` bytes each. Runs may go on from one row to the next.
fn unpack(
    mut body: &[u8],
    size: usize,
    in_runs: bool,
    count: usize,
    pixel: impl Fn(&[u8]) -> Option<Rgba>,
) -> Result<Vec<Rgba>> {
    let mut take = |length: usize| body.split_off(..length).ok_or_else(|| damaged("it ends inside its pixels"));
    let pixel = |stored: &[u8]| pixel(stored).ok_or_else(|| damaged("a pixel is not in its colour map"));
    let mut pixels = Vec::new();
    while pixels.len() < count {
        let wanted = count - pixels.len();
        let packet = if in_runs { Some(take(1)?[0]) } else { None };
        let length = packet.map_or(wanted, |packet| wanted.min(usize::from(packet & 0x7f) + 1));
        if packet.is_some_and(|packet| packet & 0x80 != 0) {
            pixels.resize(pixels.len() + length, pixel(take(size)?)?);
            continue;
        }
        let stored = take(length * size)?;
        pixels.reserve(length);
        for stored in stored.chunks_exact(size) {
            pixels.push(pixel(stored)?);
        }
    }
    Ok(pixels)
}

/// Rows run from the bottom and pixels from the left, unless the descriptor says otherwise.
fn orient(image: &mut Pixels, descriptor: u8) {
    let is_from_right = descriptor & 0x10 != 0;
    let is_from_bottom = descriptor & 0x20 == 0;
    if is_from_bottom {
        image.as_rgba_mut().reverse();
    }
    if is_from_right != is_from_bottom {
        (0..image.height).for_each(|y| image.row_mut(y).reverse());
    }
}

fn fourth(bytes: &[u8]) -> Fourth {
    let alpha_type = || {
        let before_footer = bytes.strip_suffix(FOOTER)?;
        let start = little_endian(before_footer, before_footer.len().checked_sub(8)?, 4)? as usize;
        let area = before_footer.get(start..).filter(|_| start > 0)?;
        area.get(EXTENSION - 1).filter(|_| little_endian(area, 0, 2) == Some(EXTENSION as u32))
    };
    match alpha_type() {
        Some(0..=2) => Fourth::Other,
        Some(3) => Fourth::Straight,
        Some(4) => Fourth::Premultiplied,
        _ if bytes[17] & 0x0f == 0 => Fourth::Uncounted,
        _ => Fourth::Counted,
    }
}

fn settle_alpha(image: &mut Pixels, fourth: Fourth, decoding: &mut Decoding) {
    match fourth {
        // Data keeps whatever it has.
        Fourth::Other | Fourth::Uncounted if !decoding.srgb && !alpha::is_padding(image) => {}
        Fourth::Other => alpha::discard(image, decoding),
        // Many tools write alpha and leave the count at 0, and GIMP reads it all the same.
        Fourth::Uncounted if !alpha::is_padding(image) => decoding.lose(alpha::unclear(
            "its header counts no alpha bits, but its fourth channel is in use and is taken as alpha",
        )),
        Fourth::Uncounted => alpha::make_opaque(image),
        Fourth::Counted | Fourth::Straight => alpha::mend_unfilled(image, decoding),
        Fourth::Premultiplied if decoding.srgb => straighten(image),
        Fourth::Premultiplied => {}
    }
}

/// For the bit that is left over by three channels of 5.
fn settle_bit(image: &mut Pixels, fourth: Fourth, decoding: &mut Decoding) {
    match fourth {
        // One that never changes is padding, whatever the header says.
        _ if alpha::is_padding(image) => alpha::make_opaque(image),
        Fourth::Other | Fourth::Uncounted => alpha::make_opaque(image),
        // Pillow reads it the other way round, and FFmpeg not at all.
        Fourth::Counted => decoding.lose(alpha::unclear("its one attribute bit is taken as alpha, where 0 is clear")),
        Fourth::Straight | Fourth::Premultiplied => {}
    }
}

fn straighten(image: &mut Pixels) {
    for [colour @ .., alpha] in image.as_rgba_mut().iter_mut().filter(|pixel| pixel[3] != 0) {
        let alpha = u32::from(*alpha);
        *colour = colour.map(|sample| ((u32::from(sample) * 255 + alpha / 2) / alpha).min(255) as u8);
    }
}

fn damaged(cause: impl std::fmt::Display) -> MediaError {
    super::damaged(ImageFormat::Tga, cause)
}
