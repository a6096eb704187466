//! A tag that `assetSettings` sets to `false`. No glob here takes a tag back, so the paths that keep it are listed.
//!
//! In AssetPack a path has the tag in its own name, or else as the last entry that matches it says, or else as its
//! folder has it.

use std::collections::BTreeSet;

use super::globs;
use super::options::Losses;
use super::tree::{Given, Tree, folders_above};
use crate::glob::Pattern;
use crate::tags::Tag;

/// The tags that say nothing of what a folder holds.
const NOT_INHERITED: &[&str] = &["jpg", "m", "tps"];

/// What one glob of `assetSettings` says of a tag.
pub struct Verdict {
    pub given: Given,
    pub is_on: bool,
}

struct Rules {
    tag: Tag,
    is_inherited: bool,
    verdicts: Vec<(Pattern, bool)>,
}

impl Rules {
    fn own(&self, path: &str) -> Option<bool> {
        if self.tag.is_in(globs::last_part(path)) {
            return Some(true);
        }
        self.verdicts.iter().rev().find(|(pattern, _)| pattern.matches(path)).map(|&(_, is_on)| is_on)
    }

    fn has(&self, path: &str) -> bool {
        let inherited = || folders_above(path).rev().filter(|_| self.is_inherited).find_map(|folder| self.own(folder));
        self.own(path).or_else(inherited) == Some(true)
    }
}

/// The globs of the paths that the config leaves a tag on.
pub fn resolve(tag: &str, verdicts: Vec<Verdict>, tree: &Tree, losses: &Losses) -> Vec<Given> {
    let granted = || Vec::from_iter(verdicts.iter().filter(|it| it.is_on).map(|it| it.given.clone()));
    if verdicts.iter().all(|verdict| verdict.is_on) {
        return granted();
    }
    let rules = |wanted: fn(&&Verdict) -> bool| {
        let compiled = |it: &Verdict| (Pattern::new(&it.given.glob).expect("it was translated"), it.is_on);
        let verdicts = verdicts.iter().filter(wanted).map(compiled).collect();
        Rules { tag: Tag::new(tag), is_inherited: !NOT_INHERITED.contains(&tag), verdicts }
    };
    let theirs = rules(|_| true);
    let without_denials = rules(|verdict| verdict.is_on);
    let paths = || tree.folders.iter().chain(&tree.files).copied();
    let denied = Vec::from_iter(paths().filter(|path| without_denials.has(path) && !theirs.has(path)));
    if denied.is_empty() {
        return granted();
    }
    let (stuck, freed): (Vec<&str>, Vec<&str>) =
        denied.iter().partition(|path| theirs.is_inherited && theirs.tag.is_in(path));
    if !stuck.is_empty() {
        losses.add(format!("`{tag}: false` cannot undo a folder's {{{tag}}}, which stays on {}", stuck.join(", ")));
    }
    if freed.is_empty() {
        return granted();
    }
    losses.add(format!(
        "`{tag}: false`, as on {}, is kept by listing the paths that have `{tag}` now: tag a new one {{{tag}}}",
        freed[0]
    ));
    let mixed = BTreeSet::from_iter(freed.iter().flat_map(|path| folders_above(path)));
    let is_whole = |path: &str| theirs.has(path) && !(theirs.is_inherited && mixed.contains(path));
    let is_covered = |path: &str| theirs.is_inherited && folders_above(path).any(is_whole);
    paths().filter(|path| is_whole(path) && !is_covered(path)).map(|path| tree.exactly(path)).collect()
}
