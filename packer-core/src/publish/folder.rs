//! Looks at and changes the files in the output folder.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::Diagnostic;
use crate::blobs::Blobs;
use crate::content::Content;
use crate::disk::{self, Draft, Staged};
use crate::platform::Stamp;
use crate::signature::Signature;

/// What is at a path.
pub enum Occupant {
    Nothing,
    File(Stamp),
    Folder,
    /// A link, a device, or something that cannot be looked at.
    Other,
}

/// Who gave a file its bytes.
#[derive(Clone, Copy, PartialEq)]
pub enum Authorship {
    Whypack,
    Other,
    Unknown,
}

#[derive(Clone, Copy)]
pub struct Folder<'a>(pub &'a Path);

/// The folders on the way to an id, outermost first.
fn folders_of(id: &str) -> impl DoubleEndedIterator<Item = &str> {
    id.match_indices('/').map(|(end, _)| &id[..end])
}

impl Folder<'_> {
    fn staging(&self) -> PathBuf {
        self.0.join(disk::TEMPORARY)
    }

    pub fn occupant(&self, id: &str) -> Occupant {
        match fs::symlink_metadata(self.0.join(id)) {
            Ok(meta) if meta.is_file() => Occupant::File(Stamp::of(&meta, || self.0.join(id))),
            Ok(meta) if meta.is_dir() => Occupant::Folder,
            Err(cause) if disk::is_absent(&cause) => Occupant::Nothing,
            _ => Occupant::Other,
        }
    }

    pub fn stamp(&self, id: &str) -> Option<Stamp> {
        fs::symlink_metadata(self.0.join(id)).ok().map(|meta| Stamp::of(&meta, || self.0.join(id)))
    }

    /// None unless it is a plain file.
    pub fn file_stamp(&self, id: &str) -> Option<Stamp> {
        if let Occupant::File(stamp) = self.occupant(id) { Some(stamp) } else { None }
    }

    pub fn holds(&self, id: &str, content: &Content) -> bool {
        self.matches(id, &Signature::of(content))
    }

    pub fn matches(&self, id: &str, signature: &Signature) -> bool {
        signature.matches(&self.0.join(id))
    }

    /// Refuses an id that leads through a link, which could point anywhere.
    pub fn check_way(&self, id: &str) -> Result<(), Diagnostic> {
        let Some(link) = folders_of(id).find(|folder| self.0.join(folder).is_symlink()) else { return Ok(()) };
        Err(Diagnostic::error("not_owned", format!("`{link}` in the output folder is a symbolic link"))
            .with_path(id)
            .with_help("whypack writes and removes nothing through a link: put a real folder there"))
    }

    /// Writes the bytes under a temporary name. `None` means that they could not be read, and the attempt is void.
    pub fn stage(&self, blobs: &Blobs, content: &Content) -> io::Result<Option<Staged>> {
        disk::create_folder(&self.staging())?;
        let draft = Draft::new(&self.staging())?;
        if content.is_joined() {
            // The zeros between the pieces are what a file holds where nothing is written.
            draft.file.set_len(content.size)?;
        }
        let copy = |(start, hash, size)| blobs.stream(hash, size, &mut |at, bytes| draft.write_at(bytes, start + at));
        let pieces: Vec<_> = content.blobs().collect();
        let is_whole = pieces.into_par_iter().map(copy).try_reduce(|| true, |a, b| Ok(a && b))?;
        Ok(is_whole.then(|| draft.close()))
    }

    pub fn install(&self, id: &str, mut staged: Staged) -> io::Result<()> {
        let path = self.0.join(id);
        disk::create_folder(path.parent().unwrap_or(self.0))?;
        if matches!(self.occupant(id), Occupant::Folder) {
            fs::remove_dir(&path)?;
        }
        staged.keep(&path)
    }

    /// Why `install` failed, which is most often that someone else's file is in the way.
    pub fn not_installed(&self, id: &str, cause: &io::Error) -> Diagnostic {
        let what = match folders_of(id).find(|name| self.0.join(name).is_file()) {
            Some(name) => format!("a file `{name}`, where this needs a folder"),
            None if cause.kind() == io::ErrorKind::DirectoryNotEmpty => {
                "a folder of this name, with files in it".into()
            }
            None => return Diagnostic::io("write", &self.0.join(id), cause).with_path(id),
        };
        let error = Diagnostic::error("not_owned", format!("the output folder has {what}"));
        error.with_path(id).with_help("move it away or delete it, and build again")
    }

    /// Removes a file, and the folders that this leaves empty. A folder in its place is someone else's.
    pub fn remove(&self, id: &str) -> io::Result<()> {
        if !matches!(self.occupant(id), Occupant::Folder) {
            disk::remove(&self.0.join(id))?;
        }
        // The first one that is not empty ends it.
        let _ = folders_of(id).rev().try_for_each(|folder| fs::remove_dir(self.0.join(folder)));
        Ok(())
    }

    /// Temporary files. Under the folder's lock, they are all from builds that were killed or are done with them.
    pub fn leftovers(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.0).into_iter().flatten().flatten();
        let is_draft = |entry: &fs::DirEntry| disk::is_draft(entry.file_name().as_ref());
        let mut paths: Vec<PathBuf> = entries.filter(is_draft).map(|entry| entry.path()).collect();
        paths.sort();
        paths
    }

    pub fn tidy(&self) {
        for path in self.leftovers() {
            // One that stays is in nobody's way.
            let _ = disk::remove_all(&path);
        }
    }
}
