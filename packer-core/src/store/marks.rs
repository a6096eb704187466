//! What `--force` and `invalidate` have set aside.
//!
//! A mark is a time, kept for one block of one project. No record from that time or before is a hit for that block,
//! and none that the block made is a hit for any other. So an old result does not come back by an undo, under a block's
//! new name, or from the remote. A project is known by an [`Identity`] that moves with its folder.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::{Layout, Segments, gc};
use crate::clock::Time;
use crate::disk::{self, Unusable};
use crate::hash::{Digest, Hash};
use crate::mutex::lock;

/// What keeps earlier results from being used.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum SetAside {
    Force,
    NoCache,
    Invalidate,
    /// A mark was damaged, so it may have covered anything.
    Damage,
}

/// Tells one project from the others that share a store.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Identity(u64);

impl Identity {
    /// The one that was saved in `file`, or else one from where the project is now.
    pub fn load(file: &Path, root: &Path) -> Self {
        disk::load(file).unwrap_or_else(|_| Self(Hash::of(root.as_os_str().as_encoded_bytes()).brief()))
    }

    pub fn save(self, file: &Path) -> io::Result<()> {
        if disk::load(file) == Ok(self) { Ok(()) } else { disk::save(file, &self) }
    }

    /// Names one of the project's blocks.
    pub fn owner(self, block: &str) -> u64 {
        Digest::new("owner").number(self.0).text(block).finish().brief()
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Mark {
    pub time: Time,
    pub by: SetAside,
}

impl Mark {
    /// Each owner has a file of its own, so commands that run at once lose none of each other's marks.
    fn save(self, folder: &Path, owner: u64) -> io::Result<()> {
        disk::save(&folder.join(format!("{owner:016x}")), &self)
    }
}

/// The marks as a command found them.
#[derive(Default)]
pub struct Marks {
    by_owner: HashMap<u64, Mark>,
    latest: Option<Time>,
    /// Where new ones go, if they may be written.
    folder: Option<PathBuf>,
    /// The owners that this command has marked, each with the error if that failed.
    added: Mutex<std::collections::BTreeMap<u64, Option<String>>>,
}

impl Marks {
    pub fn load(layout: &Layout, now: Time, is_writable: bool) -> Self {
        let mut marks = Self { folder: is_writable.then(|| layout.marks()), ..Self::default() };
        for (owner, path) in files(layout) {
            let mark = disk::load(&path).unwrap_or_else(|_| {
                let mark = Mark { time: now, by: SetAside::Damage };
                marks.add(owner, mark);
                mark
            });
            marks.latest = marks.latest.max(Some(mark.time));
            marks.by_owner.insert(owner, mark);
        }
        marks
    }

    pub fn latest(&self) -> Time {
        self.latest.unwrap_or(Time::MIN)
    }

    /// The time up to which an owner's records are set aside.
    pub fn time_of(&self, owner: u64) -> Time {
        self.by_owner.get(&owner).map_or(Time::MIN, |mark| mark.time)
    }

    /// What set aside an owner's records of this time, if anything did.
    pub fn covering(&self, owner: u64, time: Time) -> Option<SetAside> {
        self.by_owner.get(&owner).filter(|mark| time <= mark.time).map(|mark| mark.by)
    }

    /// Saves a mark for later commands, once for each owner.
    pub fn add(&self, owner: u64, mark: Mark) {
        let Some(folder) = &self.folder else { return };
        let failed = |cause| format!("cannot write {}: {cause}", folder.display());
        lock(&self.added).entry(owner).or_insert_with(|| mark.save(folder, owner).err().map(failed));
    }

    pub fn write_error(&self) -> Option<String> {
        lock(&self.added).values().flatten().next().cloned()
    }
}

fn files(layout: &Layout) -> impl Iterator<Item = (u64, PathBuf)> {
    let owner = |path: &Path| u64::from_str_radix(path.file_name()?.to_str()?, 16).ok();
    disk::list(&layout.marks()).into_iter().filter_map(move |path| Some((owner(&path)?, path)))
}

/// The files of the marks that cannot be read. With `repair`, each is replaced by a mark that covers all that it could.
pub(super) fn audit(layout: &Layout, now: Time, repair: bool) -> Vec<PathBuf> {
    let is_damaged = |path: &PathBuf| disk::load::<Mark>(path).is_err_and(|why| why != Unusable::Absent);
    let damaged = files(layout).map(|(_, path)| path).filter(is_damaged).collect();
    Marks::load(layout, now, repair);
    damaged
}

/// Sets aside all that these owners have stored so far. It needs the store's exclusive lock.
pub fn invalidate(layout: &Layout, owners: &[u64], now: Time) -> io::Result<()> {
    // The clock may have gone back since a record or a mark was made. A command's records are a tick after the marks.
    let newest = gc::newest(&Segments::open(&layout.segments(), false));
    let time = now.max(newest).max(Marks::load(layout, now, false).latest().saturating_add(1));
    owners.iter().try_for_each(|&owner| Mark { time, by: SetAside::Invalidate }.save(&layout.marks(), owner))
}
