use packer_core::answer::{Difference, OutputChange};
use packer_core::{Diagnostic, Error};

use crate::context::{Context, Outcome};
use crate::ui::{BOLD, Text, tree, words};

/// Show which sources, settings and outputs differ between two builds
///
/// `whypack history` lists the builds' numbers. A change that was undone in between is left out.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack diff 7 12
  whypack diff 7")]
pub struct Args {
    /// The first build
    #[arg(value_name = "A")]
    from: u64,
    /// The second build [default: the latest]
    #[arg(value_name = "B")]
    to: Option<u64>,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let ui = &context.ui;
    let to = args.to.or_else(|| Some(packer.history().builds.first()?.build)).ok_or_else(|| {
        Error::usage(Diagnostic::error("unknown_build", "nothing has been built yet").with_help("run `whypack build`"))
    })?;
    let diff = packer.diff(args.from, to)?;
    ui.answer(&diff, |text| {
        text.plain("From ").add(BOLD, format_args!("build {}", diff.from));
        text.plain(" to ").add(BOLD, format_args!("build {}", diff.to));
        match diff.outputs.len() {
            0 => text.plain(", no output differs"),
            1 => text.plain(", 1 output differs"),
            several => text.plain(format_args!(", {} differ", words::count(several, "output"))),
        };
        text.end();
        tree::branches(text, &diff.outputs, ui.verbose);
        if !diff.causes.is_empty() {
            text.plain(if diff.outputs.is_empty() { "although" } else { "because" }).end();
            tree::branches(text, &diff.causes, ui.verbose);
        }
    });
    Ok(true)
}

impl tree::Node for OutputChange {
    fn write(&self, text: &mut Text) {
        text.plain(&self.id).plain(match self.change {
            Difference::Added => " was added",
            Difference::Removed => " was removed",
            _ => " changed",
        });
    }

    fn children(&self) -> &[Self] {
        &[]
    }

    fn is_like(&self, other: &Self) -> bool {
        self.block == other.block && self.change == other.change
    }
}
