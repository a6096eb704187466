//! Copies of outputs at other paths, such as a manifest that the game's code imports.
//!
//! A copy has no ledger of its own. It is whypack's while it holds bytes that the ledger or the last build gives its
//! output, so it is judged before the ledger is updated, and written after its output is.

use std::io;

use super::survey::{Row, Survey};
use super::{Ledger, Request, displaced};
use crate::disk::{self, Draft, resolved};
use crate::project::{Export, Project};
use crate::signature::Signature;
use crate::{Diagnostic, Error};

/// A copy that is to be written.
pub struct Due<'a> {
    export: &'a Export,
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

pub fn survey<'a>(request: Request<'a>, survey: &mut Survey) -> Vec<Due<'a>> {
    let project = request.project;
    let mut due = Vec::new();
    for export in &project.exports {
        let Some(index) = survey.rows.iter().position(|row| row.block.publish && **row.output.id == *export.id) else {
            if request.plan.blocks.iter().all(|block| block.as_ref().is_some_and(|block| block.is_complete())) {
                let error = Diagnostic::error("bad_export", format!("no block publishes `{}`", export.id));
                survey.diagnostics.push(export.spot.mark(error.with_help("`whypack outputs` lists the ids")));
            }
            continue;
        };
        if is_an_output(project, export, &survey.rows) {
            let error = Diagnostic::error("bad_export", format!("`{}` is the path of another output", export.name));
            survey.diagnostics.push(export.spot.mark(error));
            continue;
        }
        match look(export, &survey.rows[index], &survey.ledger) {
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
        let Export { name, path, .. } = due.export;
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
        match copy(project, due.export) {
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
