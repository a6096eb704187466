//! Reads and checks the prelude and the JSON header.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::source::Source;
use crate::{Asset, Error, Limits, Value, limits};

const MAGIC: &[u8] = b"WPAK";
const PRELUDE: u64 = 32;

/// A checked header: names are sorted and distinct, every asset lies inside the pack, and every preloaded name exists.
pub(crate) struct Header {
    pub assets: Vec<Asset>,
    pub preload: Vec<String>,
}

#[derive(Deserialize)]
struct Json {
    assets: Vec<Entry>,
    #[serde(default)]
    preload: Vec<String>,
}

#[derive(Deserialize)]
struct Entry {
    codec: String,
    decoded_size: u64,
    hash: String,
    kind: String,
    #[serde(default)]
    meta: BTreeMap<String, serde_json::Value>,
    name: String,
    offset: u64,
    size: u64,
}

impl Header {
    pub fn read(source: &Source, limits: Limits) -> Result<Self, Error> {
        let (json, payload) = read_json(source, limits)?;
        let assets = json.assets.into_iter().map(|entry| entry.locate(payload)).collect::<Result<Vec<_>, _>>()?;
        if let Some(pair) = assets.windows(2).find(|pair| pair[0].name >= pair[1].name) {
            return Err(Error::DamagedHeader(format!("{:?} is repeated or out of order", pair[1].name)));
        }
        source.check_end(assets.iter().map(|asset| asset.range.end).fold(payload, u64::max))?;
        let header = Self { assets, preload: json.preload };
        match header.preload.iter().find(|name| header.asset(name).is_none()) {
            Some(name) => Err(Error::DamagedHeader(format!("it preloads {name:?}, which the pack lacks"))),
            None => Ok(header),
        }
    }

    pub fn asset(&self, name: &str) -> Option<&Asset> {
        self.assets.binary_search_by(|asset| asset.name.as_str().cmp(name)).ok().map(|index| &self.assets[index])
    }
}

/// The parsed header and the payload's offset.
fn read_json(source: &Source, limits: Limits) -> Result<(Json, u64), Error> {
    let prelude = source.read(0..source.len().min(PRELUDE))?;
    if !prelude.starts_with(MAGIC) {
        return Err(Error::NotAPack);
    }
    let ([[_, _, _, _, version @ ..], length, payload, hash], _) = prelude.as_chunks::<8>() else {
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
    if !blake3::hash(&text).as_bytes().starts_with(hash) {
        return Err(Error::DamagedHeader("it does not match its hash".into()));
    }
    if payload < end {
        return Err(Error::DamagedHeader("the payload starts inside it".into()));
    }
    let json = serde_json::from_slice(&text).map_err(|cause| Error::DamagedHeader(cause.to_string()))?;
    Ok((json, payload))
}

impl Entry {
    fn locate(self, payload: u64) -> Result<Asset, Error> {
        let Self { codec, decoded_size, hash, kind, meta, name, offset, size } = self;
        if hash.len() != 64 || !hash.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f')) {
            return Err(Error::DamagedHeader(format!("the hash of {name:?} is not 64 hex digits")));
        }
        if codec == "none" && size != decoded_size {
            return Err(Error::DamagedHeader(format!("{name:?} is not compressed, yet its two sizes differ")));
        }
        // An empty asset has no place, so its offset means nothing.
        let start = payload.saturating_add(if size == 0 { 0 } else { offset });
        let meta = meta.into_iter().filter_map(|(key, json)| Some((key, Value::from_json(json)?))).collect();
        Ok(Asset { name, kind, codec, size, decoded_size, hash, meta, range: start..start.saturating_add(size) })
    }
}
