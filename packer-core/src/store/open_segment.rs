//! The segment that is being written.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::segment::{Item, Kind};
use crate::disk::Draft;
use crate::hash::Hash;
use crate::{faults, platform};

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
    pub draft: Option<Draft>,
    pub written: u64,
    pub buffer: Vec<u8>,
    pub items: BTreeMap<(Kind, Hash), (u64, u64)>,
    pub since: Instant,
}

impl Open {
    pub fn new(medium: &Medium) -> io::Result<Self> {
        let draft = if let Medium::Folder(folder) = medium { Some(Draft::new(folder)?) } else { None };
        let file = match (&draft, medium) {
            (Some(draft), _) => Some(draft.file.try_clone()?),
            (None, Medium::Temporary) => Some(faults::point(Path::new("")).and_then(|()| tempfile::tempfile())?),
            (None, _) => None,
        };
        let (buffer, items) = (Vec::new(), BTreeMap::new());
        Ok(Self { file: file.map(Arc::new), draft, written: 0, buffer, items, since: Instant::now() })
    }

    /// Writes the buffer and then `more`. After an error, every item can still be read.
    pub fn flush(&mut self, more: &[u8]) -> io::Result<()> {
        let write = |bytes: &[u8], offset| match (&self.draft, &self.file) {
            (Some(draft), _) => draft.write_at(bytes, offset),
            (None, file) => file.as_ref().map_or(Ok(()), |file| platform::write_at(file, bytes, offset)),
        };
        write(&self.buffer, self.written)?;
        write(more, self.written + self.buffer.len() as u64)?;
        self.written += (self.buffer.len() + more.len()) as u64;
        self.buffer.clear();
        Ok(())
    }

    pub fn add(&mut self, kind: Kind, name: Hash, bytes: &[u8]) -> io::Result<()> {
        let offset = self.written + self.buffer.len() as u64;
        if self.file.is_some() && self.buffer.len() + bytes.len() > BUFFER {
            self.flush(bytes)?;
        } else {
            self.buffer.extend_from_slice(bytes);
        }
        self.items.insert((kind, name), (offset, bytes.len() as u64));
        Ok(())
    }

    pub fn items(&self, kind: Kind, from: Hash) -> impl Iterator<Item = Item> {
        self.items.range((kind, from)..).map(|(&(kind, name), &(offset, size))| Item { kind, name, offset, size })
    }
}
