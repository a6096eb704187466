//! Photoshop, Krita and OpenRaster documents, read from the flattened picture that the editor stored in them.
//!
//! No layer is blended here. Only the editor knows its own modes, effects and fonts, so only its picture is right.

mod archive;
mod photoshop;
mod planes;

use super::{Decoding, Pixels, Result};

#[derive(Clone, Copy)]
pub enum Layered {
    Photoshop,
    Archive(archive::Kind),
}

impl Layered {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        if bytes.starts_with(b"8BPS") { Some(Self::Photoshop) } else { archive::Kind::of(bytes).map(Self::Archive) }
    }

    pub fn stated_size(self, bytes: &[u8]) -> Result<(u32, u32)> {
        match self {
            Self::Photoshop => photoshop::stated_size(bytes),
            Self::Archive(kind) => kind.stated_size(bytes),
        }
    }

    pub fn still(self, bytes: &[u8], decoding: &mut Decoding) -> Result<Pixels> {
        match self {
            Self::Photoshop => photoshop::still(bytes, decoding),
            Self::Archive(kind) => kind.still(bytes, decoding),
        }
    }
}
