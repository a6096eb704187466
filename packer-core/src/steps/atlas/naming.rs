//! What a sheet calls a source's frames.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Atlas;
use crate::names::split_extension;
use crate::step::{Group, Input};

/// How much of a source's path is its frame's name.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum FrameNames {
    /// The whole path.
    Path,
    /// The path under the atlas's folder.
    Relative,
    /// The name of the atlas's folder, and the path under that.
    Folder,
    /// The file's name.
    Short,
}

pub struct FrameName {
    /// Of a still. The frames of a source with several add `#0`, `#1` and so on.
    pub text: String,
    stem_length: usize,
}

impl FrameName {
    pub fn of(input: &Input, group: &Group) -> Self {
        let own: &Atlas = input.settings();
        let path = own.picture().drawing(input.name()).name;
        let folder = &path[..folder_length(input, group)];
        let start = match own.frame_names {
            FrameNames::Path => 0,
            FrameNames::Relative => folder.len(),
            FrameNames::Folder => last_part_start(folder.trim_end_matches('/')),
            FrameNames::Short => last_part_start(&path),
        };
        let whole = &*group.plain(&path[start..]);
        let stem = split_extension(whole).0;
        Self { text: if own.frame_extension { whole } else { stem }.to_owned(), stem_length: stem.len() }
    }

    /// Without the extension. Animations are named from this.
    pub fn stem(&self) -> &str {
        &self.text[..self.stem_length]
    }
}

/// How much of an input's name is the atlas's folder, with its last `/`: the fixed start of the glob that took it,
/// and with `per_folder` one folder more. With `folders`, it is the one that matched.
fn folder_length(input: &Input, group: &Group) -> usize {
    let under_start = &input.name()[input.base..];
    match under_start.split_once('/') {
        Some((folder, _)) if folder == group.name && input.folder_settings.is_none() => input.base + folder.len() + 1,
        _ => input.base,
    }
}

fn last_part_start(path: &str) -> usize {
    path.rfind('/').map_or(0, |slash| slash + 1)
}
