//! What is known of a group's outputs before it runs.

use crate::tags;

/// The ids that a group makes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listing {
    /// These and no others.
    Exactly(Vec<String>),
    /// These, and maybe more that start with the prefix.
    AtLeast {
        /// The ids that are certain.
        ids: Vec<String>,
        /// The start of every other.
        prefix: String,
    },
    /// It must run to find out.
    Unknown,
}

impl Listing {
    pub(crate) fn certain(&self) -> &[String] {
        match self {
            Self::Exactly(ids) | Self::AtLeast { ids, .. } => ids,
            Self::Unknown => &[],
        }
    }

    /// Whether there can be no ids but the certain ones.
    pub(crate) fn is_exact(&self) -> bool {
        matches!(self, Self::Exactly(_))
    }

    /// The start of every id that is not certain, if there can be any.
    pub(crate) fn open_prefix(&self) -> Option<&str> {
        match self {
            Self::Exactly(_) => None,
            Self::AtLeast { prefix, .. } => Some(prefix),
            Self::Unknown => Some(""),
        }
    }

    /// The same, with the tags taken out of every id.
    pub(crate) fn without_tags(self) -> Self {
        let strip = |ids: Vec<String>| ids.iter().map(|id| tags::stripped(id).into_owned()).collect();
        match self {
            Self::Exactly(ids) => Self::Exactly(strip(ids)),
            Self::AtLeast { ids, prefix } => {
                // A prefix may end in the middle of a tag.
                let prefix = tags::stripped(&prefix).split('{').next().unwrap_or_default().to_owned();
                Self::AtLeast { ids: strip(ids), prefix }
            }
            Self::Unknown => Self::Unknown,
        }
    }

    pub(crate) fn may_hold(&self, id: &str) -> bool {
        self.open_prefix().is_some_and(|prefix| id.starts_with(prefix)) || self.certain().iter().any(|it| it == id)
    }
}
