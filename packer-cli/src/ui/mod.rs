//! All printing. Answers go to standard output; progress, warnings and errors go to standard error.

mod diagnostics;
mod json;
mod progress;
mod report;
mod table;
mod text;
pub mod tree;
pub mod words;

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anstream::stream::{AsLockedWrite, RawStream};
use anstream::{AutoStream, ColorChoice};
use packer_core::{Diagnostic, Error, Event, Report};
use serde::Serialize;

use self::progress::Progress;
pub use self::report::counts;
pub use self::table::Table;
pub use self::text::{BAD, BOLD, DIM, GOOD, HELP_STYLES, NOTE, PLAIN, Text};
use crate::args::Global;

pub struct Ui {
    pub json: bool,
    pub verbose: bool,
    pub quiet: bool,
    progress: Arc<Progress>,
    lost_output: AtomicBool,
}

impl Ui {
    pub fn new(global: &Global) -> Self {
        match global.color {
            clap::ColorChoice::Auto => {}
            clap::ColorChoice::Always => ColorChoice::Always.write_global(),
            clap::ColorChoice::Never => ColorChoice::Never.write_global(),
        }
        let Global { json, verbose, quiet, .. } = *global;
        Self { json, verbose, quiet, progress: Arc::default(), lost_output: AtomicBool::new(false) }
    }

    /// Prints the answer to a question, as JSON or in the words that `write` gives it.
    pub fn answer(&self, document: &impl Serialize, write: impl FnOnce(&mut Text)) {
        if self.json {
            self.bytes(&json::line(document));
        } else {
            self.print(&Text::of(write));
        }
    }

    /// Prints what a command did, as `answer` does, but `--quiet` leaves the words out.
    pub fn account(&self, document: &impl Serialize, write: impl FnOnce(&mut Text)) {
        if self.json || !self.quiet {
            self.answer(document, write);
        }
    }

    /// Prints a build's report: what changed and why, the diagnostics, and a line of counts.
    pub fn report(&self, report: &Report, dry_run: bool) {
        if !self.json && !self.quiet {
            self.print(&Text::of(|text| report::changes(text, report, self.verbose)));
        }
        self.diagnostics(&report.diagnostics);
        self.account(report, |text| report::summary(text, report, dry_run));
    }

    /// Prints errors and warnings, unless the JSON will hold them.
    pub fn diagnostics(&self, diagnostics: &[Diagnostic]) {
        if !self.json && !diagnostics.is_empty() {
            self.note(&diagnostics::render(diagnostics, self.verbose));
        }
    }

    /// Prints why a command could not do its job. Its JSON is a report with no outputs.
    pub fn failure(&self, error: Error) {
        self.diagnostics(&error.diagnostics);
        self.answer(&Report::from(error), |_| {});
    }

    /// For `Options::on_event`.
    pub fn listener(&self) -> Arc<dyn Fn(Event) + Send + Sync> {
        let progress = self.progress.clone();
        Arc::new(move |event| progress.hear(event))
    }

    /// Shows the progress of `work`, under a word such as `Building`, if it takes long enough to need that.
    pub fn working<T>(&self, verb: &'static str, work: impl FnOnce() -> T) -> T {
        if self.quiet { work() } else { self.progress.during(verb, work) }
    }

    /// Writes to standard output.
    pub fn print(&self, text: &Text) {
        self.check(styled(AutoStream::auto(io::stdout().lock()), text));
    }

    /// Writes to standard output, untouched.
    pub fn bytes(&self, bytes: &[u8]) {
        self.check(write(io::stdout().lock(), bytes));
    }

    /// Writes to standard error.
    pub fn note(&self, text: &Text) {
        note(text);
    }

    /// Whether standard output could not be written. A reader that has heard enough and left does not count.
    pub fn lost_output(&self) -> bool {
        self.lost_output.load(Relaxed)
    }

    fn check(&self, written: io::Result<()>) {
        if let Err(cause) = written
            && cause.kind() != io::ErrorKind::BrokenPipe
            && !self.lost_output.swap(true, Relaxed)
        {
            let error = Diagnostic::error("io", format!("cannot write to standard output: {cause}"));
            note(&diagnostics::render(&[error], false));
        }
    }
}

fn write(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    stream.write_all(bytes)?;
    stream.flush()
}

fn styled<S: RawStream + AsLockedWrite>(stream: AutoStream<S>, text: &Text) -> io::Result<()> {
    match stream.current_choice() {
        // The stream would strip the styles too, with a system call for each line.
        ColorChoice::Never => write(stream.into_inner(), text.unstyled().as_bytes()),
        _ => write(stream, text.as_str().as_bytes()),
    }
}

fn note(text: &Text) {
    // There is nowhere left to report a failure to write here.
    let _ = styled(AutoStream::auto(io::stderr().lock()), text);
}
