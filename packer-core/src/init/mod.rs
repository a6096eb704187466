//! `init`: a project file for the assets that are there, which builds as it stands.

mod assetpack;
mod blocks;
mod claims;
mod globs;
mod roles;
mod survey;
mod text;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::Serialize;

use self::survey::Survey;
use crate::disk::{absolute, resolved};
use crate::project::FILE_NAME;
use crate::publish::Ledger;
use crate::report::SCHEMA;
use crate::workers::{self, cancelled};
use crate::{Diagnostic, Error, Options, Report, disk, names};

/// What source folders are usually called, the likeliest first.
const USUAL_NAMES: &[&str] = &["assets", "raw-assets", "art", "res", "resources", "content", "media", "data"];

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
        return assetpack::import(&root, config, options);
    }
    let source = source.map_or_else(|| find_source(&root), |given| check_source(&root, given))?;
    let output = find_output(&root, &source);
    let survey = workers::pool(options)?.install(|| Survey::of(&root.join(&source), options))?;
    if options.is_cancelled() {
        return Err(cancelled());
    }
    let (blocks, warnings) = blocks::choose(survey);
    let text = text::project_file(&source, &output, &blocks);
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

/// The folder as the project file will give it: from the root if it lies there, so that the project can move.
fn check_source(root: &Path, given: &Path) -> Result<String, Error> {
    let refuse = |message: &str| Diagnostic::error("missing_source", message).with_path(given.display());
    let real = resolved(&root.join(given));
    if !real.is_dir() {
        let (folders, typed) = (subfolders(root), given.to_string_lossy());
        let error = refuse("there is no such folder");
        return Err(Error::usage(error.suggest(&typed, "folders here", folders.iter().map(String::as_str))));
    }
    if root.starts_with(&real) {
        let error = Diagnostic::error("folders_overlap", "the source folder would hold the output folder");
        let name = real.file_name().unwrap_or_default().display();
        return Err(Error::usage(error.with_help(format!("run `whypack init {name}` in the folder above it"))));
    }
    let path: PathBuf = if given.is_absolute() { real.strip_prefix(root).unwrap_or(given) } else { given }.into();
    let text = path.to_str().filter(|text| !text.contains(char::is_control));
    let text =
        text.ok_or_else(|| Error::usage(refuse("a project file cannot spell this name").with_help("rename it")))?;
    Ok(text.replace(std::path::MAIN_SEPARATOR, "/").trim_start_matches("./").trim_end_matches('/').to_owned())
}

fn subfolders(root: &Path) -> Vec<String> {
    let name = |path: PathBuf| Some(path.file_name().filter(|_| path.is_dir())?.to_str()?.to_owned());
    disk::list(root).into_iter().filter_map(name).filter(|name| !names::is_litter(name)).collect()
}

/// A folder of a usual name, or else the only one with assets in it, or else a new `assets`.
fn find_source(root: &Path) -> Result<String, Error> {
    let mut folders = subfolders(root);
    folders.retain(|name| !Ledger::path(&root.join(name)).exists());
    if let Some(name) = USUAL_NAMES.iter().find_map(|usual| folders.iter().find(|it| it.eq_ignore_ascii_case(usual))) {
        return check_source(root, name.as_ref());
    }
    folders.retain(|name| !["node_modules", "target", "build", "dist"].contains(&&**name));
    folders.retain(|name| holds_assets(&root.join(name), 6));
    match &*folders {
        [only] => check_source(root, only.as_ref()),
        [] if holds_assets(root, 0) => check_source(root, ".".as_ref()),
        [] => Ok(USUAL_NAMES[0].to_owned()),
        several => {
            let message = format!("several folders hold assets: `{}`", several.join("`, `"));
            let help = format!("name one, as in `whypack init {}`, or move them all into `assets`", several[0]);
            Err(Error::usage(Diagnostic::error("missing_source", message).with_help(help)))
        }
    }
}

fn holds_assets(folder: &Path, depth: u32) -> bool {
    disk::list(folder).iter().any(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let inside = || depth > 0 && !path.is_symlink() && holds_assets(path, depth - 1);
        !names::is_litter(&name) && (survey::is_media(&name) || inside())
    })
}

/// `dist`, unless that is the source folder or another tool's.
fn find_output(root: &Path, source: &str) -> String {
    let source = resolved(&root.join(source));
    let is_free = |name: &String| {
        let path = resolved(&root.join(name));
        let unused =
            if path.is_dir() { disk::list(&path).is_empty() } else { !root.join(name).is_symlink() && !path.exists() };
        (unused || Ledger::path(&path).exists()) && !source.starts_with(&path) && !path.starts_with(&source)
    };
    claims::numbered("dist", "dist-assets").find(is_free).expect("a folder holds only so many names")
}
