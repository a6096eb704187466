//! Art that has appeared where no block takes it.
//!
//! Such art is counted by *place*: the highest folder above it in which nothing is taken, or else its extension in its
//! own folder. The places that the first build finds are left out on purpose, and so are those that a change to the
//! globs leaves. They are remembered, and never looked into again. Any other place is reported until it is taken or
//! excluded.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::ops::Bound;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Request;
use crate::project::Inputs;
use crate::{Diagnostic, names};

/// A folder with this many entries and no art among them is not a folder of art.
const MOST_ENTRIES: usize = 2000;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct LeftOut {
    /// Each is `folder/` or `folder/*.extension`. One that is gone stays, since another branch may have it.
    places: BTreeSet<String>,
    /// The inputs of each block.
    globs: Vec<Vec<String>>,
}

impl LeftOut {
    /// Whether a place is, holds or lies in one that is left out.
    fn overlaps(&self, place: &str) -> bool {
        let mut later = self.places.range::<str, _>((Bound::Included(place), Bound::Unbounded));
        later.next().is_some_and(|known| known == place || (place.ends_with('/') && known.starts_with(place)))
            || folders_of(place).any(|it| self.places.contains(it))
    }
}

/// The folders in a name, the highest first, each with its `/`.
fn folders_of(name: &str) -> impl Iterator<Item = &str> {
    name.match_indices('/').map(|(slash, _)| &name[..=slash])
}

/// What a look into a folder found.
enum Sight {
    Art(String),
    NoArt,
    TooMuch,
}

pub fn check(request: Request, last: Option<&LeftOut>, warnings: &mut Vec<Diagnostic>) -> LeftOut {
    let globs = request.project.blocks.iter().map(|block| block.inputs.entries()).collect();
    let mut now = LeftOut { places: last.map(|last| last.places.clone()).unwrap_or_default(), globs };
    let earlier = LazyCell::new(|| {
        let globs = last.iter().flat_map(|last| &last.globs);
        globs.filter_map(|entries| Inputs::parse(entries).ok()).collect::<Vec<_>>()
    });
    let search = Search { request, taken_extensions: LazyCell::new(|| taken_extensions(request)) };

    let mut sights = BTreeMap::<String, Sight>::new();
    for name in unsettled(request, &now) {
        let place = place_of(request, name);
        if sights.contains_key(&place) {
            continue;
        }
        let mut budget = MOST_ENTRIES;
        match search.look(name, &mut budget) {
            Sight::NoArt => {}
            sight => _ = sights.insert(place, sight),
        }
    }
    for (place, sight) in sights {
        let was_known = |art: &str| earlier.iter().any(|inputs| inputs.takes(None, art).is_some());
        match sight {
            Sight::Art(art) if last.is_some() && !was_known(&art) => warnings.push(warning(&place, &art)),
            _ => _ = now.places.insert(place),
        }
    }
    now
}

/// What the scan passed over, but for the places that are left out. It is sorted.
fn unsettled<'a>(request: Request<'a>, left_out: &LeftOut) -> Vec<&'a str> {
    let mut is_left_out = HashMap::new();
    let mut names: Vec<&str> = request.scan.passed_over.iter().map(String::as_str).collect();
    names.retain(|&name| {
        let alike = (name.rfind('/').map_or("", |slash| &name[..slash]), names::split_extension(name).1);
        !*is_left_out.entry(alike).or_insert_with(|| left_out.overlaps(&place_of(request, name)))
    });
    names.sort_unstable();
    names
}

fn warning(place: &str, art: &str) -> Diagnostic {
    let (message, glob) = match place.ends_with('/') {
        true => (format!("it is new, and no block takes it or anything else in {place}"), format!("{place}**")),
        false => ("it is new, and no block takes it".to_owned(), art.to_owned()),
    };
    let help = format!("add \"{glob}\" to a block's `inputs`, or \"!{glob}\" to say that it is left out on purpose");
    Diagnostic::warning("untaken_art", message).with_path(art).with_help(help)
}

/// Of a file, or of a folder that the scan did not enter.
fn place_of(request: Request, name: &str) -> String {
    let sources = &request.scan.sources;
    let holds_none = |folder: &&str| {
        let next = sources.get(sources.partition_point(|source| *source.name < **folder));
        next.is_none_or(|source| !source.name.starts_with(folder))
    };
    folders_of(name)
        .find(holds_none)
        .map_or_else(|| format!("{}*.{}", folders_of(name).last().unwrap_or(""), extension(name)), str::to_owned)
}

fn extension(name: &str) -> String {
    names::split_extension(name).1.to_ascii_lowercase()
}

fn taken_extensions(request: Request) -> BTreeSet<String> {
    request.scan.sources.iter().map(|source| extension(&source.name)).collect()
}

struct Search<'a, F> {
    request: Request<'a>,
    taken_extensions: LazyCell<BTreeSet<String>, F>,
}

impl<F: FnOnce() -> BTreeSet<String>> Search<'_, F> {
    /// Finds the first art at a name or under it. `budget` is how many more entries may be listed.
    fn look(&self, name: &str, budget: &mut usize) -> Sight {
        let project = self.request.project;
        if !name.ends_with('/') {
            return if names::is_art(name) && !self.is_meant(name) {
                Sight::Art(name.to_owned())
            } else {
                Sight::NoArt
            };
        }
        let path = project.source.join(name);
        if self.is_generated(&path) || project.blocks.iter().any(|block| block.inputs.excludes_all_under(name)) {
            return Sight::NoArt;
        }
        let mut inner = Vec::new();
        for entry in fs::read_dir(&path).into_iter().flatten().flatten() {
            let Some(left) = budget.checked_sub(1) else { return Sight::TooMuch };
            *budget = left;
            let file = entry.file_name().to_string_lossy().into_owned();
            let end = if entry.file_type().is_ok_and(|kind| kind.is_dir()) { "/" } else { "" };
            if !names::is_litter(&file) {
                inner.push(format!("{name}{}{end}", names::normal(&file)));
            }
        }
        inner.sort_unstable();
        let mut sights = inner.iter().map(|name| self.look(name, budget));
        sights.find(|sight| !matches!(sight, Sight::NoArt)).unwrap_or(Sight::NoArt)
    }

    /// Whether a folder is some tool's. Only among the sources may one named `build` be art.
    fn is_generated(&self, path: &Path) -> bool {
        let project = self.request.project;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_at_root = path.parent() == Some(&project.root);
        name == "node_modules" || (is_at_root && names::is_generated_folder(&name)) || *path == project.output
    }

    /// Whether a file is excluded on purpose, or is read by a block that does not take it, as a palette is.
    fn is_meant(&self, name: &str) -> bool {
        let Request { project, scan, .. } = self.request;
        // To exclude a whole extension that other blocks take is to leave it to them.
        let is_handover = |glob: &str| {
            glob.strip_prefix("**/*.").is_some_and(|it| self.taken_extensions.contains(&it.to_ascii_lowercase()))
        };
        let mut exclusions = project.blocks.iter().flat_map(|block| block.inputs.exclusions_of(name));
        let is_needed =
            || scan.needs.values().flatten().any(|files| files.binary_search_by(|it| (*it.name).cmp(name)).is_ok());
        exclusions.any(|glob| !is_handover(glob)) || is_needed()
    }
}
