//! A set of segments, read and added to as one.

use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::Duration;

use super::open_segment::{Medium, Open};
use super::segment::{Item, Kind, Segment};
use super::{Id, Record};
use crate::content::{self, Sink};
use crate::disk::{self, Access, Lock};
use crate::hash::Hash;
use crate::platform;

/// A segment is closed at this size or age, so that a kill loses little work.
const FULL: (u64, Duration) = (256 << 20, Duration::from_secs(5));
/// Once there are this many segments under `SMALL` bytes, they are merged.
const MANY: usize = 32;
const SMALL: u64 = 4 << 20;

#[derive(Default)]
struct Inner {
    segments: Vec<Arc<Segment>>,
    open: Option<Open>,
    /// Segments that could not be finished. They serve this command and are then lost.
    stranded: Vec<Open>,
    medium: Medium,
    write_error: Option<String>,
    /// Copies that failed their hash, by name and offset.
    bad: HashSet<(Hash, u64)>,
}

impl Inner {
    fn fail(&mut self, cause: &io::Error) {
        self.stranded.extend(self.open.take());
        self.medium = match &self.medium {
            Medium::Folder(folder) => {
                self.write_error = Some(format!("cannot write {}: {cause}", folder.display()));
                Medium::Temporary
            }
            _ => Medium::Memory,
        };
    }

    fn commit(&mut self) {
        let (Medium::Folder(folder), Some(open)) = (&self.medium, &mut self.open) else { return };
        let Some(file) = open.file.clone() else { return };
        let end = open.written + open.buffer.len() as u64;
        let (segment, tail) = Segment::finish(folder, file, end, open.items(Kind::Blob, Hash::default()).collect());
        match open
            .flush(&tail)
            .and_then(|()| open.draft.as_mut().map_or(Ok(()), |draft| draft.staged.keep(&segment.path)))
        {
            Ok(()) => {
                self.open = None;
                self.segments.insert(0, Arc::new(segment));
            }
            Err(cause) => self.fail(&cause),
        }
    }
}

/// One copy of an item.
enum Copy {
    File(Arc<File>, Item),
    Buffered(Vec<u8>),
}

/// Blobs and records in one place. By default that is memory.
#[derive(Default)]
pub struct Shelf {
    inner: RwLock<Inner>,
    damaged: AtomicBool,
}

impl Shelf {
    /// A shelf in a temporary file, for results that last one command.
    pub fn scratch() -> Self {
        Self { inner: RwLock::new(Inner { medium: Medium::Temporary, ..Inner::default() }), damaged: false.into() }
    }

    /// The segments in a folder. If it is `writable`, those with a damaged index are removed.
    pub fn open(folder: &Path, writable: bool) -> Self {
        let shelf = Self::scratch();
        let mut inner = shelf.write();
        if writable {
            inner.medium = Medium::Folder(folder.to_owned());
        }
        // A segment that vanishes was merged into one that the list may lack.
        for _ in 0..8 {
            let mut vanished = false;
            for path in disk::list(folder).iter().filter(|path| Segment::is_one(path)) {
                match inner.segments.iter().all(|known| known.path != *path).then(|| Segment::open(path)) {
                    Some(Ok(Some(segment))) => inner.segments.push(Arc::new(segment)),
                    Some(Ok(None)) => {
                        shelf.damaged.store(true, Relaxed);
                        let _ = writable && disk::remove(path).is_ok();
                    }
                    Some(Err(cause)) => vanished |= disk::is_absent(&cause),
                    None => {}
                }
            }
            if !vanished {
                break;
            }
        }
        drop(inner);
        shelf
    }

    fn read(&self) -> RwLockReadGuard<'_, Inner> {
        self.inner.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Inner> {
        self.inner.write().unwrap_or_else(PoisonError::into_inner)
    }

    fn copies(&self, kind: Kind, name: Hash) -> Vec<Copy> {
        let inner = self.read();
        let mut copies = Vec::new();
        for open in inner.open.iter().chain(&inner.stranded) {
            let Some(&(offset, size)) = open.items.get(&(kind, name)) else { continue };
            copies.push(match (offset.checked_sub(open.written), &open.file) {
                (None, Some(file)) => Copy::File(file.clone(), Item { kind, name, offset, size }),
                (start, _) => Copy::Buffered(open.buffer[start.unwrap_or(0) as usize..][..size as usize].to_vec()),
            });
        }
        for segment in &inner.segments {
            let good = segment.find(kind, &name.0).filter(|item| !inner.bad.contains(&(name, item.offset)));
            copies.extend(good.map(|item| Copy::File(segment.file.clone(), item)));
        }
        copies
    }

    /// Reads a copy through `check`, and remembers it as bad if that refuses it.
    fn checked<T>(&self, copy: Copy, check: impl FnOnce(Vec<u8>) -> Option<T>) -> Option<T> {
        let (file, item) = match copy {
            Copy::Buffered(bytes) => return check(bytes),
            Copy::File(file, item) => (file, item),
        };
        let mut bytes = vec![0; item.size as usize];
        let value = platform::read_at(&file, &mut bytes, item.offset).ok().and_then(|()| check(bytes));
        if value.is_none() {
            self.write().bad.insert((item.name, item.offset));
        }
        value
    }

    pub fn blob(&self, hash: Hash) -> Option<Vec<u8>> {
        let whole = |bytes: Vec<u8>| (Hash::of(&bytes) == hash).then_some(bytes);
        self.copies(Kind::Blob, hash).into_iter().find_map(|copy| self.checked(copy, whole))
    }

    /// Sends a blob to `sink`, and says whether a whole copy was found.
    pub fn stream(&self, hash: Hash, size: u64, sink: Sink) -> io::Result<bool> {
        for copy in self.copies(Kind::Blob, hash) {
            match copy {
                Copy::Buffered(bytes) if bytes.len() as u64 == size => return sink(0, &bytes).map(|()| true),
                Copy::Buffered(_) => {}
                Copy::File(file, item) if content::stream(&file, item.offset, size, sink)? == Some(hash) => {
                    return Ok(true);
                }
                Copy::File(_, item) => drop(self.write().bad.insert((hash, item.offset))),
            }
        }
        Ok(false)
    }

    /// The newest whole copy of a record.
    pub fn record(&self, id: Id) -> Option<Record> {
        let copies = self.copies(Kind::Record, id.0);
        let listed = !copies.is_empty();
        let whole = copies.into_iter().filter_map(|copy| self.checked(copy, |bytes| Record::decode(id, &bytes)));
        let record = whole.reduce(|newest, other| if other.time > newest.time { other } else { newest });
        self.damaged.fetch_or(listed && record.is_none(), Relaxed);
        record
    }

    /// The ids of all the records under a key.
    pub fn probe(&self, key: Hash) -> Vec<Id> {
        let (inner, prefix) = (self.read(), &key.0[..Id::KEY_BYTES]);
        let first = Id::new(key, Hash::default()).0;
        let unfinished = inner.open.iter().chain(&inner.stranded);
        let found =
            unfinished.flat_map(|open| open.items(Kind::Record, first).take_while(|it| it.name.0.starts_with(prefix)));
        let stored = inner.segments.iter().flat_map(|segment| segment.find(Kind::Record, prefix));
        found.chain(stored).map(|item| Id(item.name)).collect()
    }

    /// Whether it lists a copy that is not known to be bad.
    pub fn has(&self, kind: Kind, name: Hash) -> bool {
        let inner = self.read();
        let mut stored = inner.segments.iter().flat_map(|segment| segment.find(kind, &name.0));
        inner.open.iter().chain(&inner.stranded).any(|open| open.items.contains_key(&(kind, name)))
            || stored.any(|item| !inner.bad.contains(&(name, item.offset)))
    }

    pub fn put_blob(&self, hash: Hash, bytes: &[u8]) {
        if !self.has(Kind::Blob, hash) {
            self.put(Kind::Blob, hash, bytes);
        }
    }

    pub fn put_record(&self, id: Id, record: &Record) {
        self.put(Kind::Record, id.0, &record.encode(id));
    }

    fn put(&self, kind: Kind, name: Hash, bytes: &[u8]) {
        let mut inner = self.write();
        loop {
            let added = match inner.open.take().map_or_else(|| Open::new(&inner.medium), Ok) {
                Ok(open) => inner.open.insert(open).add(kind, name, bytes),
                Err(cause) => Err(cause),
            };
            match added {
                Ok(()) => break,
                Err(cause) => inner.fail(&cause),
            }
        }
        if inner.open.as_ref().is_some_and(|open| open.written >= FULL.0 || open.since.elapsed() >= FULL.1) {
            inner.commit();
        }
    }

    /// Copies an item from another shelf, if a whole copy of it is there.
    pub fn copy_from(&self, other: &Self, kind: Kind, name: Hash) {
        match kind {
            Kind::Blob => other.blob(name).into_iter().for_each(|bytes| self.put(kind, name, &bytes)),
            Kind::Record => other.record(Id(name)).into_iter().for_each(|record| self.put_record(Id(name), &record)),
        }
    }

    /// Makes what was written visible to other processes.
    pub fn commit(&self) {
        self.write().commit();
    }

    pub fn give_up_writing(&self, cause: &io::Error) {
        self.write().fail(cause);
    }

    pub fn write_error(&self) -> Option<String> {
        self.read().write_error.clone()
    }

    /// Whether a segment or a record proved damaged.
    pub fn damaged(&self) -> bool {
        self.damaged.load(Relaxed)
    }

    pub fn size(&self) -> u64 {
        let inner = self.read();
        let unfinished = inner.open.iter().map(|open| open.written + open.buffer.len() as u64);
        inner.segments.iter().map(|segment| segment.size).chain(unfinished).sum()
    }

    pub(super) fn segments(&self) -> Vec<Arc<Segment>> {
        self.read().segments.clone()
    }

    /// Every item once, with its size.
    pub fn sizes(&self) -> BTreeMap<(Kind, Hash), u64> {
        let inner = self.read();
        let unfinished = inner.open.iter().flat_map(|open| open.items(Kind::Blob, Hash::default()));
        let items = inner.segments.iter().flat_map(|segment| segment.items()).chain(unfinished);
        items.map(|item| ((item.kind, item.name), item.size + super::segment::ROW as u64)).collect()
    }

    /// How many items in a segment fail their hash.
    pub(super) fn count_damaged(&self, segment: &Segment) -> usize {
        let whole = |item: Item, bytes: Vec<u8>| match item.kind {
            Kind::Blob => (Hash::of(&bytes) == item.name).then_some(()),
            Kind::Record => Record::decode(Id(item.name), &bytes).map(drop),
        };
        let read = |&item: &Item| self.checked(Copy::File(segment.file.clone(), item), |bytes| whole(item, bytes));
        segment.items().filter(|item| read(item).is_none()).count()
    }

    /// Replaces segments with new ones that hold the whole items that `keep` chooses. Other processes read on from
    /// the files that they have open.
    pub(super) fn rewrite(&self, old: &[Arc<Segment>], keep: impl Fn(Kind, Hash) -> bool) -> io::Result<()> {
        let Medium::Folder(folder) = self.read().medium.clone() else { return Ok(()) };
        let new = Self::default();
        new.write().medium = Medium::Folder(folder);
        for segment in old {
            let mut items: Vec<Item> = segment.items().filter(|item| keep(item.kind, item.name)).collect();
            items.sort_unstable_by_key(|item| item.offset);
            for item in items.iter().filter(|item| !new.has(item.kind, item.name)) {
                new.copy_from(self, item.kind, item.name);
                new.write_error().map_or(Ok(()), |cause| Err(io::Error::other(cause)))?;
            }
        }
        new.commit();
        new.write_error().map_or(Ok(()), |cause| Err(io::Error::other(cause)))?;
        let written = new.segments();
        let replaced = old.iter().filter(|old| written.iter().all(|new| new.path != old.path));
        replaced.into_iter().try_for_each(|segment| disk::remove(&segment.path))
    }

    /// Each build that does any work adds a segment, and each one slows every lookup a little.
    pub(super) fn merge_small_segments(&self) {
        let Medium::Folder(folder) = self.read().medium.clone() else { return };
        let mut small = self.segments();
        small.retain(|segment| segment.size < SMALL);
        if small.len() >= MANY
            && let Ok(Some(_merging)) = Lock::take(&folder.with_file_name("merging"), Access::Exclusive, || false)
            && small.iter().all(|segment| segment.path.exists())
        {
            // A merge that fails leaves the segments as they were.
            let _ = self.rewrite(&small, |_, _| true);
        }
    }
}
