//! Signs of life during long work: a bar on a terminal, and a line now and then elsewhere.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use indicatif::{ProgressBar, ProgressStyle};
use packer_core::Event;

use super::note;
use super::text::{NOTE, Text};

/// Work that ends before the first of these shows nothing.
const BAR_PERIOD: Duration = Duration::from_millis(100);
const LINE_PERIOD: Duration = Duration::from_secs(10);

/// Workers only store their counts. A thread of its own draws them.
#[derive(Default)]
pub struct Progress {
    done: AtomicU64,
    total: AtomicU64,
    /// False under `--quiet`.
    shown: AtomicBool,
    bar: Mutex<Option<ProgressBar>>,
    painter: Mutex<Painter>,
}

/// That thread. It starts with the first count, so that a build with nothing to do does not pay for it.
#[derive(Default)]
enum Painter {
    #[default]
    Off,
    Due {
        verb: &'static str,
    },
    Running {
        /// Dropping it ends the thread.
        working: Sender<()>,
        thread: JoinHandle<()>,
    },
}

impl Progress {
    pub fn hear(self: &Arc<Self>, event: Event) {
        match event {
            Event::Progress { done, total, .. } => {
                self.done.store(done, Relaxed);
                if self.total.swap(total, Relaxed) == 0 {
                    self.start_painter();
                }
            }
            Event::Waiting { on, .. } => {
                let _cleared = self.clear();
                note(&Text::of(|text| {
                    text.label(NOTE, "Waiting").plain(format_args!("for another whypack to finish with {on}")).end();
                }));
            }
            Event::Uploading { .. } if self.shown.load(Relaxed) => {
                self.total.store(0, Relaxed);
                let _cleared = self.clear();
                note(&Text::of(|text| text.label(NOTE, "Uploading").plain("to the remote cache").end()));
            }
            Event::RunningConfig { file, because, .. } => {
                let _cleared = self.clear();
                note(&Text::of(|text| {
                    text.label(NOTE, "Running").plain(format_args!("{file} with Node.js, since {because}")).end();
                }));
            }
            _ => {}
        }
    }

    pub fn during<T>(&self, verb: &'static str, work: impl FnOnce() -> T) -> T {
        self.total.store(0, Relaxed);
        self.shown.store(true, Relaxed);
        *self.painter() = Painter::Due { verb };
        let result = work();
        let painter = std::mem::take(&mut *self.painter());
        if let Painter::Running { working, thread } = painter {
            drop(working);
            let _ = thread.join();
        }
        result
    }

    fn start_painter(self: &Arc<Self>) {
        let mut painter = self.painter();
        let Painter::Due { verb } = *painter else { return };
        let (working, ended) = mpsc::channel();
        let progress = self.clone();
        *painter = match thread::Builder::new().spawn(move || progress.draw(verb, &ended)) {
            Ok(thread) => Painter::Running { working, thread },
            // The work goes on unseen.
            Err(_) => Painter::Off,
        };
    }

    fn painter(&self) -> MutexGuard<'_, Painter> {
        self.painter.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn draw(&self, verb: &'static str, ended: &Receiver<()>) {
        let terminal = io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        while ended.recv_timeout(if terminal { BAR_PERIOD } else { LINE_PERIOD }) == Err(RecvTimeoutError::Timeout) {
            let total = self.total.load(Relaxed);
            let done = self.done.load(Relaxed).min(total);
            if total > 0 && terminal {
                self.bar().get_or_insert_with(|| bar(verb)).update(|state| {
                    state.set_len(total);
                    state.set_pos(done);
                });
            } else if total > 0 {
                note(&Text::of(|text| text.label(NOTE, verb).plain(format_args!("{done}/{total}")).end()));
            }
        }
        drop(self.clear());
    }

    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the bar off the screen, where it stays until the guard is dropped.
    fn clear(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        let mut bar = self.bar();
        bar.take().inspect(ProgressBar::finish_and_clear);
        bar
    }
}

fn bar(verb: &'static str) -> ProgressBar {
    let label = Text::of(|text| _ = text.label(NOTE, verb));
    let coloured = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
    let style = ProgressStyle::with_template("{prefix}[{bar:30}] {pos}/{len}").expect("the template is well formed");
    let bar = ProgressBar::no_length().with_style(style.progress_chars("=> "));
    bar.with_prefix(if coloured { label.as_str().to_owned() } else { label.unstyled() })
}
