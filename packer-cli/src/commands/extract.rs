use std::path::PathBuf;

use crate::context::{Context, Outcome};
use crate::ui::{BAD, GOOD, words};

/// Write the assets of a pack as files
///
/// Nothing is written outside the folder, whatever names the pack holds.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack extract dist/game.wpak -o unpacked
  whypack extract dist/game.wpak 'levels/**' -o unpacked")]
pub struct Args {
    /// A .wpak file
    pack: PathBuf,
    /// Extract only the assets that match
    #[arg(value_name = "GLOB")]
    globs: Vec<String>,
    /// The folder to write them in
    #[arg(short, long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    output: PathBuf,
    /// Replace files that are there already with other bytes
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let extracted = packer_core::extract(&args.pack, &args.globs, &args.output, args.force)?;
    let ui = &context.ui;
    ui.diagnostics(&extracted.diagnostics);
    ui.account(&extracted, |text| {
        extracted.files.iter().filter(|_| ui.verbose).for_each(|file| text.label(GOOD, "wrote").plain(file).end());
        text.label(if extracted.ok { GOOD } else { BAD }, "Extracted");
        text.plain(format_args!("{} to {}", words::count(extracted.files.len(), "asset"), args.output.display()));
        if !extracted.ok {
            text.plain(", with ").add(BAD, words::count(extracted.diagnostics.len(), "error"));
        }
        text.end();
    });
    Ok(extracted.ok)
}
