use std::path::PathBuf;

use packer_core::{Diagnostic, Error, Options, Packer, Shard};

use crate::args::Work;
use crate::context::{Context, Outcome};
use crate::precious::{is_precious, is_whypacks};

/// Bring the output folder up to date, and say why each output changed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack build
  whypack build units --set units.padding=4
  whypack build --profile release --dry-run
  whypack build --shard 2/8 --remote-write
  whypack build --html report.html --record ci.json")]
pub struct Args {
    /// Build only these blocks, and the ones that they take as input
    #[arg(value_name = "BLOCK")]
    blocks: Vec<String>,
    /// Say what would be done, and run and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    /// Run every action, and store the results
    #[arg(long)]
    force: bool,
    /// Trust no file's stamp: hash every source and output
    #[arg(long)]
    rehash: bool,
    /// Neither read nor write the cache
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    work: Work,
    /// Upload the results that the remote cache lacks
    #[arg(long, conflicts_with = "no_cache")]
    remote_write: bool,
    /// Make only the Kth of N shares of the work, upload it, and publish nothing
    #[arg(long, value_name = "K/N", value_parser = shard, requires = "remote_write", conflicts_with = "dry_run")]
    shard: Option<Shard>,
    #[command(flatten)]
    files: Files,
}

/// The files that a build can write about itself.
#[derive(clap::Args)]
#[command(next_help_heading = "Reports")]
struct Files {
    /// Write when each action ran to FILE, which Perfetto opens
    #[arg(long, value_name = "FILE", conflicts_with = "dry_run")]
    trace: Option<PathBuf>,
    /// Write a record to FILE, which `whypack diff FILE` compares on another machine
    #[arg(long, value_name = "FILE", conflicts_with_all = ["dry_run", "shard"])]
    record: Option<PathBuf>,
    /// Write errors, causes, growth and changed pictures to FILE, as one web page
    #[arg(long, value_name = "FILE", conflicts_with_all = ["dry_run", "shard"])]
    html: Option<PathBuf>,
    /// Write a summary of that page to FILE, for a CI job
    #[arg(long, value_name = "FILE", conflicts_with_all = ["dry_run", "shard"])]
    markdown: Option<PathBuf>,
}

impl Files {
    fn apply(self, packer: &Packer, options: &mut Options) -> Result<(), Error> {
        let flags =
            [("trace", &self.trace), ("record", &self.record), ("html", &self.html), ("markdown", &self.markdown)];
        let named = Vec::from_iter(flags.into_iter().filter_map(|(flag, file)| Some((flag, file.as_ref()?))));
        for (at, (flag, file)) in named.iter().enumerate() {
            let twice = named[..at].iter().any(|(_, other)| other == file).then_some("named twice");
            if let Some(what) =
                twice.or_else(|| is_precious(packer, file, options)).or_else(|| is_whypacks(packer, file, options))
            {
                let error = Diagnostic::error("usage", format!("{} is {what}", file.display()));
                return Err(Error::usage(error.with_help(format!("give another file to --{flag}"))));
            }
        }
        options.trace_file = self.trace;
        options.record_file = self.record;
        options.html_file = self.html;
        options.markdown_file = self.markdown;
        Ok(())
    }
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = |(number, count): (&str, &str)| Shard::new(number.parse().ok()?, count.parse().ok()?);
    text.split_once('/').and_then(numbers).ok_or("write it as 2/8, with the first number from 1 to the second")
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let mut options = context.options();
    args.work.apply(&mut options);
    options.blocks = args.blocks;
    options.dry_run = args.dry_run;
    options.force = args.force;
    options.rehash = args.rehash;
    options.no_cache = args.no_cache;
    options.remote_write = args.remote_write;
    options.shard = args.shard;
    args.files.apply(&packer, &mut options)?;
    let report = context.ui.working(if args.dry_run { "Planning" } else { "Building" }, || packer.build(&options))?;
    context.ui.report(&report, args.dry_run);
    Ok(report.ok)
}
