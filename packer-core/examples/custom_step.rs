//! A program that defines a step of its own, and uses the library as the command line does.
//!
//! Run it with `cargo run --example custom_step`. It works in a temporary folder.

use std::fs;

use packer_core::step::{About, Action, Context, Group, Job, Listing, Step, Stop, Task};
use packer_core::{Diagnostic, Options, Packer, Report};
use serde::{Deserialize, Serialize};

/// Turns a text map into a byte for each tile. The fields are the step's settings.
#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct TileMap {
    /// The characters of tile 0, tile 1, and so on.
    legend: String,
}

impl Default for TileMap {
    fn default() -> Self {
        Self { legend: ".#".to_owned() }
    }
}

fn id(source: &str) -> String {
    format!("{}.map", source.trim_end_matches(".txt"))
}

impl Step for TileMap {
    const NAME: &'static str = "TileMap";
    const VERSION: u32 = 1;

    fn list(&self, group: &Group) -> Listing {
        Listing::Exactly(vec![id(group.name)])
    }

    fn run(&self, cx: &mut Context) -> Result<(), Stop> {
        let source = &cx.group().inputs[0];
        let compiled = cx.run(Task::new(Compile { legend: &self.legend }).input(source));
        cx.output(&id(source.name()), &compiled, |&rows| About::new("map").with_meta("rows", rows));
        Ok(())
    }
}

/// The fields are the recipe. There is no more to say to get keys, reasons, previews and early cutoff.
#[derive(Serialize)]
struct Compile<'a> {
    legend: &'a str,
}

impl Action for Compile<'_> {
    const NAME: &'static str = "compile";
    /// The number of rows.
    type Facts = usize;

    fn run(&self, job: &mut Job) -> Result<usize, Diagnostic> {
        let bytes = job.input(0)?;
        let text = String::from_utf8_lossy(&bytes);
        let tile = |symbol: char| match self.legend.chars().position(|known| known == symbol) {
            Some(index) => Ok(index as u8),
            None => Err(Diagnostic::error("bad_map", format!("{symbol:?} is not in the legend"))),
        };
        job.emit(&text.lines().flat_map(str::chars).map(tile).collect::<Result<Vec<_>, _>>()?);
        Ok(text.lines().count())
    }
}

const PROJECT: &str = r#"(
    blocks: {
        "maps": (inputs: ["*.txt"], step: TileMap(legend: ".#~")),
        "game": (inputs: ["@maps"], step: Pack()),
    },
)"#;

fn show(title: &str, report: &Report) {
    println!("{title}");
    for output in &report.outputs {
        println!("  {:>8} {}: {}", output.status, output.id, output.reasons[0]);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let game = tempfile::tempdir()?;
    let assets = game.path().join("assets");
    fs::create_dir(&assets)?;
    fs::write(game.path().join("whypack.ron"), PROJECT)?;
    fs::write(assets.join("cave.txt"), "###\n#.#\n")?;
    fs::write(assets.join("lake.txt"), ".~~\n..~\n")?;
    let packer = Packer::find(game.path())?.with_step::<TileMap>();
    let options = Options::default();

    println!("There are {} outputs", packer.outputs(&options)?.outputs.len());
    println!("A preview of cave.map: {:?}", packer.preview("cave.map", &options)?.bytes);
    let mut trial = Options::default();
    trial.set.push("maps.legend=\"#.\"".to_owned());
    println!("With another legend: {:?}", packer.preview("cave.map", &trial)?.bytes);
    show("The first build reuses the preview", &packer.build(&options)?);

    fs::write(assets.join("lake.txt"), "~~~\n..~\n")?;
    let mut dry_run = Options::default();
    dry_run.dry_run = true;
    show("The plan after an edit", &packer.build(&dry_run)?);
    show("The build", &packer.build(&options)?);
    for reason in packer.why("game.wpak")?.change.into_iter().flat_map(|change| change.reasons) {
        println!("game.wpak was built because {reason}, because {:#}", reason.because()[0]);
    }
    println!("{} outputs differ between builds 1 and 2", packer.diff(1, 2)?.outputs.len());
    for block in packer.stats(&options)?.blocks {
        println!("{} is {:?}, with {} hits and {} misses", block.name, block.entry, block.hits, block.misses);
    }
    println!("A clean build gives the same bytes: {}", packer.verify(&options)?.ok);

    let mut maps = Options::default();
    maps.blocks.push("maps".to_owned());
    packer.invalidate(&maps)?;
    show("After invalidating the maps", &packer.build(&options)?);
    let swept = packer.gc(Some(0), None, &options)?;
    println!("GC took the store from {} to {} bytes", swept.bytes_before, swept.bytes_after);
    Ok(())
}

#[test]
fn the_example_runs() {
    main().unwrap();
}
