//! Binary files of whypack's own, which carry their version and a checksum.

use std::io;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{is_absent, open, read, replace};
use crate::hash::Hash;
use crate::platform;

/// Why a file of whypack's own could not be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unusable {
    Absent,
    Damaged,
    /// It is whole, and in this version of the format.
    Version(u8),
}

/// The version of the store's and the state's binary formats. It is in their folders' names too.
pub const VERSION: u8 = 2;
const MAGIC: &[u8; 7] = b"whypack";

/// A value behind a signature and a version, with a checksum of it all at the end.
pub fn seal(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = postcard::to_extend(value, [&MAGIC[..], &[VERSION]].concat()).expect("state is plain data");
    bytes.extend_from_slice(&Hash::of(&bytes).0);
    bytes
}

fn unseal<T: DeserializeOwned>(bytes: &[u8], version: u8) -> Result<T, Unusable> {
    let (body, checksum) = bytes.split_last_chunk::<32>().ok_or(Unusable::Damaged)?;
    match body.strip_prefix(MAGIC).filter(|_| Hash::of(body).0 == *checksum) {
        Some([found, value @ ..]) if *found == version => postcard::from_bytes(value).map_err(|_| Unusable::Damaged),
        Some([other, ..]) => Err(Unusable::Version(*other)),
        _ => Err(Unusable::Damaged),
    }
}

pub fn load<T: DeserializeOwned>(path: &Path) -> Result<T, Unusable> {
    load_version(path, VERSION)
}

/// Reads a file in the format of an earlier release.
pub fn load_version<T: DeserializeOwned>(path: &Path, version: u8) -> Result<T, Unusable> {
    match read(path, 1 << 30) {
        Ok(bytes) => unseal(&bytes, version),
        Err(cause) if is_absent(&cause) => Err(Unusable::Absent),
        Err(_) => Err(Unusable::Damaged),
    }
}

/// What a sealed file gives as its checksum.
pub fn checksum(path: &Path) -> Option<Hash> {
    let file = open(path).ok()?;
    let mut checksum = Hash::default();
    let start = file.metadata().ok()?.len().checked_sub(checksum.0.len() as u64)?;
    platform::read_at(&file, &mut checksum.0, start).ok()?;
    Some(checksum)
}

pub fn save(path: &Path, value: &impl Serialize) -> io::Result<()> {
    replace(path, &seal(value))
}

/// The folder for a version's files.
pub fn versioned(parent: &Path, version: u8) -> PathBuf {
    parent.join(format!("v{version}"))
}

/// The version that a folder is for.
pub fn version_of(folder: &Path) -> Option<u8> {
    folder.file_name()?.to_str()?.strip_prefix('v')?.parse().ok()
}

#[test]
fn a_sealed_value_notices_every_cut_and_flip() {
    let value = vec!["one".to_owned(), "two".to_owned()];
    let sealed = seal(&value);
    assert_eq!(unseal(&sealed, VERSION), Ok(value));
    for at in 0..sealed.len() {
        let mut flipped = sealed.clone();
        flipped[at] ^= 4;
        assert_eq!(unseal::<Vec<String>>(&flipped, VERSION), Err(Unusable::Damaged));
        assert_eq!(unseal::<Vec<String>>(&sealed[..at], VERSION), Err(Unusable::Damaged));
    }
}
