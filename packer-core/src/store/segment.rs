//! A segment: many blobs and records in one file that never changes.
//!
//! The file is the items' bytes, then a sorted index of 48-byte rows, then the number of rows and the index's hash.
//! A row is a kind, a name, and the offset and size in 7 and 8 bytes. One rename makes it all visible, so a record
//! never appears before its blobs.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::hash::Hash;
use crate::platform;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Blob,
    Record,
}

pub const ROW: usize = 48;
const FOOTER: usize = 40;
const EXTENSION: &str = "seg";

/// One row of an index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Item {
    pub kind: Kind,
    pub name: Hash,
    pub offset: u64,
    pub size: u64,
}

impl Item {
    fn read(row: &[u8; ROW]) -> Self {
        let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte));
        let kind = if row[0] == Kind::Blob as u8 { Kind::Blob } else { Kind::Record };
        let name = Hash(std::array::from_fn(|at| row[at + 1]));
        Self { kind, name, offset: number(&row[33..40]), size: number(&row[40..]) }
    }
}

pub struct Segment {
    pub path: PathBuf,
    /// While `Handles` keeps it open.
    pub file: Mutex<Option<Arc<File>>>,
    pub size: u64,
    index: Vec<u8>,
}

impl Segment {
    pub fn is_one(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension == EXTENSION)
    }

    /// Gives `None` for a file whose index is damaged.
    pub fn read(path: &Path, file: &File) -> io::Result<Option<Self>> {
        let size = file.metadata()?.len();
        let Some(end) = size.checked_sub(FOOTER as u64) else { return Ok(None) };
        let mut footer = [0; FOOTER];
        platform::read_at(file, &mut footer, end)?;
        let length = u64::from_le_bytes(std::array::from_fn(|at| footer[at])).saturating_mul(ROW as u64);
        let Some(start) = end.checked_sub(length) else { return Ok(None) };
        let mut index = vec![0; length as usize];
        platform::read_at(file, &mut index, start)?;
        let whole = Hash::of(&index).0 == footer[8..];
        Ok(whole.then(|| Self { path: path.to_owned(), file: Mutex::default(), size, index }))
    }

    /// The segment that a file of these sorted items becomes, once the bytes given with it are written at `end`.
    pub fn finish(folder: &Path, end: u64, items: impl Iterator<Item = Item>) -> (Self, Vec<u8>) {
        let mut index = Vec::new();
        for item in items {
            index.push(item.kind as u8);
            index.extend_from_slice(&item.name.0);
            index.extend_from_slice(&item.offset.to_le_bytes()[..7]);
            index.extend_from_slice(&item.size.to_le_bytes());
        }
        let hash = Hash::of(&index);
        let tail = [&index[..], &((index.len() / ROW) as u64).to_le_bytes(), &hash.0].concat();
        let path = folder.join(format!("{hash:.32}.{EXTENSION}"));
        (Self { path, file: Mutex::default(), size: end + tail.len() as u64, index }, tail)
    }

    fn rows(&self) -> &[[u8; ROW]] {
        self.index.as_chunks().0
    }

    /// An item that reaches past the file is left out, so no size from here can ask for more memory than that.
    fn sound(&self, row: &[u8; ROW]) -> Option<Item> {
        Some(Item::read(row)).filter(|item| item.offset.saturating_add(item.size) <= self.size)
    }

    pub fn items(&self) -> impl Iterator<Item = Item> {
        self.rows().iter().filter_map(|row| self.sound(row))
    }

    /// The items of a kind whose names start with `prefix`.
    pub fn find(&self, kind: Kind, prefix: &[u8]) -> impl Iterator<Item = Item> {
        let order = move |row: &[u8; ROW]| row[0].cmp(&(kind as u8)).then_with(|| row[1..=prefix.len()].cmp(prefix));
        let first = self.rows().partition_point(|row| order(row).is_lt());
        self.rows()[first..].iter().take_while(move |row| order(row).is_eq()).filter_map(|row| self.sound(row))
    }
}
