//! The text of an imported project file.

use std::path::Path;

use super::block::Block;
use super::paths;
use super::places::Places;
use crate::init::layout::{BlockText, FileText};

const HEAD: &str = "\
Imported from TexturePacker. `whypack build` now writes these sheets, and reads no .tps file.
`whypack config @BLOCK` lists a block's settings, and `whypack build --set BLOCK.SETTING=VALUE` tries one.";

/// A folder as the project file gives it.
pub fn folder(root: &Path, path: &Path) -> String {
    Some(paths::relative(root, path)).filter(|way| !way.is_empty()).unwrap_or_else(|| ".".to_owned())
}

/// `skipped` says why each `.tps` file that gave no block did not.
pub fn project_file(root: &Path, places: &Places, blocks: &[Block], skipped: &[String]) -> String {
    let mut file = FileText::new(HEAD, &folder(root, &places.source), &folder(root, &places.output));
    if places.displaces {
        file.explain("The files that TexturePacker wrote give way, and are kept in .whypack/displaced/.");
        file.field("displace", true);
    }
    if !places.exports.is_empty() {
        file.explain("Copies of outputs, at the paths that the game loads them from.");
        file.exports(places.exports.iter().map(|export| (&*export.id, paths::relative(root, &export.path))));
    }
    skipped.iter().for_each(|why| file.no_block(&format!("Not imported: {why}.")));
    blocks.iter().for_each(|block| file.block(&text_of(block)));
    file.release_profile("effort: Smallest, tries: 100");
    file.finish()
}

fn text_of(block: &Block) -> BlockText {
    let mut about = vec![format!("From {}.", block.origin)];
    about.extend(block.losses.0.iter().map(|loss| format!("{loss}.")));
    BlockText {
        about,
        name: block.name.clone(),
        inputs: block.inputs.iter().map(|glob| (glob.clone(), None)).collect(),
        step: "Atlas",
        settings: block.settings.fields(),
        overrides: block.overrides.iter().map(|(glob, own)| (glob.clone(), own.fields())).collect(),
        ..BlockText::default()
    }
}
