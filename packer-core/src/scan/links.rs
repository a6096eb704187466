//! Tells a drive that is gone from files that were deleted.
//!
//! A drive that is gone leaves a link that leads nowhere, or an empty mount point. Neither says what it once was, so
//! each build remembers the folders that it reached through a link. With nothing remembered, a link's name is the
//! only clue: one with a well-known extension is taken for a file's.

use serde::{Deserialize, Serialize};

use super::{Scan, Unreachable};
use crate::{Diagnostic, names};

/// The source folder, or a folder under it that is a link.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LinkedFolder {
    /// With a `/` at its end, or empty for the source folder.
    pub name: String,
    /// Whether a drive is mounted on it.
    pub is_mount_point: bool,
}

#[derive(Clone, Default)]
pub(super) struct Links {
    pub followed: Vec<LinkedFolder>,
    /// The names of those that hold nothing at all.
    pub empty: Vec<String>,
    /// Broken links whose names end like files' names, as they would be reported if they were folders.
    pub doubtful: Vec<Unreachable>,
}

impl Links {
    pub fn append(&mut self, mut other: Self) {
        self.followed.append(&mut other.followed);
        self.empty.append(&mut other.empty);
        self.doubtful.append(&mut other.doubtful);
    }
}

const WELL_KNOWN_EXTENSIONS: &str = "aac aif aifc aiff apng ase aseprite atlas avif blend bmp css csv dds fbx flac fnt \
    gif glb glsl gltf gpl hex html ini jpeg jpg js json kra ktx ktx2 ldtk lua m4a md mp3 mp4 obj oga ogg opus otf pdf \
    plist png psd py qoi ron sh skel svg tga tif tiff tmj tmx toml tps ts tsj tsx ttc ttf txt wav webm webp woff woff2 \
    xcf xml yaml yml zip";

/// Whether a name ends as `a.png` and `b.mp3` do, and `kenney-1.2` and `art.hd` do not.
pub(super) fn ends_like_a_file(name: &str) -> bool {
    let extension = names::split_extension(name).1;
    WELL_KNOWN_EXTENSIONS.split(' ').any(|known| known.eq_ignore_ascii_case(extension))
}

impl Scan {
    /// Marks as unreachable what was a folder on a drive at the last build, and is not there now. `had_outputs` is
    /// more evidence that a name was a folder's.
    pub fn recall(&mut self, last: &[LinkedFolder], had_outputs: impl Fn(&str) -> bool) {
        for link in std::mem::take(&mut self.links.doubtful) {
            if last.iter().any(|folder| folder.name == link.folder) || had_outputs(&link.folder) {
                self.unreachable.push(link);
            }
        }
        for before in last.iter().filter(|folder| folder.is_mount_point && self.links.empty.contains(&folder.name)) {
            if !self.links.followed.contains(before) {
                let name = if before.name.is_empty() { "./" } else { &before.name };
                let error = Diagnostic::error("io", "a drive was mounted on this folder, which is now empty");
                let error =
                    error.with_path(name).with_help("mount it, or put any file there if it is meant to be empty");
                self.unreachable.push(Unreachable { folder: before.name.clone(), error });
            }
        }
    }

    /// What the next build is to `recall`. What could not be reached stays as it was.
    pub fn linked_folders(&self, last: &[LinkedFolder]) -> Vec<LinkedFolder> {
        let is_hidden = |folder: &&LinkedFolder| self.unreachable.iter().any(|it| folder.name.starts_with(&it.folder));
        let seen = self.links.followed.iter().filter(|folder| !is_hidden(folder));
        seen.chain(last.iter().filter(is_hidden)).cloned().collect()
    }
}

#[test]
fn an_empty_folder_is_unreachable_only_if_a_drive_has_left_it() {
    let folder = tempfile::tempdir().unwrap();
    let unreachable_after = |is_mount_point| {
        let last = [LinkedFolder { name: String::new(), is_mount_point }];
        let mut scan = Scan::everything(folder.path());
        scan.recall(&last, |_| false);
        assert_eq!(scan.linked_folders(&last) == last, !is_mount_point || !scan.unreachable.is_empty());
        scan.unreachable.len()
    };
    assert_eq!([unreachable_after(true), unreachable_after(false)], [1, 0]);
    std::fs::write(folder.path().join(".keep"), "").unwrap();
    assert_eq!(unreachable_after(true), 0);
}
