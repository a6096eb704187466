//! How an output differs between two builds.

use schemars::JsonSchema;
use serde::Serialize;

/// An output that differs between two builds.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct OutputChange {
    /// The output.
    pub id: String,
    /// The block that makes it.
    pub block: String,
    /// How it differs.
    pub change: Difference,
}

/// How an output differs between two builds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Difference {
    /// Only the second has it.
    Added,
    /// It has other bytes.
    Changed,
    /// Only the first has it.
    Removed,
}

impl Difference {
    /// Given something that stands for its bytes in each build. None if they are the same.
    pub(crate) fn between<T: PartialEq>(old: Option<T>, new: Option<T>) -> Option<Self> {
        match (old, new) {
            (old, new) if old == new => None,
            (None, _) => Some(Self::Added),
            (_, None) => Some(Self::Removed),
            _ => Some(Self::Changed),
        }
    }

    pub(crate) fn undone(self) -> Self {
        match self {
            Self::Added => Self::Removed,
            Self::Changed => Self::Changed,
            Self::Removed => Self::Added,
        }
    }
}
