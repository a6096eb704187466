//! A look at the last build's files, taken while the planner works.
//!
//! An edit keeps one thread busy with a page while the others idle, and taking every output's stamp and checking every
//! name and claim would then keep that page from its place. So that is done in the meantime. The survey relies on the result
//! only for outputs that are as the last build had them, and only while it is new.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use super::collisions::{self, Claimant};
use super::{Folder, Ledger};
use crate::names;
use crate::project::Project;
use crate::record::{BuildRecord, OutputRecord, Sighting};

/// After a longer wait for the planner, the files are looked at again.
const SHELF_LIFE: Duration = Duration::from_millis(250);

pub struct Glance<'a> {
    began: Instant,
    /// The files that do not have the stamp that the record has.
    touched: HashSet<&'a str>,
    /// Whether no recorded file's name draws an error or a warning, alone or beside another.
    pub has_sound_names: bool,
    /// Whether the ledger claims just the recorded files, each for its block of this project.
    pub matches_ledger: bool,
}

impl<'a> Glance<'a> {
    pub fn take(project: &Project, last: &'a BuildRecord, ledger: &Ledger) -> Self {
        let mut glance =
            Self { began: Instant::now(), touched: HashSet::new(), has_sound_names: false, matches_ledger: true };
        let own_name = Some(Ledger::name_of(project));
        let mut claimants = Vec::new();
        for (name, record) in &last.blocks {
            let block = project.blocks.iter().find(|block| block.name == *name);
            for OutputRecord { version, file, .. } in &record.outputs {
                let Some(file) = file else { continue };
                if Folder(&project.output).file_stamp(&version.id) != Some(file.stamp) {
                    glance.touched.insert(&version.id);
                }
                let claim = ledger.claims.get(&version.id);
                glance.matches_ledger &= claim.is_some_and(|claim| *claim.block == **name && claim.project == own_name);
                claimants.extend(block.map(|block| Claimant { id: &version.id, block, group: &version.group }));
            }
        }
        glance.matches_ledger &= claimants.len() == ledger.claims.len();
        let are_portable = claimants.iter().all(|claimant| names::unportable_because(claimant.id).is_none());
        glance.has_sound_names = are_portable && collisions::find(&claimants).diagnostics.is_empty();
        glance
    }

    pub fn is_new(&self) -> bool {
        self.began.elapsed() < SHELF_LIFE
    }

    /// An output's file, if it still had a stamp that stands for the recorded bytes.
    pub fn vouches_for(&self, output: &OutputRecord) -> Option<Sighting> {
        output.file.filter(|file| file.is_settled && !self.touched.contains(&*output.version.id))
    }
}
