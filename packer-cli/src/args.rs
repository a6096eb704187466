//! The arguments that several commands share.

use std::path::PathBuf;

use clap::{Args, ColorChoice};
use packer_core::{Diagnostic, Error, Options};

/// What every command takes.
#[derive(Args, Default)]
#[command(next_help_heading = "Global options", next_display_order = 900)]
pub struct Global {
    /// Run as if started in DIR
    #[arg(short = 'C', global = true, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub folder: Option<PathBuf>,
    /// Print one JSON document on standard output, on failure too
    #[arg(long, global = true)]
    pub json: bool,
    /// List everything, where long lists would be counted
    #[arg(short, long, global = true)]
    pub verbose: bool,
    /// Print no progress, and no account of what was done
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    pub quiet: bool,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

impl Global {
    /// Follows `-C`, so that every relative path starts there.
    pub fn enter_folder(&self) -> Result<(), Error> {
        let Some(folder) = &self.folder else { return Ok(()) };
        std::env::set_current_dir(folder).map_err(|cause| {
            Error::usage(Diagnostic::error("usage", format!("cannot enter {}: {cause}", folder.display())))
        })
    }
}

/// What changes the effective settings.
#[derive(Args)]
pub struct Settings {
    /// Use a profile from the project file
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Set a setting over the project file's, with the value in RON
    #[arg(long, value_name = "BLOCK.SETTING=VALUE")]
    set: Vec<String>,
}

impl Settings {
    pub fn apply(&self, options: &mut Options) {
        options.profile.clone_from(&self.profile);
        options.set.clone_from(&self.set);
    }
}

/// What every command that runs actions takes.
#[derive(Args)]
pub struct Work {
    #[command(flatten)]
    settings: Settings,
    /// Use N threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Fetch results from the remote cache at URL, or with `off` from none [default: WHYPACK_REMOTE, or the project's]
    #[arg(long, value_name = "URL")]
    remote: Option<String>,
}

impl Work {
    pub fn apply(&self, options: &mut Options) {
        self.settings.apply(options);
        options.jobs = self.jobs.map(usize::from);
        options.remote.clone_from(&self.remote);
    }
}
