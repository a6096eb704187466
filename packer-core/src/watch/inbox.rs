//! Gathers file events, and decides when a burst of them is over.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex};
use std::time::{Duration, Instant};

use notify::event::{CreateKind, ModifyKind, RenameMode};
use notify::{ErrorKind, Event, EventKind};

use super::{LONGEST_DELAY, TICK};
use crate::mutex::lock;

/// The silence that ends a burst.
const QUIET: Duration = Duration::from_millis(10);
/// How long a file may take to come back, or to get its first bytes, when an editor replaces it.
const RETURN: Duration = Duration::from_millis(100);
/// How long a writer may pause with its file open. Only Linux says when a file is closed.
const PAUSE: Duration = Duration::from_millis(if cfg!(target_os = "linux") { 1000 } else { 50 });

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// A build is due.
    Content,
    /// What to watch may have changed, too.
    Layout,
}

#[derive(Default)]
pub struct Inbox {
    burst: Mutex<Option<Burst>>,
    heard: Condvar,
    /// Why a folder that matters is not being watched.
    refusal: Mutex<Option<notify::Error>>,
}

struct Burst {
    change: Change,
    first: Instant,
    last: Instant,
    /// Files that seem to be in the middle of a save, and until when to wait for the rest of it.
    saving: BTreeMap<PathBuf, Instant>,
}

impl Burst {
    fn end(&self) -> Instant {
        self.saving.values().copied().fold(self.last + QUIET, Instant::max).min(self.first + LONGEST_DELAY)
    }
}

impl Inbox {
    /// Takes an event, of whose paths `judge` says what they mean.
    pub fn hear(&self, event: notify::Result<Event>, judge: impl Fn(&Path, EventKind) -> Option<Change>) {
        let event = match event {
            Ok(event) if !event.need_rescan() => event,
            // A folder that cannot be watched is reported at each fresh start, so it must not always cause one.
            Err(cause) if !cause.paths.is_empty() && !matches!(cause.kind, ErrorKind::MaxFilesWatch) => {
                let made = EventKind::Create(CreateKind::Folder);
                if cause.paths.iter().any(|path| path.is_dir() && judge(path, made).is_some()) {
                    *lock(&self.refusal) = Some(cause);
                    self.note(Change::Layout);
                }
                return;
            }
            // After another error or an overflow anything may have been missed, new folders too.
            _ => return self.note(Change::Layout),
        };
        let patience = match event.kind {
            // Each half has had an event of its own.
            EventKind::Modify(ModifyKind::Name(RenameMode::Both)) => return,
            EventKind::Modify(ModifyKind::Data(_) | ModifyKind::Any) => Some(PAUSE),
            EventKind::Create(_) | EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(RenameMode::From)) => {
                Some(RETURN)
            }
            _ => None,
        };
        for path in event.paths {
            let Some(change) = judge(&path, event.kind) else { continue };
            self.update(change, |burst| match patience {
                Some(patience) => _ = burst.saving.insert(path, burst.last + patience),
                None if matches!(event.kind, EventKind::Modify(ModifyKind::Metadata(_))) => {}
                None => _ = burst.saving.remove(&path),
            });
        }
    }

    pub fn take_refusal(&self) -> Option<notify::Error> {
        lock(&self.refusal).take()
    }

    pub fn note(&self, change: Change) {
        self.update(change, |_| {});
    }

    fn update(&self, change: Change, more: impl FnOnce(&mut Burst)) {
        let mut burst = lock(&self.burst);
        let now = Instant::now();
        if burst.is_none() {
            self.heard.notify_one();
        }
        let burst = burst.get_or_insert(Burst { change, first: now, last: now, saving: BTreeMap::new() });
        (burst.change, burst.last) = (burst.change.max(change), now);
        more(burst);
    }

    /// Waits for a burst to end. While there is none it does `chores`, a little at a time, for as long as that gives true.
    pub fn wait(&self, cancelled: impl Fn() -> bool, chores: impl Fn() -> bool) -> Option<Change> {
        while !cancelled() {
            let is_idle = lock(&self.burst).is_none();
            if is_idle && chores() {
                continue;
            }
            let mut burst = lock(&self.burst);
            if let Some(over) = burst.take_if(|burst| burst.end() <= Instant::now()) {
                return Some(over.change);
            }
            let left = |burst: &Burst| burst.end().saturating_duration_since(Instant::now()).min(QUIET);
            let nap = burst.as_ref().map_or(TICK, left);
            drop(self.heard.wait_timeout(burst, nap));
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use notify::event::{AccessKind, AccessMode, DataChange, Flag};

    use super::*;

    #[test]
    fn an_overflow_or_an_error_starts_everything_afresh() {
        for event in [Ok(Event::new(EventKind::Other).set_flag(Flag::Rescan)), Err(notify::Error::generic("lost"))] {
            let inbox = Inbox::default();
            inbox.hear(event, |_, _| None);
            assert_eq!(lock(&inbox.burst).as_ref().map(|burst| burst.change), Some(Change::Layout));
        }
    }

    #[test]
    fn a_file_that_is_being_written_holds_the_build_until_it_is_closed() {
        let inbox = Inbox::default();
        let delay_after = |kind| {
            inbox.hear(Ok(Event::new(kind).add_path("a.png".into())), |_, _| Some(Change::Content));
            let mut burst = lock(&inbox.burst);
            let burst = burst.as_mut().unwrap();
            burst.first = burst.last;
            burst.end() - burst.last
        };
        assert_eq!(delay_after(EventKind::Modify(ModifyKind::Name(RenameMode::From))), RETURN);
        assert_eq!(delay_after(EventKind::Modify(ModifyKind::Data(DataChange::Any))), PAUSE);
        assert_eq!(delay_after(EventKind::Access(AccessKind::Close(AccessMode::Write))), QUIET);
    }

    #[test]
    fn events_that_never_stop_do_not_put_the_build_off_for_ever() {
        let first = Instant::now();
        let burst = Burst { change: Change::Content, first, last: first + 10 * LONGEST_DELAY, saving: BTreeMap::new() };
        assert_eq!(burst.end(), first + LONGEST_DELAY);
    }
}
