//! `init`: a project file for the assets that are there, which builds as it stands.

mod animations;
mod assetpack;
mod blocks;
mod claims;
mod folders;
mod globs;
mod layout;
mod named;
mod offers;
mod roles;
mod rules;
mod survey;
mod text;
mod texturepacker;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use schemars::JsonSchema;
use serde::Serialize;

use self::folders::Sources;
use self::survey::Survey;
use crate::disk::absolute;
use crate::project::FILE_NAME;
use crate::report::SCHEMA;
use crate::workers::{self, cancelled};
use crate::{Diagnostic, Error, Options, Report, disk};

/// What `init` wrote.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Initialized {
    /// The version of this format: 1.
    pub schema: u32,
    /// The project file's text.
    pub text: String,
    /// The source folder, as the file gives it.
    pub source: String,
    /// The output folder, as the file gives it.
    pub output: String,
    /// The blocks that take sources, in the file's order.
    pub blocks: Vec<NewBlock>,
    /// A warning for each source that is left out, or copied because its step cannot read it.
    pub diagnostics: Vec<Diagnostic>,
}

/// A block that `init` wrote.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct NewBlock {
    /// Its name.
    pub name: String,
    /// Its step's name.
    pub step: String,
    /// How many sources it takes.
    pub sources: u64,
}

/// Writes a project file in `folder` for the assets in `source`, which is a path from there, or by default is looked
/// for. It never replaces a file. With `options.dry_run` it writes nothing, and a project file may be there already.
pub fn init(folder: &Path, source: Option<&Path>, options: &Options) -> Result<Initialized, Error> {
    let root = absolute(folder);
    let path = root.join(FILE_NAME);
    if !options.dry_run && path.symlink_metadata().is_ok() {
        return Err(already_there());
    }
    if let Some(config) = assetpack::find(&root).filter(|_| source.is_none()) {
        return assetpack::import(&root, &config, options);
    }
    let mut passed_over = Vec::new();
    if source.is_none() {
        match texturepacker::import(&root, options)? {
            texturepacker::Import::Done(imported) => return Ok(imported),
            texturepacker::Import::Nothing(warnings) => passed_over = warnings,
        }
        passed_over.extend(assetpack::config_not_found(&root));
    }
    let sources = Sources::of(&root, source)?;
    let output = folders::find_output(&root, &sources);
    let survey =
        workers::pool(options)?.install(|| Survey::of(&root.join(&sources.folder), &sources.roots, options))?;
    if options.is_cancelled() {
        return Err(cancelled());
    }
    let inner_output = sources.is_the_project().then_some(&*output);
    let blocks::Chosen { blocks, offers, mut warnings } =
        blocks::choose(survey, blocks::Wishes { roots: &sources.roots, inner_output, pack: !options.no_pack });
    warnings.extend(sources.warnings);
    warnings.extend(passed_over);
    let source = sources.folder;
    let text = text::project_file(&source, &output, &blocks, &offers);
    if !options.dry_run {
        let folder = root.join(&source);
        disk::create_folder(&folder).map_err(|cause| Diagnostic::io("create", &folder, &cause))?;
        write_new(&path, &text)?;
    }
    let summary = |block: blocks::Block| {
        Some(NewBlock { name: block.name, step: block.step.to_owned(), sources: block.sources? as u64 })
    };
    let blocks = blocks.into_iter().filter_map(summary).collect();
    Ok(Initialized { schema: SCHEMA, text, source, output, blocks, diagnostics: Report::new(warnings).diagnostics })
}

fn already_there() -> Error {
    let error = Diagnostic::error("project_exists", "it is there already, and is left as it is").with_path(FILE_NAME);
    Error::usage(error.with_help("`whypack init --print` shows what a new one would hold"))
}

fn write_new(path: &Path, text: &str) -> Result<(), Error> {
    let failed = |cause: io::Error| match cause.kind() {
        io::ErrorKind::AlreadyExists => already_there(),
        _ => Diagnostic::io("write", path, &cause).into(),
    };
    let written = File::create_new(path).map_err(failed)?.write_all(text.as_bytes());
    written.inspect_err(|_| _ = fs::remove_file(path)).map_err(failed)
}
