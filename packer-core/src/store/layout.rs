//! The paths in a store.

use std::io;
use std::path::{Path, PathBuf};

use crate::disk::{self, Access, Lock};

/// The format's version is in the folder's name, so that two releases can share one store.
pub struct Layout(PathBuf);

impl Layout {
    pub fn of(store: &Path) -> Self {
        Self(disk::versioned(store, disk::VERSION))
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

    pub fn marks(&self) -> PathBuf {
        self.0.join("marks")
    }

    pub fn memos(&self) -> PathBuf {
        self.0.join("memos")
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
        folders.retain(|it| disk::version_of(it).is_some() && *it != self.0 && it.join("segments").is_dir());
        folders
    }
}
