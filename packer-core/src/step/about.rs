use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// What an output is, for the blocks that take it as input.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct About {
    /// `image`, `sheet`, `audio`, `data`, `file`, or a word of your own.
    pub kind: String,
    /// What a pack says of it. A pack's header holds no fractions, so use integers, text, booleans and lists.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub meta: BTreeMap<String, Value>,
    /// Notes for later steps, which reach no file.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub notes: BTreeMap<String, Value>,
}

impl About {
    /// The note that holds the path that an output was made from, where that has tags which its id has lost.
    pub(crate) const TAGGED: &str = "tagged";

    /// An output of this kind.
    pub fn new(kind: &str) -> Self {
        Self { kind: kind.to_owned(), meta: BTreeMap::new(), notes: BTreeMap::new() }
    }

    /// Adds to `meta`.
    pub fn with_meta(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.meta.insert(key.to_owned(), value.into());
        self
    }

    /// Adds to `notes`.
    pub fn with_note(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.notes.insert(key.to_owned(), value.into());
        self
    }

    pub(crate) fn to_json(&self) -> String {
        serde_json::to_string(self).expect("maps with text keys are JSON")
    }

    pub(crate) fn from_json(json: &str) -> Self {
        serde_json::from_str(json).unwrap_or_else(|_| Self::new("file"))
    }

    /// All that a source's name tells.
    pub(crate) fn of_source(name: &str) -> Self {
        Self::new(match &*crate::names::split_extension(name).1.to_ascii_lowercase() {
            "png" | "apng" | "jpg" | "jpeg" | "webp" | "gif" | "bmp" | "tga" | "qoi" | "svg" | "avif" | "ktx2"
            | "dds" => "image",
            extension if extension == "m4a" || crate::names::SOUND_EXTENSIONS.contains(&extension) => "audio",
            "json" | "ron" => "data",
            _ => "file",
        })
    }
}
