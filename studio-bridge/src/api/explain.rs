//! Reasons with their words, so that no client has to word them again.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use packer_core::answer::{Counts, Diff, LastChange, Why};
use packer_core::{BlockReport, Diagnostic, Error, Options, Output, Reason, Report, Status, Work};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Method;
use super::builds::Plan;
use crate::Bridge;

/// A reason in words, with the reasons for it.
#[derive(Serialize, JsonSchema)]
pub struct Branch {
    text: String,
    /// The source or output that it names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    asset: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    because: Vec<Branch>,
    /// Whether it stands for those in `because`, as a folder that moved does for its sources, and is not caused by them.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    sums_up: bool,
}

fn named(reason: &Reason) -> Option<&str> {
    match reason {
        Reason::InputChanged { path, .. } | Reason::InputAdded { path, .. } => Some(path),
        Reason::DependencyChanged { id, .. } | Reason::DependencyFailed { id, .. } if !id.starts_with('@') => Some(id),
        _ => None,
    }
}

fn tree(reasons: &[Reason]) -> Vec<Branch> {
    let branch = |reason: &Reason| {
        let asset = named(reason).map(str::to_owned);
        Branch { text: format!("{reason:#}"), asset, because: tree(reason.because()), sums_up: false }
    };
    // The sources of a folder that moved are one branch, with each of them under it.
    let run = |run: &[Reason]| match run {
        [only] => branch(only),
        _ => Branch {
            text: Reason::in_words(run),
            asset: None,
            because: run.iter().map(branch).collect(),
            sums_up: true,
        },
    };
    reasons.chunk_by(Reason::moves_with).map(run).collect()
}

/// Gives a build's outputs grouped by status and cause, each with its tree of reasons.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Explain {
    /// Its number in the history. With none, it explains what a build would do now.
    build: Option<u64>,
}

#[derive(Serialize, JsonSchema)]
pub struct Explanation {
    ok: bool,
    duration_ms: u64,
    counts: Counts,
    work: Work,
    blocks: Vec<BlockReport>,
    diagnostics: Vec<Diagnostic>,
    /// By status, and then largest first. Fresh outputs are left out.
    groups: Vec<Group>,
}

/// Outputs with one status and like root causes.
#[derive(Serialize, JsonSchema)]
pub struct Group {
    status: Status,
    /// Such as `padding 2 → 4` or `412 sources changed`.
    cause: String,
    /// Whether they came from the remote cache.
    remote: bool,
    outputs: Vec<Explained>,
}

#[derive(Serialize, JsonSchema)]
pub struct Explained {
    id: String,
    block: String,
    size: Option<u64>,
    tree: Vec<Branch>,
}

impl Method for Explain {
    type Answer = Explanation;

    fn answer(self, bridge: &Bridge, options: Options) -> Result<Explanation, Error> {
        let report = match self.build {
            Some(build) => bridge.packer.past_report(build)?,
            None => Plan::default().answer(bridge, options)?,
        };
        let summary =
            self.build.and_then(|build| bridge.packer.history().builds.into_iter().find(|it| it.build == build));
        let counts = summary.map_or_else(|| Counts::of(&report.outputs), |summary| summary.counts);
        let Report { ok, duration_ms, work, blocks, diagnostics, outputs, .. } = report;
        Ok(Explanation { ok, duration_ms, counts, work, blocks, diagnostics, groups: groups(&outputs) })
    }
}

fn is_remote(reason: &Reason) -> bool {
    matches!(reason, Reason::CacheHit { remote: true, .. })
}

fn groups(outputs: &[Output]) -> Vec<Group> {
    let mut alike = BTreeMap::<_, Vec<&Output>>::new();
    for output in outputs.iter().filter(|output| output.status != Status::Fresh) {
        let shapes: BTreeSet<_> = output.causes().into_iter().map(Reason::shape).collect();
        alike.entry((output.status, output.reasons.iter().any(is_remote), shapes)).or_default().push(output);
    }
    let explained =
        |it: &&Output| Explained { id: it.id.clone(), block: it.block.clone(), size: it.size, tree: tree(&it.reasons) };
    let mut groups = Vec::new();
    for ((status, remote, _), outputs) in alike {
        let cause = Reason::in_words(outputs.iter().flat_map(|output| output.causes()));
        groups.push(Group { status, cause, remote, outputs: outputs.iter().map(explained).collect() });
    }
    groups.sort_by_key(|group| (group.status, std::cmp::Reverse(group.outputs.len())));
    groups
}

/// Says what differs between the results of two builds in the history.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Compare {
    from: u64,
    to: u64,
}

#[derive(Serialize, JsonSchema)]
pub struct Comparison {
    #[serde(flatten)]
    diff: Diff,
    /// `causes`, in words.
    tree: Vec<Branch>,
}

impl Method for Compare {
    type Answer = Comparison;

    fn answer(self, bridge: &Bridge, _: Options) -> Result<Comparison, Error> {
        let diff = bridge.packer.diff(self.from, self.to)?;
        Ok(Comparison { tree: tree(&diff.causes), diff })
    }
}

/// Says what differs between the build that wrote a record, with `build --record`, and the latest here.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CompareRecord {
    /// The record's path under the project's folder. A record is too long for a request.
    file: String,
}

impl Method for CompareRecord {
    type Answer = Comparison;

    fn answer(self, bridge: &Bridge, options: Options) -> Result<Comparison, Error> {
        let record = read_under(bridge.packer.root(), &self.file).map_err(|error| error.with_path(&self.file))?;
        let diff = bridge.packer.diff_record(&record, &options)?;
        Ok(Comparison { tree: tree(&diff.causes), diff })
    }
}

/// What is outside the folder gets the same answer whether or not it exists.
fn read_under(folder: &Path, file: &str) -> Result<Vec<u8>, Diagnostic> {
    let is_inside = |path: &PathBuf| folder.canonicalize().is_ok_and(|folder| path.starts_with(folder));
    let path = folder.join(file).canonicalize().ok().filter(|path| is_inside(path) && path.is_file());
    let path = path.ok_or_else(|| Diagnostic::error("io", "there is no such file under the project's folder"))?;
    std::fs::read(path).map_err(|cause| Diagnostic::error("io", format!("cannot read it: {cause}")))
}

/// Explains an output's last change, or says what a source feeds.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct AskWhy {
    /// An output's id or a source's path.
    asset: String,
}

#[derive(Serialize, JsonSchema)]
pub struct Because {
    #[serde(flatten)]
    why: Why,
    /// The reasons of `change`, in words.
    tree: Vec<Branch>,
    /// The reasons of `since`, in words.
    since_tree: Vec<Branch>,
}

impl Method for AskWhy {
    type Answer = Because;

    fn answer(self, bridge: &Bridge, _: Options) -> Result<Because, Error> {
        let why = bridge.packer.why(&self.asset)?;
        let in_words = |change: &Option<LastChange>| change.as_ref().map_or(Vec::new(), |it| tree(&it.reasons));
        Ok(Because { tree: in_words(&why.change), since_tree: in_words(&why.since), why })
    }
}
