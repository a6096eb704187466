//! The commands, a file for each. The comment on a command's `Args` is its help.

mod apply;
mod bridge;
mod build;
mod clean;
mod completions;
mod config;
mod diff;
mod doctor;
mod extract;
mod gc;
mod history;
mod init;
mod invalidate;
mod ls;
mod outputs;
mod patch;
mod preview;
mod size;
mod stats;
mod studio;
mod verify;
mod watch;
mod why;

use crate::context::{Context, Outcome};

#[derive(clap::Subcommand)]
pub enum Command {
    Init(init::Args),
    Build(build::Args),
    Watch(watch::Args),
    Studio(studio::Args),
    Preview(preview::Args),
    Outputs(outputs::Args),
    Config(config::Args),
    Why(why::Args),
    History(history::Args),
    Diff(diff::Args),
    Size(size::Args),
    Stats(stats::Args),
    Verify(verify::Args),
    Invalidate(invalidate::Args),
    Gc(gc::Args),
    Clean(clean::Args),
    Doctor(doctor::Args),
    Ls(ls::Args),
    Extract(extract::Args),
    Patch(patch::Args),
    Apply(apply::Args),
    Bridge(bridge::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn run(self, context: &Context) -> Outcome {
        match self {
            Self::Init(args) => init::run(args, context),
            Self::Build(args) => build::run(args, context),
            Self::Watch(args) => watch::run(args, context),
            Self::Studio(args) => studio::run(args, context),
            Self::Preview(args) => preview::run(args, context),
            Self::Outputs(args) => outputs::run(args, context),
            Self::Config(args) => config::run(args, context),
            Self::Why(args) => why::run(args, context),
            Self::History(args) => history::run(args, context),
            Self::Diff(args) => diff::run(args, context),
            Self::Size(args) => size::run(args, context),
            Self::Stats(args) => stats::run(args, context),
            Self::Verify(args) => verify::run(args, context),
            Self::Invalidate(args) => invalidate::run(args, context),
            Self::Gc(args) => gc::run(args, context),
            Self::Clean(args) => clean::run(args, context),
            Self::Doctor(args) => doctor::run(args, context),
            Self::Ls(args) => ls::run(args, context),
            Self::Extract(args) => extract::run(args, context),
            Self::Patch(args) => patch::run(args, context),
            Self::Apply(args) => apply::run(args, context),
            Self::Bridge(args) => bridge::run(args, context),
            Self::Completions(args) => completions::run(args, context),
        }
    }
}
