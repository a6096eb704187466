//! Stage 5, explain: from the last build's record and this build's plan to an `Explanation`. Every reason is made here.
//!
//! It is a pure function of the two. It reads no file and no clock, and looks traces up by their hashes.
//!
//! | Module | Compares or decides |
//! |---|---|
//! | `block` | a block's outputs with their earlier versions, to find the ones to explain |
//! | `actions` | two traces of one group, from an output's action back through those that shaped it |
//! | `differences` | what a changed input, setting or version is called, and what lies behind an upstream output |
//! | `renames` | which of the sources that came are ones that went |
//! | `failures` | the sources behind each output that failed |
//! | `verdict` | an output's status and reasons, once publishing has said what it found in the output folder |
//! | `spell` | how the graph of causes is written out as trees, and the only place where reasons are cut to size |
//!
//! Blocks are compared upstream first, so the causes of an input are known before it is named. An output that was left
//! behind is compared with the generation that it was last up to date in, and so is everything above it.

mod actions;
mod block;
mod differences;
mod failures;
mod renames;
mod side;
mod spell;
mod verdict;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

#[cfg(any(test, fuzzing))]
pub use self::actions::fuzz;
use self::failures::Failures;
use self::renames::Turnover;
pub use self::spell::{Spelled, spell};
pub use self::verdict::{FileState, Verdict, reason_for};
use crate::hash::Hash;
use crate::plan::Plan;
use crate::project::Project;
use crate::record::{BuildRecord, CauseId, Causes, Generation};
use crate::store::Miss;
use crate::trace::Trace;

/// What there is to compare.
#[derive(Clone, Copy)]
pub struct Builds<'a> {
    pub project: &'a Project,
    pub last: &'a BuildRecord,
    pub plan: &'a Plan,
    pub traces: &'a (dyn Fn(Hash) -> Option<Trace> + Sync),
    /// Why the last record is lacking, if there should have been one.
    pub lost_record: Option<Miss>,
    /// Why the store lacks what it lacks.
    pub absence: Miss,
}

/// Why one output is not as it was.
#[derive(Clone, Copy)]
struct Change {
    /// The differences between its recipes then and now.
    differences: CauseId,
    /// Why its action ran or would run.
    miss: Option<Miss>,
}

/// For each block, the outputs that changed, came or went since one generation.
type Changes = Vec<HashMap<Arc<str>, Change>>;

pub struct Explanation<'a> {
    builds: Builds<'a>,
    pub causes: Causes,
    changes: BTreeMap<Generation, Changes>,
    failures: Failures<'a>,
}

pub fn explain(builds: Builds) -> Explanation {
    let mut causes = builds.last.causes.clone();
    let mut changes = BTreeMap::new();
    for (generation, blocks) in blocks_by_generation(builds) {
        let mut since: Changes = Vec::new();
        let mut turnover = Turnover::default();
        for (index, is_needed) in builds.project.with_upstream(blocks).into_iter().enumerate() {
            let found = if is_needed {
                block::compare(builds, index, generation, &since, &mut causes, &mut turnover)
            } else {
                HashMap::new()
            };
            since.push(found);
        }
        turnover.name_renames(&mut causes);
        changes.insert(generation, since);
    }
    let failures = Failures::find(builds, &mut causes);
    Explanation { builds, causes, changes, failures }
}

/// Each generation that something planned was last up to date in, with the blocks that have such a thing.
fn blocks_by_generation(builds: Builds) -> BTreeMap<Generation, Vec<bool>> {
    let Builds { project, last, plan, .. } = builds;
    let mut blocks = BTreeMap::new();
    for (index, _) in plan.planned() {
        let record = last.blocks.get(&project.blocks[index].name);
        let own = record.map_or(last.generation, |record| last.as_of(record, None));
        let of_failures = record.iter().flat_map(|record| &record.outputs).filter_map(|output| output.behind);
        for generation in of_failures.chain([own]) {
            blocks.entry(generation).or_insert_with(|| vec![false; project.blocks.len()])[index] = true;
        }
    }
    blocks
}

impl Builds<'_> {
    /// The reason for a miss in this block that no difference explains.
    fn plain_miss(self, block: usize) -> Miss {
        let record = self.last.blocks.get(&self.project.blocks[block].name);
        let migrated = record.filter(|it| it.format != crate::disk::VERSION).map(|it| Miss::OtherVersion(it.format));
        self.lost_record.or(migrated).unwrap_or(self.absence)
    }
}
