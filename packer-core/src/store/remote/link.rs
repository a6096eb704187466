//! Requests to the server: how many at once, how often again, and when no more.
//!
//! A thread takes a [`Turn`], and makes one request at a time. Each try of a request
//!
//! 1. waits until the command's [`Backoff`] admits it, and an upload also for one of the [`Lanes`];
//! 2. is sent, unless the command is cancelled or its [`Health`] has stopped such requests meanwhile;
//! 3. tells both how it went. They, and the number of its tries, decide whether it is made again.
//!
//! Only the fault of a request's last try reaches `Health`, so what a further try mends gives no warning.

mod backoff;
mod lanes;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use self::backoff::{Backoff, Retry, Ticket};
use self::lanes::{Lane, Lanes};
use super::CONNECTIONS;
use super::action_result::{ActionResult, Object};
use super::health::{Fault, Health, Rest, Severity, Way};
use super::server::Server;
use crate::hash::{Digest, Hash};
use crate::mutex::lock;
use crate::store::Id;
use crate::{Traffic, disk};

/// The version of a `Bundle`, and of how groups are put into sets.
const VERSION: u64 = 1;
/// How often a request that waits to be sent looks whether a pause has ended or the command is cancelled.
const POLL: Duration = Duration::from_millis(10);
/// An object takes one more connection's turn for each this many bytes, which bounds the memory in flight.
const BYTES_A_TURN: u64 = 32 << 20;

pub struct Link {
    pub server: Box<dyn Server>,
    pub health: Health,
    pub cancel: Arc<AtomicBool>,
    pub traffic: Mutex<Traffic>,
    /// What an earlier command found, in place of which no request is made.
    outage: Option<Rest>,
    turns: Mutex<usize>,
    freed: Condvar,
    pace: Mutex<Pace>,
    /// Signalled at the end of each try, which may free a lane or end the back-off.
    tried: Condvar,
}

/// What decides when a try is sent.
struct Pace {
    backoff: Backoff,
    lanes: Lanes,
}

/// What a try is given when it is sent, and gives back with its result.
struct Pass {
    ticket: Ticket,
    /// A download needs none.
    lane: Option<Lane>,
}

#[derive(Clone, Copy, PartialEq)]
enum Call {
    Get,
    /// Asks whether an upload is needed.
    Head,
    Put,
}

impl Call {
    fn way(self) -> Way {
        match self {
            Self::Get => Way::Down,
            Self::Head | Self::Put => Way::Up,
        }
    }
}

/// Leave to make requests, one at a time.
pub struct Turn<'a> {
    link: &'a Link,
    purpose: Way,
    weight: usize,
}

/// An id holds both the key and the expects. The versions let releases with other formats share a server.
fn name(id: Id) -> Hash {
    Digest::new("remote entry").number(VERSION).number(disk::VERSION.into()).hash(id.0).finish()
}

impl Link {
    pub fn new(server: Box<dyn Server>, cancel: Arc<AtomicBool>, outage: Option<Rest>) -> Self {
        let timeout = server.timeout();
        Self {
            server,
            cancel,
            health: Health::default(),
            traffic: Mutex::default(),
            outage,
            turns: Mutex::new(CONNECTIONS),
            freed: Condvar::new(),
            pace: Mutex::new(Pace { backoff: Backoff::new(timeout), lanes: Lanes::new(timeout) }),
            tried: Condvar::new(),
        }
    }

    pub fn is_open(&self, purpose: Way) -> bool {
        !self.cancel.load(Relaxed) && self.health.allows(purpose)
    }

    /// Waits for a turn to move this many bytes. A thread must not ask for one while it holds one.
    pub fn turn(&self, purpose: Way, bytes: u64) -> Turn<'_> {
        let weight = (1 + bytes / BYTES_A_TURN).min(CONNECTIONS as u64) as usize;
        let free = self.freed.wait_while(lock(&self.turns), |free| *free < weight);
        *free.unwrap_or_else(PoisonError::into_inner) -= weight;
        Turn { link: self, purpose, weight }
    }

    /// Waits until a try may be sent. `None` if the link closes first.
    fn admit(&self, purpose: Way, call: Call) -> Option<Pass> {
        let mut pace = lock(&self.pace);
        while self.is_open(purpose) {
            if let Some(pass) = pace.admit(call, Instant::now()) {
                return Some(pass);
            }
            pace = self.tried.wait_timeout(pace, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
        None
    }
}

impl Pace {
    fn admit(&mut self, call: Call, now: Instant) -> Option<Pass> {
        let needs_lane = call.way() == Way::Up;
        if needs_lane && self.lanes.are_full() {
            return None;
        }
        let ticket = self.backoff.admit(now)?;
        Some(Pass { ticket, lane: needs_lane.then(|| self.lanes.enter(now)) })
    }

    fn succeeded(&mut self, pass: Pass, call: Call, now: Instant) {
        self.backoff.answered(pass.ticket);
        match pass.lane {
            Some(lane) if call == Call::Put => self.lanes.uploaded(lane, now),
            Some(lane) => self.lanes.leave(lane),
            None => {}
        }
    }

    /// `tries` counts this request's, with the one that failed.
    fn failed(&mut self, pass: Pass, fault: Fault, tries: u32, now: Instant) -> Retry {
        match pass.lane {
            Some(lane) if fault.severity == Severity::Slow => {
                self.backoff.release(pass.ticket);
                return self.lanes.timed_out(lane, fault, tries);
            }
            Some(lane) => self.lanes.leave(lane),
            None => {}
        }
        self.backoff.failed(pass.ticket, fault, tries, now)
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        *lock(&self.link.turns) += self.weight;
        self.link.freed.notify_all();
    }
}

/// Each gives `None` for a fault, which is noted, as it does for something that the server lacks.
impl Turn<'_> {
    fn attempt<T>(&self, call: Call, request: impl Fn(&dyn Server) -> Result<T, Fault>) -> Option<T> {
        let link = self.link;
        if let Some(rest) = &link.outage
            && (rest.way == Way::Down || self.purpose == Way::Up)
        {
            return self.refuse(rest.way, rest.fault.clone());
        }
        let mut tries = 0;
        loop {
            let pass = link.admit(self.purpose, call)?;
            tries += 1;
            lock(&link.traffic).requests += 1;
            let result = request(&*link.server);
            // Held until a last fault is noted, so that no request is admitted which that fault would stop.
            let mut pace = lock(&link.pace);
            link.tried.notify_all();
            match result {
                Ok(reply) => {
                    pace.succeeded(pass, call, Instant::now());
                    return Some(reply);
                }
                Err(fault) => match pace.failed(pass, fault, tries, Instant::now()) {
                    Retry::Again => {}
                    Retry::GiveUp(fault) => return self.refuse(call.way(), fault),
                },
            }
        }
    }

    fn get(&self, request: impl Fn(&dyn Server) -> Result<Option<Vec<u8>>, Fault>) -> Option<Option<Vec<u8>>> {
        let reply = self.attempt(Call::Get, request)?;
        lock(&self.link.traffic).downloaded_bytes += reply.as_ref().map_or(0, |bytes| bytes.len() as u64);
        Some(reply)
    }

    fn put(&self, bytes: &[u8], request: impl Fn(&dyn Server) -> Result<(), Fault>) -> Option<()> {
        self.attempt(Call::Put, request).map(|()| lock(&self.link.traffic).uploaded_bytes += bytes.len() as u64)
    }

    fn refuse<T>(&self, way: Way, fault: Fault) -> Option<T> {
        // A request that was hung up on is no fault of the server's.
        if !self.link.cancel.load(Relaxed) {
            self.link.health.note(way, fault);
        }
        None
    }

    pub fn damaged<T>(&self, cause: &str) -> Option<T> {
        self.refuse(Way::Down, Fault::damage(cause))
    }

    pub fn entry(&self, id: Id) -> Option<ActionResult> {
        let bytes = self.get(|server| server.entry(name(id)))??;
        ActionResult::decode(&bytes).or_else(|| self.damaged("an entry is not one of whypack's"))
    }

    /// The object's bytes, verified.
    pub fn object(&self, object: Object) -> Option<Vec<u8>> {
        match self.get(|server| server.object(object))? {
            Some(bytes) if self.link.server.name(&bytes) == object => {
                self.link.health.note_arrival();
                Some(bytes)
            }
            Some(_) => self.damaged("a blob does not match its hash"),
            None => self.refuse(Way::Down, Fault { severity: Severity::Loss, ..Fault::damage("a blob is gone") }),
        }
    }

    pub fn has_object(&self, object: Object) -> Option<bool> {
        self.attempt(Call::Head, |server| server.has_object(object))
    }

    /// Uploads bytes. With `ask_first`, not if the server says that it has them.
    pub fn put_object(&self, bytes: &[u8], ask_first: bool) -> Option<Object> {
        let object = self.link.server.name(bytes);
        if !(ask_first && self.has_object(object)?) {
            self.put(bytes, |server| server.put_object(object, bytes))?;
        }
        Some(object)
    }

    pub fn put_entry(&self, id: Id, entry: &ActionResult) -> Option<()> {
        let bytes = entry.encode();
        self.put(&bytes, |server| server.put_entry(name(id), &bytes))
    }
}

/// Maps items on threads of their own, since waiting for the network is no work for rayon's.
pub fn each<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let results = Mutex::new(Vec::with_capacity(items.len()));
    let drain = || {
        for at in std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&at| at < items.len()) {
            let result = work(&items[at]);
            lock(&results).push((at, result));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..items.len().min(CONNECTIONS) {
            // This thread does the share of any that cannot be started.
            let _ = std::thread::Builder::new().spawn_scoped(scope, drain);
        }
        drain();
    });
    let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    results.sort_unstable_by_key(|(at, _)| *at);
    results.into_iter().map(|(_, result)| result).collect()
}
