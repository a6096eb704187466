//! What builds tell GC: the records that each project's latest build used, and when any record was last used.
//!
//! Use is recorded here because access times are often off.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Id, Layout};
use crate::clock::{SECOND, Time};
use crate::disk;
use crate::hash::Hash;

/// A block's own limits.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Retention {
    pub owner: u64,
    pub states: Option<u32>,
    pub age: Option<Time>,
}

/// What one project's latest build used.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Pin {
    /// The project file.
    pub project: String,
    pub time: Time,
    pub records: Vec<Id>,
    pub retention: Vec<Retention>,
}

impl Pin {
    pub fn path(&self, layout: &Layout) -> PathBuf {
        layout.pins().join(format!("{:.32}", Hash::of(self.project.as_bytes())))
    }

    /// Saves it, unless it says the same as one from the last hour, so that an idle build writes nothing here.
    pub fn save(&self, layout: &Layout) -> io::Result<()> {
        let Ok(mut old) = disk::load::<Self>(&self.path(layout)) else { return disk::save(&self.path(layout), self) };
        let is_recent = (0..3600 * SECOND).contains(&self.time.saturating_sub(old.time));
        if is_recent && old.records == self.records && old.retention == self.retention {
            return Ok(());
        }
        // When a record was last used matters only once it is pinned no more.
        let pinned: HashSet<&Id> = self.records.iter().collect();
        old.records.retain(|id| !pinned.contains(id));
        if !old.records.is_empty() {
            note_uses(layout, &old.records, old.time)?;
        }
        disk::save(&self.path(layout), self)
    }
}

/// A row of the log of uses is a time and an id. It has no checksum, since a bad row only names no record.
const ROW: usize = 40;

fn rows(uses: impl Iterator<Item = (Id, Time)>) -> Vec<u8> {
    uses.flat_map(|(id, time)| time.to_le_bytes().into_iter().chain(id.0.0)).collect()
}

pub fn note_uses(layout: &Layout, records: &[Id], now: Time) -> io::Result<()> {
    let path = layout.folder().join("uses");
    let mut log = disk::open_to_append(&path)?;
    // A row that was cut short is filled up, so that it does not shift the ones after it.
    let torn = log.metadata()?.len() as usize % ROW;
    log.write_all(&[vec![0; (ROW - torn) % ROW], rows(records.iter().map(|&id| (id, now)))].concat())
}

pub fn read_uses(layout: &Layout) -> BTreeMap<Id, Time> {
    let log = disk::read(&layout.folder().join("uses"), 1 << 30).unwrap_or_default();
    let id = |row: &[u8; ROW]| Id(Hash(std::array::from_fn(|at| row[8 + at])));
    let mut uses = BTreeMap::new();
    for row in log.as_chunks().0 {
        let time = Time::from_le_bytes(std::array::from_fn(|at| row[at]));
        let latest = uses.entry(id(row)).or_insert(time);
        *latest = time.max(*latest);
    }
    uses
}

pub fn write_uses(layout: &Layout, uses: BTreeMap<Id, Time>) -> io::Result<()> {
    disk::replace(&layout.folder().join("uses"), &rows(uses.into_iter()))
}
