//! Keeps the pictures that a build is about to replace, so that they can be shown beside the new ones.
//!
//! The store has most of them. It has no copy of one that had just its source's bytes, and once that source is edited
//! only the output folder does. No record names such a copy, so GC is free to drop it.

use std::collections::HashSet;

use super::pictures::is_named_as_one;
use crate::disk;
use crate::hash::Hash;
use crate::plan::Plan;
use crate::project::Project;
use crate::record::BuildRecord;
use crate::store::{Items, Kind, Store, Tier};

/// The most that one build copies, so that a switch of branches stays quick.
const MOST_BYTES: u64 = 16 << 20;

pub fn keep_pictures(project: &Project, last: &BuildRecord, plan: &Plan, store: &Store) {
    let mut room = MOST_BYTES;
    for (index, planned) in plan.planned() {
        let block = &project.blocks[index];
        let Some(old) = last.blocks.get(&block.name) else { continue };
        if old.id == planned.id || !old.is_published || block.cache_tier() != Tier::Disk {
            continue;
        }
        let staying: HashSet<Hash> = planned.outputs(index).filter_map(|it| Some(it.made?.content.hash)).collect();
        for output in old.outputs.iter().filter(|output| !staying.contains(&output.version.hash)) {
            let hash = output.version.hash;
            if output.size > room || !is_named_as_one(&output.version.id) || store.disk().has(Kind::Blob, hash) {
                continue;
            }
            room -= output.size;
            let file = disk::read(&project.output.join(&*output.version.id), output.size);
            if let Some(bytes) = file.ok().filter(|bytes| Hash::of(bytes) == hash) {
                store.disk().put_blob(hash, &bytes);
            }
        }
    }
}
