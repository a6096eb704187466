use clap::CommandFactory;
use clap_complete::Shell;

use crate::context::{Context, Outcome};
use crate::ui::Text;

/// Print a script that completes whypack's arguments in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack completions bash > ~/.local/share/bash-completion/completions/whypack
  whypack completions fish > ~/.config/fish/completions/whypack.fish")]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    // The generator panics when a write fails, so it never sees the pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "whypack", &mut script);
    let script = String::from_utf8_lossy(&script);
    let document = serde_json::json!({"schema": 1, "shell": args.shell.to_string(), "script": script});
    context.ui.answer(&document, |text| *text = Text::trusted(&script));
    Ok(true)
}
