//! Runs each build, checks all that it reports, and then notes what it did for the builds after it.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fastrand::Rng;
use serde_json::Value;

use super::causes::{Outcome, Subject, Viewer};
use super::clean::CleanBuilds;
use super::folder::{Files, Folder, Found, Published, Writer};
use super::game::{BLOCKS, Block};
use super::journal::{Baseline, Build, Event, Journal, Recall};
use super::judge::{Judge, list, text};
use super::state::State;
use crate::support::{Project, Report};

/// A build to run.
pub struct Request<'a> {
    pub state: State,
    /// The block to build, or none for all.
    pub block: Option<&'static str>,
    pub flags: &'a [&'a str],
    /// A source that is no picture while the build runs.
    pub torn: Option<&'static str>,
}

/// A build that has run.
struct Finished<'a> {
    build: Build,
    args: Vec<&'a str>,
    writer: Writer,
    report: Report,
    before: Files,
    after: Files,
}

/// What `why` should say of an output.
struct LastChange {
    /// The entry in the report of the build that last changed its bytes.
    entry: Value,
    since: Since,
}

/// What builds have done to an output since its last change.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Since {
    Nothing,
    /// It failed, or its action ran for some other reason and gave the same bytes. `why` need not say so.
    Unsettled,
    ForcedOrRestored,
}

#[derive(Default)]
pub struct Referee {
    clean: CleanBuilds,
    journal: Journal,
    folder: Folder,
    last_changes: BTreeMap<String, LastChange>,
    pub faults: Vec<String>,
}

impl Referee {
    pub fn note(&mut self, event: Event) {
        self.journal.add(event);
    }

    /// Notes that `.whypack` was deleted.
    pub fn forget(&mut self) {
        self.journal = Journal::default();
        self.last_changes.clear();
    }

    pub fn build(&mut self, game: &Project, request: Request<'_>) -> Report {
        let mut finished = run(game, request);
        self.check_altered_files(game, &finished);
        for entry in list(&finished.report["outputs"]) {
            self.check(&finished, entry);
            self.note_output(&finished, entry);
        }
        if finished.writer == Writer::RecordedBuild {
            let made = self.clean.of_real(&finished.build.state);
            let left = game.outputs().into_keys().filter(|id| !made.contains_key(id));
            finished.build.undone.extend(left);
            self.journal.add(Event::Built(finished.build));
        }
        finished.report
    }

    fn fault(&mut self, words: String) {
        println!("FAULT {words}");
        self.faults.push(words);
    }

    /// A file that the player altered is never deleted. Once it is stale it is the player's, who takes it away.
    fn check_altered_files(&mut self, game: &Project, finished: &Finished<'_>) {
        let Finished { build, report, before, after, .. } = finished;
        let warnings = list(&report["diagnostics"]).iter().filter(|it| it["code"] == "stale_output_kept");
        let mut warned: BTreeSet<&str> = warnings.map(|it| text(&it["path"])).collect();
        let made = self.clean.of_real(&build.state);
        let is_whole = build.blocks.len() == BLOCKS.len() && build.torn.is_none();
        for (id, bytes) in before {
            if self.folder.found(id, before) != Found::Altered {
                continue;
            }
            let is_stale = made.get(id).is_none_or(|made| !build.state.publishes(made.block.name));
            let is_warned = is_stale && warned.remove(id.as_str());
            if !after.contains_key(id) || (is_stale && after[id] != *bytes) {
                self.fault(format!("{id} was edited in the output folder, and that edit is lost"));
            } else if is_warned {
                game.remove(&format!("dist/{id}"));
            } else if is_stale && is_whole {
                self.fault(format!("{id} is stale and was kept, with no warning `stale_output_kept`"));
                game.remove(&format!("dist/{id}"));
            }
        }
        for id in warned {
            self.fault(format!("{id} has the warning `stale_output_kept`, but is not both stale and edited"));
        }
    }

    fn check(&mut self, finished: &Finished<'_>, entry: &Value) {
        let id = text(&entry["id"]);
        let kinds = finished.report.kinds(id);
        let is_written = finished.before.get(id) != finished.after.get(id);
        let is_held = finished.build.holds_back(Block::named(text(&entry["block"])), id);
        let faults = match text(&entry["status"]) {
            "fresh" | "failed" if is_written => vec!["its file changed".to_owned()],
            "fresh" => Vec::new(),
            "failed" if is_held && kinds.contains(&"dependency_failed") => Vec::new(),
            "failed" => vec!["it names no failure that it depends on".to_owned()],
            _ if kinds.iter().all(|kind| *kind == "cache_hit") => vec!["it changed for no reason".to_owned()],
            _ => self.judge(finished, entry),
        };
        if !faults.is_empty() {
            let command = finished.args.join(" ");
            let faults: String = faults.iter().map(|fault| format!("\n  - {fault}")).collect();
            let changes = self.baseline(finished, entry).state.changes_to(&finished.build.state);
            let changes: Vec<String> = changes.iter().map(ToString::to_string).collect();
            self.fault(format!(
                "`{command}` reports {id} as {}, but{faults}\n  changed since it was up to date: {}\n  its reasons: {}",
                entry["status"],
                changes.join(", "),
                entry["reasons"],
            ));
        }
    }

    fn judge(&self, finished: &Finished<'_>, entry: &Value) -> Vec<String> {
        let baseline = self.baseline(finished, entry);
        let subject = self.subject(&baseline.state, finished, entry);
        let found = self.folder.found(subject.id, &finished.before);
        let judge = Judge { journal: &self.journal, baseline: &baseline, found, args: &finished.args, faults: vec![] };
        judge.verdict(subject, &entry["reasons"])
    }

    fn subject<'a>(&'a self, old: &'a State, finished: &'a Finished<'_>, entry: &'a Value) -> Subject<'a> {
        let block = Block::named(text(&entry["block"]));
        // A report may list what is not published, and then speaks of it as the blocks that take it see it.
        let is_hidden = !old.publishes(block.name) && !finished.build.state.publishes(block.name);
        let viewer = if is_hidden && entry["status"] != "removed" { Viewer::Block } else { Viewer::User };
        Subject { clean: &self.clean, old, new: &finished.build.state, block, id: text(&entry["id"]), viewer }
    }

    /// The recorded baseline, where this build can read one that knows of the output's file. Otherwise all that a
    /// reason can truly compare with is the state that gave the file.
    fn baseline(&self, finished: &Finished<'_>, entry: &Value) -> Baseline<'_> {
        let id = text(&entry["id"]);
        if finished.writer == Writer::RecordedBuild
            && let Some(recorded) = self.journal.baseline(Block::named(text(&entry["block"])), id)
        {
            let is_unrecorded_removal = entry["status"] == "removed"
                && self.folder.0.get(id).is_some_and(|file| file.writer == Writer::NoCacheBuild)
                && self.subject(&recorded.state, finished, entry).outcome() == Outcome::Same;
            if !is_unrecorded_removal {
                return recorded;
            }
        }
        let state = self.folder.0.get(id).map_or(&finished.build.state, |file| &file.state).clone();
        Baseline { state, recall: Recall::Nothing, events: self.journal.events() }
    }

    fn note_output(&mut self, finished: &Finished<'_>, entry: &Value) {
        let id = text(&entry["id"]);
        if finished.writer == Writer::RecordedBuild {
            self.note_last_change(finished, entry);
        }
        if entry["status"] == "failed" {
            return;
        }
        match finished.after.get(id).filter(|_| entry["status"] != "removed") {
            Some(bytes) => {
                let state = finished.build.state.clone();
                self.folder.note(id, Published { bytes: bytes.clone(), writer: finished.writer, state });
            }
            None => _ = self.folder.0.remove(id),
        }
    }

    fn has_new_bytes(&self, finished: &Finished<'_>, entry: &Value) -> bool {
        let baseline = self.baseline(finished, entry);
        let subject = self.subject(&baseline.state, finished, entry);
        let is_first =
            self.journal.baseline(subject.block, subject.id).is_none() && !self.folder.0.contains_key(subject.id);
        is_first || subject.outcome() != Outcome::Same
    }

    fn note_last_change(&mut self, finished: &Finished<'_>, entry: &Value) {
        let id = text(&entry["id"]);
        let is_changed = entry["status"] != "failed" && self.has_new_bytes(finished, entry);
        if is_changed && entry["status"] == "fresh" {
            // The bytes came by a way that left no record, so there is no right answer.
            self.last_changes.remove(id);
        } else if is_changed {
            self.last_changes.insert(id.to_owned(), LastChange { entry: entry.clone(), since: Since::Nothing });
        } else if let Some(last) = self.last_changes.get_mut(id) {
            let is_forced = finished.report.kinds(id).contains(&"forced");
            match text(&entry["status"]) {
                "fresh" => {}
                "failed" => last.since = Since::Unsettled,
                "built" if !is_forced => last.since = Since::Unsettled,
                _ => last.since = Since::ForcedOrRestored,
            }
        }
    }

    /// Asks `why` of a file that nothing has touched since its last change, and of one that something has.
    pub fn ask_why(&mut self, game: &Project, rng: &mut Rng) {
        let present = self.last_changes.iter().filter(|(id, _)| game.exists(&format!("dist/{id}")));
        let (quiet, touched): (Vec<_>, Vec<_>) = present.partition(|(_, last)| last.since == Since::Nothing);
        let mut faults = Vec::new();
        for (id, last) in [quiet, touched].into_iter().filter_map(|outputs| rng.choice(outputs)) {
            let answer = game.run(&["why", &format!("dist/{id}"), "--json"]).success().json();
            if let Some(fault) = last.fault_in(&answer) {
                faults.push(format!("`why {id}` {fault}\n  its last change: {}\n  the answer: {answer}", last.entry));
            }
        }
        faults.into_iter().for_each(|fault| self.fault(fault));
    }
}

impl LastChange {
    fn fault_in(&self, answer: &Value) -> Option<&'static str> {
        let change = &answer["change"];
        if change["status"] != self.entry["status"] || chains(&change["reasons"]) != chains(&self.entry["reasons"]) {
            return Some("does not give the build that last changed its bytes");
        }
        match (self.since, answer["since"].is_null()) {
            (Since::Nothing, false) => Some("has a `since`, though it has been fresh ever since"),
            (Since::ForcedOrRestored, true) => Some("has no `since`, though it was forced or restored later"),
            _ => None,
        }
    }
}

/// Each root of a tree of reasons, after the inputs that lead to it.
fn chains(reasons: &Value) -> BTreeSet<String> {
    let mut all = BTreeSet::new();
    for reason in list(reasons) {
        if reason["kind"] == "dependency_changed" {
            all.extend(chains(&reason["because"]).iter().map(|chain| format!("{} {chain}", reason["id"])));
        } else {
            all.insert(reason.to_string());
        }
    }
    all
}

fn run<'a>(game: &Project, request: Request<'a>) -> Finished<'a> {
    let Request { state, block, flags, torn } = request;
    let args = [&["build", "--json"], block.as_slice(), flags].concat();
    println!("  $ whypack {}", args.join(" "));
    let before = game.outputs();
    if let Some(source) = torn {
        game.write(&format!("assets/{source}"), "not a picture");
    }
    let report = game.run(&args).exits(i32::from(torn.is_some())).report();
    if let Some(source) = torn {
        let path = format!("assets/{source}");
        match state.sources.get(source) {
            Some(bytes) => game.write(&path, bytes),
            None => game.remove(&path),
        };
    }

    let blocks = match block {
        Some(name) => Block::named(name).with_upstream(),
        None => BLOCKS.iter().map(|block| block.name).collect(),
    };
    let ids = |statuses: &[&str]| statuses.iter().flat_map(|status| report.having(status)).map(str::to_owned).collect();
    let done = ids(&["fresh", "built", "restored", "removed"]);
    let is_forced = flags.contains(&"--force");
    let build = Build { state: Rc::new(state), blocks, is_forced, torn, done, undone: ids(&["failed"]) };
    let writer = if flags.contains(&"--no-cache") { Writer::NoCacheBuild } else { Writer::RecordedBuild };
    Finished { build, args, writer, report, before, after: game.outputs() }
}
