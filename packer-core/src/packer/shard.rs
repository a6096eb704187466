//! `build --shard`: one share of a build's work, made for the remote cache and not for the output folder.

use super::Packer;
use super::report_files::ReportFiles;
use super::session::Session;
use crate::plan::{Plan, PlannedOutput, Wanted};
use crate::scan::Reach;
use crate::store::Remote;
use crate::{Diagnostic, Error, Options, Output, Report, Shard};

impl Packer {
    pub(super) fn build_share(&self, options: &Options, shard: Shard) -> Result<Report, Error> {
        let project = self.project(options)?;
        let selected = project.select(&options.blocks)?;
        let remote = self.remote(&project, options)?.filter(Remote::is_written).ok_or_else(nowhere_to_upload)?;
        let session = Session::open(self, &project, options, Some(remote));
        let plan = session.attempt(Reach::Names, |attempt| attempt.plan(Wanted::Share(&selected, shard)))?;

        session.note_uses(&plan, &[]);
        let mut diagnostics = Vec::from_iter(plan.diagnostics().cloned());
        if !session.store.has_uploaded_all() {
            diagnostics.push(not_uploaded(shard));
        }
        let blocks = super::build::block_reports(&session, &plan);
        let mut report = Report { outputs: outputs(&session, &plan), blocks, ..session.report(diagnostics) };
        ReportFiles::of_timeline(&session).write(&mut report, options);
        Ok(report)
    }
}

fn nowhere_to_upload() -> Error {
    let error =
        Diagnostic::error("usage", "a shard's only result is what it uploads, and this one would upload nothing");
    Error::usage(error.with_help("give `--remote-write`, and a remote with `--remote URL` or WHYPACK_REMOTE"))
}

fn not_uploaded(shard: Shard) -> Diagnostic {
    let error =
        Diagnostic::error("shard_not_uploaded", format!("the share {shard} did not all reach the remote cache"));
    error.with_help("run it again, or leave its work to the last build")
}

/// Those that the share made, published or not. What failed is among the diagnostics.
fn outputs(session: &Session, plan: &Plan) -> Vec<Output> {
    let output = |PlannedOutput { block, id, group, made }: PlannedOutput| {
        Some(session.unpublished(block, group.entry.id, made?, group.ran.get(id).copied()))
    };
    let mut outputs = Vec::from_iter(plan.outputs().filter_map(output));
    outputs.sort_by(|a, b| a.id.cmp(&b.id));
    outputs
}
