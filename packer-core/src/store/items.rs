//! What every tier on this machine can do.

use std::collections::BTreeMap;
use std::io;

use super::record::Record;
use super::{Id, Kind};
use crate::content::Sink;
use crate::hash::Hash;

/// Blobs and records by name. Whatever is given out has passed its hash.
pub trait Items: Sync {
    fn blob(&self, hash: Hash) -> Option<Vec<u8>>;

    /// Sends a blob to `sink`, and says whether a whole copy was found.
    fn stream(&self, hash: Hash, size: u64, sink: Sink) -> io::Result<bool>;

    /// The newest whole copy of a record.
    fn record(&self, id: Id) -> Option<Record>;

    /// The ids of all the records under a key.
    fn probe(&self, key: Hash) -> Vec<Id>;

    /// Whether it lists a copy that is not known to be damaged.
    fn has(&self, kind: Kind, name: Hash) -> bool;

    fn put(&self, kind: Kind, name: Hash, bytes: &[u8]);

    /// Every item once, with the room that it takes.
    fn sizes(&self) -> BTreeMap<(Kind, Hash), u64>;

    fn put_blob(&self, hash: Hash, bytes: &[u8]) {
        if !self.has(Kind::Blob, hash) {
            self.put(Kind::Blob, hash, bytes);
        }
    }

    fn put_record(&self, id: Id, record: &Record) {
        self.put(Kind::Record, id.0, &record.encode(id));
    }
}
