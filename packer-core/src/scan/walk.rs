//! A parallel walk of the folders that a glob can reach.
//!
//! Each folder is listed and sorted on its own, and the lists are merged on the way back up, so the result is sorted
//! by name whatever order the system or the threads gave.

use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::links::ends_like_a_file;
use super::{LinkedFolder, Recalled, Scan, Unreachable};
use crate::clock::Time;
use crate::disk::{self, resolved};
use crate::platform::{self, Stamp};
use crate::source::Source;
use crate::{Diagnostic, names};

pub struct Walk<'a> {
    /// Asked of each folder's name, which ends with `/`.
    pub enters: &'a (dyn Fn(&str) -> bool + Sync),
    pub takes: &'a (dyn Fn(&str) -> bool + Sync),
    pub stamps: bool,
    /// The folders that whypack writes, which no link may make a source.
    pub own: &'a [PathBuf],
    /// Given if the listings are to be kept.
    pub recalled: Option<&'a Recalled>,
}

#[derive(Clone)]
struct Place {
    /// With no links in it.
    path: Arc<Path>,
    name: String,
    /// Whether the names from the root down to it are all UTF-8.
    is_utf8: bool,
    /// Whether it is the root, or a link leads to it.
    is_linked: bool,
}

struct Folder<'a> {
    place: &'a Place,
    parent: Option<&'a Folder<'a>>,
}

/// One folder, without what is in the folders that it holds.
#[derive(Clone)]
pub struct Listing {
    place: Place,
    /// Taken before it was listed, if it may be kept. Only its stamp tells of names that come and go with no event.
    stamp: Option<Stamp>,
    scan: Scan,
    /// Sorted by name.
    folders: Vec<Place>,
}

impl Listing {
    pub fn name(&self) -> &str {
        &self.place.name
    }

    pub fn path(&self) -> &Path {
        &self.place.path
    }

    pub fn files(&self) -> &[Arc<Source>] {
        &self.scan.sources
    }

    /// Whether equal stamps would prove it to be the same.
    pub fn has_settled(&self, now: Time) -> bool {
        let is_settled = |stamp: Option<&Stamp>| stamp.is_some_and(|stamp| stamp.is_settled(now));
        is_settled(self.stamp.as_ref())
            && self.scan.unreachable.is_empty()
            && self.files().iter().all(|source| is_settled(source.stamp.get()) && source.error().is_none())
    }

    pub fn has_its_stamp(&self) -> bool {
        self.stamp == stamp_of(self.path())
    }
}

fn stamp_of(folder: &Path) -> Option<Stamp> {
    Stamp::at(folder).ok()
}

/// One entry of a folder.
struct Entry<'a> {
    found: &'a DirEntry,
    name: String,
    is_utf8: bool,
    is_link: bool,
    /// Whether `name` ends with the name that it has on disk.
    is_spelt_as_named: bool,
}

const OWN_FOLDER: &str = "it leads to whypack's own output or cache";

impl Walk<'_> {
    pub fn run(&self, root: &Path) -> Scan {
        let place = &Place { path: resolved(root).into(), name: String::new(), is_utf8: true, is_linked: true };
        self.folder(&Folder { place, parent: None })
    }

    fn folder(&self, folder: &Folder) -> Scan {
        let Listing { mut scan, folders, .. } = self.listing(folder);
        let files = std::mem::take(&mut scan.sources);
        let enter = |place| self.folder(&Folder { place, parent: Some(folder) });
        let inners: Vec<Scan> = folders.par_iter().with_max_len(1).map(enter).collect();
        scan.sources.reserve(files.len() + inners.iter().map(|inner| inner.sources.len()).sum::<usize>());
        let mut files = files.into_iter().peekable();
        // A folder's name ends with `/`, so it sorts among the files just where all that it holds belongs.
        for (folder, inner) in folders.iter().zip(inners) {
            scan.sources.extend(std::iter::from_fn(|| files.next_if(|file| *file.name < *folder.name)));
            scan.sources.extend(inner.sources);
            scan.unreachable.extend(inner.unreachable);
            scan.warnings.extend(inner.warnings);
            scan.passed_over.extend(inner.passed_over);
            scan.links.append(inner.links);
            scan.listings.extend(inner.listings);
        }
        scan.sources.extend(files);
        if folders.array_windows().any(|[a, b]| a.name == b.name) {
            scan.sources.sort_by(|a, b| a.name.cmp(&b.name));
            refuse_twins(&mut scan.sources);
        }
        scan
    }

    fn listing(&self, folder: &Folder) -> Listing {
        let Some(recalled) = self.recalled else { return self.list(folder, None) };
        let Place { name, path, .. } = folder.place;
        let shared = recalled.listing(name, path).cloned().unwrap_or_else(|| self.list(folder, stamp_of(path)).into());
        let mut listing = Listing::clone(&shared);
        listing.scan.listings.push(shared);
        listing
    }

    fn list(&self, folder: &Folder, mut stamp: Option<Stamp>) -> Listing {
        let place = folder.place;
        let mut scan = Scan::default();
        let mut folders = Vec::new();
        match fs::read_dir(&place.path).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
            Ok(entries) => {
                note_link(place, entries.is_empty(), &mut scan);
                // What a link leads to changes with no event in this folder.
                stamp = stamp.filter(|_| !entries.iter().any(is_link));
                for entry in &entries {
                    folders.extend(self.entry(entry, folder, &mut scan));
                }
            }
            // It was deleted since its parent was listed.
            Err(cause) if disk::is_absent(&cause) && !place.is_linked => stamp = None,
            Err(cause) => {
                let name = if place.name.is_empty() { "./" } else { &place.name };
                let error = Diagnostic::io("read", &place.path, &cause).with_path(name);
                scan.unreachable.push(Unreachable { folder: place.name.clone(), error });
            }
        }
        scan.sources.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        refuse_twins(&mut scan.sources);
        folders.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        let all_names = scan.sources.iter().map(|file| &*file.name).chain(folders.iter().map(|inner| &*inner.name));
        scan.warnings.extend(case_twins(place.name.len(), all_names));
        Listing { place: place.clone(), stamp, scan, folders }
    }

    /// Adds a file to the scan, or gives a folder to enter.
    fn entry(&self, found: &DirEntry, parent: &Folder, scan: &mut Scan) -> Option<Place> {
        let file = found.file_name();
        let utf8 = file.to_str();
        let text = utf8.map_or_else(|| file.to_string_lossy(), Into::into);
        if names::is_litter(&text) {
            return None;
        }
        let name = [&*parent.place.name, &names::normal(&text)].concat();
        let is_utf8 = parent.place.is_utf8 && utf8.is_some();
        let is_link = is_link(found);
        let entry = Entry { found, is_spelt_as_named: is_utf8 && name.ends_with(&*text), name, is_utf8, is_link };
        let kind = if is_link { fs::metadata(found.path()).map(|meta| meta.file_type()) } else { found.file_type() };
        match kind {
            Ok(kind) if kind.is_dir() => return self.inner_folder(entry, parent, scan),
            Ok(_) if !(self.takes)(&entry.name) => {
                scan.passed_over.extend(Some(entry.name).filter(|it| names::is_art(it)))
            }
            Ok(kind) if kind.is_file() => self.file(entry, parent, scan),
            Ok(_) => skip(&entry.name, "it is a pipe, a socket or a device", scan),
            Err(cause) => self.unknown(entry, &cause, parent, scan),
        }
        None
    }

    fn inner_folder(&self, entry: Entry, parent: &Folder, scan: &mut Scan) -> Option<Place> {
        let name = entry.name + "/";
        if !(self.enters)(&name) {
            scan.passed_over.push(name);
            return None;
        }
        let path = if entry.is_link { resolved(&entry.found.path()) } else { entry.found.path() };
        let mut above = std::iter::successors(Some(parent), |folder| folder.parent);
        if entry.is_link && above.any(|folder| folder.place.path.starts_with(&path)) {
            skip(&name, "it links back to a folder that holds it", scan);
            return None;
        }
        if self.is_own(&path) {
            skip(&name, OWN_FOLDER, scan);
            return None;
        }
        Some(Place { path: path.into(), name, is_utf8: entry.is_utf8, is_linked: entry.is_link })
    }

    fn file(&self, entry: Entry, parent: &Folder, scan: &mut Scan) {
        if entry.is_link && self.is_own(&resolved(&entry.found.path())) {
            return skip(&entry.name, OWN_FOLDER, scan);
        }
        let mut stamp = None;
        if self.stamps && !entry.is_link {
            match entry.found.metadata() {
                Ok(meta) => stamp = Some(Stamp::of(&meta, || entry.found.path())),
                Err(cause) if disk::is_absent(&cause) => return,
                // Taking its fingerprint meets the error again, and reports it.
                Err(_) => {}
            }
        }
        let spelling = (!entry.is_spelt_as_named).then(|| entry.found.file_name().into_boxed_os_str());
        let source = Source::new(entry.name.into(), parent.place.path.clone(), spelling, stamp);
        if !entry.is_utf8 {
            source.refuse(Diagnostic::error("bad_name", "its name is not UTF-8").with_help("rename it"));
        }
        scan.sources.push(Arc::new(source));
    }

    /// An entry that may be a file or a folder, such as a broken link.
    fn unknown(&self, entry: Entry, cause: &io::Error, parent: &Folder, scan: &mut Scan) {
        let folder = format!("{}/", entry.name);
        if (self.enters)(&folder) {
            let verb = if entry.is_link { "follow the link" } else { "read" };
            let error = Diagnostic::io(verb, &entry.found.path(), cause).with_path(&entry.name);
            if !ends_like_a_file(&entry.name) {
                return scan.unreachable.push(Unreachable { folder, error });
            }
            scan.links.doubtful.push(Unreachable { folder, error });
        }
        if (self.takes)(&entry.name) {
            self.file(entry, parent, scan);
        }
    }

    fn is_own(&self, path: &Path) -> bool {
        self.own.iter().any(|own| path.starts_with(own))
    }
}

fn skip(name: &str, why: &str, scan: &mut Scan) {
    scan.warnings.push(Diagnostic::warning("skipped", format!("skipped, because {why}")).with_path(name));
}

fn is_link(entry: &DirEntry) -> bool {
    entry.file_type().is_ok_and(|kind| kind.is_symlink())
}

fn note_link(folder: &Place, is_empty: bool, scan: &mut Scan) {
    if !folder.is_linked {
        return;
    }
    let is_mount_point = platform::is_mount_point(&folder.path);
    scan.links.followed.push(LinkedFolder { name: folder.name.clone(), is_mount_point });
    if is_empty {
        scan.links.empty.push(folder.name.clone());
    }
}

/// Warnings of the names in one folder that differ only by case. Their own parts begin at `start`.
fn case_twins<'a>(start: usize, all: impl Iterator<Item = &'a str> + Clone) -> Vec<Diagnostic> {
    if all.clone().all(|name| name[start..].bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase())) {
        return Vec::new();
    }
    let mut folded: Vec<_> = all.map(|name| (names::folded(name[start..].trim_end_matches('/')), name)).collect();
    folded.sort_unstable();
    let twins = folded.array_windows().filter(|[a, b]| a.0 == b.0 && a.1 != b.1);
    twins.map(|[(_, first), (_, second)]| Diagnostic::case_twins(first, second)).collect()
}

/// Of sorted sources that have one name in NFC, keeps the first, as an error.
fn refuse_twins(sources: &mut Vec<Arc<Source>>) {
    sources.dedup_by(|twin, kept| {
        let same = twin.name == kept.name;
        if same {
            let [a, b] = [&kept, &twin].map(|source| source.path().to_string_lossy().escape_default().to_string());
            let message = format!("two files have this name, in different Unicode forms: {a} and {b}");
            kept.refuse(Diagnostic::error("name_collision", message).with_help("rename or remove one"));
        }
        same
    });
}
