//! Writes WOFF2.
//!
//! WOFF2 may store TrueType outlines in a form of its own, which compresses about a tenth better, and from which a
//! browser builds the `glyf` table again. That form is used only where it is known to give the same font back.

use skrifa::raw::tables::glyf::Glyph;
use skrifa::raw::{FontRef, TableProvider};
use skrifa::{GlyphId, Tag};
use ttf2woff2::EncodeOptions;

use super::{Font, damaged, overlaps};
use crate::media::{MediaError, Result};

/// The most bytes of outlines that a `loca` table of 16-bit offsets can reach.
const SHORT_OFFSETS_REACH: usize = 2 * u16::MAX as usize;

impl Font {
    /// The whole font, with every table and glyph.
    pub fn to_woff2(&self) -> Result<Vec<u8>> {
        match self.transformed()?.filter(|file| unpacks_whole(file)) {
            Some(file) => Ok(file),
            None => self.encode(EncodeOptions::default()),
        }
    }

    /// The file with its TrueType outlines in WOFF2's own form, if it has any.
    fn transformed(&self) -> Result<Option<Vec<u8>>> {
        let Some(bitmap) = overlap_bitmap(&self.parsed()?)? else { return Ok(None) };
        let options = EncodeOptions { transform_glyf_loca: true, ..EncodeOptions::default() };
        if bitmap.iter().all(|&byte| byte == 0) {
            return self.encode(options).map(Some);
        }
        let draft = self.encode(EncodeOptions { quality: 2.into(), ..options })?;
        Ok(overlaps::add(&draft, &bitmap))
    }

    /// The default options are Brotli's best quality on one thread. More threads would change the bytes.
    fn encode(&self, options: EncodeOptions) -> Result<Vec<u8>> {
        ttf2woff2::encode_with_options(&self.tables, options)
            .map_err(|cause| MediaError::new("encode_failed", format!("cannot write it as WOFF2: {cause}")))
    }
}

/// A bit for each glyph, set if its contours are marked as overlapping. None if it has no TrueType outlines.
fn overlap_bitmap(font: &FontRef) -> Result<Option<Vec<u8>>> {
    let Ok(outlines) = font.glyf() else { return Ok(None) };
    let offsets = font.loca(None).map_err(|_| damaged("its `loca` table is missing or cannot be read"))?;
    let count = font.maxp().map_or(0, |maxp| maxp.num_glyphs());
    let mut bitmap = vec![0; usize::from(count).div_ceil(8)];
    for id in 0..count {
        let glyph = offsets.get_glyf(GlyphId::from(id), &outlines);
        let glyph = glyph.map_err(|_| damaged(format!("glyph {id} cannot be read")))?;
        if matches!(glyph, Some(Glyph::Simple(glyph)) if glyph.has_overlapping_contours()) {
            bitmap[usize::from(id / 8)] |= 0x80 >> (id % 8);
        }
    }
    Ok(Some(bitmap))
}

/// Outlines that are built again are padded, and may then outgrow the font's offsets. Browsers refuse such a font.
fn unpacks_whole(file: &[u8]) -> bool {
    let Ok(tables) = wuff::decompress_woff2(file) else { return false };
    let Ok(font) = FontRef::new(&tables) else { return false };
    let has_long_offsets = font.head().is_ok_and(|head| head.index_to_loc_format() == 1);
    has_long_offsets || font.table_data(Tag::new(b"glyf")).is_some_and(|table| table.len() <= SHORT_OFFSETS_REACH)
}
