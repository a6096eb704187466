//! When to try again after a failure that may pass. All of a command's connections share one `Backoff`.
//!
//! A failure pauses every request. When the pause ends one request goes first, as a probe. An answer to it lets the
//! others go, and a failure starts a pause twice as long, or as long as `Retry-After` asks.
//!
//! Requests that were in flight together fail together, and that is one failure. So each carries the number of the
//! pause before it, its wave, and only a request of the newest wave can double a pause or end the back-off.
//!
//! | A request is given up when | `Passing` | `Busy` |
//! |---|---|---|
//! | it has had this many tries, as when one object is broken | `PASSING_TRIES` | `BUSY_TRIES` |
//! | the pauses since the last answer add up to | `PASSING_STREAK` | |
//! | all the command's pauses add up to the limit | yes | yes, and so are all others |
//!
//! A download that times out is not made again, since building its result is likely quicker than a second time-out.

use std::time::{Duration, Instant};

use crate::store::remote::health::{Fault, Severity};

/// A command's pauses add up to at most this many time-outs.
const TIMEOUTS: u32 = 2;
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// A probe may be a long transfer, so after this long the next request goes as well.
const PROBE_LEAD: Duration = Duration::from_secs(1);
/// Short, because a gateway answers 502 for a server that is down, and that must be found out soon.
const PASSING_STREAK: Duration = Duration::from_secs(3);
const PASSING_TRIES: u32 = 7;
const BUSY_TRIES: u32 = 20;

/// What becomes of a request whose try failed.
pub enum Retry {
    Again,
    GiveUp(Fault),
}

/// Leave to send one try.
#[derive(Clone, Copy)]
pub struct Ticket {
    wave: u32,
}

#[derive(Clone, Copy)]
enum Gate {
    Open,
    /// Nothing is sent until then.
    Paused(Instant),
    /// A probe is in flight, and nothing else is sent until it ends, or until then.
    Probing(Instant),
}

pub struct Backoff {
    gate: Gate,
    wave: u32,
    /// The sum of the pauses since the server last answered.
    streak: Duration,
    /// The sum of all pauses, which stays within `limit`.
    spent: Duration,
    limit: Duration,
}

impl Backoff {
    pub fn new(timeout: Duration) -> Self {
        Self { gate: Gate::Open, wave: 0, streak: Duration::ZERO, spent: Duration::ZERO, limit: timeout * TIMEOUTS }
    }

    /// `None` if the request must wait.
    pub fn admit(&mut self, now: Instant) -> Option<Ticket> {
        match self.gate {
            Gate::Open => {}
            Gate::Paused(until) | Gate::Probing(until) if now < until => return None,
            Gate::Paused(_) | Gate::Probing(_) => self.gate = Gate::Probing(now + PROBE_LEAD),
        }
        Some(Ticket { wave: self.wave })
    }

    pub fn answered(&mut self, ticket: Ticket) {
        if ticket.wave == self.wave {
            self.gate = Gate::Open;
            self.streak = Duration::ZERO;
        }
    }

    /// Ends a try that neither succeeded nor calls for a pause.
    pub fn release(&mut self, ticket: Ticket) {
        if ticket.wave == self.wave {
            self.gate = Gate::Open;
        }
    }

    /// `tries` counts this request's, with the one that failed.
    pub fn failed(&mut self, ticket: Ticket, fault: Fault, tries: u32, now: Instant) -> Retry {
        let is_worth_a_try = match fault.severity {
            Severity::Passing => tries < PASSING_TRIES && self.streak < PASSING_STREAK && self.spent < self.limit,
            Severity::Busy => tries < BUSY_TRIES,
            Severity::Slow => {
                self.await_others(now);
                return Retry::GiveUp(fault);
            }
            _ => false,
        };
        if !is_worth_a_try {
            self.release(ticket);
            return Retry::GiveUp(fault);
        }

        let running = match self.gate {
            Gate::Paused(until) => until.saturating_duration_since(now),
            Gate::Open | Gate::Probing(_) => Duration::ZERO,
        };
        let left = self.limit - self.spent;
        let mut added = fault.retry_after.unwrap_or_default().saturating_sub(running);
        if added > left {
            return self.exhausted(fault, "and asked for a wait beyond");
        }
        if ticket.wave == self.wave {
            if left.is_zero() {
                return self.exhausted(fault, "for longer than");
            }
            // One first pause more than all those before it is twice the last.
            let doubled = (self.streak + FIRST_PAUSE).min(LONGEST_PAUSE);
            added = added.max(doubled.min(left));
        }
        if !added.is_zero() {
            self.gate = Gate::Paused(now + running + added);
            self.wave += 1;
            self.streak += added;
            self.spent += added;
        }
        Retry::Again
    }

    /// If the server has gone silent, the other requests in flight are about to time out too, and a new one would wait
    /// as long again. So they serve as probes.
    fn await_others(&mut self, now: Instant) {
        match self.gate {
            Gate::Paused(until) if now < until => {}
            Gate::Open | Gate::Paused(_) | Gate::Probing(_) => self.gate = Gate::Probing(now + PROBE_LEAD),
        }
    }

    fn exhausted(&self, fault: Fault, how: &str) -> Retry {
        let cause = format!("{} {how} the {} s that a command waits", fault.cause, self.limit.as_secs_f64());
        let fault = Fault { severity: Severity::Silence, cause, ..fault };
        Retry::GiveUp(fault.with_help("try again later, or raise WHYPACK_REMOTE_TIMEOUT to wait longer"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TIMEOUT: Duration = Duration::from_secs(10);
    const TICK: Duration = Duration::from_millis(1);

    fn busy(retry_after: Option<u64>) -> Fault {
        Fault { retry_after: retry_after.map(Duration::from_secs), ..Fault::new(Severity::Busy, "it answered 503") }
    }

    /// Moves `now` on until a request is admitted.
    fn wait(backoff: &mut Backoff, now: &mut Instant) -> Ticket {
        loop {
            match backoff.admit(*now) {
                Some(ticket) => return ticket,
                None => *now += TICK,
            }
        }
    }

    /// The milliseconds that each try waits when all fail alike, and the fault that ends them.
    fn pauses(fault: &Fault) -> (Vec<u128>, Fault) {
        let mut backoff = Backoff::new(TIMEOUT);
        let mut now = Instant::now();
        let mut waits = Vec::new();
        loop {
            let before = now;
            let ticket = wait(&mut backoff, &mut now);
            waits.push((now - before).as_millis());
            // Each is another request's first try.
            if let Retry::GiveUp(last) = backoff.failed(ticket, fault.clone(), 1, now) {
                return (waits, last);
            }
        }
    }

    #[test]
    fn pauses_double_until_they_add_up_to_the_limit() {
        let (waits, last) = pauses(&busy(None));
        assert_eq!(waits[..8], [0, 50, 100, 200, 400, 800, 1600, 2000]);
        assert_eq!(waits.iter().sum::<u128>(), 20_000);
        assert_eq!(last.severity, Severity::Silence);
        assert_eq!(last.cause, "it answered 503 for longer than the 20 s that a command waits");
    }

    #[test]
    fn a_server_that_is_broken_and_not_busy_is_given_up_sooner() {
        let (waits, last) = pauses(&Fault::new(Severity::Passing, "it answered 502"));
        assert_eq!(waits.iter().sum::<u128>(), 3150);
        assert_eq!(last.severity, Severity::Passing);
    }

    #[test]
    fn retry_after_is_waited_out_whole_or_not_at_all() {
        assert_eq!(pauses(&busy(Some(8))).0, [0, 8000, 8000]);
        assert_eq!(pauses(&busy(Some(u64::MAX))).0, [0]);
        assert_eq!(pauses(&busy(Some(0))).0, pauses(&busy(None)).0);
    }

    #[test]
    fn requests_that_fail_together_share_one_pause_and_one_probe() {
        let mut backoff = Backoff::new(TIMEOUT);
        let mut now = Instant::now();
        let tickets = [(); 16].map(|()| backoff.admit(now).unwrap());
        for &ticket in &tickets[1..] {
            assert!(matches!(backoff.failed(ticket, busy(Some(5)), 1, now), Retry::Again));
        }
        assert_eq!(backoff.spent, Duration::from_secs(5));
        backoff.answered(tickets[0]);
        assert!(backoff.admit(now).is_none(), "an answer from before the pause ended it");

        let probe = wait(&mut backoff, &mut now);
        assert!(backoff.admit(now).is_none());
        backoff.answered(probe);
        assert!((0..16).all(|_| backoff.admit(now).is_some()));
    }

    #[test]
    fn a_long_probe_does_not_hold_the_others_back() {
        let mut backoff = Backoff::new(TIMEOUT);
        let mut now = Instant::now();
        let first = wait(&mut backoff, &mut now);
        backoff.failed(first, busy(None), 1, now);
        wait(&mut backoff, &mut now);
        assert!(backoff.admit(now + PROBE_LEAD).is_some());
    }

    #[test]
    fn one_object_that_always_fails_does_not_use_up_the_limit() {
        let mut backoff = Backoff::new(TIMEOUT);
        let mut now = Instant::now();
        for tries in 1.. {
            let other = wait(&mut backoff, &mut now);
            backoff.answered(other);
            let ticket = wait(&mut backoff, &mut now);
            if let Retry::GiveUp(last) = backoff.failed(ticket, busy(None), tries, now) {
                assert_eq!(last.severity, Severity::Busy);
                break;
            }
        }
        assert!(backoff.spent < Duration::from_secs(1));
    }
}
