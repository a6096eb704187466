//! Validates and minifies data files. Tokens are copied as they stand, so keys keep their order, and numbers and
//! strings their spelling.

mod json;
mod json5;
mod ron;
#[cfg(test)]
mod tests;

use std::fmt::Display;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{MediaError, Result, limits, refuse_placeholder, text};

/// The language of a data file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Syntax {
    /// JSON, which may have trailing commas.
    Json,
    /// Rusty Object Notation.
    Ron,
    /// JSON5, which is written as JSON.
    Json5,
}

impl Syntax {
    /// The language of files with this extension. Tiled, LDtk and glTF save JSON under their own.
    pub fn of(extension: &str) -> Option<Self> {
        match &*extension.to_ascii_lowercase() {
            "json" | "tmj" | "tsj" | "ldtk" | "ldtkl" | "gltf" => Some(Self::Json),
            "json5" => Some(Self::Json5),
            "ron" => Some(Self::Ron),
            _ => None,
        }
    }

    /// The name in a pack's `meta`.
    pub fn name(self) -> &'static str {
        if self == Self::Ron { "ron" } else { "json" }
    }
}

/// The same data as UTF-8, with no white space, comments or trailing commas.
pub fn minify(bytes: &[u8], syntax: Syntax) -> Result<Vec<u8>> {
    refuse_placeholder(bytes)?;
    if bytes.len() as u64 > limits::DATA_BYTES {
        let message = format!("the file is past the limit of {} MiB for data", limits::DATA_BYTES >> 20);
        return Err(MediaError::new("too_large", message).with_help("split it, or use `Copy()` for it"));
    }
    let text = text::decode(bytes)?;
    refuse_placeholder(text.as_bytes())?;
    let minified = match syntax {
        Syntax::Json => json::minify(&text),
        Syntax::Json5 => json5::minify(&text),
        Syntax::Ron => ron::minify(&text),
    };
    minified.map(String::into_bytes).map_err(|error| name_conflict(&text, error))
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy)]
struct Place(u32, usize);

impl Place {
    fn of(text: &str, offset: usize) -> Self {
        let column = text[..offset].chars().rev().take_while(|&c| c != '\n').count() + 1;
        Self(text::line_at(text.as_bytes(), offset), column)
    }

    fn error(self, code: &'static str, cause: impl Display) -> MediaError {
        let error = MediaError::new(code, format!("line {}, column {}: {cause}", self.0, self.1));
        MediaError { column: Some(self.1 as u32), ..error.at_line(self.0) }
    }

    fn too_deep(self) -> MediaError {
        self.error("too_large", format!("the nesting is past the limit of {} levels", limits::DATA_DEPTH))
            .with_help("flatten the data, or use `Copy()` for it")
    }
}

/// Gives better help where the line at fault is a merge conflict's marker.
fn name_conflict(text: &str, error: MediaError) -> MediaError {
    match error.line.and_then(|line| text.lines().nth(line as usize - 1)) {
        Some(line) if line.starts_with("<<<<<<<") => error.with_help("resolve the merge conflict that starts here"),
        _ => error,
    }
}
