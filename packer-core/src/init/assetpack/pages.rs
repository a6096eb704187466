//! Spine atlases whose pages have other tags than they do, and so would name files that nothing makes.

use std::collections::BTreeMap;

use super::blocks::copy_instead;
use super::draft::{Block, Settings};
use super::makers::{self, Maker};
use super::{globs, textures};
use crate::init::layout::list;
use crate::media::limits;
use crate::references::{self, Format};
use crate::scan::Scan;
use crate::{Diagnostic, disk, names};

/// Gives each atlas the scales and formats that all its pages have. If there are none, it is copied with them.
pub fn follow(blocks: &mut [Block], makers: &[Maker], scan: &Scan) -> Vec<Diagnostic> {
    let by_name = BTreeMap::from_iter(makers.iter().filter(|it| !it.is_atlas()).map(|it| (it.name(), it)));
    let mut warnings = Vec::new();
    for atlas in makers.iter().filter(|maker| maker.step == "Spine") {
        // The build names a file that cannot be read at all.
        let Some(names) = page_names(atlas, scan) else { continue };
        let warning = |message: String| Diagnostic::warning("not_imported", message).with_path(atlas.path);
        if let Some(missing) = names.iter().find(|name| !by_name.contains_key(*name)) {
            copy_instead(blocks, atlas.block, atlas.path);
            let message = format!("its page {missing} is not among the sources, so it is copied as it is");
            warnings.push(warning(message).with_help("add the page, and take this name out of the project file"));
            continue;
        }
        let pages = Vec::from_iter(names.iter().map(|name| by_name[name]));
        let Some(first) = pages.first() else { continue };
        if fits(atlas, &pages) {
            continue;
        }
        if let Some(settings) = shared(atlas, first, &pages) {
            blocks[atlas.block].set_for(&[globs::literal(atlas.path)], settings);
            continue;
        }
        for maker in pages.iter().chain([&atlas]).filter(|maker| maker.step != "Copy") {
            copy_instead(blocks, maker.block, maker.path);
        }
        let paths = Vec::from_iter(pages.iter().map(|page| page.path)).join(", ");
        let message = format!("its pages, {paths}, share no scale and format, so it and they are copied as they are");
        warnings.push(warning(message).with_help("tag them alike, and take their names out of the project file"));
    }
    warnings
}

fn page_names(atlas: &Maker, scan: &Scan) -> Option<Vec<String>> {
    let bytes = disk::read(&scan.source(atlas.path)?.path(), limits::DATA_BYTES).ok()?;
    let paths = Format::Atlas.paths(&bytes).ok()?;
    let name = atlas.name();
    Some(paths.into_iter().map(|path| references::resolve(&name, &path).unwrap_or(path)).collect())
}

fn source_scale<'m>(maker: &'m Maker) -> &'m str {
    maker.settings.get("source_scale").unwrap_or("1.0")
}

/// Whether a page has any file that an atlas of this scale and format names. Only a PNG becomes a PNG.
fn has(page: &Maker, scale: &str, format: &str) -> bool {
    let name = page.name();
    let (stem, own) = names::split_extension(&name);
    let wanted = makers::ending(format);
    if !makers::is_made_alone(wanted, scale) {
        return true;
    }
    let ending = if wanted == "png" || makers::is_spelling_of(own, wanted) { own } else { wanted };
    page.ids().contains(&format!("{stem}{}.{ending}", makers::mark(scale)))
}

fn fits(atlas: &Maker, pages: &[&Maker]) -> bool {
    let formats = atlas.settings.items("formats");
    let has_all = |page| atlas.scales().iter().all(|scale| formats.iter().all(|format| has(page, scale, format)));
    pages.iter().all(|page| source_scale(page) == source_scale(atlas) && has_all(page))
}

fn shared(atlas: &Maker, first: &Maker, pages: &[&Maker]) -> Option<Settings> {
    if pages.iter().any(|page| source_scale(page) != source_scale(first)) {
        return None;
    }
    let mut scales = first.scales();
    scales.retain(|scale| pages.iter().all(|page| page.scales().contains(scale)));
    let mut formats = atlas.settings.items("formats");
    formats.retain(|format| pages.iter().all(|page| scales.iter().all(|scale| has(page, scale, format))));
    if scales.is_empty() || formats.iter().all(|format| textures::ending(format).is_some()) {
        return None;
    }
    let settings = Settings::default().with("source_scale", source_scale(first), "1.0");
    Some(settings.with("scales", list(scales), "[1.0]").with("formats", list(formats), "[]"))
}
