//! Blobs and records, and all that keeps them: locks, pins, GC, and the history of builds.

pub mod gc;
pub mod history;
mod open_segment;
mod pins;
mod record;
pub mod remote;
mod segment;
mod shelf;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use self::pins::{Pin, Retention, note_uses};
pub use self::record::{ActionEntry, GroupEntry, Id, Level, Made, Record, Warnings};
use self::remote::Remote;
pub use self::segment::Kind;
pub use self::shelf::Shelf;
use crate::clock::Time;
use crate::content::Sink;
use crate::disk::{self, Access, Lock, Unusable};
use crate::hash::{Digest, Hash};
use crate::project::{Project, Tier};
use crate::{Diagnostic, Reason};

/// The paths in a store. The format's version is in a folder's name, so that two releases can share one store.
pub struct Layout(PathBuf);

impl Layout {
    pub fn of(store: &Path) -> Self {
        Self(store.join(format!("v{}", disk::VERSION)))
    }

    pub fn folder(&self) -> &Path {
        &self.0
    }

    pub fn segments(&self) -> PathBuf {
        self.0.join("segments")
    }

    pub fn pins(&self) -> PathBuf {
        self.0.join("pins")
    }

    /// When each block was last invalidated.
    pub fn marks(&self) -> PathBuf {
        self.0.join("marks")
    }

    pub fn lock(&self, access: Access, wait: impl FnMut() -> bool) -> io::Result<Option<Lock>> {
        Lock::take(&self.0.join("lock"), access, wait)
    }

    /// Makes the store, with the files that keep it out of backups and of Git.
    pub fn create(&self) -> io::Result<()> {
        if self.segments().is_dir() {
            return Ok(());
        }
        disk::replace(&self.0.join("CACHEDIR.TAG"), b"Signature: 8a477f597d28d172789f06886806bc55\n")?;
        disk::replace(&self.0.join(".gitignore"), b"*\n")?;
        disk::create_folder(&self.segments())
    }

    /// The folders of other versions of the format.
    pub fn others(&self) -> Vec<PathBuf> {
        let mut folders = self.0.parent().map(disk::list).unwrap_or_default();
        folders.retain(|folder| version_of(folder).is_some() && *folder != self.0 && folder.join("segments").is_dir());
        folders
    }
}

pub fn version_of(folder: &Path) -> Option<u8> {
    folder.file_name()?.to_str()?.strip_prefix('v')?.parse().ok()
}

/// Names one project's block among all that share a store.
pub fn owner(project: &Project, block: &str) -> u64 {
    Digest::new("owner").bytes(project.root.as_os_str().as_encoded_bytes()).text(block).finish().brief()
}

/// How a command uses the store.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    ReadWrite,
    ReadOnly,
    Ignore,
}

/// The store as one command sees it: the disk, the memory of a long-running process, and scratch space.
pub struct Cache {
    pub disk: Shelf,
    memory: Arc<Shelf>,
    scratch: Shelf,
    pub remote: Option<Remote>,
    pub marks: BTreeMap<u64, Time>,
    /// Why the store on disk is empty, if that is known.
    pub unusable: Option<Unusable>,
    _lock: Option<Lock>,
}

impl Cache {
    /// Never fails: a store that cannot be used costs time and gives a warning.
    pub fn open(store: &Path, how: Use, memory: Arc<Shelf>, wait: impl FnMut() -> bool) -> Self {
        let scratch = Shelf::scratch();
        if how == Use::Ignore {
            let (disk, memory) = (Shelf::scratch(), Arc::new(Shelf::scratch()));
            return Self { disk, memory, scratch, remote: None, marks: BTreeMap::new(), unusable: None, _lock: None };
        }
        let layout = Layout::of(store);
        let created = if how == Use::ReadWrite { layout.create() } else { Ok(()) };
        let lock = layout.folder().is_dir().then(|| layout.lock(Access::Shared, wait).ok().flatten()).flatten();
        let disk = Shelf::open(&layout.segments(), how == Use::ReadWrite);
        if let Err(cause) = created {
            disk.give_up_writing(&cause);
        }
        let other = || layout.others().iter().find_map(|folder| version_of(folder)).map(Unusable::Version);
        let unusable = if disk.size() == 0 { other() } else { None };
        Self {
            disk,
            memory,
            scratch,
            remote: None,
            marks: disk::load(&layout.marks()).unwrap_or_default(),
            unusable,
            _lock: lock,
        }
    }

    pub fn shelf(&self, tier: Tier) -> &Shelf {
        match tier {
            Tier::Disk => &self.disk,
            Tier::Memory => &self.memory,
            Tier::Off => &self.scratch,
        }
    }

    fn shelves(&self) -> [&Shelf; 3] {
        [&self.disk, &self.memory, &self.scratch]
    }

    pub fn blob(&self, hash: Hash) -> Option<Vec<u8>> {
        self.shelves().into_iter().find_map(|shelf| shelf.blob(hash))
    }

    /// Sends a blob to `sink`, and says whether a whole copy was found.
    pub fn stream(&self, hash: Hash, size: u64, sink: Sink) -> io::Result<bool> {
        for shelf in self.shelves() {
            if shelf.stream(hash, size, sink)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Why something that is not in the store is missing, if there is more to say than that.
    pub fn why_missing(&self) -> Option<Reason> {
        if self.disk.damaged() { Unusable::Damaged.reason() } else { self.unusable?.reason() }
    }

    /// Keeps what was written, and gives warnings about the store.
    pub fn close(&self) -> Vec<Diagnostic> {
        self.disk.commit();
        self.disk.merge_small_segments();
        let unwritable = self.disk.write_error().map(|cause| {
            Diagnostic::warning("cache_unwritable", format!("this work is not being cached: {cause}"))
                .with_help("free some space, check its permissions, or point WHYPACK_CACHE_DIR elsewhere")
        });
        unwritable.into_iter().chain(self.remote.as_ref().and_then(Remote::warning)).collect()
    }
}

impl Unusable {
    pub fn reason(self) -> Option<Reason> {
        let format = |version| format!("cache format {version}");
        match self {
            Self::Absent => None,
            Self::Damaged => Some(Reason::CacheInvalid {}),
            Self::Version(old) => Some(Reason::ContractChanged { old: format(old), new: format(disk::VERSION) }),
        }
    }
}
