//! With the project's `displace`, a file that whypack did not write gives way to an output, and is kept.
//!
//! It is copied under `.whypack/displaced/` before anything replaces it, to a name that holds no other bytes.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::survey::Survey;
use crate::project::Project;
use crate::{Diagnostic, disk};

/// Copies aside each file that a staged output is about to replace. One that cannot be kept is not replaced.
pub fn keep_those_in_the_way(project: &Project, survey: &mut Survey) {
    let mut kept = Vec::new();
    for row in survey.rows.iter_mut().filter(|row| row.displaces && row.staged.is_some()) {
        let id = row.output.id;
        match keep(project, &project.output.join(&**id), id) {
            Ok(_) => kept.push(id),
            Err(error) => {
                row.staged = None;
                row.is_refused = true;
                survey.diagnostics.push(error.with_path(id));
            }
        }
    }
    let folder = folder(project);
    let message = match kept.len() {
        0 => return,
        1 => format!("whypack did not write the file that was here, so that goes to {}", folder.display()),
        count => format!("whypack did not write this file and {} more, so they go to {}", count - 1, folder.display()),
    };
    survey.diagnostics.push(warning(message).with_path(kept[0]));
}

pub fn folder(project: &Project) -> PathBuf {
    project.state.join("displaced")
}

pub fn warning(message: String) -> Diagnostic {
    Diagnostic::warning("displaced", message).with_help("delete that folder once you need nothing in it")
}

/// Copies a plain file aside as `name`, with a number if an earlier one has that, and says where it went.
pub fn keep(project: &Project, file: &Path, name: &str) -> Result<PathBuf, Diagnostic> {
    if !file.symlink_metadata().is_ok_and(|meta| meta.is_file()) {
        let error = Diagnostic::error("not_owned", "a link or a device is in its place, which whypack never replaces");
        return Err(error.with_help("move it away or delete it, and build again"));
    }
    copy_aside(project, file, name).map_err(|cause| Diagnostic::io("write", &folder(project).join(name), &cause))
}

/// It copies, since the output folder may be on another drive.
pub fn copy_aside(project: &Project, file: &Path, name: &str) -> io::Result<PathBuf> {
    let numbered = (2..).map(|number| format!("{name}.{number}"));
    let mut paths = std::iter::once(name.to_owned()).chain(numbered).map(|name| folder(project).join(name));
    let path = paths.find(|path| path.symlink_metadata().is_err()).expect("a folder holds only so many names");
    disk::create_folder(path.parent().unwrap_or(&path))?;
    fs::copy(file, &path)?;
    Ok(path)
}
