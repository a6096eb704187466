//! A bound on the memory of the actions in flight, however many threads there are.

use std::cell::Cell;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::mutex::lock;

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
}

pub struct Permit<'a>(&'a Budget, u64);

impl Budget {
    pub fn reserve(&self, bytes: u64) -> Permit<'_> {
        let (bytes, nested) = (bytes.min(BYTES), HELD.replace(HELD.get() + 1) > 0);
        let must_wait = |used: &mut u64| !nested && *used + bytes > BYTES;
        *self.freed.wait_while(lock(&self.used), must_wait).unwrap_or_else(PoisonError::into_inner) += bytes;
        Permit(self, bytes)
    }
}

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        HELD.set(HELD.get() - 1);
        *lock(&self.0.used) -= self.1;
        self.0.freed.notify_all();
    }
}

#[test]
fn work_in_flight_stays_within_the_budget() {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
    let (budget, flying, most) = (Budget::default(), AtomicU64::new(0), AtomicU64::new(0));
    std::thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| {
                let _permit = budget.reserve(BYTES / 3);
                most.fetch_max(flying.fetch_add(1, SeqCst) + 1, SeqCst);
                std::thread::sleep(std::time::Duration::from_millis(3));
                flying.fetch_sub(1, SeqCst);
            });
        }
    });
    assert!(most.into_inner() <= 3);
    drop(budget.reserve(u64::MAX));
}
