//! Sources that AssetPack lets overwrite each other, and that would be errors here. Each keeps a name of its own,
//! unless only its tags tell it from another.

use std::collections::BTreeMap;

use super::blocks::copy_instead;
use super::draft::{Block, ProjectFile, Settings};
use super::makers::Maker;
use super::tagged::Tagged;
use super::{globs, taken};
use crate::init::layout::{list, quoted};
use crate::{Diagnostic, names, tags};

const PAGE_SUFFIX: &str = "_page";

/// A source, with the index of its block.
type Taken<'a> = (usize, &'a str);

/// Files, or folders of atlases, that differ only in their tags. The one with the fewest stays.
pub fn of_names(file: &mut ProjectFile, makers: &[Maker]) -> Vec<Diagnostic> {
    let mut in_order = Vec::from_iter(makers);
    in_order.sort_by_key(|maker| (tags::of(maker.path).count(), maker.path));
    let mut owners = BTreeMap::new();
    let mut warnings = Vec::new();
    for maker in in_order {
        let owner = *owners.entry(maker.name()).or_insert(maker.path);
        if owner != maker.path {
            let glob = globs::literal(maker.path);
            file.ignore.push(if maker.is_atlas() { globs::contents(&glob) } else { glob });
            warnings.push(left_out(maker.path, owner));
        }
    }
    warnings
}

fn left_out(path: &str, owner: &str) -> Diagnostic {
    let message = format!("it and {owner} have one name without their tags, so this one is left out");
    let help = "rename it or delete it, and take its name out of the project file";
    Diagnostic::warning("twin_sources", message).with_path(path).with_help(help)
}

/// The source or the atlas's folder that makes each id.
struct Owners<'s>(BTreeMap<String, &'s str>);

impl<'s> Owners<'s> {
    /// Another maker that has one of these ids.
    fn rival(&self, maker: &Maker, ids: &[String]) -> Option<&'s str> {
        ids.iter().filter_map(|id| self.0.get(id).copied()).find(|owner| *owner != maker.path)
    }

    /// The same for any page that an atlas may come to have.
    fn rival_of_atlas(&self, atlas: &Maker) -> Option<&'s str> {
        let start = format!("{}-", atlas.pages_stem());
        let numbered = self.0.range(start.clone()..).take_while(|(id, _)| id.starts_with(&start));
        let mut later_pages = numbered.filter(|(id, _)| atlas.may_have_later(&id[start.len()..]));
        self.rival(atlas, &atlas.ids()).or_else(|| later_pages.next().map(|(_, owner)| *owner))
    }

    fn claim(&mut self, maker: &Maker<'s>, ids: Vec<String>) {
        for id in ids {
            self.0.entry(id).or_insert(maker.path);
        }
    }
}

/// Sources that would make one id, such as `x.png` and `x@0.5x.png`. A source has the first right to its own name, and
/// an atlas has the last, since the game asks for no page by name.
pub fn of_ids(blocks: &mut [Block], makers: &[Maker], is_hashed: bool) -> Vec<Diagnostic> {
    let (atlases, loose): (Vec<&Maker>, Vec<&Maker>) = makers.iter().partition(|maker| maker.is_atlas());
    let mut owners = Owners(BTreeMap::new());
    for maker in loose.iter().filter(|maker| maker.ids().contains(&maker.name())) {
        owners.claim(maker, vec![maker.name()]);
    }
    let mut warnings = Vec::new();
    for maker in loose {
        warnings.extend(make_way(blocks, maker, &mut owners));
    }
    for atlas in atlases {
        warnings.extend(move_atlas(&mut blocks[atlas.block], atlas, &mut owners, is_hashed));
    }
    warnings
}

/// A source gives up the formats whose ids are taken, or else the scales, and is copied if that leaves none.
fn make_way<'s>(blocks: &mut [Block], maker: &Maker<'s>, owners: &mut Owners<'s>) -> Option<Diagnostic> {
    let Some(rival) = owners.rival(maker, &maker.ids()) else {
        owners.claim(maker, maker.ids());
        return None;
    };
    let only_own_format = Settings::default().with("formats", "[]", "[]");
    let unconverted = maker.with(&only_own_format);
    if maker.step == "Image" && owners.rival(maker, &unconverted.ids()).is_none() {
        owners.claim(maker, unconverted.ids());
        blocks[maker.block].set_for(&[globs::literal(maker.path)], only_own_format);
        return Some(one_file(maker, rival, "keeps its own format"));
    }
    let (free, lost): (Vec<&str>, Vec<&str>) =
        maker.scales().into_iter().partition(|scale| owners.rival(maker, &maker.ids_at(scale)).is_none());
    let outcome = if free.is_empty() {
        copy_instead(blocks, maker.block, maker.path);
        owners.claim(maker, vec![maker.name()]);
        "is copied as it is".to_owned()
    } else {
        owners.claim(maker, free.iter().flat_map(|scale| maker.ids_at(scale)).collect());
        let scales = Settings::default().with("scales", list(free), "[1.0]");
        blocks[maker.block].set_for(&[globs::literal(maker.path)], scales);
        format!("is not made at the scale {}", lost.join(" or "))
    };
    Some(one_file(maker, rival, &outcome))
}

/// An atlas gives other names to the files of its own that are in the way. A game asks for no page by name, and finds a
/// hashed sheet only by its aliases. Only if that is not enough does it go to a folder with its block's name.
fn move_atlas<'s>(
    block: &mut Block,
    atlas: &Maker<'s>,
    owners: &mut Owners<'s>,
    is_hashed: bool,
) -> Option<Diagnostic> {
    let Some(rival) = owners.rival_of_atlas(atlas) else {
        owners.claim(atlas, atlas.ids());
        return None;
    };
    let folder = [globs::contents(&globs::literal(atlas.path))];
    let other_pages = Settings::default().with("page_suffix", quoted(PAGE_SUFFIX), "None");
    let other_sheet = Settings::default().with("format_in_name", true, "false");
    for changes in [other_pages.clone(), other_sheet.clone(), other_pages.and(other_sheet)] {
        let renamed = atlas.with(&changes);
        if owners.rival_of_atlas(&renamed).is_some() {
            continue;
        }
        owners.claim(atlas, renamed.ids());
        let is_noticed = !is_hashed && changes.get("format_in_name").is_some();
        block.set_for(&folder, changes);
        return is_noticed.then(|| one_file(atlas, rival, "has its pages' format in its sheet's name"));
    }
    block.set_for(&folder, Settings::default().with("name", quoted(&block.name), "None"));
    let name = atlas.name();
    let outcome = format!("is the asset `{}/{name}`: of its aliases, only a shortcut stays", block.name);
    Some(one_file(atlas, rival, &outcome))
}

fn one_file(maker: &Maker, rival: &str, outcome: &str) -> Diagnostic {
    let message = format!("it and {rival} would make one file, so this one {outcome}");
    let help = "rename one of them, and take this name out of the project file";
    Diagnostic::warning("twin_sources", message).with_path(maker.path).with_help(help)
}

/// Sources that differ only in extension, such as `hit.mp3` and `hit.ogg`, and so would be converted to one file.
pub fn of_files(blocks: &mut [Block], sources: &[&str]) -> Result<Vec<Diagnostic>, Diagnostic> {
    let converts = |block: &Block| block.setting("formats").contains("Webp") || block.setting("engine") == "Pixi";
    let converts_pictures = blocks.iter().any(|block| block.step == "Image" && converts(block));
    let mut by_stem = BTreeMap::<(&str, String), Vec<Taken>>::new();
    for (index, block) in blocks.iter().enumerate() {
        if block.step != "Audio" && !(block.step == "Image" && converts_pictures) {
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
pub fn of_frames(file: &mut ProjectFile, sources: &[&str], tagged: &Tagged) -> Result<Vec<Diagnostic>, Diagnostic> {
    let Some(block) = file.blocks.iter_mut().find(|block| block.step == "Atlas") else { return Ok(Vec::new()) };
    let folders = globs::set(&tagged.atlas_folders());
    let is_short = block.setting("frame_names") == "Short";
    let has_extension = block.setting("frame_extension") == "true";
    let mut owners = BTreeMap::new();
    let mut paths = BTreeMap::new();
    let mut warnings = Vec::new();
    for source in taken(block, sources)? {
        let twin = *paths.entry(tags::stripped(source)).or_insert(source);
        if twin != source {
            file.ignore.push(globs::literal(source));
            warnings.push(left_out(source, twin));
            continue;
        }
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
