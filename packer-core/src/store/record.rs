//! Records: what a finished action, group or block gave.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Diagnostic;
use crate::clock::Time;
use crate::content::{Content, Made};
use crate::hash::Hash;

/// A record's name: half the hash of its recipe, which is its key, and half the hash of its expects. The records
/// under one key are therefore neighbours in an index.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Id(pub Hash);

impl Id {
    pub const KEY_BYTES: usize = 16;

    pub fn new(mut key: Hash, expects: Hash) -> Self {
        key.0[Self::KEY_BYTES..].copy_from_slice(&expects.0[..Self::KEY_BYTES]);
        Self(key)
    }

    /// The first and the last id that can be under a key.
    pub fn range_under(key: Hash) -> [Self; 2] {
        [0, u8::MAX].map(|byte| Self::new(key, Hash([byte; 32])))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Level {
    Action,
    Group,
    /// The entries of some of a block's groups.
    Chunk,
    Block,
}

/// An entry, in an envelope that holds all that GC needs.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Record {
    pub level: Level,
    /// When it was made.
    pub time: Time,
    /// The block that made it.
    pub owner: u64,
    /// The records that it sums up.
    pub children: Vec<Id>,
    /// Its results, some of which may be sources and so not in the store.
    pub blobs: Vec<Hash>,
    #[serde(skip)]
    pub entry: Vec<u8>,
}

impl Record {
    pub fn new(level: Level, time: Time, owner: u64, entry: &impl Serialize) -> Self {
        let entry = postcard::to_stdvec(entry).expect("an entry is plain data");
        Self { level, time, owner, children: Vec::new(), blobs: Vec::new(), entry }
    }

    pub fn entry<T: DeserializeOwned>(&self) -> Option<T> {
        postcard::from_bytes(&self.entry).ok()
    }

    /// The checksum covers the id, so that a record cannot be taken for another.
    pub fn encode(&self, id: Id) -> Vec<u8> {
        let mut bytes = postcard::to_stdvec(self).expect("a record is plain data");
        bytes.extend_from_slice(&self.entry);
        bytes.extend_from_slice(&checksum(id, &bytes));
        bytes
    }

    pub fn decode(id: Id, bytes: &[u8]) -> Option<Self> {
        let (body, _) = bytes.split_last_chunk().filter(|(body, sum)| checksum(id, body) == **sum)?;
        Self::from_body(body)
    }

    /// From its bytes without their checksum.
    pub fn from_body(body: &[u8]) -> Option<Self> {
        let ((level, time, owner), rest) = postcard::take_from_bytes(body).ok()?;
        let (children, rest) = take_hashes(rest)?;
        let (blobs, entry) = take_hashes(rest)?;
        let children = children.iter().map(|&hash| Id(Hash(hash))).collect();
        Some(Self {
            level,
            time,
            owner,
            children,
            blobs: blobs.iter().copied().map(Hash).collect(),
            entry: entry.to_vec(),
        })
    }
}

/// A list of hashes as postcard writes it, and the rest. An atlas's group has thousands, and serde reads a byte at a time.
fn take_hashes(bytes: &[u8]) -> Option<(&[[u8; 32]], &[u8])> {
    let (count, rest) = postcard::take_from_bytes::<usize>(bytes).ok()?;
    let (hashes, rest) = rest.split_at_checked(count.checked_mul(32)?)?;
    Some((hashes.as_chunks().0, rest))
}

fn checksum(id: Id, bytes: &[u8]) -> [u8; 16] {
    let hash = blake3::keyed_hash(&id.0.0, bytes);
    std::array::from_fn(|at| hash.as_bytes()[at])
}

/// Warnings, kept as JSON so that a hit can repeat them.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Warnings(String);

impl Warnings {
    pub fn new(warnings: &[Diagnostic]) -> Self {
        Self(if warnings.is_empty() { String::new() } else { serde_json::to_string(warnings).unwrap_or_default() })
    }

    pub fn list(&self) -> Vec<Diagnostic> {
        if self.0.is_empty() { Vec::new() } else { serde_json::from_str(&self.0).unwrap_or_default() }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ActionEntry {
    pub facts: Vec<u8>,
    /// The bytes that it emitted.
    pub parts: Vec<Content>,
    pub warnings: Warnings,
    pub micros: u64,
    /// Whether it gets an entry of its own in a remote cache.
    pub slow: bool,
}

impl ActionEntry {
    pub fn blobs(&self) -> impl Iterator<Item = (Hash, u64)> {
        self.parts.iter().flat_map(Content::blobs).map(|(_, hash, size)| (hash, size))
    }
}

/// What a group gave.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct GroupEntry {
    pub name: Arc<str>,
    pub id: Id,
    /// The blob that holds its recipes, which is read only to explain a change.
    pub trace: Hash,
    pub outputs: Vec<Arc<Made>>,
    pub warnings: Warnings,
    /// How many actions it took, and how long they ran.
    pub actions: u64,
    pub micros: u64,
}

impl GroupEntry {
    pub fn blobs(&self) -> impl Iterator<Item = (Hash, u64)> {
        self.outputs.iter().flat_map(|made| made.content.blobs()).map(|(_, hash, size)| (hash, size))
    }
}
