//! A project, and the builds and events that every client of it shares.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak, mpsc};
use std::time::{Duration, Instant};

use packer_core::answer::{Counts, Published};
use packer_core::{Diagnostic, Error, Options, Packer, Report, Status, Watcher};
use schemars::JsonSchema;
use serde::Serialize;

use crate::events::{Ending, Events, What};
use crate::lock;

/// The least time between two events of progress.
const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

/// A project behind the API. Builds take turns, and every other call runs beside them.
pub struct Bridge {
    pub(crate) packer: Packer,
    /// Their `cancel` is the bridge's own.
    options: Options,
    /// The caller's `cancel`, which is only read.
    interrupted: Arc<AtomicBool>,
    pub(crate) events: Arc<Events>,
    state: Mutex<State>,
    turn: Mutex<()>,
    published: Mutex<Option<Arc<Published>>>,
}

#[derive(Default)]
struct State {
    activity: Activity,
    /// The flag of the build that is running.
    build: Weak<AtomicBool>,
    /// The flags of all calls that are running.
    calls: Vec<Weak<AtomicBool>>,
    /// From the watcher, for the next report.
    warning: Option<Diagnostic>,
}

/// What the bridge is doing.
#[derive(Clone, Default, Serialize, JsonSchema)]
pub struct Activity {
    /// Whether a save starts a build.
    watching: bool,
    /// Whether a build is running.
    building: bool,
    /// The id of the latest build to begin, or 0.
    build_id: u64,
    /// How the latest build to end did.
    last: Option<Ending>,
}

impl Bridge {
    /// Every call starts from these options, and their `cancel` stops the bridge.
    pub fn new(packer: Packer, mut options: Options) -> Self {
        let ((events, state, turn, published), interrupted) = (Default::default(), std::mem::take(&mut options.cancel));
        Self { packer, options, interrupted, events, state, turn, published }
    }

    /// Builds now and after every save, until the transport beside it ends. With a period it polls.
    /// `listener` hears of each of these builds.
    pub fn watch(&self, poll: Option<Duration>, listener: impl Fn(&Result<Report, Error>) + Send) {
        lock(&self.state).activity.watching = true;
        let mut watcher = poll.into_iter().fold(Watcher::new(&self.packer, &self.options), Watcher::polling);
        // Builds have a thread of their own, so that a save is announced, and previewed, during a long one.
        let (due, wanted) = mpsc::sync_channel(1);
        let informed = watcher.options();
        std::thread::scope(|scope| {
            let outcomes = wanted.into_iter().map(|()| self.build(informed.clone()));
            scope.spawn(move || outcomes.filter(|_| !self.is_stopped()).for_each(|outcome| listener(&outcome)));
            let mut first = true;
            while watcher.wait() {
                let mut state = lock(&self.state);
                state.warning = state.warning.take().or(watcher.take_warning());
                if !std::mem::take(&mut first) {
                    self.events.add(state.activity.build_id + 1, What::SourcesChanged);
                }
                // If it is full, a build is due already.
                let _ = due.try_send(());
            }
            drop(due);
        });
    }

    /// Cancels all work, and ends `watch`. A transport calls it once it finds the bridge stopped.
    pub(crate) fn stop(&self) {
        self.options.cancel.store(true, Relaxed);
        lock(&self.state).calls.iter().filter_map(Weak::upgrade).for_each(|flag| flag.store(true, Relaxed));
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.options.cancel.load(Relaxed) || self.interrupted.load(Relaxed)
    }

    /// The options for one call, with a `cancel` of their own.
    pub(crate) fn options(&self) -> Options {
        let mut options = self.options.clone();
        let mut state = lock(&self.state);
        (options.cancel, options.on_event) = (Arc::new(self.is_stopped().into()), None);
        state.calls.retain(|flag| flag.strong_count() > 0);
        state.calls.push(Arc::downgrade(&options.cancel));
        options
    }

    pub(crate) fn activity(&self) -> Activity {
        lock(&self.state).activity.clone()
    }

    /// Cancels the build that is running, unless it has another id than the one given.
    pub(crate) fn cancel(&self, build_id: Option<u64>) -> bool {
        let state = lock(&self.state);
        let meant = state.activity.building && build_id.is_none_or(|id| id == state.activity.build_id);
        state.build.upgrade().filter(|_| meant).inspect(|flag| flag.store(true, Relaxed)).is_some()
    }

    pub(crate) fn build(&self, mut options: Options) -> Result<Report, Error> {
        let _turn = lock(&self.turn);
        // A build is every client's, so the one that asked for it may leave without cancelling it.
        options.cancel = self.options().cancel;
        let id = {
            let mut state = lock(&self.state);
            state.build = Arc::downgrade(&options.cancel);
            (state.activity.building, state.activity.build_id) = (true, state.activity.build_id + 1);
            self.events.add(state.activity.build_id, What::Started);
            state.activity.build_id
        };
        options.on_event = Some(relay(self.events.clone(), id));
        let mut outcome = self.packer.build(&options);
        if let Ok(report) = &mut outcome {
            report.diagnostics.extend(lock(&self.state).warning.take());
            self.announce(id, report);
        }
        let ending = outcome.as_ref().map_or_else(|error| ending(&error.clone().into()), ending);
        {
            let mut state = lock(&self.state);
            (state.activity.building, state.activity.last) = (false, Some(ending.clone()));
            self.events.add(id, What::Finished { ending });
        }
        outcome
    }

    fn announce(&self, id: u64, report: &Report) {
        // The project file may name another output folder now.
        let published = self.published_unless(|_| false);
        let ids = |statuses: &[Status]| -> Vec<String> {
            report.outputs.iter().filter(|it| statuses.contains(&it.status)).map(|it| it.id.clone()).collect()
        };
        let mut changed = ids(&[Status::Built, Status::Restored]);
        let removed = ids(&[Status::Removed]);
        changed.retain(|id| published.as_ref().is_some_and(|published| published.path(id).is_some()));
        if !changed.is_empty() || !removed.is_empty() {
            self.events.add(id, What::OutputsChanged { changed, removed });
        }
    }

    /// The output folder. While the project file is broken it is the one that was last known.
    pub(crate) fn published(&self) -> Option<Arc<Published>> {
        self.published_unless(Published::is_current)
    }

    /// Reads the ledger again, unless what is known of it is still good.
    fn published_unless(&self, is_good: impl Fn(&Published) -> bool) -> Option<Arc<Published>> {
        let mut known = lock(&self.published);
        if !known.as_deref().is_some_and(is_good) {
            *known = self.packer.published(&self.options).ok().map(Arc::new).or(known.take());
        }
        known.clone()
    }
}

fn ending(report: &Report) -> Ending {
    let &Report { ok, build, duration_ms, .. } = report;
    Ending { ok, build, duration_ms, counts: Counts::of(&report.outputs), diagnostics: report.diagnostics.clone() }
}

/// Passes on what the engine says, with progress thinned out.
fn relay(events: Arc<Events>, id: u64) -> Arc<dyn Fn(packer_core::Event) + Send + Sync> {
    let last = Mutex::new(None::<Instant>);
    Arc::new(move |event| match event {
        packer_core::Event::Waiting { on, .. } => events.add(id, What::Waiting { on }),
        packer_core::Event::Progress { done, total, .. } => {
            if let Ok(mut last) = last.try_lock()
                && last.is_none_or(|last| last.elapsed() >= PROGRESS_PERIOD)
            {
                *last = Some(Instant::now());
                events.add(id, What::Progress { done: done.min(total), total });
            }
        }
        _ => {}
    })
}
