//! Reads and checks a pack's header.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::prelude::Head;
use crate::source::Source;
use crate::{Asset, Error, Limits, Value};

/// A checked header: names are sorted and distinct, every asset lies inside the pack, and every preloaded name exists.
pub(crate) struct Header {
    pub assets: Vec<Asset>,
    pub preload: Vec<String>,
    /// Of its text, in hex. That covers every asset's hash and place, so it tells one pack from another.
    pub hash: String,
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
        let Head::<Json> { json, hash, payload } = Head::read(source, b"WPAK", limits)?.ok_or(Error::NotAPack)?;
        let assets = json.assets.into_iter().map(|entry| entry.locate(payload)).collect::<Result<Vec<_>, _>>()?;
        if let Some(pair) = assets.windows(2).find(|pair| pair[0].name >= pair[1].name) {
            return Err(Error::DamagedHeader(format!("{:?} is repeated or out of order", pair[1].name)));
        }
        source.check_end(assets.iter().map(|asset| asset.range.end).fold(payload, u64::max))?;
        let header = Self { assets, preload: json.preload, hash: hash.to_string() };
        match header.preload.iter().find(|name| header.asset(name).is_none()) {
            Some(name) => Err(Error::DamagedHeader(format!("it preloads {name:?}, which the pack lacks"))),
            None => Ok(header),
        }
    }

    pub fn asset(&self, name: &str) -> Option<&Asset> {
        self.assets.binary_search_by(|asset| asset.name.as_str().cmp(name)).ok().map(|index| &self.assets[index])
    }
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
