//! A bound on the memory of the actions in flight, however many threads there are.

use std::cell::Cell;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Instant;

use crate::mutex::lock;
use crate::timeline::Recorder;

/// An action that needs more than this runs alone.
const BYTES: u64 = 768 << 20;

thread_local! {
    /// A custom action that uses rayon may start another on its own thread, which must not wait for the first.
    static HELD: Cell<u32> = const { Cell::new(0) };
}

#[derive(Default)]
pub struct Budget {
    used: Mutex<u64>,
    freed: Condvar,
    /// Where waits are noted.
    timeline: Arc<Recorder>,
}

/// A share of the budget, which is given back when it is dropped.
pub struct Permit<'a> {
    budget: &'a Budget,
    bytes: u64,
    /// Whether its thread holds another.
    is_nested: bool,
}

impl Budget {
    pub fn noting_waits(timeline: Arc<Recorder>) -> Self {
        Self { timeline, ..Self::default() }
    }

    /// Waits until this much is free.
    pub fn reserve(&self, bytes: u64) -> Permit<'_> {
        let is_nested = HELD.replace(HELD.get() + 1) > 0;
        let mut permit = Permit { budget: self, bytes: 0, is_nested };
        permit.raise_to(bytes);
        permit
    }
}

impl Permit<'_> {
    /// Makes it cover this much, if that needs no wait.
    pub fn try_raise_to(&mut self, bytes: u64) -> bool {
        let more = bytes.min(BYTES).saturating_sub(self.bytes);
        if more == 0 {
            return true;
        }
        let mut used = lock(&self.budget.used);
        let fits = self.is_nested || *used + more <= BYTES;
        if fits {
            *used += more;
            self.bytes += more;
        }
        fits
    }

    /// Makes it cover this much. It gives back its share while it waits, so that two cannot wait for each other.
    pub fn raise_to(&mut self, bytes: u64) {
        if self.try_raise_to(bytes) {
            return;
        }
        self.release();
        self.bytes = bytes.min(BYTES);
        let since = Instant::now();
        let used = self.budget.freed.wait_while(lock(&self.budget.used), |used| *used + self.bytes > BYTES);
        *used.unwrap_or_else(PoisonError::into_inner) += self.bytes;
        self.budget.timeline.waited("memory", since);
    }

    pub fn release(&mut self) {
        if self.bytes > 0 {
            *lock(&self.budget.used) -= std::mem::take(&mut self.bytes);
            self.budget.freed.notify_all();
        }
    }
}

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        HELD.set(HELD.get() - 1);
        self.release();
    }
}

#[test]
fn work_in_flight_stays_within_the_budget() {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
    let budget = Budget::default();
    let [flying, most] = [0, 0].map(AtomicU64::new);
    std::thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| {
                let mut permit = budget.reserve(BYTES / 8);
                permit.raise_to(BYTES / 3);
                most.fetch_max(flying.fetch_add(1, SeqCst) + 1, SeqCst);
                std::thread::sleep(std::time::Duration::from_millis(3));
                flying.fetch_sub(1, SeqCst);
            });
        }
    });
    assert!(most.into_inner() <= 3);
    drop(budget.reserve(u64::MAX));
}

#[test]
fn a_wait_for_memory_is_on_the_timeline() {
    let budget = Budget::default();
    let most = budget.reserve(BYTES - 1);
    assert_eq!(budget.timeline.spans(), []);
    let (ready, is_ready) = std::sync::mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut permit = budget.reserve(1);
            ready.send(()).unwrap();
            permit.raise_to(2);
        });
        is_ready.recv().unwrap();
        // It gives its byte back once it has to wait.
        while *lock(&budget.used) == BYTES {
            std::thread::yield_now();
        }
        drop(most);
    });
    assert_eq!(Vec::from_iter(budget.timeline.spans().into_iter().map(|span| span.name)), ["memory"]);
}
