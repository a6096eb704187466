//! What a pack's header says of each asset.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

/// One entry of a pack.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Asset {
    /// The output's id, such as `ui/ok.png`. A pack can hold any name, so check one before using it as a path.
    pub name: String,
    /// `image`, `sheet`, `audio`, `data` or `file`. A later whypack may add kinds.
    pub kind: String,
    /// How the bytes are stored: `none`, `zstd` or `lz4`.
    pub codec: String,
    /// The bytes that it takes in the pack.
    pub size: u64,
    /// The bytes that reading it gives.
    pub decoded_size: u64,
    /// The BLAKE3 of the decoded bytes, in lower-case hex.
    pub hash: String,
    /// Facts that depend on the kind, such as an image's `width` and `height`.
    pub meta: BTreeMap<String, Value>,
    /// Where the stored bytes are, from the start of the file.
    pub(crate) range: Range<u64>,
}

impl Asset {
    /// Where its stored bytes start in the pack's file.
    pub fn offset(&self) -> u64 {
        self.range.start
    }
}

/// A value in [`Asset::meta`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// A whole number.
    Int(i64),
    /// Text.
    String(String),
    /// True or false.
    Bool(bool),
    /// A list of values, which may be lists.
    List(Vec<Value>),
}

impl Value {
    /// The number, if this is one.
    pub fn as_int(&self) -> Option<i64> {
        if let Self::Int(number) = self { Some(*number) } else { None }
    }

    /// The text, if this is text.
    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    /// The boolean, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Bool(truth) = self { Some(*truth) } else { None }
    }

    /// The items, if this is a list.
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    /// Gives nothing for a type that only a later whypack could have written.
    pub(crate) fn from_json(json: serde_json::Value) -> Option<Self> {
        use serde_json::Value as Json;
        match json {
            Json::Number(number) => number.as_i64().map(Self::Int),
            Json::String(text) => Some(Self::String(text)),
            Json::Bool(truth) => Some(Self::Bool(truth)),
            Json::Array(items) => items.into_iter().map(Self::from_json).collect::<Option<_>>().map(Self::List),
            Json::Null | Json::Object(_) => None,
        }
    }
}

/// Writes the value as JSON.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(f, "{number}"),
            Self::String(text) => write!(f, "{}", serde_json::Value::from(text.as_str())),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::List(items) => write!(f, "[{}]", items.iter().map(Self::to_string).collect::<Vec<_>>().join(",")),
        }
    }
}
