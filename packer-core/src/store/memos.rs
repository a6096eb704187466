//! Memos: what an action leaves to speed up the next action for the same output, such as a texture's encoded blocks.
//!
//! A memo is in no key and shapes no result, so one that is lost or damaged costs only time. Each output has one file,
//! which the next action replaces, so memos do not grow with edits. They stay on this machine. They are set
//! aside with the results, and GC gives them the room that results leave.
//!
//! A file is a checksum of the rest, the time of the command that wrote it, and the action's bytes.

use std::cmp::Reverse;
use std::io;
use std::path::{Path, PathBuf};

use super::gc::Limits;
use crate::clock::Time;
use crate::hash::Hash;
use crate::{disk, platform};

const TIME_AT: usize = size_of::<Hash>();
const HEADER: usize = TIME_AT + size_of::<Time>();

pub struct MemoFile(PathBuf);

/// What the names of one block's files start with.
fn prefix(owner: u64) -> String {
    format!("{owner:016x}-")
}

impl MemoFile {
    pub fn new(folder: &Path, owner: u64, output: &str) -> Self {
        Self(folder.join(format!("{}{:.16}", prefix(owner), Hash::of(output.as_bytes()))))
    }

    /// When it was written, and its bytes, if it is whole.
    pub fn read(&self) -> Option<(Time, Vec<u8>)> {
        let mut file = disk::read(&self.0, 1 << 30).ok()?;
        let (checksum, rest) = file.split_first_chunk()?;
        let time = Time::from_le_bytes(*rest.first_chunk().filter(|_| Hash::of(rest).0 == *checksum)?);
        file.drain(..HEADER);
        Some((time, file))
    }

    pub fn write(&self, time: Time, bytes: &[u8]) -> io::Result<()> {
        let mut file = [&[0; TIME_AT], &time.to_le_bytes()[..], bytes].concat();
        let checksum = Hash::of(&file[TIME_AT..]);
        file[..TIME_AT].copy_from_slice(&checksum.0);
        disk::replace_lightly(&self.0, &file)
    }
}

/// A file as GC sees it.
struct Listed {
    path: PathBuf,
    time: Time,
    size: u64,
}

impl Listed {
    fn read(path: &Path) -> io::Result<Self> {
        let file = disk::open(path)?;
        let mut time = [0; size_of::<Time>()];
        platform::read_at(&file, &mut time, TIME_AT as u64)?;
        Ok(Self { path: path.to_owned(), time: Time::from_le_bytes(time), size: file.metadata()?.len() })
    }
}

/// Keeps the newest memos that fit the limits, but none of the blocks that are to keep nothing.
pub fn collect(folder: &Path, limits: Limits, emptied: &[u64], now: Time) -> io::Result<()> {
    let is_emptied = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        emptied.iter().any(|&owner| name.starts_with(&prefix(owner)))
    };
    let mut memos = Vec::new();
    for path in disk::list(folder) {
        match Listed::read(&path) {
            Ok(memo) if !is_emptied(&path) && now.saturating_sub(memo.time) <= limits.age => memos.push(memo),
            _ => disk::remove_all(&path)?,
        }
    }
    memos.sort_by_key(|memo| Reverse(memo.time));
    let mut size = 0;
    for memo in memos {
        size += memo.size;
        if size > limits.size {
            disk::remove(&memo.path)?;
        }
    }
    Ok(())
}
