//! What `--force` and `invalidate` have set aside.
//!
//! A mark is a time, with the blocks that it spares: those that the project had then and that were not named. No record
//! from that time or before is a hit for any other block, and none that a named block made is a hit at all. So an old
//! result does not come back by an undo, under a block's new or former name, or from the remote.
//!
//! Marks are one project's own. Each is saved twice: in the project, with which it moves, and in the store under the
//! project's path, where it outlives a fresh checkout.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Layout, Segments, gc};
use crate::clock::Time;
use crate::disk::{self, Unusable};
use crate::hash::{Digest, Hash};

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

/// The owners that a mark is about.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Scope {
    pub named: BTreeSet<u64>,
    pub spared: BTreeSet<u64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Mark {
    pub time: Time,
    pub by: SetAside,
    pub scope: Scope,
}

/// Where one project's marks are.
#[derive(Clone)]
pub struct MarkFiles {
    in_project: PathBuf,
    in_store: PathBuf,
    /// What the names of its files start with in the store.
    prefix: String,
}

impl MarkFiles {
    pub fn new(in_project: PathBuf, layout: &Layout, root: &Path) -> Self {
        let prefix = format!("{:.16}-", Hash::of(root.as_os_str().as_encoded_bytes()));
        Self { in_project, in_store: layout.marks(), prefix }
    }

    fn list(&self) -> Vec<PathBuf> {
        let is_own = |path: &PathBuf| path.file_name().is_some_and(|it| it.to_string_lossy().starts_with(&self.prefix));
        let mut files = disk::list(&self.in_store);
        files.retain(is_own);
        files.extend(disk::list(&self.in_project));
        files.retain(|path| !disk::is_draft(path));
        files
    }

    /// Each scope has a file of its own, so commands that run at once lose none of each other's marks.
    pub(super) fn save(&self, mark: &Mark) -> io::Result<()> {
        let name = format!("{:016x}", Hash::brief_of(&mark.scope));
        let in_store = disk::save(&self.in_store.join(format!("{}{name}", self.prefix)), mark);
        disk::save(&self.in_project.join(name), mark).and(in_store)
    }
}

/// A project's marks as a command found them, the latest first.
#[derive(Default)]
pub struct Marks(Vec<Mark>);

impl Marks {
    pub fn load(files: &MarkFiles, now: Time, is_writable: bool) -> Self {
        let load = |path: &PathBuf| disk::load(path).unwrap_or_else(|_| stand_in(path, now, is_writable));
        let mut marks: Vec<Mark> = files.list().iter().map(load).collect();
        marks.sort_by_key(|mark| std::cmp::Reverse(mark.time));
        Self(marks)
    }

    pub fn latest(&self) -> Time {
        self.0.first().map_or(Time::MIN, |mark| mark.time)
    }

    /// The time up to which all records are set aside for an owner.
    pub fn time_of(&self, owner: u64) -> Time {
        self.0.iter().find(|mark| !mark.scope.spared.contains(&owner)).map_or(Time::MIN, |mark| mark.time)
    }

    /// What keeps `asker` from using a record that `maker` made at this time, if anything does.
    pub fn covering(&self, asker: u64, maker: u64, time: Time) -> Option<SetAside> {
        let mut since = self.0.iter().take_while(|mark| time <= mark.time);
        since.find(|Mark { scope, .. }| !scope.spared.contains(&asker) || scope.named.contains(&maker)).map(|it| it.by)
    }
}

/// What takes the place of a mark that cannot be read: one that covers all that it could have.
fn stand_in(path: &Path, now: Time, is_writable: bool) -> Mark {
    let mark = Mark { time: now, by: SetAside::Damage, scope: Scope::default() };
    if is_writable {
        // If this fails, the next command makes another.
        let _ = disk::save(path, &mark);
    }
    mark
}

/// The files of the marks in a folder that cannot be read. With `repair`, each gets a stand-in.
pub fn audit_marks(folder: &Path, now: Time, repair: bool) -> Vec<PathBuf> {
    let mut damaged = disk::list(folder);
    damaged.retain(|path| !disk::is_draft(path) && disk::load::<Mark>(path).is_err_and(|why| why != Unusable::Absent));
    for path in &damaged {
        stand_in(path, now, repair);
    }
    damaged
}

/// Sets aside all that is stored so far for a scope. It needs the store's exclusive lock.
pub fn invalidate(layout: &Layout, files: &MarkFiles, scope: Scope, now: Time) -> io::Result<()> {
    // The clock may have gone back since a record or a mark was made. A command's records are a tick after the marks.
    let newest = gc::newest(&Segments::open(&layout.segments(), false));
    let time = now.max(newest).max(Marks::load(files, now, false).latest().saturating_add(1));
    files.save(&Mark { time, by: SetAside::Invalidate, scope })
}
