//! Looks at and changes the files in the output folder.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::OutputState;
use crate::content::{self, Content, Piece};
use crate::disk::{self, Draft, Staged};
use crate::platform::{self, Stamp};
use crate::run::Round;
use crate::scan::is_settled;
use crate::store::{GroupEntry, Shelf};
use crate::{Diagnostic, faults};

/// How a file compares with what it should be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Condition {
    /// With its stamp, and whether that can be trusted next time.
    Right(Stamp, bool),
    Missing,
    /// It has the bytes that whypack last gave it.
    Outdated,
    /// It has other bytes, or is not a plain file.
    Foreign,
    Folder,
}

#[derive(Clone, Copy)]
pub struct Folder<'a>(pub &'a Path);

impl Folder<'_> {
    fn staging(&self) -> PathBuf {
        self.0.join(disk::TEMPORARY)
    }

    /// `last` is what whypack last published under this id.
    pub fn inspect(&self, round: &Round, id: &str, content: &Content, last: Option<&OutputState>) -> Condition {
        let path = self.0.join(id);
        let stamp = match fs::symlink_metadata(&path) {
            Ok(meta) if meta.is_file() => Stamp::of(&meta),
            Ok(meta) if meta.is_dir() => return Condition::Folder,
            Err(cause) if disk::is_absent(&cause) => return Condition::Missing,
            _ => return Condition::Foreign,
        };
        let untouched = last.and_then(|last| Some((last.hash, last.stamp.filter(|(old, _)| *old == stamp)?.1)));
        match untouched.filter(|_| !round.options.rehash) {
            Some((hash, true)) if hash == content.hash => Condition::Right(stamp, true),
            // It is to be replaced whatever it holds, so a stamp too young to trust is good enough.
            Some((hash, _)) if hash != content.hash => Condition::Outdated,
            _ if holds(&path, content) => Condition::Right(stamp, is_settled(stamp, round.now)),
            _ if last.is_some_and(|last| self.is_as_published(last, &round.cache.disk)) => Condition::Outdated,
            _ => Condition::Foreign,
        }
    }

    /// Whether a file is known to have the bytes that whypack last gave it.
    pub fn is_as_published(&self, last: &OutputState, shelf: &Shelf) -> bool {
        // The hash of a joined file is that of its list of pieces, which only its record has.
        let joined = || {
            let entry: GroupEntry = shelf.record(last.record)?.entry()?;
            entry.outputs.into_iter().find(|made| made.content.hash == last.hash && made.content.is_joined())
        };
        self.stamp(&last.id).is_some_and(|stamp| stamp.size == last.size)
            && (self.holds(&last.id, &Content::blob(last.hash, last.size))
                || joined().is_some_and(|made| self.holds(&last.id, &made.content)))
    }

    pub fn stamp(&self, id: &str) -> Option<Stamp> {
        fs::symlink_metadata(self.0.join(id)).ok().map(|meta| Stamp::of(&meta))
    }

    /// Refuses an id that leads through a link, which could point anywhere.
    pub fn check_way(&self, id: &str) -> Result<(), Diagnostic> {
        match id.match_indices('/').map(|(end, _)| &id[..end]).find(|folder| self.0.join(folder).is_symlink()) {
            Some(link) => {
                Err(Diagnostic::error("not_owned", format!("`{link}` in the output folder is a symbolic link"))
                    .with_path(id)
                    .with_help("whypack writes and removes nothing through a link: put a real folder there"))
            }
            None => Ok(()),
        }
    }

    /// Writes the bytes under a temporary name. `None` means that the round has shifted.
    pub fn stage(&self, round: &Round, content: &Content) -> io::Result<Option<Staged>> {
        disk::create_folder(&self.staging())?;
        let draft = Draft::new(&self.staging())?;
        if content.is_joined() {
            // The zeros between the pieces are what a file holds where nothing is written.
            draft.file.set_len(content.size)?;
        }
        let copy = |(start, hash, size)| round.stream(hash, size, &mut |at, bytes| draft.write_at(bytes, start + at));
        let blobs: Vec<_> = content.blobs().collect();
        let whole = blobs.into_par_iter().map(copy).try_reduce(|| true, |a, b| Ok(a && b))?;
        Ok(whole.then(|| draft.close()))
    }

    pub fn install(&self, id: &str, mut staged: Staged) -> io::Result<()> {
        let path = self.0.join(id);
        disk::create_folder(path.parent().unwrap_or(self.0))?;
        if fs::symlink_metadata(&path).is_ok_and(|meta| meta.is_dir()) {
            fs::remove_dir(&path)?;
        }
        staged.keep(&path)
    }

    /// Why `install` failed, which is most often that someone else's file is in the way.
    pub fn not_installed(&self, id: &str, cause: &io::Error) -> Diagnostic {
        let blocking = id.match_indices('/').map(|(end, _)| &id[..end]).find(|name| self.0.join(name).is_file());
        let what = match blocking {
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
        let path = self.0.join(id);
        if !fs::symlink_metadata(&path).is_ok_and(|meta| meta.is_dir()) {
            disk::remove(&path)?;
        }
        let _ = id.rmatch_indices('/').try_for_each(|(end, _)| fs::remove_dir(self.0.join(&id[..end])));
        Ok(())
    }

    /// Temporary files. Under the folder's lock, they are all from builds that were killed or are done with them.
    pub fn leftovers(&self) -> Vec<PathBuf> {
        disk::list(self.0).into_iter().filter(|path| disk::is_draft(path)).collect()
    }

    pub fn tidy(&self) {
        for path in self.leftovers() {
            let _ = faults::point(&path).and_then(|()| fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path)));
        }
    }

    pub fn holds(&self, id: &str, content: &Content) -> bool {
        holds(&self.0.join(id), content)
    }
}

fn holds(path: &Path, content: &Content) -> bool {
    let Some(file) = platform::open(path).ok().filter(|it| it.metadata().is_ok_and(|meta| meta.len() == content.size))
    else {
        return false;
    };
    let matches = |(start, piece): (u64, Piece)| {
        let mut zero = true;
        let mut look = |_, bytes: &[u8]| {
            zero &= matches!(piece, Piece::Zeros(_)) && bytes.iter().all(|&byte| byte == 0);
            Ok(())
        };
        match (content::stream(&file, start, piece.size(), &mut look), piece) {
            (Ok(Some(found)), Piece::Blob { hash, .. }) => found == hash,
            (found, _) => matches!(found, Ok(Some(_))) && zero,
        }
    };
    content.pieces().collect::<Vec<_>>().into_par_iter().all(matches)
}
