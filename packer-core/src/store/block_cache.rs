//! One block's records: how they are found, and how they are kept.
//!
//! A lookup goes to the block's tier, and then to the remote if that tier is the disk. A record is a hit unless it is
//! set aside or its blobs fail their check. What this command made itself is a special case. Such an action is a hit
//! that still tells why it ran. Such a group or block is a miss, so that the planner goes down to those actions.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::memos::MemoFile;
use super::record::{Level, Record};
use super::remote::{Sharing, Taker};
use super::{ActionEntry, GroupEntry, Id, Items, SetAside, Store, Tier, chunks};
use crate::hash::Hash;
use crate::listing::Listing;
use crate::mutex::lock;

pub enum Lookup<T> {
    Hit(T),
    Miss(Miss),
}

/// Why there is no result to use.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Miss {
    Absent,
    Damaged,
    RemoteFailed,
    /// The cache is in this version of the format.
    OtherVersion(u8),
    SetAside(SetAside),
    Uncacheable,
}

/// Decides whether a record's blobs, each a hash and a size, can be counted on.
pub trait BlobCheck: Sync {
    fn fault(&self, blobs: &mut dyn Iterator<Item = (Hash, u64)>) -> Option<Miss>;
}

/// The size of each blob of some inputs. Whoever asks for a result has these, so they are never stored with it.
pub type InputBlobs = HashMap<Hash, u64>;

/// What a tier that is not trusted needs to know of a group, to check what it gives. It is asked for only then.
pub struct GroupInfo {
    pub name: Arc<str>,
    pub inputs: Arc<InputBlobs>,
    pub listing: Listing,
}

pub struct FoundAction {
    pub entry: ActionEntry,
    /// Why it ran, if this command ran it. Sources with equal bytes share an action, and each of them is then built.
    pub ran: Option<Miss>,
}

pub struct BlockCache<'a> {
    store: &'a Store,
    owner: u64,
    tier: Tier,
    check: &'a dyn BlobCheck,
}

impl<'a> BlockCache<'a> {
    pub(super) fn new(store: &'a Store, owner: u64, tier: Tier, check: &'a dyn BlobCheck) -> Self {
        Self { store, owner, tier, check }
    }

    fn items(&self) -> &'a dyn Items {
        match self.tier {
            Tier::Disk => &self.store.disk,
            // With no cache nothing is pruned, so memory would only fill.
            Tier::Memory if self.store.ignoring != Some(SetAside::NoCache) => &*self.store.memory,
            Tier::Memory | Tier::Off => &self.store.scratch,
        }
    }

    fn sharing(&self) -> Option<Sharing<'a>> {
        let Store { disk, remote, marks, time, meter, .. } = self.store;
        let taker = Taker { disk, owner: self.owner, mark: marks.time_of(self.owner), now: *time };
        Some(Sharing { remote: remote.as_ref().filter(|_| self.tier == Tier::Disk)?, taker, timeline: &meter.timeline })
    }

    /// Why no earlier record of this block may be used, whatever its inputs.
    pub fn blanket_miss(&self) -> Option<Miss> {
        let uncacheable = (self.tier == Tier::Off).then_some(Miss::Uncacheable);
        self.store.ignoring.map(Miss::SetAside).or(uncacheable)
    }

    /// The ids of the block's records under a key, each for another state of its upstream.
    pub fn probe(&self, key: Hash) -> Vec<Id> {
        self.items().probe(key)
    }

    /// Why this command made a record, if it did.
    fn made(&self, id: Id, record: &Record) -> Option<Miss> {
        if record.time == self.store.time { lock(&self.store.made).get(&id).copied() } else { None }
    }

    fn record(&self, id: Id) -> Lookup<Record> {
        let Some(record) = self.items().record(id) else {
            return Lookup::Miss(self.blanket_miss().unwrap_or(Miss::Absent));
        };
        let miss = match self.made(id, &record) {
            Some(_) if record.level == Level::Action => None,
            Some(miss) => Some(miss),
            None => self.blanket_miss().or_else(|| self.marked(&record)),
        };
        miss.map_or(Lookup::Hit(record), Lookup::Miss)
    }

    fn marked(&self, record: &Record) -> Option<Miss> {
        self.store.marks.covering(self.owner, record.owner, record.time).map(Miss::SetAside)
    }

    /// Reads a record's entry, which is a hit if it can be read and its blobs pass.
    fn find<T>(
        &self,
        id: Id,
        read: impl FnOnce(&Record) -> Option<T>,
        fault: impl FnOnce(&T) -> Option<Miss>,
    ) -> Lookup<T> {
        let record = match self.record(id) {
            Lookup::Hit(record) => record,
            Lookup::Miss(miss) => return Lookup::Miss(miss),
        };
        let Some(entry) = read(&record) else { return Lookup::Miss(Miss::Damaged) };
        fault(&entry).map_or(Lookup::Hit(entry), Lookup::Miss)
    }

    pub fn find_block(&self, id: Id) -> Lookup<Vec<GroupEntry>> {
        let read = |record: &Record| chunks::get(self.items(), &record.children);
        self.find(id, read, |entries| self.check.fault(&mut entries.iter().flat_map(GroupEntry::blobs)))
    }

    /// Looks up a block's groups. `ids` has a place for each of them, which is empty for one that is not to be found.
    pub fn find_groups(
        &self,
        ids: &[Option<Id>],
        info: &(dyn Fn(usize) -> GroupInfo + Sync),
    ) -> Vec<Option<Lookup<GroupEntry>>> {
        let find = |id: Id| {
            self.store.meter.probes.add(1);
            self.find(id, Record::entry, |entry: &GroupEntry| self.check.fault(&mut entry.blobs()))
        };
        if ids.iter().all(Option::is_none) {
            return ids.iter().map(|_| None).collect();
        }
        let mut found: Vec<_> = ids.par_iter().map(|id| id.map(find)).collect();
        if let Some(sharing) = self.sharing() {
            let missing = found.iter().map(|lookup| matches!(lookup, Some(Lookup::Miss(_)))).collect();
            let fetched = sharing.fetch_groups(ids, missing, info);
            let again: Vec<_> = fetched.par_iter().map(|&index| ids[index].map(find)).collect();
            for (index, lookup) in fetched.into_iter().zip(again) {
                found[index] = lookup;
            }
        }
        found
    }

    /// Says that these actions, which take far longer than a download, are about to be looked up.
    pub fn expect_slow_actions(&self, ids: impl Iterator<Item = Id>, inputs: impl FnOnce() -> InputBlobs) {
        if let Some(sharing) = self.sharing() {
            sharing.fetch_actions(ids.filter(|&id| matches!(self.record(id), Lookup::Miss(_))).collect(), inputs);
        }
    }

    pub fn find_action(&self, id: Id) -> Lookup<FoundAction> {
        self.store.meter.probes.add(1);
        let read = |record: &Record| Some(FoundAction { entry: record.entry()?, ran: self.made(id, record) });
        self.find(id, read, |found| self.check.fault(&mut found.entry.blobs()))
    }

    pub fn put_blob(&self, hash: Hash, bytes: &[u8]) {
        self.items().put_blob(hash, bytes);
    }

    fn memo_file(&self, output: &str) -> Option<MemoFile> {
        let folder = self.store.memos.as_ref().filter(|_| self.tier == Tier::Disk)?;
        Some(MemoFile::new(folder, self.owner, output))
    }

    /// What the last action for an output left. It is set aside as that action's record would be.
    pub fn find_memo(&self, output: &str) -> Option<Vec<u8>> {
        let (time, bytes) = self.memo_file(output).filter(|_| self.blanket_miss().is_none())?.read()?;
        self.store.marks.covering(self.owner, self.owner, time).is_none().then_some(bytes)
    }

    pub fn put_memo(&self, output: &str, bytes: &[u8]) {
        if let Some(file) = self.memo_file(output) {
            // A store that cannot be written says so for its segments.
            _ = file.write(self.store.time, bytes);
        }
    }

    fn new_record(&self, level: Level, entry: &impl serde::Serialize) -> Record {
        Record::new(level, self.store.time, self.owner, entry)
    }

    fn put(&self, id: Id, record: &Record, miss: Miss) {
        lock(&self.store.made).insert(id, miss);
        self.items().put_record(id, record);
    }

    /// Stores what an action gave, which ran for this miss.
    pub fn put_action(&self, id: Id, entry: &ActionEntry, miss: Miss) {
        let blobs = entry.blobs().map(|(hash, _)| hash).collect();
        self.put(id, &Record { blobs, ..self.new_record(Level::Action, entry) }, miss);
        if let Some(sharing) = self.sharing().filter(|_| entry.slow) {
            sharing.remote.note_made(id);
        }
    }

    /// Stores a group that is complete, with the ids of its actions. Its trace is a blob already.
    pub fn put_group(&self, entry: &GroupEntry, actions: Vec<Id>, miss: Miss, inputs: impl FnOnce() -> InputBlobs) {
        let blobs = entry.blobs().map(|(hash, _)| hash).chain([entry.trace]).collect();
        self.put(entry.id, &Record { blobs, children: actions, ..self.new_record(Level::Group, entry) }, miss);
        if let Some(sharing) = self.sharing() {
            sharing.group_made(entry, inputs);
        }
    }

    /// Stores the entries of complete groups together, and gives the few records that keep them all.
    pub fn put_entries(&self, entries: &[&GroupEntry]) -> Vec<Id> {
        chunks::put(self.items(), entries, self.store.time, self.owner)
    }

    /// Stores a block that is complete, given what `put_entries` gave for all its groups.
    pub fn put_block(&self, id: Id, entries: Vec<Id>) {
        self.put(id, &Record { children: entries, ..self.new_record(Level::Block, &()) }, Miss::Absent);
    }

    /// Says which of a block's groups are in use, hits too. `entries` has a place for each group.
    pub fn note_settled<'e>(
        &self,
        entries: impl Iterator<Item = Option<&'e GroupEntry>>,
        info: &dyn Fn(usize) -> GroupInfo,
    ) {
        if let Some(sharing) = self.sharing() {
            sharing.groups_settled(&Vec::from_iter(entries), info);
        }
    }
}
