//! Reads a font from TrueType, OpenType, WOFF or WOFF2, and writes it as WOFF2 or draws its glyphs.

mod field;
mod glyphs;
mod kerning;
mod outline;
mod overlaps;
mod subset;
mod union;
mod woff2;

use std::fmt::Display;

use skrifa::raw::TableProvider;
use skrifa::string::StringId;
use skrifa::{FontRef, MetadataProvider};

pub use self::glyphs::{Drawing, Glyph, Style};
use super::{MediaError, Result, limits, refuse_placeholder};

/// The first bytes of a font with TrueType outlines.
const TRUETYPE: [u8; 4] = [0, 1, 0, 0];

/// What a font's tables are wrapped in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wrapper {
    /// Nothing: a `.ttf` or `.otf` file.
    Plain,
    Woff,
    Woff2,
}

impl Wrapper {
    fn of(file: &[u8]) -> Result<Self> {
        refuse_placeholder(file)?;
        match file.first_chunk() {
            Some(&TRUETYPE | b"OTTO" | b"true" | b"ttcf") => Ok(Self::Plain),
            Some(b"wOFF") => Ok(Self::Woff),
            Some(b"wOF2") => Ok(Self::Woff2),
            _ => Err(MediaError::new("not_font", "this is not a font in a format that whypack reads")
                .with_help("save it as TTF, OTF, WOFF or WOFF2, or leave it out with a `!` input")),
        }
    }

    /// The size of the unpacked tables, as the header states it.
    fn unpacked_size(self, file: &[u8]) -> u64 {
        match (self, file.get(16..).and_then(<[u8]>::first_chunk)) {
            (Self::Woff | Self::Woff2, Some(&size)) => u32::from_be_bytes(size).into(),
            _ => file.len() as u64,
        }
    }
}

/// One font, whose tables are all there.
pub struct Font {
    pub wrapper: Wrapper,
    /// As a `.ttf` or `.otf` file.
    tables: Vec<u8>,
}

/// What a font says of itself, in the terms of CSS.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Face {
    /// None if the font has no name, as some subsetters leave it.
    pub family: Option<String>,
    /// 400 is regular, and 700 bold.
    pub weight: u16,
    pub italic: bool,
}

/// Roughly the most bytes that reading and writing this font hold at once.
pub fn memory_needed(file: &[u8]) -> u64 {
    let size = Wrapper::of(file).map_or(0, |wrapper| wrapper.unpacked_size(file)).min(limits::FONT_BYTES);
    // A few copies of the tables, and what Brotli takes to search a window of 4 MiB.
    size * 6 + size.min(4 << 20) * 40 + (8 << 20)
}

impl Font {
    /// Tells the formats apart by content.
    pub fn read(file: &[u8]) -> Result<Self> {
        let wrapper = Wrapper::of(file)?;
        let help = "take out the characters that the game does not use, or use `Copy()` for it";
        limits::check_count(wrapper.unpacked_size(file), limits::FONT_BYTES, "bytes of tables", help)?;
        let mut tables = match wrapper {
            Wrapper::Plain => file.to_vec(),
            Wrapper::Woff => wuff::decompress_woff1(file).map_err(|_| damaged("its WOFF data does not unpack"))?,
            Wrapper::Woff2 => wuff::decompress_woff2(file).map_err(|_| damaged("its WOFF2 data does not unpack"))?,
        };
        if tables.starts_with(b"ttcf") {
            return Err(MediaError::new(
                "unsupported_font",
                "it is a collection of fonts, and a game loads one a file",
            )
            .with_help("export the font that you want as TTF or OTF"));
        }
        // Apple's older mark for the same thing.
        if tables.starts_with(b"true") {
            tables[..4].copy_from_slice(&TRUETYPE);
        }
        let font = Self { wrapper, tables };
        font.check()?;
        Ok(font)
    }

    fn parsed(&self) -> Result<FontRef<'_>> {
        FontRef::new(&self.tables).map_err(|_| damaged("its list of tables cannot be read"))
    }

    fn check(&self) -> Result<()> {
        let font = self.parsed()?;
        for record in font.table_directory().table_records() {
            if u64::from(record.offset()) + u64::from(record.length()) > self.tables.len() as u64 {
                return Err(damaged(format!("the file ends before its `{}` table does", record.tag())));
            }
        }
        let unreadable = |table: &str| damaged(format!("its `{table}` table is missing or cannot be read"));
        font.head().map_err(|_| unreadable("head"))?;
        font.maxp().map_err(|_| unreadable("maxp"))?;
        font.cmap().map_err(|_| unreadable("cmap"))?;
        Ok(())
    }

    /// Whether it has a glyph for a character.
    pub fn coverage(&self) -> Result<impl Fn(char) -> bool> {
        let charmap = self.parsed()?.charmap();
        Ok(move |character| charmap.map(character).is_some())
    }

    pub fn face(&self) -> Result<Face> {
        let font = self.parsed()?;
        let name = |id| font.localized_strings(id).english_or_first().map(|name| name.to_string());
        // The older name splits a family of more than four styles, as in "Roboto Light".
        let names = [StringId::TYPOGRAPHIC_FAMILY_NAME, StringId::FAMILY_NAME];
        let attributes = font.attributes();
        Ok(Face {
            family: names.into_iter().filter_map(name).find(|name| !name.is_empty()),
            weight: attributes.weight.value() as u16,
            italic: attributes.style != skrifa::attribute::Style::Normal,
        })
    }
}

/// The steps that drawing one font may take. It counts, and does not time, so that a result never depends on the machine.
#[derive(Default)]
struct Work(u64);

impl Work {
    fn spend(&mut self, steps: u64) -> Result<()> {
        self.0 = self.0.saturating_add(steps);
        if self.0 > limits::FONT_STEPS {
            let error =
                MediaError::new("too_large", "its outlines and kerning are past the limit of work for one font");
            return Err(error.with_help("ask for fewer characters, or a smaller `size`"));
        }
        Ok(())
    }
}

fn damaged(cause: impl Display) -> MediaError {
    MediaError::new("bad_font", format!("the font is damaged or cut short: {cause}")).with_help("export it again")
}
