//! Files that a version 1 ledger claims, which says neither whose they are nor what bytes they were given.
//!
//! The project's record and history may know. If nothing does, such a file is moved out of the output folder when it
//! goes stale, so that it is neither shipped nor lost.

use std::collections::HashMap;
use std::path::Path;
use std::sync::OnceLock;

use super::folder::{Authorship, Folder};
use crate::hash::Hash;
use crate::history::History;
use crate::project::Project;
use crate::record::BuildRecord;
use crate::{content, disk};

pub struct Legacy<'a> {
    project: &'a Project,
    last: &'a BuildRecord,
    /// By id, the first digits of the hash that the history last gives it.
    history: OnceLock<HashMap<String, String>>,
}

impl<'a> Legacy<'a> {
    pub fn new(project: &'a Project, last: &'a BuildRecord) -> Self {
        Self { project, last, history: OnceLock::new() }
    }

    fn last_hash(&self, id: &str) -> Option<String> {
        let in_history = || {
            let hashes = self.history.get_or_init(|| {
                let history = History::of(&self.project.state);
                let changes = history.numbers().into_iter().filter_map(|build| history.changes(build));
                changes.flat_map(|it| it.outputs).filter_map(|it| Some((it.output.id, it.new?))).collect()
            });
            hashes.get(id).cloned()
        };
        self.last.published(id).map(|output| output.version.hash.to_string()).or_else(in_history)
    }

    /// Whether this project made the claim, as far as can be told.
    pub fn is_own(&self, id: &str) -> bool {
        has_private_output(self.project) || self.last_hash(id).is_some()
    }

    pub fn authorship(&self, id: &str) -> Authorship {
        let folder = Folder(&self.project.output);
        let last_stamp = self.last.published(id).and_then(|output| output.file).map(|file| file.stamp);
        if last_stamp.is_some() && last_stamp == folder.stamp(id) {
            return Authorship::Whypack;
        }
        match self.last_hash(id).zip(hash_of(&folder.0.join(id))) {
            Some((given, found)) if found.to_string().starts_with(&given) => Authorship::Whypack,
            // A pack's hash is that of its pieces, which only the old store lists.
            Some(_) if !id.ends_with(".wpak") => Authorship::Other,
            _ => Authorship::Unknown,
        }
    }
}

fn hash_of(path: &Path) -> Option<Hash> {
    let file = disk::open(path).ok()?;
    content::stream(&file, 0, file.metadata().ok()?.len(), &mut |_, _| Ok(())).ok()?
}

/// Whether the output folder is inside the project, and so goes wherever that goes.
pub fn has_private_output(project: &Project) -> bool {
    disk::resolved(&project.output).starts_with(&project.root)
}
