//! Keeps the folders that whypack writes apart from the ones that it must not.

use std::path::{Component, MAIN_SEPARATOR, Path};

use super::{FILE_NAME, Project};
use crate::disk::resolved;
use crate::{Diagnostic, names};

pub fn check(project: &Project) -> Result<(), Diagnostic> {
    let [root, source, output, state, store] =
        [&project.root, &project.source, &project.output, &project.state, &project.store].map(|path| resolved(path));
    // A scan never enters a hidden folder, so one of those among the sources is apart from them.
    let hidden = |inner: &Path| {
        let is_hidden = |part: Component| part.as_os_str().as_encoded_bytes().starts_with(b".");
        inner.strip_prefix(&source).is_ok_and(|rest| rest.components().any(is_hidden))
    };
    // So is a folder that a block excludes by name and no other reaches, as in a game whose art is in its top folders.
    let excluded = |inner: &Path| {
        let Some(rest) = inner.strip_prefix(&source).ok().and_then(Path::to_str).filter(|rest| !rest.is_empty()) else {
            return false;
        };
        let folder = format!("{}/", names::normal(rest).replace(MAIN_SEPARATOR, "/"));
        !project.reaches(&folder) && project.blocks.iter().any(|block| block.inputs.excludes_all_under(&folder))
    };
    let overlap = |a: &Path, b: &Path| a.starts_with(b) || b.starts_with(a);
    let refuse = |what: &str, path: &Path, fault: &str| {
        let error = Diagnostic::error("folders_overlap", format!("the {what}, {}, {fault}", path.display()));
        let setting = if what == "store" { "WHYPACK_CACHE_DIR" } else { "`output`" };
        Err(error.with_path(FILE_NAME).with_help(format!("point {setting} at a folder of its own")))
    };
    for (what, path) in [("output folder", &output), ("store", &store)] {
        if root.starts_with(path) {
            return refuse(what, path, "holds the project file");
        }
        if overlap(path, &source) && !hidden(path) && !excluded(path) {
            return refuse(what, path, "overlaps the source folder");
        }
    }
    if overlap(&output, &store) || overlap(&output, &state) {
        return refuse("output folder", &output, "overlaps the cache");
    }
    if source.starts_with(&state) {
        return Err(Diagnostic::error("folders_overlap", "the source folder is inside .whypack").with_path(FILE_NAME));
    }
    Ok(())
}
