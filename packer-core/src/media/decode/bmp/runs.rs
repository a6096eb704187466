//! The run-length coding of BMP, with pixels of 4, 8 or 24 bits.

use super::{Header, damaged, index_at};
use crate::media::pixels::Rgba;
use crate::media::{Pixels, Result};

/// The pixels. Those that the codes skip are black, as Chromium shows them.
pub fn unpack(header: &Header) -> Result<Pixels> {
    let mut rest = header.body;
    let mut take = |length: usize| rest.split_off(..length).ok_or_else(|| damaged("it ends inside its pixels"));
    let mut image = Pixels::clear(header.width, header.height);
    image.as_rgba_mut().fill([0, 0, 0, 255]);
    let mut x = 0;
    let mut line = 0;
    while line < header.height {
        // Some tools leave out the codes that end the last row and the picture.
        if line == header.height - 1 && x >= header.width as usize {
            break;
        }
        let row = image.row_mut(header.y_of(line)).iter_mut().skip(x);
        let count = usize::from(take(1)?[0]);
        if count > 0 {
            // One byte holds two pixels of 4 bits, which take turns.
            let stored = take(header.bits.div_ceil(8))?;
            let period = if header.bits == 4 { 2 } else { 1 };
            row.zip(0..count).for_each(|(place, at)| *place = colour(header, stored, at % period));
            x += count;
            continue;
        }
        match usize::from(take(1)?[0]) {
            0 => {
                x = 0;
                line += 1;
            }
            1 => break,
            2 => {
                let step = take(2)?;
                x += usize::from(step[0]);
                line += u32::from(step[1]);
            }
            count => {
                let stored = take((count * header.bits).div_ceil(8).next_multiple_of(2))?;
                row.zip(0..count).for_each(|(place, at)| *place = colour(header, stored, at));
                x += count;
            }
        }
    }
    Ok(image)
}

fn colour(header: &Header, stored: &[u8], at: usize) -> Rgba {
    match header.bits {
        24 => [stored[3 * at + 2], stored[3 * at + 1], stored[3 * at], 255],
        bits => header.palette[index_at(stored, at, bits)],
    }
}
