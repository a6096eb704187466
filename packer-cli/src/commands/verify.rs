use packer_core::answer::Mismatch;

use crate::args::Work;
use crate::context::{Context, Outcome};
use crate::ui::{BAD, DIM, GOOD, Text, tree, words};

/// Build again with no cache, and check that every byte is the same
///
/// It names any action that is not deterministic, and exits 1 on a difference. The output folder is only read.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  whypack build --profile release && whypack verify --profile release")]
pub struct Args {
    /// Verify only these blocks, and the ones that they take as input
    #[arg(value_name = "BLOCK")]
    blocks: Vec<String>,
    #[command(flatten)]
    work: Work,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let mut options = context.options();
    let ui = &context.ui;
    args.work.apply(&mut options);
    options.blocks = args.blocks;
    let verdict = ui.working("Verifying", || packer.verify(&options))?;
    ui.diagnostics(&verdict.diagnostics);
    let compared = words::count(verdict.compared, "output");
    if verdict.ok {
        ui.account(&verdict, |text| {
            text.label(GOOD, "Verified").plain(format_args!("{compared}: no byte differs")).end()
        });
        return Ok(true);
    }
    ui.answer(&verdict, |text| {
        for (mismatches, heading) in [
            (&verdict.nondeterministic, "Not deterministic: the same inputs gave other bytes"),
            (&verdict.differing, "Different in the cache and in a clean build"),
            (&verdict.outdated, "Out of date in the output folder, which `whypack build` mends"),
        ] {
            if !mismatches.is_empty() {
                text.add(BAD, heading).end();
                tree::branches(text, mismatches, ui.verbose);
            }
        }
        text.label(BAD, "Failed").plain(format_args!("to verify, having compared {compared}")).end();
    });
    Ok(false)
}

impl tree::Node for Mismatch {
    fn write(&self, text: &mut Text) {
        text.plain(&self.name).add(DIM, format_args!(" (block {})", self.block));
    }

    fn children(&self) -> &[Self] {
        &[]
    }

    fn is_like(&self, other: &Self) -> bool {
        self.block == other.block
    }
}
