//! The files that no flag may name as the one to write.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use packer_core::{Options, Packer};

use crate::context::asset_name;

/// What a file is, if whypack must not write it.
pub fn is_precious(packer: &Packer, file: &Path, options: &Options) -> Option<&'static str> {
    let plain = std::path::absolute(file).ok()?;
    let real = plain.ancestors().find_map(|path| path.canonicalize().ok())?;
    if packer.root().join("whypack.ron").canonicalize().is_ok_and(|project_file| project_file == real) {
        return Some("the project file");
    }
    let source = packer.describe(options).ok()?.source;
    // With the art in the project's own top folders, most places are no source.
    if source.canonicalize().ok()? == packer.root().canonicalize().ok()? {
        return packer
            .source(&asset_name(packer, file.to_str()?), options)
            .is_ok()
            .then_some("a source, which is read-only");
    }
    // A source may be a link, or lie in a linked folder, and then its real path is elsewhere.
    let linked = plain.starts_with(&source) && !plain.iter().any(|part| part == "..");
    let is_source = linked
        || real.starts_with(source.canonicalize().ok()?)
        || (file.is_file() && is_linked_from(&source, &real, &mut BTreeSet::new()));
    is_source.then_some("in the source folder, which is read-only")
}

/// Where a file is, if that is a folder which a build writes.
pub fn is_whypacks(packer: &Packer, file: &Path, options: &Options) -> Option<&'static str> {
    let is_in = |folder: &Path| real_place(file).zip(real_place(folder)).is_some_and(|(file, it)| file.starts_with(it));
    if is_in(&packer.root().join(".whypack")) {
        return Some("among whypack's own files");
    }
    is_in(&packer.describe(options).ok()?.output).then_some("in the output folder, where it could replace an output")
}

/// With no link in the part of it that exists.
fn real_place(path: &Path) -> Option<PathBuf> {
    let plain = std::path::absolute(path).ok()?;
    plain.ancestors().find_map(|start| Some(start.canonicalize().ok()?.join(plain.strip_prefix(start).ok()?)))
}

/// Whether a link under a folder leads to a file or to a folder above it. `followed` ends loops.
fn is_linked_from(folder: &Path, file: &Path, followed: &mut BTreeSet<PathBuf>) -> bool {
    let leads_there = |entry: fs::DirEntry| match entry.file_type() {
        Ok(kind) if kind.is_dir() => is_linked_from(&entry.path(), file, followed),
        Ok(kind) if kind.is_symlink() => {
            // A scan skips a link to a folder above itself.
            let is_loop = |target: &PathBuf| folder.canonicalize().is_ok_and(|folder| folder.starts_with(target));
            let Some(target) = entry.path().canonicalize().ok().filter(|target| !is_loop(target)) else { return false };
            file.starts_with(&target) || (followed.insert(target.clone()) && is_linked_from(&target, file, followed))
        }
        _ => false,
    };
    fs::read_dir(folder).into_iter().flatten().flatten().any(leads_there)
}
