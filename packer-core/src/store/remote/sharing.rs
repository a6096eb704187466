//! Which of a block's groups are asked of the remote and offered to it, and in what sets.
//!
//! A block is asked for from the top down: all its groups in one entry, then by buckets, then one by one. Readers and
//! writers must agree on the sets, so a change to them needs a new version in `link.rs`.
//!
//! Single groups go largest first, in waves of `MISSES`, and a wave with no hit is the last. Of a group that is still
//! missing only the slow actions (`Action::is_slow`) are asked for, as when another page of the atlas has changed.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use super::bundle::Wanted;
use super::upload::Offer;
use super::{MISSES, Remote, SMALL, Taker, each};
use crate::hash::{Digest, Hash};
use crate::store::{GroupEntry, GroupInfo, Id, InputBlobs, Items, Kind};
use crate::timeline::Recorder;

/// A block with more groups than this is also cut into buckets, so that one edit does not cost a request for each.
const MANY: usize = 128;
const BUCKETS: u64 = 64;
/// A set is asked for when one in this many of its groups is missing.
const WORTH_A_SET: usize = 16;
/// Work that took less is done again sooner than it is fetched.
const QUICK_MICROS: u64 = 10_000;

/// Indices into a block's groups.
type Set = Vec<usize>;

/// The remote as one block uses it.
pub struct Sharing<'a> {
    pub remote: &'a Remote,
    pub taker: Taker<'a>,
    pub timeline: &'a Recorder,
}

/// A block's buckets, if it has any. A group's name picks its bucket, so that the others outlast its coming and going.
fn buckets(groups: &[GroupInfo]) -> Vec<Set> {
    if groups.len() <= MANY {
        return Vec::new();
    }
    let mut buckets = BTreeMap::<u64, Set>::new();
    for (index, group) in groups.iter().enumerate() {
        buckets.entry(Hash::of(group.name.as_bytes()).brief() % BUCKETS).or_default().push(index);
    }
    buckets.into_values().collect()
}

/// `None` if a group has no id. A set of one group is that group.
fn set_id(set: &[usize], ids: &[Option<Id>]) -> Option<Id> {
    let mut digest = Digest::new("set");
    for &index in set {
        digest.hash(ids[index]?.0);
    }
    match set {
        [] => None,
        [only] => ids[*only],
        _ => Some(Id(digest.finish())),
    }
}

/// The blobs that travel apart from a group's record.
fn blobs_apart<'a>(entry: &'a GroupEntry, inputs: &'a InputBlobs) -> impl Iterator<Item = Hash> + 'a {
    entry.blobs().filter(|(hash, size)| *size > SMALL && !inputs.contains_key(hash)).map(|(hash, _)| hash)
}

impl Sharing<'_> {
    /// Puts on the disk the records of the missing groups that the remote has, and gives their indices.
    pub fn fetch_groups(&self, ids: &[Option<Id>], mut missing: Vec<bool>, info: &dyn Fn(usize) -> GroupInfo) -> Set {
        for (is_missing, id) in missing.iter_mut().zip(ids) {
            *is_missing = *is_missing && id.is_some_and(|id| self.remote.may_ask(id));
        }
        if !missing.contains(&true) {
            return Vec::new();
        }
        let since = Instant::now();
        let groups: Vec<GroupInfo> = (0..ids.len()).map(info).collect();
        let ask = |set: &Set| {
            let wanted = |&index: &usize| Wanted::group(ids[index].unwrap_or_default(), &groups[index]);
            set_id(set, ids)
                .is_some_and(|id| self.remote.fetch(self.taker, id, &Vec::from_iter(set.iter().map(wanted))))
        };
        let mut fetched = Set::new();
        for mut sets in [vec![(0..groups.len()).collect()], buckets(&groups)] {
            sets.retain(|set: &Set| {
                let count = set.iter().filter(|&&index| missing[index]).count();
                count > 1 && count * WORTH_A_SET >= set.len()
            });
            for (set, _) in sets.iter().zip(each(&sets, ask)).filter(|(_, is_hit)| *is_hit) {
                fetched.extend(set.iter().filter(|&&index| std::mem::take(&mut missing[index])));
            }
        }
        let mut singles: Vec<Set> = (0..groups.len()).filter(|&index| missing[index]).map(|it| vec![it]).collect();
        singles.sort_by_cached_key(|set| Reverse(groups[set[0]].inputs.values().sum::<u64>()));
        for wave in singles.chunks(MISSES) {
            let before = fetched.len();
            fetched.extend(wave.iter().zip(each(wave, ask)).filter(|(_, is_hit)| *is_hit).map(|(set, _)| set[0]));
            if fetched.len() == before {
                break;
            }
        }
        self.timeline.waited("the remote cache", since);
        fetched
    }

    /// Puts on the disk the records of those of these actions that the remote has. `inputs` are their group's.
    pub fn fetch_actions(&self, mut ids: Vec<Id>, inputs: impl FnOnce() -> InputBlobs) {
        ids.retain(|&id| self.remote.may_ask(id));
        ids.sort_unstable();
        ids.dedup();
        if !ids.is_empty() {
            let inputs = inputs();
            let since = Instant::now();
            each(&ids, |&id| self.remote.fetch_action(self.taker, Wanted::action(id, &inputs)));
            self.timeline.waited("the remote cache", since);
        }
    }

    /// Offers a slow group as soon as it is made, so that its upload overlaps the rest of the build.
    pub fn group_made(&self, entry: &GroupEntry, inputs: impl FnOnce() -> InputBlobs) {
        self.remote.note_made(entry.id);
        if self.remote.writes && entry.micros >= QUICK_MICROS {
            self.remote.offer(Offer::single(entry.id, Arc::new(inputs())));
        }
    }

    /// Notes which blobs of the groups in use the remote may be asked for, and offers it the groups.
    pub fn groups_settled(&self, entries: &[Option<&GroupEntry>], info: &dyn Fn(usize) -> GroupInfo) {
        if entries.iter().all(Option::is_none) {
            return;
        }
        let groups: Vec<GroupInfo> = (0..entries.len()).map(info).collect();
        for (entry, group) in entries.iter().zip(&groups) {
            let Some(entry) = entry else { continue };
            let absent = blobs_apart(entry, &group.inputs).filter(|&hash| !self.taker.disk.has(Kind::Blob, hash));
            self.remote.note_origin(entry.id, absent);
        }
        if self.remote.is_a_shard {
            let made = entries.iter().zip(&groups).filter_map(|(entry, group)| Some((entry.as_ref()?.id, group)));
            made.for_each(|(id, group)| self.remote.offer(Offer::single(id, group.inputs.clone())));
        } else if self.remote.writes {
            offers(entries, &groups).into_iter().for_each(|offer| self.remote.offer(offer));
        }
    }
}

/// The entries that the remote should have for a block, each with those under it.
fn offers(entries: &[Option<&GroupEntry>], groups: &[GroupInfo]) -> Vec<Offer> {
    let ids: Vec<Option<Id>> = entries.iter().map(|entry| entry.map(|entry| entry.id)).collect();
    let single = |&index: &usize| {
        let entry = entries[index]?;
        let inputs = &groups[index].inputs;
        // Among many groups, a quick one travels in its sets alone.
        let is_worth_an_entry =
            groups.len() <= MANY || entry.micros >= QUICK_MICROS || blobs_apart(entry, inputs).next().is_some();
        is_worth_an_entry.then(|| Offer::single(entry.id, inputs.clone()))
    };
    let singles = |set: &Set| Vec::from_iter(set.iter().filter_map(single));
    // A set with an unfinished group is not offered, and what is under it still is.
    let over = |set: &Set, under: Vec<Offer>| {
        let Some(id) = set_id(set, &ids) else { return under };
        let members = set.iter().filter_map(|&index| Some((ids[index]?, groups[index].inputs.clone()))).collect();
        vec![Offer { id, members, under: if set.len() > 1 { under } else { Vec::new() } }]
    };
    let all: Set = (0..groups.len()).collect();
    let buckets = buckets(groups);
    if buckets.is_empty() {
        return over(&all, singles(&all));
    }
    over(&all, buckets.iter().flat_map(|bucket| over(bucket, singles(bucket))).collect())
}
