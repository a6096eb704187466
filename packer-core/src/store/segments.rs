//! A folder of segments, read and added to as one tier.
//!
//! The indexes of all segments are held in memory, and their files are opened as needed. New items go to one open
//! segment, which a rename makes visible to other processes. Another process may merge segments away at any time: a
//! segment that has vanished is forgotten, and the folder is listed again for the one that took its place. If the
//! folder cannot be written, new items go to a temporary file, and failing that to memory.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::Duration;

use super::handles::Handles;
use super::open_segment::{Medium, Open};
use super::record::Record;
use super::segment::{Item, Kind, ROW, Segment};
use super::{Id, Items};
use crate::content::{self, Sink};
use crate::hash::Hash;
use crate::{disk, platform};

/// A segment is closed at this size or age, so that a kill loses little work.
const FULL_BYTES: u64 = 256 << 20;
const FULL_AGE: Duration = Duration::from_secs(5);
/// How often the folder is listed again while segments keep vanishing from it.
const LISTINGS: usize = 8;

#[derive(Default)]
struct Inner {
    closed: Vec<Arc<Segment>>,
    open: Option<Open>,
    /// Segments that could not be finished. They serve this command and are then lost.
    stranded: Vec<Open>,
    medium: Medium,
    write_error: Option<String>,
    read_error: Option<String>,
    /// The offsets of the copies that failed their hash, by name.
    damaged_copies: BTreeMap<Hash, Vec<u64>>,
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

    fn commit(&mut self, handles: &Handles) {
        let Medium::Folder(folder) = &self.medium else { return };
        let Some(open) = &mut self.open else { return };
        match open.finish(folder) {
            Ok(segment) => {
                let segment = Arc::new(segment);
                if let Some(file) = self.open.take().and_then(|open| open.file) {
                    handles.keep(&segment, file);
                }
                self.closed.insert(0, segment);
            }
            Err(cause) => self.fail(&cause),
        }
    }

    fn unfinished(&self) -> impl Iterator<Item = &Open> {
        self.open.iter().chain(&self.stranded)
    }

    /// The copies in closed segments that are not known to be damaged.
    fn stored<'a>(&'a self, kind: Kind, name: &'a Hash) -> impl Iterator<Item = (&'a Arc<Segment>, Item)> {
        let damaged = self.damaged_copies.get(name).map_or(&[][..], Vec::as_slice);
        let all = self.closed.iter().flat_map(move |it| it.find(kind, &name.0).map(move |item| (it, item)));
        all.filter(|(_, item)| !damaged.contains(&item.offset))
    }
}

/// One copy of an item.
enum Copy {
    File(Arc<File>, Item),
    Buffered(Vec<u8>),
}

#[derive(Default)]
pub struct Segments {
    /// Where the closed ones are, if anywhere.
    folder: Option<PathBuf>,
    /// Whether the folder had no segments when it was first listed.
    began_empty: OnceLock<bool>,
    inner: RwLock<Inner>,
    handles: Handles,
    is_damaged: AtomicBool,
}

impl Segments {
    fn writing_to(medium: Medium) -> Self {
        Self { inner: RwLock::new(Inner { medium, ..Inner::default() }), ..Self::default() }
    }

    /// A tier in a temporary file, for results that last one command.
    pub fn scratch() -> Self {
        Self::writing_to(Medium::Temporary)
    }

    /// The segments in a folder. If it is `writable`, those with a damaged index are removed.
    pub fn open(folder: &Path, writable: bool) -> Self {
        let segments = Self::unread(folder, writable);
        segments.read_indexes();
        segments
    }

    /// The same, but their indexes are read only when first needed, so that a build can scan meanwhile.
    pub fn unread(folder: &Path, writable: bool) -> Self {
        let medium = if writable { Medium::Folder(folder.to_owned()) } else { Medium::Temporary };
        Self { folder: Some(folder.to_owned()), ..Self::writing_to(medium) }
    }

    /// Does nothing the second time.
    pub fn read_indexes(&self) {
        self.began_empty();
    }

    pub fn began_empty(&self) -> bool {
        *self.began_empty.get_or_init(|| {
            let mut inner = self.inner.write().unwrap_or_else(PoisonError::into_inner);
            self.load_new(&mut inner);
            inner.closed.is_empty()
        })
    }

    /// Reads the index of each segment in the folder that is not known yet.
    fn load_new(&self, inner: &mut Inner) {
        let Some(folder) = &self.folder else { return };
        for _ in 0..LISTINGS {
            let known: HashSet<PathBuf> = inner.closed.iter().map(|segment| segment.path.clone()).collect();
            let mut paths: Vec<PathBuf> = match fs::read_dir(folder) {
                Ok(entries) => entries.flatten().map(|entry| entry.path()).collect(),
                Err(cause) if disk::is_absent(&cause) => return,
                Err(cause) => return self.note_unreadable(inner, folder, &cause),
            };
            paths.retain(|path| Segment::is_one(path) && !known.contains(path));
            paths.sort();
            let mut has_vanished = false;
            for path in paths {
                match self.load(inner, &path) {
                    Ok(()) => {}
                    Err(cause) if disk::is_absent(&cause) && !path.is_symlink() => has_vanished = true,
                    Err(cause) => self.note_unreadable(inner, &path, &cause),
                }
            }
            if !has_vanished {
                return;
            }
        }
    }

    fn load(&self, inner: &mut Inner, path: &Path) -> io::Result<()> {
        let file = disk::open(path)?;
        let Some(segment) = Segment::read(path, &file)? else {
            self.is_damaged.store(true, Relaxed);
            if matches!(inner.medium, Medium::Folder(_)) {
                // One that stays is only found damaged again.
                let _ = disk::remove(path);
            }
            return Ok(());
        };
        let segment = Arc::new(segment);
        self.handles.keep(&segment, Arc::new(file));
        inner.closed.push(segment);
        Ok(())
    }

    fn note_unreadable(&self, inner: &mut Inner, path: &Path, cause: &io::Error) {
        self.is_damaged.store(true, Relaxed);
        inner.read_error.get_or_insert_with(|| format!("cannot read {}: {cause}", path.display()));
    }

    fn read(&self) -> RwLockReadGuard<'_, Inner> {
        self.read_indexes();
        self.inner.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Inner> {
        self.read_indexes();
        self.inner.write().unwrap_or_else(PoisonError::into_inner)
    }

    fn copies(&self, kind: Kind, name: Hash) -> Vec<Copy> {
        loop {
            let inner = self.read();
            let mut copies: Vec<Copy> =
                inner.unfinished().filter_map(|open| unfinished_copy(open, kind, name)).collect();
            let mut lost = None;
            for (segment, item) in inner.stored(kind, &name) {
                match self.handles.file(segment) {
                    Ok(file) => copies.push(Copy::File(file, item)),
                    Err(cause) => lost = Some((segment.clone(), cause)),
                }
            }
            drop(inner);
            let Some((segment, cause)) = lost else { return copies };
            let mut inner = self.write();
            inner.closed.retain(|known| !Arc::ptr_eq(known, &segment));
            if disk::is_absent(&cause) {
                self.load_new(&mut inner);
            } else {
                self.note_unreadable(&mut inner, &segment.path, &cause);
            }
        }
    }

    fn note_damaged(&self, item: Item) {
        self.write().damaged_copies.entry(item.name).or_default().push(item.offset);
    }

    /// Reads a copy through `check`, and remembers it as damaged if that refuses it.
    fn checked<T>(&self, copy: Copy, check: impl FnOnce(Vec<u8>) -> Option<T>) -> Option<T> {
        let (file, item) = match copy {
            Copy::Buffered(bytes) => return check(bytes),
            Copy::File(file, item) => (file, item),
        };
        let mut bytes = vec![0; item.size as usize];
        let value = platform::read_at(&file, &mut bytes, item.offset).ok().and_then(|()| check(bytes));
        if value.is_none() {
            self.note_damaged(item);
        }
        value
    }

    /// Makes what was written visible to other processes.
    pub fn commit(&self) {
        self.write().commit(&self.handles);
    }

    pub fn give_up_writing(&self, cause: &io::Error) {
        self.write().fail(cause);
    }

    pub fn write_error(&self) -> Option<String> {
        self.read().write_error.clone()
    }

    pub fn read_error(&self) -> Option<String> {
        self.read().read_error.clone()
    }

    /// Whether a segment or a record proved damaged, or could not be read.
    pub fn is_damaged(&self) -> bool {
        self.read_indexes();
        self.is_damaged.load(Relaxed)
    }

    pub(super) fn has_damaged_copy(&self, name: Hash) -> bool {
        self.read().damaged_copies.contains_key(&name)
    }

    pub fn size(&self) -> u64 {
        let inner = self.read();
        inner.closed.iter().map(|segment| segment.size).chain(inner.open.as_ref().map(Open::size)).sum()
    }

    /// The closed segments.
    pub(super) fn list(&self) -> Vec<Arc<Segment>> {
        self.read().closed.clone()
    }

    pub(super) fn writable_folder(&self) -> Option<PathBuf> {
        if let Medium::Folder(folder) = &self.read().medium { Some(folder.clone()) } else { None }
    }

    /// Whether every item in a segment passes its hash.
    pub(super) fn is_whole(&self, segment: &Arc<Segment>) -> bool {
        let Ok(file) = self.handles.file(segment) else { return false };
        let passes = |item: Item, bytes: Vec<u8>| match item.kind {
            Kind::Blob => (Hash::of(&bytes) == item.name).then_some(()),
            Kind::Record => Record::decode(Id(item.name), &bytes).map(drop),
        };
        segment.items().all(|item| self.checked(Copy::File(file.clone(), item), |bytes| passes(item, bytes)).is_some())
    }

    /// Replaces segments with new ones that hold the whole items that `keep` chooses.
    pub(super) fn rewrite(&self, old: &[Arc<Segment>], keep: impl Fn(Kind, Hash) -> bool) -> io::Result<()> {
        let Some(folder) = self.writable_folder() else { return Ok(()) };
        let new = Self::writing_to(Medium::Folder(folder));
        let check = || new.write_error().map_or(Ok(()), |cause| Err(io::Error::other(cause)));
        for segment in old {
            let mut items: Vec<Item> = segment.items().filter(|item| keep(item.kind, item.name)).collect();
            items.sort_unstable_by_key(|item| item.offset);
            for Item { kind, name, .. } in items.into_iter().filter(|item| !new.has(item.kind, item.name)) {
                let bytes = match kind {
                    Kind::Blob => self.blob(name),
                    Kind::Record => self.record(Id(name)).map(|record| record.encode(Id(name))),
                };
                if let Some(bytes) = bytes {
                    new.put(kind, name, &bytes);
                    check()?;
                }
            }
        }
        new.commit();
        check()?;
        let written = new.list();
        let mut replaced = old.iter().filter(|old| written.iter().all(|new| new.path != old.path));
        replaced.try_for_each(|segment| disk::remove(&segment.path))
    }
}

fn unfinished_copy(open: &Open, kind: Kind, name: Hash) -> Option<Copy> {
    let item = open.item(kind, name)?;
    Some(match open.buffered(item) {
        Some(bytes) => Copy::Buffered(bytes.to_vec()),
        None => Copy::File(open.file.clone()?, item),
    })
}

impl Items for Segments {
    fn blob(&self, hash: Hash) -> Option<Vec<u8>> {
        let whole = |bytes: Vec<u8>| (Hash::of(&bytes) == hash).then_some(bytes);
        self.copies(Kind::Blob, hash).into_iter().find_map(|copy| self.checked(copy, whole))
    }

    fn stream(&self, hash: Hash, size: u64, sink: Sink) -> io::Result<bool> {
        for copy in self.copies(Kind::Blob, hash) {
            match copy {
                Copy::Buffered(bytes) if bytes.len() as u64 == size => return sink(0, &bytes).map(|()| true),
                Copy::Buffered(_) => {}
                Copy::File(file, item) if content::stream(&file, item.offset, size, sink)? == Some(hash) => {
                    return Ok(true);
                }
                Copy::File(_, item) => self.note_damaged(item),
            }
        }
        Ok(false)
    }

    fn record(&self, id: Id) -> Option<Record> {
        let copies = self.copies(Kind::Record, id.0);
        let is_listed = !copies.is_empty();
        let whole = copies.into_iter().filter_map(|copy| self.checked(copy, |bytes| Record::decode(id, &bytes)));
        let record = whole.reduce(|newest, other| if other.time > newest.time { other } else { newest });
        if is_listed && record.is_none() {
            self.is_damaged.store(true, Relaxed);
        }
        record
    }

    fn probe(&self, key: Hash) -> Vec<Id> {
        let inner = self.read();
        let [first, last] = Id::range_under(key).map(|id| (Kind::Record, id.0));
        let unfinished = inner.unfinished().flat_map(|open| open.items(first..=last));
        let closed = inner.closed.iter().flat_map(|segment| segment.find(Kind::Record, &key.0[..Id::KEY_BYTES]));
        unfinished.chain(closed).map(|item| Id(item.name)).collect()
    }

    fn has(&self, kind: Kind, name: Hash) -> bool {
        let inner = self.read();
        inner.unfinished().any(|open| open.item(kind, name).is_some()) || inner.stored(kind, &name).next().is_some()
    }

    fn put(&self, kind: Kind, name: Hash, bytes: &[u8]) {
        let mut inner = self.write();
        loop {
            let open = inner.open.take().map_or_else(|| Open::new(&inner.medium), Ok);
            match open.and_then(|open| inner.open.insert(open).add(kind, name, bytes)) {
                Ok(()) => break,
                Err(cause) => inner.fail(&cause),
            }
        }
        if inner.open.as_ref().is_some_and(|open| open.size() >= FULL_BYTES || open.since.elapsed() >= FULL_AGE) {
            inner.commit(&self.handles);
        }
    }

    fn sizes(&self) -> BTreeMap<(Kind, Hash), u64> {
        let inner = self.read();
        let unfinished = inner.open.iter().flat_map(|open| open.items(..));
        let items = inner.closed.iter().flat_map(|segment| segment.items()).chain(unfinished);
        items.map(|item| ((item.kind, item.name), item.size + ROW as u64)).collect()
    }
}
