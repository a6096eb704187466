//! Writes WOFF2.
//!
//! WOFF2 may store TrueType outlines in a form of its own, which compresses about a tenth better, and from which a
//! browser builds the `glyf` table again. That form is used only where it is known to give the same font back.

use skrifa::raw::tables::glyf::Glyph;
use skrifa::raw::{FontRef, TableProvider};
use skrifa::{GlyphId, Tag};
use ttf2woff2::EncodeOptions;

use super::{Font, damaged};
use crate::media::{MediaError, Result};

/// The most bytes of outlines that a `loca` table of 16-bit offsets can reach.
const SHORT_OFFSETS_REACH: usize = 2 * u16::MAX as usize;

impl Font {
    /// The whole font, with every table and glyph.
    pub fn to_woff2(&self) -> Result<Vec<u8>> {
        if outlines_can_be_transformed(&self.parsed()?)? {
            let smaller = self.encode(true)?;
            if unpacks_whole(&smaller) {
                return Ok(smaller);
            }
        }
        self.encode(false)
    }

    fn encode(&self, transform_glyf_loca: bool) -> Result<Vec<u8>> {
        // The default is Brotli's best quality on one thread. More threads would change the bytes.
        let options = EncodeOptions { transform_glyf_loca, ..EncodeOptions::default() };
        ttf2woff2::encode_with_options(&self.tables, options)
            .map_err(|cause| MediaError::new("encode_failed", format!("cannot write it as WOFF2: {cause}")))
    }
}

/// Whether it has TrueType outlines, and none with the mark of overlapping contours, which the encoder would drop.
fn outlines_can_be_transformed(font: &FontRef) -> Result<bool> {
    let Ok(outlines) = font.glyf() else { return Ok(false) };
    let offsets = font.loca(None).map_err(|_| damaged("its `loca` table is missing or cannot be read"))?;
    let mut overlaps = false;
    for id in 0..font.maxp().map_or(0, |maxp| maxp.num_glyphs()) {
        let glyph = offsets.get_glyf(GlyphId::from(id), &outlines);
        if let Some(Glyph::Simple(glyph)) = glyph.map_err(|_| damaged(format!("glyph {id} cannot be read")))? {
            overlaps |= glyph.has_overlapping_contours();
        }
    }
    Ok(!overlaps)
}

/// Outlines that are built again are padded, and may then outgrow the font's offsets. Browsers refuse such a font.
fn unpacks_whole(file: &[u8]) -> bool {
    let Ok(tables) = wuff::decompress_woff2(file) else { return false };
    let Ok(font) = FontRef::new(&tables) else { return false };
    let has_long_offsets = font.head().is_ok_and(|head| head.index_to_loc_format() == 1);
    has_long_offsets || font.table_data(Tag::new(b"glyf")).is_some_and(|table| table.len() <= SHORT_OFFSETS_REACH)
}
