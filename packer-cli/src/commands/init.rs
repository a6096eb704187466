use std::path::{Path, PathBuf};

use crate::context::{Context, Outcome};
use crate::ui::{DIM, GOOD, NOTE, words};

/// Look at the assets, and write a project file that builds them
///
/// It writes whypack.ron in the current folder, with comments, and never replaces one.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack init
  whypack init art/export
  whypack init --no-pack
  whypack init --print")]
pub struct Args {
    /// The folder of assets [default: assets, or the others that hold some]
    #[arg(value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    source: Option<PathBuf>,
    /// Leave out the Pack block, for a game that loads loose files
    #[arg(long)]
    no_pack: bool,
    /// Print the project file, and write nothing
    #[arg(long)]
    print: bool,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let mut options = context.options();
    let ui = &context.ui;
    options.dry_run = args.print;
    options.no_pack = args.no_pack;
    let made = ui.working("Reading", || packer_core::init(Path::new("."), args.source.as_deref(), &options))?;
    ui.diagnostics(&made.diagnostics);
    if args.print {
        ui.answer(&made, |text| made.text.lines().for_each(|line| text.plain(line).end()));
        return Ok(true);
    }
    ui.account(&made, |text| {
        let blocks = || made.blocks.iter().filter(|block| block.sources > 0);
        for block in blocks() {
            text.label(NOTE, &block.step).plain(&block.name);
            text.add(DIM, format_args!(" ({})", words::count(block.sources, "source"))).end();
        }
        let source = &made.source;
        let output = &made.output;
        text.label(GOOD, "Wrote").plain(match blocks().next() {
            Some(_) if source == "." => format!("whypack.ron: `whypack build` turns the assets here into {output}/"),
            Some(_) => format!("whypack.ron: `whypack build` turns {source}/ into {output}/"),
            None => format!("whypack.ron: put your assets in {source}/, and run `whypack build`"),
        });
        text.end();
    });
    Ok(true)
}
