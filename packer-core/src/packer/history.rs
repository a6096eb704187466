//! `history`.

use schemars::JsonSchema;
use serde::Serialize;

use super::Packer;
use crate::history::{self, Attachment, BuildSummary, Changes};
use crate::report::SCHEMA;
use crate::timeline::Span;
use crate::{Diagnostic, Error, Report, Status};

/// Recent builds.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct History {
    /// The version of this format: 1.
    pub schema: u32,
    /// Newest first.
    pub builds: Vec<BuildSummary>,
}

/// When each piece of a build's work happened.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Timeline {
    /// The version of this format: 1.
    pub schema: u32,
    /// The build.
    pub build: u64,
    /// By start, with each before those within it. There are none for a build that had nothing to do.
    pub spans: Vec<Span>,
}

impl Packer {
    fn builds(&self) -> history::History {
        history::History::of(&self.root.join(".whypack"))
    }

    /// The builds that are kept. It works while the project file is broken, too.
    pub fn history(&self) -> History {
        let builds = self.builds();
        History {
            schema: SCHEMA,
            builds: builds.numbers().into_iter().rev().filter_map(|it| builds.summary(it)).collect(),
        }
    }

    pub(super) fn recorded(&self, build: u64) -> Result<(BuildSummary, Changes), Error> {
        let builds = self.builds();
        builds.summary(build).zip(builds.changes(build)).ok_or_else(|| {
            let error = Diagnostic::error("unknown_build", format!("build {build} is not in the history"));
            Error::usage(error.with_help(format!("`whypack history` lists the last {} builds", history::KEPT)))
        })
    }

    /// The timeline of a build in the history.
    pub fn timeline(&self, build: u64) -> Result<Timeline, Error> {
        let (summary, _) = self.recorded(build)?;
        let spans = match self.builds().attachment(build, Attachment::Timeline) {
            Ok(spans) => spans,
            Err(_) if summary.is_idle() => Vec::new(),
            Err(_) => return Err(Diagnostic::error("not_cached", format!("build {build} has no timeline")).into()),
        };
        Ok(Timeline { schema: SCHEMA, build, spans })
    }

    /// The report of a build in the history, without its fresh outputs.
    pub fn past_report(&self, build: u64) -> Result<Report, Error> {
        let (BuildSummary { ok, duration_ms, work, blocks, .. }, changes) = self.recorded(build)?;
        let outputs =
            changes.outputs.into_iter().map(|change| change.output).filter(|it| it.status != Status::Fresh).collect();
        Ok(Report { ok, build: Some(build), duration_ms, work, blocks, outputs, ..Report::new(changes.diagnostics) })
    }
}
