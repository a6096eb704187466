//! When each piece of a build's work happened, and on which thread.
//!
//! Every build notes this, since a note costs far less than the action that it is of. A hit leaves no note.

use std::sync::Mutex;
use std::time::Instant;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::mutex::lock;

/// A stretch of time on one thread.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Span {
    /// What sort of thing it is.
    pub kind: SpanKind,
    /// The stage, the action, or what was waited for.
    pub name: String,
    /// For an action, the source, the page or the group that it worked on.
    pub asset: Option<String>,
    /// For an action, its block.
    pub block: Option<String>,
    /// Workers count from 1. The stages, and the wait for the last uploads, are on 0.
    pub thread: u32,
    /// In microseconds from the start of the build.
    pub start_us: u64,
    /// In microseconds.
    pub duration_us: u64,
}

/// What a span is of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SpanKind {
    /// A part of the whole build, such as the scan.
    Stage,
    /// An action that ran.
    Action,
    /// A wait for the remote cache or for memory.
    Wait,
}

pub struct Recorder {
    began: Instant,
    spans: Mutex<Vec<Span>>,
}

impl Default for Recorder {
    fn default() -> Self {
        Self { began: Instant::now(), spans: Mutex::default() }
    }
}

impl Recorder {
    /// A span that ends now, on this thread.
    fn span(&self, kind: SpanKind, name: &str, since: Instant) -> Span {
        // Both ends are rounded alike, so that a span which lies within another still does.
        let [start_us, end_us] = [since, Instant::now()].map(|at| at.duration_since(self.began).as_micros() as u64);
        let thread = rayon::current_thread_index().map_or(0, |index| index as u32 + 1);
        Span { kind, name: name.to_owned(), asset: None, block: None, thread, start_us, duration_us: end_us - start_us }
    }

    pub fn stage<T>(&self, name: &str, work: impl FnOnce() -> T) -> T {
        let since = Instant::now();
        let result = work();
        let span = Span { thread: 0, ..self.span(SpanKind::Stage, name, since) };
        lock(&self.spans).push(span);
        result
    }

    pub fn ran(&self, action: &str, asset: &str, block: &str, since: Instant) {
        let span = self.span(SpanKind::Action, action, since);
        let span = Span { asset: Some(asset.to_owned()), block: Some(block.to_owned()), ..span };
        lock(&self.spans).push(span);
    }

    pub fn waited(&self, on: &str, since: Instant) {
        let span = self.span(SpanKind::Wait, on, since);
        lock(&self.spans).push(span);
    }

    /// By start, with each before those within it.
    pub fn spans(&self) -> Vec<Span> {
        let mut spans = lock(&self.spans).clone();
        spans.sort_by_key(|span| (span.start_us, std::cmp::Reverse(span.duration_us)));
        spans
    }
}

/// The spans in Chrome's trace event format, which Perfetto opens.
pub fn chrome_trace(spans: &[Span]) -> Value {
    let label = |what: &str, thread: u32, name: &str| json!({"ph": "M", "name": what, "pid": 1, "tid": thread, "args": {"name": name}});
    let mut events = vec![label("process_name", 0, "whypack"), label("thread_name", 0, "stages")];
    for thread in 1..=spans.iter().map(|span| span.thread).max().unwrap_or(0) {
        events.push(label("thread_name", thread, &format!("worker {thread}")));
    }
    for span in spans {
        let (name, args) = match (span.kind, &span.asset) {
            (_, Some(asset)) => {
                (format!("{} {asset}", span.name), json!({"action": span.name, "asset": asset, "block": span.block}))
            }
            (SpanKind::Wait, None) => (format!("waiting for {}", span.name), json!({})),
            (_, None) => (span.name.clone(), json!({})),
        };
        events.push(json!({
            "ph": "X", "cat": span.kind, "name": name, "pid": 1, "tid": span.thread,
            "ts": span.start_us, "dur": span.duration_us, "args": args,
        }));
    }
    json!({"displayTimeUnit": "ms", "traceEvents": events})
}
