//! `bundles`: a bundle for each folder or file that a glob picks out, as `{m}` picks out `shop{m}/`.
//!
//! An asset goes to the innermost of them on the path that it was made from, or else to `default`.

use std::collections::{BTreeMap, HashMap, HashSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Manifest;
use super::assets::File;
use crate::glob::{Pattern, PatternSet};
use crate::step::Group;

pub const DEFAULT: &str = "default";

/// What a bundle that `bundles` picks out is called.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum BundleNames {
    /// Its folder's own name, or the path if another has that name too.
    Short,
    /// Its folder's path.
    Path,
}

/// Gives each file its bundle. It returns all of them in order, the ones that hold only other bundles too.
pub fn assign(manifest: &Manifest, group: &Group, files: &mut [File]) -> Vec<String> {
    if manifest.bundles.is_empty() {
        return Vec::new();
    }
    let globs = manifest.bundles.iter().map(|glob| Pattern::new(glob).expect("the settings were checked"));
    let globs = PatternSet::new(globs.collect());
    let picked: Vec<Vec<String>> = files.iter().map(|file| picked_on_the_way(&globs, file)).collect();

    let mut paths: Vec<&str> = picked.iter().flatten().map(String::as_str).collect();
    paths.sort_by(|a, b| a.split('/').cmp(b.split('/')));
    paths.dedup();
    let names = names_of(&paths, manifest.bundle_names, group);
    for (file, picked) in files.iter_mut().zip(&picked) {
        file.bundle = Some(picked.last().map_or(DEFAULT, |path| &names[path.as_str()]).to_owned());
    }
    let mut order: Vec<String> =
        std::iter::once(DEFAULT).chain(paths.iter().map(|path| &*names[path])).map(str::to_owned).collect();
    // Folders that differ only in their tags are one bundle.
    let mut seen = HashSet::new();
    order.retain(|name| seen.insert(name.clone()));
    order
}

/// Outermost first.
fn picked_on_the_way(globs: &PatternSet, file: &File) -> Vec<String> {
    file.way().filter(|&(path, is_folder)| globs.picks(path, is_folder)).map(|(path, _)| path.to_owned()).collect()
}

fn names_of<'p>(paths: &[&'p str], style: BundleNames, group: &Group) -> HashMap<&'p str, String> {
    let short = |path: &str| group.plain(path).rsplit('/').next().unwrap_or_default().to_owned();
    let mut sharers = BTreeMap::from([(DEFAULT.to_owned(), 1)]);
    for path in paths {
        *sharers.entry(short(path)).or_default() += 1;
    }
    let name = |path: &str| match style {
        BundleNames::Short if sharers[&short(path)] == 1 => short(path),
        _ => group.plain(path).into_owned(),
    };
    // A folder at the top whose name is nothing but tags has no name to give.
    let named =
        |path: &&'p str| (*path, Some(name(path)).filter(|it| !it.is_empty()).unwrap_or_else(|| DEFAULT.into()));
    paths.iter().map(named).collect()
}
