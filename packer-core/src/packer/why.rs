//! `why`: what last changed an output, and what a source feeds.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::Serialize;

use super::feeds::Feeds;
use super::session::Session;
use super::{Packer, asset_name, unknown_asset};
use crate::clock::millis;
use crate::explain::spell;
use crate::history::History;
use crate::project::Project;
use crate::record::{BuildRecord, Event};
use crate::report::SCHEMA;
use crate::scan::{Reach, Scan};
use crate::{Diagnostic, Error, Options, Reason, Status};

/// What is known of an asset. One name can be both an output's and a source's.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Why {
    /// The version of this format: 1.
    pub schema: u32,
    /// What was asked about.
    pub asset: String,
    /// For an output, the build that gave it its bytes, or in which it failed or was removed.
    pub change: Option<LastChange>,
    /// The latest build after that which made or wrote it again with the same bytes, as `--force` does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub since: Option<LastChange>,
    /// For a source, the outputs that are made from it.
    pub feeds: Vec<Feed>,
}

/// An output's last change.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct LastChange {
    /// The block that makes it.
    pub block: String,
    /// What happened.
    pub status: Status,
    /// When, in milliseconds since 1970.
    pub time_ms: u64,
    /// Why.
    pub reasons: Vec<Reason>,
    /// For a failure, the errors behind it.
    pub diagnostics: Vec<Diagnostic>,
}

/// An output that something feeds.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Feed {
    /// The output.
    pub id: String,
    /// The block that makes it.
    pub block: String,
    /// What it feeds in turn.
    pub feeds: Vec<Feed>,
}

impl Packer {
    /// Explains an output or a source from what the builds so far recorded. Nothing is run.
    pub fn why(&self, asset: &str) -> Result<Why, Error> {
        let options = &Options { dry_run: true, ..Options::default() };
        let project = self.project(options)?;
        let asset = asset_name(asset);
        let session = Session::open(self, &project, options, None);
        let record = &session.last().record;
        let feeds = Feeds::new(&project, record, &session.store).of(None, &asset);
        let mut why = Why { schema: SCHEMA, asset, change: None, since: None, feeds };

        let makers = record.blocks.iter().filter_map(|(name, block)| Some((name, block, block.output(&why.asset)?)));
        let maker = makers.max_by_key(|(_, block, _)| block.is_published);
        let history = History::of(&project.state);
        // A failure or a removal leaves nothing in the record, so only the history knows of it.
        match maker {
            None => {
                why.change =
                    history.numbers().into_iter().rev().find_map(|build| in_history(&history, build, &why.asset))
            }
            Some((block, _, output)) => match latest_failure(&history, block, &why.asset) {
                Some(failure) => why.change = Some(failure),
                None => {
                    why.change = Some(in_record(record, block, output.change));
                    why.since = output.repeat.map(|repeat| in_record(record, block, repeat));
                }
            },
        }
        if why.change.is_none() && why.feeds.is_empty() {
            return Err(unknown(&project, record, &why.asset).into());
        }
        Ok(why)
    }
}

fn in_record(record: &BuildRecord, block: &str, event: Event) -> LastChange {
    LastChange {
        block: block.to_owned(),
        status: event.status,
        time_ms: millis(event.time),
        reasons: spell(&record.causes, &[event.reasons]).remove(0).reasons,
        diagnostics: Vec::new(),
    }
}

fn in_history(history: &History, build: u64, id: &str) -> Option<LastChange> {
    let changes = history.changes(build)?;
    let output = changes.outputs.into_iter().map(|change| change.output).find(|output| output.id == id)?;
    let mut errors = changes.diagnostics;
    errors.retain(|it| output.status == Status::Failed && it.is_error());
    let errors = errors_behind(&output.reasons, errors);
    Some(LastChange {
        block: output.block,
        status: output.status,
        time_ms: history.summary(build)?.time_ms,
        reasons: output.reasons,
        diagnostics: errors,
    })
}

/// Of a build's errors, those about what failed. If none is, any of them may be the cause.
fn errors_behind(reasons: &[Reason], mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut failed = HashSet::new();
    for reason in Reason::root_causes(reasons) {
        if let Reason::DependencyFailed { id, .. } = reason {
            failed.insert(&**id);
        }
    }
    let is_behind = |error: &Diagnostic| error.path.as_deref().is_some_and(|path| failed.contains(path));
    if errors.iter().any(is_behind) {
        errors.retain(is_behind);
    }
    errors
}

/// An output's failure in the latest build of its block. A build of other blocks says nothing of it.
fn latest_failure(history: &History, block: &str, id: &str) -> Option<LastChange> {
    let mut summaries = history.numbers().into_iter().rev().filter_map(|build| history.summary(build));
    let latest = summaries.find(|summary| summary.blocks.iter().any(|it| it.name == block))?;
    let change = if latest.counts.failed > 0 { in_history(history, latest.build, id) } else { None };
    change.filter(|change| change.status == Status::Failed)
}

/// Why there is nothing to say of a name.
fn unknown(project: &Project, record: &BuildRecord, asset: &str) -> Diagnostic {
    let unbuilt = |message: &str| Diagnostic::error("unknown_asset", message).with_path(asset);
    if record.blocks.is_empty() {
        unbuilt("nothing has been built yet").with_help("run `whypack build`")
    } else if let Some(first) = record.blocks.get(asset.trim_start_matches('@')).and_then(|it| it.outputs.first()) {
        unbuilt("this is a block").with_help(format!("ask about one of its outputs, such as `{}`", first.version.id))
    } else if !project.source.join(asset).is_file() {
        let scan = Scan::new(project, Reach::Names).unwrap_or_default();
        let outputs = record.blocks.values().flat_map(|block| &block.outputs).map(|output| &*output.version.id);
        unknown_asset(asset, outputs.chain(scan.sources.iter().map(|source| &*source.name)))
    } else if project.takes(asset) {
        unbuilt("no build has made anything from this source yet").with_help("run `whypack build`")
    } else {
        unbuilt("no block takes this source as input").with_help("add a glob for it to a block's `inputs`")
    }
}
