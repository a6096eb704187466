//! The files and folders that are there, which tell what a glob of the config is meant for.

use std::collections::BTreeSet;

use super::globs;
use crate::glob::Pattern;

/// A glob of the config. AssetPack tries it on files and folders alike.
#[derive(Clone)]
pub struct Given {
    pub glob: String,
    pub is_for_files: bool,
    pub is_for_folders: bool,
}

impl Given {
    /// The files that it matches, and all that is in the folders that it matches.
    pub fn with_contents(&self) -> Vec<String> {
        let mut globs = Vec::new();
        if self.is_for_files {
            globs.push(self.glob.clone());
        }
        if self.is_for_folders {
            globs.push(globs::contents(&self.glob));
        }
        globs.dedup();
        globs
    }
}

pub struct Tree<'s> {
    pub files: Vec<&'s str>,
    pub folders: BTreeSet<&'s str>,
}

impl<'s> Tree<'s> {
    pub fn new(files: Vec<&'s str>) -> Self {
        let folders = files.iter().flat_map(|file| folders_above(file)).collect();
        Self { files, folders }
    }

    /// A glob is for what it matches now. For what may come, its look decides: a folder seldom has an extension.
    pub fn given(&self, glob: String) -> Given {
        let pattern = Pattern::new(&glob).expect("it was translated");
        let has_files = self.files.iter().any(|file| pattern.matches(file));
        let has_folders = self.folders.iter().any(|folder| pattern.matches(folder));
        let last = globs::last_part(&glob);
        // A build warns of a glob that matches no file, unless it is a rule.
        let awaits_files = last.contains(['.', '*']) && (pattern.is_a_rule() || !has_folders);
        let is_for_folders = has_folders || !last.contains('.');
        Given { glob, is_for_files: has_files || awaits_files, is_for_folders }
    }

    /// A glob for just this file or folder.
    pub fn exactly(&self, path: &str) -> Given {
        let is_folder = self.folders.contains(path);
        Given { glob: globs::literal(path), is_for_files: !is_folder, is_for_folders: is_folder }
    }
}

/// The outermost first.
pub fn folders_above(path: &str) -> impl DoubleEndedIterator<Item = &str> {
    path.match_indices('/').map(|(end, _)| &path[..end])
}
