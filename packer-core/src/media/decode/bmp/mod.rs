//! BMP, with every header of Windows and OS/2, as Chromium shows it.
//!
//! This reader is ours because `image` agrees with Chromium on only 32 of the 39 questionable files of BMP Suite that
//! Chromium reads, and gives neither the profile nor the alpha of a file without bit fields.

mod header;
mod runs;

use image::ImageFormat;

use self::header::{Coding, Header, Space};
use super::{Decoding, MediaError, Pixels, Result, alpha, little_endian};
use crate::media::colour;
use crate::media::pixels::Rgba;

pub fn stated_size(bytes: &[u8]) -> Result<(u32, u32)> {
    Header::read(bytes).map(|header| (header.width, header.height))
}

pub fn still(bytes: &[u8], decoding: &mut Decoding) -> Result<Pixels> {
    let header = Header::read(bytes)?;
    let mut image = match header.coding {
        Coding::Runs => runs::unpack(&header)?,
        Coding::Indices => rows(&header, |row, x| header.palette[index_at(row, x, header.bits)])?,
        Coding::Fields { masks, has_alpha } => {
            let fields = masks.map(Field::new);
            let size = header.bits / 8;
            let pixel = |row: &[u8], x: usize| {
                let bits = little_endian(row, x * size, size).unwrap_or(0);
                fields.map(|field| field.sample(bits))
            };
            let mut image = rows(&header, pixel)?;
            if has_alpha {
                alpha::mend_unfilled(&mut image, decoding);
            } else {
                alpha::discard(&mut image, decoding);
            }
            image
        }
    };
    match header.space {
        Space::Srgb => {}
        Space::Calibrated { gamma, primaries } => decoding.check_calibration(gamma, primaries),
        Space::Linked if decoding.srgb => decoding.lose(colour::unusable("it is in another file")),
        Space::Linked => {}
        Space::Profile(profile) => {
            if let Some(conversion) = decoding.rgb_profile(Some(profile)) {
                conversion.apply(&mut image);
            }
        }
    }
    Ok(image)
}

/// The pixels of a file that is not in runs, given the colour at a place in a stored row.
fn rows(header: &Header, pixel: impl Fn(&[u8], usize) -> Rgba) -> Result<Pixels> {
    let length = (header.width as usize * header.bits).div_ceil(8);
    let stride = length.next_multiple_of(4);
    // Some tools leave out the padding of the last row.
    if header.body.len() < stride * (header.height as usize - 1) + length {
        return Err(damaged("it ends inside its pixels"));
    }
    let mut image = Pixels::clear(header.width, header.height);
    for (line, row) in (0..header.height).zip(header.body.chunks(stride)) {
        for (x, place) in image.row_mut(header.y_of(line)).iter_mut().enumerate() {
            *place = pixel(row, x);
        }
    }
    Ok(image)
}

/// One of the indices of 1, 2, 4 or 8 bits that fill bytes from their high end.
fn index_at(bytes: &[u8], place: usize, bits: usize) -> usize {
    let start = place * bits;
    usize::from(bytes[start / 8]) >> (8 - bits - start % 8) & ((1 << bits) - 1)
}

/// The bits of a pixel that hold one channel.
#[derive(Clone, Copy)]
struct Field {
    shift: u32,
    most: u32,
}

impl Field {
    fn new(mask: u32) -> Self {
        let shift = mask.trailing_zeros() % 32;
        Self { shift, most: mask >> shift }
    }

    fn sample(self, pixel: u32) -> u8 {
        let value = pixel >> self.shift & self.most;
        match u64::from(self.most) {
            0 | 255 => value as u8,
            most => ((u64::from(value) * 255 + most / 2) / most) as u8,
        }
    }
}

fn damaged(cause: impl std::fmt::Display) -> MediaError {
    super::damaged(ImageFormat::Bmp, cause)
}
