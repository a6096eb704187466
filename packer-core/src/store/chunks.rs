//! A block's entries, cut into chunks that its states share.
//!
//! A chunk ends after a group whose name hashes to a multiple of `AVERAGE`, and is named by its content. So an edit
//! stores one new chunk and a list of names, however many groups the block has.

use rayon::prelude::*;

use super::record::{Level, Record};
use super::{GroupEntry, Id, Items, Kind};
use crate::clock::Time;
use crate::hash::Hash;

const AVERAGE: u64 = 128;

/// Stores the chunks that are new, and gives the names of all.
pub fn put(tier: &dyn Items, entries: &[&GroupEntry], time: Time, owner: u64) -> Vec<Id> {
    let goes_on =
        |entry: &&GroupEntry, _: &&GroupEntry| !Hash::of(entry.name.as_bytes()).brief().is_multiple_of(AVERAGE);
    let put = |chunk: &[&GroupEntry]| {
        let mut record = Record::new(Level::Chunk, time, owner, &chunk);
        let id = Id(Hash::of(&record.entry));
        if !tier.has(Kind::Record, id.0) {
            record.children = chunk.iter().map(|entry| entry.id).collect();
            tier.put_record(id, &record);
        }
        id
    };
    entries.par_chunk_by(goes_on).map(put).collect()
}

/// The entries of these chunks, if all of them are there.
pub fn get(tier: &dyn Items, chunks: &[Id]) -> Option<Vec<GroupEntry>> {
    // Each is read even if another is missing, so that all the damaged ones are stored again.
    let read: Vec<Option<Vec<GroupEntry>>> = chunks.par_iter().map(|&id| tier.record(id)?.entry()).collect();
    let mut entries = Vec::with_capacity(read.iter().flatten().map(Vec::len).sum());
    for chunk in read {
        entries.extend(chunk?);
    }
    Some(entries)
}
