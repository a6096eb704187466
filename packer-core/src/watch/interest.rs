//! Which paths matter to a project, and which folders to watch for them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use notify::event::ModifyKind;
use notify::{EventKind, RecursiveMode};

use super::inbox::Change;
use super::route::Route;
use crate::disk::resolved;
use crate::glob::Pattern;
use crate::project::{FILE_NAME, Project};
use crate::step::Need;
use crate::{names, platform};

pub struct Interest {
    /// The project's folder.
    root: PathBuf,
    /// The project file, programs, trees, and every link on the way to anything. None has a link above it.
    anchors: BTreeSet<PathBuf>,
    /// The files that links among the inputs lead to.
    linked: BTreeSet<PathBuf>,
    trees: Vec<Tree>,
    /// The folders that whypack writes.
    own: Vec<PathBuf>,
}

/// A folder that holds inputs.
struct Tree {
    folder: PathBuf,
    /// What the names under it start with.
    name: String,
    globs: Globs,
}

#[derive(Clone)]
enum Globs {
    Inputs(Arc<Project>),
    Need(Pattern),
}

impl Globs {
    fn take(&self, name: &str) -> bool {
        match self {
            Self::Inputs(project) => project.takes(name),
            Self::Need(pattern) => pattern.matches(name),
        }
    }

    fn enter(&self, name: &str) -> bool {
        let folder = format!("{name}/");
        match self {
            Self::Inputs(project) => project.reaches(&folder),
            Self::Need(pattern) => pattern.reaches(&folder),
        }
    }
}

impl Tree {
    /// The name that a scan would give this path, unless a scan would skip it.
    fn name_of(&self, path: &Path) -> Option<String> {
        let parts: Vec<_> = path.strip_prefix(&self.folder).ok()?.iter().map(|part| part.to_string_lossy()).collect();
        let seen = !parts.is_empty() && !parts.iter().any(|part| names::is_litter(part));
        seen.then(|| [&*self.name, &names::normal(&parts.join("/"))].concat())
    }

    fn mode(&self) -> RecursiveMode {
        match &self.globs {
            Globs::Need(pattern) if !pattern.is_deep() && self.name.len() == pattern.base => {
                RecursiveMode::NonRecursive
            }
            _ => RecursiveMode::Recursive,
        }
    }
}

/// The folders to watch for sources, from the source folder. If that is the project's, it holds much that is no art.
fn tops(project: &Project) -> BTreeSet<&str> {
    let starts = project.blocks.iter().flat_map(|block| block.inputs.of_sources()).map(|it| it.pattern.fixed_start());
    let tops: Option<BTreeSet<&str>> = starts.map(|start| Some(&start[..=start.find('/')?])).collect();
    tops.filter(|_| resolved(&project.source) == resolved(&project.root)).unwrap_or_else(|| [""].into())
}

impl Interest {
    pub fn new(root: &Path, project: Option<Arc<Project>>) -> Self {
        let mut interest = Self {
            root: resolved(root),
            anchors: BTreeSet::new(),
            linked: BTreeSet::new(),
            trees: vec![],
            own: vec![],
        };
        interest.anchor(&root.join(FILE_NAME));
        let Some(project) = project else { return interest };
        interest.own = [&project.output, &project.store, &project.state].map(|path| resolved(path)).into();
        for top in tops(&project) {
            interest.tree(&project.source.join(top), top, &Globs::Inputs(project.clone()), &[]);
        }
        for need in project.blocks.iter().flat_map(|block| &block.needs).collect::<BTreeSet<_>>() {
            let (under, glob) = match need {
                Need::Sources(glob) => (&project.source, glob),
                Need::Tools(glob) => (&project.root, glob),
                Need::Program(name) => {
                    interest.anchor(&platform::find_program(name, root).unwrap_or_else(|| root.join(name)));
                    continue;
                }
            };
            if let Ok(pattern) = Pattern::new(glob) {
                let start = pattern.fixed_start().to_owned();
                interest.tree(&under.join(&start), &start, &Globs::Need(pattern), &[]);
            }
        }
        interest
    }

    /// Adds where a path leads and the links on the way there, and gives the former.
    fn anchor(&mut self, path: &Path) -> PathBuf {
        let Route { links, end } = Route::of(path);
        self.anchors.extend(links);
        self.anchors.insert(end.clone());
        end
    }

    /// `above` holds the folders in which links were followed to get here.
    fn tree(&mut self, folder: &Path, name: &str, globs: &Globs, above: &[PathBuf]) {
        let tree = Tree { folder: self.anchor(folder), name: name.to_owned(), globs: globs.clone() };
        let mut folders = vec![tree.folder.clone()];
        while let Some(folder) = folders.pop() {
            for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
                let Some(kind) = entry.file_type().ok().filter(|kind| !kind.is_file()) else { continue };
                let Some(name) = tree.name_of(&entry.path()) else { continue };
                if kind.is_dir() && globs.enter(&name) && !self.is_own(&entry.path()) {
                    folders.push(entry.path());
                }
                if !kind.is_symlink() || !(globs.enter(&name) || globs.take(&name)) {
                    continue;
                }
                let Route { links, end } = Route::of(&entry.path());
                let is_file = end.is_file();
                if is_file && !globs.take(&name) {
                    continue;
                }
                self.anchors.extend(links);
                if self.is_own(&end) || above.iter().chain([&folder]).any(|it| it.starts_with(&end)) {
                    continue;
                }
                if !is_file && globs.enter(&name) {
                    self.tree(&end, &format!("{name}/"), globs, &[above, std::slice::from_ref(&folder)].concat());
                } else {
                    self.linked.insert(end);
                }
            }
        }
        self.trees.push(tree);
    }

    pub fn is_own(&self, path: &Path) -> bool {
        self.own.iter().any(|own| path.starts_with(own))
    }

    /// The folders through which a path is watched. A save may replace a file, so that is its own folder, or the nearest
    /// that exists. Any folder above may be swapped for another, so those follow, up to one that holds the project.
    fn above<'p>(&self, path: &'p Path) -> Vec<&'p Path> {
        let mut folders = Vec::new();
        for folder in path.ancestors().skip(1).filter(|folder| folder.is_dir()) {
            if folders.is_empty() || (folder.parent().is_some() && fs::read_dir(folder).is_ok()) {
                folders.push(folder);
            }
            if self.root.starts_with(folder) {
                break;
            }
        }
        folders
    }

    pub fn folders(&self) -> BTreeMap<PathBuf, RecursiveMode> {
        let above = self.anchors.iter().chain(&self.linked).flat_map(|path| self.above(path));
        let trees = self.trees.iter().filter(|tree| tree.folder.is_dir()).map(|tree| (&*tree.folder, tree.mode()));
        let all: Vec<_> = above.map(|folder| (folder, RecursiveMode::NonRecursive)).chain(trees).collect();
        let deep: BTreeSet<&Path> = all.iter().filter(|it| it.1 == RecursiveMode::Recursive).map(|it| it.0).collect();
        let outermost = all.iter().filter(|(folder, _)| !folder.ancestors().skip(1).any(|up| deep.contains(up)));
        let mode = |folder| if deep.contains(folder) { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive };
        outermost.map(|&(folder, _)| (folder.to_owned(), mode(folder))).collect()
    }

    /// What an event at this path means.
    pub fn change(&self, path: &Path, kind: EventKind) -> Option<Change> {
        // Some systems report a folder as modified whenever something in it is, as by whypack's own writes.
        let moved =
            matches!(kind, EventKind::Create(_) | EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)));
        let leads_to = |paths: &BTreeSet<PathBuf>| {
            paths.range(path.to_owned()..).next().is_some_and(|first| first.starts_with(path))
        };
        if self.is_own(path) {
            return None;
        }
        if self.linked.contains(path) && !path.is_symlink() {
            return Some(Change::Content);
        }
        if (leads_to(&self.anchors) || leads_to(&self.linked)) && (moved || !path.is_dir()) {
            return Some(Change::Layout);
        }
        let in_tree = |tree: &Tree| {
            let name = tree.name_of(path)?;
            let taken = tree.globs.take(&name);
            let entered = tree.globs.enter(&name);
            match fs::symlink_metadata(path) {
                Ok(meta) if meta.is_file() => taken.then_some(Change::Content),
                Ok(meta) if meta.is_dir() => entered.then_some(if moved { Change::Layout } else { Change::Content }),
                Ok(_) => (taken || entered).then_some(Change::Layout),
                // What is gone may have been a folder.
                Err(_) => (taken || (entered && moved)).then_some(Change::Content),
            }
        };
        self.trees.iter().filter_map(in_tree).max()
    }
}
