use crate::args::Work;
use crate::context::{Context, Outcome};
use crate::ui::Table;

/// List the ids of the outputs, one a line
///
/// Only a step that cannot tell its outputs in advance is run. With --verbose, each id comes with its block.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack outputs
  whypack outputs units --verbose")]
pub struct Args {
    /// List only these blocks [default: every published block]
    #[arg(value_name = "BLOCK")]
    blocks: Vec<String>,
    /// List unpublished blocks too
    #[arg(short, long)]
    all: bool,
    #[command(flatten)]
    work: Work,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let mut options = context.options();
    let ui = &context.ui;
    args.work.apply(&mut options);
    options.blocks = args.blocks;
    let mut listing = ui.working("Listing", || packer.outputs(&options))?;
    listing.outputs.retain(|output| output.published || args.all || !options.blocks.is_empty());
    ui.diagnostics(&listing.diagnostics);
    ui.answer(&listing, |text| {
        if !ui.verbose {
            return listing.outputs.iter().for_each(|output| text.plain(&output.id).end());
        }
        let mut table = Table::new(["id", "block"]);
        for output in &listing.outputs {
            let unpublished = if output.published { "" } else { " (unpublished)" };
            table.row([output.id.clone(), format!("{}{unpublished}", output.block)]);
        }
        table.write(text);
    });
    Ok(true)
}
