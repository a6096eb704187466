//! The tier of blocks with `cache: Memory`, which lasts as long as its process.
//!
//! Items are shared and never copied, so pruning only drops names. It is due once the tier is past its limit and has
//! grown by a tenth, which keeps its cost in proportion to what was added.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex};

use super::gc::{Census, Limits};
use super::record::Record;
use super::{Id, Items, Kind, Pin};
use crate::clock::Time;
use crate::content::Sink;
use crate::hash::Hash;
use crate::mutex::lock;

/// The most that it holds between builds, beyond the latest results.
const MOST_BYTES: u64 = 256 << 20;

#[derive(Default)]
pub struct Memory(Mutex<Held>);

#[derive(Default)]
struct Held {
    items: BTreeMap<(Kind, Hash), Arc<[u8]>>,
    size: u64,
    size_when_pruned: u64,
}

impl Memory {
    fn get(&self, kind: Kind, name: Hash) -> Option<Arc<[u8]>> {
        lock(&self.0).items.get(&(kind, name)).cloned()
    }

    /// Drops what GC would, if that is due. `owners` are the blocks that keep their results here.
    pub fn prune(&self, pin: &Pin, owners: &[u64], age: Time) {
        let has_own_limits = pin.retention.iter().any(|retention| owners.contains(&retention.owner));
        let is_due = |held: &Held| match has_own_limits {
            true => held.size > held.size_when_pruned,
            false => held.size > MOST_BYTES.max(held.size_when_pruned + held.size_when_pruned / 10),
        };
        if !is_due(&lock(&self.0)) {
            return;
        }
        let limits = Limits { size: MOST_BYTES / 10 * 9, age };
        let dropped = Census::of(self).unwanted(pin, limits);
        let mut held = lock(&self.0);
        for item in dropped {
            held.size -= held.items.remove(&item).map_or(0, |bytes| bytes.len() as u64);
        }
        held.size_when_pruned = held.size;
    }

    pub fn clear(&self) {
        *lock(&self.0) = Held::default();
    }
}

impl Items for Memory {
    fn blob(&self, hash: Hash) -> Option<Vec<u8>> {
        self.get(Kind::Blob, hash).map(|bytes| bytes.to_vec())
    }

    fn stream(&self, hash: Hash, size: u64, sink: Sink) -> io::Result<bool> {
        match self.get(Kind::Blob, hash) {
            Some(bytes) if bytes.len() as u64 == size => sink(0, &bytes).map(|()| true),
            _ => Ok(false),
        }
    }

    fn record(&self, id: Id) -> Option<Record> {
        Record::decode(id, &self.get(Kind::Record, id.0)?)
    }

    fn probe(&self, key: Hash) -> Vec<Id> {
        let [first, last] = Id::range_under(key).map(|id| (Kind::Record, id.0));
        lock(&self.0).items.range(first..=last).map(|(&(_, name), _)| Id(name)).collect()
    }

    fn has(&self, kind: Kind, name: Hash) -> bool {
        self.get(kind, name).is_some()
    }

    fn put(&self, kind: Kind, name: Hash, bytes: &[u8]) {
        let bytes: Arc<[u8]> = bytes.into();
        let mut held = lock(&self.0);
        held.size += bytes.len() as u64;
        held.size -= held.items.insert((kind, name), bytes).map_or(0, |old| old.len() as u64);
    }

    fn sizes(&self) -> BTreeMap<(Kind, Hash), u64> {
        lock(&self.0).items.iter().map(|(&item, bytes)| (item, bytes.len() as u64)).collect()
    }
}
