//! How many uploads go at once, and what follows when one times out.
//!
//! An upload has no fallback, as a download has in building, so one that times out is made again. Those that were in
//! flight together time out together, as while a new bucket allocates its storage, and count as one stall. Uploads stop
//! only after `STALLS` stalls with no upload finished between them.
//!
//! A stall of several uploads may also mean that the link is too slow to share, so it closes three quarters of the
//! lanes. Each quick upload opens one again.

use std::time::{Duration, Instant};

use super::backoff::Retry;
use crate::store::remote::CONNECTIONS;
use crate::store::remote::health::{Fault, Severity};

const TRIES: u32 = 3;
/// More than `TRIES`, so that one object cannot stop the rest.
const STALLS: u32 = TRIES + 1;

/// Leave to send one try of an upload.
pub struct Lane {
    /// How many stalls there had been when it was sent.
    wave: u32,
    sent: Instant,
}

pub struct Lanes {
    open: usize,
    taken: usize,
    /// How many stalls there have been.
    wave: u32,
    /// How many of them came since an upload last finished.
    in_a_row: u32,
    /// How many uploads timed out in the last.
    stalled: u32,
    /// An upload that takes less shows that the link has room.
    quick: Duration,
}

impl Lanes {
    pub fn new(timeout: Duration) -> Self {
        Self { open: CONNECTIONS, taken: 0, wave: 0, in_a_row: 0, stalled: 0, quick: timeout / 10 }
    }

    pub fn are_full(&self) -> bool {
        self.taken >= self.open
    }

    pub fn enter(&mut self, now: Instant) -> Lane {
        self.taken += 1;
        Lane { wave: self.wave, sent: now }
    }

    /// Ends a try that says nothing of how fast uploads go.
    pub fn leave(&mut self, _: Lane) {
        self.taken -= 1;
    }

    pub fn uploaded(&mut self, lane: Lane, now: Instant) {
        self.in_a_row = 0;
        if now - lane.sent < self.quick {
            self.open = (self.open + 1).min(CONNECTIONS);
        }
        self.leave(lane);
    }

    /// `tries` counts this request's, with the one that timed out.
    pub fn timed_out(&mut self, lane: Lane, fault: Fault, tries: u32) -> Retry {
        if lane.wave == self.wave {
            self.wave += 1;
            self.in_a_row += 1;
            self.stalled = 0;
        }
        self.leave(lane);
        self.stalled += 1;
        if self.stalled == 2 {
            self.open = self.open.div_ceil(4);
        }

        if self.in_a_row >= STALLS {
            Retry::GiveUp(Fault { severity: Severity::Silence, ..fault })
        } else if tries >= TRIES {
            Retry::GiveUp(fault)
        } else {
            Retry::Again
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Fills the lanes with first tries, which all time out. Gives how many there were, unless uploads stop.
    fn stall(lanes: &mut Lanes) -> Option<usize> {
        let mut sent = Vec::new();
        while !lanes.are_full() {
            sent.push(lanes.enter(Instant::now()));
        }
        let count = sent.len();
        let mut retries = sent.into_iter().map(|lane| lanes.timed_out(lane, Fault::new(Severity::Slow, ""), 1));
        retries.all(|retry| matches!(retry, Retry::Again)).then_some(count)
    }

    #[test]
    fn each_stall_leaves_fewer_lanes_until_uploads_stop() {
        let mut lanes = Lanes::new(Duration::from_secs(10));
        assert_eq!([(); 4].map(|()| stall(&mut lanes)), [Some(16), Some(4), Some(1), None]);
    }

    #[test]
    fn quick_uploads_make_up_for_stalls() {
        let mut lanes = Lanes::new(Duration::from_secs(10));
        let now = Instant::now();
        for _ in 0..10 {
            assert_eq!(stall(&mut lanes), Some(16));
            for _ in 0..20 {
                let lane = lanes.enter(now);
                lanes.uploaded(lane, now);
            }
        }
    }
}
