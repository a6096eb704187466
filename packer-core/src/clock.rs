//! The time, which decides what to trust and what to keep, and never shapes an output.

use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// Nanoseconds since 1970.
pub type Time = i64;

pub const SECOND: Time = 1_000_000_000;
pub const DAY: Time = 86_400 * SECOND;

#[derive(Clone)]
pub struct Clock(pub Arc<dyn Fn() -> SystemTime + Send + Sync>);

impl Default for Clock {
    fn default() -> Self {
        Self(Arc::new(SystemTime::now))
    }
}

impl Clock {
    pub fn now(&self) -> Time {
        nanos((self.0)())
    }
}

pub fn nanos(time: SystemTime) -> Time {
    time.duration_since(UNIX_EPOCH).map_or(0, span)
}

pub fn span(duration: Duration) -> Time {
    duration.as_nanos().try_into().unwrap_or(Time::MAX)
}

/// Milliseconds since 1970, as reports give times.
pub fn millis(time: Time) -> u64 {
    (time / 1_000_000).max(0) as u64
}
