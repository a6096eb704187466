use crate::context::{Context, Outcome};
use crate::ui::{GOOD, words};

/// Remove the outputs and this project's part of the cache
///
/// Only bytes that whypack wrote are removed, and the history stays. No build needs this to be right.
#[derive(clap::Args)]
pub struct Args {
    /// Remove only the outputs
    #[arg(long)]
    outputs: bool,
    /// Remove only the cache
    #[arg(long)]
    cache: bool,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let outputs = args.outputs || !args.cache;
    let cache = args.cache || !args.outputs;
    let swept = context.packer()?.clean(outputs, cache, &context.options())?;
    context.ui.diagnostics(&swept.diagnostics);
    context.ui.account(&swept, |text| {
        if outputs {
            text.label(GOOD, "Removed").plain(words::count(swept.outputs_removed, "output")).end();
        }
        if cache {
            super::gc::freed(text, &swept);
            text.end();
        }
    });
    Ok(true)
}
