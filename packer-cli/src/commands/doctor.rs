use crate::args::Settings;
use crate::context::{Context, Outcome};
use crate::ui::{BAD, GOOD, words};

/// Check the project, the cache and the output folder for damage
///
/// It changes nothing without --repair, and exits 1 if an error is left.
#[derive(clap::Args)]
pub struct Args {
    /// Remove what is damaged or left over, and mend the ledger
    #[arg(long)]
    repair: bool,
    #[command(flatten)]
    settings: Settings,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let mut options = context.options();
    let ui = &context.ui;
    args.settings.apply(&mut options);
    let checkup = packer.doctor(args.repair, &options)?;
    ui.diagnostics(&checkup.diagnostics);
    ui.account(&checkup, |text| {
        checkup.repaired.iter().for_each(|problem| text.label(GOOD, "repaired").plain(problem).end());
        let found = match checkup.diagnostics.len() {
            0 => "no problems".to_owned(),
            count => words::count(count, "problem"),
        };
        text.label(if checkup.ok { GOOD } else { BAD }, "Checked");
        text.plain(format_args!("the project, the cache and the output folder: {found}"));
        text.plain(if checkup.repaired.is_empty() { "" } else { " left" }).end();
    });
    Ok(checkup.ok)
}
