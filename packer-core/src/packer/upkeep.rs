//! `gc`, `clean` and `invalidate`.

use std::collections::BTreeMap;
use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use super::Packer;
use super::build::pin;
use super::session::{cancelled, lock_output};
use crate::clock::{Time, nanos, span};
use crate::disk::{self, Access, Lock};
use crate::mutex::lock;
use crate::project::Project;
use crate::publish::{Folder, Ledger, State};
use crate::report::SCHEMA;
use crate::store::{Layout, Pin, Retention, Shelf, gc, owner};
use crate::{Diagnostic, Error, Options};

/// What `gc` or `clean` removed.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Swept {
    /// The version of this format: 1.
    pub schema: u32,
    /// The store's size before.
    pub bytes_before: u64,
    /// The store's size after.
    pub bytes_after: u64,
    /// How many files went from the output folder.
    pub outputs_removed: u64,
}

/// What `invalidate` marked.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Invalidated {
    /// The version of this format: 1.
    pub schema: u32,
    /// The blocks.
    pub blocks: Vec<String>,
}

/// Takes the store's exclusive lock.
pub(super) fn lock_store(layout: &Layout, options: &Options) -> Result<Lock, Error> {
    let lock = layout.create().and_then(|()| layout.lock(Access::Exclusive, options.patience("the cache")));
    lock.map_err(|cause| Diagnostic::io("lock", layout.folder(), &cause))?.ok_or_else(cancelled)
}

impl Packer {
    /// Removes from the store what is past the limits, which by default are the project's. What any project's latest
    /// build used always stays.
    pub fn gc(&self, max_size: Option<u64>, max_age: Option<Duration>, options: &Options) -> Result<Swept, Error> {
        let project = self.project(options)?;
        let limits =
            gc::Limits { size: max_size.unwrap_or(project.max_size), age: span(max_age.unwrap_or(project.max_age)) };
        let (layout, now) = (Layout::of(&project.store), self.clock.now());
        let _alone = lock_store(&layout, options)?;
        let failed = |cause| Diagnostic::io("sweep", layout.folder(), &cause);
        // The pin is saved afresh, for it may be damaged, and the project's limits may be newer than its last build.
        if let Ok(state) = State::load(&project.state) {
            let fresh = pin(&project, &state, now);
            // On a full disk this fails, and the sweep is all the more needed.
            let _ = disk::save(&fresh.path(&layout), &fresh);
        }
        for folder in layout.others() {
            let used = |path: &std::path::PathBuf| path.metadata().and_then(|meta| meta.modified()).map_or(now, nanos);
            if disk::list(&folder).iter().all(|path| now.saturating_sub(used(path)) > limits.age) {
                std::fs::remove_dir_all(&folder).map_err(failed)?;
            }
        }
        let (bytes_before, bytes_after) = gc::collect(&layout, limits, now).map_err(failed)?;
        Ok(Swept { schema: SCHEMA, bytes_before, bytes_after, outputs_removed: 0 })
    }

    /// Removes the outputs that the ledger owns, or this project's part of the cache, or both. The history stays.
    pub fn clean(&self, outputs: bool, cache: bool, options: &Options) -> Result<Swept, Error> {
        let project = self.project(options)?;
        let _folder = project.output.is_dir().then(|| lock_output(&project, options)).transpose()?;
        let outputs_removed = if outputs && project.output.is_dir() { remove_outputs(&project)? } else { 0 };
        let (layout, now) = (Layout::of(&project.store), self.clock.now());
        let size = Shelf::open(&layout.segments(), false).size();
        let (mut bytes_before, mut bytes_after) = (size, size);
        if cache && layout.folder().is_dir() {
            let _alone = lock_store(&layout, options)?;
            let state = State::load(&project.state).unwrap_or_default();
            let names = project.blocks.iter().map(|block| &block.name).chain(state.blocks.keys());
            let retention = names.map(|name| Retention { owner: owner(&project, name), states: Some(0), age: None });
            let unpinned = Pin { retention: retention.collect(), ..pin(&project, &State::default(), now) };
            let limits = gc::Limits { size: if self.store.is_some() { u64::MAX } else { 0 }, age: Time::MAX };
            let sweep = || {
                disk::save(&unpinned.path(&layout), &unpinned)?;
                let sizes = gc::collect(&layout, limits, now)?;
                let files =
                    [unpinned.path(&layout), State::path(&project.state), State::fingerprints_path(&project.state)];
                files.iter().try_for_each(|path| disk::remove(path)).map(|()| sizes)
            };
            (bytes_before, bytes_after) = sweep().map_err(|cause| Diagnostic::io("clean", layout.folder(), &cause))?;
            (*lock(&self.fingerprints), *lock(&self.memory)) = Default::default();
        }
        Ok(Swept { schema: SCHEMA, bytes_before, bytes_after, outputs_removed })
    }

    /// Marks everything that `options.blocks` have cached as stale, so that the next build runs them as `forced`.
    pub fn invalidate(&self, options: &Options) -> Result<Invalidated, Error> {
        let project = self.project(options)?;
        project.select(&options.blocks)?;
        let layout = Layout::of(&project.store);
        let _alone = lock_store(&layout, options)?;
        let mut marks: BTreeMap<u64, Time> = disk::load(&layout.marks()).unwrap_or_default();
        // The clock may have gone back since a record was made.
        let newest = gc::Census::of(&Shelf::open(&layout.segments(), false)).newest();
        for block in &options.blocks {
            let mark = marks.entry(owner(&project, block)).or_insert(Time::MIN);
            *mark = self.clock.now().max(newest).max(mark.saturating_add(1));
        }
        disk::save(&layout.marks(), &marks).map_err(|cause| Diagnostic::io("write", &layout.marks(), &cause))?;
        Ok(Invalidated { schema: SCHEMA, blocks: options.blocks.clone() })
    }
}

fn remove_outputs(project: &Project) -> Result<u64, Error> {
    let (folder, mut removed) = (Folder(&project.output), 0);
    for id in Ledger::load(folder.0).owned.keys().filter(|id| folder.check_way(id).is_ok()) {
        removed += u64::from(folder.stamp(id).is_some());
        folder.remove(id).map_err(|cause| Diagnostic::io("remove", &folder.0.join(id), &cause))?;
    }
    folder.tidy();
    let ledger = Ledger::path(folder.0);
    disk::remove(&ledger).map_err(|cause| Diagnostic::io("remove", &ledger, &cause))?;
    Ok(removed)
}
