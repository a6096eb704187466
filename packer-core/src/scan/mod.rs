//! The source tree, as named files with fingerprints.

mod fingerprints;
mod source;
mod walk;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

pub use self::fingerprints::{Fingerprints, is_settled};
pub use self::source::Source;
use self::walk::Walk;
use crate::project::{FILE_NAME, Pattern, Project, resolved};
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

#[derive(Default)]
pub struct Scan {
    /// Sorted by name.
    pub sources: Vec<Arc<Source>>,
    pub needs: BTreeMap<Need, Result<Vec<Arc<Source>>, Diagnostic>>,
    /// Folders that could not be read, each with a `/` at its end. Nothing is known of what they hold.
    pub unreadable: Vec<(String, Diagnostic)>,
    pub warnings: Vec<Diagnostic>,
}

impl Scan {
    /// Refuses a missing source folder, which must not look like an empty one, and says whether any block reads it.
    pub fn check_folder(project: &Project) -> Result<bool, Error> {
        let reads_sources =
            project.blocks.iter().flat_map(|block| &block.includes).any(|include| include.block.is_none());
        if reads_sources && !project.source.is_dir() {
            let error = Diagnostic::error("missing_source", format!("there is no folder {}", project.source.display()));
            return Err(Error::usage(error.with_path(FILE_NAME).with_help("create it, or point `source` at your art")));
        }
        Ok(reads_sources)
    }

    pub fn new(project: &Project, reach: Reach) -> Result<Self, Error> {
        let (blocks, reads_sources) = (&project.blocks, Self::check_folder(project)?);
        let own = [&project.output, &project.store, &project.state].map(|path| resolved(path));
        let takes = |name: &str| blocks.iter().any(|block| block.takes(None, name).is_some());
        let mut scan = match reach {
            _ if !reads_sources => Self::default(),
            Reach::One(name) => {
                let enters = |folder: &str| name.starts_with(folder);
                Walk { enters: &enters, takes: &|found| found == name, stamps: false, own: &own }.run(&project.source)
            }
            Reach::Stamps | Reach::Names => {
                let enters = |folder: &str| blocks.iter().any(|block| block.reaches(folder));
                let stamps = matches!(reach, Reach::Stamps);
                Walk { enters: &enters, takes: &takes, stamps, own: &own }.run(&project.source)
            }
        };
        for need in blocks.iter().flat_map(|block| &block.needs) {
            let matching = |root: &Path, glob: &str| {
                let pattern = Pattern::new(glob)?;
                let (enters, takes) = (|folder: &str| pattern.reaches(folder), |name: &str| pattern.matches(name));
                let found = Walk { enters: &enters, takes: &takes, stamps: false, own: &own }.run(root);
                let message = format!("no file under {} matches `{glob}`", root.display());
                match (found.unreadable.into_iter().next(), found.sources) {
                    (Some((_, error)), _) => Err(error),
                    (None, none) if none.is_empty() => Err(Diagnostic::error("missing_file", message).with_path(glob)),
                    (None, sources) => Ok(sources),
                }
            };
            let shared = |source: Arc<Source>| scan.source(&source.name).cloned().unwrap_or(source);
            let found = match need {
                _ if scan.needs.contains_key(need) => continue,
                Need::Sources(glob) => matching(&project.source, glob).map(|all| all.into_iter().map(shared).collect()),
                Need::Tools(glob) => matching(&project.root, glob),
                Need::Program(name) => program(name, &project.root),
            };
            scan.needs.insert(need.clone(), found);
        }
        Ok(scan)
    }

    /// Every file in a folder that is no project's yet.
    pub fn everything(folder: &Path) -> Self {
        Walk { enters: &|_| true, takes: &|_| true, stamps: false, own: &[] }.run(folder)
    }

    pub fn source(&self, name: &str) -> Option<&Arc<Source>> {
        self.sources.binary_search_by(|source| (*source.name).cmp(name)).ok().map(|index| &self.sources[index])
    }

    /// Sources, tool files and programs.
    pub fn files(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.sources.iter().chain(self.needs.values().flatten().flatten())
    }
}

fn program(name: &str, root: &Path) -> Result<Vec<Arc<Source>>, Diagnostic> {
    let path = platform::find_program(name, root).ok_or_else(|| {
        Diagnostic::error("missing_program", "there is no such program, or it is not executable")
            .with_path(name)
            .with_help("install it on PATH, or give its path from the project's folder, such as `tools/convert`")
    })?;
    Ok(vec![Arc::new(Source::at(name.into(), &path))])
}
