//! Fonts for text, from the linked files alone: a system's fonts would give each machine other pixels.

use std::sync::{Arc, OnceLock};

use resvg::usvg::fontdb::Database;
use resvg::usvg::{Font, FontData, FontFamily, FontKey, FontResolver, FontdbResolver};

use super::load::Losses;
use crate::media::MediaError;

const HELP: &str = "list a TTF or OTF file that has it in the block's `linked` setting, or convert the text to paths";

/// Serves fonts, and notes the first text that it cannot serve.
pub struct Fonts<'a> {
    files: &'a [(&'a str, &'a [u8])],
    failure: &'a OnceLock<MediaError>,
    losses: &'a Losses,
    /// Filled when text first asks, since most drawings have none.
    loaded: OnceLock<Loaded>,
}

struct Loaded {
    families: Vec<String>,
    resolver: FontdbResolver,
}

impl<'a> Fonts<'a> {
    /// The family of text that names none.
    pub const UNNAMED: &'static str = "any font";

    pub fn new(files: &'a [(&'a str, &'a [u8])], failure: &'a OnceLock<MediaError>, losses: &'a Losses) -> Self {
        Self { files, failure, losses, loaded: OnceLock::new() }
    }

    fn loaded(&self) -> &Loaded {
        self.loaded.get_or_init(|| {
            let is_font = |bytes: &[u8]| matches!(bytes.get(..4), Some(b"\0\x01\0\0" | b"OTTO" | b"true" | b"ttcf"));
            let mut files: Vec<_> = self.files.iter().filter(|(_, bytes)| is_font(bytes)).collect();
            files.sort_by_key(|(path, _)| path);
            let mut database = Database::new();
            for (_, bytes) in files {
                database.load_font_data(bytes.to_vec());
            }
            let mut families: Vec<_> = database.faces().flat_map(|face| &face.families).map(|f| f.0.clone()).collect();
            families.dedup();
            // The resolver ends every search with the serif family, so this serves all the generic ones.
            if let Some(first) = families.first() {
                database.set_serif_family(first);
            }
            let database = Arc::new(database);
            Loaded { families, resolver: FontdbResolver::new(move || database) }
        })
    }

    fn fail(&self, message: String) -> Option<FontKey> {
        self.failure.get_or_init(|| MediaError::new("missing_font", message).with_help(HELP));
        None
    }
}

impl FontResolver for Fonts<'_> {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        let Loaded { families, resolver } = self.loaded();
        let served = |family: &FontFamily| match family {
            FontFamily::Named(name) => name == Self::UNNAMED || families.contains(name),
            _ => true,
        };
        let mut named = font.families().iter().filter(|family| matches!(family, FontFamily::Named(_)));
        if let (Some(FontFamily::Named(wanted)), Some(used)) = (named.clone().next(), families.first())
            && !named.any(served)
        {
            let message = format!("its text asks for the font `{wanted}`, and is set in `{used}`");
            self.losses.add(MediaError::new("missing_font", message).with_help(HELP));
        }
        resolver.select_font(font).filter(|_| font.families().iter().any(served)).or_else(|| {
            let wanted = match font.families().first() {
                Some(FontFamily::Named(name)) if name != Self::UNNAMED => format!("the font `{name}`"),
                _ => "a font".into(),
            };
            self.fail(match families.as_slice() {
                [] => format!("its text needs {wanted}, and no font is linked"),
                _ => format!("its text needs {wanted}, and the linked fonts are: {}", families.join(", ")),
            })
        })
    }

    fn select_fallback(&self, letter: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        let found = self.loaded().resolver.select_fallback(letter, font, used);
        found.or_else(|| self.fail(format!("no linked font has {letter:?} (U+{:04X})", u32::from(letter))))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        self.loaded().resolver.load(key)
    }
}
