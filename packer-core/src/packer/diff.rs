//! `diff`: the net of the builds between two in the history.
//!
//! Each build gives its outputs' hashes before and after, and their root causes. For each output, and for each thing
//! that a cause is about, only the first and the last state count.

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::Serialize;

use super::Packer;
use crate::history::Change;
use crate::portable::RecordComparison;
use crate::report::{Difference, OutputChange, Rename, SCHEMA, tell_once};
use crate::{Error, Reason, Status};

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
    /// If the first build is from a record: where each was made, and what may lie behind the causes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub record: Option<RecordComparison>,
}

impl Packer {
    /// What differs between the results of two builds in the history. A change that was undone in between is left out.
    pub fn diff(&self, from: u64, to: u64) -> Result<Diff, Error> {
        [from, to].into_iter().try_for_each(|build| self.recorded(build).map(drop))?;
        let mut span = Span::default();
        for before in from.min(to)..from.max(to) {
            span.add(self.recorded(before + 1)?.1.outputs);
        }
        let mut causes = span.net_causes();
        let mut outputs = span.net_outputs();
        if from > to {
            causes = causes.into_iter().map(undone).collect();
            outputs.iter_mut().for_each(|output| output.change = output.change.undone());
        }
        Ok(Diff { schema: SCHEMA, from, to, causes, outputs, record: None })
    }
}

/// What a cause is about.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    Version(String),
    /// As `block.setting`.
    Setting(String),
    /// A setting of a block that is not published, which the history knows only by its output.
    UpstreamSetting {
        output: String,
        setting: String,
    },
    Source(String),
    /// A tool may give other bytes when it is forced to run.
    Force,
}

struct Cause {
    first: Reason,
    last: Reason,
    /// The outputs that named it last.
    outputs: Vec<String>,
}

struct Hashes {
    block: String,
    old: Option<String>,
    new: Option<String>,
}

/// A run of builds.
#[derive(Default)]
struct Span {
    outputs: BTreeMap<String, Hashes>,
    causes: BTreeMap<Subject, Cause>,
    /// The first name of each source that has only been renamed, by its last.
    first_names: BTreeMap<String, String>,
}

impl Span {
    fn add(&mut self, mut changes: Vec<Change>) {
        changes.retain(|change| change.output.status != Status::Failed);
        let published: BTreeSet<&str> = changes.iter().map(|change| &*change.output.id).collect();
        self.follow_renames(changes.iter().flat_map(|change| Reason::root_causes(&change.output.reasons)));
        let mut seen = BTreeSet::new();
        for Change { output, old, new } in &changes {
            let mut found = Vec::new();
            subjects(&output.reasons, Holder::Block(&output.block), &published, &mut found);
            found.retain(|(subject, _)| *subject != Subject::Force || (old != new && old.is_some()));
            for (subject, reason) in found {
                let first = || Cause { first: reason.clone(), last: reason.clone(), outputs: Vec::new() };
                let cause = self.causes.entry(subject.clone()).or_insert_with(first);
                if seen.insert(subject) {
                    cause.last = reason;
                    cause.outputs.clear();
                }
                cause.outputs.push(output.id.clone());
            }
            let first = || Hashes { block: output.block.clone(), old: old.clone(), new: None };
            self.outputs.entry(output.id.clone()).or_insert_with(first).new.clone_from(new);
        }
    }

    /// Takes the root causes of one build.
    fn follow_renames<'a>(&mut self, causes: impl Iterator<Item = &'a Reason>) {
        let mut renames = BTreeSet::new();
        for cause in causes {
            if let Some(rename) = cause.rename() {
                renames.insert(rename);
            } else if let Reason::InputChanged { path, .. } | Reason::InputRemoved { path, .. } = cause {
                self.first_names.remove(path);
            }
        }
        for Rename { old, new } in renames {
            let first = self.first_names.remove(old).unwrap_or_else(|| old.to_owned());
            self.first_names.insert(new.to_owned(), first);
        }
    }

    /// Joins the two halves of each rename that are both left after netting.
    fn join_renames(&self, causes: &mut Vec<Reason>) {
        let removed = |cause: &Reason| match cause {
            Reason::InputRemoved { path, .. } => Some(path.clone()),
            _ => None,
        };
        let gone: BTreeSet<String> = causes.iter().filter_map(removed).collect();
        for cause in causes.iter_mut() {
            if let Reason::InputAdded { path, renamed_from } = cause {
                *renamed_from = self.first_names.get(path).filter(|old| *old != path && gone.contains(*old)).cloned();
            }
        }
        tell_once(causes);
    }

    fn net_outputs(self) -> Vec<OutputChange> {
        let net =
            |(id, Hashes { block, old, new })| Some(OutputChange { id, block, change: Difference::between(old, new)? });
        self.outputs.into_iter().filter_map(net).collect()
    }

    fn net_causes(&self) -> Vec<Reason> {
        let mut reasons = Vec::new();
        let mut upstream_settings = BTreeSet::new();
        for (subject, Cause { first, last, outputs }) in &self.causes {
            let has_effect = outputs.iter().map(|id| &self.outputs[id]).any(|hashes| hashes.old != hashes.new);
            let mut found = net(first.clone(), last.clone(), has_effect);
            if matches!(subject, Subject::UpstreamSetting { .. }) {
                found.retain(|reason| upstream_settings.insert(format!("{reason:?}")));
            }
            reasons.extend(found);
        }
        self.join_renames(&mut reasons);
        reasons
    }
}

/// Whose reasons these are.
#[derive(Clone, Copy)]
enum Holder<'a> {
    Block(&'a str),
    Input(&'a str),
}

/// Finds the root causes that are differences. A published input's settings are left to its own reasons. A rename is
/// given as its two halves, since each nets out by itself.
fn subjects(reasons: &[Reason], holder: Holder, published: &BTreeSet<&str>, found: &mut Vec<(Subject, Reason)>) {
    for reason in reasons {
        if let Some(Rename { old, new }) = reason.rename() {
            found.push((Subject::Source(old.to_owned()), Reason::removed(old)));
            found.push((Subject::Source(new.to_owned()), Reason::added(new)));
            continue;
        }
        let subject = match (reason, holder) {
            (Reason::DependencyChanged { id, because }, _) => {
                subjects(because, Holder::Input(id), published, found);
                continue;
            }
            (Reason::ContractChanged { new, .. }, _) => Subject::Version(new.clone()),
            (Reason::ConfigChanged { setting, .. }, Holder::Block(block)) => {
                Subject::Setting(format!("{block}.{setting}"))
            }
            (Reason::ConfigChanged { setting, .. }, Holder::Input(id)) if !published.contains(id) => {
                Subject::UpstreamSetting { output: id.to_owned(), setting: setting.clone() }
            }
            (
                Reason::InputChanged { path, .. } | Reason::InputAdded { path, .. } | Reason::InputRemoved { path, .. },
                _,
            ) => Subject::Source(path.clone()),
            (Reason::Forced { .. }, _) if reasons.len() == 1 => Subject::Force,
            _ => continue,
        };
        found.push((subject, reason.clone()));
    }
}

fn undone(reason: Reason) -> Reason {
    match reason {
        Reason::InputAdded { path, renamed_from: Some(old) } => Rename { old: &path, new: &old }.arrival(),
        Reason::InputAdded { path, .. } => Reason::removed(&path),
        Reason::InputRemoved { path, .. } => Reason::added(&path),
        Reason::InputChanged { path, old, new } => Reason::InputChanged { path, old: new, new: old },
        Reason::ConfigChanged { setting, old, new, origin } => {
            Reason::ConfigChanged { setting, old: new, new: old, origin }
        }
        Reason::ContractChanged { old, new } => Reason::ContractChanged { old: new, new: old },
        other => other,
    }
}

/// The first and the last change to one thing, netted. `has_effect` says that an output which named it differs.
fn net(first: Reason, last: Reason, has_effect: bool) -> Vec<Reason> {
    use Reason::{ConfigChanged, Forced, InputAdded, InputChanged, InputRemoved};
    match (first, last) {
        (InputChanged { old, .. }, InputChanged { path, new, .. }) if old != new => {
            vec![InputChanged { path, old, new }]
        }
        (ConfigChanged { old, .. }, ConfigChanged { setting, new, origin, .. }) if old != new => {
            vec![ConfigChanged { setting, old, new, origin }]
        }
        (InputChanged { .. }, InputChanged { .. }) | (ConfigChanged { .. }, _) => Vec::new(),
        // The history has no hash of a source that came or went, so only its outputs tell whether it is another now.
        (removed @ InputRemoved { .. }, added @ InputAdded { .. }) if has_effect => vec![removed, added],
        (InputAdded { .. }, InputRemoved { .. }) | (InputRemoved { .. }, InputAdded { .. }) => Vec::new(),
        (Forced { .. }, _) if !has_effect => Vec::new(),
        (added @ InputAdded { .. }, _) => vec![added],
        (_, last) => vec![last],
    }
}
