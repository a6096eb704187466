//! Merges small segments. Each build that does any work adds one, and each one slows every lookup a little.
//!
//! Segments fall into classes by size. Once a class is crowded its smallest are merged, which gives one of a higher
//! class, so a byte is copied once for each class and no merge takes long.

use super::Segments;
use crate::disk::{Access, Lock};

struct Class {
    /// Its segments are smaller than this.
    size: u64,
    /// How many of them it takes to start a merge.
    crowd: usize,
}

const CLASSES: [Class; 2] = [Class { size: 4 << 20, crowd: 32 }, Class { size: 32 << 20, crowd: 96 }];
/// The most that one merge copies.
const MOST_BYTES: u64 = 128 << 20;

pub fn small_segments(segments: &Segments) {
    let Some(folder) = segments.writable_folder() else { return };
    let mut all = segments.list();
    all.sort_by_key(|segment| segment.size);
    let members = |class: &Class| &all[..all.partition_point(|segment| segment.size < class.size)];
    let Some(crowded) = CLASSES.iter().find(|class| members(class).len() >= class.crowd) else { return };
    let mut chosen = Vec::new();
    let mut size = 0;
    for segment in members(crowded) {
        size += segment.size;
        if size <= MOST_BYTES {
            chosen.push(segment.clone());
        }
    }
    if let Ok(Some(_merging)) = Lock::take(&folder.with_file_name("merging"), Access::Exclusive, || false)
        && chosen.iter().all(|segment| segment.path.exists())
    {
        // A merge that fails leaves the segments as they were.
        let _ = segments.rewrite(&chosen, |_, _| true);
    }
}
