//! Imports an AssetPack project: a project file that offers the game all that its `.assetpack.js` did.
//!
//! `config` gets the config's value, with each pipe as a name and its options. `blocks` turns the pipes into blocks
//! that select by tag, so the sources matter only where they tell what a glob is for (`tree`, `denials`), and where
//! what is made of them (`makers`) would fail the first build (`clashes`, `pages`, `unreadable`).
//! Each option is taken out as it is understood (`options`), and whatever is left is named in a warning and a comment.

mod blocks;
mod clashes;
mod config;
mod denials;
mod draft;
mod fonts;
mod globs;
mod makers;
mod manifest;
mod options;
mod package;
mod pages;
mod pictures;
mod pipes;
#[cfg(feature = "audio")]
mod sounds;
mod tagged;
mod textures;
mod tree;
mod unreadable;

use std::path::{Component, Path, PathBuf};

use self::draft::{Block, ProjectFile};
use self::options::{Losses, Table};
pub use self::package::config_not_found;
use self::pipes::Pipes;
use self::tagged::Tagged;
use self::tree::Tree;
use super::{Initialized, NewBlock};
use crate::disk::{self, resolved};
use crate::project::{FILE_NAME, Inputs};
use crate::publish::Ledger;
use crate::report::SCHEMA;
use crate::scan::Scan;
use crate::{Diagnostic, Error, Options, Report, workers};

const CONFIGS: [&str; 3] = [".assetpack.js", ".assetpack.mjs", ".assetpack.cjs"];

/// The path of this folder's config, if it has one.
pub fn find(root: &Path) -> Option<String> {
    let usual = CONFIGS.into_iter().find(|name| root.join(name).is_file());
    usual.map(str::to_owned).or_else(|| package::scripted_config(root))
}

pub fn import(root: &Path, config_name: &str, options: &Options) -> Result<Initialized, Error> {
    let refuse = |error: Diagnostic| Error::usage(error.with_path(config_name));
    let config::Config { fields, mut warnings } = config::load(root, config_name, options).map_err(refuse)?;
    let losses = Losses::default();
    let mut config = Table::new("", fields, &losses);
    let mut file = outline(root, &mut config).map_err(refuse)?;
    let pipes = Pipes::read(&mut config).map_err(refuse)?;

    let scan = workers::pool(options)?.install(|| Scan::everything(&root.join(&file.source)));
    let tree = Tree::new(not_ignored(&file, &scan).map_err(refuse)?);
    let tagged = Tagged::read(&mut config, &pipes, &tree);
    drop(config);
    file.ignore.splice(..0, tagged.globs("ignore"));
    file.blocks = blocks::choose(&pipes, &tagged, &tree);
    warnings.extend(make_exceptions(root, &mut file, &scan, &pipes, &tagged).map_err(refuse)?);
    let sources = not_ignored(&file, &scan).map_err(refuse)?;
    blocks::drop_idle_overrides(&mut file.blocks, &sources).map_err(refuse)?;
    let makers = makers::all(&file.blocks, &sources, &tagged).map_err(refuse)?;
    manifest::add(root, &mut file, &pipes, &tagged, &makers);

    let losses = losses.sentences();
    let help = "the project file has a comment on it, and the manual's page on switching says what carries over";
    for loss in &losses {
        warnings.push(Diagnostic::warning("not_imported", loss).with_path(config_name).with_help(help));
    }
    warnings.extend(leftovers(root, &file.output));
    let mut blocks = Vec::new();
    for block in file.blocks.iter().filter(|block| block.takes_sources()) {
        let count = taken(block, &sources).map_err(refuse)?.len() as u64;
        blocks.push(NewBlock { name: block.name.clone(), step: block.step.to_owned(), sources: count });
    }
    let text = file.text(config_name, &losses);
    if !options.dry_run {
        super::write_new(&root.join(FILE_NAME), &text)?;
    }
    let ProjectFile { source, output, .. } = file;
    Ok(Initialized { schema: SCHEMA, text, source, output, blocks, diagnostics: Report::new(warnings).diagnostics })
}

/// The project file without its blocks.
fn outline(root: &Path, config: &mut Table) -> Result<ProjectFile, Diagnostic> {
    if config.take("plugins").is_some() {
        return Err(config::too_old());
    }
    let source = from_root(root, &config.text("entry").unwrap_or_else(|| "static".to_owned()));
    let output = from_root(root, &config.text("output").unwrap_or_else(|| "dist".to_owned()));
    check_folders(root, &source, &output)?;
    // These say how AssetPack works, and not what it makes.
    for key in ["cache", "cacheLocation", "logLevel", "strict"] {
        config.take(key);
    }
    let mut ignore = Vec::new();
    for glob in config.texts("ignore").unwrap_or_default() {
        if let Some(glob) = globs::translate(&glob, config.losses()) {
            let contents = globs::contents(&glob);
            ignore.extend([glob, contents]);
        }
    }
    ignore.dedup();
    Ok(ProjectFile { source, output, ignore, export: None, blocks: Vec::new() })
}

fn not_ignored<'s>(file: &ProjectFile, scan: &'s Scan) -> Result<Vec<&'s str>, Diagnostic> {
    let ignored = inputs_of(&file.ignore)?;
    let names = scan.sources.iter().map(|source| &*source.name);
    Ok(names.filter(|name| ignored.takes(None, name).is_none()).collect())
}

/// Makes the first build work, and warns of what that costs. Each check sees the exceptions of those before it.
fn make_exceptions(
    root: &Path,
    file: &mut ProjectFile,
    scan: &Scan,
    pipes: &Pipes,
    tagged: &Tagged,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let makers = |file: &ProjectFile| makers::all(&file.blocks, &not_ignored(file, scan)?, tagged);
    let mut warnings = Vec::from_iter(unreadable::skipped(&root.join(&file.source), &inputs_of(&file.ignore)?));
    warnings.extend(clashes::of_names(file, &makers(file)?));
    warnings.extend(clashes::of_frames(file, &not_ignored(file, scan)?, tagged)?);

    let sources = not_ignored(file, scan)?;
    warnings.extend(clashes::of_files(&mut file.blocks, &sources)?);
    warnings.extend(unreadable::copy_broken_data(&mut file.blocks, &sources, scan)?);
    warnings.extend(unreadable::unconverted(&file.blocks, &sources)?);
    let with_clashes = makers(file)?;
    warnings.extend(clashes::of_ids(&mut file.blocks, &with_clashes, pipes.has(pipes::HASH)));
    let without_clashes = makers(file)?;
    warnings.extend(pages::follow(&mut file.blocks, &without_clashes, scan));
    Ok(warnings)
}

fn check_folders(root: &Path, source: &str, output: &str) -> Result<(), Diagnostic> {
    let [root, real_source, real_output] = [".", source, output].map(|name| resolved(&root.join(name)));
    if !real_source.is_dir() {
        let error =
            Diagnostic::error("missing_source", format!("its `entry` is `{source}`, and there is no such folder"));
        return Err(error.with_help("create it, or correct `entry`"));
    }
    if root.starts_with(&real_output) || real_output.starts_with(&real_source) || real_source.starts_with(&real_output)
    {
        let message = format!("its `output`, `{output}`, overlaps its `entry` or holds the project");
        return Err(Diagnostic::error("folders_overlap", message).with_help("point `output` at a folder of its own"));
    }
    Ok(())
}

/// A path as the project file will give it: with no needless parts, and from the root if it lies there.
fn from_root(root: &Path, written: &str) -> String {
    let path = PathBuf::from(written.replace('\\', "/"));
    let inside = path.strip_prefix(root).or_else(|_| path.strip_prefix(resolved(root))).unwrap_or(&path);
    let mut plain = PathBuf::new();
    for part in inside.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            part => plain.push(part),
        }
    }
    let plain = plain.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    if plain.is_empty() { ".".to_owned() } else { plain }
}

fn inputs_of(globs: &[String]) -> Result<Inputs, Diagnostic> {
    Inputs::parse(globs).map_err(|bad| bad.error)
}

fn taken<'s>(block: &Block, sources: &[&'s str]) -> Result<Vec<&'s str>, Diagnostic> {
    let inputs = inputs_of(&block.inputs)?;
    Ok(sources.iter().copied().filter(|source| inputs.takes(None, source).is_some()).collect())
}

/// Nothing tells AssetPack's files from a person's, so those that are in no output's way stay.
fn leftovers(root: &Path, output: &str) -> Option<Diagnostic> {
    let folder = root.join(output);
    if disk::list(&folder).is_empty() || Ledger::path(&folder).exists() {
        return None;
    }
    let message = "it has files in it: a build moves aside those that are in its way, and leaves the others";
    let help = "if they are all AssetPack's, empty it before the first build, so that they do not ship";
    Some(Diagnostic::warning("output_in_use", message).with_path(output).with_help(help))
}
