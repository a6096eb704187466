//! How much memory a pack may ask for.

use crate::Error;

/// The most that a pack may state. Each limit is checked before anything is allocated for it.
///
/// ```no_run
/// use packer_reader::{Limits, Pack};
///
/// let mut limits = Limits::default();
/// limits.decoded_size = 16 << 20;
/// let pack = Pack::open_with("mods/hats.wpak", limits)?;
/// # Ok::<(), packer_reader::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes of the JSON header. The default is 64 MiB.
    pub header_size: u64,
    /// The bytes that one call may return: one asset, or all preloaded assets together. The default is 2 GiB.
    pub decoded_size: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { header_size: 64 << 20, decoded_size: 2 << 30 }
    }
}

/// Refuses a `size` past `limit`.
pub(crate) fn check(what: impl std::fmt::Display, size: u64, limit: u64) -> Result<(), Error> {
    if size > limit { Err(Error::TooLarge { what: what.to_string(), size, limit }) } else { Ok(()) }
}

/// An empty buffer with room for `size` bytes. A lack of memory is an error, where `with_capacity` would abort.
pub(crate) fn buffer(size: u64) -> std::io::Result<Vec<u8>> {
    let mut buffer = Vec::new();
    buffer.try_reserve_exact(usize::try_from(size).unwrap_or(usize::MAX))?;
    Ok(buffer)
}
