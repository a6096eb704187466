//! `gc`, `clean` and `invalidate`.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use super::Packer;
use super::build::pin;
use super::session::{identity, lock_output, mark_files, scope};
use crate::clock::{Time, nanos, span};
use crate::disk::{self, Access, Lock};
use crate::mutex::lock;
use crate::project::Project;
use crate::record::{BuildRecord, StateFolder};
use crate::report::SCHEMA;
use crate::store::{self, Layout, Pin, Retention, Segments, gc};
use crate::workers::cancelled;
use crate::{Diagnostic, Error, Options, publish};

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
    /// A warning for each file that stayed because someone had changed it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub diagnostics: Vec<Diagnostic>,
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
        let layout = Layout::of(&project.store);
        let now = self.clock.now();
        let _alone = lock_store(&layout, options)?;
        let failed = |cause| Diagnostic::io("sweep", layout.folder(), &cause);
        // The pin is saved afresh, for it may be damaged, and the project's limits may be newer than its last build.
        if let Ok(record) = StateFolder(&project.state).load() {
            let fresh = pin(&project, identity(&project), &record, now);
            // On a full disk this fails, and the sweep is all the more needed.
            let _ = disk::save(&fresh.path(&layout), &fresh);
        }
        for folder in layout.others() {
            let used = |path: &std::path::PathBuf| path.metadata().and_then(|meta| meta.modified()).map_or(now, nanos);
            if disk::list(&folder).iter().all(|path| now.saturating_sub(used(path)) > limits.age) {
                disk::remove_all(&folder).map_err(failed)?;
            }
        }
        let (bytes_before, bytes_after) = gc::collect(&layout, limits, now).map_err(failed)?;
        Ok(Swept { schema: SCHEMA, bytes_before, bytes_after, outputs_removed: 0, diagnostics: Vec::new() })
    }

    /// Removes the outputs that still have the bytes that this project gave them, or its part of the cache, or both.
    /// The history stays.
    pub fn clean(&self, outputs: bool, cache: bool, options: &Options) -> Result<Swept, Error> {
        let project = self.project(options)?;
        let output_lock = project.output.is_dir().then(|| lock_output(&project, options)).transpose()?;
        let record = StateFolder(&project.state).load().unwrap_or_default();
        let layout = Layout::of(&project.store);
        let size = Segments::open(&layout.segments(), false).size();
        let mut swept = Swept {
            schema: SCHEMA,
            bytes_before: size,
            bytes_after: size,
            outputs_removed: 0,
            diagnostics: Vec::new(),
        };
        if outputs && output_lock.is_some() {
            let removal = publish::remove_all(&project, &record)?;
            swept.outputs_removed = removal.count;
            swept.diagnostics = removal.warnings;
        }
        if cache && (layout.folder().is_dir() || !layout.others().is_empty()) {
            let _alone = lock_store(&layout, options)?;
            let failed = |cause| Diagnostic::io("clean", layout.folder(), &cause);
            swept.bytes_after = self.clean_cache(&project, &record, &layout).map_err(failed)?;
        }
        Ok(swept)
    }

    /// Gives the store's size afterwards. What other projects put in a shared store stays.
    fn clean_cache(&self, project: &Project, record: &BuildRecord, layout: &Layout) -> std::io::Result<u64> {
        let identity = identity(project);
        let now = self.clock.now();
        let names = project.blocks.iter().map(|block| &block.name).chain(record.blocks.keys());
        let retention = names.map(|name| Retention { owner: identity.owner(name), states: Some(0), age: None });
        let unpinned = Pin { retention: retention.collect(), ..pin(project, identity, &BuildRecord::default(), now) };
        disk::save(&unpinned.path(layout), &unpinned)?;
        let is_shared = self.store.is_some();
        let (_, size) =
            gc::collect(layout, gc::Limits { size: if is_shared { u64::MAX } else { 0 }, age: Time::MAX }, now)?;
        if !is_shared {
            layout.others().iter().try_for_each(|folder| disk::remove_all(folder))?;
        }
        disk::remove(&unpinned.path(layout))?;
        StateFolder(&project.state).forget()?;
        *lock(&self.fingerprints) = None;
        self.memory.clear();
        Ok(size)
    }

    /// Marks everything that `options.blocks` have cached as stale, so that the next build runs them as `forced`.
    pub fn invalidate(&self, options: &Options) -> Result<Invalidated, Error> {
        let project = self.project(options)?;
        project.select(&options.blocks)?;
        let layout = Layout::of(&project.store);
        let _alone = lock_store(&layout, options)?;
        let identity = identity(&project);
        let state = StateFolder(&project.state);
        let saved = state.ignore().and_then(|()| identity.save(&state.identity()));
        saved.map_err(|cause| Diagnostic::io("write", &state.identity(), &cause))?;
        let scope = scope(&project, identity, |block| options.blocks.contains(&project.blocks[block].name));
        let marked = store::invalidate(&layout, &mark_files(&project), scope, self.clock.now());
        marked.map_err(|cause| Diagnostic::io("write", &layout.marks(), &cause))?;
        Ok(Invalidated { schema: SCHEMA, blocks: options.blocks.clone() })
    }
}
