//! The 32 bytes that start a pack or a patch, and the JSON header that they describe.

use serde::de::DeserializeOwned;

use crate::source::Source;
use crate::{Error, Limits, limits};

const PRELUDE: u64 = 32;

/// A header that matches its hash.
pub(crate) struct Head<Json> {
    pub json: Json,
    /// Of the header's text.
    pub hash: blake3::Hash,
    /// The payload's offset.
    pub payload: u64,
}

impl<Json: DeserializeOwned> Head<Json> {
    /// None if the file does not start with `magic`.
    pub fn read(source: &Source, magic: &[u8; 4], limits: Limits) -> Result<Option<Self>, Error> {
        let prelude = source.read(0..source.len().min(PRELUDE))?;
        if !prelude.starts_with(magic) {
            return Ok(None);
        }
        let ([[_, _, _, _, version @ ..], length, payload, stated_hash], _) = prelude.as_chunks::<8>() else {
            return Err(Error::Truncated { needed: PRELUDE, actual: source.len() });
        };
        let version = u32::from_le_bytes(*version);
        let length = u64::from_le_bytes(*length);
        if version != 1 {
            return Err(Error::UnsupportedVersion(version));
        }
        limits::check("the header", length, limits.header_size)?;
        let end = PRELUDE.saturating_add(length);
        let payload = u64::from_le_bytes(*payload);
        let text = source.read(PRELUDE..end)?;
        let hash = blake3::hash(&text);
        if !hash.as_bytes().starts_with(stated_hash) {
            return Err(Error::DamagedHeader("it does not match its hash".into()));
        }
        if payload < end {
            return Err(Error::DamagedHeader("the payload starts inside it".into()));
        }
        let json = serde_json::from_slice(&text).map_err(|cause| Error::DamagedHeader(cause.to_string()))?;
        Ok(Some(Self { json, hash, payload }))
    }
}
