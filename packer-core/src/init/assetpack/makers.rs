//! What the blocks would make of the sources that are there, worked out from names alone.

use std::collections::BTreeSet;

use super::draft::{Block, Settings};
use super::tagged::Tagged;
use super::{globs, taken, textures};
use crate::steps::picture::scale_mark;
use crate::{Diagnostic, names, tags};

/// A source that becomes files of its own, or the folder of an atlas.
pub struct Maker<'s> {
    pub path: &'s str,
    /// The index of its block.
    pub block: usize,
    pub step: &'static str,
    /// With the overrides that match it.
    pub settings: Settings,
}

pub fn all<'s>(blocks: &[Block], sources: &[&'s str], tagged: &Tagged) -> Result<Vec<Maker<'s>>, Diagnostic> {
    let mut makers = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        let overrides = globs::set(block.override_globs());
        let maker = |path, matching: Vec<usize>| Maker {
            path,
            block: index,
            step: block.step,
            settings: block.settings_with(&matching),
        };
        let inputs = taken(block, sources)?;
        if block.step == "Atlas" {
            let atlases = globs::set(&tagged.atlas_folders());
            let folders = BTreeSet::from_iter(inputs.iter().filter_map(|input| atlases.outermost_folder(input)));
            makers.extend(folders.into_iter().map(|folder| maker(folder, overrides.covering(&format!("{folder}/")))));
        } else {
            makers.extend(inputs.into_iter().map(|input| maker(input, overrides.matching(input).collect())));
        }
    }
    Ok(makers)
}

impl Maker<'_> {
    /// As it would be under one more override.
    pub fn with(&self, changes: &Settings) -> Self {
        Self { settings: changes.clone().and(self.settings.clone()), ..*self }
    }

    pub fn is_atlas(&self) -> bool {
        self.step == "Atlas"
    }

    /// Its path without tags.
    pub fn name(&self) -> String {
        tags::stripped(self.path).into_owned()
    }

    /// In RON. A step that has no scales makes the scale 1.
    pub fn scales(&self) -> Vec<&str> {
        let scales = self.settings.items("scales");
        if scales.is_empty() { vec!["1.0"] } else { scales }
    }

    /// Of an atlas, only those of its first page, since the others depend on its pixels.
    pub fn ids(&self) -> Vec<String> {
        self.scales().into_iter().flat_map(|scale| self.ids_at(scale)).collect()
    }

    pub fn ids_at(&self, scale: &str) -> Vec<String> {
        let name = self.name();
        let (stem, own) = names::split_extension(&name);
        let mark = mark(scale);
        let mut formats = self.formats();
        let has_several = formats.len() > 1;
        formats.retain(|ending| self.is_atlas() || is_made_alone(ending, scale));
        let id = |ending: &str| format!("{stem}{mark}.{ending}");
        match self.step {
            "Atlas" => self.atlas_ids(&mark, &formats),
            "Image" | "Audio" if !formats.is_empty() => {
                formats.iter().map(|format| id(if is_spelling_of(own, format) { own } else { format })).collect()
            }
            "Image" => vec![id(if is_spelling_of(own, "webp") { "png" } else { own })],
            "Spine" if has_several => formats.iter().map(|format| id(&format!("{}.{own}", word(format)))).collect(),
            "Spine" => vec![id(own)],
            "Data" if own.eq_ignore_ascii_case("json5") => vec![id("json")],
            "Font" if self.settings.get("format").is_some() => vec![id("fnt"), id("png")],
            "Font" => vec![id("woff2")],
            _ => vec![name.clone()],
        }
    }

    fn atlas_ids(&self, mark: &str, formats: &[&str]) -> Vec<String> {
        let mut ids = Vec::new();
        for (page, sheet) in self.atlas_endings(mark, formats) {
            ids.push(self.pages_stem() + &page);
            ids.push(self.atlas_stem() + &sheet);
        }
        ids
    }

    /// How the ids of a page and of its sheet end, for each format.
    fn atlas_endings(&self, mark: &str, formats: &[&str]) -> Vec<(String, String)> {
        let endings = |(at, format): (usize, &&str)| {
            let has_format = at > 0 || self.settings.get("format_in_name") == Some("true");
            let page = format!("{mark}.{format}");
            let sheet = if has_format { format!("{mark}.{}.json", word(format)) } else { format!("{mark}.json") };
            (page, sheet)
        };
        formats.iter().enumerate().map(endings).collect()
    }

    fn atlas_stem(&self) -> String {
        let start = self.settings.get("name").map_or(String::new(), |name| format!("{}/", name.trim_matches('"')));
        start + &self.name()
    }

    /// The start of the ids of an atlas's pages.
    pub fn pages_stem(&self) -> String {
        self.atlas_stem() + self.settings.get("page_suffix").unwrap_or_default().trim_matches('"')
    }

    /// Whether a later page or its sheet may have this after `pages_stem` and a dash, as in `2@0.5x.png`.
    pub fn may_have_later(&self, rest: &str) -> bool {
        let ending = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_numbered = ending.len() < rest.len() && !rest.starts_with('0');
        let mut endings = self.scales().into_iter().flat_map(|scale| self.atlas_endings(&mark(scale), &self.formats()));
        is_numbered && endings.any(|(page, sheet)| ending == page || ending == sheet)
    }

    /// Their endings.
    fn formats(&self) -> Vec<&'static str> {
        self.settings.items("formats").into_iter().map(ending).collect()
    }
}

/// What a scale in RON adds to an id.
pub fn mark(scale: &str) -> String {
    scale_mark(scale.parse().expect("the import wrote it"))
}

/// How the files of a format in RON end.
pub fn ending(format: &str) -> &'static str {
    match format {
        "Jpeg" => "jpg",
        "Webp" | "WebpLossless" => "webp",
        "Avif" => "avif",
        "Ogg" => "ogg",
        "Mp3" => "mp3",
        "Wav" => "wav",
        _ => textures::ending(format).unwrap_or("png"),
    }
}

/// What stands for an ending in a sheet's name.
fn word(ending: &str) -> &str {
    ending.split_once('.').map_or(ending, |(kind, _)| kind)
}

/// Whether a picture that is on no atlas gets a file with this ending, at a scale in RON.
pub fn is_made_alone(ending: &str, scale: &str) -> bool {
    let is_texture = word(ending) != ending;
    !is_texture || scale == "1.0"
}

/// Whether a source's extension is that of a format, in which case its outputs keep it.
pub fn is_spelling_of(own: &str, extension: &str) -> bool {
    own.eq_ignore_ascii_case(extension) || (extension == "jpg" && own.eq_ignore_ascii_case("jpeg"))
}
