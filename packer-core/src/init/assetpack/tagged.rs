//! `assetSettings`: tags and pipe options that the config gives to paths by glob.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::denials::{self, Verdict};
use super::globs;
use super::options::{Fields, Table};
use super::pipes::{self, Pipes};
use super::tree::{Given, Tree, folders_above};
use crate::tags::Tag;

const TAGS: &[&str] = &["copy", "fix", "ignore", "jpg", "m", "mIgnore", "msdf", "nc", "nomip", "sdf", "tps", "wf"];

/// All that is in a folder with both tags in its own name, in either order.
const BOTH_TPS_AND_JPG: &str = "**/*{[{]tps[}]*[{]jpg[}],[{]jpg[}]*[{]tps[}]}*/**";

/// The pipes whose options can differ between files here.
const ADJUSTABLE: &[&str] = &[
    pipes::ATLAS,
    pipes::ATLAS_COMPRESS,
    pipes::AUDIO,
    pipes::COMPRESS,
    pipes::MIPMAP,
    pipes::SPINE_COMPRESS,
    pipes::SPINE_MIPMAP,
];

/// The pipes as they are for some paths.
pub struct Adjustment<'a> {
    pub globs: Vec<Given>,
    pub pipes: Pipes<'a>,
}

impl Adjustment<'_> {
    pub fn of_files(&self) -> impl Iterator<Item = &str> {
        self.globs.iter().filter(|given| given.is_for_files).map(|given| &*given.glob)
    }
}

#[derive(Default)]
pub struct Tagged<'a> {
    by_tag: BTreeMap<&'static str, Vec<Given>>,
    pub adjustments: Vec<Adjustment<'a>>,
    /// Each glob with its `metaData`, which a manifest passes on to the game.
    pub data: Vec<(String, Fields)>,
}

impl<'a> Tagged<'a> {
    pub fn read(config: &mut Table<'a>, pipes: &Pipes<'a>, tree: &Tree) -> Self {
        let mut tagged = Self::default();
        let mut verdicts = BTreeMap::<_, Vec<Verdict>>::new();
        for mut entry in config.tables("assetSettings") {
            let written = entry.texts("files").unwrap_or_default();
            let translated = written.iter().filter_map(|glob| globs::translate(glob, pipes.losses));
            let globs: Vec<Given> = translated.map(|glob| tree.given(glob)).collect();
            let data = entry.take_as("metaData", |data| data.as_object().cloned()).unwrap_or_default();
            for &tag in TAGS {
                // AssetPack asks only whether a tag is truthy.
                if let Some(is_on) = data.get(tag).map(is_truthy) {
                    let said = globs.iter().map(|given| Verdict { given: given.clone(), is_on });
                    verdicts.entry(tag).or_default().extend(said);
                }
            }
            if !data.is_empty() {
                tagged.data.extend(globs.iter().map(|given| (given.glob.clone(), data.clone())));
            }
            let mut settings = entry.table("settings");
            let mut changes = serde_json::Map::new();
            for &name in ADJUSTABLE {
                // Without its pipe, a file would belong in another block.
                let can_be_off = !matches!(name, pipes::ATLAS | pipes::AUDIO);
                let change =
                    settings.take_as(name, |it| (it.is_object() || (can_be_off && it == false)).then(|| it.clone()));
                changes.extend(change.map(|change| (name.to_owned(), change)));
            }
            if !changes.is_empty() {
                tagged.adjustments.push(Adjustment { globs, pipes: pipes.changed_by(&changes) });
            }
        }
        for (tag, verdicts) in verdicts {
            tagged.by_tag.insert(tag, denials::resolve(tag, verdicts, tree, pipes.losses));
        }
        tagged
    }

    /// The globs of the files and folders that the config gives a tag to.
    pub fn given(&self, tag: &str) -> &[Given] {
        self.by_tag.get(tag).map_or(&[], Vec::as_slice)
    }

    /// Globs of every file that has a tag: by its name, by a folder's, or from the config.
    pub fn globs(&self, tag: &str) -> Vec<String> {
        let given = self.given(tag).iter().flat_map(Given::with_contents);
        std::iter::once(format!("{{{tag}}}")).chain(given).collect()
    }

    /// The globs of the folders that the config gives a tag to. Of a tree, the folders at its top stand for all.
    fn folders(&self, tag: &str) -> Vec<String> {
        let folders = self.given(tag).iter().filter(|given| given.is_for_folders).map(|given| &given.glob);
        folders.map(|glob| glob.strip_suffix("**").map_or_else(|| glob.clone(), |start| format!("{start}*"))).collect()
    }

    /// Globs of the folders that are atlases.
    pub fn atlas_folders(&self) -> Vec<String> {
        std::iter::once("{tps}".to_owned()).chain(self.folders("tps")).collect()
    }

    /// Globs of every file in a folder that has a tag.
    pub fn in_folders(&self, tag: &str) -> Vec<String> {
        self.with_given_folders(format!("{{{tag}/}}"), tag)
    }

    /// Globs for an override of the atlases that have a tag.
    pub fn of_folders(&self, tag: &str) -> Vec<String> {
        self.with_given_folders(format!("{{{tag}}}"), tag)
    }

    /// Globs for an override of the atlases that have `jpg` themselves, since a folder does not pass that one on.
    pub fn of_jpeg_atlases(&self, tree: &Tree) -> Vec<String> {
        let folders = globs::set(&self.atlas_folders());
        let atlases = BTreeSet::from_iter(tree.files.iter().filter_map(|file| folders.outermost_folder(file)));
        let given = globs::set(self.given("jpg").iter().map(|given| &given.glob));
        let is_jpeg = |atlas: &str| Tag::new("jpg").is_in(globs::last_part(atlas)) || given.picks(atlas, true);

        let mut chosen = vec![BOTH_TPS_AND_JPG.to_owned()];
        for folder in self.folders("jpg") {
            let pattern = globs::set([&folder]);
            let is_below = |atlas: &str| folders_above(atlas).any(|above| pattern.picks(above, true));
            if atlases.iter().all(|atlas| is_jpeg(atlas) || !is_below(atlas)) {
                chosen.push(globs::contents(&folder));
            }
        }
        let covered = globs::set(&chosen);
        let others = atlases.iter().filter(|atlas| is_jpeg(atlas) && !covered.covers(&format!("{atlas}/")));
        chosen.extend(others.map(|atlas| globs::contents(&globs::literal(atlas))));
        chosen
    }

    fn with_given_folders(&self, selector: String, tag: &str) -> Vec<String> {
        std::iter::once(selector).chain(self.folders(tag).iter().map(|folder| globs::contents(folder))).collect()
    }
}

fn is_truthy(value: &Value) -> bool {
    !(value.is_null() || value == false || value == "" || value.as_f64() == Some(0.0))
}
