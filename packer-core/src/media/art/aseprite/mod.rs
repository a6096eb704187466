//! Aseprite files. Cels stay packed until a frame is drawn, so an open file costs little more than its bytes.

mod animation;
mod blend;
mod document;
mod draw;
mod parse;
mod reader;
#[cfg(test)]
mod sample;
#[cfg(test)]
mod tests;

use super::Info;
use crate::media::{MediaError, Pixels, Result};
use document::Document;

/// An Aseprite file whose structure is sound and within the limits.
pub struct Aseprite {
    bytes: Vec<u8>,
    document: Document,
}

/// Whether the header has Aseprite's magic number and one of its colour depths.
pub fn is_aseprite(bytes: &[u8]) -> bool {
    matches!(bytes, [_, _, _, _, 0xe0, 0xa5, _, _, _, _, _, _, 8 | 16 | 32, 0, ..])
}

/// The most pixels that are held at once while a frame is drawn.
pub fn pixels_needed(bytes: &[u8]) -> u64 {
    parse::parse(bytes).map_or(0, |document| document.pixels_held() + bytes.len() as u64 / 4)
}

impl Aseprite {
    pub fn open(bytes: &[u8]) -> Result<(Self, Info)> {
        let document = parse::parse(bytes)?;
        let info = animation::info(&document)?;
        Ok((Self { bytes: bytes.to_vec(), document }, info))
    }

    /// A frame with its visible layers flattened.
    pub fn draw(&self, frame: usize) -> Result<Pixels> {
        draw::draw(&self.document, &self.bytes, frame)
    }
}

fn damaged(cause: impl std::fmt::Display) -> MediaError {
    MediaError::new("bad_image", format!("the Aseprite data is damaged or cut short: {cause}"))
        .with_help("open it in Aseprite and save it again")
}
