use packer_core::answer::{Share, Size, Waste};

use crate::context::{Context, Outcome};
use crate::ui::{BOLD, DIM, Table, Text, words};

/// Show each source's share of what the latest build ships, through atlases and packs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack size
  whypack size --by folder
  whypack size --since 7")]
pub struct Args {
    /// Show what grew since this build in the history
    #[arg(long, value_name = "BUILD")]
    since: Option<u64>,
    /// Show only this list, at greater length
    #[arg(long, value_name = "WHAT")]
    by: Option<List>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum List {
    Source,
    Folder,
    Block,
    Bundle,
    File,
}

impl List {
    fn of(self, size: &Size) -> (&'static str, &[Share]) {
        match self {
            Self::Source => ("source", &size.sources),
            Self::Folder => ("folder", &size.folders),
            Self::Block => ("block", &size.blocks),
            Self::Bundle => ("bundle", &size.bundles),
            Self::File => ("file", &size.files),
        }
    }
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let size = context.packer()?.size(args.since, &context.options())?;
    let verbose = context.ui.verbose;
    let most = |rows: usize| if verbose { usize::MAX } else { rows };
    context.ui.answer(&size, |text| {
        headline(text, &size);
        match args.by {
            Some(List::Bundle) if size.bundles.is_empty() => text.plain("No Manifest block makes bundles.").end(),
            Some(list) => shares(text, &size, list, most(40)),
            None => {
                for list in [List::Block, List::Bundle, List::Folder, List::Source] {
                    shares(text, &size, list, most(8));
                }
                if size.since.is_none() {
                    waste(text, &size.waste, most(3));
                }
            }
        }
    });
    Ok(true)
}

fn headline(text: &mut Text, size: &Size) {
    let files = size.files.iter().filter(|file| file.bytes > 0 || file.growth == 0).count();
    text.plain(size.build.map_or("The last build".to_owned(), |build| format!("Build {build}")));
    text.plain(" ships ").add(BOLD, words::size(size.bytes)).plain(format_args!(" in {}", words::count(files, "file")));
    if let Some(since) = size.since {
        text.plain(", ").add(BOLD, words::growth(size.growth)).plain(format_args!(" since build {since}"));
    }
    text.plain(".");
    if size.gpu_bytes > 0 {
        text.plain(" Its pictures take up to ").add(BOLD, words::size(size.gpu_bytes)).plain(" on the GPU.");
    }
    text.end();
}

fn shares(text: &mut Text, size: &Size, list: List, most: usize) {
    let (heading, all) = list.of(size);
    let mut rows: Vec<&Share> = all.iter().filter(|share| size.since.is_none() || share.growth != 0).collect();
    if rows.is_empty() {
        return;
    }
    let count = rows.len();
    // What shrank most is news too.
    rows.sort_by_key(|share| std::cmp::Reverse(share.growth.abs()));
    rows.truncate(most);
    if size.since.is_some() && most < usize::MAX {
        let greatest = rows[0];
        rows.retain(|share| share.stands_out(greatest));
    }
    let more = count - rows.len();
    rows.sort_by_key(|share| std::cmp::Reverse(share.growth));

    let mut table = Table::new([if size.since.is_some() { ">growth" } else { ">share" }, ">size", ">on GPU", heading]);
    for share in rows {
        let figure = match size.since {
            Some(_) => words::growth(share.growth),
            None => format!("{:.1}%", share.bytes as f64 * 100.0 / size.bytes.max(1) as f64),
        };
        let on_gpu = if share.gpu_bytes == 0 { "-".to_owned() } else { words::size(share.gpu_bytes) };
        let name = if share.path.is_empty() { "(in none)" } else { &share.path };
        table.row([figure, words::size(share.bytes), on_gpu, name.to_owned()]);
    }
    text.end();
    table.write(text);
    if more > 0 {
        text.add(DIM, format_args!("and {more} more (--verbose lists them)")).end();
    }
}

fn waste(text: &mut Text, waste: &Waste, most: usize) {
    let empty: u64 = waste.pages.iter().map(|page| page.empty_gpu_bytes).sum();
    let percent = |part: u64, whole: u64| format!("{:.0}%", part as f64 * 100.0 / whole.max(1) as f64);
    if empty > 0 {
        let pixels = waste.pages.iter().map(|page| page.pixels).sum();
        let share = percent(waste.pages.iter().map(|page| page.empty_pixels).sum(), pixels);
        text.end();
        text.add(BOLD, "Empty page area")
            .plain(format_args!(": {share} of the pages, {} on the GPU", words::size(empty)));
        text.end();
        for page in waste.pages.iter().take(most) {
            let share = percent(page.empty_pixels, page.pixels);
            text.plain(format_args!("{:>10}  {} ({share} empty)", words::size(page.empty_gpu_bytes), page.id)).end();
        }
    }
    if !waste.duplicates.is_empty() {
        let bytes = words::size(waste.duplicates.iter().map(|duplicate| duplicate.bytes).sum());
        text.end();
        text.add(BOLD, "Equal art shipped twice");
        text.plain(format_args!(": {bytes} in {}", words::count(waste.duplicates.len(), "case"))).end();
        for duplicate in waste.duplicates.iter().take(most) {
            let places = match &duplicate.sources[..] {
                [only] => format!("{only}, by the blocks {}", duplicate.blocks.join(" and ")),
                [first, second, more @ ..] if more.len() > 1 && most < usize::MAX => {
                    format!("{first}, {second} and {} more", more.len())
                }
                sources => sources.join(", "),
            };
            text.plain(format_args!("{:>10}  {places}", words::size(duplicate.bytes))).end();
        }
    }
    if waste.repeated_bytes > 0 {
        text.end();
        text.add(BOLD, "Published twice").plain(format_args!(": {}", words::size(waste.repeated_bytes)));
        text.plain(" is loose and also in a pack or under a hashed name. `publish: false` drops the loose files.")
            .end();
    }
}
