use std::path::{Path, PathBuf};

use packer_core::answer::SpriteChange;
use packer_core::answer::{Availability, Diff, Difference, Machine, OutputChange, PictureDiff, PictureState};
use packer_core::{Diagnostic, Error, Packer};

use crate::context::{Context, Outcome, asset_name};
use crate::ui::{BOLD, DIM, Text, tree, words};

/// Show which sources, settings and outputs differ between two builds, or between another machine's and the latest
///
/// `whypack history` lists the builds' numbers. A change that was undone in between is left out.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack diff 7 12
  whypack diff 7
  whypack diff 7 --picture units/orcs.png
  whypack diff ci.json")]
pub struct Args {
    /// The first build's number, or a file from `whypack build --record`
    #[arg(value_name = "A")]
    from: PathBuf,
    /// The second build [default: the latest]
    #[arg(value_name = "B")]
    to: Option<u64>,
    /// Show how the picture with this id differs: its pixels, and on a page its sprites
    #[arg(long, value_name = "ID")]
    picture: Option<String>,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let ui = &context.ui;
    let Some(from) = args.from.to_str().and_then(|text| text.parse().ok()) else {
        if args.to.is_some() || args.picture.is_some() {
            let error = Diagnostic::error("usage", "a record is compared with the latest build, and has no pictures");
            return Err(Error::usage(error.with_help("give the file alone, or the numbers of two builds")));
        }
        return with_record(&args.from, &packer, context);
    };
    let to = args.to.or_else(|| Some(packer.history().builds.first()?.build)).ok_or_else(|| {
        Error::usage(Diagnostic::error("unknown_build", "nothing has been built yet").with_help("run `whypack build`"))
    })?;
    if let Some(id) = &args.picture {
        let diff = packer.diff_picture(&asset_name(&packer, id), from, to, &context.options())?;
        ui.answer(&diff, |text| picture(text, &diff, [from, to], ui.verbose));
        return Ok(true);
    }
    let diff = packer.diff(from, to)?;
    ui.answer(&diff, |text| {
        text.plain("From ").add(BOLD, format_args!("build {from}"));
        text.plain(" to ").add(BOLD, format_args!("build {to}"));
        differences(text, &diff, ui.verbose);
    });
    Ok(true)
}

fn with_record(file: &Path, packer: &Packer, context: &Context) -> Outcome {
    let ui = &context.ui;
    let record = std::fs::read(file).map_err(|cause| {
        let error = Diagnostic::error("io", format!("cannot read {}: {cause}", file.display()));
        error.with_help("give a build's number, or a file from `whypack build --record`")
    })?;
    let diff = packer.diff_record(&record, &context.options()).map_err(|mut error| {
        for diagnostic in error.diagnostics.iter_mut().filter(|it| it.code.ends_with("_record")) {
            diagnostic.path = Some(file.display().to_string());
        }
        error
    })?;
    let Some(comparison) = &diff.record else { return Ok(true) };
    ui.answer(&diff, |text| {
        text.plain("From ").add(BOLD, file.display()).add(DIM, machine(&comparison.there)).end();
        text.plain("to ").add(BOLD, format_args!("build {} here", diff.to)).add(DIM, machine(&comparison.here));
        differences(text, &diff, ui.verbose);
    });
    ui.diagnostics(&comparison.diagnostics);
    Ok(true)
}

fn machine(machine: &Machine) -> String {
    let profile = machine.profile.as_ref().map(|profile| format!(", profile {profile}")).unwrap_or_default();
    format!(" (whypack {} on {}{profile})", machine.release, machine.platform)
}

/// Ends the line that names the two builds, and lists what differs.
fn differences(text: &mut Text, diff: &Diff, verbose: bool) {
    match diff.outputs.len() {
        0 => text.plain(", no output differs"),
        1 => text.plain(", 1 output differs"),
        several => text.plain(format_args!(", {} differ", words::count(several, "output"))),
    };
    text.end();
    tree::branches(text, &diff.outputs, verbose);
    if !diff.causes.is_empty() {
        text.plain(if diff.outputs.is_empty() { "although" } else { "because" }).end();
        tree::branches(text, &diff.causes, verbose);
    }
}

fn picture(text: &mut Text, diff: &PictureDiff, builds: [u64; 2], verbose: bool) {
    for (build, state) in builds.into_iter().zip([&diff.before, &diff.after]) {
        text.add(BOLD, format_args!("Build {build}")).plain(format_args!(": {}", picture_state(state))).end();
    }
    if let Some(count) = diff.changed_pixels {
        text.plain(format_args!("{} changed", words::count(count, "pixel"))).end();
    }
    tree::branches(text, diff.sprites.as_deref().unwrap_or_default(), verbose);
}

fn picture_state(state: &PictureState) -> String {
    let Some(bytes) = state.bytes.map(words::size) else { return "no such output".to_owned() };
    match state.size {
        Some([width, height]) => format!("{width}×{height}, {bytes}"),
        None if state.availability == Availability::NotCached => format!("{bytes}, which have left the cache"),
        None => format!("{bytes}, which whypack cannot decode as a picture"),
    }
}

impl tree::Node for SpriteChange {
    fn write(&self, text: &mut Text) {
        text.plain(format_args!("{} {}", self.name, self.change));
    }

    fn children(&self) -> &[Self] {
        &[]
    }

    fn is_like(&self, other: &Self) -> bool {
        self.change == other.change
    }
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
