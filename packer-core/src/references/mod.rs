//! Files that name other files: which they name, and how to give those other names.
//!
//! A reader finds where each name is written, and knows nothing else of its format. A rewrite replaces only the part of
//! a name that differs, in that format's escapes and that file's encoding, so every other byte stays as it was.
//!
//! | Reader | Knows |
//! |---|---|
//! | `xml` | BMFont, Tiled, Starling sheets and particles, Cocos property lists, COLLADA |
//! | `json` | BMFont, Tiled, LDtk, sheets for PixiJS, Phaser, Aseprite, CreateJS, Egret and DragonBones, audio sprites, glTF |
//! | `lines` | BMFont, Spine and libGDX atlases, OBJ, MTL, CSS |
//! | `document` | the encodings of text, and the binary forms of BMFont and glTF |

mod document;
mod json;
mod lines;
mod mention;
mod paths;
#[cfg(any(test, fuzzing))]
pub mod samples;
#[cfg(test)]
mod tests;
mod xml;

use std::collections::BTreeSet;

use serde::Serialize;

use self::document::Document;
use self::mention::Mention;
pub use self::paths::{Index, file_name, marked, relative, resolve, unmarked};
use crate::media::{MediaError, Result};
use crate::names;

/// Raise this whenever the same bytes would give other paths, and the versions of `Manifest` and `Tilemap` with it.
pub const VERSION: u32 = 1;
/// A larger file is not read.
const MOST_BYTES: u64 = 256 << 20;

/// How to read a file, as far as its name tells.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Format {
    /// JSON, XML or a bitmap font, which its content tells apart.
    Structured,
    /// A Spine or libGDX atlas, unless it is JSON or XML.
    Atlas,
    Obj,
    Mtl,
    Css,
}

impl Format {
    /// None for a file that names no other.
    pub fn of(name: &str, size: u64) -> Option<Self> {
        const STRUCTURED: &[&str] = &[
            "json", "xml", "fnt", "font", "tmx", "tsx", "tx", "tmj", "tsj", "tj", "world", "ldtk", "ldtkl", "plist",
            "pex", "gltf", "glb", "dae",
        ];
        let (stem, mut extension) = names::split_extension(name);
        // Unity reads a file as text only under one of these.
        if extension.eq_ignore_ascii_case("txt") || extension.eq_ignore_ascii_case("bytes") {
            extension = names::split_extension(stem).1;
        }
        let is = |wanted: &str| extension.eq_ignore_ascii_case(wanted);
        match () {
            () if size > MOST_BYTES => None,
            () if STRUCTURED.iter().any(|it| is(it)) => Some(Self::Structured),
            () if is("atlas") || is("pack") => Some(Self::Atlas),
            () if is("obj") => Some(Self::Obj),
            () if is("mtl") => Some(Self::Mtl),
            () if is("css") => Some(Self::Css),
            () => None,
        }
    }

    /// The paths that a file names, each once and sorted. One that is relative starts from the file's folder.
    ///
    /// It is an error if the file begins as a format that names files, and cannot be read to its end.
    pub fn paths(self, bytes: &[u8]) -> Result<Vec<String>> {
        let document = Document::open(bytes);
        let mentions = self.mentions(&document)?;
        let paths: BTreeSet<String> = mentions.iter().filter_map(|it| it.path(&document.text)).collect();
        Ok(paths.into_iter().collect())
    }

    /// The file with other names in it. `rename` gets each of [`paths`](Self::paths), and may give another.
    pub fn rewrite(self, bytes: &[u8], rename: impl Fn(&str) -> Option<String>) -> Result<Vec<u8>> {
        let document = Document::open(bytes);
        let mut mentions = self.mentions(&document)?;
        mentions.sort_by_key(|mention| mention.span.start);
        let mut text = String::with_capacity(document.text.len());
        let mut copied = 0;
        for mention in mentions {
            let Some(new) = mention.path(&document.text).and_then(|old| rename(&old)) else { continue };
            let edit = mention.edit(&document.text, &new);
            text += &document.text[copied..edit.span.start];
            text += &edit.text;
            copied = edit.span.end;
        }
        text += &document.text[copied..];
        Ok(if text == document.text { bytes.to_vec() } else { document.with_text(&text) })
    }

    /// No two overlap.
    fn mentions(self, document: &Document) -> Result<Vec<Mention>> {
        let text = &*document.text;
        if document.is_list_of_names() {
            return Ok(lines::null_terminated(text));
        }
        // A last Ctrl-Z is how DOS tools end a file.
        let body = text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']).trim();
        match self {
            Self::Obj => Ok(lines::obj(text, body)),
            Self::Mtl => Ok(lines::mtl(text, body)),
            Self::Css => Ok(lines::css(text, body)),
            _ if body.starts_with('<') => xml::mentions(text, body),
            _ if body.starts_with('{') => json::mentions(text, body),
            Self::Atlas => Ok(lines::atlas(text, body)),
            Self::Structured if json::has_telltale_keys(body) => json::mentions(text, body),
            Self::Structured => Ok(lines::bitmap_font(text, body)),
        }
    }
}

fn unreadable(language: &str, cause: impl std::fmt::Display) -> MediaError {
    let message = format!("the files that it names cannot be found, because it is not valid {language}: {cause}");
    MediaError::new("unreadable_references", message).with_help("save or export it again")
}
