//! Writes that are whole or absent, files that check themselves, and locks.
//!
//! Nothing is synced: after a power cut a file may be torn, and its hash or checksum then says so.

mod lock;
mod retry;
mod sealed;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use self::lock::{Access, Lock};
pub use self::sealed::{Unusable, VERSION, checksum, load, load_version, save, seal, version_of, versioned};
use crate::{faults, platform};

pub const TEMPORARY: &str = ".whypack-tmp";

/// A file under a temporary name. It is removed unless it is kept.
pub struct Staged {
    path: PathBuf,
    kept: bool,
}

impl Staged {
    /// Gives the file its real name, in one step.
    pub fn keep(&mut self, path: &Path) -> io::Result<()> {
        rename(&self.path, path)?;
        self.kept = true;
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if !self.kept {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// A staged file that is still open for writing.
pub struct Draft {
    pub file: File,
    pub staged: Staged,
}

fn draft_path(folder: &Path) -> PathBuf {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    folder.join(format!("{TEMPORARY}-{}-{}", std::process::id(), NEXT.fetch_add(1, Relaxed)))
}

impl Draft {
    pub fn new(folder: &Path) -> io::Result<Self> {
        loop {
            let path = draft_path(folder);
            match retry::open(|| faults::point(&path).and_then(|()| File::create_new(&path))) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                file => return Ok(Self { file: file?, staged: Staged { path, kept: false } }),
            }
        }
    }

    pub fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        retry::open(|| faults::point(&self.staged.path).and_then(|()| platform::write_at(&self.file, bytes, offset)))
    }

    pub fn close(self) -> Staged {
        self.staged
    }
}

pub fn create_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    retry::open(|| faults::point(path).and_then(|()| fs::create_dir_all(path)))
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    retry::change(|| faults::point(to).and_then(|()| fs::rename(from, to)))
}

/// Removes a file, which may be gone already.
pub fn remove(path: &Path) -> io::Result<()> {
    match retry::change(|| faults::point(path).and_then(|()| fs::remove_file(path))) {
        Err(cause) if is_absent(&cause) => Ok(()),
        result => result,
    }
}

/// Frees the name of a file that readers can do without for a moment. On FAT, on SMB and under Wine, Windows replaces no
/// file that is open, and keeps its name if it is removed. But it lets it be renamed.
pub fn make_way(path: &Path) {
    if platform::WINDOWS && path.exists() {
        let aside = draft_path(path.parent().unwrap_or(path));
        let _ = fs::rename(path, &aside).and_then(|()| fs::remove_file(&aside));
    }
}

/// Removes a file, or a folder with all that it holds.
pub fn remove_all(path: &Path) -> io::Result<()> {
    if !path.symlink_metadata().is_ok_and(|meta| meta.is_dir()) {
        return remove(path);
    }
    retry::change(|| faults::point(path).and_then(|()| fs::remove_dir_all(path)))
}

/// Opens a log, which it makes if need be.
pub fn open_to_append(path: &Path) -> io::Result<File> {
    retry::open(|| faults::point(path).and_then(|()| File::options().append(true).create(true).open(path)))
}

/// Opens a file to read.
pub fn open(path: &Path) -> io::Result<File> {
    retry::open(|| platform::open(path))
}

pub fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}

/// Replaces a file in one step, and makes its folder if need be.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    staged_beside(path, bytes)?.keep(path)
}

/// The same for a file that a power cut may as well lose. ext4 starts writing a file out when it is renamed over
/// another, which a no-op build would wait for. It does not when the two change places.
pub fn replace_lightly(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut staged = staged_beside(path, bytes)?;
    if path.is_file() && faults::point(path).and_then(|()| platform::exchange(&staged.path, path)).is_ok() {
        // Dropping it removes the old file.
        return Ok(());
    }
    staged.keep(path)
}

fn staged_beside(path: &Path, bytes: &[u8]) -> io::Result<Staged> {
    let folder = path.parent().unwrap_or(Path::new("."));
    create_folder(folder)?;
    let draft = Draft::new(folder)?;
    draft.write_at(bytes, 0)?;
    Ok(draft.close())
}

/// The bytes of a plain file of at most `most` bytes.
pub fn read(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    let file = open(path)?;
    let meta = file.metadata()?;
    if !meta.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    if meta.len() > most {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, format!("it is past the limit of {most} bytes")));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(meta.len() as usize)?;
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The files and folders in a folder, sorted. One that cannot be read is empty.
pub fn list(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

pub fn is_draft(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(TEMPORARY))
}

/// An absolute path with its links followed, as far as it exists.
pub fn resolved(path: &Path) -> PathBuf {
    if let Ok(real) = platform::real_path(path) {
        return real;
    }
    match (path.parent(), path.components().next_back()) {
        (Some(parent), Some(Component::ParentDir)) => resolved(parent).ancestors().nth(1).unwrap_or(parent).to_owned(),
        (Some(parent), Some(last)) => {
            let path = resolved(parent).join(last);
            platform::real_path(&path).unwrap_or(path)
        }
        _ => path.to_owned(),
    }
}

/// A path from the working folder, as `resolved` gives it.
pub fn absolute(path: &Path) -> PathBuf {
    resolved(&std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned()))
}
