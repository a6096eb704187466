//! An entry's record on the remote, and the checks that it passes before the store takes it.
//!
//! | Download | Checked against |
//! |---|---|
//! | A blob | The BLAKE3 hash by which the record names it. If it travels alone, also its size and SHA-256 |
//! | A record | Its size and SHA-256, and the key and expects that were asked for |
//! | An output's id | It is a plain relative path in NFC, none of whypack's own files, and one that the step can make |
//! | An output's pieces | Their sizes and hashes add up, and each is in the entry or is one of the inputs |
//! | A warning | It is no error, and holds no control character but white space |
//!
//! Sizes and SHA-256 are checked by `link`, as the bytes arrive.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::action_result::Object;
use crate::clock::Time;
use crate::content::{Content, Piece};
use crate::hash::Hash;
use crate::listing::Listing;
use crate::store::record::{Level, Record};
use crate::store::{ActionEntry, GroupEntry, GroupInfo, Id, InputBlobs, Warnings};
use crate::{Diagnostic, names};

/// The largest record and the largest blob. A larger result is not shared.
pub const RECORD_BYTES: u64 = 256 << 20;
pub const BLOB_BYTES: u64 = 2 << 30;
/// No count in a real record comes near this, and sums of counts under it cannot overflow.
const COUNT: u64 = 1 << 42;

/// The results of one action, of one group, or of a set of groups.
#[derive(Serialize, Deserialize)]
pub struct Bundle {
    pub id: Id,
    pub items: Vec<Item>,
    /// Traces, and blobs that are not worth a request.
    pub inside: Vec<Vec<u8>>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Item {
    pub id: Id,
    /// When it was made, which `invalidate` goes by.
    pub time: Time,
    pub entry: Entry,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Entry {
    Action(ActionEntry),
    Group(GroupEntry),
}

/// What an item must be, going by what is known here.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub id: Id,
    /// These never travel with it.
    inputs: &'a InputBlobs,
    /// None for an action.
    group: Option<&'a GroupInfo>,
}

impl<'a> Wanted<'a> {
    pub fn action(id: Id, inputs: &'a InputBlobs) -> Self {
        Self { id, inputs, group: None }
    }

    pub fn group(id: Id, group: &'a GroupInfo) -> Self {
        Self { id, inputs: &group.inputs, group: Some(group) }
    }
}

impl Item {
    pub fn of(id: Id, record: &Record) -> Option<Self> {
        let entry = match record.level {
            Level::Action => Entry::Action(record.entry()?),
            _ => Entry::Group(record.entry()?),
        };
        Some(Self { id, time: record.time, entry })
    }

    fn contents(&self) -> Vec<&Content> {
        match &self.entry {
            Entry::Action(entry) => entry.parts.iter().collect(),
            Entry::Group(entry) => entry.outputs.iter().map(|made| &made.content).collect(),
        }
    }

    pub fn blobs(&self) -> impl Iterator<Item = (Hash, u64)> {
        self.contents().into_iter().flat_map(Content::blobs).map(|(_, hash, size)| (hash, size))
    }

    pub fn trace(&self) -> Option<Hash> {
        if let Entry::Group(entry) = &self.entry { Some(entry.trace) } else { None }
    }

    /// How many actions it stands for.
    pub fn actions(&self) -> u64 {
        if let Entry::Group(entry) = &self.entry { entry.actions } else { 1 }
    }

    /// It keeps its age, but is older than `now` whatever its maker's clock said.
    pub fn record(&self, owner: u64, now: Time) -> Record {
        let time = self.time.min(now - 1).max(0);
        let record = match &self.entry {
            Entry::Action(entry) => Record::new(Level::Action, time, owner, entry),
            Entry::Group(entry) => Record::new(Level::Group, time, owner, entry),
        };
        Record { blobs: self.blobs().map(|(hash, _)| hash).chain(self.trace()).collect(), ..record }
    }

    fn check(&self, wanted: &Wanted, size_of: impl Fn(Hash) -> Option<u64>) -> Result<(), &'static str> {
        let (warnings, micros) = match (&self.entry, wanted.group) {
            (Entry::Action(entry), None) if self.id == wanted.id && !entry.parts.is_empty() => {
                (&entry.warnings, entry.micros)
            }
            (Entry::Group(entry), Some(GroupInfo { name, listing, .. })) if [self.id, entry.id] == [wanted.id; 2] => {
                ensure(*entry.name == **name, OTHER)?;
                ensure(ids_fit(entry, listing), "a record names an output that its step cannot make")?;
                (&entry.warnings, entry.micros)
            }
            _ => return Err(OTHER),
        };
        ensure(are_harmless(warnings), "a record holds a warning that whypack would not write")?;
        let is_there = |(hash, size)| wanted.inputs.get(&hash).copied().or_else(|| size_of(hash)) == Some(size);
        let adds_up = self.contents().into_iter().all(adds_up) && self.blobs().all(is_there);
        ensure(adds_up && micros < COUNT && self.actions() < COUNT, "a record does not add up")
    }
}

const OTHER: &str = "a record is not the one that was asked for";

fn ensure(holds: bool, otherwise: &'static str) -> Result<(), &'static str> {
    holds.then_some(()).ok_or(otherwise)
}

fn ids_fit(entry: &GroupEntry, listing: &Listing) -> bool {
    let is_safe = |id: &str| names::unsafe_because(id).is_none() && names::normal(id) == id;
    let is_made = |id: &String| entry.outputs.binary_search_by(|made| (*made.id).cmp(id)).is_ok();
    let is_plain = |id: &str| !id.contains(char::is_control) || listing.certain().iter().any(|it| it == id);
    entry.outputs.is_sorted_by(|a, b| a.id < b.id)
        && entry.outputs.iter().all(|made| is_safe(&made.id) && is_plain(&made.id) && listing.may_hold(&made.id))
        && listing.certain().iter().all(is_made)
}

fn are_harmless(warnings: &Warnings) -> bool {
    let is_harmless = |it: &Diagnostic| {
        let texts = [it.path.as_deref(), it.help.as_deref(), it.place.as_ref().map(|place| &*place.text)];
        let mut letters = texts.into_iter().flatten().chain([&*it.code, &it.message]).flat_map(str::chars);
        !it.is_error() && letters.all(|letter| !letter.is_control() || letter.is_ascii_whitespace())
    };
    warnings.list().iter().all(is_harmless)
}

/// Whether a content is what its pieces make, so that no hash can stand for other bytes than its own.
fn adds_up(content: &Content) -> bool {
    let pieces: Vec<Piece> = content.pieces().map(|(_, piece)| piece).collect();
    let is_sound = |piece: &Piece| match *piece {
        Piece::Blob { hash, size } => size < COUNT && (size > 0 || hash == Hash::of(&[])),
        // Zeros only align.
        Piece::Zeros(count) => count <= 4096,
    };
    pieces.iter().all(is_sound) && pieces.len() < 1 << 21 && Content::join(pieces) == *content
}

impl Bundle {
    pub fn encode(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("a bundle is plain data")
    }

    /// Gives the bundle, and the hash of each blob inside it.
    pub fn decode(
        bytes: &[u8],
        id: Id,
        wanted: &[Wanted],
        listed: &BTreeMap<Hash, Object>,
    ) -> Result<(Self, Vec<Hash>), &'static str> {
        let bundle: Self = postcard::from_bytes(bytes).map_err(|_| "a record cannot be read")?;
        ensure(bundle.id == id && bundle.items.len() == wanted.len(), OTHER)?;
        let hashes: Vec<Hash> = bundle.inside.iter().map(|bytes| Hash::of(bytes)).collect();
        let inside: InputBlobs = hashes.iter().copied().zip(bundle.inside.iter().map(|it| it.len() as u64)).collect();
        let size_of = |hash| inside.get(&hash).copied().or_else(|| listed.get(&hash).map(|object| object.size));
        for (item, wanted) in bundle.items.iter().zip(wanted) {
            item.check(wanted, size_of)?;
            ensure(item.trace().is_none_or(|trace| inside.contains_key(&trace)), "a record lacks its recipes")?;
        }
        Ok((bundle, hashes))
    }
}

#[cfg(test)]
mod tests;
