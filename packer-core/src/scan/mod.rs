//! Stage 2, scan: from a `Project` to a `Scan`, the named files that its blocks read.
//!
//! A walk lists the folders that a glob can reach, and reads no file. A `Fingerprinter` gives a source its hash when
//! the planner first wants it. What the walk cannot see into is `Unreachable`, which is never the same as empty.

mod fingerprints;
mod known;
mod links;
#[cfg_attr(not(feature = "watch"), allow(dead_code))]
mod memo;
mod walk;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use self::fingerprints::Fingerprinter;
pub use self::known::Fingerprints;
pub use self::links::LinkedFolder;
use self::links::Links;
#[cfg(feature = "watch")]
pub use self::memo::Check;
pub use self::memo::{Memo, Recalled};
use self::walk::{Listing, Walk};
use crate::disk::resolved;
use crate::glob::Pattern;
use crate::project::{FILE_NAME, Project};
use crate::source::Source;
use crate::step::Need;
use crate::{Diagnostic, Error, platform};

/// How much of the tree to look at.
#[derive(Clone, Copy)]
pub enum Reach<'a> {
    /// Every input, with its stamp.
    Stamps,
    /// Every input's name. A stamp is taken when it is wanted.
    Names,
    /// The file of this name, if there is one.
    One(&'a str),
}

/// A folder of which nothing is known.
#[derive(Clone)]
pub struct Unreachable {
    /// With a `/` at its end, or empty for the source folder.
    pub folder: String,
    pub error: Diagnostic,
}

#[derive(Clone, Default)]
pub struct Scan {
    /// Sorted by name.
    pub sources: Vec<Arc<Source>>,
    pub needs: BTreeMap<Need, Result<Vec<Arc<Source>>, Diagnostic>>,
    pub unreachable: Vec<Unreachable>,
    pub warnings: Vec<Diagnostic>,
    /// The art that was not taken, and with a `/` at their ends the folders that were not entered, in no order.
    pub passed_over: Vec<String>,
    /// Whether it is known to have just the names of the sources that the last build of this very project had.
    pub has_the_last_names: bool,
    links: Links,
    /// Of each folder, if there is a [`Memo`] to keep them.
    listings: Vec<Arc<Listing>>,
}

impl Scan {
    /// Refuses a missing source folder, which must not look like an empty one.
    pub fn check_folder(project: &Project) -> Result<(), Error> {
        if project.reads_sources() && !project.source.is_dir() {
            let error = Diagnostic::error("missing_source", format!("there is no folder {}", project.source.display()));
            return Err(Error::usage(error.with_path(FILE_NAME).with_help("create it, or point `source` at your art")));
        }
        Ok(())
    }

    pub fn new(project: &Project, reach: Reach) -> Result<Self, Error> {
        Self::recalling(project, reach, None)
    }

    /// Lists no folder that is recalled.
    pub fn recalling(project: &Project, reach: Reach, recalled: Option<&Recalled>) -> Result<Self, Error> {
        Self::check_folder(project)?;
        let own = &[&project.output, &project.store, &project.state].map(|path| resolved(path));
        let mut scan = match reach {
            _ if !project.reads_sources() => Self::default(),
            Reach::One(name) => {
                let enters = |folder: &str| name.starts_with(folder);
                Walk { enters: &enters, takes: &|found| found == name, stamps: false, own, recalled: None }
                    .run(&project.source)
            }
            Reach::Stamps | Reach::Names => {
                let enters = |folder: &str| project.reaches(folder);
                let stamps = matches!(reach, Reach::Stamps);
                Walk { enters: &enters, takes: &|name| project.takes(name), stamps, own, recalled }.run(&project.source)
            }
        };
        scan.has_the_last_names = recalled.is_some_and(|recalled| recalled.had_the_names_of(&scan.sources));
        for need in project.blocks.iter().flat_map(|block| &block.needs) {
            if !scan.needs.contains_key(need) {
                let found = scan.find(need, project, own);
                scan.needs.insert(need.clone(), found);
            }
        }
        Ok(scan)
    }

    fn find(&self, need: &Need, project: &Project, own: &[PathBuf]) -> Result<Vec<Arc<Source>>, Diagnostic> {
        // A file that is an input too is hashed once.
        let shared = |source: Arc<Source>| self.source(&source.name).cloned().unwrap_or(source);
        match need {
            Need::Sources(glob) => Ok(matching(&project.source, glob, own)?.into_iter().map(shared).collect()),
            Need::Tools(glob) => matching(&project.root, glob, own),
            Need::Program(name) => program(name, &project.root),
        }
    }

    /// Every file in a folder that is no project's yet.
    pub fn everything(folder: &Path) -> Self {
        Self::of_folder(folder, &|_| true)
    }

    /// Some of them. `wanted` is asked of each file and each folder.
    pub fn of_folder(folder: &Path, wanted: &(dyn Fn(&str) -> bool + Sync)) -> Self {
        Walk { enters: wanted, takes: wanted, stamps: false, own: &[], recalled: None }.run(folder)
    }

    pub fn source(&self, name: &str) -> Option<&Arc<Source>> {
        self.sources.binary_search_by(|source| (*source.name).cmp(name)).ok().map(|index| &self.sources[index])
    }

    /// Sources, tool files and programs.
    pub fn files(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.sources.iter().chain(self.needs.values().flatten().flatten())
    }
}

fn matching(root: &Path, glob: &str, own: &[PathBuf]) -> Result<Vec<Arc<Source>>, Diagnostic> {
    let pattern = Pattern::new(glob)?;
    let enters = |folder: &str| pattern.reaches(folder);
    let found =
        Walk { enters: &enters, takes: &|name| pattern.matches(name), stamps: false, own, recalled: None }.run(root);
    if let Some(unreachable) = found.unreachable.into_iter().next() {
        return Err(unreachable.error);
    }
    if found.sources.is_empty() {
        let message = format!("no file under {} matches `{glob}`", root.display());
        return Err(Diagnostic::error("missing_file", message).with_path(glob));
    }
    Ok(found.sources)
}

fn program(name: &str, root: &Path) -> Result<Vec<Arc<Source>>, Diagnostic> {
    let path = platform::find_program(name, root).ok_or_else(|| {
        Diagnostic::error("missing_program", "there is no such program, or it is not executable")
            .with_path(name)
            .with_help("install it on PATH, or give its path from the project's folder, such as `tools/convert`")
    })?;
    Ok(vec![Arc::new(Source::at(name.into(), &path))])
}
