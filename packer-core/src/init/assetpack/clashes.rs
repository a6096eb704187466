//! Sources that differ only in extension, such as `hit.mp3` and `hit.ogg`, and so would be converted to one file.
//!
//! AssetPack lets one overwrite the other. Each is copied here, so that both of their aliases go on working.

use std::collections::BTreeMap;

use super::blocks::COPIES;
use super::text::Block;
use super::{globs, taken};
use crate::{Diagnostic, names, tags};

pub fn settle(blocks: &mut [Block], sources: &[&str]) -> Result<Vec<Diagnostic>, Diagnostic> {
    let mut by_stem = BTreeMap::<(&str, String), Vec<(usize, &str)>>::new();
    for (index, block) in blocks.iter().enumerate().filter(|(_, block)| matches!(block.step, "Image" | "Audio")) {
        for source in taken(block, sources)? {
            let stem = names::split_extension(&tags::stripped(source)).0.to_owned();
            by_stem.entry((block.step, stem)).or_default().push((index, source));
        }
    }
    let mut warnings = Vec::new();
    let mut copied = Vec::new();
    for twins in by_stem.into_values().filter(|twins| twins.len() > 1) {
        let (first, second) = (twins[0].1, twins[1].1);
        let message = format!("it and {second} would be converted to the same files, so they are copied as they are");
        let help = "keep the best of them, and take their names out of the project file";
        warnings.push(Diagnostic::warning("copied_twins", message).with_path(first).with_help(help));
        for (index, source) in twins {
            let glob = globs::literal(source);
            blocks[index].leave_out([&glob]);
            copied.push(glob);
        }
    }
    blocks.iter_mut().find(|block| block.name == COPIES).expect("every import has it").inputs.extend(copied);
    Ok(warnings)
}
