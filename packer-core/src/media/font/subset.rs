//! A font with only the glyphs that some characters can lead to, ligatures and accents included.

use skera::{DEFAULT_DROP_TABLES, Plan, SubsetFlags, subset_font};
use skrifa::raw::collections::IntSet;
use skrifa::{FontRef, Tag};
use unicode_normalization::char::decompose_canonical;

use super::kerning::{self, KERN};
use super::{Font, Wrapper};
use crate::media::{MediaError, Result};

impl Font {
    /// An error says why the font must stay whole.
    pub fn subset(&self, characters: impl Iterator<Item = char>) -> Result<Self> {
        let font = self.parsed()?;
        if let Some(what) = not_kept(&font) {
            return Err(whole(format_args!("a subset would lose {what}")));
        }
        let mut wanted = IntSet::empty();
        for character in characters {
            wanted.insert(character.into());
            // A shaper builds a letter that the font lacks from its parts.
            decompose_canonical(character, |part| _ = wanted.insert(part.into()));
        }
        // The older kerning table is not rewritten, so with it every glyph keeps its number.
        let needs_kern = font.table_data(KERN).is_some() && !kerning::has_feature(&font);
        let mut flags = SubsetFlags::SUBSET_FLAGS_NOTDEF_OUTLINE;
        if needs_kern {
            flags |= SubsetFlags::SUBSET_FLAGS_RETAIN_GIDS;
            flags |= SubsetFlags::SUBSET_FLAGS_PASSTHROUGH_UNRECOGNIZED;
        }
        let dropped = DEFAULT_DROP_TABLES.iter().copied().filter(|&tag| !(needs_kern && tag == KERN)).collect();
        // Every script, feature and name stays, the licence among them.
        let plan = Plan::new(
            &IntSet::empty(),
            &wanted,
            &font,
            flags,
            &dropped,
            &IntSet::all(),
            &IntSet::all(),
            &IntSet::all(),
            &IntSet::all(),
        );
        let subset = Self { wrapper: Wrapper::Plain, tables: subset_font(&font, &plan).map_err(whole)? };
        subset.check().map_err(|_| whole("its subset is no font"))?;
        Ok(subset)
    }
}

/// What a browser would draw with, and the subsetter drops.
fn not_kept(font: &FontRef) -> Option<&'static str> {
    let has = |tag: &[u8; 4]| font.table_data(Tag::new(tag)).is_some();
    if has(b"SVG ") && !has(b"COLR") {
        Some("its SVG glyphs")
    } else if has(b"morx") && !has(b"GSUB") {
        Some("its ligatures, which are in Apple's form")
    } else if has(b"kerx") && !has(b"GPOS") {
        Some("its kerning, which is in Apple's form")
    } else {
        None
    }
}

fn whole(why: impl std::fmt::Display) -> MediaError {
    MediaError::new("not_subset", format!("it keeps every glyph, because {why}"))
        .with_help("set neither `characters` nor `characters_from` for it, or subset it in a font editor")
}
