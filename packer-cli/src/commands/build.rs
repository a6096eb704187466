use crate::args::Work;
use crate::context::{Context, Outcome};

/// Bring the output folder up to date, and say why each output changed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack build
  whypack build units --set units.padding=4
  whypack build --profile release --dry-run")]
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
    let report = context.ui.working(if args.dry_run { "Planning" } else { "Building" }, || packer.build(&options))?;
    context.ui.report(&report, args.dry_run);
    Ok(report.ok)
}
