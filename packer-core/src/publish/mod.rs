//! Stage 6, publish: from a `Plan` and its `Explanation` to a `Publication`, with the output folder up to date.
//!
//! `survey` compares each wanted file with what is there, and finds the stale ones. `update` changes the folder, unless
//! this is a dry run. The explanation then gives each output its verdict, and `remember` makes the next build's record.
//! One rule runs through it all: a file is replaced only if the ledger says that it is this project's, and removed only
//! if its bytes are ones that whypack wrote.

mod collisions;
mod displaced;
mod exports;
mod folder;
mod glance;
mod ledger;
mod legacy;
mod remember;
mod stale;
mod survey;
mod update;

use std::sync::Arc;

pub use self::folder::Folder;
pub use self::glance::Glance;
pub use self::ledger::{Claim, Ledger};
pub use self::stale::remove_all;
use self::stale::{Fate, Stale};
use self::survey::{Row, Survey};
use crate::blobs::Blobs;
use crate::clock::Time;
use crate::explain::{Explanation, Verdict, spell};
use crate::plan::Plan;
use crate::project::Project;
use crate::record::BuildRecord;
use crate::scan::Scan;
use crate::store::Store;
use crate::{Diagnostic, Error, Options, Output, Status};

/// What is to be published.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub project: &'a Project,
    pub scan: &'a Scan,
    pub plan: &'a Plan,
    pub last: &'a BuildRecord,
    pub glance: &'a Glance<'a>,
    pub store: &'a Store,
    pub blobs: &'a Blobs<'a>,
    pub options: &'a Options,
    pub now: Time,
}

/// A publication whose files are ready under temporary names. Dropping it leaves the output folder as it was.
pub struct Staging<'a> {
    request: Request<'a>,
    survey: Survey<'a>,
}

pub struct Publication {
    /// Sorted by id.
    pub outputs: Vec<Output>,
    pub diagnostics: Vec<Diagnostic>,
    pub written: u64,
    pub record: BuildRecord,
}

/// Looks at the output folder, and reads every byte that is to be written to it. That may void the attempt.
pub fn stage<'a>(request: Request<'a>, ledger: Ledger) -> Staging<'a> {
    let mut survey = Survey::new(request, ledger);
    update::stage(request, &mut survey);
    Staging { request, survey }
}

impl<'a> Staging<'a> {
    pub fn publish(self, mut explanation: Explanation<'a>) -> Result<Publication, Error> {
        let Self { request, mut survey } = self;
        let exports = exports::survey(request, &mut survey);
        let mut written = 0;
        if !request.options.dry_run {
            displaced::keep_those_in_the_way(request.project, &mut survey);
            written += update::commit(request, &mut survey)?;
            written += exports::write(request.project, &exports, &mut survey);
        }
        let Survey { rows, stale, mut diagnostics, .. } = survey;

        let verdicts: Vec<Verdict> = rows.iter().map(|row| judge(request, row, &mut explanation)).collect();
        let mut lines = Vec::with_capacity(rows.len());
        for (row, &verdict) in rows.iter().zip(&verdicts).filter(|(row, _)| row.block.publish) {
            let size = row.output.made.filter(|_| verdict.status != Status::Failed).map(|made| made.content.size);
            lines.push(Line { id: row.output.id, block: &row.block.name, size, verdict });
        }
        for Stale { id, block, fate } in &stale {
            let verdict = match fate {
                Fate::Remove | Fate::Displace => explanation.removal(block, id),
                Fate::Stuck => explanation.refusal(id),
                Fate::Keep => continue,
            };
            lines.push(Line { id, block, size: None, verdict });
        }
        diagnostics.extend(stale.iter().filter_map(|stale| stale.warning(request.project)));
        let outputs = report(lines, &explanation);
        let record = remember::next_record(request, &rows, &verdicts, &stale, explanation.causes);
        Ok(Publication { outputs, diagnostics, written, record })
    }
}

fn judge<'a>(request: Request, row: &Row<'a>, explanation: &mut Explanation<'a>) -> Verdict {
    let output = row.output;
    if row.is_refused && !output.group.has_failed() {
        return explanation.refusal(output.id);
    }
    let is_remote =
        output.made.is_some_and(|made| request.store.came_from_remote(output.group.entry.id, &made.content));
    explanation.verdict(output, row.last, row.found, is_remote)
}

/// One output of the report, before its reasons are written out.
struct Line<'a> {
    id: &'a Arc<str>,
    block: &'a str,
    size: Option<u64>,
    verdict: Verdict,
}

fn report(mut lines: Vec<Line>, explanation: &Explanation) -> Vec<Output> {
    lines.sort_by_key(|line| line.id);
    let spelled = spell(&explanation.causes, &Vec::from_iter(lines.iter().map(|line| line.verdict.reasons)));
    let output = |(line, spelled): (Line, crate::explain::Spelled)| Output {
        id: line.id.to_string(),
        block: line.block.to_owned(),
        status: line.verdict.status,
        size: line.size,
        reasons: spelled.reasons,
        more_reasons: spelled.is_cut,
    };
    lines.into_iter().zip(spelled).map(output).collect()
}
