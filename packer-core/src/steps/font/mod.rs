//! `Font`: each input as a font for the web, or as pages of glyphs with a BMFont file.

mod bitmap;
mod bmfont;
mod characters;
mod web;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::picture::check_glob;
use crate::media::limits;
use crate::names;
use crate::step::{BadSetting, Context, Group, Listing, Need, Step, Stop};

/// Converts or draws each TrueType, OpenType or WOFF font.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Font {
    /// The file format.
    format: Format,
    /// The characters to keep. Unset, they are those of ASCII, but a Woff2 with no `characters_from` stays whole.
    characters: Option<String>,
    /// Globs of text files, such as translations, whose characters are kept too. A `!` glob excludes.
    characters_from: Vec<String>,
    /// What the outputs' ids have after the source's name, such as "-16", to tell two sizes of a font apart.
    suffix: Option<String>,
    /// The name that a game sets text in. Unset, it is the file's name, with the suffix. Not for Woff2.
    family: Option<String>,
    /// The pixels to an em, as in CSS. Not for Woff2.
    #[schemars(range(min = 1, max = 1024))]
    size: u32,
    /// For Bitmap: whether edges are smooth. Without it every pixel is clear or opaque.
    antialias: bool,
    /// For Sdf and Msdf: the pixels between the least and the greatest distance that is stored.
    #[schemars(range(min = 1, max = 64))]
    distance_range: u32,
    /// The least gap between two glyphs on a page.
    #[schemars(range(max = 256))]
    padding: u32,
    /// The longest side of a page.
    #[schemars(range(min = 1, max = 16384))]
    max_size: u32,
}

impl Default for Font {
    fn default() -> Self {
        Self {
            format: Format::Woff2,
            characters: None,
            characters_from: Vec::new(),
            suffix: None,
            family: None,
            size: 32,
            antialias: true,
            distance_range: 4,
            padding: 2,
            max_size: 2048,
        }
    }
}

/// The format that a font is written in.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
enum Format {
    /// The font itself, compressed for browsers.
    Woff2,
    /// White glyphs of one size, with a BMFont file.
    Bitmap,
    /// The same as distances from the outline, which a shader draws at any size, with round corners.
    Sdf,
    /// The same in three channels, which keep corners sharp.
    Msdf,
}

impl Font {
    /// The start of every id of a source's outputs.
    fn stem(&self, source: &str) -> String {
        format!("{}{}", names::split_extension(source).0, self.suffix.as_deref().unwrap_or_default())
    }

    /// The name that a game asks for.
    fn asset(&self, source: &str) -> String {
        match names::split_extension(source).1 {
            "" => self.stem(source),
            extension => format!("{}.{extension}", self.stem(source)),
        }
    }
}

impl Step for Font {
    const NAME: &'static str = "Font";
    const VERSION: u32 = 2;
    const PATHS: &'static [&'static str] = &["characters_from"];

    fn schema() -> Option<serde_json::Value> {
        super::schema_of::<Self>()
    }

    fn check(&self) -> Result<(), BadSetting> {
        BadSetting::unless_within("size", Some(self.size), 1..=1024)?;
        BadSetting::unless_within("distance_range", Some(self.distance_range), 1..=64)?;
        BadSetting::unless_within("padding", Some(self.padding), 0..=256)?;
        BadSetting::unless_within("max_size", Some(self.max_size), 1..=limits::IMAGE_PIXELS.isqrt() as u32)?;
        if self.suffix.as_ref().is_some_and(|suffix| suffix.contains(['/', '\\'])) {
            return Err(BadSetting::new("suffix", "`suffix` is the end of a file's name, and cannot hold a folder"));
        }
        if self.family.as_ref().is_some_and(|family| family.is_empty() || family.contains(char::is_control)) {
            return Err(BadSetting::new("family", "`family` must be a name, on one line"));
        }
        self.characters_from
            .iter()
            .try_for_each(|it| check_glob("characters_from", it.trim_start_matches('!')).map(drop))
    }

    fn codecs(&self) -> Vec<&'static str> {
        if self.format == Format::Woff2 { web::codecs(true) } else { bitmap::codecs() }
    }

    fn needs(&self) -> Vec<Need> {
        self.characters_from.iter().filter(|glob| !glob.starts_with('!')).cloned().map(Need::Sources).collect()
    }

    fn list(&self, group: &Group) -> Listing {
        let stem = self.stem(group.name);
        match self.format {
            Format::Woff2 => Listing::Exactly(vec![format!("{stem}.woff2")]),
            _ => Listing::AtLeast { ids: vec![format!("{stem}.fnt"), bmfont::page_id(&stem, 0)], prefix: stem + "-" },
        }
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        cx.names_by(&["format", "suffix"]);
        let input = &cx.group().inputs[0];
        let wanted = characters::Wanted::gather(self, cx)?;
        match self.format {
            Format::Woff2 => web::write(self, cx, input, &wanted),
            _ => bitmap::write(self, cx, input, &wanted),
        }
    }
}
