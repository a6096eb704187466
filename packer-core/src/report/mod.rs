//! What a build did, and why.

mod causes;
mod difference;
mod reason;
mod renames;
mod words;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::difference::{Difference, OutputChange};
pub use self::reason::Reason;
pub(crate) use self::renames::{Rename, tell_once};
pub(crate) use self::words::value_in_words;
use crate::{Diagnostic, Error};

/// The version of every JSON document. Fields and kinds are added without raising it.
pub(crate) const SCHEMA: u32 = 1;

/// What a build, a dry run or a preview did.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format: 1.
    pub schema: u32,
    /// Whether there was no error.
    pub ok: bool,
    /// The build's number in the history, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub build: Option<u64>,
    /// How long it took.
    pub duration_ms: u64,
    /// What was done, counted where it happened.
    pub work: Work,
    /// What passed to and from the remote cache, if it was asked anything.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub remote: Option<Traffic>,
    /// Each block's use of the cache.
    pub blocks: Vec<BlockReport>,
    /// The outputs, sorted by id.
    pub outputs: Vec<Output>,
    /// Errors first, then warnings.
    pub diagnostics: Vec<Diagnostic>,
}

/// Counts of work.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Work {
    /// Source files hashed to fingerprint them.
    pub hashed: u64,
    /// Source files decoded.
    pub decoded: u64,
    /// Actions that ran.
    pub ran: u64,
    /// Outputs written.
    pub written: u64,
    /// Times that the store was asked for records, alone or in a batch.
    pub probes: u64,
}

/// One command's use of the remote cache.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Traffic {
    /// Requests, failed ones too.
    pub requests: u64,
    /// Bytes of entries, records and blobs that were received.
    pub downloaded_bytes: u64,
    /// Bytes of entries, records and blobs that were sent.
    pub uploaded_bytes: u64,
}

/// One block's use of the cache.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct BlockReport {
    /// The block.
    pub name: String,
    /// Actions that the cache spared.
    pub hits: u64,
    /// Those of the hits that this command took from the remote cache.
    #[serde(skip_serializing_if = "is_zero")]
    pub remote_hits: u64,
    /// Actions that ran, or would run.
    pub misses: u64,
    /// What the spared actions took when they ran, added over all threads.
    pub saved_ms: f64,
}

pub(crate) fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// What happened to one output.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Output {
    /// Its path under the output folder.
    pub id: String,
    /// The block that makes it.
    pub block: String,
    /// What happened.
    pub status: Status,
    /// Its size in bytes, if it was made.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<u64>,
    /// Why. There is always at least one reason.
    pub reasons: Vec<Reason>,
    /// Whether it has more root causes than the report had room for. `why` gives them all.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub more_reasons: bool,
}

/// What happened to an output.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It could not be made or written, and keeps its last good bytes.
    Failed,
    /// Its action ran.
    Built,
    /// In a dry run: it is below a miss, and is built unless that gives the same bytes as before.
    Pending,
    /// It was written from the cache.
    Restored,
    /// Nothing makes it any more.
    Removed,
    /// It was right already.
    Fresh,
}

impl Output {
    /// The root causes that are worth telling. `restored` says that it came from the cache, so what matters is why it
    /// had to be.
    pub fn causes(&self) -> Vec<&Reason> {
        let mut roots = Reason::root_causes(&self.reasons);
        let is_hit = |reason: &&Reason| matches!(reason, Reason::CacheHit { .. });
        if !roots.iter().all(is_hit) {
            roots.retain(|reason| !is_hit(reason));
        }
        roots
    }
}

impl Report {
    pub(crate) fn new(mut diagnostics: Vec<Diagnostic>) -> Self {
        diagnostics.sort();
        diagnostics.dedup();
        let ok = !diagnostics.iter().any(Diagnostic::is_error);
        Self {
            schema: SCHEMA,
            ok,
            build: None,
            duration_ms: 0,
            work: Work::default(),
            remote: None,
            blocks: Vec::new(),
            outputs: Vec::new(),
            diagnostics,
        }
    }

    /// The output with this id.
    pub fn output(&self, id: &str) -> Option<&Output> {
        self.outputs.iter().find(|output| output.id == id)
    }
}

impl From<Error> for Report {
    fn from(error: Error) -> Self {
        Self { ok: false, ..Self::new(error.diagnostics) }
    }
}
