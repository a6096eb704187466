//! A parallel walk of the folders that a glob can reach.

use std::fs::{self, DirEntry};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::{Scan, Source};
use crate::platform::Stamp;
use crate::{Diagnostic, disk, names};

pub struct Walk<'a> {
    /// Asked of each folder's name, which ends with `/`.
    pub enters: &'a (dyn Fn(&str) -> bool + Sync),
    pub takes: &'a (dyn Fn(&str) -> bool + Sync),
    pub stamps: bool,
    /// The folders that whypack writes, which no link may make a source.
    pub own: &'a [PathBuf],
}

struct Folder<'a> {
    /// With no links in it.
    path: Arc<Path>,
    name: String,
    /// Whether the names from the root down to it are all UTF-8.
    spelt: bool,
    parent: Option<&'a Folder<'a>>,
}

impl Walk<'_> {
    pub fn run(&self, root: &Path) -> Scan {
        let path = crate::project::resolved(root).into();
        self.folder(&Folder { path, name: String::new(), spelt: true, parent: None })
    }

    fn folder(&self, folder: &Folder) -> Scan {
        let (mut scan, mut folders) = (Scan::default(), Vec::new());
        match fs::read_dir(&folder.path).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
            Ok(entries) => entries.iter().for_each(|entry| self.entry(entry, folder, &mut scan, &mut folders)),
            Err(cause) if disk::is_absent(&cause) && folder.parent.is_some() => {}
            Err(cause) => {
                let name = if folder.name.is_empty() { "./" } else { &folder.name };
                let error = Diagnostic::io("read", &folder.path, &cause).with_path(name);
                scan.unreadable.push((folder.name.clone(), error));
            }
        }
        scan.sources.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        folders.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        let (mut files, inners) = (std::mem::take(&mut scan.sources), folders.par_iter().with_max_len(1));
        refuse_twins(&mut files);
        let mut files = files.into_iter().peekable();
        // A folder's name ends with `/`, so it sorts among the files just where all that it holds belongs.
        for (folder, inner) in folders.iter().zip(inners.map(|folder| self.folder(folder)).collect::<Vec<_>>()) {
            scan.sources.extend(std::iter::from_fn(|| files.next_if(|file| *file.name < *folder.name)));
            scan.sources.extend(inner.sources);
            scan.unreadable.extend(inner.unreadable);
            scan.warnings.extend(inner.warnings);
        }
        scan.sources.extend(files);
        if folders.array_windows().any(|[a, b]| a.name == b.name) {
            scan.sources.sort_by(|a, b| a.name.cmp(&b.name));
            refuse_twins(&mut scan.sources);
        }
        scan
    }

    fn entry<'a>(&self, entry: &DirEntry, parent: &'a Folder, scan: &mut Scan, folders: &mut Vec<Folder<'a>>) {
        let file = entry.file_name();
        let (text, spelt) = (file.to_string_lossy(), parent.spelt && file.to_str().is_some());
        if names::is_litter(&text) {
            return;
        }
        let mut name = [&*parent.name, &names::normal(&text)].concat();
        let linked = entry.file_type().is_ok_and(|kind| kind.is_symlink());
        let kind = if linked { fs::metadata(entry.path()).map(|meta| meta.file_type()) } else { entry.file_type() };
        let real = || if linked { crate::project::resolved(&entry.path()) } else { entry.path() };
        let is_own = |path: &Path| self.own.iter().any(|own| path.starts_with(own));
        let mut skip = |name: &str, why: &str| {
            scan.warnings.push(Diagnostic::warning("skipped", format!("skipped, because {why}")).with_path(name));
        };
        if kind.as_ref().is_ok_and(|kind| kind.is_dir()) {
            name.push('/');
            if (self.enters)(&name) {
                let path = real();
                let mut above = std::iter::successors(Some(parent), |folder| folder.parent);
                if linked && above.any(|folder| folder.path.starts_with(&path)) {
                    skip(&name, "it links back to a folder that holds it");
                } else if is_own(&path) {
                    skip(&name, "it leads to whypack's own output or cache");
                } else {
                    folders.push(Folder { path: path.into(), name, spelt, parent: Some(parent) });
                }
            }
            return;
        }
        if !(self.takes)(&name) {
            // A broken link may have been a folder of inputs, on a drive that is not there now.
            if let (Err(cause), true) = (&kind, linked && (self.enters)(&format!("{name}/"))) {
                let error = Diagnostic::io("follow the link", &entry.path(), cause).with_path(&name);
                if names::split_extension(&name).1.is_empty() {
                    scan.unreadable.push((name + "/", error));
                }
            }
            return;
        }
        if kind.as_ref().is_ok_and(|kind| !kind.is_file()) {
            return skip(&name, "it is a pipe, a socket or a device");
        }
        if linked && is_own(&real()) {
            return skip(&name, "it leads to whypack's own output or cache");
        }
        let stamp = match (self.stamps && !linked).then(|| entry.metadata()) {
            Some(Err(cause)) if disk::is_absent(&cause) => return,
            meta => meta.and_then(Result::ok).map(|meta| Stamp::of(&meta)),
        };
        let odd_spelling = (!spelt || !name.ends_with(&*text)).then(|| file.clone().into_boxed_os_str());
        let source = Source::new(name.into(), parent.path.clone(), odd_spelling, stamp);
        if !spelt {
            source.refuse(Diagnostic::error("bad_name", "its name is not UTF-8").with_help("rename it"));
        }
        scan.sources.push(Arc::new(source));
    }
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
