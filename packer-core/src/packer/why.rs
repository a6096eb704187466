//! `why`: what last changed an output, and what a source feeds.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use super::session::Session;
use super::{Packer, asset_name, unknown_asset};
use crate::clock::millis;
use crate::publish::State;
use crate::report::SCHEMA;
use crate::run::Trace;
use crate::scan::Reach;
use crate::step::Grouping;
use crate::store::history::History;
use crate::{Diagnostic, Error, Options, Reason, Status};

/// What is known of an asset. One name can be both an output's and a source's.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Why {
    /// The version of this format: 1.
    pub schema: u32,
    /// What was asked about.
    pub asset: String,
    /// For an output, its last change, however many idle builds came after it.
    pub change: Option<LastChange>,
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
        let (project, asset) = (self.project(options)?, asset_name(asset));
        let (state, history) = (State::load(&project.state).unwrap_or_default(), History::of(&project.state));
        let makers =
            state.blocks.iter().filter_map(|(name, block)| Some((block.published, name, block.output(&asset)?)));
        let kept = makers.max_by_key(|(published, ..)| *published).map(|(_, block, output)| {
            let (status, time_ms) = (output.change.status, millis(output.change.time));
            LastChange {
                block: block.clone(),
                status,
                time_ms,
                reasons: output.change.reasons(),
                diagnostics: Vec::new(),
            }
        });
        // A failure or a removal leaves no state, so only the history knows of it.
        let recorded = |build: u64| {
            let changes = history.changes(build)?;
            let output = changes.outputs.into_iter().map(|change| change.output).find(|output| output.id == asset)?;
            let failed = output.status == Status::Failed;
            let diagnostics = changes.diagnostics.into_iter().filter(|it| failed && it.is_error()).collect();
            let time_ms = history.summary(build)?.time_ms;
            Some(LastChange {
                block: output.block,
                status: output.status,
                time_ms,
                reasons: output.reasons,
                diagnostics,
            })
        };
        let mut builds = history.numbers().into_iter().rev();
        // A build of other blocks says nothing of this one.
        let took_part = |build: &u64| {
            let has = |own: &LastChange| {
                history.summary(*build).is_some_and(|it| it.blocks.iter().any(|it| it.name == own.block))
            };
            kept.as_ref().is_none_or(has)
        };
        let failure =
            builds.clone().find(took_part).and_then(recorded).filter(|change| change.status == Status::Failed);
        let change = failure.or(kept).or_else(|| builds.find_map(recorded));
        let feeds = feeds(&Session::open(self, &project, options), &state, None, &asset);
        if change.is_some() || !feeds.is_empty() {
            return Ok(Why { schema: SCHEMA, asset, change, feeds });
        }
        let unbuilt = |message: &str| Diagnostic::error("unknown_asset", message).with_path(&asset);
        let outputs = state.blocks.values().flat_map(|block| &block.outputs);
        Err(Error::from(if state.blocks.is_empty() {
            unbuilt("nothing has been built yet").with_help("run `whypack build`")
        } else if let Some(first) = state.blocks.get(asset.trim_start_matches('@')).and_then(|it| it.outputs.first()) {
            unbuilt("this is a block").with_help(format!("ask about one of its outputs, such as `{}`", first.id))
        } else if !project.source.join(&asset).is_file() {
            let sources =
                Session::open(self, &project, options).rounds(Reach::Names, |round| Ok(round.scan.sources.clone()));
            let sources = sources.iter().flatten().map(|source| &*source.name);
            unknown_asset(&asset, outputs.map(|output| &*output.id).chain(sources))
        } else if project.blocks.iter().any(|block| block.takes(None, &asset).is_some()) {
            unbuilt("no build has made anything from this source yet").with_help("run `whypack build`")
        } else {
            unbuilt("no block takes this source as input").with_help("add a glob for it to a block's `inputs`")
        }))
    }
}

/// What a source, or an output of the block `from`, feeds.
fn feeds(session: &Session, state: &State, from: Option<&str>, name: &str) -> Vec<Feed> {
    let mut found = Vec::new();
    for block in &session.project.blocks {
        let (takes, each) = (block.takes(from, name).is_some(), block.settings.step.grouping() == Grouping::EachInput);
        let may_need = from.is_none() && !block.needs.is_empty();
        let mut traces = BTreeMap::new();
        for output in state.blocks.get(&block.name).into_iter().flat_map(|block| &block.outputs) {
            let in_group = takes && (!each || *output.group == *name);
            if in_group || may_need {
                let trace = traces.entry(output.trace).or_insert_with(|| Trace::load(&session.cache, output.trace));
                if trace.as_ref().map_or(in_group, |trace| trace.feeds(name, &output.id)) {
                    let feeds = feeds(session, state, Some(&block.name), &output.id);
                    found.push(Feed { id: output.id.to_string(), block: block.name.clone(), feeds });
                }
            }
        }
    }
    found
}
