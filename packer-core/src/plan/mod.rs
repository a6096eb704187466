//! Stage 3, plan: from a `Request` and what is `Wanted` to a `Plan`, which says what became of every group.
//!
//! A block is a list of groups, and a group is a graph of actions. Each of the three has a record, so whatever is
//! unchanged is settled by one lookup at the highest level. What is missing goes to the request's [`Runner`]. A dry run
//! has none, and so is the same plan, not run.
//!
//! | Level | Its key holds | Its expects hold | Settled in |
//! |---|---|---|---|
//! | block | its name and settings, and each source's name, settings and hash | the same of each upstream output | `block` |
//! | group | the same, of its own inputs and the files that it needs | the same | `group` |
//! | action | the step's version, its fields and codecs, and its sources' hashes | the hashes of the results that it reads | `walk` |
//!
//! Only a result can name some work. Within a group, a layout names its pages: `walk` drives that, by answering the
//! step each time that it asks for more. Between blocks, those pages are inputs further down: `planner` drives that.

mod block;
mod blockers;
mod demand;
mod duplicates;
mod formed;
mod group;
mod inputs;
mod keys;
mod named;
mod planner;
mod result;
mod search;
mod share;
mod tracer;
mod walk;

pub use self::duplicates::{duplicate_output, maker};
pub use self::formed::Kept;
use self::planner::Planner;
pub use self::result::{BlockPlan, Found, GroupPlan, GroupState, Plan, PlannedOutput};
pub use self::search::{Asset, Breadth};
use crate::blobs::Blobs;
use crate::meter::Meter;
use crate::project::Project;
use crate::record::BuildRecord;
use crate::scan::{Fingerprinter, Scan};
use crate::step::host::Call;
use crate::store::{ActionEntry, BlockCache, Store};
use crate::{Diagnostic, Error, Shard};

/// What a plan is made from.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub project: &'a Project,
    pub scan: &'a Scan,
    pub fingerprinter: &'a Fingerprinter<'a>,
    pub store: &'a Store,
    pub blobs: &'a Blobs<'a>,
    /// Tells what ids to expect of a group that does not finish.
    pub last: &'a BuildRecord,
    /// Given if what is worked out from the sources is to be kept for the next build.
    pub kept: Option<&'a Kept>,
    pub runner: Option<&'a dyn Runner>,
    pub meter: &'a Meter,
}

/// What to plan for. A `[bool]` has a place for each block.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// Every output of these blocks.
    Blocks(&'a [bool]),
    /// The ids of these blocks, and the groups of all. Only a step that cannot list its outputs is run.
    Ids(&'a [bool]),
    /// One share of the work of these blocks.
    Share(&'a [bool], Shard),
    /// One output, or one prepared source.
    Asset(Asset<'a>),
}

/// Runs what the cache lacks.
pub trait Runner: Sync {
    /// Runs actions that share their first input. It gives fewer results if the command is cancelled.
    fn run(&self, calls: &[&Call], place: Place, cache: &BlockCache) -> Vec<Result<ActionEntry, Diagnostic>>;
}

/// Whose actions they are.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub block: &'a str,
    pub group: &'a str,
}

pub fn plan(request: Request, wanted: Wanted) -> Result<Plan, Error> {
    let mut planner = Planner::new(request);
    let mut found = None;
    match wanted {
        Wanted::Blocks(blocks) => planner.make_blocks(blocks)?,
        Wanted::Ids(blocks) => {
            planner.outline(&vec![true; blocks.len()])?;
            planner.learn_ids(blocks)?;
        }
        Wanted::Share(blocks, shard) => share::make(&mut planner, blocks, shard)?,
        Wanted::Asset(asset) => found = search::find(&mut planner, asset)?,
    }
    Ok(Plan { blocks: planner.into_blocks(), found })
}
