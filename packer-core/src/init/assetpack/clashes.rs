//! Sources that AssetPack lets overwrite each other, and that would be errors here. Each keeps a name of its own.

use std::collections::BTreeMap;

use super::blocks::copy_instead;
use super::tagged::Tagged;
use super::text::{Block, Settings};
use super::{globs, taken};
use crate::glob::{Pattern, PatternSet};
use crate::{Diagnostic, names, tags};

/// A source, with the index of its block.
type Taken<'a> = (usize, &'a str);

/// Sources that differ only in extension, such as `hit.mp3` and `hit.ogg`, and so would be converted to one file.
pub fn of_files(blocks: &mut [Block], sources: &[&str]) -> Result<Vec<Diagnostic>, Diagnostic> {
    let makes_webp = blocks.iter().any(|it| it.step == "Image" && it.setting("formats").contains("Webp"));
    let mut by_stem = BTreeMap::<(&str, String), Vec<Taken>>::new();
    for (index, block) in blocks.iter().enumerate() {
        if block.step != "Audio" && !(block.step == "Image" && makes_webp) {
            continue;
        }
        for source in taken(block, sources)? {
            let stem = names::split_extension(&tags::stripped(source)).0.to_owned();
            by_stem.entry((block.step, stem)).or_default().push((index, source));
        }
    }
    let mut warnings = Vec::new();
    for ((step, _), twins) in by_stem.into_iter().filter(|(_, twins)| twins.len() > 1) {
        let message = format!("it and {} would be converted to one file, so each keeps its own format", twins[1].1);
        let help = "keep the best of them, and take their names out of the project file";
        warnings.push(Diagnostic::warning("twin_sources", message).with_path(twins[0].1).with_help(help));
        for (index, source) in twins {
            if step == "Audio" {
                copy_instead(blocks, index, source);
            } else if !names::split_extension(source).1.eq_ignore_ascii_case("webp") {
                blocks[index].set_for(&[globs::literal(source)], Settings::default().with("formats", "[]", "[]"));
            }
        }
    }
    Ok(warnings)
}

/// Sprites that would be one frame of an atlas. The first keeps the name, as in AssetPack, which drops the others.
pub fn of_frames(blocks: &mut [Block], sources: &[&str], tagged: &Tagged) -> Result<Vec<Diagnostic>, Diagnostic> {
    let Some(block) = blocks.iter_mut().find(|block| block.step == "Atlas") else { return Ok(Vec::new()) };
    let folders = tagged.atlas_folders().iter().map(|glob| Pattern::new(glob)).collect::<Result<_, _>>()?;
    let folders = PatternSet::new(folders);
    let is_short = block.setting("frame_names") == "Short";
    let has_extension = block.setting("frame_extension") == "true";
    let mut owners = BTreeMap::new();
    let mut warnings = Vec::new();
    for source in taken(block, sources)? {
        let folder = folders.outermost_folder(source).unwrap_or_default();
        let path = tags::stripped(&source[folder.len()..]);
        let name = if is_short { path.rsplit('/').next().unwrap_or_default() } else { path.trim_start_matches('/') };
        let name = if has_extension { name } else { names::split_extension(name).0 };
        let owner = *owners.entry((folder, name.to_owned())).or_insert(source);
        if owner == source {
            continue;
        }
        let whole_path = Settings::default().with("frame_names", "Path", "Path").with("frame_extension", true, "true");
        block.set_for(&[globs::literal(source)], whole_path);
        let message = format!("{owner} is the frame `{name}` already, so this one is named by its whole path");
        let help = "rename it or delete it, and take its override out of the project file";
        warnings.push(Diagnostic::warning("twin_sources", message).with_path(source).with_help(help));
    }
    Ok(warnings)
}
