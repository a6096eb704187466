//! The segment that is being written.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::ops::RangeBounds;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::segment::{Item, Kind, Segment};
use crate::disk::Draft;
use crate::hash::Hash;
use crate::{disk, faults, platform};

/// Small items gather in memory until there are this many bytes.
const BUFFER: usize = 128 << 10;

/// Where new items go. When one fails, the next takes over.
#[derive(Clone, Default)]
pub enum Medium {
    Folder(PathBuf),
    Temporary,
    #[default]
    Memory,
}

/// A segment that is being written. What is past `written` is in `buffer`.
pub struct Open {
    pub file: Option<Arc<File>>,
    draft: Option<Draft>,
    written: u64,
    buffer: Vec<u8>,
    items: BTreeMap<(Kind, Hash), Item>,
    pub since: Instant,
}

impl Open {
    pub fn new(medium: &Medium) -> io::Result<Self> {
        let mut open = Self {
            file: None,
            draft: None,
            written: 0,
            buffer: Vec::new(),
            items: BTreeMap::new(),
            since: Instant::now(),
        };
        match medium {
            Medium::Folder(folder) => {
                let draft = Draft::new(folder)?;
                open.file = Some(Arc::new(draft.file.try_clone()?));
                open.draft = Some(draft);
            }
            Medium::Temporary => {
                faults::point(Path::new(""))?;
                open.file = Some(Arc::new(tempfile::tempfile()?));
            }
            Medium::Memory => {}
        }
        Ok(open)
    }

    pub fn size(&self) -> u64 {
        self.written + self.buffer.len() as u64
    }

    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        match (&self.draft, &self.file) {
            (Some(draft), _) => draft.write_at(bytes, offset),
            (None, Some(file)) => platform::write_at(file, bytes, offset),
            (None, None) => Ok(()),
        }
    }

    /// Writes the buffer and then `more`. After an error, every item can still be read.
    fn flush(&mut self, more: &[u8]) -> io::Result<()> {
        self.write_at(&self.buffer, self.written)?;
        self.write_at(more, self.size())?;
        self.written = self.size() + more.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    pub fn add(&mut self, kind: Kind, name: Hash, bytes: &[u8]) -> io::Result<()> {
        let item = Item { kind, name, offset: self.size(), size: bytes.len() as u64 };
        if self.file.is_some() && self.buffer.len() + bytes.len() > BUFFER {
            self.flush(bytes)?;
        } else {
            self.buffer.extend_from_slice(bytes);
        }
        self.items.insert((kind, name), item);
        Ok(())
    }

    /// Writes the index, and gives the segment its name in `folder`.
    pub fn finish(&mut self, folder: &Path) -> io::Result<Segment> {
        let (segment, tail) = Segment::finish(folder, self.size(), self.items(..));
        self.flush(&tail)?;
        if let Some(draft) = &mut self.draft {
            disk::make_way(&segment.path);
            draft.staged.keep(&segment.path)?;
        }
        Ok(segment)
    }

    pub fn item(&self, kind: Kind, name: Hash) -> Option<Item> {
        self.items.get(&(kind, name)).copied()
    }

    /// In the order of an index.
    pub fn items(&self, range: impl RangeBounds<(Kind, Hash)>) -> impl Iterator<Item = Item> {
        self.items.range(range).map(|(_, item)| *item)
    }

    /// An item's bytes, unless they have gone to the file.
    pub fn buffered(&self, item: Item) -> Option<&[u8]> {
        let start = item.offset.checked_sub(self.written)?;
        Some(&self.buffer[start as usize..][..item.size as usize])
    }
}
