use std::path::PathBuf;

use packer_core::size_in_words;

use super::patch::list_assets;
use crate::context::{Context, Outcome};
use crate::ui::GOOD;

/// Make the newer pack from a pack and its patches
///
/// The result is the pack that the last patch was made for, byte for byte. A patch for another pack is refused.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack apply game.wpak update.wpatch -o game.wpak
  whypack apply 1.0.wpak 1.1.wpatch 1.2.wpatch -o 1.2.wpak")]
pub struct Args {
    /// A .wpak file
    pack: PathBuf,
    /// Its patches, the oldest first
    #[arg(value_name = "PATCH", required = true)]
    patches: Vec<PathBuf>,
    /// The pack to write, which may be the first
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let patched = packer_core::apply(&args.pack, &args.patches, &args.output)?;
    context.ui.account(&patched, |text| {
        list_assets(text, &patched, context.ui.verbose);
        text.label(GOOD, "Wrote").plain(format_args!("{}: {}", args.output.display(), size_in_words(patched.size)));
        text.end();
    });
    Ok(true)
}
