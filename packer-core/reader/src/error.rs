//! The crate's one error type.

/// Why a pack or an asset could not be read. The caller adds the pack's path.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be read, or memory ran out.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The bytes do not start with `WPAK`.
    #[error("this is not a pack: it does not start with `WPAK`")]
    NotAPack,
    /// The pack has a format version that this crate does not know.
    #[error("the pack has format version {0}, and this reader knows only version 1")]
    UnsupportedVersion(u32),
    /// The pack ends too early.
    #[error("the pack is cut short: it has {actual} bytes and needs at least {needed}")]
    #[non_exhaustive]
    Truncated {
        /// The least length that would hold what the pack states.
        needed: u64,
        /// The pack's length.
        actual: u64,
    },
    /// The header fails its hash or breaks a rule of the format. Holds the cause.
    #[error("the pack's header is damaged: {0}")]
    DamagedHeader(String),
    /// A stated size is past the [`Limits`](crate::Limits).
    #[error("{what} is {size} bytes, past the limit of {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// The header, an asset or the preloaded set, in words.
        what: String,
        /// The size that the pack states.
        size: u64,
        /// The limit in force.
        limit: u64,
    },
    /// The pack has no asset of this name.
    #[error("the pack has no asset named {0:?}")]
    NotFound(String),
    /// The asset's codec is unknown, or its Cargo feature is off.
    #[error("{name:?} is stored with the codec {codec:?}, which this build of the reader lacks")]
    #[non_exhaustive]
    UnsupportedCodec {
        /// The asset's name.
        name: String,
        /// The codec's name.
        codec: String,
    },
    /// The asset does not decode to the size and hash that the header states.
    #[error("{name:?} is damaged: {cause}")]
    #[non_exhaustive]
    DamagedAsset {
        /// The asset's name.
        name: String,
        /// What is wrong with it.
        cause: String,
    },
    /// The bytes do not start with `WPAT`.
    #[error("this is not a patch: it does not start with `WPAT`")]
    NotAPatch,
    /// The patch is damaged, cut short, or of a version that this crate does not know. Holds the cause.
    #[error("the patch cannot be used: {0}")]
    BadPatch(String),
    /// The patch was made for another pack, or another patch must come before it.
    #[error("the patch is for another pack: it needs the one with the id {needed:.16}, and this is {actual:.16}")]
    #[non_exhaustive]
    WrongBase {
        /// The [`Pack::id`](crate::Pack::id) that the patch starts from.
        needed: String,
        /// That of the pack.
        actual: String,
    },
}
