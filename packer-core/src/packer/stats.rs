//! `stats`: what the cache holds what it has saved, and what is slow.

use schemars::JsonSchema;
use serde::Serialize;

use super::Packer;
use super::costs::Costs;
use super::session::Session;
use crate::plan::Wanted;
use crate::report::SCHEMA;
use crate::scan::Reach;
use crate::store::Tier;
use crate::store::gc::Census;
use crate::{Error, Options};

/// The cache, block by block.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Stats {
    /// The version of this format: 1.
    pub schema: u32,
    /// How many builds the counts cover: those in the history.
    pub builds: u64,
    /// The size of the whole store, which other projects may share.
    pub cache_bytes: u64,
    /// The size that GC keeps it to.
    pub max_bytes: u64,
    /// Each comes after those that it takes as input.
    pub blocks: Vec<BlockStats>,
    /// Where the time of a build from nothing goes.
    pub costs: Costs,
}

/// One block's figures.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct BlockStats {
    /// The block.
    pub name: String,
    /// How much of what it needs now is in the cache.
    pub entry: EntryState,
    /// Actions that the cache spared.
    pub hits: u64,
    /// Those of the hits that came from the remote cache.
    #[serde(skip_serializing_if = "crate::report::is_zero")]
    pub remote_hits: u64,
    /// Actions that ran.
    pub misses: u64,
    /// From 0 to 1, if there were any actions.
    pub hit_rate: Option<f64>,
    /// Its share of the store. What two blocks share counts for the first.
    pub cache_bytes: u64,
    /// How many whole states of it the store holds.
    pub states: u64,
    /// What the spared actions took when they ran, added over all threads.
    pub saved_ms: f64,
}

/// How much of a block's present results the cache holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EntryState {
    /// All, as after a build.
    Complete,
    /// Some, as after a preview or an edit.
    Partial,
    /// None.
    Empty,
    /// The block is never cached.
    Uncached,
}

impl Packer {
    /// Plans a build to see what the cache holds for it, and adds up the history. Nothing is run.
    pub fn stats(&self, options: &Options) -> Result<Stats, Error> {
        let options = &Options { dry_run: true, ..options.clone() };
        let project = self.project(options)?;
        let session = Session::open(self, &project, options, None);
        let all = project.select(&[])?;
        let plan = session.attempt(Reach::Stamps, |attempt| attempt.plan(Wanted::Blocks(&all)))?;
        let owners: Vec<u64> = project.blocks.iter().map(|block| session.identity.owner(&block.name)).collect();
        let shares = Census::of(session.store.disk()).by_owner(&owners);
        let history = self.history().builds;
        let mut blocks = Vec::new();
        for ((index, planned), (cache_bytes, states)) in plan.planned().zip(shares) {
            let block = &project.blocks[index];
            let entry = match () {
                () if block.cache_tier() == Tier::Off => EntryState::Uncached,
                () if planned.is_complete() => EntryState::Complete,
                () if planned.groups.iter().any(|group| group.tally.hits > 0) => EntryState::Partial,
                () => EntryState::Empty,
            };
            let past: Vec<_> =
                history.iter().flat_map(|build| &build.blocks).filter(|it| it.name == block.name).collect();
            let hits = past.iter().map(|past| past.hits).sum();
            let misses: u64 = past.iter().map(|past| past.misses).sum();
            blocks.push(BlockStats {
                name: block.name.clone(),
                entry,
                hits,
                remote_hits: past.iter().map(|past| past.remote_hits).sum(),
                misses,
                hit_rate: (hits + misses > 0).then(|| hits as f64 / (hits + misses) as f64),
                cache_bytes,
                states,
                saved_ms: past.iter().fold(0.0, |sum, past| sum + past.saved_ms),
            });
        }
        let builds = history.iter().map(|build| build.repeats).sum();
        let cache_bytes = session.store.disk().size();
        let costs = Costs::of(&project, &plan, &session.store);
        Ok(Stats { schema: SCHEMA, builds, cache_bytes, max_bytes: project.max_size, blocks, costs })
    }
}
