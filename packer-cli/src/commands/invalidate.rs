use crate::context::{Context, Outcome};
use crate::ui::GOOD;

/// Mark all that a block has cached as stale, so that the next build runs it again
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  whypack invalidate units && whypack build")]
pub struct Args {
    /// The blocks to mark
    #[arg(value_name = "BLOCK", required = true)]
    blocks: Vec<String>,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let mut options = context.options();
    options.blocks = args.blocks;
    let marked = packer.invalidate(&options)?;
    context.ui.account(&marked, |text| {
        for block in &marked.blocks {
            text.label(GOOD, "Marked").plain(format_args!("{block} as stale: the next build runs it again")).end();
        }
    });
    Ok(true)
}
