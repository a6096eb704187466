//! Imports TexturePacker's `.tps` projects, each as an `Atlas` block that gives the game the sheets that it has.
//!
//! `document` reads the XML. `options`, `variants`, `sources` and `sprites` each translate a part of it, and `sheet`
//! puts those together. Once every sheet is known, `places` chooses the folders that they share, and only then can
//! globs be written. Whatever a part cannot translate is a loss, which becomes both a warning and a comment.

mod block;
mod document;
mod exporter;
mod options;
mod paths;
mod places;
mod profiles;
mod sheet;
mod sources;
mod sprites;
mod text;
mod variants;

use std::path::{Path, PathBuf};

use self::block::Block;
use self::places::Places;
use self::sheet::Sheet;
use super::folders::Sources;
use super::layout::quoted;
use super::{Initialized, NewBlock, write_new};
use crate::project::FILE_NAME;
use crate::report::SCHEMA;
use crate::{Diagnostic, Error, Options, Report, disk, media, names, workers};

/// How many folders down a `.tps` file is looked for.
const DEPTH: u32 = 6;
/// Folders of other people's code, and of what a build made.
const NOT_SEARCHED: &[&str] = &["node_modules", "bower_components", "vendor", "target", "build", "dist", "Library"];
const MOST_BYTES: u64 = 64 << 20;

pub enum Import {
    Done(Initialized),
    /// There is no `.tps` file that gives a block. Each that was found has a warning.
    Nothing(Vec<Diagnostic>),
}

/// Reads the `.tps` files in and under the project's folder. If they give a block, it writes the project file.
pub fn import(root: &Path, options: &Options) -> Result<Import, Error> {
    let mut sheets = Vec::new();
    let mut skipped = Vec::new();
    for path in find(root, DEPTH) {
        let name = paths::relative(root, &path);
        match read(&path) {
            Ok(found) => {
                let (empty, filled): (Vec<_>, Vec<_>) = found.into_iter().partition(|sheet| sheet.files.is_empty());
                skipped.extend(empty.iter().map(|sheet| has_no_sprites(sheet).with_path(&name)));
                sheets.extend(filled);
            }
            // Beside it, the import is what was asked for. Further down it may be a leftover, or another program's.
            Err(error) if paths::parent(&path) == root => return Err(error.with_path(name).into()),
            Err(error) => skipped.push(not_imported(error).with_path(name)),
        }
    }
    if sheets.is_empty() {
        return Ok(Import::Nothing(skipped));
    }
    workers::pool(options)?.install(|| sheets.iter_mut().for_each(profiles::note));
    let written: Vec<PathBuf> = sheets.iter().flat_map(|sheet| &sheet.published).map(|it| it.data.clone()).collect();
    let places = Places::choose(root, &mut sheets);
    let blocks: Vec<Block> =
        sheets.into_iter().enumerate().map(|(index, it)| block(root, &places, index, it)).collect();

    let why = |warning: &Diagnostic| format!("{}: {}", warning.path.as_deref().unwrap_or_default(), warning.message);
    let text = text::project_file(root, &places, &blocks, &skipped.iter().map(why).collect::<Vec<_>>());
    if !options.dry_run {
        write_new(&root.join(FILE_NAME), &text)?;
    }
    let mut warnings = skipped;
    warnings.extend(art_elsewhere(root, &places, &written));
    for block in &blocks {
        let warning = |loss: &String| Diagnostic::warning("not_imported", loss).with_path(&block.origin);
        warnings.extend(block.losses.0.iter().map(warning));
    }
    // The sheets of one file lose the same options.
    let mut diagnostics = Report::new(warnings).diagnostics;
    diagnostics.dedup();
    let summary = |block: Block| NewBlock { name: block.name, step: "Atlas".to_owned(), sources: block.sources as u64 };
    Ok(Import::Done(Initialized {
        schema: SCHEMA,
        text,
        source: text::folder(root, &places.source),
        output: text::folder(root, &places.output),
        blocks: blocks.into_iter().map(summary).collect(),
        diagnostics,
    }))
}

/// Names each folder that plain `init` would take and the import has no dealings with. The `.tps` may be a leftover.
/// `written` has the paths at which TexturePacker wrote the sheets.
fn art_elsewhere(root: &Path, places: &Places, written: &[PathBuf]) -> Vec<Diagnostic> {
    let Ok(usual) = Sources::of(root, None) else { return Vec::new() };
    let used: Vec<&PathBuf> = [&places.source, &places.output].into_iter().chain(written).collect();
    let is_unused = |folder: &PathBuf| used.iter().all(|path| !path.starts_with(folder) && !folder.starts_with(path));
    let folders = usual.roots.iter().map(|inner| paths::join(&paths::join(root, &usual.folder), inner));
    let warning = |folder: PathBuf| {
        let name = paths::relative(root, &folder);
        let help = format!("to build it in place of the `.tps` files, start again with `whypack init {name}`");
        Diagnostic::warning("skipped", "left out, since no `.tps` file takes it").with_path(name + "/").with_help(help)
    };
    folders.filter(|folder| folder.is_dir() && is_unused(folder)).map(warning).collect()
}

/// Sorted by path.
fn find(folder: &Path, depth: u32) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in disk::list(folder) {
        let name = paths::file_name(&path);
        if names::is_litter(&name) {
            continue;
        }
        if names::split_extension(&name).1.eq_ignore_ascii_case("tps") && path.is_file() {
            found.push(path);
        } else if depth > 0 && !NOT_SEARCHED.contains(&&*name) && path.symlink_metadata().is_ok_and(|it| it.is_dir()) {
            found.extend(find(&path, depth - 1));
        }
    }
    found
}

fn read(path: &Path) -> Result<Vec<Sheet>, Diagnostic> {
    let bytes = disk::read(path, MOST_BYTES);
    let bytes = bytes.map_err(|cause| Diagnostic::error("io", format!("it cannot be read: {cause}")))?;
    media::refuse_pointer(&bytes)?;
    sheet::read(media::text::decode(&bytes)?.trim_start(), path)
}

fn not_imported(error: Diagnostic) -> Diagnostic {
    Diagnostic { help: error.help, place: error.place, ..Diagnostic::warning("not_imported", error.message) }
}

fn has_no_sprites(sheet: &Sheet) -> Diagnostic {
    Diagnostic::warning("not_imported", format!("none of the sprites of `{}` are here", sheet.stem))
        .with_help("it gives their paths from its own folder: check those in TexturePacker")
}

fn block(root: &Path, places: &Places, index: usize, mut sheet: Sheet) -> Block {
    let name = places.names[index].clone();
    if places.stems[index] != name {
        sheet.settings.set("name", quoted(&places.stems[index]));
    }
    let mut inputs = sheet.sources.inputs(&places.source, &mut sheet.losses);
    inputs.extend(places.exclusion());
    Block {
        name,
        origin: paths::relative(root, &sheet.origin),
        inputs,
        overrides: sprites::overrides(&places.source, &sheet.files),
        settings: sheet.settings,
        losses: sheet.losses,
        sources: sheet.files.len(),
    }
}
