use packer_core::Status;
use packer_core::answer::LastChange;

use crate::context::{Context, Outcome, asset_name};
use crate::ui::words::ago;
use crate::ui::{BOLD, tree};

/// Explain an output's last change down to its root causes, or show what a source feeds
///
/// It answers from what earlier builds recorded. For what the next build will do, see `whypack build --dry-run`.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack why game.wpak
  whypack why units/orcs/grunt.png")]
pub struct Args {
    /// An output's id, or a source
    asset: String,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let ui = &context.ui;
    let why = packer.why(&asset_name(&packer, &args.asset))?;
    ui.answer(&why, |text| {
        if let Some(change) = &why.change {
            text.add(BOLD, &why.asset)
                .plain(format_args!(" {} {}, because", happened(change), ago(change.time_ms)))
                .end();
            tree::reasons(text, &why.asset, &change.reasons, ui.verbose);
        }
        if let Some(since) = &why.since {
            text.plain(format_args!("It {} {} with the same bytes, because", happened(since), ago(since.time_ms)))
                .end();
            tree::reasons(text, &why.asset, &since.reasons, ui.verbose);
        }
        if !why.feeds.is_empty() {
            if why.change.is_some() {
                text.end();
                text.plain("The source ");
            }
            text.add(BOLD, &why.asset).plain(" feeds").end();
            tree::branches(text, &why.feeds, ui.verbose);
        }
    });
    why.change.iter().for_each(|change| ui.diagnostics(&change.diagnostics));
    Ok(true)
}

fn happened(change: &LastChange) -> String {
    match change.status {
        Status::Failed => "failed".to_owned(),
        Status::Fresh => "was found to be right".to_owned(),
        status => format!("was {status}"),
    }
}
