//! The sources that others name, which must keep their names and stay out of atlases.

use std::collections::BTreeMap;

use super::survey::{Kind, Surveyed};
use crate::names;
use crate::references::{self, Index};

/// For each file, whether another names it.
pub fn find(files: &[Surveyed]) -> Vec<bool> {
    let index = Index::new(files.iter().map(|file| &*file.name));
    let mut images = BTreeMap::<String, Vec<usize>>::new();
    for (at, file) in files.iter().enumerate().filter(|(_, file)| matches!(file.kind, Kind::Image { .. })) {
        images.entry(names::folded(references::file_name(&file.name))).or_default().push(at);
    }
    // A game that loads a sheet's or a map's image itself never notices that the path in the file is out of date.
    let guess = |from: &str, path: &str| {
        let file = names::normal(references::file_name(path));
        let shared = |at: &usize| files[*at].name.bytes().zip(from.bytes()).take_while(|(a, b)| a == b).count();
        let nearest = images.get(&names::folded(&file)).and_then(|alike| alike.iter().copied().max_by_key(shared));
        nearest
            .or_else(|| index.find(&format!("{}.{}", names::split_extension(from).0, names::split_extension(&file).1)))
    };
    let mut is_named = vec![false; files.len()];
    for file in files {
        for path in &file.paths {
            let exact = references::resolve(&file.name, path).and_then(|name| index.find(&name));
            if let Some(at) = exact.or_else(|| guess(&file.name, path)) {
                is_named[at] = true;
            }
        }
    }
    is_named
}
