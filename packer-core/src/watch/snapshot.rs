//! The inputs at one moment, for polling.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rayon::prelude::*;

use super::stamp_of;
use crate::clock::Time;
use crate::content;
use crate::hash::Hash;
use crate::platform::{self, Stamp};
use crate::project::Project;
use crate::scan::{Reach, Scan};

pub struct Snapshot {
    project_file: Option<Vec<u8>>,
    /// None while the source folder is missing.
    files: Option<BTreeMap<(String, PathBuf), File>>,
}

#[derive(Clone, Copy)]
struct File {
    stamp: Stamp,
    settled: bool,
    /// Taken while the stamp is too young to trust, and once more after that.
    hash: Option<Hash>,
}

impl Snapshot {
    pub fn take(project_file: Option<Vec<u8>>, project: Option<&Project>, last: Option<&Self>, now: Time) -> Self {
        let look = |key: (String, PathBuf)| {
            let stamp = stamp_of(&key.1)?;
            let settled = stamp.is_settled(now);
            let was_young = last.and_then(|last| last.files.as_ref()?.get(&key)).is_some_and(|last| !last.settled);
            let hash = || content::stream(&platform::open(&key.1).ok()?, 0, stamp.size, &mut |_, _| Ok(())).ok()?;
            let hash = (!settled || was_young).then(hash).flatten();
            Some((key, File { stamp, settled, hash }))
        };
        let files = project.and_then(|project| Scan::new(project, Reach::Names).ok()).map(|scan| {
            let keys: Vec<_> = scan.files().map(|source| (source.name.to_string(), source.path())).collect();
            keys.into_par_iter().filter_map(look).collect()
        });
        Self { project_file, files }
    }

    pub fn differs_from(&self, last: &Self) -> bool {
        let same = |(now, last): (&File, &File)| now.stamp == last.stamp && (last.settled || now.hash == last.hash);
        self.project_file != last.project_file
            || match (&self.files, &last.files) {
                (Some(now), Some(last)) => !now.keys().eq(last.keys()) || !now.values().zip(last.values()).all(same),
                (now, last) => now.is_some() != last.is_some(),
            }
    }
}

#[test]
fn an_edit_that_keeps_a_young_stamp_is_seen() {
    let of = |settled, bytes: Option<&[u8]>| {
        let file = File { stamp: Stamp::default(), settled, hash: bytes.map(Hash::of) };
        Snapshot { project_file: None, files: Some([(Default::default(), file)].into()) }
    };
    assert!(of(true, Some(b"new")).differs_from(&of(false, Some(b"old"))));
    assert!(!of(true, Some(b"old")).differs_from(&of(false, Some(b"old"))));
    assert!(!of(true, None).differs_from(&of(true, Some(b"old"))));
}
