use std::path::PathBuf;

use packer_core::answer::Patched;
use packer_core::size_in_words;

use crate::context::{Context, Outcome};
use crate::ui::{GOOD, NOTE, Text};

/// Write a small file that turns one pack into a newer one
///
/// It holds only what changed. A game opens the old pack with it through packer-reader, or `apply` makes the new pack.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack patch released/game.wpak dist/game.wpak -o update.wpatch")]
pub struct Args {
    /// The pack that players have
    old: PathBuf,
    /// The pack that they should get
    new: PathBuf,
    /// The patch to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let patched = packer_core::patch(&args.old, &args.new, &args.output)?;
    context.ui.account(&patched, |text| {
        list_assets(text, &patched, context.ui.verbose);
        let share = 100.0 * patched.size as f64 / patched.pack_size as f64;
        let size = size_in_words(patched.size);
        text.label(GOOD, "Wrote").plain(format_args!("{}: {size}, or {share:.2}% of the pack", args.output.display()));
        text.end();
    });
    Ok(true)
}

/// Many are only counted, unless `all` are asked for.
pub fn list_assets(text: &mut Text, patched: &Patched, all: bool) {
    const FEW: usize = 10;
    for (label, names) in [("added", &patched.added), ("changed", &patched.changed), ("removed", &patched.removed)] {
        if all || names.len() <= FEW {
            names.iter().for_each(|name| text.label(NOTE, label).plain(name).end());
        } else {
            text.label(NOTE, label).plain(format_args!("{} assets", names.len())).end();
        }
    }
}
