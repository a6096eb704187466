//! What can go wrong with a server, and how long one that fails is tried.

use std::sync::Mutex;

use crate::Diagnostic;
use crate::clock::{SECOND, Time};
use crate::mutex::lock;

/// How many faults of one kind it takes to stop.
const PATIENCE: u32 = 5;
/// How long the later commands of a process leave a silent server alone.
const RESPITE: Time = 60 * SECOND;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Severity {
    /// The server evicted something, which says nothing of the rest.
    Loss,
    /// The server answers, with wrong bytes.
    Damage,
    /// This request may work if it is made again.
    Passing,
    /// This request will not work, and others may.
    Refusal,
    /// No request will work.
    Lasting,
    /// The same, and finding that out took a time-out.
    Silence,
}

/// What went wrong, in words that hold no secret and nothing that the server wrote.
#[derive(Debug, Clone)]
pub struct Fault {
    pub severity: Severity,
    pub cause: String,
    pub help: Option<&'static str>,
}

impl Fault {
    pub fn new(severity: Severity, cause: impl Into<String>) -> Self {
        Self { severity, cause: cause.into(), help: None }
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
}

impl Tally {
    fn add(&mut self, fault: Fault) {
        let weight = |fault: &Fault| match fault.severity {
            Severity::Loss => 0,
            Severity::Lasting | Severity::Silence => PATIENCE,
            _ => 1,
        };
        self.count += weight(&fault);
        if self.fault.as_ref().is_none_or(|first| weight(first) < weight(&fault)) {
            self.fault = Some(fault);
        }
    }

    fn is_spent(&self) -> bool {
        self.count >= PATIENCE
    }
}

#[derive(Default)]
struct Tallies {
    unanswered: Tally,
    /// These do not stop uploads, which mend them.
    damaged: Tally,
    /// These do not stop downloads.
    uploads: Tally,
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
            (Way::Down, _) => tallies.unanswered.add(fault),
        }
    }

    pub fn allows(&self, way: Way) -> bool {
        let tallies = lock(&self.0);
        !tallies.unanswered.is_spent() && !if way == Way::Up { &tallies.uploads } else { &tallies.damaged }.is_spent()
    }

    /// Whether the server lost or damaged something, so that its having an object proves nothing.
    pub fn saw_damage(&self) -> bool {
        lock(&self.0).damaged.fault.is_some()
    }

    /// The time-out that stopped all requests, if one did.
    pub fn silence(&self) -> Option<Fault> {
        lock(&self.0).unanswered.fault.clone().filter(|fault| fault.severity == Severity::Silence)
    }

    pub fn warning(&self, base: &str) -> Option<Diagnostic> {
        let Tallies { unanswered, damaged, uploads } = &*lock(&self.0);
        let kinds = [
            (unanswered, "a request failed", "it was left alone"),
            (uploads, "an upload failed", "uploads stopped"),
            (damaged, "a download was not used", "downloads stopped"),
        ];
        let said = kinds.iter().filter_map(|(tally, once, spent)| {
            let fault = tally.fault.as_ref()?;
            Some((format!("{}, because {}", if tally.is_spent() { spent } else { once }, fault.cause), fault.help))
        });
        let (said, helps): (Vec<_>, Vec<_>) = said.unzip();
        let help = helps.first()?.unwrap_or("the outputs are the same without it; `--remote off` skips it");
        let message = format!("the remote cache at {base}: {}", said.join("; "));
        Some(Diagnostic::warning("remote_failed", message).with_help(help))
    }
}

/// The server that last fell silent, and when. Without this, each save under `watch` would wait out a time-out.
#[derive(Default)]
pub struct Outage(Mutex<Option<(String, Time, Fault)>>);

impl Outage {
    pub(super) fn note(&self, base: &str, now: Time, fault: Fault) {
        *lock(&self.0) = Some((base.to_owned(), now, fault));
    }

    /// The fault that stands in for any request to this server. It is no `Silence`, so it does not renew itself.
    pub(super) fn recent(&self, base: &str, now: Time) -> Option<Fault> {
        let (silent, since, fault) = lock(&self.0).clone()?;
        let cause = format!("{}, less than a minute ago", fault.cause);
        let is_recent = silent == base && (0..RESPITE).contains(&now.saturating_sub(since));
        is_recent.then_some(Fault { severity: Severity::Lasting, cause, ..fault })
    }
}

#[test]
fn a_silent_server_is_tried_again_after_a_minute() {
    let (outage, health) = (Outage::default(), Health::default());
    outage.note("https://a", 0, Fault::new(Severity::Silence, "it did not answer"));
    assert!(outage.recent("https://b", 0).is_none() && outage.recent("https://a", 60 * SECOND).is_none());
    health.note(Way::Down, outage.recent("https://a", 59 * SECOND).unwrap());
    assert!(!health.allows(Way::Down) && health.silence().is_none());
}
