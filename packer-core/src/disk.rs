//! Writes that are whole or absent, files that check themselves, and locks.
//!
//! Nothing is synced: after a power cut a file may be torn, and its hash or checksum then says so.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::hash::Hash;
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
        faults::point(path)?;
        fs::rename(&self.path, path)?;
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

impl Draft {
    pub fn new(folder: &Path) -> io::Result<Self> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        loop {
            let path = folder.join(format!("{TEMPORARY}-{}-{}", std::process::id(), NEXT.fetch_add(1, Relaxed)));
            faults::point(&path)?;
            match File::options().read(true).write(true).create_new(true).open(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                file => return Ok(Self { file: file?, staged: Staged { path, kept: false } }),
            }
        }
    }

    pub fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        faults::point(&self.staged.path)?;
        platform::write_at(&self.file, bytes, offset)
    }

    pub fn close(self) -> Staged {
        self.staged
    }
}

pub fn create_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() { Ok(()) } else { faults::point(path).and_then(|()| fs::create_dir_all(path)) }
}

/// Removes a file, which may be gone already.
pub fn remove(path: &Path) -> io::Result<()> {
    faults::point(path)?;
    fs::remove_file(path).or_else(|error| if is_absent(&error) { Ok(()) } else { Err(error) })
}

pub fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}

/// Replaces a file in one step, and makes its folder if need be.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    create_folder(folder)?;
    let draft = Draft::new(folder)?;
    draft.write_at(bytes, 0)?;
    draft.close().keep(path)
}

/// The bytes of a plain file of at most `most` bytes.
pub fn read(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    let file = platform::open(path)?;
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

/// Why a file of whypack's own could not be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unusable {
    Absent,
    Damaged,
    /// It is whole, and in this version of the format.
    Version(u8),
}

/// The version of the store's and the state's binary formats. It is in their folders' names too.
pub const VERSION: u8 = 1;
const MAGIC: &[u8; 7] = b"whypack";

/// A value behind a signature and a version, with a checksum of it all at the end.
pub fn seal(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = postcard::to_extend(value, [&MAGIC[..], &[VERSION]].concat()).expect("state is plain data");
    bytes.extend_from_slice(&Hash::of(&bytes).0);
    bytes
}

pub fn unseal<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Unusable> {
    let (body, checksum) = bytes.split_last_chunk::<32>().ok_or(Unusable::Damaged)?;
    match body.strip_prefix(MAGIC).filter(|_| Hash::of(body).0 == *checksum) {
        Some([VERSION, value @ ..]) => postcard::from_bytes(value).map_err(|_| Unusable::Damaged),
        Some([other, ..]) => Err(Unusable::Version(*other)),
        _ => Err(Unusable::Damaged),
    }
}

pub fn load<T: DeserializeOwned>(path: &Path) -> Result<T, Unusable> {
    unseal(&read(path, 1 << 30).map_err(|error| if is_absent(&error) { Unusable::Absent } else { Unusable::Damaged })?)
}

pub fn save(path: &Path, value: &impl Serialize) -> io::Result<()> {
    replace(path, &seal(value))
}

/// An OS lock, which ends when it is dropped or the process dies.
pub struct Lock(#[expect(dead_code, reason = "held for its drop")] File);

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Shared,
    Exclusive,
}

impl Lock {
    /// Takes the lock. While another holds it, `wait` is asked whether to go on waiting.
    pub fn take(path: &Path, access: Access, mut wait: impl FnMut() -> bool) -> io::Result<Option<Self>> {
        if path.is_symlink() {
            return Err(io::Error::other("it is a symbolic link"));
        }
        let create =
            || faults::point(path).and_then(|()| File::options().read(true).append(true).create(true).open(path));
        let file = create().or_else(|error| platform::open(path).map_err(|_| error))?;
        loop {
            match if access == Access::Shared { file.try_lock_shared() } else { file.try_lock() } {
                Ok(()) => return Ok(Some(Self(file))),
                Err(TryLockError::Error(error)) => return Err(error),
                Err(TryLockError::WouldBlock) if wait() => std::thread::sleep(std::time::Duration::from_millis(5)),
                Err(TryLockError::WouldBlock) => return Ok(None),
            }
        }
    }
}

#[test]
fn a_sealed_value_notices_every_cut_and_flip() {
    let value = vec!["one".to_owned(), "two".to_owned()];
    let sealed = seal(&value);
    assert_eq!(unseal(&sealed), Ok(value));
    for at in 0..sealed.len() {
        let mut flipped = sealed.clone();
        flipped[at] ^= 4;
        assert_eq!(unseal::<Vec<String>>(&flipped), Err(Unusable::Damaged));
        assert_eq!(unseal::<Vec<String>>(&sealed[..at]), Err(Unusable::Damaged));
    }
}
