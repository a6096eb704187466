//! Requests to the server: how many at once, how often again, and when no more.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::CONNECTIONS;
use super::action_result::{ActionResult, Object};
use super::health::{Fault, Health, Severity, Way};
use super::server::Server;
use crate::hash::{Digest, Hash};
use crate::mutex::lock;
use crate::store::Id;
use crate::{Traffic, disk};

/// The version of a `Parcel`, and of how groups are put into sets.
const VERSION: u64 = 1;
/// The wait before each further try.
const PAUSES: [Duration; 2] = [Duration::from_millis(50), Duration::from_millis(250)];
/// An object takes one more connection's turn for each this many bytes, which bounds the memory in flight.
const BYTES_A_TURN: u64 = 32 << 20;

pub struct Link {
    pub server: Box<dyn Server>,
    pub health: Health,
    pub cancel: Arc<AtomicBool>,
    pub traffic: Mutex<Traffic>,
    /// What an earlier command found, in place of which no request is made.
    outage: Option<Fault>,
    turns: Mutex<usize>,
    freed: Condvar,
}

/// Leave to make requests, one at a time.
pub struct Turn<'a> {
    link: &'a Link,
    purpose: Way,
    weight: usize,
}

/// An id holds both the key and the expects.
fn name(id: Id) -> Hash {
    Digest::new("remote entry").number(VERSION).number(disk::VERSION.into()).hash(id.0).finish()
}

impl Link {
    pub fn new(server: Box<dyn Server>, cancel: Arc<AtomicBool>, outage: Option<Fault>) -> Self {
        let (health, traffic, freed) = Default::default();
        Self { server, cancel, health, traffic, outage, turns: Mutex::new(CONNECTIONS), freed }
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
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        *lock(&self.link.turns) += self.weight;
        self.link.freed.notify_all();
    }
}

/// Each gives `None` for a fault, which is noted, as it does for something that the server lacks.
impl Turn<'_> {
    fn attempt<T>(&self, way: Way, request: impl Fn(&dyn Server) -> Result<T, Fault>) -> Option<T> {
        if let Some(fault) = &self.link.outage {
            return self.refuse(Way::Down, fault.clone());
        }
        let mut pauses = PAUSES.into_iter();
        while self.link.is_open(self.purpose) {
            lock(&self.link.traffic).requests += 1;
            match (request(&*self.link.server), pauses.next()) {
                (Ok(reply), _) => return Some(reply),
                (Err(fault), Some(pause)) if fault.severity == Severity::Passing => std::thread::sleep(pause),
                (Err(fault), _) => return self.refuse(way, fault),
            }
        }
        None
    }

    fn get(&self, request: impl Fn(&dyn Server) -> Result<Option<Vec<u8>>, Fault>) -> Option<Option<Vec<u8>>> {
        let reply = self.attempt(Way::Down, request)?;
        lock(&self.link.traffic).downloaded_bytes += reply.as_ref().map_or(0, |bytes| bytes.len() as u64);
        Some(reply)
    }

    fn put(&self, bytes: &[u8], request: impl Fn(&dyn Server) -> Result<(), Fault>) -> Option<()> {
        self.attempt(Way::Up, request).map(|()| lock(&self.link.traffic).uploaded_bytes += bytes.len() as u64)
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
            Some(bytes) if self.link.server.name(&bytes) == object => Some(bytes),
            Some(_) => self.damaged("a blob does not match its hash"),
            None => self.refuse(Way::Down, Fault { severity: Severity::Loss, ..Fault::damage("a blob is gone") }),
        }
    }

    pub fn has_object(&self, object: Object) -> Option<bool> {
        self.attempt(Way::Up, |server| server.has_object(object))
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
    let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::with_capacity(items.len())));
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
