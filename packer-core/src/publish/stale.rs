//! Whose a claim is, and what becomes of a file that this project wrote and no longer makes.
//!
//! Several projects may share an output folder, and each leaves the others' claims alone. A claim by a project that is
//! not where the ledger says may be this project's own from before a move, which its record or its ids then show.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use super::displaced;
use super::folder::{Authorship, Folder, Occupant};
use super::legacy::{self, Legacy};
use super::{Claim, Ledger, exports};
use crate::disk::resolved;
use crate::mutex::lock;
use crate::project::{FILE_NAME, Project};
use crate::record::BuildRecord;
use crate::{Diagnostic, Error};

pub enum Owner {
    ThisProject,
    /// A project that is not where it was, or an unknown one. Whoever makes the file may take it over.
    Absent,
    /// The project at this path from the output folder.
    Other(Arc<str>),
}

/// Judges claims for one project.
pub struct Ownership<'a> {
    project: &'a Project,
    last: &'a BuildRecord,
    /// The project's name in the ledger.
    pub name: Arc<str>,
    former_names: HashSet<Arc<str>>,
    blocks: HashSet<&'a str>,
    legacy: Legacy<'a>,
    /// Whether each other project is there.
    others: Mutex<HashMap<Arc<str>, bool>>,
}

/// A file that this project claims and nothing makes.
pub struct Stale {
    pub id: Arc<str>,
    pub block: Arc<str>,
    pub fate: Fate,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Remove,
    /// Someone has changed it, so it is theirs now.
    Keep,
    /// Nobody knows who wrote it, so it is moved out of the output folder.
    Displace,
    /// It could not be removed.
    Stuck,
}

impl<'a> Ownership<'a> {
    pub fn new(project: &'a Project, last: &'a BuildRecord) -> Self {
        let legacy = Legacy::new(project, last);
        let blocks = project.blocks.iter().map(|block| &*block.name).collect();
        Self {
            project,
            last,
            name: Ledger::name_of(project),
            former_names: HashSet::new(),
            blocks,
            legacy,
            others: Mutex::default(),
        }
    }

    pub fn owner(&self, id: &str, claim: &Claim) -> Owner {
        let Some(name) = &claim.project else {
            return if self.legacy.is_own(id) { Owner::ThisProject } else { Owner::Absent };
        };
        if *name == self.name {
            return if self.may_be_a_successor(&claim.block) { Owner::Absent } else { Owner::ThisProject };
        }
        let is_there = || {
            let root = resolved(&resolved(&self.project.output).join(&**name));
            root != self.project.root && root.join(FILE_NAME).exists()
        };
        if *lock(&self.others).entry(name.clone()).or_insert_with(is_there) {
            Owner::Other(name.clone())
        } else if self.last.published(id).is_some() || self.former_names.contains(name) {
            Owner::ThisProject
        } else {
            Owner::Absent
        }
    }

    /// Whether another project may have been in this one's folder, as in a workspace that CI uses for several.
    fn may_be_a_successor(&self, block: &str) -> bool {
        !self.last.blocks.contains_key(block)
            && !self.blocks.contains(block)
            && !legacy::has_private_output(self.project)
    }

    /// Notes that this project makes a claimed id. If an absent project made it in a block of the same name, that was
    /// this project before a move.
    pub fn recognise(&mut self, id: &str, block: &str, claim: &Claim) {
        let Some(name) = claim.project.as_ref().filter(|name| **name != self.name) else { return };
        if *claim.block == *block && matches!(self.owner(id, claim), Owner::Absent) {
            self.former_names.insert(name.clone());
        }
    }

    /// Of the plain file that is there. It reads the bytes, since a stamp may be too young to prove anything.
    pub fn authorship(&self, id: &str, claim: &Claim) -> Authorship {
        if claim.signatures.is_empty() {
            self.legacy.authorship(id)
        } else if claim.signatures.iter().any(|signature| Folder(&self.project.output).matches(id, signature)) {
            Authorship::Whypack
        } else {
            Authorship::Other
        }
    }

    /// None if there is nothing of whypack's to remove, and nothing to say.
    pub fn stale(&self, id: &Arc<str>, claim: &Claim) -> Option<Stale> {
        let folder = Folder(&self.project.output);
        // What lies beyond a link is not the file that whypack wrote.
        folder.check_way(id).ok()?;
        let fate = match folder.occupant(id) {
            Occupant::Nothing | Occupant::Folder => Fate::Remove,
            Occupant::Other => Fate::Keep,
            Occupant::File(_) => match self.authorship(id, claim) {
                Authorship::Whypack => Fate::Remove,
                Authorship::Other => Fate::Keep,
                Authorship::Unknown => Fate::Displace,
            },
        };
        Some(Stale { id: id.clone(), block: claim.block.clone(), fate })
    }
}

impl Stale {
    /// Does what its fate says, and gives up the claim.
    pub fn carry_out(&mut self, project: &Project, ledger: &mut Ledger) -> Result<(), Diagnostic> {
        let folder = Folder(&project.output);
        let done = match self.fate {
            Fate::Remove => folder.remove(&self.id),
            Fate::Displace => displaced::copy_aside(project, &folder.0.join(&*self.id), &self.id)
                .and_then(|_| folder.remove(&self.id)),
            Fate::Keep | Fate::Stuck => Ok(()),
        };
        if let Err(cause) = done {
            self.fate = Fate::Stuck;
            return Err(Diagnostic::io("remove", &folder.0.join(&*self.id), &cause).with_path(&self.id));
        }
        ledger.remove(&self.id);
        Ok(())
    }

    pub fn warning(&self, project: &Project) -> Option<Diagnostic> {
        let warning = match self.fate {
            Fate::Remove | Fate::Stuck => return None,
            Fate::Keep => {
                let message = "it was changed after whypack wrote it, so it stays in the output folder";
                Diagnostic::warning("stale_output_kept", message)
                    .with_help("it is yours now: delete it if it is not needed")
            }
            Fate::Displace => {
                let path = displaced::folder(project);
                let message = format!("an earlier release kept no hash of it, so it goes to {}", path.display());
                Diagnostic::warning("stale_output_moved", message).with_help("take it from there if you had edited it")
            }
        };
        Some(warning.with_path(&self.id))
    }
}

/// What `remove_all` did.
#[derive(Default)]
pub struct Removal {
    pub count: u64,
    pub warnings: Vec<Diagnostic>,
}

/// Treats every file of a project as stale. It needs the output folder's lock.
pub fn remove_all(project: &Project, last: &BuildRecord) -> Result<Removal, Error> {
    let folder = Folder(&project.output);
    let ownership = Ownership::new(project, last);
    let mut ledger = Ledger::load(folder.0);
    let mut removal = Removal { count: exports::remove(project, &ledger)?, warnings: Vec::new() };
    for (id, claim) in ledger.claims.clone() {
        if !matches!(ownership.owner(&id, &claim), Owner::ThisProject) {
            continue;
        }
        let Some(mut stale) = ownership.stale(&id, &claim) else {
            ledger.remove(&id);
            continue;
        };
        if stale.fate != Fate::Keep && matches!(folder.occupant(&id), Occupant::File(_)) {
            removal.count += 1;
        }
        stale.carry_out(project, &mut ledger)?;
        removal.warnings.extend(stale.warning(project));
    }
    folder.tidy();
    let saved = if ledger.claims.is_empty() { Ledger::delete(folder.0) } else { ledger.save(folder.0) };
    saved.map_err(|cause| Diagnostic::io("write", &Ledger::path(folder.0), &cause))?;
    Ok(removal)
}
