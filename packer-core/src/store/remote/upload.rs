//! Copies records and their blobs from the store to the remote.
//!
//! An entry goes up after its blobs and after the entries under it. So one that is there vouches for those entries, and
//! an idle build need only ask about the top. It does not vouch for its blobs, which a plain server evicts one by one.
//! So an idle writer makes two requests for each block, and a HEAD for each blob. A source costs no blob.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::Receiver;

use super::action_result::{ActionResult, Object};
use super::bundle::{BLOB_BYTES, Bundle, Item, RECORD_BYTES};
use super::health::Way;
use super::{Remote, SMALL, each};
use crate::hash::Hash;
use crate::mutex::lock;
use crate::store::record::Level;
use crate::store::{ActionEntry, Id, InputBlobs, Items, Segments};

/// A set that would be larger is left to the entries under it.
const SET_BYTES: usize = 32 << 20;
/// For a smaller blob, asking whether the remote has it costs as much as sending it.
const WORTH_ASKING: u64 = 64_000;

/// An entry that the remote should have.
#[derive(Clone)]
pub struct Offer {
    pub id: Id,
    /// The records that it holds, each with its inputs' blobs.
    pub members: Vec<(Id, Arc<InputBlobs>)>,
    /// Entries that hold some of the same, for those who miss this one.
    pub under: Vec<Offer>,
}

impl Offer {
    /// One action or one group.
    pub fn single(id: Id, inputs: Arc<InputBlobs>) -> Self {
        Self { id, members: vec![(id, inputs)], under: Vec::new() }
    }
}

/// An entry that the remote lacks.
struct Due {
    id: Id,
    items: Vec<Item>,
    inside: BTreeSet<Hash>,
    listed: BTreeMap<Hash, u64>,
    under: Vec<Id>,
}

struct Uploader<'a> {
    remote: &'a Remote,
    disk: &'a Segments,
    /// Each entry that was tried, and whether that went without a fault.
    tried: HashMap<Id, bool>,
}

/// Uploads what is offered until the queue ends. What gathers during one batch is the next.
pub fn all(remote: &Remote, disk: &Segments, offers: &Receiver<Offer>) {
    let mut uploader = Uploader { remote, disk, tried: HashMap::new() };
    while let Ok(first) = offers.recv() {
        uploader.batch(offers.try_iter().chain([first]).collect());
    }
}

impl Uploader<'_> {
    fn batch(&mut self, mut offers: Vec<Offer>) {
        let remote = self.remote;
        let mut due = BTreeMap::new();
        while !offers.is_empty() && remote.link.is_open(Way::Up) {
            offers.sort_by_key(|offer| offer.id);
            offers.dedup_by_key(|offer| offer.id);
            offers.retain(|offer| !self.tried.contains_key(&offer.id) && !due.contains_key(&offer.id));
            let lacking = each(&offers, |offer| self.is_lacking(offer));
            let mut next = Vec::new();
            for (mut offer, _) in offers.into_iter().zip(lacking).filter(|(_, lacking)| *lacking) {
                offer.under.extend(self.slow_actions(&offer));
                due.extend(self.read(&offer).map(|it| (it.id, it)));
                next.append(&mut offer.under);
            }
            offers = next;
        }
        if !offers.is_empty() {
            remote.has_dropped.store(true, Relaxed);
        }
        let blobs: BTreeMap<Hash, u64> = due.values().flat_map(|due| due.listed.clone()).collect();
        each(&Vec::from_iter(blobs), |&(hash, size)| self.put_blob(hash, size));
        while !due.is_empty() {
            let ready: Vec<&Due> = due.values().filter(|it| it.under.iter().all(|id| !due.contains_key(id))).collect();
            for (id, went) in each(&ready, |due| (due.id, self.put_entry(due).is_some())) {
                due.remove(&id);
                self.tried.insert(id, went);
                remote.has_dropped.fetch_or(!went, Relaxed);
            }
        }
    }

    fn is_lacking(&self, offer: &Offer) -> bool {
        let known = lock(&self.remote.known);
        if offer.members.iter().any(|(id, _)| known.made.contains(id)) {
            return true;
        }
        if let Some(has) = known.entries.get(&offer.id) {
            return !has;
        }
        drop(known);
        let Some(entry) = self.remote.link.turn(Way::Up, 0).entry(offer.id) else { return true };
        lock(&self.remote.known).learn(&entry);
        let objects: Vec<Object> = entry.blobs.into_values().chain([entry.record]).collect();
        each(&objects, |&object| self.is_present(object)).contains(&false)
    }

    fn is_present(&self, object: Object) -> bool {
        let known = lock(&self.remote.known).present.get(&object.sha256).copied();
        known.unwrap_or_else(|| {
            let has = self.remote.link.turn(Way::Up, 0).has_object(object) == Some(true);
            *lock(&self.remote.known).present.entry(object.sha256).or_insert(has)
        })
    }

    fn slow_actions(&self, offer: &Offer) -> Vec<Offer> {
        let [(id, inputs)] = &offer.members[..] else { return Vec::new() };
        let is_slow = |id: &Id| {
            let record = self.disk.record(*id).filter(|record| record.level == Level::Action);
            record.and_then(|record| record.entry::<ActionEntry>()).is_some_and(|entry| entry.slow)
        };
        let actions = self.disk.record(*id).map(|record| record.children).unwrap_or_default();
        actions.into_iter().filter(is_slow).map(|id| Offer::single(id, inputs.clone())).collect()
    }

    /// `None` if the store lacks a record, or if the result is too large to share.
    fn read(&self, offer: &Offer) -> Option<Due> {
        let under = offer.under.iter().map(|it| it.id).collect();
        let mut due = Due { id: offer.id, items: Vec::new(), inside: BTreeSet::new(), listed: BTreeMap::new(), under };
        for (id, inputs) in &offer.members {
            let item = Item::of(*id, &self.disk.record(*id)?)?;
            due.inside.extend(item.trace());
            for (hash, size) in item.blobs().filter(|(hash, _)| !inputs.contains_key(hash)) {
                if size <= SMALL {
                    due.inside.insert(hash);
                } else {
                    due.listed.insert(hash, size);
                }
            }
            due.items.push(item);
        }
        due.listed.values().all(|&size| size <= BLOB_BYTES).then_some(due)
    }

    fn put_blob(&self, hash: Hash, size: u64) {
        let remote = self.remote;
        let doubtful = remote.replaces || remote.link.health.saw_damage();
        let placed = || lock(&remote.known).objects.get(&hash).copied().flatten();
        let place = placed();
        let is_proven = lock(&remote.known).proven.contains(&hash);
        if !remote.link.is_open(Way::Up) || place.is_some_and(|it| is_proven || (!doubtful && self.is_present(it))) {
            return;
        }
        let turn = remote.link.turn(Way::Up, size);
        let Some(bytes) = self.disk.blob(hash) else {
            drop(turn);
            // It was never downloaded, so the entry that it came with knows where it is.
            remote.locate(&[hash]);
            let object = placed().filter(|&object| self.is_present(object));
            lock(&remote.known).objects.insert(hash, object);
            return;
        };
        let object = turn.put_object(&bytes, !doubtful && place.is_none() && size >= WORTH_ASKING);
        let mut known = lock(&remote.known);
        known.objects.insert(hash, object);
        known.present.extend(object.map(|object| (object.sha256, true)));
        known.proven.extend(object.filter(|_| doubtful).map(|_| hash));
    }

    /// `None` if it failed, or must not go up because something that it vouches for did not.
    fn put_entry(&self, due: &Due) -> Option<()> {
        if !self.remote.link.is_open(Way::Up) || due.under.iter().any(|id| self.tried.get(id) == Some(&false)) {
            return None;
        }
        let known = lock(&self.remote.known);
        let blobs =
            due.listed.keys().map(|&hash| Some((hash, (*known.objects.get(&hash)?)?))).collect::<Option<_>>()?;
        drop(known);
        let mut room = if due.items.len() > 1 { SET_BYTES } else { RECORD_BYTES as usize / 2 };
        let mut inside = Vec::new();
        for &hash in &due.inside {
            let bytes = self.disk.blob(hash)?;
            let Some(left) = room.checked_sub(bytes.len()) else { return Some(()) };
            inside.push(bytes);
            room = left;
        }
        let bytes = Bundle { id: due.id, items: due.items.clone(), inside }.encode();
        let turn = self.remote.link.turn(Way::Up, bytes.len() as u64);
        turn.put_entry(due.id, &ActionResult { record: turn.put_object(&bytes, false)?, blobs })
    }
}
