//! The stream of events. A reader keeps its own place, so a slow one holds nobody up.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use packer_core::Diagnostic;
use packer_core::answer::Counts;
use schemars::JsonSchema;
use serde::Serialize;

use crate::lock;

/// How many events a reader may fall behind.
const KEPT: usize = 1024;

/// Something that happened.
#[derive(Clone, Serialize, JsonSchema)]
pub struct Event {
    /// Counts events from 1. A gap means that the reader fell behind.
    pub seq: u64,
    /// Counts this bridge's builds from 1.
    pub build_id: u64,
    #[serde(flatten)]
    pub what: What,
}

#[derive(Clone, Serialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum What {
    /// A source, a tool or the project file was saved. `build_id` is the next build's.
    SourcesChanged,
    /// A build began.
    Started,
    /// The build waits for another process.
    Waiting {
        /// `the output folder` or `the cache`.
        on: &'static str,
    },
    /// The build has got this far. The total grows as blocks are planned.
    Progress { done: u64, total: u64 },
    /// The build changed the output folder.
    OutputsChanged {
        /// The ids that were written.
        changed: Vec<String>,
        /// The ids that are gone.
        removed: Vec<String>,
    },
    /// The build ended.
    Finished {
        #[serde(flatten)]
        ending: Ending,
    },
}

/// How a build ended.
#[derive(Clone, Serialize, JsonSchema)]
pub struct Ending {
    /// Whether there was no error.
    pub ok: bool,
    /// Its number in the history. There is none if it was cancelled, or could not start.
    pub build: Option<u64>,
    pub duration_ms: u64,
    pub counts: Counts,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Default)]
pub struct Events {
    kept: Mutex<VecDeque<Arc<Event>>>,
    added: Condvar,
}

fn latest(kept: &VecDeque<Arc<Event>>) -> u64 {
    kept.back().map_or(0, |event| event.seq)
}

impl Events {
    pub fn add(&self, build_id: u64, what: What) {
        let mut kept = lock(&self.kept);
        let seq = latest(&kept) + 1;
        kept.push_back(Arc::new(Event { seq, build_id, what }));
        if kept.len() > KEPT {
            kept.pop_front();
        }
        self.added.notify_all();
    }

    pub fn latest(&self) -> u64 {
        latest(&lock(&self.kept))
    }

    /// The events after this one, waiting so long for the first.
    pub fn after(&self, seq: u64, patience: Duration) -> Vec<Arc<Event>> {
        let waited = self.added.wait_timeout_while(lock(&self.kept), patience, |kept| latest(kept) <= seq);
        let kept = waited.unwrap_or_else(PoisonError::into_inner).0;
        kept.range(kept.partition_point(|event| event.seq <= seq)..).cloned().collect()
    }
}

#[test]
fn a_reader_that_falls_behind_sees_a_gap_and_then_every_event() {
    let events = Events::default();
    (0..KEPT + 5).for_each(|_| events.add(1, What::Started));
    let read: Vec<u64> = events.after(2, Duration::ZERO).iter().map(|event| event.seq).collect();
    assert_eq!(read, (6..=KEPT as u64 + 5).collect::<Vec<_>>());
    assert!(events.after(events.latest(), Duration::ZERO).is_empty());
}
