//! The store: blobs and records, in tiers, behind one interface.
//!
//! A block's results go to the tier that it names: the disk, the memory of the process, or scratch space that lasts one
//! command. The remote is a further tier behind the disk. What the disk lacks is fetched into it, and what is put there
//! is copied up, so no caller knows whether there is a remote.
//!
//! The planner finds and puts records through a [`BlockCache`]. Blobs are found by hash, in whichever tier has them.
//! A pack is stored as its header and a list of blobs that the store has already.

mod block_cache;
mod chunks;
pub mod gc;
mod handles;
mod items;
mod layout;
mod marks;
mod memory;
mod memos;
mod merge;
mod open_segment;
mod pins;
mod record;
mod remote;
mod segment;
mod segments;

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use serde::Deserialize;

pub use self::block_cache::{BlobCheck, BlockCache, GroupInfo, InputBlobs, Lookup, Miss};
pub use self::items::Items;
pub use self::layout::Layout;
pub use self::marks::{Identity, MarkFiles, Scope, SetAside, audit_marks, invalidate};
use self::marks::{Mark, Marks};
pub use self::memory::Memory;
pub use self::pins::{Pin, Retention, note_uses};
#[cfg(any(test, fuzzing))]
pub use self::record::Record;
pub use self::record::{ActionEntry, GroupEntry, Id, Warnings};
#[cfg(any(test, fuzzing))]
pub use self::remote::fuzz as fuzz_remote;
pub use self::remote::{Address, Outage, Remote};
pub use self::segment::Kind;
pub use self::segments::Segments;
use crate::clock::{Clock, Time};
use crate::content::{Content, Sink};
use crate::disk::{self, Access, Lock};
use crate::hash::Hash;
use crate::meter::Meter;
use crate::{Diagnostic, Options, Traffic};

/// Where a block's results are kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Tier {
    Disk,
    Memory,
    Off,
}

/// What it takes to open the store for one command.
pub struct Opening<'a> {
    pub folder: &'a Path,
    pub identity: Identity,
    pub marks: MarkFiles,
    /// What `--force` sets aside, if it is given.
    pub forced: Option<Scope>,
    /// The memory tier, which outlives the command.
    pub memory: Arc<Memory>,
    pub remote: Option<Remote>,
    pub options: &'a Options,
    pub meter: Arc<Meter>,
    pub clock: &'a Clock,
}

/// The store as one command sees it.
pub struct Store {
    disk: Segments,
    memory: Arc<Memory>,
    scratch: Segments,
    remote: Option<Remote>,
    /// The folder for memos, if the disk is in use.
    memos: Option<PathBuf>,
    identity: Identity,
    marks: Marks,
    /// Why the mark of `--force` could not be saved.
    mark_error: Option<String>,
    /// Set if this command uses no earlier result.
    ignoring: Option<SetAside>,
    /// A dry run downloads no blob.
    is_dry: bool,
    /// The time of every record that this command makes. It is after every mark, whatever the clock says.
    time: Time,
    /// The records that this command made, each with why it had to. Only they tell of that work when it starts over.
    made: Mutex<HashMap<Id, Miss>>,
    /// The version of another release's store, if there is one.
    other_version: Option<u8>,
    meter: Arc<Meter>,
    _lock: Option<Lock>,
}

impl Store {
    /// Never fails: a store that cannot be used costs time and gives a warning.
    pub fn open(opening: Opening) -> Self {
        let Opening { folder, identity, marks, forced, memory, remote, options, meter, clock } = opening;
        let mut store = Self {
            disk: Segments::scratch(),
            memory: Arc::default(),
            scratch: Segments::scratch(),
            remote,
            memos: None,
            identity,
            marks: Marks::default(),
            mark_error: None,
            ignoring: None,
            is_dry: options.dry_run,
            time: clock.now(),
            made: Mutex::default(),
            other_version: None,
            meter,
            _lock: None,
        };
        if options.no_cache {
            store.ignoring = Some(SetAside::NoCache);
        } else {
            store.memory = memory;
            store.open_disk(&Layout::of(folder), &marks, options);
        }
        if let Some(scope) = forced {
            store.ignoring = Some(SetAside::Force);
            // The clock may have gone back since a record was made, and the marks must cover every one.
            let newest = gc::newest(&store.disk).max(gc::newest(&*store.memory));
            store.time = store.time.max(newest.saturating_add(1));
            // The mark goes before any work, so that it lasts whether that work fails, is held back or is killed.
            if !options.dry_run && !options.no_cache {
                let saved = marks.save(&Mark { time: store.time - 1, by: SetAside::Force, scope });
                store.mark_error = saved.err().map(|cause| format!("cannot mark what --force set aside: {cause}"));
            }
        }
        store
    }

    fn open_disk(&mut self, layout: &Layout, marks: &MarkFiles, options: &Options) {
        let is_writable = !options.dry_run;
        let created = if is_writable { layout.create() } else { Ok(()) };
        if layout.folder().is_dir() {
            self._lock = layout.lock(Access::Shared, options.patience("the cache")).ok().flatten();
        }
        self.disk = Segments::unread(&layout.segments(), is_writable);
        match created {
            Ok(()) => self.memos = Some(layout.memos()),
            Err(cause) => self.disk.give_up_writing(&cause),
        }
        self.other_version = layout.others().iter().find_map(|folder| disk::version_of(folder));
        self.marks = Marks::load(marks, self.time, is_writable);
        self.time = self.time.max(self.marks.latest().saturating_add(1));
    }

    /// Runs a command's work, and returns once what it stored is in every tier that is to have it.
    pub fn serve<T>(&self, options: &Options, work: impl FnOnce() -> T) -> T {
        let result = match &self.remote {
            Some(remote) => {
                let (result, worked_until) = remote.beside(&self.disk, options, || (work(), Instant::now()));
                if remote.is_written() {
                    self.meter.timeline.waited("uploads", worked_until);
                }
                result
            }
            None => work(),
        };
        self.disk.commit();
        result
    }

    /// The way to one block's records. A record is a hit only if `check` passes its blobs.
    pub fn block<'a>(&'a self, name: &str, tier: Tier, check: &'a dyn BlobCheck) -> BlockCache<'a> {
        BlockCache::new(self, self.identity.owner(name), tier, check)
    }

    fn local_tiers(&self) -> [&dyn Items; 3] {
        [&self.disk, &*self.memory, &self.scratch]
    }

    /// A blob that is on this machine.
    pub fn blob(&self, hash: Hash) -> Option<Vec<u8>> {
        self.local_tiers().into_iter().find_map(|tier| tier.blob(hash))
    }

    /// The microseconds that each of a group's actions took, as far as this machine has their records.
    pub fn action_times(&self, group: Id) -> Vec<(Id, u64)> {
        let record = |id| self.local_tiers().into_iter().find_map(|tier| tier.record(id));
        let time = |id| Some((id, record(id)?.entry::<ActionEntry>()?.micros));
        record(group).into_iter().flat_map(|group| group.children).filter_map(time).collect()
    }

    /// Sends a blob to `sink`, and says whether a whole copy was found.
    pub fn stream(&self, hash: Hash, size: u64, sink: Sink) -> io::Result<bool> {
        for tier in self.local_tiers() {
            if tier.stream(hash, size, sink)? {
                return Ok(true);
            }
        }
        Ok(self.download([hash]) && self.disk.stream(hash, size, sink)?)
    }

    /// Says that these blobs are about to be read, so that a slow tier can get them all at once.
    pub fn prefetch(&self, blobs: impl IntoIterator<Item = Hash>) {
        self.download(blobs);
    }

    /// Says whether there was anything to download.
    fn download(&self, blobs: impl IntoIterator<Item = Hash>) -> bool {
        let Some(remote) = self.remote.as_ref().filter(|_| !self.is_dry) else { return false };
        let since = Instant::now();
        let was_needed = remote.fetch_blobs(&self.disk, blobs.into_iter(), &self.meter);
        if was_needed {
            self.meter.timeline.waited("downloads", since);
        }
        was_needed
    }

    /// Whether this is a dry run, and a build would find this blob where a dry run does not look.
    pub fn foresees(&self, hash: Hash) -> bool {
        self.is_dry && self.remote.as_ref().is_some_and(|remote| remote.lists(hash))
    }

    /// Why a blob that a record names could not be read.
    pub fn why_lost(&self, hash: Hash) -> Miss {
        if self.disk.has_damaged_copy(hash) { Miss::Damaged } else { self.why_absent() }
    }

    /// Why a record is not in the store, as far as anything is known to be wrong with it.
    pub fn why_absent(&self) -> Miss {
        if self.remote.as_ref().is_some_and(Remote::failed_a_download) {
            Miss::RemoteFailed
        } else if self.disk.is_damaged() {
            Miss::Damaged
        } else if let Some(version) = self.other_version.filter(|_| self.disk.began_empty()) {
            Miss::OtherVersion(version)
        } else {
            Miss::Absent
        }
    }

    /// Whether this command has the remote to thank for these bytes of the group with this record.
    pub fn came_from_remote(&self, record: Id, content: &Content) -> bool {
        self.remote.as_ref().is_some_and(|remote| remote.gave(record, content))
    }

    /// How many of a block's actions the remote spared.
    pub fn remote_hits(&self, block: &str) -> u64 {
        self.remote.as_ref().map_or(0, |remote| remote.hits(self.identity.owner(block)))
    }

    /// Whether the remote got all that was meant for it.
    pub fn has_uploaded_all(&self) -> bool {
        self.remote.as_ref().is_none_or(Remote::has_uploaded_all)
    }

    pub fn traffic(&self) -> Option<Traffic> {
        self.remote.as_ref()?.traffic()
    }

    pub fn disk(&self) -> &Segments {
        &self.disk
    }

    pub fn remote_warning(&self) -> Option<Diagnostic> {
        self.remote.as_ref()?.warning()
    }

    /// Keeps what was written, and gives warnings about the store.
    pub fn close(&self) -> Vec<Diagnostic> {
        self.disk.commit();
        merge::small_segments(&self.disk);
        let mut warnings = Vec::from_iter(self.remote_warning());
        if let Some(cause) = self.disk.write_error().or_else(|| self.mark_error.clone()) {
            let warning = Diagnostic::warning("cache_unwritable", format!("this work is not being cached: {cause}"));
            warnings.push(
                warning.with_help("free some space, check its permissions, or point WHYPACK_CACHE_DIR elsewhere"),
            );
        }
        if let Some(cause) = self.disk.read_error() {
            let warning = Diagnostic::warning("cache_unreadable", format!("part of the cache was not used: {cause}"));
            warnings.push(warning.with_help("check its permissions, or delete it"));
        }
        warnings
    }
}
