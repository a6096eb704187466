//! Outputs that cannot both exist, or that would be laid out differently on a drive that ignores letter case.
//!
//! Every output and every folder above one is filed under its folded name. Two entries under one name are a clash.

use std::collections::{BTreeMap, BTreeSet};

use crate::plan::{duplicate_output, maker};
use crate::project::Block;
use crate::{Diagnostic, names};

/// A file that is to be in the output folder.
pub struct Claimant<'a> {
    pub id: &'a str,
    pub block: &'a Block,
    pub group: &'a str,
}

#[derive(Default)]
pub struct Collisions<'a> {
    /// The ids that may not be written.
    pub refused: BTreeSet<&'a str>,
    pub diagnostics: Vec<Diagnostic>,
}

/// A folder, as one of the outputs under it spells it.
struct Spelling<'a> {
    folder: &'a str,
    /// The first output under it that spells it so.
    user: &'a Claimant<'a>,
}

pub fn find<'a>(claimants: &'a [Claimant<'a>]) -> Collisions<'a> {
    let mut files: Vec<(String, &Claimant)> = claimants.iter().map(|it| (names::folded(it.id), it)).collect();
    files.sort_by(|a, b| (&a.0, a.1.id).cmp(&(&b.0, b.1.id)));
    let mut collisions = Collisions::default();
    for [(folded, first), (next, second)] in files.array_windows() {
        if folded == next {
            collisions.refuse(first, second, "differ only by letter case, so Windows and macOS hold just one");
        }
    }
    for (folded, spellings) in folders(&files) {
        if let Ok(at) = files.binary_search_by(|(file, _)| file.as_str().cmp(&folded)) {
            let prefix = format!("{folded}/");
            let under = files[files.partition_point(|(file, _)| *file < prefix)..].iter();
            for (_, inner) in under.take_while(|(file, _)| file.starts_with(&prefix)) {
                collisions.refuse(files[at].1, inner, "need a file and a folder of one name");
            }
        }
        for [first, second] in spellings.array_windows() {
            // Where their parents differ too, those have had the warning.
            if parent(first.folder) == parent(second.folder) && !collisions.refused.contains(first.user.id) {
                let [first, second] = [first, second].map(|it| format!("{}/", it.folder));
                collisions.diagnostics.push(Diagnostic::case_twins(&first, &second));
            }
        }
    }
    collisions
}

fn parent(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(parent, _)| parent)
}

/// By folded name, each folder's spellings in order.
fn folders<'a>(files: &[(String, &'a Claimant<'a>)]) -> BTreeMap<String, Vec<Spelling<'a>>> {
    let mut users = BTreeMap::<&str, &Claimant>::new();
    for (_, user) in files {
        let mut folder = parent(user.id);
        while !folder.is_empty() && !users.contains_key(folder) {
            users.insert(folder, user);
            folder = parent(folder);
        }
    }
    let mut folders = BTreeMap::<String, Vec<Spelling>>::new();
    for (folder, user) in users {
        folders.entry(names::folded(folder)).or_default().push(Spelling { folder, user });
    }
    folders
}

impl<'a> Collisions<'a> {
    fn refuse(&mut self, first: &Claimant<'a>, second: &Claimant<'a>, clash: &str) {
        self.refused.extend([first.id, second.id]);
        let [first_maker, second_maker] = [first, second].map(|it| maker(it.block, it.group));
        self.diagnostics.push(if first.id == second.id {
            duplicate_output(first.id, &first_maker, &second_maker)
        } else {
            let message = format!("{} (from {first_maker}) and {} (from {second_maker}) {clash}", first.id, second.id);
            Diagnostic::error("name_collision", message).with_path(first.id).with_help("rename one of them")
        });
    }
}
