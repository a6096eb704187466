//! Reads the record that cache format 1 kept. `why` then still answers, and the files that it wrote are still known.
//! Its traces are in a store that is read no more.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;

use super::{BlockRecord, BuildRecord, Causes, Definition, Event, OutputRecord, Sighting, Version};
use crate::clock::Time;
use crate::hash::Hash;
use crate::store::Id;
use crate::{Reason, Status, disk};

const VERSION: u8 = 1;

#[derive(Deserialize)]
struct State {
    blocks: BTreeMap<String, Block>,
    declared: Vec<String>,
}

#[derive(Deserialize)]
struct Block {
    _id: Id,
    settings: String,
    contract: String,
    inputs: Vec<String>,
    published: bool,
    _used: Vec<Id>,
    outputs: Vec<Output>,
}

#[derive(Deserialize)]
struct Output {
    id: Arc<str>,
    group: Arc<str>,
    record: Id,
    _trace: Hash,
    hash: Hash,
    size: u64,
    about: u64,
    file: Option<Sighting>,
    time: Time,
    status: Status,
    /// In JSON.
    reasons: String,
}

pub fn path(state: &Path) -> PathBuf {
    disk::versioned(state, VERSION).join("outputs")
}

pub fn load(path: &Path) -> Option<BuildRecord> {
    let state: State = disk::load_version(path, VERSION).ok()?;
    let mut record = BuildRecord { declared: state.declared, ..BuildRecord::default() };
    for (name, old) in state.blocks {
        let block = BlockRecord {
            id: None,
            definition: Definition { settings: old.settings, contract: old.contract, inputs: old.inputs, since: 0 },
            is_published: old.published,
            format: VERSION,
            changed_in: 0,
            behind: None,
            used: Vec::new(),
            outputs: old.outputs.into_iter().map(|old| output(old, &mut record.causes)).collect(),
            past_versions: Vec::new(),
            past_definitions: Vec::new(),
        };
        record.blocks.insert(name, block);
    }
    Some(record)
}

fn output(old: Output, causes: &mut Causes) -> OutputRecord {
    let Output { id, group, record, hash, size, about, file, time, status, .. } = old;
    let mut all: Vec<Reason> = serde_json::from_str(&old.reasons).unwrap_or_default();
    let reasons = causes.trees(&all);
    all.retain(|it| !matches!(it, Reason::CacheHit { .. } | Reason::OutputMissing {} | Reason::OutputModified {}));
    OutputRecord {
        version: Version { id, group, record, trace: Hash::default(), hash, about, since: 0 },
        size,
        behind: None,
        file,
        signature: None,
        change: Event { time, status, reasons, causes: causes.trees(&all) },
        repeat: None,
    }
}
