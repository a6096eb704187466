//! Judges the reasons of one output, link by link.
//!
//! A list of reasons is judged for the output that it explains: each difference must be real and shape that output,
//! each fact must be true, and no cause may be left out. `dependency_changed` must name an input that differs and that
//! shapes the output, and its `because` is then judged in the same way for that input. The whole tree compares the
//! same two states, since it is to say how the inputs differ from what the output at its top last took.

use std::collections::BTreeSet;

use serde_json::Value;

use super::causes::{Outcome, Subject, Viewer, is_sheet};
use super::folder::Found;
use super::game::Place;
use super::journal::{Baseline, Journal, Recall, forces, invalidates};
use super::state::{Change, State, gate};

/// What one build knew of one output, besides the two states.
pub struct Judge<'a> {
    pub journal: &'a Journal,
    pub baseline: &'a Baseline<'a>,
    pub found: Found,
    /// The build's arguments.
    pub args: &'a [&'a str],
    pub faults: Vec<String>,
}

/// What a tree of reasons comes down to.
#[derive(Default)]
struct Roots {
    changes: BTreeSet<Change>,
    /// It says `cache_missing` somewhere.
    admits_ignorance: bool,
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

impl Judge<'_> {
    pub fn verdict(mut self, subject: Subject<'_>, reasons: &Value) -> Vec<String> {
        self.reasons(subject, reasons);
        self.faults
    }

    fn fault(&mut self, subject: Subject<'_>, words: String) {
        let role = if subject.viewer == Viewer::Block { "its input " } else { "" };
        self.faults.push(format!("{role}{} ({:?}) {words}", subject.id, subject.outcome()));
    }

    fn reasons(&mut self, subject: Subject<'_>, reasons: &Value) -> Roots {
        let mut roots = Roots::default();
        // With its trace lost, an output is told all that changed in its block's definition, beside `cache_missing`.
        let has_lost_trace =
            self.baseline.recall != Recall::Whole && list(reasons).iter().any(|it| it["kind"] == "cache_missing");
        for reason in list(reasons) {
            match text(&reason["kind"]) {
                "config_changed" if has_lost_trace => roots.changes.extend(self.real_change(subject, reason)),
                "input_added" | "input_changed" | "input_removed" | "config_changed" => {
                    roots.changes.extend(self.difference(subject, reason));
                    roots.changes.extend(self.other_half(subject, reason));
                }
                "dependency_changed" => {
                    let below = self.link(subject, reason);
                    roots.changes.extend(below.changes);
                    roots.admits_ignorance |= below.admits_ignorance;
                }
                kind => {
                    roots.admits_ignorance |= kind == "cache_missing";
                    if !self.is_true(subject, reason) {
                        self.fault(subject, format!("states a false fact: {reason}"));
                    }
                }
            }
        }
        let is_excused = match self.baseline.recall {
            Recall::Whole => false,
            Recall::Partial => roots.admits_ignorance,
            Recall::Nothing => true,
        };
        if subject.outcome() != Outcome::Same && !is_excused {
            self.completeness(subject, &roots.changes);
        }
        roots
    }

    fn completeness(&mut self, subject: Subject<'_>, named: &BTreeSet<Change>) {
        let changes = subject.changes();
        let left_out: Vec<&Change> = changes.difference(named).filter(|change| subject.must_name(change)).collect();
        if left_out.is_empty() && named.is_empty() {
            self.fault(subject, "names no cause".to_owned());
        }
        for change in left_out {
            self.fault(subject, format!("leaves out a cause: {change}"));
        }
    }

    /// The change that a root cause names, if its block really had it.
    fn real_change(&mut self, subject: Subject<'_>, reason: &Value) -> Option<Change> {
        let named = match text(&reason["kind"]) {
            "config_changed" => changed_setting(subject, reason),
            _ => changed_source(subject, reason),
        };
        let change = named.filter(|change| change.block() == subject.block.name);
        if change.is_none() {
            self.fault(subject, format!("names a change that its block did not have: {reason}"));
        }
        change
    }

    /// Judges a root cause, and gives the change that it names if that is real.
    fn difference(&mut self, subject: Subject<'_>, reason: &Value) -> Option<Change> {
        let change = self.real_change(subject, reason)?;
        // With the same bytes, it may name whatever made its action run.
        if subject.outcome() != Outcome::Same && !subject.may_name(&change) {
            self.fault(subject, format!("blames what does not shape it: {change}"));
        }
        Some(change)
    }

    /// Judges the claim that a source was renamed, and gives the change to its other name.
    fn other_half(&mut self, subject: Subject<'_>, reason: &Value) -> Option<Change> {
        let path = text(&reason["path"]);
        let (old, new, other) = match (reason["renamed_from"].as_str(), reason["renamed_to"].as_str()) {
            (Some(old), _) => (old, path, old),
            (_, Some(new)) => (path, new, new),
            _ => return None,
        };
        let [before, after] = [&subject.old.sources, &subject.new.sources];
        let has_moved = !after.contains_key(old) && !before.contains_key(new);
        if !has_moved || before.get(old) != after.get(new) {
            self.fault(subject, format!("tells of a rename that there was not: {reason}"));
        }
        Some(Change::Source(other.to_owned()))
    }

    fn link(&mut self, subject: Subject<'_>, reason: &Value) -> Roots {
        let id = text(&reason["id"]);
        let block_in = |state| subject.clean.of_real(state).get(id).map(|made| made.block);
        let block = block_in(subject.new).or_else(|| block_in(subject.old));
        let Some(block) = block.filter(|block| subject.block.takes(block)) else {
            self.fault(subject, format!("names an input that it neither has nor had: {id}"));
            return Roots::default();
        };
        let input = Subject { block, id, viewer: Viewer::Block, ..subject };
        if input.outcome() == Outcome::Same {
            self.fault(subject, format!("names an input that is as it last took it: {id}"));
            return Roots::default();
        }
        let roots = self.reasons(input, &reason["because"]);
        if subject.outcome() != Outcome::Same && !passes_on(subject, input, &roots.changes) {
            self.fault(subject, format!("blames an input whose change does not shape it: {id}"));
        }
        roots
    }

    fn is_true(&self, subject: Subject<'_>, fact: &Value) -> bool {
        let is_on_top = subject.viewer == Viewer::User;
        match (text(&fact["kind"]), text(&fact["by"])) {
            ("cache_hit", _) => !self.args.contains(&"--no-cache") && !self.args.contains(&"--force"),
            ("cache_missing", _) => self.baseline.may_be_uncached(subject.block, subject.new),
            ("uncacheable", _) => subject.new.value(subject.block.name, "cache").is_some(),
            ("forced", "invalidate") => {
                // What was set aside before the baseline can be wanted again, but only after a change.
                let is_changed = subject.old != subject.new;
                invalidates(if is_changed { self.journal.events() } else { self.baseline.events }, subject.block)
            }
            // An undo would have brought back a result, had an earlier build not set it aside.
            ("forced", "--force") if subject.old != subject.new && forces(self.journal.events(), subject.block) => true,
            ("forced", flag) => self.args.contains(&flag),
            ("output_missing", _) => is_on_top && self.found == Found::Nothing,
            ("output_modified", _) => is_on_top && self.found == Found::Altered,
            ("output_outdated", _) => {
                let is_forgotten = self.found == Found::AsRecorded && self.baseline.recall == Recall::Nothing;
                is_on_top && (self.found == Found::WrittenWithNoCache || is_forgotten)
            }
            _ => false,
        }
    }
}

/// Whether an input's change, which has these causes, shapes the output that takes it.
fn passes_on(subject: Subject<'_>, input: Subject<'_>, causes: &BTreeSet<Change>) -> bool {
    // A pack holds all of every input.
    if subject.block.step == "Pack" {
        return true;
    }
    // One cause can change several inputs, so these tell apart what no experiment can.
    let may_be_read = match subject.block.step {
        "Manifest" if !subject.id.starts_with("list.") => {
            let original = without_hash(subject.id);
            original == input.id || is_sheet(input.block, &original)
        }
        "Manifest" => {
            let is_hashed = [subject.old, subject.new].iter().any(|state| state.value("list", "hash").is_some());
            is_hashed || input.outcome() != Outcome::Changed || is_sheet(input.block, input.id)
        }
        _ => input.id.ends_with(".png"),
    };
    may_be_read && (causes.is_empty() || subject.may_name_together(causes))
}

fn without_hash(id: &str) -> String {
    let is_hash = |part: &&str| part.len() == 10 && part.bytes().all(|byte| byte.is_ascii_hexdigit());
    id.split('.').filter(|part| !is_hash(part)).collect::<Vec<_>>().join(".")
}

/// The change that an `input_*` reason stands for, if all that it says is so.
fn changed_source(subject: Subject<'_>, reason: &Value) -> Option<Change> {
    let path = text(&reason["path"]);
    let has_hash = |bytes, field: &str| blake3::hash(bytes).to_hex().starts_with(text(&reason[field]));
    let is_true = match (text(&reason["kind"]), subject.old.input(path), subject.new.input(path)) {
        ("input_added", None, Some(_)) | ("input_removed", Some(_), None) => true,
        ("input_changed", Some(old), Some(new)) => old != new && has_hash(old, "old") && has_hash(new, "new"),
        _ => false,
    };
    if !is_true {
        return None;
    }
    let is_edited = subject.old.sources.get(path) != subject.new.sources.get(path);
    if is_edited { Some(Change::Source(path.to_owned())) } else { gate(path) }
}

/// The change that a `config_changed` reason stands for, if all that it says is so.
fn changed_setting(subject: Subject<'_>, reason: &Value) -> Option<Change> {
    let setting = text(&reason["setting"]);
    let has_value = |state: &State, field: &str| {
        // The words of a value are the same in RON and in JSON. A default is not known here.
        let written = state.settings.iter().find(|(key, _)| {
            key.block == subject.block.name && key.name == setting && key.place == Place::Step && setting != "trim"
        });
        written.is_none_or(|(_, value)| words(value) == words(&reason[field].to_string()))
    };
    if reason["old"] == reason["new"] || !has_value(subject.old, "old") || !has_value(subject.new, "new") {
        return None;
    }
    let is_named = |change: &Change| matches!(change, Change::Setting { name, .. } if *name == setting);
    subject.changes().into_iter().find(|change| is_named(change) && change.block() == subject.block.name)
}

fn words(value: &str) -> Vec<&str> {
    value.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}
