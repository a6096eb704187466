//! The `whypack` command.

mod args;
mod commands;
mod context;
mod precious;
mod ui;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{ColorChoice, Parser, ValueEnum};
use packer_core::{Diagnostic, Error};

use crate::args::Global;
use crate::commands::Command;
use crate::context::Context;
use crate::ui::Ui;

const FAILED: u8 = 1;
const BAD_USAGE: u8 = 2;
const INTERRUPTED: u8 = 130;

/// A deterministic game asset packer that says why it rebuilt anything
#[derive(Parser)]
#[command(name = "whypack", bin_name = "whypack", version, styles = ui::HELP_STYLES, after_help = "\
Examples:
  whypack init             Write whypack.ron for the assets in this folder
  whypack build            Bring the output folder up to date
  whypack why game.wpak    Explain the last change to an output

Exit status: 0 on success, 1 on a failure, 2 for bad usage or a bad project file, 130 when interrupted.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

fn main() -> ExitCode {
    unset_encoder_variables();
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => return ExitCode::from(refuse(&error)),
    };
    silence_worker_panics();
    let context = Context::new(Ui::new(&cli.global));
    let outcome = cli.global.enter_folder().and_then(|()| cli.command.run(&context));
    let code = match outcome {
        Ok(ok) => u8::from(!ok),
        Err(error) => {
            let code = if error.usage { BAD_USAGE } else { FAILED };
            context.ui.failure(error);
            code
        }
    };
    ExitCode::from(match () {
        () if context.is_interrupted() => INTERRUPTED,
        () if context.ui.lost_output() => code.max(FAILED),
        () => code,
    })
}

/// Call it before any thread starts.
#[allow(unsafe_code)]
fn unset_encoder_variables() {
    for name in packer_core::ENCODER_VARIABLES {
        // SAFETY: the process has one thread, so nothing reads the environment meanwhile.
        unsafe { std::env::remove_var(name) };
    }
}

/// The engine turns a panic on one of its threads into that asset's error, which is reported like any other.
fn silence_worker_panics() {
    let default = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() != Some("whypack-worker") || std::env::var_os("WHYPACK_PANICS").is_some() {
            default(panic);
        }
    }));
}

/// Prints help, the version or a mistake in the arguments. They were not parsed, so the flags are looked for here.
fn refuse(error: &clap::Error) -> u8 {
    let lossy = |word: OsString| word.to_string_lossy().into_owned();
    let words: Vec<String> = std::env::args_os().map(lossy).take_while(|word| word != "--").collect();
    let color = words.windows(2).rev().find_map(|pair| {
        let value = if pair[0] == "--color" { Some(&*pair[1]) } else { pair[1].strip_prefix("--color=") };
        ColorChoice::from_str(value?, false).ok()
    });
    let json = words.iter().any(|word| word == "--json");
    let ui = Ui::new(&Global { json, color: color.unwrap_or_default(), ..Global::default() });
    let rendered = error.render();
    if !error.use_stderr() {
        ui.print(&ui::Text::trusted(rendered.ansi()));
        return u8::from(ui.lost_output());
    }
    if json || words.iter().any(|word| word.contains(char::is_control)) {
        let text = rendered.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        let cause = cause.split_whitespace().collect::<Vec<_>>().join(" ");
        ui.failure(Error::usage(Diagnostic::error("usage", cause).with_help("`--help` lists the arguments")));
    } else {
        ui.note(&ui::Text::trusted(rendered.ansi()));
    }
    BAD_USAGE
}

#[test]
fn the_arguments_are_consistent() {
    <Cli as clap::CommandFactory>::command().debug_assert();
}
