//! Fills the store from the remote.

use super::action_result::ActionResult;
use super::bundle::{BLOB_BYTES, Bundle, Entry, RECORD_BYTES, Wanted};
use super::health::Way;
use super::{Known, MISSES, Remote, each};
use crate::clock::Time;
use crate::hash::Hash;
use crate::meter::Meter;
use crate::mutex::lock;
use crate::store::{Id, Items, Kind, Segments};

impl Known {
    pub(super) fn learn(&mut self, entry: &ActionResult) {
        for (&hash, &object) in entry.blobs.iter().filter(|(_, object)| object.size <= BLOB_BYTES) {
            self.objects.entry(hash).or_insert(Some(object));
        }
    }
}

/// The block that fetches, and the store that it fetches into.
#[derive(Clone, Copy)]
pub struct Taker<'a> {
    pub disk: &'a Segments,
    pub owner: u64,
    /// When the block's results were last set aside. No record from before that is of use to it.
    pub mark: Time,
    pub now: Time,
}

/// An entry that passed its checks.
struct Fetched {
    entry: ActionResult,
    bundle: Bundle,
    /// Of each blob inside the bundle.
    hashes: Vec<Hash>,
}

impl Remote {
    /// Whether asking for this entry would make a request.
    pub fn may_ask(&self, id: Id) -> bool {
        !self.replaces && self.link.is_open(Way::Down) && !lock(&self.known).entries.contains_key(&id)
    }

    /// Puts the records of an entry in the store, and says whether the remote had it.
    pub fn fetch(&self, Taker { disk, owner, mark, now }: Taker, id: Id, wanted: &[Wanted]) -> bool {
        if !self.may_ask(id) {
            return false;
        }
        let found = self.bundle(id, wanted);
        lock(&self.known).entries.insert(id, found.is_some());
        let Some(Fetched { entry, bundle, hashes }) = found else { return false };
        hashes.iter().zip(&bundle.inside).for_each(|(&hash, bytes)| disk.put_blob(hash, bytes));
        lock(&self.known).learn(&entry);
        // A set also holds groups that are here already, with records that lead to their actions'.
        let is_here = |id| disk.record(id).is_some_and(|record| record.time > mark);
        for item in bundle.items.iter().filter(|item| item.time > mark && !is_here(item.id)) {
            disk.put_record(item.id, &item.record(owner, now));
            let mut known = lock(&self.known);
            known.entries.entry(item.id).or_insert(true);
            if let Entry::Action(_) = item.entry {
                known.received.extend(item.blobs().map(|(hash, _)| hash));
            }
            known.fetched.insert(item.id, (owner, item.actions()));
        }
        true
    }

    /// Fetches an action, unless the remote has lacked too many.
    pub fn fetch_action(&self, taker: Taker, wanted: Wanted) {
        if self.may_ask(wanted.id) && lock(&self.known).action_misses < MISSES {
            let found = self.fetch(taker, wanted.id, &[wanted]);
            let misses = &mut lock(&self.known).action_misses;
            *misses = if found { 0 } else { *misses + 1 };
        }
    }

    fn bundle(&self, id: Id, wanted: &[Wanted]) -> Option<Fetched> {
        let entry = self.link.turn(Way::Down, 0).entry(id)?;
        let turn = self.link.turn(Way::Down, entry.record.size);
        if entry.record.size > RECORD_BYTES || entry.blobs.values().any(|object| object.size > BLOB_BYTES) {
            return turn.damaged("an entry lists more bytes than whypack would upload");
        }
        let decoded = Bundle::decode(&turn.object(entry.record)?, id, wanted, &entry.blobs);
        decoded.map_or_else(|cause| turn.damaged(cause), |(bundle, hashes)| Some(Fetched { entry, bundle, hashes }))
    }

    /// Notes that the store lacks these blobs of a record, which an earlier command may have had no need to fetch.
    pub fn note_origin(&self, id: Id, blobs: impl Iterator<Item = Hash>) {
        lock(&self.known).origins.extend(blobs.map(|hash| (hash, id)));
    }

    /// Finds out where the remote has these blobs.
    pub(super) fn locate(&self, blobs: &[Hash]) {
        let known = lock(&self.known);
        let unplaced = blobs.iter().filter(|hash| !known.objects.contains_key(hash));
        let mut origins: Vec<Id> = unplaced.filter_map(|hash| known.origins.get(hash).copied()).collect();
        drop(known);
        if origins.is_empty() {
            return;
        }
        origins.sort_unstable();
        origins.dedup();
        let entries = each(&origins, |&id| self.link.turn(Way::Down, 0).entry(id));
        let mut known = lock(&self.known);
        entries.iter().flatten().for_each(|entry| known.learn(entry));
        known.origins.retain(|_, id| origins.binary_search(id).is_err());
    }

    /// Whether the remote says that it has this blob.
    pub fn lists(&self, hash: Hash) -> bool {
        self.locate(&[hash]);
        matches!(lock(&self.known).objects.get(&hash), Some(Some(_)))
    }

    /// Puts on `disk` those of these blobs that it lacks and the remote has, and says whether there were any.
    pub fn fetch_blobs(&self, disk: &Segments, blobs: impl Iterator<Item = Hash>, meter: &Meter) -> bool {
        let mut blobs: Vec<Hash> = blobs.filter(|&hash| !disk.has(Kind::Blob, hash)).collect();
        blobs.sort_unstable();
        blobs.dedup();
        self.locate(&blobs);
        let known = lock(&self.known);
        let due: Vec<_> = blobs.into_iter().filter_map(|hash| Some((hash, (*known.objects.get(&hash)?)?))).collect();
        drop(known);
        if due.is_empty() {
            return false;
        }
        meter.expect(due.len() as u64);
        each(&due, |&(hash, object)| {
            let turn = self.link.turn(Way::Down, object.size);
            match turn.object(object) {
                Some(bytes) if Hash::of(&bytes) == hash => {
                    disk.put_blob(hash, &bytes);
                    let mut known = lock(&self.known);
                    known.received.insert(hash);
                    known.proven.insert(hash);
                }
                other => {
                    other.and_then(|_| turn.damaged::<()>("an entry lists the wrong blob"));
                    lock(&self.known).objects.insert(hash, None);
                }
            }
            meter.advance(1);
        });
        true
    }
}
