//! One file that a build reads.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use crate::content::{self, Content, Sink};
use crate::hash::Hash;
use crate::mutex::lock;
use crate::platform::Stamp;
use crate::{Diagnostic, disk};

/// The largest file that an action can take in memory. `Copy` and `Pack` stream, and have no limit.
pub const MOST_BYTES: u64 = 2 << 30;

#[derive(Clone, Copy)]
pub struct Fingerprint {
    pub hash: Hash,
    pub size: u64,
}

pub struct Source {
    pub name: Arc<str>,
    folder: Arc<Path>,
    /// The file's name on disk, if that is not the end of `name`.
    spelling: Option<Box<OsStr>>,
    /// Taken before the bytes are read, so that an edit in between leaves it out of date and not the hash.
    pub stamp: OnceLock<Stamp>,
    /// The scan sets it, when it is first wanted.
    pub fingerprint: OnceLock<Result<Fingerprint, Box<Diagnostic>>>,
    /// The very bytes that were hashed, until an action takes them.
    kept: Mutex<Option<Vec<u8>>>,
}

impl Source {
    pub fn new(name: Arc<str>, folder: Arc<Path>, spelling: Option<Box<OsStr>>, stamp: Option<Stamp>) -> Self {
        let stamp = stamp.map_or_else(OnceLock::new, OnceLock::from);
        Self { name, folder, spelling, stamp, fingerprint: OnceLock::new(), kept: Mutex::default() }
    }

    pub fn at(name: Arc<str>, path: &Path) -> Self {
        Self::new(name, path.parent().unwrap_or(path).into(), path.file_name().map(Into::into), None)
    }

    pub fn path(&self) -> PathBuf {
        self.folder.join(self.spelling.as_deref().unwrap_or(self.name.rsplit('/').next().unwrap_or("").as_ref()))
    }

    /// Gives it an error in place of a fingerprint.
    pub fn refuse(&self, error: Diagnostic) {
        let _ = self.fingerprint.set(Err(Box::new(error.with_path(&self.name))));
    }

    /// Why it has no fingerprint, if taking one failed.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.fingerprint.get()?.as_ref().err().map(|error| &**error)
    }

    /// Its hash and size, which are zero until it has a fingerprint.
    pub fn content(&self) -> Content {
        match self.fingerprint.get() {
            Some(Ok(fingerprint)) => Content::blob(fingerprint.hash, fingerprint.size),
            _ => Content::default(),
        }
    }

    /// Its size without reading it, or 0 if that cannot be told.
    pub fn size(&self) -> u64 {
        let on_disk = || self.path().metadata().map_or(0, |meta| meta.len());
        self.stamp.get().map_or_else(on_disk, |stamp| stamp.size)
    }

    /// Drops the bytes that were kept, if no action took them.
    pub fn release(&self) {
        *lock(&self.kept) = None;
    }

    /// Spares the next `read` a second reading of the bytes that were hashed.
    pub fn keep(&self, bytes: Vec<u8>) {
        *lock(&self.kept) = Some(bytes);
    }

    /// The bytes that its fingerprint stands for, or `None` if the file no longer holds them.
    pub fn read(&self) -> io::Result<Option<Vec<u8>>> {
        if let Some(bytes) = lock(&self.kept).take() {
            return Ok(Some(bytes));
        }
        match disk::read(&self.path(), MOST_BYTES) {
            Ok(bytes) => Ok((Hash::of(&bytes) == self.content().hash).then_some(bytes)),
            Err(cause) if disk::is_absent(&cause) => Ok(None),
            Err(cause) => Err(cause),
        }
    }

    /// Whether its stamp is the one that it had before it was hashed.
    pub fn is_unchanged(&self) -> bool {
        Stamp::at(&self.path()).is_ok_and(|stamp| self.stamp.get() == Some(&stamp))
    }

    /// Sends its bytes to `sink`, and says whether they were the ones that its fingerprint stands for.
    pub fn stream(&self, sink: Sink) -> io::Result<bool> {
        let Ok(file) = disk::open(&self.path()) else { return Ok(false) };
        let content = self.content();
        Ok(content::stream(&file, 0, content.size, sink)? == Some(content.hash))
    }
}
