//! What every command needs: the project, the terminal and a way to be interrupted.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Once};

use packer_core::{Error, Options, Packer};

use crate::ui::Ui;

/// Whether the command succeeded, once it has printed its answer. `main` prints an `Err`.
pub type Outcome = Result<bool, Error>;

pub struct Context {
    pub ui: Ui,
    interrupted: Arc<AtomicBool>,
    listening: Once,
}

impl Context {
    pub fn new(ui: Ui) -> Self {
        Self { ui, interrupted: Arc::default(), listening: Once::new() }
    }

    /// The project in the current folder or above it.
    pub fn packer(&self) -> Result<Packer, Error> {
        Packer::find(".")
    }

    /// Options that say when they wait for a lock. From now on Ctrl-C sets their `cancel`, and a second one ends the
    /// process.
    pub fn options(&self) -> Options {
        self.listening.call_once(|| listen_for_interrupts(self.interrupted.clone()));
        let mut options = Options::default();
        options.cancel = self.interrupted.clone();
        options.on_event = Some(self.ui.listener());
        options
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Relaxed)
    }
}

#[cfg(unix)]
fn listen_for_interrupts(interrupted: Arc<AtomicBool>) {
    for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
        let _ =
            signal_hook::flag::register_conditional_shutdown(signal, crate::INTERRUPTED.into(), interrupted.clone());
        let _ = signal_hook::flag::register(signal, interrupted.clone());
    }
}

/// The console tells of Ctrl-Break too, which C's signals do not.
#[cfg(windows)]
fn listen_for_interrupts(interrupted: Arc<AtomicBool>) {
    let _ = ctrlc::set_handler(move || {
        if interrupted.swap(true, Relaxed) {
            std::process::exit(crate::INTERRUPTED.into());
        }
    });
}

/// A shell completes paths and not ids, so a path to a file in the source or output folder stands for its name there.
pub fn asset_name(packer: &Packer, typed: &str) -> String {
    let under = || {
        let path = Some(Path::new(typed)).filter(|path| path.is_file())?;
        let project = packer.describe(&Options::default()).ok()?;
        let plain = std::path::absolute(path).ok().filter(|_| !typed.contains(".."));
        let real = Path::new(".").join(path.parent()?).canonicalize().ok()?.join(path.file_name()?);
        [project.source, project.output].iter().find_map(|folder| {
            let plain = plain.as_ref().and_then(|path| path.strip_prefix(folder).ok());
            Some(plain.or_else(|| real.strip_prefix(folder.canonicalize().ok()?).ok())?.to_str()?.to_owned())
        })
    };
    under().unwrap_or_else(|| typed.to_owned())
}
