//! `assetSettings`: tags and pipe options that the config gives to paths by glob.

use std::collections::BTreeMap;

use super::globs;
use super::options::Table;
use super::pipes::{self, Pipes};

const TAGS: &[&str] = &["copy", "fix", "ignore", "jpg", "m", "mIgnore", "nc", "nomip", "tps", "wf"];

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
    pub globs: Vec<String>,
    pub pipes: Pipes<'a>,
}

#[derive(Default)]
pub struct Tagged<'a> {
    by_tag: BTreeMap<&'static str, Vec<String>>,
    pub adjustments: Vec<Adjustment<'a>>,
}

impl<'a> Tagged<'a> {
    pub fn read(config: &mut Table<'a>, pipes: &Pipes<'a>) -> Self {
        let mut tagged = Self::default();
        for mut entry in config.tables("assetSettings") {
            let written = entry.texts("files").unwrap_or_default();
            let globs: Vec<String> = written.iter().filter_map(|glob| globs::translate(glob, pipes.losses)).collect();
            let mut tags = entry.table("metaData");
            for &tag in TAGS {
                if tags.flag(tag) == Some(true) {
                    tagged.by_tag.entry(tag).or_default().extend(globs.iter().cloned());
                }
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
        tagged
    }

    /// The globs of the files and folders that the config gives a tag to.
    pub fn given(&self, tag: &str) -> &[String] {
        self.by_tag.get(tag).map_or(&[], Vec::as_slice)
    }

    /// Globs of every file that has a tag: by its name, by a folder's, or from the config.
    pub fn globs(&self, tag: &str) -> Vec<String> {
        let given = self.given(tag).iter().flat_map(|glob| globs::with_contents(glob));
        std::iter::once(format!("{{{tag}}}")).chain(given).collect()
    }

    /// The globs of the folders that the config gives a tag to. Of a tree, the folders at its top stand for all.
    fn folders(&self, tag: &str) -> Vec<String> {
        let folders = self.given(tag).iter().filter(|glob| globs::may_match_folders(glob));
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

    fn with_given_folders(&self, selector: String, tag: &str) -> Vec<String> {
        std::iter::once(selector).chain(self.folders(tag).iter().map(|folder| globs::contents(folder))).collect()
    }
}
