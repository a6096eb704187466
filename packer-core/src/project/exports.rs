//! The project's `exports`: outputs that are also written outside the output folder.

use std::path::{Path, PathBuf};

use super::syntax::{Node, Spot};
use super::{FILE_NAME, Project};
use crate::disk::resolved;
use crate::{Diagnostic, names};

#[derive(Clone)]
pub struct Export {
    pub id: String,
    /// From the project's folder, as the file gives it.
    pub name: String,
    pub path: PathBuf,
    pub spot: Spot,
}

pub fn read(root: &Path, entries: Vec<(Node, Node)>) -> Result<Vec<Export>, Diagnostic> {
    let mut exports = Vec::new();
    for (id, path) in entries {
        let name = path.path()?;
        let id = names::normal(&id.path()?).into_owned();
        exports.push(Export { id, path: root.join(&name), name, spot: path.spot() });
    }
    Ok(exports)
}

/// Keeps them away from the files that whypack only reads, from its own, and from each other.
pub fn check(project: &Project) -> Result<(), Diagnostic> {
    let mut taken = Vec::new();
    for export in &project.exports {
        let path = resolved(&export.path);
        let is_under = |other: &Path| path.starts_with(resolved(other));
        let fault = if is_under(&project.source) {
            "is in the source folder"
        } else if is_under(&project.state) || is_under(&project.store) {
            "is in the cache"
        } else if is_under(&project.root.join(FILE_NAME)) {
            "is the project file"
        } else if path == resolved(&project.output.join(&export.id)) {
            "is where the output is already"
        } else if export.name.ends_with('/') || path.is_dir() {
            "is a folder"
        } else if taken.contains(&path) {
            "is the path of another export too"
        } else {
            taken.push(path);
            continue;
        };
        let error = Diagnostic::error("bad_export", format!("`{}` {fault}", export.name));
        return Err(export.spot.mark(error.with_help("give the path of a file, such as `src/manifest.json`")));
    }
    Ok(())
}
