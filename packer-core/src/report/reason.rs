use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// One difference between the last recipe and this one, or a fact about the cache or the output folder.
/// `Display` puts it into words.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// The result was in the cache.
    #[non_exhaustive]
    CacheHit {
        /// Whether this command took it from the remote cache.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        remote: bool,
    },
    /// A source has other bytes.
    #[non_exhaustive]
    InputChanged {
        /// The source.
        path: String,
        /// Its last hash.
        old: String,
        /// Its hash now.
        new: String,
    },
    /// A source is new.
    #[non_exhaustive]
    InputAdded {
        /// The source.
        path: String,
        /// The source that went as this one came, and had the same bytes.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        renamed_from: Option<String>,
    },
    /// A source is gone, or is no longer an input.
    #[non_exhaustive]
    InputRemoved {
        /// The source.
        path: String,
        /// The source that came as this one went, and has the same bytes.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        renamed_to: Option<String>,
    },
    /// An effective setting has another value.
    #[non_exhaustive]
    ConfigChanged {
        /// The setting's bare name.
        setting: String,
        /// Its last value.
        old: Value,
        /// Its value now.
        new: Value,
        /// Where the new value comes from, such as `profile release`.
        origin: String,
    },
    /// A step, a codec or a format has another version.
    #[non_exhaustive]
    ContractChanged {
        /// The versions that are no longer used.
        old: String,
        /// The versions that took their place.
        new: String,
    },
    /// An output of another block has other bytes, is new, or is gone.
    #[non_exhaustive]
    DependencyChanged {
        /// That output, or `@block` for a block with no outputs.
        id: String,
        /// Why it changed.
        because: Vec<Reason>,
    },
    /// Something that the output needs has an error, which is among the diagnostics.
    #[non_exhaustive]
    DependencyFailed {
        /// The source or output that failed, or `@block`.
        id: String,
        /// For an output, the sources that made it fail.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        because: Vec<Reason>,
    },
    /// In a comparison with a record: an action had the same recipe on both machines, and gave other bytes.
    #[non_exhaustive]
    ResultDiffers {
        /// The action, such as `image`.
        action: String,
        /// The source or the output that it works on.
        asset: String,
        /// Its block.
        block: String,
        /// The platform of the record.
        old: String,
        /// The platform here.
        new: String,
    },
    /// The cache has no result for this recipe.
    #[non_exhaustive]
    CacheMissing {},
    /// What the cache had was damaged.
    #[non_exhaustive]
    CacheInvalid {},
    /// The remote cache failed, and may have had the result.
    #[non_exhaustive]
    RemoteFailed {},
    /// The file was not in the output folder.
    #[non_exhaustive]
    OutputMissing {},
    /// The file in the output folder had other bytes than whypack gave it.
    #[non_exhaustive]
    OutputModified {},
    /// The file in the output folder was from a build that this project has no record of, such as one with `--no-cache`.
    #[non_exhaustive]
    OutputOutdated {},
    /// The cache was set aside.
    #[non_exhaustive]
    Forced {
        /// By what: `--force`, `--no-cache` or `invalidate`.
        by: String,
    },
    /// The block is never cached.
    #[non_exhaustive]
    Uncacheable {},
}

impl Reason {
    /// A block left the project file, or joined it.
    pub(crate) fn blocks_changed(old: Option<&str>, new: Option<&str>) -> Self {
        let setting = "blocks".to_owned();
        let origin = "project file".to_owned();
        Self::ConfigChanged { setting, old: old.into(), new: new.into(), origin }
    }

    pub(crate) fn added(path: &str) -> Self {
        Self::InputAdded { path: path.to_owned(), renamed_from: None }
    }

    pub(crate) fn removed(path: &str) -> Self {
        Self::InputRemoved { path: path.to_owned(), renamed_to: None }
    }

    /// The reasons under this one.
    pub fn because(&self) -> &[Reason] {
        match self {
            Self::DependencyChanged { because, .. } | Self::DependencyFailed { because, .. } => because,
            _ => &[],
        }
    }

    /// The reasons at the ends of a tree of reasons, in order. One may occur more than once.
    pub fn root_causes(reasons: &[Reason]) -> Vec<&Reason> {
        let under = |reason| match Reason::because(reason) {
            [] => vec![reason],
            because => Self::root_causes(because),
        };
        reasons.iter().flat_map(under).collect()
    }
}
