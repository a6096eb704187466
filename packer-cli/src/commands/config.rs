use crate::args::Settings;
use crate::context::{Context, Outcome, asset_name};
use crate::ui::{BOLD, DIM, PLAIN, Table};

/// Show an asset's effective settings, and where each comes from
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack config units/orcs/grunt.png
  whypack config @units --profile release")]
pub struct Args {
    /// A source, an output's id, or @BLOCK
    asset: String,
    #[command(flatten)]
    settings: Settings,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let mut options = context.options();
    args.settings.apply(&mut options);
    let config = packer.config(&asset_name(&packer, &args.asset), &options)?;
    context.ui.answer(&config, |text| {
        for (index, block) in config.blocks.iter().enumerate() {
            if index > 0 {
                text.end();
            }
            text.add(BOLD, &config.asset).plain(format_args!(": block {}, step {}", block.block, block.step));
            if block.settings.is_empty() {
                text.plain(", which has no settings").end();
                continue;
            }
            text.end();
            let mut table = Table::new(["setting", "value", "from"]);
            for setting in &block.settings {
                let style = if setting.origin == "default" { DIM } else { PLAIN };
                table.styled_row(style, [&setting.name, &setting.text, &setting.origin].map(String::clone));
            }
            table.write(text);
        }
    });
    Ok(true)
}
