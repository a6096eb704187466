use std::time::Duration;

use packer_core::{Error, Report, Status, Watcher};

use crate::args::Work;
use crate::context::{Context, Outcome};
use crate::ui::{NOTE, Text, Ui};

/// Build, and build again whenever a source or the project file is saved
///
/// An error is reported, the last good outputs stay, and the watch goes on. With --json each build is a report on a
/// line, without its fresh outputs.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack watch
  whypack watch units --set units.padding=4
  whypack watch --poll=2")]
pub struct Args {
    /// Build only these blocks, and the ones that they take as input
    #[arg(value_name = "BLOCK")]
    blocks: Vec<String>,
    #[command(flatten)]
    poll: Poll,
    #[command(flatten)]
    work: Work,
    /// Upload the results that the remote cache lacks
    #[arg(long)]
    remote_write: bool,
}

#[derive(clap::Args)]
pub struct Poll {
    /// Scan for changes every second, or this often, on a drive that gives no events
    #[arg(long, value_name = "SECONDS", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    #[arg(value_parser = period)]
    pub poll: Option<Duration>,
}

fn period(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.01..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds from 0.01 to 3600")
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let mut options = context.options();
    let ui = &context.ui;
    args.work.apply(&mut options);
    options.blocks = args.blocks;
    options.remote_write = args.remote_write;
    let mut watcher = args.poll.poll.into_iter().fold(Watcher::new(&packer, &options), Watcher::polling);
    let mut first = true;
    while watcher.wait() && !ui.lost_output() {
        let mut outcome = ui.working("Building", || packer.build(&watcher.options()));
        match &mut outcome {
            Err(_) if context.is_interrupted() => break,
            Err(error) if first && blames_arguments(error) => return Err(error.clone()),
            Err(error) => error.diagnostics.extend(watcher.take_warning()),
            Ok(report) => report.diagnostics.extend(watcher.take_warning()),
        }
        show(ui, &outcome);
        if std::mem::take(&mut first) && !ui.json && !ui.quiet {
            ui.note(&Text::of(|text| text.label(NOTE, "Watching").plain("for changes; Ctrl-C stops").end()));
        }
    }
    Ok(true)
}

/// A mistake in the arguments names no file, and no save would mend it.
pub fn blames_arguments(error: &Error) -> bool {
    error.usage && error.diagnostics.iter().all(|it| it.path.is_none())
}

/// Prints one build of many.
pub fn show(ui: &Ui, outcome: &Result<Report, Error>) {
    match outcome {
        Ok(report) if ui.json && !ui.verbose => {
            let mut report = report.clone();
            report.outputs.retain(|output| output.status != Status::Fresh);
            ui.report(&report, false);
        }
        Ok(report) => ui.report(report, false),
        Err(error) => ui.failure(error.clone()),
    }
}
