//! Runs the actions that the cache lacks, on rayon.

mod action;
mod budget;
mod context;
mod job;
mod remote;
mod task;
mod trace;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

pub use self::action::{Cause, Scope};
pub use self::budget::Budget;
pub use self::context::{Context, Finished, Want};
pub use self::job::Job;
pub use self::remote::given;
pub use self::task::{Done, Outcome, Stop, Task};
pub use self::trace::{Edge, Node, Trace, TracedInput, Tracer};
use crate::clock::Time;
use crate::content::{Content, Sink};
use crate::hash::Hash;
use crate::mutex::lock;
use crate::project::Project;
use crate::scan::{Fingerprints, Scan, Source};
use crate::store::Cache;
use crate::{Event, Options, Work};

#[derive(Default)]
pub struct Counters {
    pub hashed: AtomicU64,
    pub decoded: AtomicU64,
    pub ran: AtomicU64,
    pub probes: AtomicU64,
}

impl Counters {
    pub fn work(&self) -> Work {
        let [hashed, decoded, ran, probes] =
            [&self.hashed, &self.decoded, &self.ran, &self.probes].map(|counter| counter.load(Relaxed));
        Work { hashed, decoded, ran, probes, written: 0 }
    }
}

/// One try at settling a project. If the sources or the store shift under it, there is another.
pub struct Round<'a> {
    pub project: &'a Project,
    pub options: &'a Options,
    pub cache: &'a Cache,
    pub scan: &'a Scan,
    pub fingerprints: &'a Fingerprints,
    pub counters: &'a Counters,
    pub now: Time,
    /// Whether an earlier round lost a blob, so that a record is a hit only once its blobs are read.
    pub suspicious: bool,
    /// Whether there was an earlier round, and whether there can be no later one.
    pub retry: bool,
    pub last: bool,
    pub shifts: Shifts,
    pub shared: Shared,
}

/// What went wrong that another round can mend.
#[derive(Default)]
pub struct Shifts {
    pub lost_blob: AtomicBool,
    pub changed_sources: Mutex<BTreeSet<Arc<str>>>,
}

/// What a round's threads share.
#[derive(Default)]
pub struct Shared {
    budget: Budget,
    /// The bytes of small sources that were kept from their hashing.
    kept: AtomicU64,
    new_fingerprint: AtomicBool,
    sources_by_hash: Mutex<HashMap<Hash, Arc<Source>>>,
    whole_blobs: Mutex<HashSet<Hash>>,
    /// The actions that ran. Sources with equal bytes share one, and each of them is then built, whichever came first.
    ran: Mutex<HashSet<Hash>>,
    progress: [AtomicU64; 2],
}

impl Round<'_> {
    pub fn will_be_repeated(&self) -> bool {
        let shifted = self.shifts.lost_blob.load(Relaxed) || !lock(&self.shifts.changed_sources).is_empty();
        shifted && !self.last && !self.options.is_cancelled()
    }

    pub fn fingerprint(&self, source: &Source) {
        if !self.options.is_cancelled() && self.fingerprints.take(source, &self.shared.kept) {
            self.counters.hashed.fetch_add(1, Relaxed);
            if source.error().is_none() {
                self.shared.new_fingerprint.fetch_or(source.is_settled(self.now), Relaxed);
            } else if !source.is_unchanged() {
                self.note_changed(source);
            }
        }
    }

    /// The fingerprints to keep, if there is a new one. One that is out of date matches nothing, and does no harm.
    pub fn new_fingerprints(&self) -> Option<Fingerprints> {
        self.shared.new_fingerprint.load(Relaxed).then(|| self.fingerprints.after(self.scan, self.now))
    }

    /// A result with the same bytes as a source is not stored, and is read from there.
    fn source_with(&self, hash: Hash) -> Option<Arc<Source>> {
        let mut known = lock(&self.shared.sources_by_hash);
        if !known.contains_key(&hash) {
            known.extend(self.scan.files().map(|source| (source.content().hash, source.clone())));
        }
        known.get(&hash).cloned()
    }

    /// Sends a blob to `sink`. `Err` in the result holds the source that should have had it, if there is one.
    fn find(&self, hash: Hash, size: u64, sink: Sink) -> io::Result<Result<(), Option<Arc<Source>>>> {
        if self.cache.stream(hash, size, sink)? || (self.download([hash]) && self.cache.stream(hash, size, sink)?) {
            return Ok(Ok(()));
        }
        Ok(match self.source_with(hash) {
            Some(source) if source.stream(sink)? => Ok(()),
            source => Err(source),
        })
    }

    /// Sends a blob to `sink`, and says whether it was whole. If not, this round has shifted.
    pub fn stream(&self, hash: Hash, size: u64, sink: Sink) -> io::Result<bool> {
        match self.find(hash, size, sink)? {
            Ok(()) => return Ok(true),
            Err(Some(source)) => self.note_changed(&source),
            Err(None) => self.shifts.lost_blob.store(true, Relaxed),
        }
        Ok(false)
    }

    pub fn note_changed(&self, source: &Source) {
        lock(&self.shifts.changed_sources).insert(source.name.clone());
    }

    /// The bytes, or `None` if this round has shifted.
    pub fn read(&self, content: &Content) -> Option<Vec<u8>> {
        self.download(content.blobs().map(|(_, hash, _)| hash));
        if let Some(bytes) = (!content.is_joined()).then(|| self.cache.blob(content.hash)).flatten() {
            return Some(bytes);
        }
        let mut bytes = vec![0; content.size as usize];
        for (start, hash, size) in content.blobs() {
            let mut copy = |offset: u64, chunk: &[u8]| {
                bytes[(start + offset) as usize..][..chunk.len()].copy_from_slice(chunk);
                Ok(())
            };
            self.stream(hash, size, &mut copy).ok()?.then_some(())?;
        }
        Some(bytes)
    }

    /// Whether a record with these blobs can be a hit.
    pub fn can_trust(&self, blobs: impl Iterator<Item = (Hash, u64)>) -> bool {
        if !self.suspicious {
            return true;
        }
        let blobs: Vec<_> = blobs.filter(|&(hash, _)| !self.could_download(hash)).collect();
        self.download(blobs.iter().map(|&(hash, _)| hash));
        let is_whole = |(hash, size)| {
            let known = lock(&self.shared.whole_blobs).contains(&hash);
            let whole = known || matches!(self.find(hash, size, &mut |_, _| Ok(())), Ok(Ok(())));
            lock(&self.shared.whole_blobs).extend(whole.then_some(hash));
            whole
        };
        blobs.into_iter().all(is_whole)
    }

    /// Adds to the units of work that are done, and to all that there are.
    pub fn advance(&self, done: u64, more: u64) {
        let [so_far, total] = &self.shared.progress;
        let (done, total) = (so_far.fetch_add(done, Relaxed) + done, total.fetch_add(more, Relaxed) + more);
        self.options.tell(|| Event::Progress { done, total });
    }
}

/// Runs code that may be a decoder's or a custom step's, and turns a panic into an error.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, crate::Diagnostic> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(|panic| {
        let said = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        crate::Diagnostic::error("crash", format!("the code that reads it crashed: {}", said.unwrap_or("no message")))
            .with_help("the file may be damaged; if it opens elsewhere, please report this with the file")
    })
}
