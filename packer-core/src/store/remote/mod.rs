//! The remote cache, whose contract is `specs/remote.md`.
//!
//! It only fills the store on disk and copies from it. A record that is fetched becomes a local one at once, and its
//! blobs follow when something needs them: an output that is to be written or previewed, or an input to a group that is
//! to run. So an entry costs two requests, its own and its record's, and each blob over `SMALL` one more.

mod action_result;
#[cfg_attr(not(feature = "remote"), allow(dead_code))]
mod address;
mod bundle;
mod download;
#[cfg_attr(not(feature = "remote"), allow(dead_code))]
mod health;
#[cfg(feature = "remote")]
mod http;
mod link;
mod server;
mod sharing;
mod upload;

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use self::action_result::Object;
pub use self::address::Address;
pub use self::download::Taker;
pub use self::health::Outage;
use self::health::{Fault, Severity, Way};
use self::link::Link;
use self::link::each;
use self::server::Server;
pub use self::sharing::Sharing;
use self::upload::Offer;
use super::{Id, Segments};
use crate::clock::Clock;
use crate::content::Content;
use crate::hash::Hash;
use crate::mutex::lock;
use crate::{Diagnostic, Error, Event, Options, Traffic};

/// The most requests in flight.
const CONNECTIONS: usize = 16;
/// After this many misses in a row, the remote is unlikely to have the next one.
const MISSES: usize = 128;
/// A blob of up to this size travels inside its record.
const SMALL: u64 = 16_000;

/// What one command has learned of the remote.
#[derive(Default)]
struct Known {
    /// Entries that were asked for, each with whether the remote has it whole. None is asked for twice.
    entries: HashMap<Id, bool>,
    /// Records that this command made, which replace the remote's.
    made: HashSet<Id>,
    /// Records that came from the remote, each with its owner and the number of its actions.
    fetched: HashMap<Id, (u64, u64)>,
    /// Where the remote has each blob, or `None` once it proved not to.
    objects: HashMap<Hash, Option<Object>>,
    /// For a blob that an earlier command left on the remote, the entry that lists it.
    origins: HashMap<Hash, Id>,
    /// Blobs that came from the remote, or that belong to an action that did.
    received: HashSet<Hash>,
    /// How many actions in a row the remote lacked.
    action_misses: usize,
    /// Blobs that were downloaded or uploaded, so that the remote's copy is known to be whole.
    proven: HashSet<Hash>,
    /// By SHA-256, whether the server said that it has an object.
    present: HashMap<Hash, bool>,
}

/// The remote as one command sees it.
pub struct Remote {
    link: Link,
    base: String,
    writes: bool,
    /// Whether to read nothing, and to upload what the remote says that it has.
    replaces: bool,
    /// Whether this command makes only a share of each block, and so can offer none of its sets.
    is_a_shard: bool,
    /// Whether something that was offered did not arrive.
    has_dropped: AtomicBool,
    outage: Arc<Outage>,
    clock: Clock,
    known: Mutex<Known>,
    queue: Mutex<Option<Sender<Offer>>>,
}

#[cfg(feature = "remote")]
fn connect(address: Address) -> Result<Box<dyn Server>, Diagnostic> {
    Ok(Box::new(http::Client::new(address)))
}

#[cfg(not(feature = "remote"))]
fn connect(_: Address) -> Result<Box<dyn Server>, Diagnostic> {
    let error = Diagnostic::error("feature_off", "this build of whypack cannot use a remote cache");
    Err(error.with_help("install whypack with its default features, or give `--remote off`"))
}

impl Remote {
    /// The remote that these options or the project file lead to, if any. It makes no request.
    pub fn open(
        in_project: Option<&str>,
        options: &Options,
        outage: Arc<Outage>,
        clock: Clock,
    ) -> Result<Option<Self>, Error> {
        let env = |name: &str| std::env::var_os(name).filter(|it| !it.is_empty()).map(|it| it.to_string_lossy().into());
        let address = Address::choose(options.remote.as_deref(), in_project, options.remote_write, &env);
        let Some(address) = address.map_err(Error::usage)?.filter(|_| !options.no_cache) else { return Ok(None) };
        let base = address.base();
        let server = connect(address).map_err(Error::usage)?;
        Ok(Some(Self {
            link: Link::new(server, options.cancel.clone(), outage.recent(&base, clock.now())),
            base,
            writes: options.remote_write && !options.dry_run && options.trial.is_empty(),
            replaces: options.force,
            is_a_shard: options.shard.is_some(),
            has_dropped: false.into(),
            outage,
            clock,
            known: Mutex::default(),
            queue: Mutex::default(),
        }))
    }

    /// Runs `work` while what it offers is uploaded from `disk`, and returns when both are done.
    pub fn beside<T>(&self, disk: &Segments, options: &Options, work: impl FnOnce() -> T) -> T {
        /// Ends the uploads' queue, on a panic too.
        struct Close<'a>(&'a Remote);
        impl Drop for Close<'_> {
            fn drop(&mut self) {
                *lock(&self.0.queue) = None;
            }
        }
        let (queue, offers) = mpsc::channel();
        let (working, watched) = mpsc::channel();
        let (uploading, uploaded) = mpsc::channel::<()>();
        let result = std::thread::scope(|scope| {
            let close = Close(self);
            // Dropping a sender is all that it says.
            let busy = (working.clone(), uploading);
            // Without a thread, a cancellation waits for the time-out.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || self.hang_up_if_cancelled(&watched));
            let upload = move || (upload::all(self, disk, &offers), drop(busy));
            match self.writes.then(|| std::thread::Builder::new().spawn_scoped(scope, upload)) {
                Some(Ok(_)) => *lock(&self.queue) = Some(queue),
                Some(Err(cause)) => {
                    let fault = Fault::new(Severity::Lasting, format!("no thread starts: {cause}"));
                    self.link.health.note(Way::Up, fault);
                    self.has_dropped.store(true, Relaxed);
                }
                None => {}
            }
            let _working = working;
            let result = work();
            drop(close);
            if uploaded.recv_timeout(Duration::from_secs(1)) == Err(RecvTimeoutError::Timeout) {
                options.tell(|| Event::Uploading {});
            }
            result
        });
        self.link.health.silence().into_iter().for_each(|fault| self.outage.note(&self.base, self.clock.now(), fault));
        result
    }

    fn hang_up_if_cancelled(&self, watched: &Receiver<()>) {
        while watched.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
            if self.link.cancel.load(Relaxed) {
                self.link.server.hang_up();
            }
        }
    }

    /// Queues an upload, if this command writes.
    fn offer(&self, offer: Offer) {
        if let Some(queue) = &*lock(&self.queue) {
            // The uploader outlives the queue.
            let _ = queue.send(offer);
        }
    }

    /// Notes that a record was made here, whatever the remote gave for it before.
    pub fn note_made(&self, id: Id) {
        let mut known = lock(&self.known);
        known.made.insert(id);
        known.fetched.remove(&id);
        known.entries.entry(id).or_insert(false);
    }

    /// Whether this record, or any of these bytes, came from the remote in this command.
    pub fn gave(&self, id: Id, content: &Content) -> bool {
        let known = lock(&self.known);
        known.fetched.contains_key(&id) || content.blobs().any(|(_, hash, _)| known.received.contains(&hash))
    }

    /// How many of a block's actions the remote spared.
    pub fn hits(&self, owner: u64) -> u64 {
        lock(&self.known).fetched.values().filter(|(of, _)| *of == owner).map(|(_, actions)| actions).sum()
    }

    pub fn traffic(&self) -> Option<Traffic> {
        Some(*lock(&self.link.traffic)).filter(|traffic| traffic.requests > 0)
    }

    pub fn is_written(&self) -> bool {
        self.writes
    }

    /// Whether all that was offered has arrived, once `beside` has returned.
    pub fn has_uploaded_all(&self) -> bool {
        !self.has_dropped.load(Relaxed)
    }

    pub fn failed_a_download(&self) -> bool {
        self.link.health.failed_a_download()
    }

    pub fn warning(&self) -> Option<Diagnostic> {
        self.link.health.warning(&self.base)
    }
}

/// Gives these bytes to each parser here.
#[cfg(any(test, fuzzing))]
pub fn fuzz(bytes: &[u8]) {
    let _ = Address::check_in_project(&String::from_utf8_lossy(bytes));
    let listed = action_result::ActionResult::decode(bytes).map(|entry| entry.blobs).unwrap_or_default();
    let inputs = Arc::<super::InputBlobs>::default();
    let group = super::GroupInfo { name: "".into(), inputs: inputs.clone(), listing: crate::listing::Listing::Unknown };
    for wanted in [bundle::Wanted::action(Id::default(), &inputs), bundle::Wanted::group(Id::default(), &group)] {
        let _ = bundle::Bundle::decode(bytes, wanted.id, &[wanted], &listed);
    }
}
