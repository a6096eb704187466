//! Gives each source its hash, by the cheapest way that is safe.
//!
//! A stamp that is equal to a stored one stands for the hash stored with it. Otherwise the bytes are hashed. A stamp
//! is stored only once it has settled. Whoever later finds other bytes in a source says so here, and the command starts
//! over without that source's stamp.

use std::collections::BTreeSet;
use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::{Arc, Mutex};

use super::{Fingerprints, Scan};
use crate::clock::Time;
use crate::hash::Hash;
use crate::meter::{Counter, Meter};
use crate::mutex::lock;
use crate::platform::Stamp;
use crate::source::{Fingerprint, MOST_BYTES, Source};
use crate::{Diagnostic, content, disk};

/// The bytes of a file up to this size are kept from its hashing, since an action is likely to want them.
const SMALL: u64 = 64 << 10;
/// The most that is kept so.
const ROOM: u64 = 8 << 20;

pub struct Fingerprinter<'a> {
    known: Arc<Fingerprints>,
    /// From before the scan.
    now: Time,
    meter: &'a Meter,
    kept_bytes: Counter,
    has_learned: AtomicBool,
    has_taken_more: AtomicBool,
    changed: Mutex<BTreeSet<Arc<str>>>,
}

impl<'a> Fingerprinter<'a> {
    pub fn new(known: Arc<Fingerprints>, now: Time, meter: &'a Meter) -> Self {
        Self {
            known,
            now,
            meter,
            kept_bytes: Counter::default(),
            has_learned: false.into(),
            has_taken_more: true.into(),
            changed: Mutex::default(),
        }
    }

    /// Gives a source its fingerprint or its error, unless it has one.
    pub fn take(&self, source: &Source) {
        if self.meter.is_cancelled() {
            return;
        }
        let failed = |cause| Box::new(Diagnostic::io("read", &source.path(), &cause).with_path(&source.name));
        if source.fingerprint.get().is_some() {
            return;
        }
        source.fingerprint.get_or_init(|| self.find(source).map_err(failed));
        // Reading the flag first keeps threads from taking its cache line from each other.
        if !self.has_taken_more.load(Acquire) {
            self.has_taken_more.store(true, Release);
        }
    }

    /// Whether any source has got its fingerprint since this was last asked.
    pub fn has_taken_more(&self) -> bool {
        self.has_taken_more.swap(false, AcqRel)
    }

    fn find(&self, source: &Source) -> io::Result<Fingerprint> {
        let stamp = match source.stamp.get() {
            Some(stamp) => *stamp,
            None => {
                let stamp = Stamp::at(&source.path())?;
                *source.stamp.get_or_init(|| stamp)
            }
        };
        if let Some(known) = self.recalled(source) {
            return Ok(known);
        }
        self.meter.hashed.add(1);
        let hashed = if stamp.size > SMALL { hash_large(source) } else { self.hash_small(source) };
        match &hashed {
            Ok(_) if stamp.is_settled(self.now) => self.has_learned.store(true, Relaxed),
            Err(_) if !source.is_unchanged() => self.note_changed(source),
            _ => {}
        }
        hashed
    }

    fn recalled(&self, source: &Source) -> Option<Fingerprint> {
        let stamp = source.stamp.get()?;
        Some(Fingerprint { hash: self.known.hash(&source.name, stamp)?, size: stamp.size })
    }

    fn hash_small(&self, source: &Source) -> io::Result<Fingerprint> {
        let bytes = disk::read(&source.path(), MOST_BYTES)?;
        let fingerprint = Fingerprint { hash: Hash::of(&bytes), size: bytes.len() as u64 };
        if self.kept_bytes.add(fingerprint.size) <= ROOM {
            source.keep(bytes);
        }
        Ok(fingerprint)
    }

    /// Notes that a source no longer has the bytes that it was scanned with.
    pub fn note_changed(&self, source: &Source) {
        lock(&self.changed).insert(source.name.clone());
    }

    pub fn saw_change(&self) -> bool {
        !lock(&self.changed).is_empty()
    }

    /// What to go by when the command starts over.
    pub fn still_known(&self) -> Fingerprints {
        let mut known = Fingerprints::clone(&self.known);
        for name in lock(&self.changed).iter() {
            known.distrust(name);
        }
        known
    }

    /// The fingerprints to keep, if there is a new one. One that is out of date matches nothing, and does no harm.
    pub fn learned<'s>(&self, scan: &'s Scan) -> Option<Fingerprints> {
        let entry = |source: &'s Arc<Source>| {
            let stamp = *source.stamp.get().filter(|stamp| stamp.is_settled(self.now))?;
            let fingerprint = match source.fingerprint.get() {
                Some(taken) => *taken.as_ref().ok()?,
                None => self.recalled(source)?,
            };
            (fingerprint.size == stamp.size).then_some((&*source.name, stamp, fingerprint.hash))
        };
        self.has_learned.load(Relaxed).then(|| Fingerprints::new(scan.files().filter_map(entry)))
    }
}

fn hash_large(source: &Source) -> io::Result<Fingerprint> {
    let file = disk::open(&source.path())?;
    let size = file.metadata()?.len();
    let hash = content::stream(&file, 0, size, &mut |_, _| Ok(()))?;
    Ok(Fingerprint { hash: hash.ok_or(io::ErrorKind::UnexpectedEof)?, size })
}
