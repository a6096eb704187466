//! Keeps the pictures that a build is about to replace, so that they can be shown beside the new ones.
//!
//! The store has most of them. It has no copy of one that had just its source's bytes, and once that source is edited
//! only the output folder does, loose or in a pack. No record names such a copy, so GC is free to drop it.

use std::cell::LazyCell;
use std::collections::HashSet;

use packer_reader::Pack;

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
    let packs = LazyCell::new(|| published_packs(project, last));
    for (index, planned) in plan.planned() {
        let block = &project.blocks[index];
        let Some(old) = last.blocks.get(&block.name) else { continue };
        if old.id == planned.id || block.cache_tier() != Tier::Disk {
            continue;
        }
        let staying: HashSet<Hash> = planned.outputs(index).filter_map(|it| Some(it.made?.content.hash)).collect();
        for output in old.outputs.iter().filter(|output| !staying.contains(&output.version.hash)) {
            let hash = output.version.hash;
            if output.size > room || !is_named_as_one(&output.version.id) || store.disk().has(Kind::Blob, hash) {
                continue;
            }
            room -= output.size;
            let id = &*output.version.id;
            let is_it = |bytes: &Vec<u8>| Hash::of(bytes) == hash;
            let loose = disk::read(&project.output.join(id), output.size).ok().filter(is_it);
            let packed = || packs.iter().find_map(|pack| pack.read(id).ok().filter(is_it));
            if let Some(bytes) = loose.or_else(packed) {
                store.disk().put_blob(hash, &bytes);
            }
        }
    }
}

fn published_packs(project: &Project, last: &BuildRecord) -> Vec<Pack> {
    let published = last.blocks.values().flat_map(|block| &block.outputs).filter(|output| output.file.is_some());
    let packs = published.filter(|output| output.version.id.ends_with(".wpak"));
    let paths = packs.map(|output| project.output.join(&*output.version.id)).filter(|path| path.is_file());
    paths.filter_map(|path| Pack::open(path).ok()).collect()
}
