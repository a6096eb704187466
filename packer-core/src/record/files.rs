//! The files in `.whypack` that are one project's own, whatever store it uses.

use std::io;
use std::path::{Path, PathBuf};

use super::{BuildRecord, version_1};
use crate::disk::{self, Unusable};
use crate::hash::Hash;

#[derive(Clone, Copy)]
pub struct StateFolder<'a>(pub &'a Path);

impl StateFolder<'_> {
    /// The folder of the files in this release's binary format.
    pub fn current(self) -> PathBuf {
        disk::versioned(self.0, disk::VERSION)
    }

    pub fn record(self) -> PathBuf {
        self.current().join("outputs")
    }

    pub fn fingerprints(self) -> PathBuf {
        self.current().join("fingerprints")
    }

    pub fn audit(self) -> PathBuf {
        self.current().join("audit")
    }

    pub fn identity(self) -> PathBuf {
        self.current().join("identity")
    }

    pub fn marks(self) -> PathBuf {
        self.current().join("marks")
    }

    /// Keeps the folder out of Git.
    pub fn ignore(self) -> io::Result<()> {
        let path = self.0.join(".gitignore");
        if path.exists() { Ok(()) } else { disk::replace(&path, b"*\n") }
    }

    /// The record of the last build, which may have been an earlier release's.
    pub fn load(self) -> Result<BuildRecord, Unusable> {
        match disk::load::<BuildRecord>(&self.record()) {
            Ok(record) if record.is_sound() => Ok(record),
            Ok(_) => Err(Unusable::Damaged),
            Err(Unusable::Absent) => version_1::load(&version_1::path(self.0)).ok_or_else(|| self.why_absent()),
            Err(why) => Err(why),
        }
    }

    /// That of the record's file, which tells one record from another without reading it.
    pub fn checksum(self) -> Option<Hash> {
        disk::checksum(&self.record())
    }

    fn why_absent(self) -> Unusable {
        let folders = disk::list(self.0);
        let mut versions =
            folders.iter().filter(|it| it.join("outputs").exists()).filter_map(|it| disk::version_of(it));
        versions.next().map_or(Unusable::Absent, Unusable::Version)
    }

    pub fn save(self, record: &BuildRecord) -> io::Result<()> {
        let is_first = !self.record().exists();
        disk::save(&self.record(), record)?;
        // Left there, it would pass for the last build's whenever the new one is lost.
        if is_first && version_1::path(self.0).exists() { disk::remove(&version_1::path(self.0)) } else { Ok(()) }
    }

    /// Removes what the last build left, but for the history, and the project's identity and marks.
    pub fn forget(self) -> io::Result<()> {
        [self.record(), self.fingerprints(), self.audit(), version_1::path(self.0)]
            .iter()
            .try_for_each(|path| disk::remove(path))
    }
}
