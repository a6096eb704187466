use crate::context::{Context, Outcome};
use crate::ui::{self, BAD, PLAIN, Table, words};

/// List recent builds, or show the report of one
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack history
  whypack history 12")]
pub struct Args {
    /// Show what this build changed, and why
    build: Option<u64>,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let ui = &context.ui;
    if let Some(build) = args.build {
        ui.report(&packer.past_report(build)?, false);
        return Ok(true);
    }
    let history = packer.history();
    ui.answer(&history, |text| {
        if history.builds.is_empty() {
            return text.plain("Nothing has been built yet.").end();
        }
        let mut table = Table::new([">build", "when", ">took", "outputs", "notes"]);
        for build in &history.builds {
            let notes = [
                (!build.ok).then(|| "with errors".to_owned()),
                build.profile.as_ref().map(|profile| format!("profile {profile}")),
                (build.repeats > 1).then(|| format!("{} times", build.repeats)),
            ];
            let notes = notes.into_iter().flatten().collect::<Vec<_>>().join(", ");
            let when = words::ago(build.time_ms);
            let took = words::duration(build.duration_ms);
            let cells = [build.build.to_string(), when, took, ui::counts(build.counts), notes];
            table.styled_row(if build.ok { PLAIN } else { BAD }, cells);
        }
        table.write(text);
    });
    Ok(true)
}
