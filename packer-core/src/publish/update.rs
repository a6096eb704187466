//! Changes the output folder, in an order that a kill at any point leaves sound.
//!
//! Every new file is staged first. Then the ledger takes on the new ids, stale files go, new ones are renamed into
//! place, and the ledger drops the stale ids.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::{Condition, Folder, Ledger, OutputState};
use crate::disk::Staged;
use crate::plan::GroupResult;
use crate::platform::Stamp;
use crate::project::Block;
use crate::run::Round;
use crate::store::Made;
use crate::{Diagnostic, Error, names};

/// An output of a settled block.
pub struct Row<'a> {
    pub block: &'a Block,
    pub id: &'a Arc<str>,
    pub group: &'a GroupResult,
    pub made: Option<&'a Made>,
    pub last: Option<&'a OutputState>,
    pub published: bool,
    /// Of its file before the update, if it is made and published.
    pub condition: Option<Condition>,
    /// Whether it was made, but may not or cannot be written.
    pub refused: bool,
    /// Of its file after the update.
    pub stamp: Option<(Stamp, bool)>,
}

/// A file that whypack owns and nothing makes.
pub struct Stale {
    pub id: String,
    pub block: String,
    pub refused: bool,
}

pub struct Update<'a> {
    pub round: &'a Round<'a>,
    pub folder: Folder<'a>,
    pub ledger: Ledger,
    pub rows: Vec<Row<'a>>,
    pub stale: Vec<Stale>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Update<'_> {
    /// Gives the number of files written.
    pub fn run(&mut self) -> Result<u64, Error> {
        let (round, folder) = (self.round, self.folder);
        if self.ledger.damaged {
            let message = "the ledger in the output folder is damaged, so some stale outputs may stay";
            self.diagnostics.push(Diagnostic::warning("ledger_invalid", message).with_path(".whypack-ledger"));
        }
        let due = self.choose();
        if !round.options.dry_run {
            folder.tidy();
        }
        let contents = due.iter().filter_map(|&index| self.rows[index].made).map(|made| &made.content);
        round.download(contents.flat_map(|content| content.blobs()).map(|(_, hash, _)| hash));
        let stage = |&index: &usize| {
            let Row { id, made: Some(made), .. } = &self.rows[index] else { unreachable!("only what is made is due") };
            let staged = if round.options.dry_run {
                Ok(made
                    .content
                    .blobs()
                    .filter(|&(_, hash, _)| !round.could_download(hash))
                    .all(|(_, hash, size)| matches!(round.stream(hash, size, &mut |_, _| Ok(())), Ok(true)))
                    .then_some(None))
            } else {
                folder.stage(round, &made.content).map(|staged| staged.map(Some))
            };
            let unstable = || Diagnostic::error("unstable_input", "its source kept changing while it was being read");
            let failed = |cause| Diagnostic::io("write", &folder.0.join(&***id), &cause);
            staged.map_err(failed).and_then(|staged| staged.ok_or_else(unstable)).map_err(|error| error.with_path(id))
        };
        let staged: Vec<_> = due.par_iter().with_max_len(4).map(stage).collect();
        if round.options.dry_run || round.will_be_repeated() {
            return Ok(0);
        }
        let mut ready = Vec::new();
        for (index, staged) in due.into_iter().zip(staged) {
            match staged {
                Ok(staged) => ready.extend(staged.map(|staged| (index, staged))),
                Err(error) => self.refuse(index, error),
            }
        }
        let staged_any = !ready.is_empty();
        let written = self.commit(ready);
        if staged_any || self.diagnostics.iter().any(Diagnostic::is_error) {
            folder.tidy();
        }
        written
    }

    fn refuse(&mut self, row: usize, error: Diagnostic) {
        self.rows[row].refused = true;
        self.diagnostics.push(error);
    }

    /// The rows to write. Those that would cost someone else's file are refused.
    fn choose(&mut self) -> Vec<usize> {
        let folder = self.folder;
        // Where letter case is ignored, a stale `a.png` and a wanted `A.png` are one file, which is about to go.
        let doomed: BTreeMap<String, &str> = self.stale.iter().map(|it| (names::folded(&it.id), &*it.id)).collect();
        let (mut due, mut refused, mut safe) = (Vec::new(), Vec::new(), BTreeSet::new());
        for (index, row) in self.rows.iter_mut().enumerate().filter(|(_, row)| !row.refused) {
            let twin = (!doomed.is_empty()).then(|| doomed.get(&names::folded(row.id))).flatten();
            if row.condition.is_some() && twin.is_some_and(|twin| folder.stamp(twin) == folder.stamp(row.id)) {
                row.condition = Some(Condition::Missing);
            }
            let parent = row.id.rsplit_once('/').map_or("", |(parent, _)| parent);
            let way = match row.condition {
                None => continue,
                Some(Condition::Right(stamp, trusted)) => {
                    row.stamp = Some((stamp, trusted));
                    continue;
                }
                Some(Condition::Foreign) if !self.ledger.owned.contains_key(&**row.id) => Err(Diagnostic::error(
                    "not_owned",
                    "the output folder has a file of this name that whypack did not write",
                )
                .with_path(row.id)
                .with_help("move it away or delete it, and build again")),
                _ if safe.contains(parent) => Ok(()),
                _ => folder.check_way(row.id).map(|()| _ = safe.insert(parent)),
            };
            match way {
                Ok(()) => due.push(index),
                Err(error) => refused.push((index, error)),
            }
        }
        refused.into_iter().for_each(|(index, error)| self.refuse(index, error));
        due
    }

    fn commit(&mut self, ready: Vec<(usize, Staged)>) -> Result<u64, Error> {
        let (folder, before) = (self.folder, self.ledger.clone());
        let unsaved = |cause| Error::from(Diagnostic::io("write", &Ledger::path(folder.0), &cause));
        let right = self.rows.iter().filter(|row| row.stamp.is_some());
        for row in right.chain(ready.iter().map(|(index, _)| &self.rows[*index])) {
            if self.ledger.owned.get(&**row.id) != Some(&row.block.name) {
                self.ledger.owned.insert(row.id.to_string(), row.block.name.clone());
            }
        }
        self.ledger.damaged = false;
        if self.ledger != before || !Ledger::path(folder.0).exists() {
            self.ledger.save(folder.0).map_err(unsaved)?;
        }
        let owned = self.ledger.owned.len();
        for stale in &mut self.stale {
            let failed = |cause| Diagnostic::io("remove", &folder.0.join(&stale.id), &cause).with_path(&stale.id);
            match folder.check_way(&stale.id).map(|()| folder.remove(&stale.id).map_err(failed)) {
                Ok(Err(error)) => {
                    stale.refused = true;
                    self.diagnostics.push(error);
                }
                // What lies beyond a link is not the file that whypack wrote.
                Ok(Ok(())) | Err(_) => _ = self.ledger.owned.remove(&stale.id),
            }
        }
        let mut written = 0;
        for (index, staged) in ready {
            let id = self.rows[index].id;
            match folder.install(id, staged) {
                Ok(()) => {
                    self.rows[index].stamp = folder.stamp(id).map(|stamp| (stamp, false));
                    written += 1;
                }
                Err(cause) => {
                    if !before.owned.contains_key(&**id) {
                        self.ledger.owned.remove(&**id);
                    }
                    self.refuse(index, folder.not_installed(id, &cause));
                }
            }
        }
        if self.ledger.owned.len() != owned {
            self.diagnostics
                .extend(self.ledger.save(folder.0).map_err(unsaved).err().into_iter().flat_map(|it| it.diagnostics));
        }
        Ok(written)
    }
}
