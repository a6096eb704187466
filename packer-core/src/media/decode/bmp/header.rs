//! The headers of a BMP. Each later one adds fields to the end of the last, so its length tells which it has.

use super::damaged;
use crate::media::Result;
use crate::media::colour::Primaries;
use crate::media::decode::{little_endian, unsupported};
use crate::media::pixels::Rgba;

/// Where the second header starts, after that of the file.
const START: usize = 14;
/// The length of the oldest header, whose sides and palette entries are shorter.
const CORE: usize = 12;
/// The length of the usual header, after which come the masks.
const INFO: usize = 40;
/// The lengths from which a header has a mask for alpha, a colour space, and a profile.
const WITH_ALPHA: usize = 56;
const WITH_SPACE: usize = 108;
const WITH_PROFILE: usize = 124;

pub struct Header<'a> {
    pub width: u32,
    pub height: u32,
    is_from_top: bool,
    /// In a pixel.
    pub bits: usize,
    pub coding: Coding,
    /// An index past the file's own entries is black.
    pub palette: [Rgba; 256],
    pub space: Space<'a>,
    /// From the first pixel on.
    pub body: &'a [u8],
}

#[derive(Clone, Copy)]
pub enum Coding {
    Indices,
    Runs,
    /// The masks of red, green, blue and the fourth channel, which may be no more than padding.
    Fields {
        masks: [u32; 4],
        has_alpha: bool,
    },
}

pub enum Space<'a> {
    Srgb,
    Calibrated {
        gamma: Option<f32>,
        primaries: Option<Primaries>,
    },
    /// It names the file of a profile.
    Linked,
    Profile(&'a [u8]),
}

impl<'a> Header<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self> {
        let length = little_endian(bytes, START, 4).unwrap_or(0) as usize;
        let rest = bytes.get(START..).unwrap_or_default();
        let own = rest.get(..length).filter(|_| length >= CORE).ok_or_else(|| damaged("it has no header"))?;
        // OS/2 may end its header after any field, and the others are then 0.
        let field = |at: usize, size: usize| little_endian(own, at, size).unwrap_or(0);
        let (width, height) = match length {
            CORE => (field(4, 2) as i32, field(6, 2) as i32),
            _ => (field(4, 4) as i32, field(8, 4) as i32),
        };
        let bits = field(if length == CORE { 10 } else { 14 }, 2) as usize;
        let offset = little_endian(bytes, 10, 4).unwrap_or(0) as usize;
        let body = bytes.get(offset..).filter(|_| offset >= START + length);
        let body = body.ok_or_else(|| damaged("its pixels are not where it says"))?;

        let mut palette = [[0, 0, 0, 255]; 256];
        let entries = bytes[START + length..offset].chunks_exact(if length == CORE { 3 } else { 4 });
        let used = Some(field(32, 4) as usize).filter(|&used| used > 0).unwrap_or(256);
        for (colour, entry) in palette.iter_mut().zip(entries).take(used) {
            *colour = [entry[2], entry[1], entry[0], 255];
        }
        Ok(Self {
            width: u32::try_from(width).map_err(|_| damaged("its width is less than 0"))?,
            height: height.unsigned_abs(),
            is_from_top: height < 0,
            bits,
            coding: coding(rest, length, field(16, 4), bits)?,
            palette,
            space: space(rest, length),
            body,
        })
    }

    /// The row of the picture that a stored row is.
    pub fn y_of(&self, line: u32) -> u32 {
        if self.is_from_top { line } else { self.height - 1 - line }
    }
}

/// `header` runs on to the end of the file, since the masks may follow it.
fn coding(header: &[u8], length: usize, compression: u32, bits: usize) -> Result<Coding> {
    let mask = |index: usize| little_endian(header, INFO + 4 * index, 4).unwrap_or(0);
    let is_of_windows = length == WITH_ALPHA || length >= WITH_SPACE;
    // A mask in the header counts whatever the compression is.
    let alpha = if is_of_windows || compression == 6 { mask(3) } else { 0 };
    let with = |[red, green, blue]: [u32; 3]| {
        let alpha = if bits == 32 { alpha } else { alpha & ((1 << bits) - 1) };
        let spare = if bits == 32 && red | green | blue == 0x00ff_ffff { 0xff00_0000 } else { 0 };
        let has_alpha = alpha != 0 && alpha & (red | green | blue) == 0;
        Coding::Fields { masks: [red, green, blue, if has_alpha { alpha } else { spare }], has_alpha }
    };
    match (compression, bits) {
        (0, 1 | 2 | 4 | 8) => Ok(Coding::Indices),
        (0, 16) => Ok(with([0x7c00, 0x03e0, 0x001f])),
        (0, 24 | 32) => Ok(with([0x00ff_0000, 0xff00, 0x00ff])),
        (1, 8) | (2, 4) | (4, 24) => Ok(Coding::Runs),
        (3 | 6, 16 | 24 | 32) => Ok(with([0, 1, 2].map(mask))),
        (0, 64) => Err(unsupported("a BMP of 64 bits a pixel")),
        (3, 1) => Err(unsupported("a BMP with fax compression")),
        (4, _) => Err(unsupported("a JPEG inside a BMP")),
        (5, _) => Err(unsupported("a PNG inside a BMP")),
        (11..=13, _) => Err(unsupported("a CMYK BMP")),
        _ => Err(damaged(format!("it has compression {compression} with {bits} bits a pixel"))),
    }
}

fn space(header: &[u8], length: usize) -> Space<'_> {
    let field = |at: usize| little_endian(header, at, 4).unwrap_or(0);
    match &field(56).to_be_bytes() {
        b"MBED" if length >= WITH_PROFILE => {
            let profile = header.get(field(112) as usize..).and_then(|rest| rest.get(..field(116) as usize));
            Space::Profile(profile.unwrap_or_default())
        }
        b"LINK" if length >= WITH_PROFILE => Space::Linked,
        [0, 0, 0, 0] if length >= WITH_SPACE => {
            // Most writers of this type leave its numbers at 0.
            let chromaticity = |at: usize| {
                let [x, y, z] = [at, at + 4, at + 8].map(|at| field(at) as f32);
                [x / (x + y + z), y / (x + y + z)]
            };
            let primaries = (field(60) != 0).then(|| Primaries::with_usual_white([60, 72, 84].map(chromaticity)));
            let gamma = Some(field(100) as f32 / 65536.0).filter(|&gamma| gamma > 0.0);
            Space::Calibrated { gamma, primaries }
        }
        _ => Space::Srgb,
    }
}
