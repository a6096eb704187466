//! Says when to build again. Events are only hints: they say where to look first, and every stamp is still taken,
//! before the build or just after it. See `scan::Memo`.

mod inbox;
mod interest;
mod route;
mod snapshot;

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use notify::{Config, EventKindMask, RecommendedWatcher, Watcher as _};

use self::inbox::{Change, Inbox};
use self::interest::Interest;
use self::snapshot::Snapshot;
use crate::platform::Stamp;
use crate::project::{FILE_NAME, Project};
use crate::scan::{Check, Memo};
use crate::{Diagnostic, Options, Packer};

/// How often a wait looks at `Options::cancel`.
const TICK: Duration = Duration::from_millis(50);
/// How long changes that never stop can put a build off.
const LONGEST_DELAY: Duration = Duration::from_secs(3);
/// How often to poll when the system gives no events.
const FALLBACK_PERIOD: Duration = Duration::from_secs(1);

/// Waits for changes to a project's sources, tools and project file.
///
/// A change made after [`wait`](Self::wait) returns ends the next wait, so none is lost during a build.
///
/// ```no_run
/// # use packer_core::{Options, Packer, Watcher};
/// let packer = Packer::find("my-game")?;
/// let mut watcher = Watcher::new(&packer, &Options::default());
/// while watcher.wait() {
///     println!("{:?}", packer.build(&watcher.options()).map(|report| report.ok));
/// }
/// # Ok::<(), packer_core::Error>(())
/// ```
pub struct Watcher<'a> {
    packer: &'a Packer,
    options: Options,
    /// The last one that could be read, which says what to watch while the file is broken.
    project: Option<Arc<Project>>,
    period: Option<Duration>,
    state: State,
    warning: Option<Diagnostic>,
}

enum State {
    New,
    Listening { inbox: Arc<Inbox>, _trust: Trust, _system: RecommendedWatcher },
    Polling(Snapshot, Duration),
}

/// Builds may rely on the memo for as long as this lives.
struct Trust(Arc<Memo>);

impl Drop for Trust {
    fn drop(&mut self) {
        self.0.start_afresh(None);
    }
}

impl<'a> Watcher<'a> {
    /// A watcher that listens to the system's events. The profile and settings in `options` decide what is an input.
    pub fn new(packer: &'a Packer, options: &Options) -> Self {
        Self { packer, options: options.clone(), project: None, period: None, state: State::New, warning: None }
    }

    /// Its options, for a build that [`wait`](Self::wait) called for. That build lists only the folders that had events,
    /// and the next wait checks the others. Any other build might run ahead of an event, and must not use them.
    pub fn options(&self) -> Options {
        Options { follows_watcher: true, ..self.options.clone() }
    }

    /// Scans this often instead, for drives that give no events.
    #[must_use]
    pub fn polling(self, period: Duration) -> Self {
        Self { period: Some(period), ..self }
    }

    /// Returns true when a build is due, which at first is at once, and false when `Options::cancel` is set.
    pub fn wait(&mut self) -> bool {
        match &self.state {
            State::New => self.start(),
            State::Listening { inbox, .. } => {
                let check = || check_one_folder(&self.packer.memo, inbox);
                if inbox.wait(|| self.options.is_cancelled(), check) == Some(Change::Layout) {
                    self.start();
                }
            }
            &State::Polling(_, period) => self.poll(period),
        }
        !self.options.is_cancelled()
    }

    /// Gives, once, the reason why it has turned from events to polling.
    pub fn take_warning(&mut self) -> Option<Diagnostic> {
        self.warning.take()
    }

    /// Reads the project file, and gives the stamp that it had just before.
    fn read_project(&mut self) -> Option<Stamp> {
        let stamp = stamp_of(&self.packer.root().join(FILE_NAME));
        self.project = self.packer.project(&self.options).ok().map(Arc::new).or(self.project.take());
        stamp
    }

    /// Starts afresh. What happens before it is done is seen by the build that follows.
    fn start(&mut self) {
        self.state = State::New;
        if self.period.is_none() {
            match self.listen() {
                Ok(state) => self.state = state,
                Err(cause) => {
                    let message =
                        format!("the system will not watch every input, so whypack scans every second: {cause}");
                    let help = "pass --poll, make each folder readable, or on Linux raise the `fs.inotify` limits";
                    self.warning = Some(Diagnostic::warning("watch_polling", message).with_help(help));
                    self.period = Some(FALLBACK_PERIOD);
                }
            }
        }
        if let Some(period) = self.period {
            self.state = State::Polling(self.look(), period);
        }
    }

    fn listen(&mut self) -> notify::Result<State> {
        let stamp = self.read_project();
        let interest = Interest::new(self.packer.root(), self.project.clone());
        let inbox = Arc::<Inbox>::default();
        let folders = interest.folders();
        let sink = inbox.clone();
        let kinds = EventKindMask::CORE | EventKindMask::ACCESS_CLOSE;
        let config = Config::default().with_follow_symlinks(false).with_event_kinds(kinds);
        let memo = self.packer.memo.clone();
        let handler = move |event: notify::Result<notify::Event>| {
            match &event {
                Ok(event) if !event.need_rescan() => {
                    event.paths.iter().filter(|path| !interest.is_own(path)).for_each(|path| memo.touch(path));
                }
                _ => memo.start_afresh(None),
            }
            sink.hear(event, |path, kind| interest.change(path, kind));
        };
        let mut system = RecommendedWatcher::new(handler, config)?;
        for (folder, mode) in folders {
            match system.watch(&folder, mode) {
                Err(cause) if matches!(cause.kind, notify::ErrorKind::PathNotFound) || !folder.is_dir() => {
                    inbox.note(Change::Layout);
                }
                other => other?,
            }
        }
        if stamp != stamp_of(&self.packer.root().join(FILE_NAME)) {
            inbox.note(Change::Layout);
        }
        if let Some(refusal) = inbox.take_refusal() {
            return Err(refusal);
        }
        self.packer.memo.start_afresh(self.project.as_deref());
        Ok(State::Listening { inbox, _trust: Trust(self.packer.memo.clone()), _system: system })
    }

    fn look(&mut self) -> Snapshot {
        let text = std::fs::read(self.packer.root().join(FILE_NAME)).ok();
        self.read_project();
        let last = if let State::Polling(last, _) = &self.state { Some(last) } else { None };
        Snapshot::take(text, self.project.as_deref(), last, self.packer.clock.now())
    }

    /// Looks until something differs, and then until two looks agree, so that a file is not caught half written.
    fn poll(&mut self, period: Duration) {
        let mut noticed: Option<Instant> = None;
        while self.sleep(if noticed.is_some() { period.min(4 * TICK) } else { period }) {
            let now = self.look();
            let changed = matches!(&self.state, State::Polling(last, _) if now.differs_from(last));
            self.state = State::Polling(now, period);
            match noticed {
                Some(since) if !changed || since.elapsed() > LONGEST_DELAY => return,
                None if changed => noticed = Some(Instant::now()),
                _ => {}
            }
        }
    }

    /// Says whether it slept to the end.
    fn sleep(&self, time: Duration) -> bool {
        let began = Instant::now();
        while !self.options.is_cancelled() && began.elapsed() < time {
            std::thread::sleep(time.saturating_sub(began.elapsed()).min(TICK));
        }
        !self.options.is_cancelled()
    }
}

/// Says whether there may be more to check.
fn check_one_folder(memo: &Memo, inbox: &Inbox) -> bool {
    match memo.check_one() {
        Check::Done => return false,
        Check::Same => {}
        Check::Changed => inbox.note(Change::Content),
        // The folder may no longer be the one that is being watched.
        Check::Unheard => inbox.note(Change::Layout),
    }
    true
}

fn stamp_of(path: &Path) -> Option<Stamp> {
    Stamp::at(path).ok()
}
