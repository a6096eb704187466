use packer_core::answer::{Cost, Costs, EntryState};

use crate::args::Settings;
use crate::context::{Context, Outcome};
use crate::ui::{Table, Text, words};

/// Show what the cache holds for each block, the time that it has saved, and what is slow to build
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    settings: Settings,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let mut options = context.options();
    args.settings.apply(&mut options);
    let stats = packer.stats(&options)?;
    context.ui.answer(&stats, |text| {
        let mut table = Table::new(["block", "entry", ">states", ">hits", ">misses", ">hit rate", ">cache", ">saved"]);
        for block in &stats.blocks {
            let entry = match block.entry {
                EntryState::Complete => "complete",
                EntryState::Partial => "partial",
                EntryState::Uncached => "uncached",
                _ => "empty",
            };
            table.row([
                block.name.clone(),
                entry.to_owned(),
                block.states.to_string(),
                block.hits.to_string(),
                block.misses.to_string(),
                // Rounded down, so that 100% means no miss at all.
                block.hit_rate.map_or("-".to_owned(), |rate| format!("{}%", (rate * 100.0 + 1e-9).floor())),
                words::size(block.cache_bytes),
                words::duration(block.saved_ms.round() as u64),
            ]);
        }
        table.write(text);
        text.end();
        let saved = words::duration(stats.blocks.iter().map(|block| block.saved_ms).sum::<f64>().round() as u64);
        let held = words::size(stats.cache_bytes);
        let most = words::size(stats.max_bytes);
        text.plain(format_args!("The cache holds {held} of at most {most}. "));
        text.plain(format_args!("It saved {saved} of work in {}.", words::count(stats.builds, "build"))).end();
        let shared = stats.blocks.iter().filter(|block| block.remote_hits > 0);
        let shared: Vec<_> = shared.map(|block| format!("{} of {}", block.remote_hits, block.name)).collect();
        if !shared.is_empty() {
            text.plain(format_args!("Hits from the remote cache: {}.", shared.join(", "))).end();
        }
        costs(text, &stats.costs, context.ui.verbose);
    });
    Ok(true)
}

fn costs(text: &mut Text, costs: &Costs, verbose: bool) {
    if costs.costliest.is_empty() {
        return;
    }
    let time = |ms: f64| words::duration(ms.round() as u64);
    let list = |text: &mut Text, costs: &[Cost]| {
        let mut table = Table::new([">took", "action", "block", "asset"]);
        for cost in costs {
            table.row([time(cost.ms), cost.action.clone(), cost.block.clone(), cost.asset.clone()]);
        }
        table.write(text);
    };
    text.end();
    text.plain(format_args!("The cached work took {}, added over all threads. The costliest:", time(costs.work_ms)))
        .end();
    list(text, &costs.costliest[..costs.costliest.len().min(if verbose { usize::MAX } else { 8 })]);
    text.end();
    let path = time(costs.critical_path.iter().map(|cost| cost.ms).sum());
    text.plain(format_args!("The critical path, on which each action needs the one before, takes {path}:")).end();
    list(text, &costs.critical_path);
}
