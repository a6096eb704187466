//! A level editor's file, as text and as JSON.

use std::borrow::Cow;
use std::fmt::Display;

use serde_json::Value;

use super::tmx;
use crate::Diagnostic;
use crate::media::data::{self, Syntax};
use crate::media::{limits, refuse_placeholder, text, xml};
use crate::references::Format;
use crate::steps::placed;

pub struct Document<'a> {
    pub name: &'a str,
    pub text: String,
}

impl<'a> Document<'a> {
    pub fn read(name: &'a str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let decoded = refuse_placeholder(bytes)
            .and_then(|()| limits::check_count(bytes.len() as u64, limits::MAP_BYTES, "bytes", "split the map"))
            .and_then(|()| text::decode(bytes));
        Ok(Self { name, text: decoded.map_err(|error| Diagnostic::from(error).with_path(name))? })
    }

    pub fn is_xml(&self) -> bool {
        self.text.trim_start().starts_with('<')
    }

    pub fn xml(&self) -> Result<roxmltree::Document<'_>, Diagnostic> {
        let tree = xml::parse(&self.text).map_err(|error| placed(error, self.text.as_bytes()).with_path(self.name))?;
        match tree.root_element().tag_name().name() {
            "map" | "tileset" | "template" => Ok(tree),
            _ => Err(self.foreign()),
        }
    }

    /// Tiled's XML comes as Tiled would export it.
    pub fn json(&self) -> Result<Value, Diagnostic> {
        if self.is_xml() {
            return tmx::to_json(self.xml()?.root_element()).map_err(|error| error.with_path(self.name));
        }
        let bytes = self.text.as_bytes();
        let plain = data::minify(bytes, Syntax::Json).map_err(|error| placed(error, bytes).with_path(self.name))?;
        match serde_json::from_slice(&plain).map_err(|cause| bad(self.name, cause))? {
            object @ Value::Object(_) => Ok(object),
            _ => Err(self.foreign()),
        }
    }

    /// The paths in it, as they are written. None if it cannot be read.
    pub fn paths(&self) -> Option<Vec<String>> {
        let bytes = self.text.as_bytes();
        let plain = if self.is_xml() { Cow::Borrowed(bytes) } else { data::minify(bytes, Syntax::Json).ok()?.into() };
        Format::Structured.paths(&plain).ok()
    }

    pub fn foreign(&self) -> Diagnostic {
        Diagnostic::error("not_a_map", "this is no map, tileset or template of Tiled or LDtk")
            .with_path(self.name)
            .with_help("leave it out with a `!` input")
    }
}

pub fn bad(name: &str, cause: impl Display) -> Diagnostic {
    Diagnostic::error("bad_map", cause).with_path(name).with_help("open it in its editor, and save it again")
}

/// A length in pixels. One that is missing is 0.
pub fn length(object: &Value, key: &str) -> u32 {
    object[key].as_u64().map_or(0, |length| length.min(limits::IMAGE_SIDE.into()) as u32)
}

/// The objects in the list under a key.
pub fn objects<'v>(owner: &'v mut Value, key: &str) -> impl Iterator<Item = &'v mut Value> + use<'v> {
    owner.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten().filter(|item| item.is_object())
}
