//! Compares the plan with the output folder, and changes nothing.
//!
//! A file's stamp stands for the bytes that the last build saw in it, as a source's does. Otherwise it is hashed.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::collisions::{self, Claimant};
use super::folder::{Authorship, Folder, Occupant};
use super::stale::{Fate, Owner, Ownership, Stale};
use super::{Claim, Ledger, Request};
use crate::content::Content;
use crate::disk::Staged;
use crate::explain::FileState;
use crate::plan::{BlockPlan, PlannedOutput};
use crate::project::Block;
use crate::record::{OutputRecord, Sighting};
use crate::{Diagnostic, names};

/// An output of a planned block, published or not.
pub struct Row<'a> {
    pub block: &'a Block,
    pub output: PlannedOutput<'a>,
    /// What the last build had under its id.
    pub last: Option<&'a OutputRecord>,
    /// Whether the last build published it, from this very block and group.
    is_as_named: bool,
    /// Its file before the update, if it is made and published.
    pub found: Option<FileState>,
    /// Whether it may not or cannot be written.
    pub is_refused: bool,
    /// Whether someone else's file is in its place, and is to be moved aside.
    pub displaces: bool,
    pub staged: Option<Staged>,
    /// Its file, once that has its bytes.
    pub sighting: Option<Sighting>,
}

pub struct Survey<'a> {
    pub rows: Vec<Row<'a>>,
    pub stale: Vec<Stale>,
    pub ledger: Ledger,
    pub ownership: Ownership<'a>,
    pub diagnostics: Vec<Diagnostic>,
}

/// How the ledger stands to the rows that are published.
#[derive(Clone, Copy, PartialEq)]
enum Claims {
    /// As after most edits: it claims each for this project, and nothing else. So nothing is stale, or another's.
    AreTheRows,
    MayDiffer,
}

impl Row<'_> {
    /// The bytes that it is to be given, if it is to be written.
    pub fn due(&self) -> Option<&Content> {
        let is_due = !self.is_refused && self.found.is_some_and(|found| found != FileState::Right);
        self.output.made.filter(|_| is_due).map(|made| &made.content)
    }
}

impl<'a> Survey<'a> {
    pub fn new(request: Request<'a>, ledger: Ledger) -> Self {
        let ownership = Ownership::new(request.project, request.last);
        let outputs = Vec::from_iter(request.plan.outputs());
        let rows = outputs.into_par_iter().with_min_len(256).map(|output| row(request, output)).collect();
        let mut survey = Self { rows, stale: Vec::new(), ledger, ownership, diagnostics: Vec::new() };
        if survey.ledger.is_damaged {
            let message = "the ledger in the output folder is damaged, so some stale outputs may stay";
            survey.diagnostics.push(Diagnostic::warning("ledger_invalid", message).with_path(".whypack-ledger"));
        }
        let claims = survey.compare_claims(request);
        if claims == Claims::MayDiffer {
            survey.recover_claims(request);
            survey.recognise_moves();
        }
        survey.inspect_files(request);
        let left_alone = if claims == Claims::MayDiffer { survey.find_stale(request) } else { Vec::new() };
        survey.check_names(request, &left_alone);
        survey.check_ownership(request, claims);
        survey
    }

    fn compare_claims(&self, request: Request) -> Claims {
        let published = || self.rows.iter().filter(|row| row.block.publish);
        let has_same_ids = published().all(|row| row.is_as_named) && published().count() == self.ledger.claims.len();
        if request.glance.matches_ledger && has_same_ids { Claims::AreTheRows } else { Claims::MayDiffer }
    }

    /// A ledger may have been lost, but a file that still has the bytes that whypack gave it is whypack's.
    fn recover_claims(&mut self, request: Request) {
        let folder = Folder(&request.project.output);
        for (name, block) in &request.last.blocks {
            for output in block.outputs.iter().filter(|output| output.file.is_some()) {
                let id = &output.version.id;
                if !self.ledger.claims.contains_key(id) && folder.matches(id, &output.signature()) {
                    let project = Some(self.ownership.name.clone());
                    let claim = Claim { block: name.as_str().into(), project, signatures: vec![output.signature()] };
                    self.ledger.insert(id, claim);
                }
            }
        }
    }

    fn recognise_moves(&mut self) {
        if self.ledger.claims.values().all(|claim| claim.project.as_ref().is_none_or(|it| *it == self.ownership.name)) {
            return;
        }
        for row in self.rows.iter().filter(|row| row.block.publish) {
            if let Some(claim) = self.ledger.claims.get(row.output.id) {
                self.ownership.recognise(row.output.id, &row.block.name, claim);
            }
        }
    }

    fn inspect_files(&mut self, request: Request) {
        let Self { rows, ledger, ownership, .. } = self;
        let folder = Folder(&request.project.output);
        let glance = Some(request.glance).filter(|glance| glance.is_new() && !request.options.rehash);
        rows.par_iter_mut().filter(|row| row.block.publish).for_each(|row| {
            let Some(made) = row.output.made else { return };
            let unchanged = row.last.filter(|last| last.version.hash == made.content.hash);
            if let Some(sighting) = glance.zip(unchanged).and_then(|(glance, last)| glance.vouches_for(last)) {
                row.sighting = Some(Sighting { is_settled: sighting.stamp.is_settled(request.now), ..sighting });
                return row.found = Some(FileState::Right);
            }
            let id = row.output.id;
            let stamp = match folder.occupant(id) {
                Occupant::File(stamp) => stamp,
                Occupant::Nothing | Occupant::Folder => return row.found = Some(FileState::Missing),
                Occupant::Other => return row.found = Some(FileState::Modified),
            };
            let untouched =
                row.last.filter(|last| !request.options.rehash && last.file.is_some_and(|it| it.stamp == stamp));
            let is_whypacks =
                || ledger.claims.get(id).is_some_and(|it| ownership.authorship(id, it) == Authorship::Whypack);
            let found = match untouched {
                // It is to be replaced whatever it holds, so a stamp too young to trust is good enough.
                Some(last) if last.version.hash != made.content.hash => FileState::Outdated,
                Some(last) if last.file.is_some_and(|file| file.is_settled) => FileState::Right,
                _ if folder.holds(id, &made.content) => FileState::Right,
                _ if is_whypacks() => FileState::Outdated,
                _ => FileState::Modified,
            };
            if found == FileState::Right {
                row.sighting = Some(Sighting { stamp, is_settled: stamp.is_settled(request.now) });
            }
            row.found = Some(found);
        });
    }

    /// Sorts this project's claims that no row has. It gives those of the blocks that were not asked for.
    fn find_stale(&mut self, request: Request<'a>) -> Vec<(Arc<str>, &'a Block)> {
        let Request { project, plan, options, .. } = request;
        let current: HashSet<&str> =
            self.rows.iter().filter(|row| row.block.publish).map(|row| &**row.output.id).collect();
        let indices: HashMap<&str, usize> = project.blocks.iter().map(|block| &*block.name).zip(0..).collect();
        let doubts: Vec<Option<Doubt>> = plan.blocks.iter().map(|block| block.as_ref().map(Doubt::of)).collect();
        let mut left_alone = Vec::new();
        let mut unwanted = Vec::new();
        let mut orphans = Vec::new();
        let published = || doubts.iter().zip(&project.blocks).filter(|(_, block)| block.publish);
        let may_be_made = |id: &str| published().any(|(doubt, _)| doubt.as_ref().is_some_and(|doubt| doubt.covers(id)));
        for (id, claim) in self.ledger.claims.iter().filter(|(id, _)| !current.contains(&***id)) {
            match self.ownership.owner(id, claim) {
                Owner::ThisProject => {}
                Owner::Other(_) => continue,
                Owner::Absent => {
                    orphans.push(id);
                    continue;
                }
            }
            match indices.get(&*claim.block).map(|&index| (&project.blocks[index], &doubts[index])) {
                Some((block, None)) => left_alone.push((id.clone(), block)),
                Some((block, Some(doubt))) if block.publish && doubt.covers(id) => {}
                // A block that is gone may only have been renamed.
                None if !options.blocks.is_empty() || may_be_made(id) => {}
                _ => unwanted.push((id, claim)),
            }
        }
        orphans.retain(|id| Folder(&project.output).stamp(id).is_some());
        self.diagnostics.extend(orphans.first().map(|first| orphaned(first, orphans.len())));
        let judged: Vec<_> =
            unwanted.into_par_iter().map(|(id, claim)| (id.clone(), self.ownership.stale(id, claim))).collect();
        for (id, stale) in judged {
            match stale {
                Some(stale) => self.stale.push(stale),
                None => self.ledger.remove(&id),
            }
        }
        left_alone
    }

    fn check_names(&mut self, request: Request, left_alone: &[(Arc<str>, &Block)]) {
        let has_no_new_name =
            left_alone.is_empty() && self.rows.iter().all(|row| row.is_as_named || !row.block.publish);
        if has_no_new_name && request.glance.has_sound_names {
            return self.diagnostics.extend(request.scan.warnings.iter().cloned());
        }
        let mut claimants: Vec<_> = left_alone.iter().map(|(id, block)| Claimant { id, block, group: "" }).collect();
        for Row { block, output, .. } in self.rows.iter().filter(|row| row.block.publish) {
            if let Some(why) = names::unportable_because(output.id) {
                let warning = Diagnostic::warning("unportable_name", format!("Windows cannot hold this name: {why}"));
                self.diagnostics.push(warning.with_path(output.id).with_help("rename its source"));
            }
            if output.made.is_some() {
                claimants.push(Claimant { id: output.id, block, group: &output.group.entry.name });
            }
        }
        let collisions = collisions::find(&claimants);
        for row in self.rows.iter_mut().filter(|row| row.block.publish) {
            row.is_refused = collisions.refused.contains(&**row.output.id);
        }
        // Two sources need no warning if their outputs have an error for the same thing.
        let is_refused = |it: &Diagnostic| it.path.as_deref().is_some_and(|path| collisions.refused.contains(path));
        let warnings = request.scan.warnings.iter().filter(|it| it.code != "case_twins" || !is_refused(it));
        self.diagnostics.extend(warnings.cloned());
        self.diagnostics.extend(collisions.diagnostics);
    }

    /// Refuses each row that would cost someone else's file.
    fn check_ownership(&mut self, request: Request, claims: Claims) {
        let folder = Folder(&request.project.output);
        // Where letter case is ignored, a stale `a.png` and a wanted `A.png` are one file, which is about to go.
        let doomed = self.stale.iter().filter(|stale| stale.fate != Fate::Keep);
        let doomed: HashMap<String, &str> = doomed.map(|stale| (names::folded(&stale.id), &*stale.id)).collect();
        let mut safe_folders = HashSet::new();
        for row in self.rows.iter_mut().filter(|row| !row.is_refused && row.found.is_some()) {
            if claims == Claims::AreTheRows && row.found == Some(FileState::Right) {
                continue;
            }
            let id = row.output.id;
            let twin = if doomed.is_empty() { None } else { doomed.get(&names::folded(id)) };
            if twin.is_some_and(|twin| folder.stamp(twin) == folder.stamp(id)) {
                row.found = Some(FileState::Missing);
                row.sighting = None;
            }
            let parent = id.rsplit_once('/').map_or("", |(parent, _)| parent);
            let owner = self.ledger.claims.get(id).map(|claim| self.ownership.owner(id, claim));
            let allowed = match (row.found, owner) {
                (Some(found), Some(Owner::Other(project))) if found != FileState::Missing => Err(taken(id, &project)),
                (Some(FileState::Right), _) => Ok(()),
                (Some(FileState::Modified), None | Some(Owner::Absent)) if request.project.displaces => {
                    row.displaces = true;
                    folder.check_way(id)
                }
                (Some(FileState::Modified), None | Some(Owner::Absent)) => Err(foreign(id)),
                _ if safe_folders.contains(parent) => Ok(()),
                _ => folder.check_way(id).map(|()| _ = safe_folders.insert(parent)),
            };
            if let Err(error) = allowed {
                row.is_refused = true;
                row.sighting = None;
                self.diagnostics.push(error);
            }
        }
    }
}

fn row<'a>(request: Request<'a>, output: PlannedOutput<'a>) -> Row<'a> {
    let block = &request.project.blocks[output.block];
    let mut last = request.last.blocks.get(&block.name).and_then(|record| record.output(output.id));
    let is_as_named = last.is_some_and(|last| last.file.is_some() && last.version.group == output.group.entry.name);
    if block.publish {
        // The id may have passed from another block to this one.
        last = last.filter(|last| last.file.is_some()).or_else(|| request.last.published(output.id));
    }
    Row {
        block,
        output,
        last,
        is_as_named,
        found: None,
        is_refused: false,
        displaces: false,
        staged: None,
        sighting: None,
    }
}

fn foreign(id: &str) -> Diagnostic {
    Diagnostic::error("not_owned", "the output folder has a file of this name that whypack did not write")
        .with_path(id)
        .with_help("move it away or delete it, and build again")
}

fn orphaned(first: &str, count: usize) -> Diagnostic {
    let others = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
    Diagnostic::warning("orphaned_outputs", format!("a project that cannot be found wrote this file{others}"))
        .with_path(first)
        .with_help("build that project, or delete the files if nothing makes them now: .whypack-ledger lists them")
}

fn taken(id: &str, project: &str) -> Diagnostic {
    Diagnostic::error("not_owned", format!("the project at {project}, from the output folder, makes this file too"))
        .with_path(id)
        .with_help("give one of them another `output`, or run `whypack clean --outputs` in that one")
}

/// The ids that a block may make besides those of its rows.
enum Doubt<'a> {
    Any,
    StartingWith(BTreeSet<&'a str>),
}

impl<'a> Doubt<'a> {
    fn of(plan: &'a BlockPlan) -> Self {
        if !plan.is_covered() {
            return Self::Any;
        }
        Self::StartingWith(plan.groups.iter().filter_map(|group| group.listing()?.open_prefix()).collect())
    }

    fn covers(&self, id: &str) -> bool {
        match self {
            Self::Any => true,
            Self::StartingWith(prefixes) => {
                (0..=id.len()).any(|end| id.get(..end).is_some_and(|it| prefixes.contains(it)))
            }
        }
    }
}
