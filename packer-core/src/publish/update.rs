//! Changes the output folder, in an order that a kill at any point leaves sound.
//!
//! Every new file is staged first. Then the journal claims the new bytes, stale files go, new ones are renamed into
//! place, and the ledger is saved.

use std::sync::Arc;

use rayon::prelude::*;

use super::survey::{Row, Survey};
use super::{Claim, Folder, Ledger, Request};
use crate::record::Sighting;
use crate::signature::Signature;
use crate::{Diagnostic, Error};

/// Writes each file that is due under a temporary name. A dry run only reads what it would write.
pub fn stage(request: Request, survey: &mut Survey) {
    let Request { blobs, options, .. } = request;
    let folder = Folder(&request.project.output);
    if !options.dry_run {
        folder.tidy();
    }
    let due: Vec<&mut Row> = survey.rows.iter_mut().filter(|row| row.due().is_some()).collect();
    blobs.prefetch(due.iter().filter_map(|row| row.due()));
    let stage = |row: &mut Row| {
        let id = row.output.id;
        if options.dry_run {
            blobs.rehearse(row.due()?);
            return None;
        }
        let error = match folder.stage(blobs, row.due()?) {
            Ok(Some(staged)) => {
                row.staged = Some(staged);
                return None;
            }
            Ok(None) => Diagnostic::error("unstable_input", "its source kept changing while it was being read"),
            Err(cause) => Diagnostic::io("write", &folder.0.join(&**id), &cause),
        };
        row.is_refused = true;
        Some(error.with_path(id))
    };
    survey.diagnostics.par_extend(due.into_par_iter().with_max_len(4).filter_map(stage));
}

/// Gives the number of files written.
pub fn commit(request: Request, survey: &mut Survey) -> Result<u64, Error> {
    let folder = Folder(&request.project.output);
    let has_staged = survey.rows.iter().any(|row| row.staged.is_some() || row.is_refused);
    let written = write_journal(folder, survey).map(|()| apply(request, survey));
    if has_staged {
        survey.rows.iter_mut().for_each(|row| row.staged = None);
        folder.tidy();
    }
    written
}

fn claim(row: &Row, project: &Arc<str>) -> Claim {
    let signatures = row.output.made.iter().map(|made| Signature::of(&made.content)).collect();
    Claim { block: row.block.name.as_str().into(), project: Some(project.clone()), signatures }
}

fn write_journal(folder: Folder, survey: &mut Survey) -> Result<(), Error> {
    let mut claims = Vec::new();
    for row in survey.rows.iter().filter(|row| row.staged.is_some()) {
        let mut both = claim(row, &survey.ownership.name);
        both.signatures.extend(survey.ledger.claims.get(row.output.id).iter().flat_map(|old| &old.signatures).cloned());
        both.signatures.sort();
        both.signatures.dedup();
        claims.push((row.output.id.clone(), both));
    }
    if claims.is_empty() {
        return Ok(());
    }
    let unwritten = |cause| Diagnostic::io("write", &Ledger::path(folder.0), &cause).into();
    survey.ledger.journal(folder.0, claims).map_err(unwritten)
}

fn apply(request: Request, survey: &mut Survey) -> u64 {
    let Survey { rows, stale, ledger, ownership, diagnostics } = survey;
    let folder = Folder(&request.project.output);
    diagnostics.extend(stale.iter_mut().filter_map(|stale| stale.carry_out(request.project, ledger).err()));
    let mut written = 0;
    for row in rows.iter_mut() {
        let Some(staged) = row.staged.take() else { continue };
        let id = row.output.id;
        match folder.install(id, staged) {
            Ok(()) => {
                row.sighting = folder.stamp(id).map(|stamp| Sighting { stamp, is_settled: false });
                ledger.insert(id, claim(row, &ownership.name));
                written += 1;
            }
            Err(cause) => {
                row.is_refused = true;
                diagnostics.push(folder.not_installed(id, &cause));
            }
        }
    }
    // A game may be waiting for those, so the files that were right already come second.
    for row in rows.iter().filter(|row| row.sighting.is_some() && !row.is_refused) {
        if !is_claimed(row, &ownership.name, ledger) {
            ledger.insert(row.output.id, claim(row, &ownership.name));
        }
    }
    if let Err(cause) = ledger.save(folder.0) {
        diagnostics.push(Diagnostic::io("write", &Ledger::path(folder.0), &cause));
    }
    written
}

/// Whether the ledger says just what `claim` would. An idle build asks this of every output.
fn is_claimed(row: &Row, project: &str, ledger: &Ledger) -> bool {
    let Some((claim, made)) = ledger.claims.get(row.output.id).zip(row.output.made) else { return false };
    *claim.block == *row.block.name
        && claim.project.as_deref() == Some(project)
        && matches!(&claim.signatures[..], [only] if only.has_hash(made.content.hash))
}
