//! `history` and `diff`.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use super::Packer;
use crate::history::{self, BuildSummary, Changes};
use crate::report::SCHEMA;
use crate::{Diagnostic, Error, Reason, Report, Status};

/// Recent builds.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct History {
    /// The version of this format: 1.
    pub schema: u32,
    /// Newest first.
    pub builds: Vec<BuildSummary>,
}

/// What differs between the results of two builds.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Diff {
    /// The version of this format: 1.
    pub schema: u32,
    /// The first build.
    pub from: u64,
    /// The second build.
    pub to: u64,
    /// The sources, settings and versions that differ.
    pub causes: Vec<Reason>,
    /// The outputs that differ, sorted by id.
    pub outputs: Vec<OutputChange>,
}

/// An output that differs between two builds.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct OutputChange {
    /// The output.
    pub id: String,
    /// The block that makes it.
    pub block: String,
    /// How it differs.
    pub change: Difference,
}

/// How an output differs between two builds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Difference {
    /// Only the second has it.
    Added,
    /// It has other bytes.
    Changed,
    /// Only the first has it.
    Removed,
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

    fn recorded(&self, build: u64) -> Result<(BuildSummary, Changes), Error> {
        let builds = self.builds();
        builds.summary(build).zip(builds.changes(build)).ok_or_else(|| {
            let error = Diagnostic::error("unknown_build", format!("build {build} is not in the history"));
            Error::usage(error.with_help(format!("`whypack history` lists the last {} builds", history::KEPT)))
        })
    }

    /// The report of a build in the history, without its fresh outputs.
    pub fn past_report(&self, build: u64) -> Result<Report, Error> {
        let (BuildSummary { ok, duration_ms, work, blocks, .. }, changes) = self.recorded(build)?;
        let outputs = changes.outputs.into_iter().map(|change| change.output).collect();
        Ok(Report { ok, build: Some(build), duration_ms, work, blocks, outputs, ..Report::new(changes.diagnostics) })
    }

    /// What differs between the results of two builds in the history. A change that was undone in between is left out.
    pub fn diff(&self, from: u64, to: u64) -> Result<Diff, Error> {
        [from, to].into_iter().try_for_each(|build| self.recorded(build).map(drop))?;
        let mut hashes = BTreeMap::new();
        let mut causes = BTreeMap::new();
        for build in (from.min(to)..from.max(to)).map(|before| before + 1) {
            let mut seen = std::collections::BTreeSet::new();
            for change in self.recorded(build)?.1.outputs.into_iter().filter(|it| it.output.status != Status::Failed) {
                let block = change.output.block;
                for reason in Reason::root_causes(&change.output.reasons) {
                    let Some(subject) =
                        subject(&block, reason, &change.output.reasons).filter(|it| seen.insert(it.clone()))
                    else {
                        continue;
                    };
                    let both = causes.entry(subject).or_insert_with(|| [reason.clone(), reason.clone()]);
                    both[1] = reason.clone();
                }
                hashes.entry(change.output.id).or_insert((block, change.old, None)).2 = change.new;
            }
        }
        let output = |(id, (block, old, new)): (String, (String, Option<String>, Option<String>))| {
            let change = match if from <= to { (old, new) } else { (new, old) } {
                (old, new) if old == new => return None,
                (None, _) => Difference::Added,
                (_, None) => Difference::Removed,
                _ => Difference::Changed,
            };
            Some(OutputChange { id, block, change })
        };
        let net =
            |[first, last]: [Reason; 2]| if from <= to { net(first, last) } else { net(undone(last), undone(first)) };
        let causes = causes.into_values().filter_map(net).collect();
        Ok(Diff { schema: SCHEMA, from, to, causes, outputs: hashes.into_iter().filter_map(output).collect() })
    }
}

/// What a reason is about, if it is a difference. A setting counts once, for the block whose `own` reasons hold it.
fn subject(block: &str, reason: &Reason, own: &[Reason]) -> Option<(u8, String)> {
    match reason {
        Reason::ContractChanged { new, .. } => Some((0, new.clone())),
        Reason::ConfigChanged { setting, .. } => own.contains(reason).then(|| (1, format!("{block}.{setting}"))),
        Reason::InputChanged { path, .. } | Reason::InputAdded { path } | Reason::InputRemoved { path } => {
            Some((2, path.clone()))
        }
        _ => None,
    }
}

fn undone(reason: Reason) -> Reason {
    match reason {
        Reason::InputAdded { path } => Reason::InputRemoved { path },
        Reason::InputRemoved { path } => Reason::InputAdded { path },
        Reason::InputChanged { path, old, new } => Reason::InputChanged { path, old: new, new: old },
        Reason::ConfigChanged { setting, old, new, origin } => {
            Reason::ConfigChanged { setting, old: new, new: old, origin }
        }
        Reason::ContractChanged { old, new } => Reason::ContractChanged { old: new, new: old },
        other => other,
    }
}

/// The first and the last change to one thing, as one change or as none.
fn net(first: Reason, last: Reason) -> Option<Reason> {
    use Reason::{ConfigChanged, InputAdded, InputChanged, InputRemoved};
    match (first, last) {
        (InputChanged { old, .. }, InputChanged { path, new, .. }) => {
            (old != new).then_some(InputChanged { path, old, new })
        }
        (ConfigChanged { old, .. }, ConfigChanged { setting, new, origin, .. }) => {
            (old != new).then_some(ConfigChanged { setting, old, new, origin })
        }
        (InputAdded { .. }, InputRemoved { .. }) | (InputRemoved { .. }, InputAdded { .. }) => None,
        (added @ InputAdded { .. }, _) => Some(added),
        (_, last) => Some(last),
    }
}
