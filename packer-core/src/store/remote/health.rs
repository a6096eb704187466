//! What can go wrong with a server, and how long one that fails is used.
//!
//! A request that has had all its tries leaves a [`Fault`]. [`Health`] adds each fault's weight to one of three
//! tallies, and a tally that reaches `PATIENCE` stops requests for the rest of the command:
//!
//! | Tally | Counts | Stops |
//! |---|---|---|
//! | `unanswered` | reads that failed | everything |
//! | `damaged` | reads that gave wrong bytes | downloads |
//! | `uploads` | writes that failed | uploads |
//!
//! A fault that cost a wait also outlives its command, in an [`Outage`], so that the next save does not wait again.

use std::sync::Mutex;
use std::time::Duration;

use crate::Diagnostic;
use crate::clock::{SECOND, Time, span};
use crate::mutex::lock;

/// The weight of faults at which a tally stops requests.
const PATIENCE: u32 = 5;
const MINUTE: Time = 60 * SECOND;
/// The longest that a server's `Retry-After` keeps the later commands of a process away.
const LONGEST_REST: Time = 60 * MINUTE;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Severity {
    /// The server evicted something, which says nothing of the rest.
    Loss,
    /// The server answers, with wrong bytes.
    Damage,
    /// This request may work if it is made again.
    Passing,
    /// The same, and the server asks for fewer requests.
    Busy,
    /// This request timed out, and others may not.
    Slow,
    /// This request will not work, and others may.
    Refusal,
    /// No request will work.
    Lasting,
    /// The same, and finding that out took a wait.
    Silence,
}

impl Severity {
    fn weight(self) -> u32 {
        match self {
            Self::Loss => 0,
            Self::Damage | Self::Passing | Self::Busy | Self::Slow | Self::Refusal => 1,
            Self::Lasting | Self::Silence => PATIENCE,
        }
    }

    /// Whether a request that ends this way has waited, for a time-out or between its tries.
    fn cost_a_wait(self) -> bool {
        matches!(self, Self::Passing | Self::Busy | Self::Slow | Self::Silence)
    }
}

/// What went wrong, in words that hold no secret and nothing that the server wrote.
#[derive(Debug, Clone)]
pub struct Fault {
    pub severity: Severity,
    pub cause: String,
    pub help: Option<&'static str>,
    /// How long the server asked to be left alone.
    pub retry_after: Option<Duration>,
}

impl Fault {
    pub fn new(severity: Severity, cause: impl Into<String>) -> Self {
        Self { severity, cause: cause.into(), help: None, retry_after: None }
    }

    pub fn damage(cause: &str) -> Self {
        Self::new(Severity::Damage, cause).with_help("`whypack build --force --remote-write` replaces it")
    }

    pub fn with_help(self, help: &'static str) -> Self {
        Self { help: Some(help), ..self }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Down,
    Up,
}

#[derive(Default)]
struct Tally {
    count: u32,
    /// The first, unless a later one was worse.
    fault: Option<Fault>,
    /// Of those that cost a wait, the one after which the server wants the longest rest.
    costly: Option<Fault>,
}

impl Tally {
    fn add(&mut self, fault: Fault) {
        self.count += fault.severity.weight();
        if fault.severity.cost_a_wait() && self.costly.as_ref().is_none_or(|it| it.retry_after < fault.retry_after) {
            self.costly = Some(fault.clone());
        }
        if self.fault.as_ref().is_none_or(|first| first.severity.weight() < fault.severity.weight()) {
            self.fault = Some(fault);
        }
    }

    fn is_spent(&self) -> bool {
        self.count >= PATIENCE
    }

    /// This tally's part of the warning, which starts with `spent` if it stopped requests and with `once` if not.
    fn clause(&self, once: &str, spent: &str) -> Option<String> {
        let effect = if self.is_spent() { spent } else { once };
        Some(format!("{effect}, because {}", self.fault.as_ref()?.cause))
    }
}

#[derive(Default)]
struct Tallies {
    unanswered: Tally,
    /// These do not stop uploads, which mend them.
    damaged: Tally,
    /// These do not stop downloads.
    uploads: Tally,
    /// Whether a download has timed out since an object last arrived.
    is_stalled: bool,
}

/// One command's faults.
#[derive(Default)]
pub struct Health(Mutex<Tallies>);

impl Health {
    pub fn note(&self, way: Way, fault: Fault) {
        let mut tallies = lock(&self.0);
        match (way, fault.severity) {
            (Way::Up, _) => tallies.uploads.add(fault),
            (Way::Down, Severity::Loss | Severity::Damage) => tallies.damaged.add(fault),
            (Way::Down, Severity::Slow) => {
                // One may be the object's fault. Two with nothing between them are the server's.
                let severity = if tallies.is_stalled { Severity::Silence } else { Severity::Slow };
                tallies.unanswered.add(Fault { severity, ..fault });
                tallies.is_stalled = true;
            }
            (Way::Down, _) => tallies.unanswered.add(fault),
        }
    }

    /// Notes that an object arrived. An entry proves less, as a server may keep those apart from its storage.
    pub fn note_arrival(&self) {
        lock(&self.0).is_stalled = false;
    }

    pub fn allows(&self, way: Way) -> bool {
        let tallies = lock(&self.0);
        let own = match way {
            Way::Down => &tallies.damaged,
            Way::Up => &tallies.uploads,
        };
        !tallies.unanswered.is_spent() && !own.is_spent()
    }

    /// Whether the server lost or damaged something, so that its having an object proves nothing.
    pub fn saw_damage(&self) -> bool {
        lock(&self.0).damaged.fault.is_some()
    }

    /// Whether something that was asked for did not arrive, for a fault of the server's or the network's.
    pub fn failed_a_download(&self) -> bool {
        let tallies = lock(&self.0);
        tallies.unanswered.fault.is_some() || tallies.damaged.fault.is_some()
    }

    /// The failure that cost this command a wait, if one did.
    pub fn silence(&self) -> Option<Rest> {
        let tallies = lock(&self.0);
        let of_reads = tallies.unanswered.costly.clone().map(|fault| Rest { way: Way::Down, fault });
        of_reads.or_else(|| tallies.uploads.costly.clone().map(|fault| Rest { way: Way::Up, fault }))
    }

    pub fn warning(&self, base: &str) -> Option<Diagnostic> {
        let Tallies { unanswered, damaged, uploads, .. } = &*lock(&self.0);
        let clauses = [
            unanswered.clause("a request failed", "it was left alone"),
            uploads.clause("an upload failed", "uploads stopped"),
            damaged.clause("a download was not used", "downloads stopped"),
        ];
        let clauses: Vec<String> = clauses.into_iter().flatten().collect();
        if clauses.is_empty() {
            return None;
        }
        let help = [unanswered, uploads, damaged].into_iter().find_map(|tally| tally.fault.as_ref()?.help);
        let help = help.unwrap_or("the outputs are the same without it; `--remote off` skips it");
        let message = format!("the remote cache at {base}: {}", clauses.join("; "));
        Some(Diagnostic::warning("remote_failed", message).with_help(help))
    }
}

/// A fault that stands in for the requests of later commands.
#[derive(Clone)]
pub struct Rest {
    /// Which kind of request failed. As within a command, a failed upload stops only uploads.
    pub way: Way,
    pub fault: Fault,
}

struct Noted {
    base: String,
    since: Time,
    rest: Rest,
}

/// The server that last failed after a wait. Without this, each save under `watch` would wait as long.
#[derive(Default)]
pub struct Outage(Mutex<Option<Noted>>);

impl Outage {
    pub(super) fn note(&self, base: &str, now: Time, rest: Rest) {
        *lock(&self.0) = Some(Noted { base: base.to_owned(), since: now, rest });
    }

    /// The rest that this server is still due. Its fault costs no wait, so it does not renew itself.
    pub(super) fn recent(&self, base: &str, now: Time) -> Option<Rest> {
        let noted = lock(&self.0);
        let Noted { since, rest, .. } = noted.as_ref().filter(|noted| noted.base == base)?;
        let length = rest.fault.retry_after.map_or(0, span).clamp(MINUTE, LONGEST_REST);
        let age = now.saturating_sub(*since);
        if !(0..length).contains(&age) {
            return None;
        }
        let cause = match age / MINUTE {
            0 => format!("{}, less than a minute ago", rest.fault.cause),
            minutes => format!("{}, less than {} minutes ago", rest.fault.cause, minutes + 1),
        };
        Some(Rest { way: rest.way, fault: Fault { severity: Severity::Lasting, cause, ..rest.fault.clone() } })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What a command leaves behind at time 0, if this is its only fault.
    fn outage_after(way: Way, fault: Fault) -> Outage {
        let health = Health::default();
        health.note(way, fault);
        let outage = Outage::default();
        if let Some(rest) = health.silence() {
            outage.note("https://a", 0, rest);
        }
        outage
    }

    #[test]
    fn a_silent_server_is_tried_again_after_a_minute() {
        let outage = outage_after(Way::Down, Fault::new(Severity::Silence, "it did not answer"));
        assert!(outage.recent("https://b", 0).is_none() && outage.recent("https://a", 60 * SECOND).is_none());
        let health = Health::default();
        health.note(Way::Down, outage.recent("https://a", 59 * SECOND).unwrap().fault);
        assert!(!health.allows(Way::Down) && health.silence().is_none());
    }

    #[test]
    fn a_server_that_asks_for_a_longer_rest_gets_up_to_an_hour() {
        for (seconds, length) in [(30, MINUTE), (600, 10 * MINUTE), (u64::MAX, LONGEST_REST)] {
            let retry_after = Some(Duration::from_secs(seconds));
            let outage = outage_after(Way::Up, Fault { retry_after, ..Fault::new(Severity::Silence, "it is busy") });
            assert!(outage.recent("https://a", length - 1).unwrap().way == Way::Up);
            assert!(outage.recent("https://a", length).is_none());
        }
    }

    #[test]
    fn time_outs_stop_downloads_when_no_object_arrives_between_two() {
        let health = Health::default();
        for _ in 0..3 {
            health.note_arrival();
            health.note(Way::Down, Fault::new(Severity::Slow, "it did not answer"));
        }
        assert!(health.allows(Way::Down));
        health.note(Way::Down, Fault::new(Severity::Slow, "it did not answer"));
        assert!(!health.allows(Way::Down));
    }

    #[test]
    fn a_fault_that_cost_no_wait_is_forgotten_with_its_command() {
        for severity in [Severity::Loss, Severity::Damage, Severity::Refusal, Severity::Lasting] {
            assert!(outage_after(Way::Down, Fault::new(severity, "it failed")).recent("https://a", 0).is_none());
        }
    }
}
