use std::time::Duration;

use packer_core::answer::Swept;
use packer_core::{parse_age, parse_size};

use crate::context::{Context, Outcome};
use crate::ui::{GOOD, Text, words};

/// Remove old results from the cache
///
/// First what is unused for too long goes, then the least recently used, down to the size. What the latest build used
/// always stays. A build does this by itself every 7 days, and when the cache is over its size.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  whypack gc --max-size 200MB --max-age 7d")]
pub struct Args {
    /// Shrink the cache to SIZE [default: the project's, or 500MB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_size: Option<u64>,
    /// Remove what is unused for AGE [default: the project's, or 30d]
    #[arg(long, value_name = "AGE", value_parser = parse_age)]
    max_age: Option<Duration>,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let swept = context.packer()?.gc(args.max_size, args.max_age, &context.options())?;
    context.ui.account(&swept, |text| {
        freed(text, &swept);
        if args.max_size.is_some_and(|size| swept.bytes_after > size) {
            text.plain(", because what the latest build used always stays");
        }
        text.end();
    });
    Ok(true)
}

pub fn freed(text: &mut Text, swept: &Swept) {
    let [freed, left] = [swept.bytes_before.saturating_sub(swept.bytes_after), swept.bytes_after].map(words::size);
    text.label(GOOD, "Freed").plain(format_args!("{freed}: the cache holds {left}"));
}
