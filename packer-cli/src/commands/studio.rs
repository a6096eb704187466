use std::process::{Command, Stdio};

use packer_core::Diagnostic;
use studio_bridge::{Bridge, Server};

use super::watch::{self, Poll};
use crate::args::Work;
use crate::context::{Context, Outcome};
use crate::ui::{GOOD, NOTE, Ui};

/// Watch, and serve a panel that explains each build and previews any asset
///
/// It listens on 127.0.0.1 only. Each URL that it prints holds a token that is new at every start.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  whypack studio --open
  whypack studio --allow-origin http://localhost:5173")]
pub struct Args {
    /// Open the panel in the browser, which BROWSER may name
    #[arg(long)]
    open: bool,
    /// Listen on this port [default: 4780, or a free one]
    #[arg(long)]
    port: Option<u16>,
    /// Build only when the panel asks
    #[arg(long, conflicts_with = "poll")]
    no_watch: bool,
    /// Let pages from ORIGIN read the output folder and hear of changes to it
    #[arg(long, value_name = "ORIGIN")]
    allow_origin: Vec<String>,
    #[command(flatten)]
    poll: Poll,
    #[command(flatten)]
    work: Work,
}

pub fn run(args: Args, context: &Context) -> Outcome {
    let packer = context.packer()?;
    let mut options = context.options();
    let ui = &context.ui;
    args.work.apply(&mut options);
    packer.describe(&options).err().filter(watch::blames_arguments).map_or(Ok(()), Err)?;
    let server = Server::bind(args.port, &args.allow_origin)?;
    let bridge = Bridge::new(packer, options);
    let panel = server.panel_url();
    let game = server.game_url();
    ui.answer(&serde_json::json!({"schema": 1, "panel": panel, "game": game}), |text| {
        text.label(GOOD, "Studio").plain(&panel).end();
        if !args.allow_origin.is_empty() || ui.verbose {
            text.label(NOTE, "Game").plain(&game).end();
        }
    });
    if args.open {
        open(&panel, ui);
    }
    std::thread::scope(|scope| {
        if !args.no_watch {
            scope.spawn(|| bridge.watch(args.poll.poll, |outcome| watch::show(ui, outcome)));
        }
        server.serve(&bridge);
    });
    Ok(true)
}

fn open(url: &str, ui: &Ui) {
    let usual: &[&str] = match std::env::consts::OS {
        "macos" => &["open"],
        "windows" => &["rundll32", "url.dll,FileProtocolHandler"],
        _ => &["xdg-open"],
    };
    let chosen = std::env::var("BROWSER").ok().filter(|program| !program.is_empty());
    let (program, args) = chosen.as_deref().map_or((usual[0], &usual[1..]), |program| (program, &[]));
    let mut command = Command::new(program);
    match command.args(args).arg(url).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn() {
        Ok(mut browser) => drop(std::thread::spawn(move || browser.wait())),
        Err(cause) => {
            let warning = Diagnostic::warning("no_browser", format!("cannot run {program}: {cause}"));
            ui.diagnostics(&[warning.with_help("open the URL yourself, or set BROWSER")]);
        }
    }
}
