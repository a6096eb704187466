//! The bytes behind a result, wherever they are.
//!
//! A blob is in the store, or else it has the bytes of a source and is read from there. Records are trusted without
//! reading their blobs, so a blob may prove lost, or a source changed, only when it is needed. That voids the attempt,
//! and the command starts over. From then on a record is a hit only once its blobs have been read.

use std::collections::{HashMap, HashSet};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::Diagnostic;
use crate::content::{Content, Sink};
use crate::hash::Hash;
use crate::mutex::lock;
use crate::scan::{Fingerprinter, Scan};
use crate::source::Source;
use crate::step::{Input, Origin};
use crate::store::{BlobCheck, Miss, Store};

#[derive(Clone, Copy, PartialEq)]
pub enum Scrutiny {
    TrustRecords,
    ReadEveryBlob,
}

enum Delivery {
    Whole,
    /// This source should have had the bytes.
    SourceChanged(Arc<Source>),
    Lost,
}

/// For one attempt.
pub struct Blobs<'a> {
    store: &'a Store,
    scan: &'a Scan,
    fingerprinter: &'a Fingerprinter<'a>,
    scrutiny: Scrutiny,
    has_lost_one: AtomicBool,
    sources_by_hash: Mutex<HashMap<Hash, Arc<Source>>>,
    found_whole: Mutex<HashSet<Hash>>,
}

/// The error of work whose input changed under it. The next attempt replaces it.
pub fn unstable() -> Diagnostic {
    Diagnostic::error("unstable_input", "it changed while it was being read")
}

impl<'a> Blobs<'a> {
    pub fn new(store: &'a Store, scan: &'a Scan, fingerprinter: &'a Fingerprinter<'a>, scrutiny: Scrutiny) -> Self {
        Self {
            store,
            scan,
            fingerprinter,
            scrutiny,
            has_lost_one: false.into(),
            sources_by_hash: Mutex::default(),
            found_whole: Mutex::default(),
        }
    }

    pub fn has_lost_one(&self) -> bool {
        self.has_lost_one.load(Relaxed)
    }

    /// Whether something was not as this attempt took it to be.
    pub fn is_void(&self) -> bool {
        self.has_lost_one() || self.fingerprinter.saw_change()
    }

    pub fn note_changed(&self, source: &Source) {
        self.fingerprinter.note_changed(source);
    }

    fn source_with(&self, hash: Hash) -> Option<Arc<Source>> {
        let mut known = lock(&self.sources_by_hash);
        if !known.contains_key(&hash) && self.fingerprinter.has_taken_more() {
            known.extend(self.scan.files().map(|source| (source.content().hash, source.clone())));
        }
        known.get(&hash).cloned()
    }

    fn deliver(&self, hash: Hash, size: u64, sink: Sink) -> io::Result<Delivery> {
        if self.store.stream(hash, size, sink)? {
            return Ok(Delivery::Whole);
        }
        Ok(match self.source_with(hash) {
            Some(source) if source.stream(sink)? => Delivery::Whole,
            Some(source) => Delivery::SourceChanged(source),
            None => Delivery::Lost,
        })
    }

    /// Sends a blob to `sink`, and says whether it was whole. If not, the attempt is void.
    pub fn stream(&self, hash: Hash, size: u64, sink: Sink) -> io::Result<bool> {
        match self.deliver(hash, size, sink)? {
            Delivery::Whole => return Ok(true),
            Delivery::SourceChanged(source) => self.note_changed(&source),
            Delivery::Lost => self.has_lost_one.store(true, Relaxed),
        }
        Ok(false)
    }

    /// Says that these are about to be read.
    pub fn prefetch<'c>(&self, contents: impl Iterator<Item = &'c Content>) {
        self.store.prefetch(contents.flat_map(Content::blobs).map(|(_, hash, _)| hash));
    }

    /// The bytes, or `None` if the attempt is void.
    pub fn read(&self, content: &Content) -> Option<Vec<u8>> {
        self.prefetch(std::iter::once(content));
        if !content.is_joined()
            && let Some(bytes) = self.store.blob(content.hash)
        {
            return Some(bytes);
        }
        let mut bytes = vec![0; content.size as usize];
        for (start, hash, size) in content.blobs() {
            let mut copy = |offset: u64, chunk: &[u8]| {
                bytes[(start + offset) as usize..][..chunk.len()].copy_from_slice(chunk);
                Ok(())
            };
            if !self.stream(hash, size, &mut copy).ok()? {
                return None;
            }
        }
        Some(bytes)
    }

    /// The bytes that an input's hash stands for.
    pub fn read_input(&self, input: &Input) -> Result<Vec<u8>, Diagnostic> {
        let Origin::Source(source) = &input.origin else { return self.read(&input.content()).ok_or_else(unstable) };
        let bytes =
            source.read().map_err(|cause| Diagnostic::io("read", &source.path(), &cause).with_path(input.name()))?;
        if bytes.is_none() {
            self.note_changed(source);
        }
        bytes.ok_or_else(unstable)
    }

    /// For a dry run: reads what a build would read, so that a loss voids the attempt just as it would there.
    pub fn rehearse(&self, content: &Content) {
        for (_, hash, size) in content.blobs().filter(|&(_, hash, _)| !self.store.foresees(hash)) {
            // This sink cannot fail.
            let _ = self.stream(hash, size, &mut |_, _| Ok(()));
        }
    }

    fn is_whole(&self, hash: Hash, size: u64) -> bool {
        if lock(&self.found_whole).contains(&hash) {
            return true;
        }
        let is_whole = matches!(self.deliver(hash, size, &mut |_, _| Ok(())), Ok(Delivery::Whole));
        if is_whole {
            lock(&self.found_whole).insert(hash);
        }
        is_whole
    }
}

impl BlobCheck for Blobs<'_> {
    fn fault(&self, blobs: &mut dyn Iterator<Item = (Hash, u64)>) -> Option<Miss> {
        if self.scrutiny == Scrutiny::TrustRecords {
            return None;
        }
        let blobs: Vec<_> = blobs.filter(|&(hash, _)| !self.store.foresees(hash)).collect();
        self.store.prefetch(blobs.iter().map(|&(hash, _)| hash));
        let (lost, _) = blobs.into_iter().find(|&(hash, size)| !self.is_whole(hash, size))?;
        Some(self.store.why_lost(lost))
    }
}
