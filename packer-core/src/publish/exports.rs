//! Copies of outputs at other paths, such as a manifest that the game's code imports.
//!
//! A copy has no ledger of its own. It is whypack's while it holds bytes that the ledger or the last build gives its
//! output, so it is judged before the ledger is updated, and written after its output is. An atlas's sheet
//! takes along the pages and sheets that it names, since only a build knows how many there are.

use std::collections::{HashMap, HashSet, VecDeque};
use std::io;

use super::survey::{Row, Survey};
use super::{Ledger, Request, displaced};
use crate::disk::{self, Draft, resolved};
use crate::project::{Export, Project};
use crate::references::{self, Format};
use crate::signature::Signature;
use crate::{Diagnostic, Error};

/// A copy that is to be written.
pub struct Due {
    export: Export,
    /// The index of its output's row.
    row: usize,
    /// Whether someone else's file is in its place.
    displaces: bool,
}

/// What is at a copy's path.
enum Found {
    Right,
    /// Nothing, or an earlier copy.
    Replaceable,
    Foreign,
}

pub fn survey(request: Request, survey: &mut Survey) -> Vec<Due> {
    let project = request.project;
    let mut due = Vec::new();
    if project.exports.is_empty() {
        return due;
    }
    let published = survey.rows.iter().enumerate().filter(|(_, row)| row.block.publish);
    let indices: HashMap<&str, usize> = published.map(|(index, row)| (&**row.output.id, index)).collect();
    let mut paths: HashSet<_> = project.exports.iter().map(|export| export.path.clone()).collect();
    let declared: HashSet<&str> = project.exports.iter().map(|export| &*export.id).collect();
    let mut left: VecDeque<Export> = project.exports.iter().cloned().collect();
    while let Some(export) = left.pop_front() {
        let Some(&index) = indices.get(&*export.id) else {
            if request.plan.blocks.iter().all(|block| block.as_ref().is_some_and(|block| block.is_complete())) {
                let error = Diagnostic::error("bad_export", format!("no block publishes `{}`", export.id));
                survey.diagnostics.push(export.spot.mark(error.with_help("`whypack outputs` lists the ids")));
            }
            continue;
        };
        if is_an_output(project, &export, &survey.rows) {
            let error = Diagnostic::error("bad_export", format!("`{}` is the path of another output", export.name));
            survey.diagnostics.push(export.spot.mark(error));
            continue;
        }
        for named in named_by(request, &export, &survey.rows[index]) {
            if !declared.contains(&*named.id) && paths.insert(named.path.clone()) {
                left.push_back(named);
            }
        }
        match look(&export, &survey.rows[index], &survey.ledger) {
            None | Some(Found::Right) => {}
            Some(Found::Replaceable) => due.push(Due { export, row: index, displaces: false }),
            Some(Found::Foreign) if project.displaces => due.push(Due { export, row: index, displaces: true }),
            Some(Found::Foreign) => {
                let error = Diagnostic::error("not_owned", "whypack did not write this file, which `exports` names");
                let help = "move it away or delete it, or set `displace: true`";
                survey.diagnostics.push(error.with_path(&export.name).with_help(help));
            }
        }
    }
    due
}

/// The copies that must be beside the copy of a sheet.
fn named_by(request: Request, export: &Export, row: &Row) -> Vec<Export> {
    let Some(made) = row.output.made.filter(|_| row.block.kind.name == "Atlas") else { return Vec::new() };
    let read = || {
        if request.options.dry_run { request.store.blob(made.content.hash) } else { request.blobs.read(&made.content) }
    };
    let paths = Format::of(&export.id, made.content.size).and_then(|format| format.paths(&read()?).ok());
    let beside = |path: String| {
        let id = references::resolve(&export.id, &path).filter(|id| row.output.group.made(id).is_some())?;
        let name = references::resolve(&export.name, &path).unwrap_or_else(|| path.clone());
        let path = export.path.parent()?.join(path);
        let is_in_place = resolved(&path) == resolved(&request.project.output.join(&*id));
        (!is_in_place).then(|| Export { id: id.to_string(), name: name.to_string(), path, spot: export.spot.clone() })
    };
    paths.unwrap_or_default().into_iter().filter_map(beside).collect()
}

fn is_an_output(project: &Project, export: &Export, rows: &[Row]) -> bool {
    let path = resolved(&export.path);
    let Ok(inside) = path.strip_prefix(resolved(&project.output)) else { return false };
    rows.iter().any(|row| row.block.publish && inside == std::path::Path::new(&**row.output.id))
}

/// None if the output is not made.
fn look(export: &Export, row: &Row, ledger: &Ledger) -> Option<Found> {
    if Signature::of(&row.output.made?.content).matches(&export.path) {
        return Some(Found::Right);
    }
    let is_absent = export.path.symlink_metadata().is_err_and(|cause| disk::is_absent(&cause));
    let is_as_last_built = row.last.is_some_and(|last| last.signature().matches(&export.path));
    Some(if is_absent || is_as_last_built || is_claimed(export, ledger) { Found::Replaceable } else { Found::Foreign })
}

fn is_claimed(export: &Export, ledger: &Ledger) -> bool {
    let claim = ledger.claims.get(&*export.id);
    claim.is_some_and(|claim| claim.signatures.iter().any(|signature| signature.matches(&export.path)))
}

/// Gives the number of files written.
pub fn write(project: &Project, due: &[Due], survey: &mut Survey) -> u64 {
    let mut written = 0;
    for due in due.iter().filter(|due| !survey.rows[due.row].is_refused) {
        let Export { name, path, .. } = &due.export;
        if due.displaces {
            let file = path.file_name().unwrap_or_default().to_string_lossy();
            match displaced::keep(project, path, &file) {
                Ok(aside) => {
                    let message =
                        format!("whypack did not write the file that was here, so that goes to {}", aside.display());
                    survey.diagnostics.push(displaced::warning(message).with_path(name));
                }
                Err(error) => {
                    survey.diagnostics.push(error.with_path(name));
                    continue;
                }
            }
        }
        match copy(project, &due.export) {
            Ok(()) => written += 1,
            Err(cause) => survey.diagnostics.push(Diagnostic::io("write", path, &cause).with_path(name)),
        }
    }
    written
}

/// Replaces the copy in one step, so that a bundler that watches it never reads half.
fn copy(project: &Project, export: &Export) -> io::Result<()> {
    let folder = export.path.parent().unwrap_or(&project.root);
    disk::create_folder(folder)?;
    let mut draft = Draft::new(folder)?;
    io::copy(&mut disk::open(&project.output.join(&export.id))?, &mut draft.file)?;
    draft.close().keep(&export.path)
}

/// Removes the copies that still have the bytes that whypack gave them, and counts them.
pub fn remove(project: &Project, ledger: &Ledger) -> Result<u64, Error> {
    let mut count = 0;
    for export in project.exports.iter().filter(|export| is_claimed(export, ledger)) {
        disk::remove(&export.path).map_err(|cause| Diagnostic::io("remove", &export.path, &cause))?;
        count += 1;
    }
    Ok(count)
}
