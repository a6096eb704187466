//! Recent builds, a file for each.
//!
//! A file has two lines, a summary and the changes, each a checksum and then JSON. History cannot be made again, so
//! unlike the cache it is in a format that every later release reads. Beside it a build may have attachments,
//! which are in the cache's binary format, and like the cache may be lost.

use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::disk::Unusable;
use crate::hash::Hash;
use crate::report::{BlockReport, Output, Work};
use crate::{Diagnostic, disk};

/// How many builds are kept.
pub const KEPT: usize = 50;

/// One build in the history.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct BuildSummary {
    /// Its number, from 1.
    pub build: u64,
    /// When it began, in milliseconds since 1970.
    pub time_ms: u64,
    /// How long it took.
    pub duration_ms: u64,
    /// Whether there was no error.
    pub ok: bool,
    /// The profile that it used.
    pub profile: Option<String>,
    /// How many builds it stands for. Builds in a row that change nothing, and succeed or fail alike, share one entry.
    pub repeats: u64,
    /// How many outputs had each status.
    pub counts: Counts,
    /// What was done.
    pub work: Work,
    /// Each block's use of the cache, added over the repeats.
    pub blocks: Vec<BlockReport>,
}

/// How many outputs had each status.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each field is a status")]
pub struct Counts {
    pub fresh: u64,
    pub restored: u64,
    pub built: u64,
    pub removed: u64,
    pub failed: u64,
    pub pending: u64,
}

impl Counts {
    /// Counts these outputs.
    pub fn of(outputs: &[Output]) -> Self {
        use crate::Status::{Built, Failed, Fresh, Pending, Removed, Restored};
        let [fresh, restored, built, removed, failed, pending] = [Fresh, Restored, Built, Removed, Failed, Pending]
            .map(|status| outputs.iter().filter(|output| output.status == status).count() as u64);
        Self { fresh, restored, built, removed, failed, pending }
    }

    fn changed_nothing(self) -> bool {
        self == Self { fresh: self.fresh, failed: self.failed, ..Self::default() }
    }
}

impl BuildSummary {
    /// Whether it did nothing, or nothing but fail.
    pub(crate) fn is_idle(&self) -> bool {
        self.counts.changed_nothing() && (self.work.ran == 0 || !self.ok)
    }
}

/// A file beside a build's entry.
#[derive(Clone, Copy)]
pub enum Attachment {
    /// The versions of outputs that it replaced.
    Replaced,
    Timeline,
}

/// What one build changed.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Changes {
    pub outputs: Vec<Change>,
    pub diagnostics: Vec<Diagnostic>,
    /// That of the record which it left. The first release kept none.
    pub generation: Option<u32>,
}

/// An output that was not fresh, with a hash for its bytes before and after.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub output: Output,
    pub old: Option<String>,
    pub new: Option<String>,
}

pub struct History(PathBuf);

impl History {
    pub fn of(state: &Path) -> Self {
        Self(state.join("history"))
    }

    pub fn path(&self, build: u64) -> PathBuf {
        self.0.join(format!("{build:08}.jsonl"))
    }

    fn attachment_path(&self, build: u64, attachment: Attachment) -> PathBuf {
        self.path(build).with_extension(match attachment {
            Attachment::Replaced => "replaced",
            Attachment::Timeline => "timeline",
        })
    }

    pub fn attachment<T: DeserializeOwned>(&self, build: u64, attachment: Attachment) -> Result<T, Unusable> {
        disk::load(&self.attachment_path(build, attachment))
    }

    pub fn attach(&self, build: u64, attachment: Attachment, value: &impl Serialize) -> io::Result<()> {
        disk::replace_lightly(&self.attachment_path(build, attachment), &disk::seal(value))
    }

    /// Where a build's attachments are, if it has them.
    pub fn attachment_paths(&self, build: u64) -> [PathBuf; 2] {
        [Attachment::Replaced, Attachment::Timeline].map(|attachment| self.attachment_path(build, attachment))
    }

    fn remove_attachments(&self, build: u64) -> io::Result<()> {
        self.attachment_paths(build).iter().try_for_each(|path| disk::remove(path))
    }

    /// Oldest first.
    pub fn numbers(&self) -> Vec<u64> {
        let number = |path: &PathBuf| path.file_name()?.to_str()?.strip_suffix(".jsonl")?.parse().ok();
        disk::list(&self.0).iter().filter_map(number).collect()
    }

    fn line<T: DeserializeOwned>(&self, build: u64, index: usize) -> Option<T> {
        let file = BufReader::new(disk::open(&self.path(build)).ok()?.take(1 << 30));
        let line = file.lines().nth(index)?.ok()?;
        let (_, json) = line.split_once(' ').filter(|(sum, json)| *sum == checksum(json))?;
        serde_json::from_str(json).ok()
    }

    pub fn summary(&self, build: u64) -> Option<BuildSummary> {
        self.line(build, 0)
    }

    pub fn changes(&self, build: u64) -> Option<Changes> {
        self.line(build, 1)
    }

    /// The entry of a build, if another that has this summary and these changes only repeats it.
    fn repeated(&self, build: u64, summary: &BuildSummary, changes: &Changes) -> Option<BuildSummary> {
        let old = summary.is_idle().then(|| self.summary(build))??;
        let is_alike = old.is_idle() && old.ok == summary.ok && old.profile == summary.profile;
        let fails_alike = |old: Changes| old.diagnostics == changes.diagnostics && old.outputs == changes.outputs;
        let is_repeat =
            is_alike && old.counts == summary.counts && (old.ok || self.changes(build).is_some_and(fails_alike));
        is_repeat.then_some(old)
    }

    /// Adds a build, and gives its number.
    pub fn add(&self, mut summary: BuildSummary, changes: &Changes) -> io::Result<u64> {
        let numbers = self.numbers();
        let last = numbers.last().copied().unwrap_or(0);
        summary.build = last.saturating_add(1);
        summary.repeats = 1;
        if let Some(old) = self.repeated(last, &summary, changes) {
            summary.build = last;
            summary.repeats = old.repeats.saturating_add(1);
            for block in &mut summary.blocks {
                let Some(old) = old.blocks.iter().find(|old| old.name == block.name) else { continue };
                block.hits = block.hits.saturating_add(old.hits);
                block.misses = block.misses.saturating_add(old.misses);
                block.saved_ms += old.saved_ms;
                block.remote_hits = block.remote_hits.saturating_add(old.remote_hits);
            }
        } else {
            // An entry that was removed as damaged may have had this number.
            self.remove_attachments(summary.build)?;
        }
        let lines = [serde_json::to_string(&summary)?, serde_json::to_string(changes)?];
        // Only an idle build replaces an entry.
        disk::replace_lightly(
            &self.path(summary.build),
            lines.map(|json| format!("{} {json}\n", checksum(&json))).concat().as_bytes(),
        )?;
        let excess = (numbers.len() + usize::from(summary.build != last)).saturating_sub(KEPT);
        for &build in &numbers[..excess] {
            self.remove_attachments(build)?;
            disk::remove(&self.path(build))?;
        }
        Ok(summary.build)
    }
}

fn checksum(json: &str) -> String {
    format!("{:.16}", Hash::of(json.as_bytes()))
}
