//! Sources that a pipe takes and its step cannot read. They are copied, so that the first build works.
//! Those that no build sees are named.

use std::path::Path;

use super::blocks::copy_instead;
use super::draft::Block;
use super::{inputs_of, taken};
use crate::media::data::{self, Syntax};
use crate::media::limits;
use crate::project::Inputs;
use crate::scan::Scan;
use crate::{Diagnostic, disk, names};

/// AssetPack, too, copies JSON that does not parse.
pub fn copy_broken_data(blocks: &mut [Block], sources: &[&str], scan: &Scan) -> Result<Vec<Diagnostic>, Diagnostic> {
    let Some(index) = blocks.iter().position(|block| block.step == "Data") else { return Ok(Vec::new()) };
    let mut warnings = Vec::new();
    for name in taken(&blocks[index], sources)? {
        // The build names a file that cannot be read at all.
        let bytes = scan.source(name).and_then(|source| disk::read(&source.path(), limits::DATA_BYTES).ok());
        let Some(Err(error)) = bytes.map(|bytes| data::minify(&bytes, Syntax::Json5)) else { continue };
        // A pointer is never to be shipped.
        if error.code != "lfs_pointer" {
            copy_instead(blocks, index, name);
            let warning = Diagnostic::warning(error.code, format!("{}, so it is copied as it is", error.message));
            warnings.push(warning.with_path(name).with_help("mend it, and take its name out of the project file"));
        }
    }
    Ok(warnings)
}

/// The hidden files and the litter, which AssetPack offers like any other source.
pub fn skipped(source: &Path, ignored: &Inputs) -> Option<Diagnostic> {
    let mut found = Vec::new();
    find_litter(source, "", ignored, &mut found);
    let (first, others) = found.split_first()?;
    let mut message = "AssetPack offers it, but whypack skips hidden files and litter".to_owned();
    if !others.is_empty() {
        message += &format!(", and so also {}", others.join(", "));
    }
    Some(Diagnostic::warning("not_imported", message).with_path(first).with_help("rename any that the game loads"))
}

fn find_litter(folder: &Path, start: &str, ignored: &Inputs, found: &mut Vec<String>) {
    for path in disk::list(folder) {
        let own = path.file_name().unwrap_or_default().to_string_lossy();
        let name = format!("{start}{own}");
        if ignored.takes(None, &name).is_some() {
            continue;
        }
        if names::is_litter(&own) {
            found.push(name);
        } else if path.is_dir() && !path.is_symlink() {
            find_litter(&path, &format!("{name}/"), ignored, found);
        }
    }
}

/// A warning for each kind of source that AssetPack converts, and that no block here takes but the last.
pub fn unconverted(blocks: &[Block], sources: &[&str]) -> Result<Vec<Diagnostic>, Diagnostic> {
    let kinds = [("Font", "{wf}:**/*.svg", "SVG fonts"), ("Image", "**/*.avif", "AVIF images")];
    let mut warnings = Vec::new();
    for (step, glob, kind) in kinds {
        let inputs = inputs_of(&[glob.to_owned(), "!{copy}".to_owned(), "!{tps/}".to_owned()])?;
        let first = sources.iter().find(|source| inputs.takes(None, source).is_some());
        if let Some(source) = first.filter(|_| blocks.iter().any(|block| block.step == step)) {
            let message = format!("whypack does not read {kind}, so they are copied as they are");
            warnings.push(Diagnostic::warning("not_imported", message).with_path(source));
        }
    }
    Ok(warnings)
}
