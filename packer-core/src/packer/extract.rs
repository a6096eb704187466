//! `extract`: a pack's assets as files.

use std::path::Path;

use packer_reader::Pack;
use schemars::JsonSchema;
use serde::Serialize;

use crate::content::Content;
use crate::glob::Pattern;
use crate::hash::Hash;
use crate::publish::Folder;
use crate::report::SCHEMA;
use crate::{Diagnostic, Error, disk, names};

/// What `extract` wrote.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Extracted {
    /// The version of this format: 1.
    pub schema: u32,
    /// Whether there was no error.
    pub ok: bool,
    /// The assets that are now in the folder.
    pub files: Vec<String>,
    /// An error for each asset that is not.
    pub diagnostics: Vec<Diagnostic>,
}

/// Writes the assets of a pack that match any of the globs, or all of them, under a folder. No name in the pack can
/// reach outside that folder, and a file with other bytes is replaced only if `overwrite` says so.
pub fn extract(pack: &Path, globs: &[String], into: &Path, overwrite: bool) -> Result<Extracted, Error> {
    let opened = Pack::open(pack).map_err(|cause| Diagnostic::error("bad_pack", cause).with_path(pack.display()))?;
    let patterns = globs.iter().map(|glob| Pattern::new(glob)).collect::<Result<Vec<_>, _>>().map_err(Error::usage)?;
    let names = || opened.assets().iter().map(|asset| &*asset.name);
    let unmatched = patterns.iter().filter(|pattern| !names().any(|name| pattern.matches(name)));
    let no_match = |pattern: &Pattern| {
        Diagnostic::error("no_match", format!("no asset matches `{}`", pattern.text)).suggest(
            &pattern.text,
            "assets",
            names(),
        )
    };
    let mut diagnostics: Vec<_> = unmatched.map(no_match).collect();
    let mut files = Vec::new();
    let folder = Folder(into);
    for name in names().filter(|name| patterns.is_empty() || patterns.iter().any(|pattern| pattern.matches(name))) {
        let write = || {
            if let Some(why) = names::unsafe_because(name) {
                return Err(Diagnostic::error("bad_name", format!("this name cannot be extracted, because {why}")));
            }
            folder.check_way(name)?;
            let bytes = opened.read(name).map_err(|cause| Diagnostic::error("bad_pack", cause))?;
            if folder.holds(name, &Content::blob(Hash::of(&bytes), bytes.len() as u64)) {
                return Ok(());
            }
            if !overwrite && folder.stamp(name).is_some() {
                let error = Diagnostic::error("not_owned", "there is a file of this name already, with other bytes");
                return Err(error.with_help("extract into an empty folder, or pass --force"));
            }
            disk::replace(&into.join(name), &bytes).map_err(|cause| Diagnostic::io("write", &into.join(name), &cause))
        };
        match write() {
            Ok(()) => files.push(name.to_owned()),
            Err(error) => diagnostics.push(error.with_path(name)),
        }
    }
    Ok(Extracted { schema: SCHEMA, ok: diagnostics.is_empty(), files, diagnostics })
}
