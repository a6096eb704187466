//! Counts a command's work where it happens, and tells of its progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::timeline::Recorder;
use crate::{Event, Options, Work};

#[derive(Default)]
pub struct Counter(AtomicU64);

impl Counter {
    /// Gives the new count.
    pub fn add(&self, count: u64) -> u64 {
        self.0.fetch_add(count, Relaxed) + count
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

pub struct Meter {
    options: Options,
    pub hashed: Counter,
    pub decoded: Counter,
    pub ran: Counter,
    pub probes: Counter,
    pub timeline: Arc<Recorder>,
    done: Counter,
    total: Counter,
}

impl Meter {
    pub fn new(options: &Options) -> Self {
        let [hashed, decoded, ran, probes, done, total] = Default::default();
        Self { options: options.clone(), hashed, decoded, ran, probes, timeline: Arc::default(), done, total }
    }

    pub fn is_cancelled(&self) -> bool {
        self.options.is_cancelled()
    }

    /// Adds to the units of work that there are.
    pub fn expect(&self, units: u64) {
        let total = self.total.add(units);
        self.options.tell(|| Event::Progress { done: self.done.get(), total });
    }

    /// Adds to the units of work that are done.
    pub fn advance(&self, units: u64) {
        let done = self.done.add(units);
        self.options.tell(|| Event::Progress { done, total: self.total.get() });
    }

    pub fn work(&self) -> Work {
        Work {
            hashed: self.hashed.get(),
            decoded: self.decoded.get(),
            ran: self.ran.get(),
            probes: self.probes.get(),
            written: 0,
        }
    }
}
