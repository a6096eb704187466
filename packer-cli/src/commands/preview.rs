use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use packer_core::answer::PageOrigin;
use packer_core::{Diagnostic, Error, Reason, Report, Status};

use crate::args::Work;
use crate::context::{Context, Outcome, asset_name};
use crate::precious::is_precious;
use crate::ui::{GOOD, words};

/// Make one output or one sprite, from only the sources that it needs
///
/// The bytes are those that a build would give. The output folder and the next build's reasons are left alone.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack preview units/orcs/grunt.png -o grunt.png
  whypack preview units/orcs/grunt.png -o grunt.png --encoded --format webp
  whypack preview units/orcs.png -o page.png --set units.padding=8")]
pub struct Args {
    /// An output's id, or a sprite's source
    asset: String,
    /// Write it to FILE, or with `-` to standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Look in this block only, when several take the source
    #[arg(long, value_name = "BLOCK")]
    block: Option<String>,
    /// Give a picture as a plain PNG, whatever its format
    #[arg(long)]
    png: bool,
    /// Give a PNG of what the format gives back: a sprite is cut from its encoded page
    #[arg(long, conflicts_with = "png")]
    encoded: bool,
    /// With --encoded, take a sprite from the page of this scale [default: 1, or the first]
    #[arg(long, requires = "encoded")]
    scale: Option<f64>,
    /// With --encoded, take a sprite from the page with this extension or kind of texture [default: the first]
    #[arg(long, requires = "encoded", value_name = "EXTENSION")]
    format: Option<String>,
    /// Neither read nor write the cache
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    work: Work,
}

/// What `--json` prints.
#[derive(serde::Serialize)]
struct Account<'a> {
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    origin: Option<&'a PageOrigin>,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let mut options = context.options();
    let ui = &context.ui;
    args.work.apply(&mut options);
    options.blocks.extend(args.block);
    options.inspect = args.png;
    options.encoded = args.encoded;
    options.page_scale = args.scale;
    options.page_format = args.format;
    options.no_cache = args.no_cache;
    let file = &args.output;
    let piped = args.output == Path::new("-");
    let refusal = match piped {
        true if ui.json => Some("standard output cannot hold both the asset and the JSON".to_owned()),
        true => io::stdout().is_terminal().then(|| "an asset's bytes would garble the terminal".to_owned()),
        false => is_precious(&packer, file, &options).map(|what| format!("{} is {what}", file.display())),
    };
    if let Some(why) = refusal {
        return Err(Error::usage(Diagnostic::error("usage", why).with_help("give another file to --output")));
    }

    let asset = asset_name(&packer, &args.asset);
    let preview = ui.working("Building", || packer.preview(&asset, &options))?;
    let report = &preview.report;
    ui.diagnostics(&report.diagnostics);
    if piped {
        ui.bytes(&preview.bytes);
        return Ok(report.ok);
    }
    let written = file.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(file, &preview.bytes));
    written.map_err(|cause| Diagnostic::error("io", format!("cannot write {}: {cause}", file.display())))?;
    let origin = preview.origin.as_ref();
    ui.account(&Account { report, origin }, |text| {
        for output in &report.outputs {
            let size = words::size(preview.bytes.len() as u64);
            let time = words::duration(report.duration_ms);
            let how = match output.reasons[..] {
                _ if output.status == Status::Built => "built",
                [Reason::CacheHit { remote: true, .. }] => "from the remote cache",
                _ => "from the cache",
            };
            text.label(GOOD, "Wrote").plain(format_args!("{} to {} ", output.id, file.display()));
            text.plain(format_args!("({size}, {how} in {time})")).end();
        }
        if let Some(origin) = origin {
            text.label(GOOD, "From").plain(format_args!("{}{}", origin.page, other_pages(origin))).end();
        }
    });
    Ok(report.ok)
}

/// The flags that would choose another page, in brackets.
fn other_pages(origin: &PageOrigin) -> String {
    let scales = origin.scales.iter().filter(|&&scale| scale != origin.scale).map(|scale| format!("--scale {scale}"));
    let formats = origin.formats.iter().filter(|&format| *format != origin.format).map(|it| format!("--format {it}"));
    let flags: Vec<String> = scales.chain(formats).collect();
    if flags.is_empty() { String::new() } else { format!(" (for another page: {})", flags.join(", ")) }
}
