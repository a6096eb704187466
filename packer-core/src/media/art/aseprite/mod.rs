//! Aseprite files. Cels stay packed until a frame is drawn, so an open file costs little more than its bytes.

mod animation;
mod blend;
mod document;
mod draw;
mod palette;
mod parse;
mod profile;
mod reader;
#[cfg(test)]
mod sample;
#[cfg(test)]
mod tests;

use super::Info;
use crate::media::{MediaError, Pixels, Result};
use document::Document;
use profile::ToSrgb;

/// An Aseprite file whose structure is sound and within the limits.
pub struct Aseprite {
    bytes: Vec<u8>,
    document: Document,
    to_srgb: ToSrgb,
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
    /// Without `srgb` the samples are data, and the file's colour profile is not applied.
    pub fn open(bytes: &[u8], srgb: bool, losses: &mut Vec<MediaError>) -> Result<(Self, Info)> {
        let document = parse::parse(bytes)?;
        let info = animation::info(&document)?;
        let mut to_srgb = ToSrgb::Unchanged;
        if srgb {
            match ToSrgb::new(&document.profile, bytes) {
                Ok(way) => to_srgb = way,
                Err(loss) => losses.push(loss),
            }
        }
        note_losses(&document, losses);
        Ok((Self { bytes: bytes.to_vec(), document, to_srgb }, info))
    }

    /// A frame with its visible layers flattened.
    pub fn draw(&self, frame: usize) -> Result<Pixels> {
        let mut image = draw::draw(&self.document, &self.bytes, frame)?;
        self.to_srgb.apply(&mut image);
        Ok(image)
    }
}

/// Adds what the editor shows or plays, and the frames and tags will not.
fn note_losses(document: &Document, losses: &mut Vec<MediaError>) {
    if let [width @ 1..=255, height @ 1..=255] = document.pixel_shape
        && width != height
    {
        let message = format!("Aseprite shows its pixels at {width}:{height}, and they come out square");
        let help = "stretch the sprite in the game, or resize it and choose square pixels in Sprite > Properties";
        losses.push(MediaError::new("not_drawn", message).with_help(help));
    }
    if let Some((outer, inner)) = animation::first_played_subtag(&document.tags) {
        let message =
            format!("the animation `{outer}` leaves out the direction and repeats of the tag `{inner}` in it");
        losses
            .push(MediaError::new("not_drawn", message).with_help("play the inner tags one after another in the game"));
    }
    if let Some(kind) = document.unknown_chunk {
        let message = format!("it has a chunk of type {kind:#06x}, which whypack does not know and leaves out");
        let help = "the file may be from a newer Aseprite: if the picture is wrong, export it as PNG";
        losses.push(MediaError::new("not_drawn", message).with_help(help));
    }
}

fn damaged(cause: impl std::fmt::Display) -> MediaError {
    MediaError::new("bad_image", format!("the Aseprite data is damaged or cut short: {cause}"))
        .with_help("open it in Aseprite and save it again")
}
